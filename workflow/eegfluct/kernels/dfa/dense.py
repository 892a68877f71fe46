"""The sliding sums of every pair of many channels, in one stretch of some length.

The short scales come from pieces. A longer scale is the last short one and a change. The fits take
next to nothing of all but the slowest waves, so there the change is small and needs few digits.
docs/methods.md has the bounds.
"""

import numpy as np

from eegfluct.kernels.arrays import Floats, Ints, fft_length, without_trend
from eegfluct.kernels.dfa.box_response import (
    BLOCK,
    TOLERANCE,
    fit_factors,
    most_fitted,
    rests,
    weight_blocks,
)
from eegfluct.kernels.dfa.cross_spectra import as_matrices, diagonal_rows, weighted_sums
from eegfluct.kernels.dfa.overhang import overhang
from eegfluct.kernels.dfa.pieces import piece_sums

SHORT = 384  # the longest scale that comes from pieces
SMALL_CHANGE = 0.004  # of a weight; single precision then moves a pure tone's ρ by only 3e-9


def dense_sums(stretch: Floats, scales: Ints, order: int) -> Floats:
    """The sum over the stretch's boxes, shaped (scales, channels, channels).

    The first scale must be a short one.
    """
    steps = without_trend(stretch[:, 1:], order - 1, np.array([stretch.shape[1] - 1]))
    ends = np.stack([steps[:, : scales[-1]], steps[:, ::-1][:, : scales[-1]]], axis=-1)
    total = -overhang(lambda start, stop: ends[:, start:stop], (len(steps), 2), scales, order, True)
    count = int(np.searchsorted(scales, SHORT, side="right"))
    short = piece_sums(lambda span: steps[:, span], steps.shape, scales[:count], order, SHORT)
    total[:count] += short
    total[count:] += short[-1]
    if count < len(scales):
        own = np.diagonal(total[count:], axis1=1, axis2=2)
        total[count:] += _changes(steps, scales[count - 1 :], order, own)
    return total


def _changes(steps: Floats, scales: Ints, order: int, unchanged: Floats) -> Floats:
    """What each later scale's sum over every position of the box has more than the first's.

    `unchanged` is each channel's sum without that, shaped (later scales, channels).
    """
    channels, count = steps.shape
    length = fft_length(count + int(scales[-1]) - 1)
    sizes = np.sqrt(np.vecdot(steps, steps))  # In these units, any signal fits single precision.
    sizes[sizes == 0] = 1
    padded = np.zeros((channels, length))
    np.divide(steps, sizes[:, None], out=padded[:, :count])
    spectra = np.fft.rfft(padded)[:, 1:]
    factors = fit_factors(np.arange(1, length // 2 + 1), length)
    most = most_fitted(scales, order)
    small = SMALL_CHANGE * (1 - scales[1:] / count)  # The overhang takes the rest of the sum.
    sums = np.zeros((channels * (channels + 1) // 2, len(scales) - 1))
    tables = weight_blocks(length, tuple(scales.tolist()), order)
    for index, (weights, rest) in enumerate(zip(tables, rests(spectra, factors), strict=True)):
        first = index * BLOCK
        own = unchanged / sizes**2 + sums[diagonal_rows(channels, pairs=True)].T
        if (most[0] * rest <= TOLERANCE * own).all():
            # From here on, it is enough that a fit takes half of the most on average.
            shared = factors[first:, None].astype(np.float32)
            halves = (most[0] - most[1:]) / 2
            sums += weighted_sums(spectra[:, None, first:], shared, pairs=True) * halves
            break
        change = weights[:, 1:] - weights[:, :1]
        if (np.abs(change) < small * weights[:, :1]).all():
            change = change.astype(np.float32)
        sums += weighted_sums(spectra[:, None, first : first + BLOCK], change, pairs=True)
    return as_matrices(sums, channels, pairs=True) * np.outer(sizes, sizes)
