"""An effect with other values held fixed, by least squares with HC3 errors."""

import numpy as np
from scipy.special import stdtrit

from eegfluct.kernels.arrays import Floats
from eegfluct.kernels.statistics.significance import LEVEL

FEWEST_SPARE = 3  # subjects beyond the number of terms; fewer show no scatter to go by


def adjusted_effect(values: Floats, predictor: Floats, others: Floats) -> Floats:
    """The coefficient of `predictor` beside the columns of `others`, and its 95 % t interval.

    Subjects with a NaN are left out. All three are NaN where the others leave nothing to tell.

    >>> power = np.arange(8.0)
    >>> adjusted_effect(2 + 3 * power, np.ones(8), power[:, None]).round(6)
    array([2., 2., 2.])
    """
    design = np.column_stack([predictor, others])
    has = np.isfinite(values) & np.isfinite(design).all(axis=1)
    design, values = design[has], values[has]
    if len(values) <= FEWEST_SPARE:
        return np.full(3, np.nan)
    units = np.maximum(np.abs(design).max(axis=0), 1e-100)
    design /= units
    rank = np.linalg.matrix_rank(design)
    spare = len(values) - rank
    if spare < FEWEST_SPARE or rank == np.linalg.matrix_rank(design[:, 1:]):
        return np.full(3, np.nan)
    solver = np.linalg.pinv(design)
    effect = solver[0] @ values
    freedom = 1 - np.einsum("st,ts->s", design, solver)
    # A subject who is alone in a category has no residual, and adds nothing.
    left_out_errors = (values - design @ solver @ values) / np.where(
        freedom > 1e-9, freedom, np.inf
    )
    margin = stdtrit(spare, 1 - LEVEL / 2) * np.linalg.norm(solver[0] * left_out_errors)
    return np.array([effect, effect - margin, effect + margin]) / units[0]
