"""The sliding sums of short scales, from the pooled spectra of a stretch's overlapping pieces.

With many channels, the cost lies in weighting every pair at every bin, and pieces have few bins.
"""

from collections.abc import Sequence

import numpy as np

from eegfluct.kernels.arrays import Floats, Ints, slices
from eegfluct.kernels.dfa.box_response import weight_blocks
from eegfluct.kernels.dfa.cross_spectra import as_matrices
from eegfluct.kernels.dfa.steps import Steps

STRIDE = 4  # from one piece to the next, in overlaps
HELD_VALUES = 24_000_000  # complex ones: 384 MB
BINS_AT_ONCE = 16  # Their products stay in the processor's cache.
FEWEST_PIECES = 50  # at once, since each batch costs a pass over all pairs and bins


def piece_sums(stretches: Sequence[Steps], scales: Ints, order: int, overlap: int) -> Floats:
    """The sum over every position of the box, for scales up to `overlap`.

    Two samples of one box lie in one piece, or in two and also in their overlap.
    """
    starts = [
        (steps, start)
        for steps in stretches
        for start in range(0, max(steps.count - overlap, 1), STRIDE * overlap)
    ]
    pieces = [(steps, slice(start, start + (STRIDE + 1) * overlap)) for steps, start in starts]
    overlaps = [(steps, slice(start, start + overlap)) for steps, start in starts if start]
    channels = stretches[0].channels
    sums = _pooled(pieces, (channels, (STRIDE + 2) * overlap), scales, order)
    sums -= _pooled(overlaps, (channels, 2 * overlap), scales, order)
    return as_matrices(sums.T, channels, pairs=True)


def _pooled(
    spans: list[tuple[Steps, slice]], shape: tuple[int, int], scales: Ints, order: int
) -> Floats:
    """The sum on each span, extended by zeros to `shape`, as (scales, pairs)."""
    channels, length = shape
    pairs = np.ravel_multi_index(np.triu_indices(channels), (channels, channels))
    total = np.zeros((len(scales), len(pairs)))
    weights = np.vstack(list(weight_blocks(length, tuple(scales.tolist()), order)))
    padded = np.empty(shape)  # NumPy's own padding makes its FFT slower.
    for some in slices(len(spans), max(FEWEST_PIECES, HELD_VALUES // padded.size)):
        spectra = np.empty((channels, len(spans[some]), len(weights) + 1), dtype=np.complex128)
        for (steps, span), out in zip(spans[some], spectra.swapaxes(0, 1), strict=True):
            np.fft.rfft(steps.write(padded, span=span), out=out)
        for bins in slices(len(weights), BINS_AT_ONCE):
            parts = spectra[..., 1:][..., bins].transpose(2, 0, 1).copy().view(np.float64)
            products = (parts @ parts.mT).reshape(len(parts), -1)
            total += weights[bins].T @ products.take(pairs, axis=1, mode="clip")
        del spectra, out  # or two batches would be in memory at once
    return total
