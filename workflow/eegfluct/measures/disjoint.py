"""F²xy(n) over floor(N/n) boxes of n points."""

import numpy as np

from eegfluct.measures.arrays import Floats, Ints, polynomial_basis, without_trend

CACHED_VALUES = 40_000  # A block this size and its residuals stay in the processor's cache.


def disjoint_covariance(signals: Floats, scales: Ints, order: int) -> Floats:
    """F²xy for every pair, shaped (scales, channels, channels)."""
    channels, samples = signals.shape
    profile = _profile(signals, order)
    total = np.zeros((len(scales), channels, channels))
    for index, n in enumerate(scales.tolist()):
        basis = polynomial_basis(n, order)
        for span in _spans(samples, n, max(CACHED_VALUES // channels, 1024)):
            residuals = _residuals(profile[:, span], basis)
            total[index] += residuals @ residuals.T
    return total / (samples // scales * scales)[:, None, None]


def disjoint_variance(signals: Floats, scales: Ints, order: int) -> Floats:
    """F²xx alone, shaped (scales, channels)."""
    channels, samples = signals.shape
    total = np.zeros((len(scales), channels))
    bases = [polynomial_basis(n, order) for n in scales.tolist()]
    group = max(1, CACHED_VALUES // samples)
    for first in range(0, channels, group):
        rows = slice(first, first + group)
        profile = _profile(signals[rows], order)
        for index, basis in enumerate(bases):
            for span in _spans(samples, basis.shape[1], CACHED_VALUES):
                residuals = _residuals(profile[:, span], basis)
                total[index, rows] += np.vecdot(residuals, residuals)
    return total / (samples // scales * scales)[:, None]


def _profile(signals: Floats, order: int) -> Floats:
    # Each box's fit removes this trend anyway; taking it out first keeps the profile small.
    profile = without_trend(signals, order - 1)
    return np.cumsum(profile, axis=1, out=profile)


def _spans(samples: int, n: int, width: int) -> list[slice]:
    """Cut the boxed samples into stretches of whole boxes, about `width` samples each."""
    boxed, step = samples // n * n, max(1, width // n) * n
    return [slice(start, min(start + step, boxed)) for start in range(0, boxed, step)]


def _residuals(profile: Floats, basis: Floats) -> Floats:
    boxes = profile.reshape(len(profile), -1, basis.shape[1])
    trend = (boxes @ basis.T) @ basis
    residuals: Floats = np.subtract(boxes, trend, out=trend)
    return residuals.reshape(len(profile), -1)
