"""Cohort means, and the contrasts between conditions."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from eegfluct.analyses.declaration import Analysis
from eegfluct.analyses.references import References
from eegfluct.cohort.conditions import conditions_named, contrast_name
from eegfluct.cohort.gather import pool_curves, pool_exponents, pool_matrices
from eegfluct.cohort.pool import Pool
from eegfluct.cohort.settings import CohortSettings
from eegfluct.measures.permutation import FEWEST_SUBJECTS, paired_test
from eegfluct.store.arrays import Entry, usable
from eegfluct.store.tables import origin, stack

_SUMMARY = ["mean", "low", "high", "subjects", "records"]
_CELL = ["measure", "reference", "channel", "seconds"]
_TEST = ["range", "subjects", "difference", "effect_size", "p_corrected", "note"]


def cohort_tables(
    analyses: Sequence[Analysis],
    entries: Mapping[str, list[Entry]],
    references: References,
    settings: CohortSettings,
) -> dict[str, pd.DataFrame]:
    curves, exponents, matrices = (dict[str, Pool]() for _ in range(3))
    everything = []
    for analysis in analyses:
        if used := usable(entries[analysis.name]):
            everything += used
            curves |= pool_curves(analysis, used, references, settings)
            exponents |= pool_exponents(analysis, used, settings)
            matrices |= pool_matrices(analysis, used, settings)
    pairs = settings.contrasts or []
    tests = (rows for pair in pairs for rows in _contrast(curves | exponents, pair, settings))
    tables = {
        "cohort_curves": _summaries(curves, _CELL),
        "cohort_exponents": _summaries(exponents, ["channel", "range"]),
        "cohort_rho": _summaries(matrices, _CELL),
        "contrasts": stack(tests, ["contrast", *_CELL, *_TEST]),
    }
    return {name: table.assign(data=origin(everything)) for name, table in tables.items()}


def _summaries(pools: Mapping[str, Pool], cell: Sequence[str]) -> pd.DataFrame:
    parts = (p.summary(c).assign(measure=name) for name, p in pools.items() for c in p.conditions)
    return stack(parts, ["condition", *cell, *_SUMMARY])


def _contrast(
    pools: Mapping[str, Pool], pair: Sequence[str], settings: CohortSettings
) -> Iterator[pd.DataFrame]:
    """One test per measure, corrected over that measure's channels and scales."""
    for measure, pool in pools.items():
        first, second = (pool.subject_means(conditions_named(n, pool.conditions)) for n in pair)
        cells = pool.cells().reindex(columns=["reference", "channel", "seconds", "range"])
        paired = [first[subject] - second[subject] for subject in first if subject in second]
        differences = np.reshape(paired, (len(paired), len(cells)))
        test = paired_test(differences, settings.permutations, settings.seed)
        too_few = f"too few subjects with both conditions for a test, which needs {FEWEST_SUBJECTS}"
        rows = cells.assign(
            contrast=contrast_name(pair),
            measure=measure,
            **test._asdict(),
            note=np.where(test.subjects < FEWEST_SUBJECTS, too_few, ""),
        )
        # Without any pair, one blank row still says why there is no result.
        blank = rows[:1].assign(reference="", channel="", seconds=np.nan, range="")
        yield rows[test.subjects > 0] if test.subjects.any() else blank
