"""The sliding sums of short scales, from the pooled spectra of a stretch's overlapping pieces.

With many channels, the cost lies in weighting every pair at every bin, and pieces have few bins.
"""

from collections.abc import Sequence

import numpy as np

from eegfluct.kernels.arrays import Floats, Ints, slices
from eegfluct.kernels.dfa.box_response import weight_blocks
from eegfluct.kernels.dfa.cross_spectra import Spectra
from eegfluct.kernels.dfa.steps import Steps

STRIDE = 6  # from one piece to the next, in overlaps
HELD_VALUES = 24_000_000  # complex ones: 384 MB
# The products of so many stay in the processor's cache, and few lie under the diagonal.
BINS_AT_ONCE = 32
ROWS_AT_ONCE = 16
FEWEST_PIECES = 50  # at once, since each batch costs a pass over all pairs and bins


def piece_sums(stretches: Sequence[Steps], scales: Ints, order: int, overlap: int) -> Floats:
    """The sum over every position of the box, for scales up to `overlap`, as upper triangles.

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
    return sums


def _pooled(
    spans: list[tuple[Steps, slice]], shape: tuple[int, int], scales: Ints, order: int
) -> Floats:
    """The sum on each span, extended by zeros to `shape`, as an upper triangle for each scale."""
    channels, length = shape
    total = np.zeros((len(scales), channels, channels))
    weights = np.vstack(list(weight_blocks(length, tuple(scales.tolist()), order)))
    padded = np.empty(shape)  # NumPy's own padding makes its FFT slower.
    for some in slices(len(spans), max(FEWEST_PIECES, HELD_VALUES // padded.size)):
        spectra = np.empty((channels, len(spans[some]), len(weights) + 1), dtype=np.complex128)
        for (steps, span), out in zip(spans[some], spectra.swapaxes(0, 1), strict=True):
            np.fft.rfft(steps.write(padded, span=span), out=out)
        add_products(total, spectra[..., 1:], weights)
        del spectra, out  # or two batches would be in memory at once
    return total


def add_products(total: Floats, spectra: Spectra, weights: Floats) -> None:
    """Add the weighted cross-spectra, in strips of rows that begin at the diagonal."""
    strips = [total[:, rows, rows.start :] for rows in slices(len(spectra), ROWS_AT_ONCE)]
    sums = [np.zeros((len(strip), strip[0].size)) for strip in strips]  # without a strip's gaps
    for bins in slices(len(weights), BINS_AT_ONCE):
        parts = spectra[..., bins].transpose(2, 0, 1).copy().view(np.float64)
        columns = parts.mT.copy()  # With AVX-512, BLAS then takes half the time.
        for rows, own in zip(slices(len(spectra), ROWS_AT_ONCE), sums, strict=True):
            products = parts[:, rows] @ columns[..., rows.start :]
            own += weights[bins].T @ products.reshape(len(parts), -1)
    for strip, own in zip(strips, sums, strict=True):
        strip += own.reshape(strip.shape)
