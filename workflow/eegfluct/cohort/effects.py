"""The tests of each contrast: of means over regions in effects.csv, of cells in contrasts.csv."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from eegfluct.cohort.confounds import Confound
from eegfluct.cohort.pool import Pool, mean_and_count
from eegfluct.cohort.regions import Regions
from eegfluct.cohort.sample import Sample
from eegfluct.cohort.settings import HEAD
from eegfluct.cohort.wording import with_interval
from eegfluct.errors import listing
from eegfluct.kernels.arrays import Floats
from eegfluct.remarks import joined, with_reason
from eegfluct.store.measures import Measure
from eegfluct.store.tables import stack
from eegfluct.values import Tables

_ADJUSTED = ["adjusted", "adjusted_low", "adjusted_high"]
_EFFECT = """contrast design measure reference range region subjects first second difference low
    high effect_size p_corrected adjusted adjusted_low adjusted_high warning p_cautious note seconds
    electrodes covariates""".split()
_POINT = "contrast measure reference range subject side score value".split()
_CONFOUND = "contrast factor first second differs affects warning remedy".split()
_CELL = """contrast measure reference channel seconds range subjects difference effect_size
    p_corrected note design warning low high p_cautious first second""".split()

Checked = Sequence[tuple[Sample, Sequence[Confound]]]  # each contrast, and how its sides differ


def effect_tables(samples: Checked, means: Mapping[Measure, Pool], regions: Regions) -> Tables:
    """`means` are pools whose channels are regions."""
    effects = [
        own for sample, found in samples for own in _effect_rows(sample, means, regions, found)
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
        _cell_rows(sample, measure, pool, found)
        for sample, found in samples
        for measure, pool in pools.items()
    )
    return {"contrasts": stack(tests, _CELL)}


def _cell_rows(
    sample: Sample, measure: Measure, pool: Pool, confounds: Sequence[Confound]
) -> pd.DataFrame:
    """One test, which is corrected over all of the measure's cells."""
    rows, values = sample.values(pool)
    if not rows.note.iloc[0]:
        rows = sample.tested(rows, values)
    has_values = np.isfinite(values).any(axis=0)
    if not has_values.any():
        return _without_result(rows).assign(measure=measure.name)
    rows = _with_means(rows, sample.sides(pool, values))[has_values]
    warnings = rows.warning.tolist()
    for confound in confounds:  # Each is named on the cells that it can move.
        if confound.reach:
            warnings = with_reason(warnings, confound.warning, confound.reach.covers(rows, measure))
    return rows.assign(measure=measure.name, warning=warnings)


def _with_means(rows: pd.DataFrame, sides: Mapping[str, Floats]) -> pd.DataFrame:
    """A score has one side, and so no means."""
    if len(sides) < 2:
        return rows
    first, second = (mean_and_count(side)[0] for side in sides.values())
    return rows.assign(first=first, second=second)


def _without_result(rows: pd.DataFrame) -> pd.DataFrame:
    """One row, to hold the reason why there is none."""
    return rows[:1].assign(reference="", channel="", seconds=np.nan, range="")


def _effect_rows(
    sample: Sample, means: Mapping[Measure, Pool], regions: Regions, confounds: Sequence[Confound]
) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """Each measure's rows of effects.csv and of effect_subjects.csv."""
    by_name = {measure.name: pool for measure, pool in means.items()}
    for measure, pool in means.items():
        rows, values = sample.values(pool)
        rows = rows.assign(
            measure=measure.name, region=rows.channel, covariates=sample.adjusted_for
        )
        if not rows.note.iloc[0]:
            rows = _tested(sample, rows, values)
        has_values = np.isfinite(values).any(axis=0)
        if not has_values.any():
            yield _without_result(rows).assign(region=HEAD), pd.DataFrame()
            continue
        sides = sample.sides(pool, values)
        rows = _with_means(rows, sides)
        if measure.follows_filters and (few := sample.few_filtered):
            rows["note"] = _without_filtered(sample, rows, values, few)
        if measure.control and measure.control[0] in by_name:
            name, band = measure.control
            rows = _with_adjusted(sample, rows, values, by_name[name], band)
        rows["electrodes"] = [
            "" if name == HEAD else " ".join(regions[name]) for name in rows.region
        ]
        rows["warning"] = _with_confounds(sample, rows, measure, regions, confounds)
        yield rows[has_values], _subject_rows(sample, rows, sides)


def _tested(sample: Sample, cells: pd.DataFrame, values: Floats) -> pd.DataFrame:
    """In each range, the head is one test, and the regions are corrected for each other."""
    families = cells.groupby([cells.reference, cells["range"], cells.region == HEAD], sort=False)
    counts = np.isfinite(values).sum(axis=0)
    tests = []
    for (reference, within, _), own in families:
        part = ""
        if counts[cells.reference == reference].max() < counts.max():
            part = f" with the reference {reference}"
        elif counts[cells["range"] == within].max() < counts.max():
            part = f" at {within}"
        tests.append(sample.tested(own, values[:, own.index], part))
    return pd.concat(tests).sort_index()


def _without_filtered(
    sample: Sample, rows: pd.DataFrame, values: Floats, few: list[str]
) -> list[str]:
    """A note for each row: the effect without the few subjects whose records are filtered."""
    others = _tested(sample, rows, sample.without(few, values))
    text = f"without {listing(few, 3)}, whose records are filtered, it is"
    return [
        note or f"{text} {with_interval(other.difference, other.low, other.high)}"
        for note, other in zip(rows.note, others.itertuples(), strict=True)
    ]


def _with_adjusted(
    sample: Sample, rows: pd.DataFrame, values: Floats, control: Pool, band: str
) -> pd.DataFrame:
    """Each region is adjusted for its own control, and takes on the control's warning."""
    cells, controls = sample.values(control)
    cells = cells[cells["range"] == band]
    columns = dict(zip(cells.channel, cells.index, strict=True))
    adjusted = np.full((len(rows), len(_ADJUSTED)), np.nan)
    for row in rows[rows.p_corrected.notna() & rows.region.isin(columns)].itertuples():
        adjusted[row.Index] = sample.adjusted(
            values[:, row.Index], controls[:, columns[row.region]]
        )
    doubt = joined(*cells.warning)
    warnings = with_reason(rows.warning.tolist(), doubt, np.isfinite(adjusted[:, 0]))
    return rows.assign(**dict(zip(_ADJUSTED, adjusted.T, strict=True)), warning=warnings)


def _with_confounds(
    sample: Sample,
    rows: pd.DataFrame,
    measure: Measure,
    regions: Regions,
    confounds: Sequence[Confound],
) -> list[str]:
    """A factor that can move one of a region's channels can move its mean."""
    channels = rows.assign(channel=[list(regions[name]) for name in rows.region]).explode("channel")
    warnings = rows.warning.tolist()
    for confound in confounds:
        if confound.reach:
            moved = confound.reach.covers(channels, measure).groupby(level=0).any()
            # Only within a subject are the means of the same channels.
            moved |= confound.factor == "channel set" and sample.predictor is not None
            warnings = with_reason(warnings, confound.warning, moved)
    return warnings


def _subject_rows(sample: Sample, rows: pd.DataFrame, sides: Mapping[str, Floats]) -> pd.DataFrame:
    head = rows.loc[rows.region == HEAD, ["contrast", "measure", "reference", "range"]]
    scores = sample.predictor if sample.contrast.score else np.nan
    people = pd.DataFrame({"subject": sample.subjects, "score": scores})
    cells = head.merge(people, how="cross")
    parts = (cells.assign(side=n, value=side[:, head.index].T.ravel()) for n, side in sides.items())
    return pd.concat(parts).dropna(subset="value")
