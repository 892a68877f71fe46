"""Channels that have lost a dimension, as to an average reference or to ICA."""

import numpy as np

from eegfluct.measures.arrays import Floats

# In units of the variance of rounding, a twelfth of a step squared. Every electrode has noise of
# its own, so a real combination of channels is stronger than this. Rounding twice gives 2 or 3.
ROUNDING_LIMIT = 4


def lost_combination(stored: Floats, steps: Floats) -> list[int]:
    """The rows of a combination that holds nothing but rounding, or none.

    `stored` is shaped (rows, samples), and `steps` holds each row's step between stored values.
    """
    covariance = 12 * np.atleast_2d(np.cov(stored)) / np.outer(steps, steps)
    # A channel that is itself little more than rounding says nothing about the others.
    rows = np.flatnonzero(np.diag(covariance) > 100 * ROUNDING_LIMIT)
    if len(rows) < 2:
        return []
    variances, vectors = np.linalg.eigh(covariance[np.ix_(rows, rows)])
    share = np.linalg.norm(vectors[:, variances < ROUNDING_LIMIT], axis=1)
    return rows[share > 0.02 * share.max()].tolist()
