"""How much of each frequency survives the detrending of one box.

A unit sinusoid of angular frequency 2h, seen through m points, has amplitude t(r) on the
orthonormal polynomial of degree r, and the t(r)² add up to 1. With
b(r) = sqrt((m² - r²) / (4r² - 1)):

    t(0) = sin(mh) / (m sin h)
    b(1) t(1) = t(0) cot h - cos(mh) / sin h
    b(r+1) t(r+1) = t(r) cot h - b(r) t(r-1)

The fit removes the degrees up to its order. The rest is the residual.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from eegfluct.kernels.arrays import Floats, Ints

BLOCK = 768  # frequencies handled at a time, so that long records need no large table
LARGEST_KEPT_TABLE = 2_000_000
SLOW = 2.0  # Below this mh the fit removes nearly everything, and 1 - Σt² would cancel.
TAIL_TERMS = 10  # enough for double precision below SLOW
TOLERANCE = 4e-9  # of each channel's F², and so half of what ρ can be off by


def weight_blocks(length: int, scales: tuple[int, ...], order: int) -> Iterable[Floats]:
    """Weights of the bins 1 … length/2 of a real FFT, in blocks shaped (BLOCK, scales).

    The weighted sum of a cross-spectrum is the mean residual product per point of a box,
    summed over every position of the box on the zero-extended signal.
    """
    size = len(scales) * length // 2
    if size <= LARGEST_KEPT_TABLE // 32:
        return _small_tables(length, scales, order)
    if size <= LARGEST_KEPT_TABLE:
        return _large_tables(length, scales, order)
    return _blocks(length, scales, order)


def most_fitted(scales: Ints, order: int) -> Floats:
    """A fit takes at most this, times the `fit_factors` of a bin, from the bin's weight."""
    return ((order + 1) / (scales + 1)) ** 2


def fit_factors(bins: Ints, length: int) -> Floats:
    return np.sin(np.pi * bins / length) ** -4 / (2 * length)


def rests(powers: Floats) -> Floats:
    """From each block's power, that from each block on. Both are shaped (blocks, channels)."""
    return np.cumsum(powers[::-1], axis=0)[::-1]


def _table(length: int, scales: tuple[int, ...], order: int) -> tuple[Floats, ...]:
    return tuple(_blocks(length, scales, order))


_large_tables = lru_cache(maxsize=4)(_table)
_small_tables = lru_cache(maxsize=64)(_table)


def _blocks(length: int, scales: tuple[int, ...], order: int) -> Iterator[Floats]:
    weights = Weights(length, np.array(scales), order)
    return (weights.block(first, len(scales)) for first in range(1, length // 2 + 1, BLOCK))


class Weights:
    """The weights of every `stride`th bin of a real FFT of this length."""

    def __init__(self, length: int, scales: Ints, order: int, stride: int = 1) -> None:
        self._length = length
        self._order = order
        self._points = points = scales[:, None] + 1
        ranks = np.arange(1, order + TAIL_TERMS + 1)[:, None, None]
        self._couplings = np.sqrt(np.maximum(points**2.0 - ranks**2, 0) / (4 * ranks**2 - 1))
        self._offsets = stride * np.arange(min(BLOCK, length // 2))
        self._within_block = self._turns(points * self._offsets)

    def block(self, first: int, count: int, with_unfitted: bool = False) -> Floats:
        """Up to BLOCK bins from the `first`, for `count` scales, shaped (bins, scales).

        `with_unfitted` adds a column for a box from which the fit takes nothing, unless all
        scales have their own.
        """
        bins = first + self._offsets[first + self._offsets <= self._length // 2]
        h = np.pi / self._length * bins
        points, couplings = self._points[:count], self._couplings[:, :count]
        turn = self._turns(points * first) * self._within_block[:count, : len(h)]
        cosecant = 1 / np.sin(h)
        cotangent = 1 / np.tan(h)
        constant = turn.imag * cosecant / points
        lower, upper = constant, (constant * cotangent - turn.real * cosecant) / couplings[0]
        share = 1 - lower**2 - upper**2
        for rank in range(1, self._order):
            following = (upper * cotangent - couplings[rank - 1] * lower) / couplings[rank]
            lower, upper = upper, following
            share -= upper**2
        rows, columns = np.nonzero(points[points[:, 0] * h[0] < SLOW] * h < SLOW)
        share[rows, columns] = _tail(
            constant[rows, columns], cotangent[columns], couplings[:, rows, 0], self._order
        )
        if with_unfitted and count < len(self._points):
            share = np.vstack([share, np.ones(len(h))])
        # 1 / (4 sin² h) turns a signal into its profile; 2 / length is Parseval's factor.
        share *= cosecant**2 / (2 * self._length)
        if bins[-1] == self._length // 2:
            share[:, -1] /= 2  # The Nyquist bin has no mirror image.
        return np.ascontiguousarray(share.T)  # the layout that BLAS multiplies fastest

    def _turns(self, angles: Ints) -> NDArray[np.complex128]:
        """Whole turns are dropped in integers, and angles are added rather than recomputed."""
        return np.exp(1j * np.pi / self._length * (angles % (2 * self._length)))


def _tail(constant: Floats, cotangent: Floats, couplings: Floats, order: int) -> Floats:
    """Σ t(r)² above `order`, by running the recurrence downwards, where it is stable."""
    coupled_ratio = np.zeros_like(constant)
    tail = np.zeros_like(constant)
    for rank in range(len(couplings), 0, -1):
        ratio = couplings[rank - 1] / (cotangent - coupled_ratio)  # t(rank) / t(rank - 1)
        if rank > order:
            tail = tail + 1
        tail = ratio**2 * tail
        coupled_ratio = couplings[rank - 1] * ratio
    return constant**2 * tail
