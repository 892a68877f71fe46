"""Cohort means, for everybody and for each group, and their reliability."""

from collections.abc import Collection, Mapping, Sequence

import pandas as pd

from eegfluct.cohort.pool import Pool
from eegfluct.sources.people import People
from eegfluct.store.measures import Measure
from eegfluct.store.tables import stack
from eegfluct.values import Tables

_SUMMARY = ["mean", "low", "high", "subjects", "records"]
_CELL = ["measure", "reference", "channel", "seconds"]
_AGREEMENT = ["range", "icc", "low", "high", "subjects", "repeats", "warning"]


def cohort_tables(
    pools: Mapping[Measure, Pool], matrices: Mapping[Measure, Pool], people: People
) -> Tables:
    members = {
        name: [s for s in people.groups if people.groups[s] == name] for name in people.group_names
    }
    both = [*_CELL, "range", *_SUMMARY, "chance", "warning"]
    groups = (_summaries(pools, both, among).assign(group=name) for name, among in members.items())
    agreements = (
        rows.assign(measure=measure.name)
        for measure, pool in pools.items()
        for rows in pool.reliability()
    )
    curves = {measure: pool for measure, pool in pools.items() if "seconds" in pool.rows}
    exponents = {measure: pool for measure, pool in pools.items() if measure.is_fitted}
    others = {measure: pool for measure, pool in pools.items() if measure not in curves | exponents}
    by_range = ["channel", "range", *_SUMMARY, "measure", "warning", "chance"]
    return {
        "cohort_curves": _summaries(curves, [*_CELL, *_SUMMARY, "chance", "warning"]),
        "cohort_exponents": _summaries(exponents, by_range),
        "cohort_values": _summaries(others, by_range),
        "cohort_rho": _summaries(matrices, [*_CELL, *_SUMMARY]),
        "cohort_groups": stack(groups, ["group", "condition", *both]),
        "reliability": stack(agreements, ["condition", *_CELL, *_AGREEMENT]),
    }


def _summaries(
    pools: Mapping[Measure, Pool], columns: Sequence[str], among: Collection[str] | None = None
) -> pd.DataFrame:
    parts = (
        pool.summary(condition, among)
        .assign(measure=measure.name)
        .reindex(columns=["condition", *columns])
        for measure, pool in pools.items()
        for condition in pool.conditions
    )
    return stack(parts, ["condition", *columns])
