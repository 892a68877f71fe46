"""The tables that any analysis can have: its curves, and its values for each channel."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from eegfluct.analyses.declaration import Analysis, CurvesOf
from eegfluct.records.channels.references import listed_references
from eegfluct.store.arrays import Entry
from eegfluct.store.measures import Curves
from eegfluct.store.tables import IDENTITY, record_rows, records_table
from eegfluct.values import Tables


def curve_table(
    name: str,
    columns: Sequence[str],
    curves: CurvesOf,
    entries: Sequence[Entry],
    tables: Tables,
) -> Mapping[str, Iterable[pd.DataFrame]]:
    """The table comes a record at a time, since a cohort's need not fit in memory."""
    references = listed_references(tables["channels"])
    if not entries:
        return {name: [pd.DataFrame(columns=[*IDENTITY, *columns, "data"])]}
    each = (curves(entry, references.get(entry.record, [])) for entry in entries)
    return {name: (_curve_rows(own, columns) for own in each)}


def _curve_rows(curves: Curves, columns: Sequence[str]) -> pd.DataFrame:
    entry = curves.entry
    scales = entry.array("n")
    n = np.tile(scales, len(curves.keys))
    known = {
        "reference": np.repeat([reference for reference, _ in curves.keys], len(scales)),
        "channel": np.repeat([channel for _, channel in curves.keys], len(scales)),
        "n": n,
        "seconds": n / entry.rate,
    } | {name: values.T.ravel() for name, values in curves.values.items()}
    has_value = pd.notna(known[next(iter(curves.values))])
    return record_rows(entry, {name: known[name][has_value] for name in columns if name in known})


def value_table(analysis: Analysis, entries: Sequence[Entry]) -> Tables:
    """A row for each record, range and channel, and a column for each measure."""
    parts = []
    for entry in entries:
        by_range: dict[str, dict[str, object]] = {}
        for found in analysis.values([entry]):
            by_range.setdefault(found.range, {})[found.measure] = found.values
        for name, values in by_range.items():
            parts.append((entry, {"channel": entry.channels, "range": name} | values))
    measures = [measure.name for measure in analysis.measures]
    return {analysis.name: records_table(parts, ["channel", "range", *measures])}
