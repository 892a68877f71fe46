"""traces.csv: the signals that figures show, reduced to their extremes in short steps."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from eegfluct.measures.arrays import step_for
from eegfluct.measuring.findings import Findings
from eegfluct.measuring.subject import RecordLoader
from eegfluct.records.recording import Recording
from eegfluct.store.tables import data_column, stack

STEPS = 1000
_COLUMNS = ["subject", "record", "condition", "channel", "seconds", "low", "high", "data"]


def trace_table(loader: RecordLoader, findings: Findings, records: pd.DataFrame) -> pd.DataFrame:
    used = set(records.record[records.status != "left out"])
    recordings = (loader.load(s, findings) for s in loader.sources if s.record in used)
    return stack((rows for recording in recordings for rows in _traces(recording)), _COLUMNS)


def _traces(recording: Recording) -> Iterator[pd.DataFrame]:
    source = recording.source
    samples = recording.signals.shape[1]
    starts = np.arange(0, samples, step_for(samples, STEPS))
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
