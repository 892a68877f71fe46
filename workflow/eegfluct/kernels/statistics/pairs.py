"""A test of paired differences against zero, corrected over all its cells."""

from functools import lru_cache

import numpy as np

from eegfluct.kernels.arrays import Floats, Ints
from eegfluct.kernels.statistics.significance import (
    Test,
    batches,
    cells_by_presence,
    corrected_p,
    critical_t,
)

FEWEST_SUBJECTS = 6  # With five, the smallest two-sided p of sign flips is 2/32, above 5 %.
FEWEST_TO_BOOTSTRAP = 30  # With fewer, the bootstrap misses much that sign flips find.
FAR_T = 4  # about the critical |t| of a few hundred well-behaved cells


def paired_test(differences: Floats, draws: int, seed: int) -> Test:
    """Test (subjects, cells) differences; NaN marks a missing one. The effect size is Cohen's dz.

    Each cell's |t| is compared with the largest of every draw. A draw resamples the subjects,
    which holds its level under skew. If they are few it flips their signs, which does not.
    Only cells that half of the rows reach get a p: the wild t of the rest would raise all.
    """
    subjects = np.isfinite(differences).sum(axis=0)
    tested = subjects >= max(FEWEST_SUBJECTS, len(differences) / 2)
    differences = differences[np.isfinite(differences).any(axis=1)]
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = np.nansum(differences, axis=0) / subjects
        spread = np.sqrt(np.nansum((differences - mean) ** 2, axis=0) / (subjects - 1))
        effect_size = np.where((subjects > 1) & (spread > 0), mean / spread, np.nan)
    p, cautious, margin = np.full((3, len(subjects)), np.nan)
    if tested.any():
        values = differences[:, tested]
        observed = _t(_unit_columns(values).sum(axis=0), subjects[tested])
        largest = resampled = _largest_resampled(values, draws, seed)
        critical = np.full(len(observed), critical_t(resampled))
        if len(values) < FEWEST_TO_BOOTSTRAP:
            largest = _largest_flipped(values, draws, seed)
            critical = _critical_of_flips(values, observed, largest, draws, seed)
        p[tested] = corrected_p(observed, largest)
        cautious[tested] = np.maximum(p[tested], corrected_p(observed, resampled))
        margin[tested] = critical * spread[tested] / np.sqrt(subjects[tested])
    return Test(subjects, mean, effect_size, mean - margin, mean + margin, p, cautious)


def far_subject(differences: Floats) -> int | None:
    """The subject who lies so far from the others, in any one cell, that every p rises.

    A third of the bootstrap's draws lack any one subject. Their t is then its pull on the mean, in
    standard errors of the others, and every cell is compared with that. Sign flips are immune.
    """
    has = np.isfinite(differences)
    if has.any(axis=1).sum() < FEWEST_TO_BOOTSTRAP:
        return None
    count = has.sum(axis=0)
    squares = np.nan_to_num(differences - np.nanmean(differences, axis=0)) ** 2
    own = squares.max(axis=0) * count / (count - 1)
    others = np.maximum(squares.sum(axis=0) - own, 1e-12 * own + 1e-300)
    t = np.sqrt(own / others * (count - 2) / count)
    return int(squares[:, t.argmax()].argmax()) if t.max() > FAR_T else None


def _critical_of_flips(
    values: Floats, observed: Floats, largest: Floats, draws: int, seed: int
) -> Floats:
    """How many standard errors each cell's interval reaches. It excludes 0 where p says so.

    A large effect makes the flipped cells alike, and so their largest |t| too small for an
    interval. Flips about the means do not depend on the effect.
    """
    of_test = critical_t(largest)
    about_means = critical_t(_largest_flipped(values - np.nanmean(values, axis=0), draws, seed))
    is_just_significant = (of_test < observed) & (observed <= about_means)
    return np.where(is_just_significant, of_test, max(of_test, about_means))


def _largest_flipped(values: Floats, draws: int, seed: int) -> Floats:
    """The largest |t| of each draw of signs.

    Flips leave the sum of squares alone, so one matrix product gives every t.
    """
    signs = _sign_flips(len(values), draws, seed)
    scaled = _unit_columns(values)
    count = np.isfinite(values).sum(axis=0)
    largest = np.zeros(len(signs))
    for size in np.unique(count).tolist():  # Among these cells, t rises with |r|.
        alike = scaled[:, count == size]
        r = np.concatenate([np.abs(batch @ alike).max(axis=1) for batch in batches(signs)])
        largest = np.maximum(largest, _t(r, size))
    return largest


def _largest_resampled(values: Floats, draws: int, seed: int) -> Floats:
    """The largest |t| of each bootstrap sample.

    An infinite one is added for the data themselves, so that no p is zero.
    """
    times_drawn = _times_drawn(len(values), draws, seed)
    centred = _unit_columns(values - np.nanmean(values, axis=0)).astype(np.float32)
    largest = np.zeros(draws)
    for has, cells in cells_by_presence(values):
        own = np.ascontiguousarray(centred[:, cells])
        squares = own**2
        count = np.maximum(times_drawn @ has, 1).astype(float)
        ratios = [
            ((batch @ own) ** 2 / (batch @ squares + 1e-30)).max(axis=1)
            for batch in batches(times_drawn)
        ]
        largest = np.maximum(largest, _t(np.sqrt(np.concatenate(ratios) / count), count))
    return np.append(largest, np.inf)


@lru_cache(maxsize=2)  # Drawing takes longer than the test of a few cells.
def _times_drawn(subjects: int, draws: int, seed: int) -> np.ndarray:
    """In single precision, which doubles the speed. A draw's t needs few digits."""
    counts = np.random.default_rng(seed).multinomial(subjects, [1 / subjects] * subjects, draws)
    return counts.astype(np.float32)


@lru_cache(maxsize=2)
def _sign_flips(subjects: int, draws: int, seed: int) -> Floats:
    """Rows of ±1, and all there are if they are few. The first leaves the data as they are."""
    if 2**subjects <= draws + 1:
        numbers = np.arange(2**subjects)[:, None]
        flipped = numbers // 2 ** np.arange(subjects) % 2  # each number's binary digits
    else:
        flipped = np.random.default_rng(seed).integers(2, size=(draws + 1, subjects))
        flipped[0] = 0
    return 1.0 - 2.0 * flipped


def _unit_columns(values: Floats) -> Floats:
    """Scale each column so that its sum is r, its uncentred correlation with a constant.

    NaN becomes 0.
    """
    count = np.isfinite(values).sum(axis=0)
    filled = np.nan_to_num(values)
    return filled / np.sqrt(count * np.maximum((filled**2).sum(axis=0), np.finfo(float).tiny))


def _t(r: Floats, count: Ints | Floats | int) -> Floats:
    """|t| of a one-sample test, from the r of `_unit_columns`."""
    explained = np.minimum(r**2, 1 - 1e-8)
    return np.sqrt((count - 1) * explained / (1 - explained))
