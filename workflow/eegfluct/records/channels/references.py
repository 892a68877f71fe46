"""Find the channels that the settings name among those of a record."""

from collections.abc import Sequence

from eegfluct.errors import InputError, listing
from eegfluct.formats.labels import site, split_meaning, standard_label
from eegfluct.store.arrays import Entry
from eegfluct.values import Rows

References = dict[str, list[str]]  # by record


def find_channel(name: str, entry: Entry) -> str | None:
    """The record's channel with this label or file position."""
    meaning, text = split_meaning(name)
    spellings = (text.casefold(), standard_label(text).casefold())
    named = [channel for channel in entry.channels if channel.casefold() in spellings]
    if meaning == "label" or not text.isdecimal():
        sites = zip(
            entry.channels, (site(channel) or "" for channel in entry.channels), strict=True
        )
        return next(iter(named or [c for c, at in sites if at.casefold() in spellings]), None)
    placed = [
        c for c, number in zip(entry.channels, entry.numbers, strict=True) if number == int(text)
    ]
    if named and named != placed and not meaning:
        raise InputError(
            f"{entry.path}: channel {text} is ambiguous, as that label is at another position. "
            f"Write label:{text} or position:{text}."
        )
    return next(iter(placed), None)


def resolve_channels(names: Sequence[str], entries: Sequence[Entry], setting: str) -> list[str]:
    """Labels for the whole study. A position means the channel there in the first record."""
    labels = []
    for name in names:
        label = next(filter(None, (find_channel(name, entry) for entry in entries)), None)
        if label is None:
            first = entries[0]
            raise InputError(
                f"{first.path}: {setting} names channel {name}, which is missing or unusable in "
                f"every record. Choose from {listing(first.channels, 300)}, or add it to "
                f"channels=. {'; '.join(first.notes)}"
            )
        labels.append(label)
    return labels


def resolve_references(names: Sequence[str], entries: Sequence[Entry]) -> References:
    """Each record's references.

    The default is the first record's first channel, or a record's own first if it lacks that.
    """
    if names:
        labels = list(dict.fromkeys(resolve_channels(names, entries, "references")))
        return {entry.record: labels for entry in entries}
    first = entries[0].channels[0]
    return {e.record: [first if first in e.channels else e.channels[0]] for e in entries}


def listed_references(channels: Rows) -> References:
    """The references as channels.csv has them, so that every table uses the same ones."""
    by_record = _ranked(channels).groupby("record", sort=False)
    return {str(record): list(rows.channel) for record, rows in by_record}


def reference_names(channels: Rows) -> str:
    """Those of channels.csv, for a sentence."""
    return " or ".join(_ranked(channels).channel.unique())


def _ranked(channels: Rows) -> Rows:
    return channels.dropna(subset="reference_rank").sort_values("reference_rank", kind="stable")
