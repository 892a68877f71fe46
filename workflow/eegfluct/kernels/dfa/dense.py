"""The sliding sums of every pair of many channels, in one stretch of some length.

The short scales come from pieces. A longer scale is the last short one and a change. The fits take
next to nothing of all but the slowest waves, so there the change is small and needs few digits.
"""

import numpy as np

from eegfluct.kernels.arrays import Floats, Ints, fft_length, without_trend
from eegfluct.kernels.dfa.box_response import BLOCK, weight_blocks
from eegfluct.kernels.dfa.cross_spectra import as_matrices, weighted_sums
from eegfluct.kernels.dfa.overhang import overhang
from eegfluct.kernels.dfa.pieces import piece_sums

SHORT = 256  # the longest scale that comes from pieces
SMALL_CHANGE = 0.004  # of a weight; single precision then moves even a pure tone's ρ by only 2e-9


def dense_sums(stretch: Floats, scales: Ints, order: int) -> Floats:
    """The sum over the stretch's boxes, shaped (scales, channels, channels).

    The first scale must be a short one.
    """
    steps = without_trend(stretch[:, 1:], order - 1, np.array([stretch.shape[1] - 1]))
    short = scales[scales <= SHORT]
    total = piece_sums(lambda span: steps[:, span], steps.shape, short, order, SHORT)
    if len(short) < len(scales):
        longer = total[-1] + _changes(steps, scales[len(short) - 1 :], order)
        total = np.concatenate([total, longer])
    ends = np.stack([steps[:, : scales[-1]], steps[:, ::-1][:, : scales[-1]]], axis=-1)
    total -= overhang(lambda start, stop: ends[:, start:stop], (len(steps), 2), scales, order, True)
    return total


def _changes(steps: Floats, scales: Ints, order: int) -> Floats:
    """What each later scale's sum over every position of the box has more than the first's."""
    channels, count = steps.shape
    sizes = np.sqrt(np.vecdot(steps, steps))  # In these units, any signal fits single precision.
    sizes[sizes == 0] = 1
    padded = np.zeros((channels, fft_length(count + int(scales[-1]) - 1)))
    np.divide(steps, sizes[:, None], out=padded[:, :count])
    spectra = np.fft.rfft(padded)[:, None, 1:]
    allowed = SMALL_CHANGE * (1 - scales[1:] / count)  # The overhang takes the rest of the sum.
    sums = np.zeros((channels * (channels + 1) // 2, len(scales) - 1))
    for index, weights in enumerate(weight_blocks(padded.shape[1], tuple(scales.tolist()), order)):
        change = weights[:, 1:] - weights[:, :1]
        if (np.abs(change) < allowed * weights[:, :1]).all():
            change = change.astype(np.float32)
        sums += weighted_sums(spectra[..., index * BLOCK : (index + 1) * BLOCK], change, pairs=True)
    return as_matrices(sums, channels, pairs=True) * np.outer(sizes, sizes)
