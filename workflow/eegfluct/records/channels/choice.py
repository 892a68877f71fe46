"""Which of a file's channels a study uses."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from eegfluct.errors import InputError, listing
from eegfluct.formats.file import Channel, File
from eegfluct.formats.labels import microvolts_per, split_meaning, standard_label
from eegfluct.formats.typed_files import is_missing
from eegfluct.kernels.arrays import true_runs
from eegfluct.records.channels.montage import Montage
from eegfluct.records.settings import Extraction
from eegfluct.remarks import Remarks
from eegfluct.values import grouped_by


class ChannelChoice:
    """The chosen channels by name.

    With `required`, a faulty channel is an error. Without, it is left out with a note.
    """

    def __init__(self, file: File, asked: Extraction, remarks: Remarks) -> None:
        self._file = file
        self.required = asked.channels_required
        self.remarks = remarks
        self.montage = Montage(_with_units(file.channels, asked))
        self._names = self.montage.names
        self._spelt = grouped_by(self._names, lambda channel: self._names[channel].casefold())
        self.chosen: dict[str, Channel] = {}
        self.other_signals: list[str] = []  # that `channels: all` leaves out
        self._remedies: dict[str, None] = {}

    def choose(self, wanted: Sequence[str] | None, excluded: Sequence[str]) -> None:
        """`wanted` holds labels or 1-based positions; None takes every good EEG channel."""
        shunned = self._find_all(excluded)
        if unknown := [name for name in excluded if not self._find(name)]:
            self.remarks.warn_user(
                "a channel to exclude is absent",
                f"exclude_channels names {listing(unknown)}, which it does not have",
            )
        if wanted is None:
            eeg = [channel for channel in self.montage.of_kind("eeg") if channel not in shunned]
            self._note_other_signals()
            if bad := [self._names[channel] for channel in eeg if channel.bad]:
                self.remarks.warn_user(
                    "channels marked bad are left out", f"marked bad, left out: {listing(bad, 99)}"
                )
            good = [channel for channel in eeg if not channel.bad]
            for name in dict.fromkeys(self._names[channel] for channel in good):
                self._take_one_of(name, [c for c in self._spelt[name.casefold()] if c in good])
        for name in wanted or []:
            if not (found := self._find(name)):
                valid = listing((f"{label} ({c.number})" for c, label in self._names.items()), 300)
                self.reject(name, "is missing", f"Choose with channels= from: {valid}.")
            elif found := [channel for channel in found if channel not in shunned]:
                self._take_one_of(name, found)
        self.require_any()
        self._keep_one_rate()

    def _note_other_signals(self) -> None:
        others = (c for c in self._names if self.montage.kinds[c] != "eeg")
        self.other_signals = _labels(others)
        if self.other_signals:
            self.remarks.note_in_table(f"not EEG, left out: {listing(self.other_signals, 99)}")

    def warn_of_guesses(self, excluded: Sequence[str]) -> None:
        """Where the file does not say what is EEG. Each advice confirms the choice as it stands."""
        eeg = list(self.chosen.values())
        shunned = self._find_all(excluded)
        others = self.montage.of_kind("other")
        confirm = f"Confirm or correct that with channels={_positions(eeg)}"
        if not self._file.has_labels:
            text = "its channels have no labels, so the EEG is told from the rest by its values"
            self.remarks.warn_user(text, f"{text}: {listing(_labels(eeg), 8)}. {confirm}")
        elif self.montage.takes_exg:
            text = "the EXG channels are taken for EEG, since no other channel is"
            self.remarks.warn_user(text, f"{text}. {confirm}")
        elif unknown := [channel for channel in others if channel not in shunned]:
            self.remarks.warn_user(
                "signals that may be EEG are left out",
                f"left out, with no sign of being EEG: {listing(_labels(unknown), 6)}. Name all "
                f"the EEG in channels=, or confirm with {self.excluding(excluded, unknown)}",
            )

    def excluding(self, excluded: Sequence[str], more: Iterable[Channel]) -> str:
        """The setting that leaves out these channels too."""
        channels = [*self._find_all(excluded), *more]
        return f"exclude_channels={','.join(dict.fromkeys(map(self._as_typed, channels)))}"

    def _as_typed(self, channel: Channel) -> str:
        """Its label, unless a shell or a list would take that apart."""
        if re.fullmatch(r"[A-Za-z]\w*", channel.label) and channel in self._find(channel.label):
            return channel.label
        return f"position:{channel.number}"

    def other_eeg(self, excluded: Sequence[str]) -> dict[str, Channel]:
        """The file's other usable EEG at the same rate, against which the chosen can be judged."""
        rate = next(iter(self.chosen.values())).rate
        shunned = {*self.chosen.values(), *self._find_all(excluded)}
        return {
            self._names[c]: c
            for c in self.montage.of_kind("eeg")
            if c not in shunned and c.rate == rate and c.gain and microvolts_per(c.unit)
            if not c.bad and len(self._spelt[self._names[c].casefold()]) == 1
        }

    def reject(self, name: str, fault: str, remedy: str) -> None:
        if self.required:
            raise InputError(f"Channel {name} {fault}. {remedy}")
        self.chosen.pop(name, None)
        self._remedies[f"{name} {fault}. {remedy}"] = None
        self.remarks.warn_partly_used(
            "faulty channels are left out", f"channel {name} left out: it {fault}"
        )

    def drop_flagged(self, flags: Mapping[str, str], is_asked: bool = False) -> None:
        """What the user asked for gets no warning."""
        for name in [name for name in self.chosen if name in flags]:
            del self.chosen[name]
            text = f"channel {name} left out: it is flagged as {flags[name]}"
            self.remarks.incomplete = True
            if is_asked:
                self.remarks.note_in_table(text)
            else:
                self.remarks.warn_user("flagged channels are left out", text)
        self.require_any()

    def require_any(self) -> None:
        if not self.chosen:
            labels = listing(channel.label for channel in self._names) or "no samples"
            cause = next(iter(self._remedies), f"It has {labels}. Name the EEG with channels=.")
            raise InputError(f"No usable EEG channel: {cause}")

    def _find_all(self, names: Sequence[str]) -> list[Channel]:
        return [channel for name in names for channel in self._find(name)]

    def _find(self, name: str) -> list[Channel]:
        """The channels with this label or position."""
        meaning, text = split_meaning(name)
        spellings = dict.fromkeys(map(str.casefold, (text, standard_label(text, True))))
        named = [c for spelling in spellings for c in self._spelt.get(spelling, [])]
        if meaning == "label" or not text.isdecimal():
            plain = standard_label(text).casefold()
            return (
                named
                or self._spelt.get(plain)
                or [c for c in self._names if (self.montage.site(c) or "").casefold() == plain]
            )
        placed = [channel for channel in self._names if channel.number == int(text)]
        if named and named != placed and not meaning:
            raise InputError(
                f"Channel {text} is ambiguous: the label {named[0].label} is at position "
                f"{named[0].number}. Write label:{text} or position:{text}."
            )
        return placed

    def _take_one_of(self, asked: str, found: Sequence[Channel]) -> None:
        first = found[0]
        name = self._names[first]
        if len(found) > 1 and not self._are_copies(found):
            positions = listing(channel.number for channel in found)
            remedy = f"Choose one by position, as in channels={first.number}."
            return self.reject(asked, f"is duplicated, at positions {positions}", remedy)
        if len(found) > 1:
            self.remarks.note_in_table(f"{name} is stored {len(found)} times alike, and used once")
        elif len(self._spelt[name.casefold()]) > 1:
            name = f"{name}#{first.number}"
        remedy = "Correct the header, or leave the channel out with channels=."
        if first.gain is None:
            return self.reject(name, "has no valid digital or physical range", remedy)
        if microvolts_per(first.unit) is None:
            setting = "unit" if _lacks_unit(first) else "force_unit"
            fault = f"has the unknown unit '{first.unit}'" if first.unit else "has no unit"
            return self.reject(name, fault, f"Give it with {setting}=uV, or nV, mV or V.")
        if first.bad:
            self.remarks.warn_user(
                "channels marked bad are used",
                f"{name} is marked bad, but used since channels= names it",
            )
        self.chosen[name] = first
        return None

    def _are_copies(self, found: Sequence[Channel]) -> bool:
        if len({(c.rate, c.unit, c.gain, c.offset) for c in found}) > 1:
            return False
        stored = self._file.read(found, 0, found[0].samples)
        return bool(np.all(stored == stored[0]))

    def _keep_one_rate(self) -> None:
        by_rate = grouped_by(self.chosen, lambda name: self.chosen[name].rate)
        if len(by_rate) > 1 and self.required:
            rates = "; ".join(f"{rate:g} Hz: {listing(names)}" for rate, names in by_rate.items())
            raise InputError(
                f"The channels have unequal sampling rates ({rates}), so they cannot be compared. "
                "Choose channels of one rate with channels=."
            )
        usual = max(by_rate, key=lambda rate: (len(by_rate[rate]), rate))
        for name, channel in list(self.chosen.items()):
            if channel.rate != usual:
                self.reject(
                    name, f"has {channel.rate:g} Hz, unequal to the others' {usual:g} Hz", ""
                )


def _labels(channels: Iterable[Channel]) -> list[str]:
    return list(dict.fromkeys(channel.label or f"#{channel.number}" for channel in channels))


def _positions(channels: Sequence[Channel]) -> str:
    """As channels= takes them, such as 2-9,11."""
    numbers = [channel.number for channel in channels]
    runs = true_runs(np.isin(np.arange(max(numbers) + 1), numbers)).tolist()
    return ",".join(
        f"{first}" if stop == first + 1 else f"{first}-{stop - 1}" for first, stop in runs
    )


def _lacks_unit(channel: Channel) -> bool:
    return is_missing(channel.unit) or channel.unit in ("?", "-")


def _with_units(channels: Sequence[Channel], asked: Extraction) -> list[Channel]:
    """`force_unit` covers the eye leads too, where the file gives them the EEG's unit."""
    channels = [
        replace(c, unit=asked.unit) if asked.unit and _lacks_unit(c) else c for c in channels
    ]
    if not asked.force_unit:
        return channels
    montage = Montage(channels)
    eeg = montage.of_kind("eeg")
    eyes = [c for c in montage.of_kind("eye") if c.unit in {channel.unit for channel in eeg}]
    # What channels= names is taken for EEG, whatever it is.
    others = [c for c in channels if asked.channels and microvolts_per(c.unit) is None]
    return [
        replace(c, unit=asked.force_unit, kind=c.kind if c in eeg else montage.kinds[c])
        if c in (*eeg, *eyes, *others)
        else c
        for c in channels
    ]
