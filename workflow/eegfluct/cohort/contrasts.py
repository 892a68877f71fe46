"""contrasts.csv: one test for each contrast and measure, corrected over that measure's cells."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from eegfluct.cohort.confounds import Confound
from eegfluct.cohort.pool import Pool, mean_and_count
from eegfluct.cohort.sample import Sample
from eegfluct.kernels.arrays import Floats
from eegfluct.remarks import with_reason
from eegfluct.store.measures import Measure


def contrast_rows(
    sample: Sample, measure: Measure, pool: Pool, confounds: Sequence[Confound]
) -> pd.DataFrame:
    rows, values = sample.values(pool)
    if not rows.note.iloc[0]:
        rows = sample.tested(rows, values)
    has_values = np.isfinite(values).any(axis=0)
    if not has_values.any():
        return without_result(rows).assign(measure=measure.name)
    rows = with_means(rows, sample.sides(pool, values))[has_values]
    warnings = rows.warning.tolist()
    for confound in confounds:  # Each is named on the cells that it can move.
        if confound.reach:
            warnings = with_reason(warnings, confound.warning, confound.reach.covers(rows, measure))
    return rows.assign(measure=measure.name, warning=warnings)


def with_means(rows: pd.DataFrame, sides: Mapping[str, Floats]) -> pd.DataFrame:
    """A score has one side, and so no means."""
    if len(sides) < 2:
        return rows
    first, second = (mean_and_count(side)[0] for side in sides.values())
    return rows.assign(first=first, second=second)


def without_result(rows: pd.DataFrame) -> pd.DataFrame:
    """One row, to hold the reason why there is none."""
    return rows[:1].assign(reference="", channel="", seconds=np.nan, range="")
