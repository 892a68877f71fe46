"""Cohort means, for everybody and for each group, the effects, contrasts and reliability."""

from collections.abc import Collection, Mapping, Sequence

import pandas as pd

from eegfluct.cohort.confounds import Confound
from eegfluct.cohort.contrasts import contrast_rows
from eegfluct.cohort.effects import ADJUSTED, effect_rows
from eegfluct.cohort.pool import Pool
from eegfluct.cohort.regions import Regions
from eegfluct.cohort.sample import Sample
from eegfluct.sources.people import People
from eegfluct.store.measures import Measure
from eegfluct.store.tables import stack
from eegfluct.values import Tables

_SUMMARY = ["mean", "low", "high", "subjects", "records"]
_CELL = ["measure", "reference", "channel", "seconds"]
_CONFOUND = ["contrast", "factor", "first", "second", "differs", "affects", "warning", "remedy"]
_AGREEMENT = ["range", "icc", "low", "high", "subjects", "repeats", "warning"]
_TEST = ["range", "subjects", "difference", "effect_size", "p_corrected", "note", "design"]
_TEST += ["warning", "low", "high", "p_cautious", "first", "second"]
_EFFECT = ["contrast", "design", "measure", "reference", "range", "region", "subjects"]
_EFFECT += ["first", "second", "difference", "low", "high", "effect_size", "p_corrected", *ADJUSTED]
_EFFECT += ["warning", "p_cautious", "note", "seconds", "electrodes"]
_POINT = ["contrast", "measure", "reference", "range", "subject", "side", "score", "value"]


Checked = Sequence[tuple[Sample, Sequence[Confound]]]  # each contrast, and how its sides differ


def effect_tables(samples: Checked, means: Mapping[Measure, Pool], regions: Regions) -> Tables:
    """`means` have the values of the regions."""
    effects = [
        own for sample, found in samples for own in effect_rows(sample, means, regions, found)
    ]
    checks = (
        pd.DataFrame(confound.row() for confound in found).assign(contrast=sample.contrast.name)
        for sample, found in samples
    )
    return {
        "effects": stack((rows for rows, _ in effects), _EFFECT),
        "effect_subjects": stack((points for _, points in effects), _POINT),
        "confounds": stack(checks, _CONFOUND),
    }


def contrast_table(samples: Checked, pools: Mapping[Measure, Pool]) -> Tables:
    tests = (
        contrast_rows(sample, measure, pool, found)
        for sample, found in samples
        for measure, pool in pools.items()
    )
    return {"contrasts": stack(tests, ["contrast", *_CELL, *_TEST])}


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
