"""The tables of the signals: their traces, their quality, and what eye cleaning removed."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from eegfluct.formats.file import Source
from eegfluct.kernels.arrays import step_for
from eegfluct.records.artefacts.cleaning import EyeDetails, QualityDetails, blinked, findings_of
from eegfluct.records.extract import extract
from eegfluct.records.recording import Recording
from eegfluct.records.settings import Extraction, Eyes
from eegfluct.store.arrays import Entry
from eegfluct.store.tables import Part, data_column, records_table, stack
from eegfluct.values import Tables, typed

TRACE_STEPS = 1000
_TRACE = ["subject", "record", "condition", "channel", "seconds", "low", "high", "data"]

_PER_RECORD = ["blinks_per_minute", "line_hz", "line_db"]
_REMOVED = ["components", "variance_removed", "time_removed", "blinks", "blinks_left"]


def trace_table(
    sources: Sequence[Source],
    extraction: Extraction,
    arrays: Mapping[str, list[Entry]],
    tables: Tables,
) -> Tables:
    """The signals that figures show, reduced to their extremes in short steps."""
    used = set(tables["records"].query("status != 'left out'").record)
    recordings = (
        extract(source, extraction, findings_of(source.record, arrays))
        for source in sources
        if source.record in used
    )
    return {"traces": stack((rows for own in recordings for rows in _traces(own)), _TRACE)}


def _traces(recording: Recording) -> Iterator[pd.DataFrame]:
    source = recording.source
    samples = recording.signals.shape[1]
    starts = np.arange(0, samples, step_for(samples, TRACE_STEPS))
    for channel, signal in zip(recording.channels, recording.signals, strict=True):
        yield pd.DataFrame(
            {
                "subject": source.subject,
                "record": source.record,
                "condition": source.condition,
                "channel": channel,
                "seconds": recording.stretches.seconds(starts),
                "low": np.minimum.reduceat(signal, starts),
                "high": np.maximum.reduceat(signal, starts),
                "data": data_column(recording.file.simulated),
            }
        )


def quality_table(entries: Sequence[Entry]) -> Tables:
    parts = []
    for entry in entries:
        found = typed(QualityDetails, entry.details)
        columns = {
            "channel": found.asked,
            "flag": [", ".join(found.flags[name]) for name in found.asked],
            "bridged_with": [", ".join(found.partners(name)) for name in found.asked],
        }
        of_record = {name: getattr(found, name) for name in _PER_RECORD}
        of_record = {name: np.nan if x is None else x for name, x in of_record.items()}
        share = found.marked(entry.samples_used).mean()
        parts.append((entry, {**columns, **of_record, "transient_share": share}))
    own = ["channel", "flag", *_PER_RECORD, "bridged_with", "transient_share"]
    return {"quality": records_table(parts, own)}


def eye_tables(entries: Sequence[Entry], methods: Sequence[Eyes]) -> Tables:
    removed: list[Part] = []
    traces: list[Part] = []
    for entry in entries:
        found = typed(EyeDetails, entry.details)
        done = [method for method in methods if method not in found.refusals]
        removed += [(entry, _removed(entry, method, found)) for method in done]
        # One record of each subject is enough to look at.
        if entry is next(other for other in entries if other.subject == entry.subject):
            shown = {"channel": found.shown, "seconds": entry.array("trace/seconds")}
            for method in ("keep", *done):
                signal = entry.array(f"trace/{method}")
                traces.append((entry, shown | {"cleaning": method, "microvolts": signal}))
    return {
        "eye_removal": records_table(removed, ["cleaning", "channel", *_REMOVED]),
        "eye_traces": records_table(traces, ["cleaning", "channel", "seconds", "microvolts"]),
    }


def _removed(entry: Entry, method: Eyes, found: EyeDetails) -> dict[str, object]:
    row: dict[str, object] = {"cleaning": method, "channel": found.shown}
    row |= {"blinks": found.blinks, "blinks_left": found.blinks_left[method]}
    if method == "mask":
        return row | {"time_removed": blinked(entry).mean()}
    components = entry.array("mixing").shape[1]
    return row | {"components": components, "variance_removed": entry.array("variance_removed")}
