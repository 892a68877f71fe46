"""The sliding sums of one stretch that is too long to hold its whole spectrum.

The bins come as combs: every Kth, from each start in turn. From some bin on, a long box's fit takes
next to nothing, so those scales share one weight. With many channels, the short scales come from
the pooled spectra of overlapping pieces. docs/methods.md has the derivation and the bound.
"""

from collections.abc import Iterator
from math import ceil

import numpy as np

from eegfluct.kernels.arrays import Floats, Ints, fft_length
from eegfluct.kernels.dfa.box_response import (
    BLOCK,
    TOLERANCE,
    Weights,
    fit_factors,
    most_fitted,
    rests,
)
from eegfluct.kernels.dfa.cross_spectra import Spectra, as_matrices, diagonal_rows, weighted_sums
from eegfluct.kernels.dfa.overhang import overhang
from eegfluct.kernels.dfa.pieces import HELD_VALUES, piece_sums
from eegfluct.kernels.dfa.steps import Steps

SHORT = 1024  # the longest scale that comes from pieces
FEWEST_TO_POOL = 64  # channels; with fewer, the pieces' FFTs cost more than pooling saves


def long_sums(stretch: Floats, scales: Ints, order: int, pairs: bool) -> Floats:
    """The sum over the stretch's boxes: upper triangles, or (scales, channels, 1) without pairs."""
    steps = Steps(stretch, order)
    hanging = overhang(steps.ends, (steps.channels, 2), scales, order, pairs)
    pools = pairs and steps.channels >= FEWEST_TO_POOL
    count = np.searchsorted(scales, SHORT, side="right") if pools else 0
    total = -hanging
    if count:
        total[:count] += piece_sums([steps], scales[:count], order, SHORT)
    if count < len(scales):
        total[count:] += _bounded(steps, scales[count:], order, pairs, hanging[count:])
    return total


def _bounded(steps: Steps, scales: Ints, order: int, pairs: bool, hanging: Floats) -> Floats:
    """The sum over every position of the box, within the tolerance once `hanging` is taken off."""
    inside = (steps.count + 1 - scales) / (steps.count + scales)  # of the box's positions
    total, errors = _spectral_sums(steps, scales, order, pairs, 0.9 * TOLERANCE * inside)
    left = total - hanging
    own = np.diagonal(left, axis1=1, axis2=2) if pairs else left[..., 0]
    if (loose := (errors > TOLERANCE * own).any(axis=1)).any():  # as with a leap at one end
        total[loose], _ = _spectral_sums(steps, scales[loose], order, pairs, 0 * inside[loose])
    return total


def _spectral_sums(
    steps: Steps, scales: Ints, order: int, pairs: bool, tolerances: Floats
) -> tuple[Floats, Floats]:
    """The sum over every position of the box, and a bound on each scale's and channel's error."""
    needed = steps.count + int(scales[-1])
    stride = 2 * max(2, ceil(steps.channels * needed / HELD_VALUES / 2))
    length = stride * fft_length(ceil(needed / stride))
    weights = Weights(length, scales, order, stride)
    own = diagonal_rows(steps.channels, pairs)
    total = np.zeros((own[-1] + 1, len(scales)))
    errors = np.zeros((len(scales), steps.channels))
    most = most_fitted(scales, order)[:, None]
    for first, comb in _combs(steps, length, stride):
        sums = np.zeros_like(total)
        exact = len(scales)  # The longer ones are done with their own weights.
        starts = range(0, comb.shape[1], BLOCK)
        factors = fit_factors(first + stride * np.arange(comb.shape[1]), length)
        powers = [np.add.reduceat(factors * (row.real**2 + row.imag**2), starts) for row in comb]
        for start, rest in zip(starts, rests(np.transpose(powers)), strict=True):
            is_close = (most * rest <= tolerances[:, None] * sums[own].T).all(axis=1)
            while exact and is_close[exact - 1]:
                exact -= 1
                errors[exact] += most[exact] * rest
            table = weights.block(first + stride * start, exact, with_unfitted=True)
            added = weighted_sums(comb[:, None, start : start + BLOCK], table, pairs)
            sums[:, :exact] += added[:, :exact]
            sums[:, exact:] += added[:, exact:]
        total += sums
    return as_matrices(total, steps.channels, pairs), errors


def _combs(steps: Steps, length: int, stride: int) -> Iterator[tuple[int, Spectra]]:
    """A first bin, and every `stride`th from there. Together they are the bins 1 … length/2."""
    size = length // stride
    spectra = np.empty((steps.channels, size), dtype=np.complex128)
    padded = np.empty((1, length))
    for first in range(stride // 2 + 1):
        folds = np.exp(-2j * np.pi * first * np.arange(stride) / stride)
        turns = np.exp(-2j * np.pi * first * np.arange(size) / length)
        for row, out in enumerate(spectra):
            steps.write(padded, slice(row, row + 1))
            folded = padded.reshape(stride, size).T @ np.column_stack([folds.real, folds.imag])
            np.fft.fft(folded.view(complex)[:, 0] * turns, out=out)
        if first == 0:
            yield stride, spectra[:, 1 : size // 2 + 1]
        else:
            yield first, spectra[:, : size // 2]
        if 0 < first < stride // 2:  # The upper half mirrors another comb.
            yield stride - first, spectra[:, : size // 2 - 1 : -1]
