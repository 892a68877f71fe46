"""traces.csv: the signals that figures show, reduced to their extremes in short steps."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from eegfluct.analyses.subject import Reading
from eegfluct.records.extract import Extraction, extract
from eegfluct.records.source import Source
from eegfluct.store.tables import data_column, stack

STEPS = 1000
_COLUMNS = ["subject", "record", "condition", "channel", "seconds", "low", "high", "data"]


def trace_table(reading: Reading, records: pd.DataFrame) -> pd.DataFrame:
    used = set(records.record[records.status != "left out"])
    sources = [source for source in reading.sources if source.record in used]
    return stack((rows for s in sources for rows in _traces(s, reading.extraction)), _COLUMNS)


def _traces(source: Source, extraction: Extraction) -> Iterator[pd.DataFrame]:
    recording = extract(source, extraction)
    samples = recording.signals.shape[1]
    starts = np.arange(0, samples, -(-samples // STEPS))
    for channel, signal in zip(recording.channels, recording.signals, strict=True):
        yield pd.DataFrame(
            {
                "subject": source.subject,
                "record": source.record,
                "condition": source.condition,
                "channel": channel,
                "seconds": starts / recording.rate,
                "low": np.minimum.reduceat(signal, starts),
                "high": np.maximum.reduceat(signal, starts),
                "data": data_column(recording.header.simulated),
            }
        )
