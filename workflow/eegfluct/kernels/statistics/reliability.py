"""ICC(2,1) of Shrout & Fleiss (1979): how far repeats of a measure agree, across subjects."""

from typing import NamedTuple

import numpy as np

from eegfluct.kernels.arrays import Floats, Ints


class Agreement(NamedTuple):
    """One value for each cell. NaN where there are under two subjects, or nothing varies."""

    icc: Floats
    low: Floats  # of the 95 % interval
    high: Floats
    subjects: Ints


class RepeatSums:
    """The sums of a two-way analysis of variance, to which subjects are added one at a time."""

    def __init__(self, repeats: int, cells: int) -> None:
        self._subjects = np.zeros(cells, dtype=np.int64)
        self._by_repeat = np.zeros((repeats, cells))
        self._squares = np.zeros(cells)
        self._squared_means = np.zeros(cells)

    def add(self, values: Floats) -> None:
        """`values` is shaped (repeats, cells). A cell counts only if every repeat has it."""
        is_whole = np.isfinite(values).all(axis=0)
        values = np.where(is_whole, values, 0)
        self._subjects += is_whole
        self._by_repeat += values
        self._squares += (values**2).sum(axis=0)
        self._squared_means += values.mean(axis=0) ** 2

    def agreement(self) -> Agreement:
        """The interval is Shrout and Fleiss's, with Satterthwaite's degrees of freedom."""
        from scipy.special import fdtri  # The planner imports this module, and should not wait.

        k = len(self._by_repeat)
        n = np.where(self._subjects > 1, self._subjects, np.nan)
        of_mean = self._by_repeat.sum(axis=0) ** 2 / (n * k)
        of_subjects = k * self._squared_means - of_mean
        of_repeats = (self._by_repeat**2).sum(axis=0) / n - of_mean
        rest = np.maximum(self._squares - of_mean - of_subjects - of_repeats, 0)
        between = of_subjects / (n - 1)
        drift = of_repeats / (k - 1)
        error = rest / (n - 1) / (k - 1)
        with np.errstate(divide="ignore", invalid="ignore"):
            icc = (between - error) / (between + (k - 1) * error + k * (drift - error) / n)
            drift_term = k * icc * drift
            error_term = (n * (1 + (k - 1) * icc) - k * icc) * error
            freedom = (k - 1) * (n - 1) * (drift_term + error_term) ** 2
            freedom /= (n - 1) * drift_term**2 + error_term**2
            # With next to no freedom it overflows, sooner in some versions of SciPy than in others.
            below = np.minimum(fdtri(n - 1, freedom, 0.975), 1e100)
            above = fdtri(freedom, n - 1, 0.975)
            noise = k * drift + (k * n - k - n) * error
            low = n * (between - below * error) / (below * noise + n * between)
            high = n * (above * between - error) / (noise + n * above * between)
        return Agreement(icc, low, high, self._subjects)
