"""Cohort means, for everybody and for each group, and the contrasts."""

from collections.abc import Collection, Mapping, Sequence

import pandas as pd

from eegfluct.analyses.declaration import Analysis
from eegfluct.analyses.pool import Pool
from eegfluct.analyses.references import References
from eegfluct.cohort.contrasts import contrast_rows
from eegfluct.cohort.gather import pool_curves, pool_exponents, pool_matrices
from eegfluct.cohort.settings import Cohort
from eegfluct.store.arrays import Entry, usable
from eegfluct.store.tables import origin, stack

_SUMMARY = ["mean", "low", "high", "subjects", "records"]
_CELL = ["measure", "reference", "channel", "seconds"]
_TEST = [
    "range",
    "subjects",
    "difference",
    "effect_size",
    "p_corrected",
    "note",
    "design",
    "warning",
]


def cohort_tables(
    analyses: Sequence[Analysis],
    entries: Mapping[str, list[Entry]],
    references: References,
    cohort: Cohort,
) -> dict[str, pd.DataFrame]:
    curves, exponents, matrices = (dict[str, Pool]() for _ in range(3))
    everything, settings = [], cohort.settings
    for analysis in analyses:
        if used := usable(entries[analysis.name]):
            everything += used
            exponents |= pool_exponents(analysis, used, settings)
            if analysis.per_scale:
                curves |= pool_curves(analysis, used, references, settings)
                matrices |= pool_matrices(analysis, used, settings)
    people = cohort.people(list(dict.fromkeys(entry.subject for entry in everything)))
    pools = curves | exponents
    tests = (
        contrast_rows(contrast, pool, people, settings).assign(measure=name)
        for contrast in cohort.contrasts
        for name, pool in pools.items()
    )
    members = {
        name: [s for s in people.groups if people.groups[s] == name] for name in people.group_names
    }
    both = [*_CELL, "range", *_SUMMARY, "chance", "warning"]
    groups = (_summaries(pools, both, among).assign(group=name) for name, among in members.items())
    tables = {
        "cohort_curves": _summaries(curves, [*_CELL, *_SUMMARY, "chance"]),
        "cohort_exponents": _summaries(
            exponents, ["channel", "range", *_SUMMARY, "measure", "warning"]
        ),
        "cohort_rho": _summaries(matrices, [*_CELL, *_SUMMARY]),
        "cohort_groups": stack(groups, ["group", "condition", *both]),
        "contrasts": stack(tests, ["contrast", *_CELL, *_TEST]),
    }
    return {name: table.assign(data=origin(everything)) for name, table in tables.items()}


def _summaries(
    pools: Mapping[str, Pool], columns: Sequence[str], among: Collection[str] | None = None
) -> pd.DataFrame:
    parts = (
        pool.summary(condition, among).assign(measure=name).reindex(columns=["condition", *columns])
        for name, pool in pools.items()
        for condition in pool.conditions
    )
    return stack(parts, ["condition", *columns])
