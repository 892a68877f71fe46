"""exponents.csv and crossovers.csv."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from eegfluct.measures.exponents import FEWEST_SCALES, find_crossovers, fit_exponents
from eegfluct.study.compute.store import Entry
from eegfluct.study.tables.files import record_rows, stack

_IDENTITY = ["subject", "record", "condition", "channel"]


@dataclass(frozen=True)
class FitRanges:
    fit_ranges: Sequence[Sequence[float]] | None
    fit_unit: str

    def select(self, entry: Entry) -> Iterator[tuple[str, NDArray[np.bool_], bool]]:
        """Each range's name, the record's scales in it, and whether they stop short of its end."""
        n = entry.array("n")
        if self.fit_ranges is None:
            yield "all scales", np.ones(len(n), dtype=bool), False
        per_unit, unit = (entry.rate, " s") if self.fit_unit == "seconds" else (1, " samples")
        for start, stop in self.fit_ranges or []:
            low, high = start * per_unit * (1 - 1e-9), stop * per_unit * (1 + 1e-9)
            # The grid's steps are about an eighth, so a wider gap means a missing scale.
            yield f"{start:.10g}-{stop:.10g}{unit}", (n >= low) & (n <= high), n[-1] * 1.2 < high

    def shortfalls(self, entry: Entry) -> Iterator[str]:
        for name, inside, short in self.select(entry):
            if inside.sum() < FEWEST_SCALES:
                yield f"no α for {name}: fewer than {FEWEST_SCALES} of its scales lie there"
            elif short:
                yield f"α for {name} ends early, at n = {entry.array('n')[-1]}"


def exponent_tables(
    entries: Sequence[Entry], ranges: FitRanges, order: int
) -> dict[str, pd.DataFrame]:
    exponents = (rows for entry in entries for rows in _exponent_rows(entry, ranges))
    fitted = ["n_min", "n_max", "alpha", "stderr", "r2", "range", "data"]
    return {
        "exponents": stack(exponents, _IDENTITY + fitted),
        "crossovers": pd.concat(_crossover_rows(entry, order) for entry in entries),
    }


def _exponent_rows(entry: Entry, ranges: FitRanges) -> Iterator[pd.DataFrame]:
    n, fluctuation = entry.array("n"), entry.array("f_dfa")
    for name, inside, _ in ranges.select(entry):
        if inside.sum() >= FEWEST_SCALES:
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
