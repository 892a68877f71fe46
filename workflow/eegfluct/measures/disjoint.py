"""F²xy(n) over floor(N/n) boxes of n points."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from eegfluct.measures.arrays import Floats, Ints, polynomial_basis, without_trend

CACHED_VALUES = 80_000  # A block this size and its residuals stay in the processor's cache.
SHORT_BOX = 16  # Up to here, projecting on what the fit leaves is the quicker way.
MOST_CANCELLATION = 1e6  # loses six of a difference's sixteen digits
BLOCKS = 10  # of time, for the jackknife


def disjoint_covariance(signals: Floats, scales: Ints, order: int) -> Floats:
    """F²xy for every pair, shaped (scales, channels, channels)."""
    channels, samples = signals.shape
    profile = _profile(signals, order)
    total = np.zeros((len(scales), channels, channels))
    for index, n in enumerate(scales.tolist()):
        boxes, step = _tiles(profile, n), max(1, max(CACHED_VALUES // channels, 1024) // n)
        for first in range(0, boxes.shape[1], step):
            residuals = _residuals(boxes[:, first : first + step], order).reshape(channels, -1)
            total[index] += residuals @ residuals.T
    return total / (samples // scales * scales)[:, None, None]


def disjoint_variance(signals: Floats, scales: Ints, order: int) -> Floats:
    """F²xx alone, shaped (scales, channels)."""
    sums, boxes = block_sums(signals, scales, order)
    return sums.sum(axis=0) / (boxes.sum(axis=0) * scales)[:, None]


def block_sums(signals: Floats, scales: Ints, order: int) -> tuple[Floats, Ints]:
    """Squared residuals in each tenth of the boxes (blocks, scales, channels), and the counts."""
    counts = signals.shape[1] // scales
    edges = np.ceil(np.arange(BLOCKS + 1)[:, None] * counts / BLOCKS - 0.5).astype(np.int64)
    boxes = np.diff(edges, axis=0)
    filled = [np.flatnonzero(column) for column in boxes.T]
    firsts = [edges[blocks, index] for index, blocks in enumerate(filled)]
    sums = np.zeros((len(scales), len(signals), BLOCKS))
    for rows, index, squares in box_squares(signals, scales, order):
        sums[index][rows, filled[index]] = np.add.reduceat(squares, firsts[index], axis=1)
    return np.moveaxis(sums, 2, 0), boxes


def box_squares(signals: Floats, scales: Ints, order: int) -> Iterator[tuple[slice, int, Floats]]:
    """Some channels, a scale's index, and each box's sum of squared residuals (channels, boxes)."""
    group = max(1, CACHED_VALUES // signals.shape[1])
    for first in range(0, len(signals), group):
        rows = slice(first, first + group)
        profile = _profile(signals[rows], order)
        for index, n in enumerate(scales.tolist()):
            yield rows, index, _squares(_tiles(profile, n), order)


def _squares(boxes: Floats, order: int) -> Floats:
    n = boxes.shape[-1]
    if n <= SHORT_BOX:
        left = _complement(n, order) @ boxes.mT
        return np.einsum("cjb,cjb->cb", left, left)
    total, fitted = np.vecdot(boxes, boxes), _basis(n, order) @ boxes.mT
    squares = total - np.einsum("cjb,cjb->cb", fitted, fitted)
    if (inexact := total > MOST_CANCELLATION * squares).any():
        residuals = _residuals(boxes[inexact], order)
        squares[inexact] = np.vecdot(residuals, residuals)
    return squares


def _profile(signals: Floats, order: int) -> Floats:
    # Each box's fit removes this trend anyway; taking it out first keeps the profile small.
    profile = without_trend(signals, order - 1)
    return np.cumsum(profile, axis=1, out=profile)


def _tiles(profile: Floats, n: int) -> Floats:
    """Shaped (channels, boxes, n)."""
    return profile[:, : profile.shape[1] // n * n].reshape(len(profile), -1, n)


def _residuals(boxes: Floats, order: int) -> Floats:
    basis = _basis(boxes.shape[-1], order)
    trend = (boxes @ basis.T) @ basis
    return np.subtract(boxes, trend, out=trend)


_basis = lru_cache(maxsize=128)(polynomial_basis)


@lru_cache(maxsize=64)
def _complement(n: int, order: int) -> Floats:
    """Orthonormal rows that span what a fit leaves."""
    return np.ascontiguousarray(np.linalg.qr(_basis(n, order).T, "complete")[0].T[order + 1 :])
