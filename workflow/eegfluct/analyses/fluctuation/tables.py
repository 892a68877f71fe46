"""exponents.csv and crossovers.csv."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from eegfluct.analyses.fit_ranges import FitRanges
from eegfluct.analyses.scaling import Scaling
from eegfluct.measures.exponents import find_crossovers, fit_exponents
from eegfluct.store.arrays import Entry
from eegfluct.store.tables import IDENTITY, record_rows, stack


def exponent_tables(
    entries: Sequence[Entry], ranges: FitRanges, scaling: Scaling
) -> dict[str, pd.DataFrame]:
    exponents = (rows for entry in entries for rows in _exponent_rows(entry, ranges))
    fitted = ["n_min", "n_max", "alpha", "stderr", "r2", "range", "data"]
    return {
        "exponents": stack(exponents, [*IDENTITY, "channel", *fitted]),
        "crossovers": pd.concat(_crossover_rows(entry, scaling.order) for entry in entries),
    }


def _exponent_rows(entry: Entry, ranges: FitRanges) -> Iterator[pd.DataFrame]:
    n, fluctuation = entry.array("n"), entry.array("f_dfa")
    for name, inside in ranges.usable(entry):
        fit = fit_exponents(n[inside], fluctuation[inside])
        span = {"n_min": n[inside][0], "n_max": n[inside][-1], "range": name}
        yield record_rows(entry, {"channel": entry.channels} | span | fit._asdict())


def _crossover_rows(entry: Entry, order: int) -> pd.DataFrame:
    found = find_crossovers(entry.array("n"), entry.array("f_dfa"), entry.samples_used, order)
    n, below, above = found or np.full((3, len(entry.channels)), np.nan)
    return record_rows(
        entry,
        {
            "channel": entry.channels,
            "crossover": np.where(np.isnan(n), "none", "found") if found else "too few scales",
            "n": pd.array(n, dtype="Int64"),
            "seconds": n / entry.rate,
            "alpha_below": below,
            "alpha_above": above,
        },
    )
