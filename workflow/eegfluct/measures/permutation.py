"""A paired permutation test, corrected over all its cells."""

from typing import NamedTuple

import numpy as np

from eegfluct.measures.arrays import Floats, Ints

FEWEST_SUBJECTS = 6  # With five, the smallest two-sided p is 2/32, above 5 %.


class Test(NamedTuple):
    subjects: Ints
    difference: Floats
    effect_size: Floats
    p_corrected: Floats


def paired_test(differences: Floats, permutations: int, seed: int) -> Test:
    """Test (subjects, cells) differences against zero; NaN marks a missing value.

    Each subject's sign is flipped in all cells at once, and each cell is compared with the
    largest |t| of every flip. The effect size is Cohen's dz. Cells with too few subjects get
    no p. All flips are used when there are no more of them than `permutations`.
    """
    differences = differences[np.isfinite(differences).any(axis=1)]
    subjects = np.isfinite(differences).sum(axis=0)
    filled = np.nan_to_num(differences)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = filled.sum(axis=0) / subjects
        spread = np.sqrt(np.nansum((differences - mean) ** 2, axis=0) / (subjects - 1))
        effect_size = np.where((subjects > 1) & (spread > 0), mean / spread, np.nan)
    p = np.full(len(subjects), np.nan)
    if (tested := subjects >= FEWEST_SUBJECTS).any():
        values, count = filled[:, tested], subjects[tested]
        signs = _sign_flips(len(values), permutations, seed)
        batches = np.array_split(signs, -(-len(signs) // 256))
        # Flips leave the sum of squares alone, so one matrix product gives every t.
        scaled = values / np.sqrt(count * np.maximum((values**2).sum(axis=0), np.finfo(float).tiny))
        largest = np.zeros(len(signs))
        for size in np.unique(count).tolist():  # Among these cells, t rises with |r|.
            alike = scaled[:, count == size]
            r = np.concatenate([np.abs(batch @ alike).max(axis=1) for batch in batches])
            largest = np.maximum(largest, _t(r, size))
        p[tested] = corrected_p(_t(scaled.sum(axis=0), count), largest)
    return Test(subjects, mean, effect_size, p)


def corrected_p(observed: Floats, largest: Floats) -> Floats:
    """The share of permutations whose largest |t| reaches each observed one; NaN stays NaN."""
    # The margin keeps ties, the data as they are among them, from being lost to rounding.
    p = 1 - np.searchsorted(np.sort(largest), observed * (1 - 1e-6)) / len(largest)
    return np.where(np.isnan(observed), np.nan, p)


def _sign_flips(subjects: int, permutations: int, seed: int) -> Floats:
    """Rows of ±1; the first leaves the data as they are."""
    if 2**subjects <= permutations + 1:
        flipped = np.arange(2**subjects)[:, None] >> np.arange(subjects) & 1
    else:
        flipped = np.random.default_rng(seed).integers(2, size=(permutations + 1, subjects))
        flipped[0] = 0
    return 1.0 - 2.0 * flipped


def _t(r: Floats, count: Ints | int) -> Floats:
    """|t|, from the correlation about zero of the values with their signs."""
    explained = np.minimum(r**2, 1 - 1e-8)
    return np.sqrt((count - 1) * explained / (1 - explained))
