"""F²xy(n) over boxes of n points that tile each stretch from its start."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from eegfluct.kernels.arrays import (
    Floats,
    Ints,
    box_counts,
    box_starts,
    polynomial_basis,
    slices,
    without_trend,
)
from eegfluct.kernels.dfa import lines

CACHED_VALUES = 640_000  # A block this size stays in the processor's cache.
RUN_VALUES = 100_000  # One this size stays in its quicker level, through every pass.
# Up to these lengths, projecting on what the fit leaves is quicker than subtracting the fit.
SHORT_BOX = 5
SHORT_CANCELLING_BOX = 22
MOST_CANCELLATION = 1e7  # loses seven of a difference's sixteen digits
BLOCKS = 10  # of time, for the jackknife


def disjoint_covariance(signals: Floats, scales: Ints, order: int, lengths: Ints) -> Floats:
    """F²xy for every pair, shaped (scales, channels, channels)."""
    channels = len(signals)
    profile = _profile(signals, order, lengths)
    total = np.zeros((len(scales), channels, channels))
    for index, n in enumerate(scales.tolist()):
        boxes = _tiles(profile, n, _starts(lengths, n, False))
        step = max(1, max(CACHED_VALUES // 16 // channels, 1024) // n)
        for first in range(0, boxes.shape[1], step):
            residuals = _residuals(boxes[:, first : first + step], order).reshape(channels, -1)
            total[index] += residuals @ residuals.T
    return total / (box_counts(lengths, scales) * scales)[:, None, None]


def disjoint_variance(signals: Floats, scales: Ints, order: int, lengths: Ints) -> Floats:
    """F²xx alone, shaped (scales, channels)."""
    sums, counts = block_sums(signals, scales, order, lengths)
    return sums.sum(axis=0) / (counts.sum(axis=0) * scales)[:, None]


def block_sums(signals: Floats, scales: Ints, order: int, lengths: Ints) -> tuple[Floats, Ints]:
    """Squared residuals in each tenth of the boxes (blocks, scales, channels), and the counts."""
    counts = box_counts(lengths, scales)[:, None]
    # Many boxes are cut into equal blocks, the last taking the rest. Few go by their centres.
    tenths = np.arange(BLOCKS + 1)
    by_centres = np.ceil(tenths * counts / BLOCKS - 0.5)
    edges = np.where(counts >= BLOCKS**2, tenths * (counts // BLOCKS), by_centres).astype(np.int64)
    edges[:, -1:] = counts
    sums = np.zeros((len(scales), len(signals), BLOCKS))
    is_done = np.zeros(sums.shape[:2], dtype=bool)
    if order == 1 and len(some := _for_running_sums(signals, scales, lengths)):
        sums[some], is_done[some] = lines.line_squares(signals, lengths, scales[some], edges[some])
    left, rows = np.flatnonzero(~is_done.all(axis=1)), np.flatnonzero(~is_done.all(axis=0))
    if len(left):
        chosen = signals if len(rows) == len(signals) else signals[rows]  # A night is not copied.
        sums[np.ix_(left, rows)] = _box_by_box(chosen, scales[left], order, lengths, edges[left])
    return np.moveaxis(sums, 2, 0), np.diff(edges).T


def _for_running_sums(signals: Floats, scales: Ints, lengths: Ints) -> Ints:
    """The scales for which they are quicker, and likely to be exact in most channels."""
    if signals.shape[1] not in lines.SAMPLES:
        return scales[:0]
    shortest = np.median(_cancelling_below(_profile(signals[::16], 1, lengths)))
    some = np.flatnonzero((scales >= shortest) & (scales <= min(lines.LONGEST_BOX, lengths.max())))
    return some if len(some) >= lines.FEWEST_SCALES else scales[:0]


def _box_by_box(signals: Floats, scales: Ints, order: int, lengths: Ints, edges: Ints) -> Floats:
    """The squared residuals between `edges`, shaped (scales, channels, blocks)."""
    sums = np.zeros((len(scales), len(signals), BLOCKS))
    for rows, index, tiles, cancels in _each_scale(signals, scales, order, lengths, (False,)):
        if tiles.shape[1] < BLOCKS**2:
            box = np.arange(tiles.shape[1])[:, None]
            members = (box >= edges[index, :-1]) & (box < edges[index, 1:])
            sums[index, rows] = _squares(tiles, order, 1, cancels) @ members
            continue
        size = edges[index, 1]
        sums[index, rows] = _squares(tiles[:, : BLOCKS * size], order, size, cancels)
        rest = tiles[:, BLOCKS * size :]
        if rest.size:
            residuals = _residuals(rest, order).reshape(len(rest), -1)
            sums[index, rows, -1] += np.vecdot(residuals, residuals)
    return sums


def box_variances(
    signals: Floats, scales: Ints, order: int, lengths: Ints
) -> Iterator[tuple[slice, int, Floats]]:
    """Some channels, a scale's index, and each box's mean squared residual (channels, boxes).

    Each scale comes twice in a row: with boxes from the start of each stretch, then from its end.
    """
    for rows, index, boxes, cancels in _each_scale(signals, scales, order, lengths, (False, True)):
        yield rows, index, _squares(boxes, order, 1, cancels) / boxes.shape[2]


def _each_scale(
    signals: Floats, scales: Ints, order: int, lengths: Ints, ends: tuple[bool, ...]
) -> Iterator[tuple[slice, int, Floats, bool]]:
    """Some channels, a scale's index, its boxes, and whether their squares are bound to cancel."""
    group = max(1, CACHED_VALUES // signals.shape[1])
    starts = [[_starts(lengths, n, from_end) for from_end in ends] for n in scales.tolist()]
    for rows in slices(len(signals), group):
        profile = _profile(signals[rows], order, lengths)
        shortest = _cancelling_below(profile).max()
        for index, n in enumerate(scales.tolist()):
            for where in starts[index]:
                yield rows, index, _tiles(profile, n, where), bool(n < shortest)


def _cancelling_below(profile: Floats) -> Floats:
    """The scale under which each channel's squares are bound to cancel.

    It is a guess, from the F² of white noise with the same short steps, and only saves time.
    """
    white = np.mean(np.diff(profile[:, :1024], 2) ** 2, axis=1) / 30
    excess = _energy(profile) / profile.shape[1] / MOST_CANCELLATION
    ratio: Floats = np.divide(excess, white, out=np.zeros_like(white), where=white > 1e-200)
    return ratio ** (1 / 1.3)


def _squares(boxes: Floats, order: int, size: int, cancels: bool) -> Floats:
    """The squared residuals of every `size` boxes in a row, shaped (channels, boxes / size)."""
    channels, count, n = boxes.shape
    if size > 2 * (at_once := max(1, RUN_VALUES // (channels * n))):  # as in a tenth of a night
        runs = boxes.reshape(channels, -1, size, n).swapaxes(0, 1)
        return np.hstack([_squares_in_parts(run, order, at_once, cancels) for run in runs])
    step = size * max(1, CACHED_VALUES // (channels * size * n))
    if count > 2 * step:  # The passes below then find a long record's boxes in the cache.
        parts = (boxes[:, some] for some in slices(count, step))
        return np.hstack([_squares(part, order, size, cancels) for part in parts])
    flat = (channels, count // size, -1)
    if n <= (SHORT_CANCELLING_BOX if cancels else SHORT_BOX):
        return _energy((boxes @ _complement(n, order)).reshape(flat))
    if cancels:
        return _energy(_residuals(boxes, order).reshape(flat))
    total = _energy(boxes.reshape(flat))
    # One polynomial at a time, since BLAS would copy the boxes to multiply them with a matrix.
    squares = total - sum(_energy((boxes @ row).reshape(flat)) for row in _rows(n, order))
    inexact = total > MOST_CANCELLATION * squares
    if inexact.any():
        residuals = _residuals(boxes.reshape(channels, count // size, size, n)[inexact], order)
        squares[inexact] = _energy(residuals.reshape(len(residuals), -1))
    return squares


def _squares_in_parts(boxes: Floats, order: int, at_once: int, cancels: bool) -> Floats:
    """The squared residuals of all the boxes, shaped (channels, 1)."""
    parts = (boxes[:, some] for some in slices(boxes.shape[1], at_once))
    return np.sum([_squares(part, order, part.shape[1], cancels) for part in parts], axis=0)


def _energy(values: Floats) -> Floats:
    """The sum of squares along the last axis. A dot product is slow to start."""
    terms = values.shape[-1]
    return np.vecdot(values, values) if terms > 20 else (values * values) @ np.ones(terms)


def _profile(signals: Floats, order: int, lengths: Ints) -> Floats:
    # Each box's fit removes this trend anyway; taking it out first keeps the profile small.
    profile = np.ascontiguousarray(without_trend(signals, order - 1, lengths))
    return np.cumsum(profile, axis=1, out=profile)


def _starts(lengths: Ints, n: int, from_end: bool) -> Ints | slice:
    """Where the boxes begin. A single stretch gets a slice, since its boxes need no copy."""
    if len(lengths) > 1:
        return box_starts(lengths, n, from_end)
    rest = int(lengths[0]) % n
    return slice(rest, None) if from_end else slice(int(lengths[0]) - rest)


def _tiles(profile: Floats, n: int, starts: Ints | slice) -> Floats:
    """The profile cut into boxes, shaped (channels, boxes, n)."""
    if isinstance(starts, slice):
        return profile[:, starts].reshape(len(profile), -1, n)
    # Taken as single items of n values, short boxes are copied several times faster.
    shape = (profile.size - n + 1,)
    item = np.dtype((np.void, 8 * n))
    every = np.ndarray(shape, item, profile, strides=(8,))
    rows = np.arange(len(profile))[:, None] * profile.shape[1]
    return every[rows + starts].view(np.float64).reshape(len(profile), -1, n)


def _residuals(boxes: Floats, order: int) -> Floats:
    n = boxes.shape[-1]
    trend = (boxes @ _basis(n, order)) @ _rows(n, order)
    return np.subtract(boxes, trend, out=trend)


_rows = lru_cache(maxsize=128)(polynomial_basis)


@lru_cache(maxsize=128)
def _basis(n: int, order: int) -> Floats:
    """Polynomials as columns, laid out as BLAS multiplies fastest."""
    basis = _rows(n, order).T
    return np.ascontiguousarray(basis) if n < 200 else basis


@lru_cache(maxsize=64)
def _complement(n: int, order: int) -> Floats:
    """Orthonormal columns that span what a fit leaves."""
    return np.ascontiguousarray(np.linalg.qr(_basis(n, order), "complete")[0][:, order + 1 :])
