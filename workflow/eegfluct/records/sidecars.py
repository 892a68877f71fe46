"""What BIDS' channels.tsv and electrodes.tsv add to a file's channels."""

import json
from dataclasses import replace
from pathlib import Path

from eegfluct.errors import InputError, listing
from eegfluct.records.formats.file import Channel, Kind, Position
from eegfluct.records.labels import microvolts_per, standard_label
from eegfluct.records.source import Source
from eegfluct.records.typed_files import MISSING, Table, read_table, read_text

_KINDS: dict[str, Kind] = {"EEG": "eeg", "ECG": "heart", "EKG": "heart", "TRIG": "trigger"}
_KINDS |= {"EOG": "eye", "HEOG": "eye", "VEOG": "eye"}
_FRONT_LEFT_UP = (
    "CTF",
    "EEGLAB",
    "EEGLAB-HJ",
    "4DBti",
    "KitYokogawa",
)  # The others are right, front, up.


def with_sidecars(channels: list[Channel], source: Source, notes: list[str]) -> list[Channel]:
    if source.channel_table:
        columns = {name: [name] for name in ("name", "type", "units", "status")}
        table = read_table(Path(source.channel_table), columns, ["name"])
        lines = _lines_of(channels, table)
        if unlisted := [channel.label for channel in channels if channel not in lines]:
            notes.append(f"not in {table.path.name}: {listing(unlisted)}")
        channels = [_described(c, table, lines[c]) if c in lines else c for c in channels]
    if source.electrodes:
        table = read_table(
            Path(source.electrodes), {name: [name] for name in ("name", *"xyz")}, ["name", *"xyz"]
        )
        numbers, turned = table.numbers(list("xyz"), "a number"), _is_turned(source, notes)
        places: dict[Channel, Position] = {}
        for channel, line in _lines_of(channels, table).items():
            if all((line, axis) in numbers for axis in "xyz"):
                x, y, z = (numbers[line, axis] for axis in "xyz")
                places[channel] = (-y, x, z) if turned else (x, y, z)
        channels = [replace(c, position=places.get(c)) for c in channels] if places else channels
    return channels


def _lines_of(channels: list[Channel], table: Table) -> dict[Channel, int]:
    """By the exact label, or else by its standard spelling."""
    exact = {row["name"]: line for line, row in table.rows.items()}
    loose = {standard_label(name).casefold(): line for name, line in exact.items()}
    found = {
        c: exact.get(c.label) or loose.get(standard_label(c.label).casefold()) for c in channels
    }
    return {channel: line for channel, line in found.items() if line}


def _described(channel: Channel, table: Table, line: int) -> Channel:
    row = table.rows[line]
    if (status := row["status"].lower()) not in ("good", "bad", *MISSING):
        raise table.error(
            line, f"The status '{row['status']}' is not good, bad or n/a. Correct it."
        )
    kind = (
        channel.kind if row["type"].lower() in MISSING else _KINDS.get(row["type"].upper(), "other")
    )
    unit = row["units"] if not channel.unit and microvolts_per(row["units"]) else channel.unit
    return replace(channel, kind=kind, unit=unit, bad=channel.bad or status == "bad")


def _is_turned(source: Source, notes: list[str]) -> bool:
    system = None
    if source.coordinates:
        try:
            system = dict(json.loads(read_text(Path(source.coordinates))[0])).get(
                "EEGCoordinateSystem"
            )
        except (TypeError, ValueError):
            raise InputError(f"{source.coordinates} is not a JSON object. Correct it.") from None
    if system in (None, "Other", "n/a"):
        notes.append(
            "the electrodes have no named coordinate system: x is taken to point right, y forward"
        )
    return system in _FRONT_LEFT_UP
