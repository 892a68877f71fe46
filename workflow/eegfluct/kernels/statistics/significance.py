"""What the paired test and the test between groups share."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eegfluct.kernels.arrays import Floats, Ints

LEVEL = 0.05
DRAWS_AT_ONCE = 128
TIE = 1 - 1e-6  # It keeps ties, the data as they are among them, from being lost to rounding.


class Test(NamedTuple):
    subjects: Ints
    difference: Floats
    effect_size: Floats
    low: Floats  # of an interval that holds for all cells together
    high: Floats
    p_corrected: Floats
    p_cautious: Floats  # the largest p of the tests that were made


def batches(draws: np.ndarray) -> list[np.ndarray]:
    return np.split(draws, range(DRAWS_AT_ONCE, len(draws), DRAWS_AT_ONCE))


def cells_by_presence(values: Floats) -> Iterator[tuple[NDArray[np.bool_], Ints]]:
    """Each set of subjects that some cells have, and those cells."""
    patterns, pattern_of = np.unique(np.isfinite(values), axis=1, return_inverse=True)
    for index, has in enumerate(patterns.T):
        yield has, np.flatnonzero(pattern_of.ravel() == index)


def corrected_p(observed: Floats, largest: Floats) -> Floats:
    """The share of draws whose largest |t| reaches each observed one; NaN stays NaN."""
    p = 1 - np.searchsorted(np.sort(largest), observed * TIE) / len(largest)
    return np.where(np.isnan(observed), np.nan, p)


def critical_t(largest: Floats) -> float:
    """The |t| beyond which `corrected_p` is under `LEVEL`."""
    return float(np.quantile(largest, 1 - LEVEL, method="higher")) / TIE
