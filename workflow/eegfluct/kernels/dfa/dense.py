"""The sliding sums of every pair of many channels, in a few stretches of some length.

The short scales come from pieces. A long box's fit takes next to nothing of all but the slowest
waves, so only those need each scale's own weights. docs/methods.md has the bound.
"""

from collections.abc import Sequence

import numpy as np

from eegfluct.kernels.arrays import Floats, Ints, fft_length, slices
from eegfluct.kernels.dfa.box_response import BLOCK, TOLERANCE, most_fitted, rests, weight_blocks
from eegfluct.kernels.dfa.cross_spectra import Spectra, weighted_matrix
from eegfluct.kernels.dfa.overhang import overhang
from eegfluct.kernels.dfa.pieces import add_products, piece_sums
from eegfluct.kernels.dfa.steps import Steps

SHORT = 384  # the longest scale that comes from pieces
BINS = BLOCK // 2  # A scale treats so many in a row alike.
MANY_SCALES = 12  # From here, it pays to multiply each pair once for all of them.
ROWS_AT_ONCE = 4  # Their spectra stay in the processor's cache.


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

    A scale has its own weights at the slowest bins. From where its fit takes next to nothing, it
    has those of an unfitted box, less half of the most that the fit can take.
    """
    length = fft_length(steps.count + int(scales[-1]) - 1)
    spectra = _spectra(steps, length)
    blocks = list(slices(length // 2, BINS))
    cosecants = np.sin(np.pi / length * np.arange(1, length // 2 + 1)) ** -2
    weights = cosecants / (2 * length)
    weights[-1] /= 2  # The Nyquist bin has no mirror image.
    unfitted = np.array([weighted_matrix(spectra[:, bins], weights[bins]) for bins in blocks])
    # Of a bin's weight, a fit takes between nothing and `most` times its squared cosecant.
    most = most_fitted(scales, order)[:, None]
    guessed = np.array([cosecants[bins].mean() / 2 for bins in blocks])
    powers = np.diagonal(unfitted, axis1=1, axis2=2)
    errors = rests((cosecants[::BINS] - guessed)[:, None] * powers)
    shares = 1 - most * guessed  # of `unfitted`, for each scale and block

    total = np.zeros_like(hanging)
    tables = weight_blocks(length, tuple(scales.tolist()), order)
    own_weights = (table[some] for table in tables for some in slices(len(table), BINS))
    for index, (bins, table) in enumerate(zip(blocks, own_weights, strict=True)):
        own = np.diagonal(total, axis1=1, axis2=2) - np.diagonal(hanging, axis1=1, axis2=2)
        is_loose = (most * errors[index] > TOLERANCE * own).any(axis=1)
        if not (count := np.flatnonzero(is_loose).max(initial=-1) + 1):
            break
        _add_weighted(total[:count], spectra[:, bins], table[:, :count])
        shares[:count, index] = 0
    return total + np.tensordot(shares, unfitted, 1)


def _add_weighted(total: Floats, block: Spectra, table: Floats) -> None:
    if len(total) >= MANY_SCALES:
        add_products(total, block[:, None], table)
        return
    block = block.copy()  # once, or each scale would gather it again
    for own, weights in zip(total, table.T, strict=True):
        own += weighted_matrix(block, weights)


def _spectra(steps: Steps, length: int) -> Spectra:
    """The bins 1 … length/2."""
    spectra = np.empty((steps.channels, length // 2 + 1), dtype=np.complex128)
    padded = np.empty((ROWS_AT_ONCE, length))
    for rows in slices(steps.channels, ROWS_AT_ONCE):
        np.fft.rfft(steps.write(padded[: len(spectra[rows])], rows), out=spectra[rows])
    return spectra[:, 1:]
