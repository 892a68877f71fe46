"""A record's events: from a table, a hypnogram or an annotation file, or else its own."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from math import inf
from pathlib import Path
from typing import NamedTuple

from eegfluct.errors import InputError, listing, plural
from eegfluct.formats.edf import EdfFile, read_annotations
from eegfluct.formats.edf_header import read_header
from eegfluct.formats.file import Event, File, Source
from eegfluct.formats.labels import named_kind
from eegfluct.formats.recognition import format_of
from eegfluct.formats.typed_files import (
    NoHeader,
    Table,
    column_key,
    is_missing,
    read_table,
    read_text,
)
from eegfluct.records.settings import Extraction
from eegfluct.remarks import Remarks

# Where a recording was paused, or its parts were joined. -99 is ERPLAB's code, and 32766 GDF's.
_SPLICE = re.compile(
    r"(\w+/)?((BAD|EDGE)[ _])?(boundary|discontinuity)|(New Segment|DC Correction)(/.*)?"
    r"|(Segment: )?REC START.*|BAD_ACQ_SKIP|(-99|32766)(\.0*)?",
    re.IGNORECASE,
)

UNNAMED = "unnamed"
UNKNOWN_ONSET = inf  # BIDS allows n/a
_STAGE = ["stage", "sleep_stage", "sleepstage", "stages", "hypnogram", "score"]
_STAGE_NAME = re.compile(r"(?i)a?wake|n?rem\d?|[nsw]?-?\d|[wrm?]")
_COLUMNS = {
    "onset": ["onset", "onset_(s)", "onset_s"],
    "duration": ["duration", "duration_(s)", "duration_s"],
    "type": ["trial_type", "type", "description", *_STAGE],
    "value": ["value"],
}
_HYPNOGRAM = {"stage": [*_STAGE, "trial_type", "type"], "epoch": ["epoch", "epoch_number"]}


class Marks(NamedTuple):
    """The events that decide which time is used."""

    listed: list[Event]  # those of its table, or else its own
    every: list[Event]  # Its own count for splices and artefacts, even beside a table.


def is_splice(event: Event) -> bool:
    return _SPLICE.fullmatch(event.type.strip()) is not None


def is_artefact(event: Event) -> bool:
    return event.type.upper().startswith("BAD") and not is_splice(event)


def record_events(
    source: Source, file: File, asked: Extraction, end: float
) -> tuple[list[Event], list[str]]:
    """The events in order of onset, without the splices, and notes on how they were read."""
    events, notes = _listed(source, file, asked, end, with_triggers=True)
    if unknown := len(events) - len(_placed(events)):
        notes.append(f"{plural(unknown, 'event')} of unknown onset left out")
    return [event for event in _placed(events) if not is_splice(event)], notes


def read_marks(
    source: Source, file: File, asked: Extraction, end: float, remarks: Remarks
) -> Marks:
    """Read the events that cut the record.

    A fault stops the record only if a setting names events.
    """
    listed: list[Event] = []
    own: list[Event] = []
    fault = None
    try:
        listed, _ = _listed(source, file, asked, end, with_triggers=source.during is not None)
        _name_unused(listed, source, asked.exclude_events or [], remarks)
        listed = _placed(listed)
    except InputError as error:
        if source.during is not None or asked.exclude_events:
            raise
        fault = error
    try:
        own = file.annotations() if source.events else []
    except InputError as error:
        fault = fault or error
    if fault:
        remarks.warn_partly_used(
            "the events cannot be read",
            f"a marked splice or artefact may be missed, since events cannot be read: {fault}",
        )
    _doubt_times(listed, source, end, remarks)
    return Marks(listed, sorted({*listed, *own}))


def _placed(events: Sequence[Event]) -> list[Event]:
    return [event for event in events if event.onset < UNKNOWN_ONSET]


def _name_unused(
    events: Sequence[Event], source: Source, excluded: Sequence[str], remarks: Remarks
) -> None:
    """Warn of the events that were probably meant to choose time, and cannot."""
    named = {*excluded, source.during} - {None}
    unplaced = [e for e in events if e.onset == UNKNOWN_ONSET]
    if lost := [e.type for e in unplaced if e.type in named or is_artefact(e) or is_splice(e)]:
        remarks.warn_user(
            "events without an onset are not used",
            f"{plural(len(lost), 'event')} of type {listing(dict.fromkeys(lost))} without an onset "
            "cannot be used. Fill it in",
        )
    spellings = {column_key(str(kind)) for kind in named}
    used = {*named, *source.split_by}
    if alike := [e.type for e in events if e.type not in used and column_key(e.type) in spellings]:
        remarks.warn_user(
            "events with another spelling are not used",
            f"{plural(len(alike), 'event')} of type {listing(dict.fromkeys(alike))} not used, "
            "since the setting spells it otherwise. If the same is meant, use one spelling",
        )


def _listed(
    source: Source, file: File, asked: Extraction, end: float, with_triggers: bool
) -> tuple[list[Event], list[str]]:
    if source.events is None:
        events, notes = _own(file, with_triggers)
    elif format_of(Path(source.events)) == "EDF":
        events, notes = read_annotation_file(Path(source.events), file)
    else:
        events, notes = read_events_table(Path(source.events), asked.epoch_seconds)
    if asked.events_until_next:
        events = _until_next(events, end)
    return events, notes


def _own(file: File, with_triggers: bool) -> tuple[list[Event], list[str]]:
    events = file.annotations()
    if not with_triggers:
        return events, []
    notes = []
    for channel in file.channels:
        is_trigger = (channel.kind or named_kind(channel.label)) == "trigger"
        if is_trigger and (found := file.triggers(channel)):
            events += found
            notes.append(f"events from the channel {channel.label}")
    if notes:
        events = sorted(set(events))
    return events, notes


def _until_next(events: Sequence[Event], end: float) -> list[Event]:
    """Let each marker last until the next.

    That of a splice or an artefact neither begins a block nor ends one.
    """
    blocks = {event for event in events if not (is_splice(event) or is_artefact(event))}
    onsets = sorted(event.onset for event in blocks)

    def lasting(marker: Event) -> Event:
        following = bisect_right(onsets, marker.onset)
        stop = min(onsets[following], end) if following < len(onsets) else end
        return marker._replace(duration=max(stop - marker.onset, 0))

    return [lasting(e) if e in blocks and not e.duration else e for e in events]


def _doubt_times(events: Sequence[Event], source: Source, end: float, remarks: Remarks) -> None:
    """Warn of events outside the record.

    The last one may overrun, but not by the record's whole length.
    """
    outside = [
        event
        for event in events
        if event.onset > end + 1 or not -1 <= event.onset + event.duration <= 2 * end
        if not (is_splice(event) and event.onset <= end)  # Its duration is of what was cut out.
    ]
    if outside:
        where = Path(source.events).name if source.events else "the file"
        remarks.warn_user(
            "events lie outside the record",
            f"{len(outside)} of {len(events)} events in {where} lie outside the record's "
            f"{end:g} s ({listing(dict.fromkeys(event.type for event in outside), 3)}). Give "
            "onsets and durations in seconds from its start, not in milliseconds or samples",
        )


def read_events_table(
    path: Path, epoch_seconds: float | None = None
) -> tuple[list[Event], list[str]]:
    """The events in order of onset, and notes on how they were read."""
    try:
        table = read_table(path, _COLUMNS, required=["onset"])
    except NoHeader:
        if not (stages := _stages(path)):
            raise
        return _hypnogram(path, stages, epoch_seconds)
    seconds = table.numbers(["onset", "duration"])
    notes = [f"events from {path.name}", *table.notes]
    events = []
    for line, row in table.rows.items():
        duration = seconds.get((line, "duration"), 0.0)
        if not row["onset"]:
            raise table.error(line, "The event has no onset. Fill it in or delete it.")
        if duration < 0:
            raise table.error(line, "The duration is negative. Give the event's length in seconds.")
        events.append(Event(seconds.get((line, "onset"), UNKNOWN_ONSET), duration, _type_of(row)))
    return sorted(events), notes


def read_annotation_file(path: Path, file: File) -> tuple[list[Event], list[str]]:
    """The events of a separate EDF+ file, moved from its own start onto the recording's clock."""
    try:
        header = read_header(path, annotations_only=True)
        events = read_annotations(header)
        notes = [f"events from {path.name}"]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if not (isinstance(file, EdfFile) and file.header.start and header.start):
        return events, notes
    late = (header.start - file.header.start).total_seconds()
    if abs(late) >= 24 * 3600:
        notes.append("its date is not the recording's, so both are taken to start together")
        return events, notes
    if late:
        notes.append(f"it starts {late:g} s after the recording")
    return [event._replace(onset=event.onset + late) for event in events], notes


def _type_of(row: dict[str, str]) -> str:
    if row["value"].lower() == "boundary":  # EEGLAB's exporter fills trial_type with anything.
        return row["value"]
    return next((text for text in (row["type"], row["value"]) if not is_missing(text)), UNNAMED)


def _hypnogram(
    path: Path, stages: dict[int, str], epoch_seconds: float | None
) -> tuple[list[Event], list[str]]:
    if epoch_seconds is None:
        raise InputError(
            f"{path} has one stage a row and no onsets. Give the length of a row, as in "
            "epoch_seconds=30."
        )
    events = [
        Event(epoch * epoch_seconds, epoch_seconds, UNNAMED if is_missing(stage) else stage)
        for epoch, stage in sorted(stages.items())
    ]
    return events, [f"events from {path.name}: {len(events)} rows of {epoch_seconds:g} s"]


def _stages(path: Path) -> dict[int, str]:
    """The sleep stages by epoch, counted from 0. There are none if the file is no hypnogram."""
    try:
        table = read_table(path, _HYPNOGRAM, required=["stage"])
    except NoHeader:  # It may be a bare list of stages.
        lines = enumerate(read_text(path)[0].split("\n"), 1)
        stages = {line: text.strip(' \t,;"') for line, text in lines if text.strip(" \t,;")}
        is_list = all(re.fullmatch(r"-?[\w?]+", stage) for stage in stages.values())
        begins_with_stage = _STAGE_NAME.fullmatch(next(iter(stages.values()), ""))  # no heading
        return _in_order(path, stages) if is_list and begins_with_stage else {}
    if "epoch" in table.columns:
        return _by_number(table)
    return _in_order(path, {line: row["stage"] for line, row in table.rows.items()})


def _in_order(path: Path, stages: dict[int, str]) -> dict[int, str]:
    """Number the stages by their lines.

    A blank line is refused, since it would shift all that follow.
    """
    steps = {later: later - earlier for earlier, later in pairwise(stages)}
    if odd := [line for line, step in steps.items() if step > min(steps.values())]:
        raise InputError(
            f"{path}, line {odd[0] - 1}: The row is blank. Delete it, or write ? if it is an "
            "epoch that was not scored."
        )
    return dict(enumerate(stages.values()))


def _by_number(table: Table) -> dict[int, str]:
    numbers = table.numbers(["epoch"], "the epoch's number")
    first = min(numbers.values(), default=0)
    stages: dict[int, str] = {}
    for line, row in table.rows.items():
        number = numbers.get((line, "epoch"))
        if number is None or first > 1 or not number.is_integer() or number - first in stages:
            raise table.error(line, "Number the epochs from 0 or 1, each once, or give onsets.")
        stages[int(number - first)] = row["stage"]
    return stages
