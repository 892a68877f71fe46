"""Weighted sums of the cross-spectra of every pair of channels, or of each channel's power.

The pairs are rows, in the order of `numpy.triu_indices`.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from eegfluct.kernels.arrays import Floats, Ints, pair_places

PAIRS_AT_ONCE = 256  # BLAS copies the weights for each product, so a few channels' pairs share one.
Spectra = NDArray[np.complex128]


def diagonal_rows(channels: int, pairs: bool) -> Ints:
    """The row of each channel with itself."""
    each = np.arange(channels)
    return each * channels - each * (each - 1) // 2 if pairs else each


def weighted_matrix(block: Spectra, weights: Floats) -> Floats:
    """With one weight for each bin, and none below zero, one product of matrices does it all."""
    parts = np.ascontiguousarray(block).view(np.float64)
    scaled = (parts * np.sqrt(weights).repeat(2)).reshape(len(block), -1)
    return np.asarray(scaled @ scaled.T)


def weighted_sums(block: Spectra, weights: Floats, pairs: bool) -> Floats:
    """From (channels, stretches, bins) and (bins, scales) to (rows, scales)."""
    channels = len(block)
    if pairs and weights.shape[1] == 1 and weights.min() >= 0:
        return weighted_matrix(block, weights[:, 0])[np.triu_indices(channels)][:, None]
    parts = np.hstack([block.real, block.imag])
    if not pairs:
        return np.asarray(np.einsum("cpk,cpk->ck", parts, parts) @ weights)
    starts = [*diagonal_rows(channels, pairs).tolist(), channels * (channels + 1) // 2]
    sums = np.empty((starts[-1], weights.shape[1]))
    group = max(1, PAIRS_AT_ONCE // channels)
    for top in range(0, channels, group):
        edges = starts[top : top + group + 1]
        cross = np.empty((edges[-1] - edges[0], len(weights)))
        for row, (start, stop) in enumerate(pairwise(edges), top):
            out = cross[start - edges[0] : stop - edges[0]]
            np.einsum("pk,cpk->ck", parts[row], parts[row:], out=out)
        np.matmul(cross, weights, out=sums[edges[0] : edges[-1]])
    return sums


def as_matrices(sums: Floats, channels: int, pairs: bool) -> Floats:
    """From (rows, scales) to (scales, channels, channels or 1)."""
    if not pairs:
        return sums.T[..., None]
    return np.ascontiguousarray(sums.T).take(pair_places(channels, 0), axis=1)
