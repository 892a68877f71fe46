"""The sliding sums of every pair of many channels, in a few stretches of some length.

The short scales come from pieces. A long box's fit takes next to nothing of all but the slowest
waves, so what it takes of the others needs few digits. docs/methods.md has the bounds.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eegfluct.kernels.arrays import Floats, Ints, fft_length, slices
from eegfluct.kernels.dfa.box_response import (
    BLOCK,
    TOLERANCE,
    fit_factors,
    most_fitted,
    rests,
    weight_blocks,
)
from eegfluct.kernels.dfa.overhang import overhang
from eegfluct.kernels.dfa.pieces import piece_sums
from eegfluct.kernels.dfa.steps import Steps

SHORT = 384  # the longest scale that comes from pieces
SMALL_SHARE = 0.004  # of F²; single precision then moves a pure tone's ρ by only 3e-9
BINS = BLOCK // 2  # A scale treats so many in a row alike.
ROWS_AT_ONCE = 4  # Their spectra stay in the processor's cache.
Parts = NDArray[np.floating[Any]]  # of spectra: each bin's real and imaginary one, side by side


def dense_sums(stretches: Sequence[Steps], scales: Ints, order: int) -> Floats:
    """The sum over the boxes of stretches longer than SHORT, as upper triangles."""
    channels = stretches[0].channels
    total = np.zeros((len(scales), channels, channels))
    if short := np.searchsorted(scales, SHORT, side="right"):
        total[:short] = piece_sums(stretches, scales[:short], order, SHORT)
    for steps in stretches:
        count = np.searchsorted(scales, steps.count, side="right")
        hanging = overhang(steps.ends, (channels, 2), scales[:count], order, pairs=True)
        total[:count] -= hanging
        if count > short:
            total[short:count] += _long_sums(steps, scales[short:count], order, hanging[short:])
    return total


def _long_sums(steps: Steps, scales: Ints, order: int, hanging: Floats) -> Floats:
    """The sum over every position of the box, within the tolerance once `hanging` is taken off.

    A scale has its own weights at the slowest bins. From where its fit takes little, it has the
    weight of an unfitted box, less what the fit takes. From where that is tiny, less its mean.
    """
    length = fft_length(steps.count + int(scales[-1]) - 1)
    factors = fit_factors(np.arange(1, length // 2 + 1), length)
    unfitted = np.sqrt(factors / (2 * length))
    unfitted[-1] /= 2  # The Nyquist bin has no mirror image.
    double, single, sizes = _weighted_spectra(steps, unfitted, factors)
    most = most_fitted(scales, order)
    tables = weight_blocks(length, tuple(scales.tolist()), order)
    spans = list(slices(length, 2 * BINS))
    powers = np.array([np.vecdot(single[:, own], single[:, own]) for own in spans]) * sizes**2
    blocks = zip(
        slices(len(factors), BINS),
        spans,
        (table[some] for table in tables for some in slices(len(table), BINS)),
        rests(powers),
        strict=True,
    )
    total, taken = np.zeros_like(hanging), np.zeros_like(hanging)
    small_from, tiny_from = np.zeros((2, len(scales)), dtype=np.int64)
    for bins, parts, weights, rest in blocks:
        own = np.diagonal(total, axis1=1, axis2=2) - np.diagonal(hanging, axis1=1, axis2=2)
        is_large = (most[:, None] * rest > SMALL_SHARE * own).any(axis=1)
        matters = (most[:, None] / 2 * rest > TOLERANCE * own).any(axis=1) | is_large
        if not matters.any():
            break
        small_from[is_large] = tiny_from[matters] = parts.stop
        for row in np.flatnonzero(is_large):
            total[row] += _products(double[:, parts], weights[:, row] / unfitted[bins])
        for row in np.flatnonzero(matters & ~is_large):
            fit = np.abs(unfitted[bins] - weights[:, row])
            taken[row] += _products(single[:, parts], fit / factors[bins])
    total += _products_from(double, small_from)
    taken += _products_from(single, tiny_from) * most[:, None, None] / 2
    return total - taken * np.outer(sizes, sizes)


def _weighted_spectra(
    steps: Steps, unfitted: Floats, factors: Floats
) -> tuple[Parts, Parts, Floats]:
    """The spectra times the root of `unfitted`, and in single precision times that of `factors`.

    The latter are in units of each channel's size, in which any signal fits. The sizes come last.
    """
    length = 2 * len(factors)
    double = np.empty((steps.channels, length))
    single = np.empty((steps.channels, length), dtype=np.float32)
    sizes = np.empty(steps.channels)
    padded = np.empty((ROWS_AT_ONCE, length))
    of_unfitted, of_factors = np.sqrt([unfitted, factors]).repeat(2, axis=1)
    for rows in slices(steps.channels, ROWS_AT_ONCE):
        own = steps.write(padded[: len(sizes[rows])], rows)
        sizes[rows] = np.sqrt(np.vecdot(own, own) + np.finfo(float).tiny)
        parts = np.fft.rfft(own)[:, 1:].view(np.float64)
        np.multiply(parts, of_unfitted, out=double[rows])
        parts *= of_factors
        np.multiply(parts, 1 / sizes[rows, None], out=single[rows])
    return double, single, sizes


def _products(parts: Parts, weights: Floats) -> Parts:
    """The weighted sum of the cross-spectra."""
    scaled = parts * np.sqrt(weights).astype(parts.dtype).repeat(2)
    return scaled @ scaled.T


def _products_from(parts: Parts, firsts: Ints) -> Floats:
    """The plain sum of the cross-spectra from each of these parts on."""
    result = np.zeros((len(firsts), len(parts), len(parts)))
    running = np.zeros_like(result[0])
    for first in np.unique(firsts)[::-1].tolist():
        parts, last = parts[:, :first], parts[:, first:]
        running += last @ last.T
        result[firsts == first] = running
    return result
