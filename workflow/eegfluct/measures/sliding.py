"""F²xy(n) over N - n boxes of n + 1 points, without visiting the boxes.

Summed over every position of the box on the zero-extended signal, the residual product is a
weighted sum of the cross-spectrum. The boxes that hang over either end are then subtracted.
Scales must be ascending. docs/methods.md has the derivation.
"""

from functools import lru_cache
from math import comb, perm, prod

import numpy as np

from eegfluct.measures.arrays import Floats, Ints, fft_length, without_trend
from eegfluct.measures.box_response import BLOCK, weight_blocks

VALUES_AT_ONCE = 2**21  # bounds the working memory on long records


def sliding_covariance(signals: Floats, scales: Ints, order: int) -> Floats:
    """F²xy for every pair, shaped (scales, channels, channels)."""
    return _mean_products(signals, scales, order, pairs=True)


def sliding_variance(signals: Floats, scales: Ints, order: int) -> Floats:
    """F²xx alone, shaped (scales, channels)."""
    return _mean_products(signals, scales, order, pairs=False)


def _mean_products(signals: Floats, scales: Ints, order: int, pairs: bool) -> Floats:
    channels, samples = signals.shape
    reach = int(scales[-1]) - 1
    length = fft_length(samples - 1 + reach)
    spectra = np.empty((channels, length // 2 + 1), dtype=np.complex128)
    ends = np.empty((2, channels, reach))
    group = max(1, VALUES_AT_ONCE // length)
    for first in range(0, channels, group):
        rows = slice(first, first + group)
        # The first sample only shifts the profile, and each box's fit removes this trend anyway.
        steps = without_trend(signals[rows, 1:], order - 1)
        np.fft.rfft(steps, length, out=spectra[rows])
        ends[0, rows], ends[1, rows] = steps[:, :reach], steps[:, : -reach - 1 : -1]

    total = np.zeros((channels, channels if pairs else 1, len(scales)))
    for index, weights in enumerate(weight_blocks(length, tuple(scales.tolist()), order)):
        block = spectra[:, 1 + index * BLOCK : 1 + (index + 1) * BLOCK]
        real, imaginary = block.real.copy(), block.imag.copy()
        if not pairs:
            total[:, 0] += (real**2 + imaginary**2) @ weights
            continue
        for row in range(channels):
            cross = real[row] * real[row:]
            cross += imaginary[row] * imaginary[row:]
            total[row, row:] += cross @ weights
    del spectra, block

    inside = np.moveaxis(total, 2, 0) - _overhang(ends, scales, order, pairs)
    inside /= (samples - scales)[:, None, None]
    return np.triu(inside) + np.triu(inside, 1).mT if pairs else inside[:, :, 0]


def _overhang(ends: Floats, scales: Ints, order: int, pairs: bool) -> Floats:
    """What the n - 1 boxes over each end add to the sum of mean residual products.

    A box that covers the first e steps holds zeros and the profile up to e. Its fit depends on
    the profile's repeated running sums at e, and those are the same for every scale. So one
    pass over the longest scale serves them all.
    """
    channels, terms = ends.shape[1], order + 2
    width = channels if pairs else 1
    carried = np.zeros((terms, 2, channels, 1))
    squares, weighted_squares = np.zeros((2, channels, width))
    moments = np.zeros((order + 1, order + 1, channels, width))
    result = np.empty((len(scales), channels, width))
    done, piece = 0, max(1, VALUES_AT_ONCE // (2 * channels * terms))
    for index, n in enumerate(scales.tolist()):
        while done < n - 1:
            stop = min(done + piece, n - 1)
            sums = np.empty((terms, 2, channels, stop - done))
            for term in range(terms):
                np.cumsum(sums[term - 1] if term else ends[..., done:stop], axis=2, out=sums[term])
                sums[term] += carried[term]
            carried = sums[..., -1:]
            profile = sums[0]
            squares += _products(profile, profile, pairs)
            weighted_squares += _products(profile * np.arange(done + 1, stop + 1), profile, pairs)
            moments += _products(sums[1:, None], sums[None, 1:], pairs)
            done = stop
        fitted = _fit_form(n + 1, order) @ moments.reshape(-1, channels * width)
        result[index] = n * squares - weighted_squares - fitted.reshape(channels, width)
    return result / (scales + 1)[:, None, None]


def _products(left: Floats, right: Floats, pairs: bool) -> Floats:
    """Sum over both ends and over time; the inputs end in (2, channels, time)."""
    products: Floats = left @ right.mT if pairs else np.vecdot(left, right)[..., None]
    return products[..., 0, :, :] + products[..., 1, :, :]


@lru_cache(maxsize=1024)
def _fit_form(points: int, order: int) -> Floats:
    """The fitted polynomials' product as a quadratic form in the running sums, flattened.

    Running sum j + 1 weighs the point d places before the box's end by C(d + j, j). The rows
    below write each orthonormal (discrete Chebyshev) polynomial in that basis.
    """
    rows = np.zeros((order + 1, order + 1))
    for rank in range(order + 1):
        norm = prod(range(points - rank, points + rank + 1))
        for j in range(rank + 1):
            value = (-1) ** j * comb(rank + j, j) * perm(rank, j) * perm(points + rank, rank - j)
            rows[rank, j] = value * ((2 * rank + 1) / norm) ** 0.5
    form: Floats = (rows.T @ rows).ravel()
    return form
