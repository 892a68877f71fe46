"""A record's measures against scale, as arrays for pooling and as tidy rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from eegfluct.measures.arrays import Floats, Ints
from eegfluct.measures.multiple import partial_rho
from eegfluct.study.compute.store import Entry
from eegfluct.study.tables.files import record_rows
from eegfluct.study.tables.references import References

COLUMNS = {
    "fluctuation": ["channel", "n", "seconds", "f_dfa"],
    "delta_log_f": ["reference", "channel", "n", "seconds", "delta_log_f"],
    "rho_dcca": ["reference", "channel", "n", "seconds", "rho", "partial_rho"],
    "dmc": ["channel", "n", "seconds", "dmc", "predictors"],
}


@dataclass(frozen=True)
class Curves:
    keys: list[tuple[str, str]]  # reference (or "") and channel
    n: Ints
    values: dict[str, Floats]  # by column name, each shaped (scales, keys)


def record_curves(table: str, entry: Entry, references: References) -> Curves:
    n, names = entry.array("n"), entry.channels
    singles = [("", name) for name in names]
    pairs = [
        (ref, name) for ref in references.get(entry.record, []) for name in names if name != ref
    ]
    rows, columns = ([names.index(pair[side]) for pair in pairs] for side in (0, 1))
    has_band = "surrogates" in entry.details
    if table == "fluctuation":
        return Curves(singles, n, {"f_dfa": entry.array("f_dfa")})
    if table == "delta_log_f":
        log_f = np.log10(entry.array("f_dfa"))
        return Curves(pairs, n, {"delta_log_f": log_f[:, rows] - log_f[:, columns]})
    if table == "dmc":
        band = {"dmc_band": entry.array("dmc_band")} if has_band else {}
        return Curves(singles, n, {"dmc": entry.array("dmc")} | band)
    matrices = rho_matrices(entry) | ({"rho_band": entry.matrices("rho_band")} if has_band else {})
    return Curves(pairs, n, {name: full[:, rows, columns] for name, full in matrices.items()})


def rho_matrices(entry: Entry, scales: Ints | slice = slice(None)) -> dict[str, Floats]:
    """ρ and partial ρ; the latter is NaN where the channels are collinear."""
    rho = entry.matrices("rho")[scales]
    partial = np.full_like(rho, np.nan)
    fine = np.isfinite(entry.array("dmc")[scales, 0])
    partial[fine] = partial_rho(rho[fine])
    return {"rho": rho, "partial_rho": partial}


def curve_rows(
    table: str, entries: Sequence[Entry], references: References
) -> Iterator[pd.DataFrame]:
    """The table a record at a time, since a cohort's need not fit in memory."""
    if not entries:
        yield pd.DataFrame(columns=["subject", "record", "condition", *COLUMNS[table], "data"])
    for entry in entries:
        curves = record_curves(table, entry, references)
        n = np.tile(curves.n, len(curves.keys))
        known: dict[str, object] = {
            "reference": np.repeat([reference for reference, _ in curves.keys], len(curves.n)),
            "channel": np.repeat([channel for _, channel in curves.keys], len(curves.n)),
            "n": n,
            "seconds": n / entry.rate,
            "predictors": len(entry.channels) - 1,
        } | {name: values.T.ravel() for name, values in curves.values.items()}
        columns = dict.fromkeys([*COLUMNS[table], *curves.values])
        rows = record_rows(entry, {name: known[name] for name in columns})
        yield rows.dropna(subset=next(iter(curves.values)))
