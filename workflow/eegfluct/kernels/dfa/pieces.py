"""The sliding sums of short scales, from the pooled spectra of a stretch's overlapping pieces.

With many channels, the cost lies in weighting every pair at every bin, and pieces have few bins.
"""

from collections.abc import Callable

import numpy as np

from eegfluct.kernels.arrays import Floats, Ints, slices
from eegfluct.kernels.dfa.box_response import weight_blocks
from eegfluct.kernels.dfa.cross_spectra import as_matrices

HELD_VALUES = 24_000_000  # complex ones: 384 MB
BINS_AT_ONCE = 32  # Their products stay in the processor's cache.
FEWEST_PIECES = 50  # at once, since each batch costs a pass over all pairs and bins


def piece_sums(
    steps: Callable[[slice], Floats], shape: tuple[int, int], scales: Ints, order: int, overlap: int
) -> Floats:
    """The sum over every position of the box, for scales up to `overlap`.

    `shape` counts the channels and steps. Two samples of one box lie in one piece, or in two and
    also in their overlap.
    """
    channels, count = shape
    starts = range(0, max(count - overlap, 1), 6 * overlap)
    pieces = [slice(start, start + 7 * overlap) for start in starts]
    overlaps = [slice(start, start + overlap) for start in starts[1:]]
    sums = _pooled(steps, pieces, (channels, 8 * overlap), scales, order)
    sums -= _pooled(steps, overlaps, (channels, 2 * overlap), scales, order)
    return as_matrices(sums.T, channels, pairs=True)


def _pooled(
    steps: Callable[[slice], Floats],
    spans: list[slice],
    shape: tuple[int, int],
    scales: Ints,
    order: int,
) -> Floats:
    """The sum on each span, extended by zeros to `shape`, as (scales, pairs)."""
    channels, length = shape
    pairs = np.ravel_multi_index(np.triu_indices(channels), (channels, channels))
    total = np.zeros((len(scales), len(pairs)))
    weights = np.vstack(list(weight_blocks(length, tuple(scales.tolist()), order)))
    padded = np.empty(shape)  # NumPy's own padding makes its FFT slower.
    for some in slices(len(spans), max(FEWEST_PIECES, HELD_VALUES // padded.size)):
        spectra = np.empty((len(weights) + 1, channels, len(spans[some])), dtype=np.complex128)
        for part, out in zip(map(steps, spans[some]), spectra.T, strict=True):
            padded[:, : part.shape[1]], padded[:, part.shape[1] :] = part, 0
            np.fft.rfft(padded, out=out)
        for bins in slices(len(weights), BINS_AT_ONCE):
            parts = spectra[1:][bins].view(np.float64)
            products = (parts @ parts.mT).reshape(len(parts), -1)
            total += weights[bins].T @ products.take(pairs, axis=1, mode="clip")
        del spectra, out, parts  # or two batches would be in memory at once
    return total
