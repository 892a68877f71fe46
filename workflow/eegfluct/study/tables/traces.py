"""traces.csv: the signals that figures show, reduced to their extremes in short steps."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from eegfluct.records.extract import Extraction, extract
from eegfluct.records.source import Source
from eegfluct.study.tables.files import stack

STEPS = 1000
_COLUMNS = ["subject", "record", "condition", "channel", "seconds", "low", "high", "data"]


def trace_table(reading: Mapping[str, Any], records: pd.DataFrame) -> pd.DataFrame:
    used = set(records.record[records.status != "left out"])
    sources = [Source(**fields) for fields in reading["sources"] if fields["record"] in used]
    extraction = Extraction(**reading["extraction"])
    return stack((rows for source in sources for rows in _traces(source, extraction)), _COLUMNS)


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
                "data": "simulated" if recording.header.simulated else "recorded",
            }
        )
