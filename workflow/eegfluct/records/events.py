"""A record's events: from its table or annotation file, or else from the file itself."""

from pathlib import Path

from eegfluct.errors import InputError, plural
from eegfluct.records.formats.edf import EdfFile
from eegfluct.records.formats.edf_data import read_annotations
from eegfluct.records.formats.edf_header import read_header
from eegfluct.records.formats.file import Event, File
from eegfluct.records.formats.registry import format_of
from eegfluct.records.labels import named_kind
from eegfluct.records.source import Source
from eegfluct.records.typed_files import read_table

UNNAMED = "unnamed"
_COLUMNS = {
    "onset": ["onset"],
    "duration": ["duration"],
    "type": ["trial_type", "type", "description", "stage"],
    "value": ["value"],
}


def record_events(
    source: Source, file: File, triggers: bool = True
) -> tuple[list[Event], list[str]]:
    """The events in order of onset, and notes on how they were read."""
    if source.events is not None:
        path = Path(source.events)
        return (
            _read_annotation_file(path, file)
            if format_of(path) == "EDF"
            else read_events_table(path)
        )
    events, notes = file.annotations(), []
    for channel in file.channels if triggers else []:
        if (channel.kind or named_kind(channel.label)) == "trigger" and (
            found := file.triggers(channel)
        ):
            events += found
            notes.append(f"events from the channel {channel.label}")
    return sorted(set(events)) if notes else events, notes


def read_events_table(path: Path) -> tuple[list[Event], list[str]]:
    table = read_table(path, _COLUMNS, required=["onset"])
    seconds, notes = (
        table.numbers(["onset", "duration"]),
        [f"events from {path.name}", *table.notes],
    )
    events = []
    for line, row in table.rows.items():
        duration = seconds.get((line, "duration"), 0.0)
        if not row["onset"]:
            raise table.error(line, "The event has no onset. Fill it in or delete it.")
        if duration < 0:
            raise table.error(line, "The duration is negative. Give the event's length in seconds.")
        kind = next(
            (text for text in (row["type"], row["value"]) if text not in ("", "n/a")), UNNAMED
        )
        if (line, "onset") in seconds:
            events.append(Event(seconds[line, "onset"], duration, kind))
    if unknown := len(table.rows) - len(events):
        notes.append(f"{plural(unknown, 'event')} of unknown onset left out")
    return sorted(events), notes


def _read_annotation_file(path: Path, file: File) -> tuple[list[Event], list[str]]:
    """Such as a hypnogram. Its times count from its own start."""
    try:
        header = read_header(path, annotations_only=True)
        events, notes = read_annotations(header), [f"events from {path.name}"]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if not (isinstance(file, EdfFile) and file.header.start and header.start):
        return events, notes
    if abs(late := (header.start - file.header.start).total_seconds()) >= 86_400:
        return events, [
            *notes,
            "its date is not the recording's, so both are taken to start together",
        ]
    notes += [f"it starts {late:g} s after the recording"] if late else []
    return [event._replace(onset=event.onset + late) for event in events], notes
