"""A record's events: from its events table if it has one, else from its annotations."""

from pathlib import Path

from eegfluct.records.edf_data import Event, read_annotations
from eegfluct.records.extract import Recording
from eegfluct.records.typed_files import read_table

_COLUMNS = {"onset": ["onset"], "duration": ["duration"], "type": ["trial_type", "type", "value"]}


def record_events(recording: Recording) -> tuple[list[Event], list[str]]:
    """The events in order of onset, and notes on how they were read."""
    if recording.source.events is None:
        return read_annotations(recording.header), []
    return read_events_table(Path(recording.source.events))


def read_events_table(path: Path) -> tuple[list[Event], list[str]]:
    table = read_table(path, _COLUMNS, required=list(_COLUMNS))
    seconds = table.numbers(["onset", "duration"])
    events = []
    for line, row in table.rows.items():
        duration = seconds.get((line, "duration"), 0.0)
        if (line, "onset") not in seconds or not row["type"]:
            raise table.error(line, "The event has no onset or no type. Fill it in or delete it.")
        if duration < 0:
            raise table.error(line, "The duration is negative. Give the event's length in seconds.")
        events.append(Event(seconds[line, "onset"], duration, row["type"]))
    return sorted(events), [f"events from {path.name}", *table.notes]
