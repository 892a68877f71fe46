"""Cohort means, and the contrasts between conditions."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from eegfluct.measures.permutation import FEWEST_SUBJECTS, paired_test
from eegfluct.study.compute.store import Entry, usable
from eegfluct.study.conditions import conditions_named
from eegfluct.study.tables.cohort_rho import pool_rho_matrices
from eegfluct.study.tables.curves import record_curves
from eegfluct.study.tables.files import origin, stack
from eegfluct.study.tables.grid import Grid, same_channels
from eegfluct.study.tables.pool import Pool
from eegfluct.study.tables.references import References

_SUMMARY = ["mean", "low", "high", "subjects", "records"]
_CELL = ["measure", "reference", "channel", "seconds"]
_TEST = ["range", "subjects", "difference", "effect_size", "p_corrected", "note"]
# The pooled measures of each per-record table, by their column there.
_POOLED = {
    "fluctuation": {"fluctuation": ["f_dfa"], "delta_log_f": ["delta_log_f"]},
    "cross_correlation": {"rho_dcca": ["rho", "partial_rho"], "dmc": ["dmc"]},
}


def cohort_tables(
    entries: Mapping[str, list[Entry]],
    exponents: pd.DataFrame | None,
    references: References,
    contrasts: Sequence[Sequence[str]],
    *,
    pool_by: str,
    matrix_seconds: Sequence[float],
    permutations: int,
    seed: int,
) -> dict[str, pd.DataFrame]:
    used = {measure: usable(found) for measure, found in entries.items() if usable(found)}
    everything = [entry for found in used.values() for entry in found]
    pools: dict[str, Pool] = {}
    for measure, found in used.items():
        grid = Grid(found, pool_by)
        for table, columns in _POOLED[measure].items():
            pools |= _pool_curves(table, columns, found, references, grid)
    curves = stack(
        (p.summary(c).assign(measure=name) for name, p in pools.items() for c in p.conditions),
        ["condition", *_CELL, *_SUMMARY],
    )
    alphas: list[pd.DataFrame] = []
    if exponents is not None and len(exponents):
        pools["alpha"] = alpha = _pool_exponents(exponents, used["fluctuation"], pool_by)
        alphas = [alpha.summary(condition) for condition in alpha.conditions]
    tests = (rows for pair in contrasts for rows in _contrast(pools, pair, permutations, seed))
    tables = {
        "cohort_curves": curves,
        "cohort_exponents": stack(alphas, ["condition", "channel", "range", *_SUMMARY]),
        "cohort_rho": pool_rho_matrices(used.get("cross_correlation", []), matrix_seconds, pool_by),
        "contrasts": stack(tests, ["contrast", *_CELL, *_TEST]),
    }
    return {name: table.assign(data=origin(everything)) for name, table in tables.items()}


def _pool_curves(
    table: str, columns: list[str], entries: list[Entry], references: References, grid: Grid
) -> dict[str, Pool]:
    channels = dict.fromkeys(name for entry in entries for name in entry.channels)
    every_reference = dict.fromkeys(name for names in references.values() for name in names)
    firsts = list(every_reference) if table in ("delta_log_f", "rho_dcca") else [""]
    keys = [(first, name) for first in firsts for name in channels if name != first]
    pools = {column: Pool(pd.DataFrame({"seconds": grid.seconds}), keys) for column in columns}
    comparable = same_channels(entries)
    for entry in entries:
        curves = record_curves(table, entry, references)
        for column, pool in pools.items():
            values = curves.values[column]
            if column == "f_dfa":
                values = grid.log_f(entry, values)
            if entry.record in comparable or column not in ("dmc", "partial_rho"):
                aligned = grid.align(entry, curves.n, values)
                pool.add(entry.subject, entry.condition, curves.keys, aligned)
    return {"log_f" if column == "f_dfa" else column: pool for column, pool in pools.items()}


def _pool_exponents(exponents: pd.DataFrame, entries: list[Entry], pool_by: str) -> Pool:
    if pool_by == "seconds":  # A range not given in seconds means other times at another rate.
        rate = Grid(entries, pool_by).rate
        same_rate = exponents.record.isin([entry.record for entry in entries if entry.rate == rate])
        exponents = exponents[same_rate | exponents["range"].str.endswith(" s")]
    ranges = list(exponents["range"].unique())
    pool = Pool(pd.DataFrame({"range": ranges}), (("", name) for name in exponents.channel))
    for (subject, condition, _), rows in exponents.groupby(
        ["subject", "condition", "record"], sort=False
    ):
        values = np.full((len(ranges), rows.channel.nunique()), np.nan)
        columns, names = pd.factorize(rows.channel)
        values[[ranges.index(name) for name in rows["range"]], columns] = rows.alpha
        pool.add(str(subject), str(condition), [("", name) for name in names], values)
    return pool


def _contrast(
    pools: dict[str, Pool], pair: Sequence[str], permutations: int, seed: int
) -> Iterator[pd.DataFrame]:
    """One test per measure, corrected over that measure's channels and scales."""
    for measure, pool in pools.items():
        first, second = (pool.subject_means(conditions_named(n, pool.conditions)) for n in pair)
        cells = pool.cells().reindex(columns=["reference", "channel", "seconds", "range"])
        paired = [first[subject] - second[subject] for subject in first if subject in second]
        test = paired_test(np.reshape(paired, (len(paired), len(cells))), permutations, seed)
        too_few = f"too few subjects with both conditions for a test, which needs {FEWEST_SUBJECTS}"
        rows = cells.assign(
            contrast=f"{pair[0]} minus {pair[1]}",
            measure=measure,
            **test._asdict(),
            note=np.where(test.subjects < FEWEST_SUBJECTS, too_few, ""),
        )
        # Without any pair, one blank row still says why there is no result.
        blank = rows[:1].assign(reference="", channel="", seconds=np.nan, range="")
        yield rows[test.subjects > 0] if test.subjects.any() else blank
