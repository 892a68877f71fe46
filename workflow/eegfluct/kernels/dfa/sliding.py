"""F²xy(n) over the L - n boxes of n + 1 points in each stretch, without visiting the boxes.

Summed over every position of the box on the zero-extended signal, the residual product is a
weighted sum of the cross-spectrum. The boxes that hang over either end are then subtracted.
Scales must be ascending. docs/methods.md has the derivation.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import compress

import numpy as np

from eegfluct.kernels.arrays import Floats, Ints, fft_length, slices, stretches_of, without_trend
from eegfluct.kernels.dfa.box_response import BLOCK, weight_blocks
from eegfluct.kernels.dfa.cross_spectra import Spectra, as_matrices, weighted_sums
from eegfluct.kernels.dfa.dense import dense_sums
from eegfluct.kernels.dfa.long_stretch import long_sums
from eegfluct.kernels.dfa.overhang import overhang, runs_of_scales, short_overhang
from eegfluct.kernels.dfa.steps import Steps

VALUES_AT_ONCE = 2**21  # bounds the working memory on long records
LONG = 2**24  # values; with their spectra and ends, more would take over half a GB
SHORT_REACH = 1024  # Up to here, a table of weights for every step of the ends stays small.
# From here, `dense_sums` is quicker. More stretches than MOST_DENSE share their bins instead.
DENSE_CHANNELS = 32
DENSE_STRETCH = 700
DENSE_SAMPLES = 6000  # in all such stretches
MOST_DENSE = 7


def sliding_covariance(signals: Floats, scales: Ints, order: int, lengths: Ints) -> Floats:
    """F²xy for every pair, shaped (scales, channels, channels)."""
    return _mean_products(signals, scales, order, lengths, pairs=True)


def sliding_variance(signals: Floats, scales: Ints, order: int, lengths: Ints) -> Floats:
    """F²xx alone, shaped (scales, channels)."""
    group = max(1, VALUES_AT_ONCE // 2 // signals.shape[1]) if len(lengths) > 1 else len(signals)
    parts = np.split(signals, range(group, len(signals), group))
    return np.hstack([_mean_products(part, scales, order, lengths, pairs=False) for part in parts])


def _mean_products(signals: Floats, scales: Ints, order: int, lengths: Ints, pairs: bool) -> Floats:
    channels = len(signals)
    total = np.zeros((len(scales), channels, channels if pairs else 1))
    stretches = stretches_of(signals, lengths)
    is_used = lengths > scales[0]
    is_long = is_used & (channels * lengths > LONG)
    is_dense = is_used & ~is_long & (lengths >= DENSE_STRETCH)
    is_dense &= pairs and channels >= DENSE_CHANNELS and is_dense.sum() <= MOST_DENSE
    is_dense &= lengths[is_dense].sum() >= DENSE_SAMPLES
    for stretch in compress(stretches, is_long):
        count = np.searchsorted(scales, stretch.shape[1])
        total[:count] += long_sums(stretch, scales[:count], order, pairs)
    if is_dense.any():
        dense = [Steps(stretch, order) for stretch in compress(stretches, is_dense)]
        total += dense_sums(dense, scales, order)
    for group in _groups(compress(stretches, is_used & ~is_long & ~is_dense)):
        total += _sums(group, scales, order, pairs)
    total /= np.maximum(lengths - scales[:, None], 0).sum(axis=1)[:, None, None]
    return np.triu(total) + np.triu(total, 1).mT if pairs else total[:, :, 0]


def _groups(stretches: Iterable[Floats]) -> Iterator[list[Floats]]:
    """As many at a time as the memory allows."""
    group: list[Floats] = []
    held = 0
    for stretch in stretches:
        if held + stretch.size > LONG:
            yield group
            group, held = [], 0
        group.append(stretch)
        held += stretch.size
    if group:
        yield group


def _sums(stretches: list[Floats], scales: Ints, order: int, pairs: bool) -> Floats:
    channels = len(stretches[0])
    lengths = np.array([stretch.shape[1] for stretch in stretches])
    total = np.zeros((len(scales), channels, channels if pairs else 1))
    reached = np.searchsorted(scales, lengths)  # how many of the scales fit in each stretch
    ends: dict[int, list[Floats]] = {}
    for length, members in _batches(lengths, scales, reached):
        counts = reached[members]
        reach = int(scales[counts[-1] - 1]) - 1
        spectra, heads = _transforms([stretches[i] for i in members], length, reach, order)
        tables = weight_blocks(length, tuple(scales[: counts[-1]].tolist()), order)
        weighted = _weighted_products if pairs else _weighted_powers
        total[: counts[-1]] += weighted(spectra, tables, counts)
        del spectra
        if not pairs and reach <= SHORT_REACH:
            total[: counts[-1], :, 0] -= short_overhang(heads, scales[: counts[-1]], counts, order)
            continue
        for count in np.unique(counts).tolist():
            chosen = slice(*np.searchsorted(counts, [count, count + 1]))
            ends.setdefault(count, []).append(heads[:, chosen].reshape(channels, -1, reach).mT)
    for some, parts in runs_of_scales(ends):
        shape = (channels, sum(part.shape[2] for part in parts))
        total[some] -= overhang(partial(_side_by_side, parts), shape, scales[some], order, pairs)
    return total


def _side_by_side(parts: list[Floats], start: int, stop: int) -> Floats:
    shape = (len(parts[0]), stop - start, sum(part.shape[2] for part in parts))
    return np.concatenate([part[:, start:stop] for part in parts], axis=2, out=np.empty(shape))


def _batches(lengths: Ints, scales: Ints, reached: Ints) -> Iterator[tuple[int, Ints]]:
    """An FFT length, and the stretches that share it, shortest first."""
    used = np.argsort(lengths, kind="stable")
    needed = lengths[used] + scales[reached[used] - 1] - 2
    classes = np.ceil(2 * np.log2(needed))  # half an octave wide
    for kind in np.unique(classes):
        yield fft_length(int(needed[classes == kind][-1])), used[classes == kind]


def _transforms(
    stretches: list[Floats], length: int, reach: int, order: int
) -> tuple[Spectra, Floats]:
    """The stretches' spectra, and their steps from both ends (channels, stretches, 2, reach)."""
    # The first sample only shifts the profile, and each box's fit removes a trend anyway.
    sizes = np.array([stretch.shape[1] - 1 for stretch in stretches])
    channels = len(stretches[0])
    spectra = np.empty((channels, len(sizes), length // 2 + 1), dtype=np.complex128)
    heads = np.zeros((channels, len(sizes), 2, reach))
    for rows in slices(channels, max(1, VALUES_AT_ONCE // (length * len(sizes)))):
        parts = [stretch[rows, 1:] for stretch in stretches]
        steps = without_trend(np.hstack(parts) if len(parts) > 1 else parts[0], order - 1, sizes)
        padded = np.zeros((len(steps), len(sizes), length))
        for index, (stop, size) in enumerate(
            zip(np.cumsum(sizes).tolist(), sizes.tolist(), strict=True)
        ):
            own = steps[:, stop - size : stop]
            padded[:, index, :size] = own
            heads[rows, index, 1, :size] = own[:, : -reach - 1 : -1]
        heads[rows, :, 0] = padded[..., :reach]
        np.fft.rfft(padded, out=spectra[rows])
    return spectra, heads


def _weighted_powers(spectra: Spectra, tables: Iterable[Floats], counts: Ints) -> Floats:
    """The sum over every position of the box, shaped (scales, channels, 1).

    A stretch adds to its first `counts` scales only.
    """
    total = np.zeros((len(spectra), counts[-1]))
    fits = np.arange(counts[-1]) < counts[:, None]
    for index, weights in enumerate(tables):
        block = spectra[..., 1 + index * BLOCK : 1 + (index + 1) * BLOCK]
        power = (block.real**2 + block.imag**2).reshape(-1, len(weights))
        total += ((power @ weights).reshape(len(spectra), *fits.shape) * fits).sum(axis=1)
    return total.T[..., None]


def _weighted_products(spectra: Spectra, tables: Iterable[Floats], counts: Ints) -> Floats:
    """`_weighted_powers` for every pair, shaped (scales, channels, channels)."""
    channels = len(spectra)
    sums = np.zeros((channels * (channels + 1) // 2, counts[-1]))
    for index, weights in enumerate(tables):
        block = spectra[..., 1 + index * BLOCK : 1 + (index + 1) * BLOCK]
        for count in np.unique(counts).tolist():
            chosen = block[:, slice(*np.searchsorted(counts, [count, count + 1]))]
            sums[:, :count] += weighted_sums(chosen, weights[:, :count], pairs=True)
    return as_matrices(sums, channels, pairs=True)
