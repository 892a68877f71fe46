"""A test of a slope over subjects, with covariates, corrected over its cells."""

from collections.abc import Iterable
from math import comb

import numpy as np
from numpy.typing import NDArray

from eegfluct.kernels.arrays import Floats, Ints
from eegfluct.kernels.statistics.least_squares import (
    decides_alone,
    design_of,
    orthonormal,
    residual_shares,
    spare_subjects,
)
from eegfluct.kernels.statistics.significance import (
    Test,
    batches,
    cells_by_presence,
    corrected_p,
    critical_t,
)

FEWEST_SPLITS = 41  # With fewer ways to split the subjects, no two-sided p is under 5 %.
FEWEST_IN_GROUP = 3  # Of two who are more spread than the rest, even the cautious p errs in 10 %.


def regression_test(
    values: Floats,
    predictor: Floats,
    covariates: Floats,
    draws: int,
    seed: int,
    is_score: bool = False,
) -> Test:
    """Test (subjects, cells) values, NaN where missing. Two groups are a `predictor` of 1 and 0.

    Each cell's Welch |t| is compared with the largest of every draw, in two ways, and the larger
    p is given. Permuting the covariates' residuals (Freedman and Lane) holds under skew. Flipping
    the signs of the whole model's (the wild bootstrap) holds under unequal variances. The subjects
    above and below the predictor's mean count as groups, and a cell needs half of each for a p.

    Neither holds for values that are both skewed and unequally spread. The cautious p therefore
    also draws the residuals anew within each group, and doubles the p of the heavier tail. Nor
    do they hold for a skewed score, whose far subjects pull the fitted slope to themselves. So for
    a score it also flips the signs of the residuals without that slope.

    The difference is the adjusted slope. The effect size is Cohen's d for groups, and the partial
    correlation for a score.
    """
    design = design_of(predictor, covariates)
    is_high = above_mean(predictor)
    rng = np.random.default_rng(seed)
    orders = rng.permuted(np.tile(np.arange(len(predictor)), (draws + 1, 1)), axis=1)
    orders[0] = np.arange(len(predictor))
    signs = rng.choice([-1.0, 1.0], size=(draws, 1, len(predictor)))
    difference, effect_size, observed, error = np.full((4, values.shape[1]), np.nan)
    permuted = np.zeros(draws + 1)
    flipped, flipped_without_slope = np.zeros((2, draws))
    redrawn = np.zeros((2, draws))
    for has, cells in cells_by_presence(values):
        basis = orthonormal(design[has].T)
        nuisance = basis[:-1]
        own = basis[-1]  # what the predictor has beyond the covariates
        spare = spare_subjects(basis)
        if spare < 1 or not own.any():
            continue
        length = own @ design[has, -1]
        adjusted = values[np.ix_(has, cells)]
        adjusted -= nuisance.T @ (nuisance @ adjusted)
        difference[cells] = own @ adjusted / length
        errors = adjusted - np.outer(own, own @ adjusted)
        if is_score:
            spread = np.linalg.norm(adjusted, axis=0) / length
        else:
            spread = np.sqrt((errors**2).sum(axis=0) / spare)
        effect_size[cells] = difference[cells] / np.where(spread > 0, spread, np.nan)
        if not can_be_tested(has, is_high) or decides_alone(basis).any():
            continue
        observed[cells] = np.abs(_welch_t(basis[None], adjusted)[0])
        error[cells] = np.sqrt(own**2 / residual_shares(basis) @ errors**2) / length
        # To permute or flip the design is to do so with the residuals, and suits missing cells.
        designs = (orthonormal(design[batch[:, has]].mT) for batch in batches(orders))
        permuted = np.maximum(permuted, _largest(designs, adjusted))
        scaled = errors / np.sqrt(residual_shares(basis))[:, None]
        flipped = np.maximum(flipped, _largest_flipped(basis, scaled, signs[..., has]))
        redrawn = np.maximum(redrawn, _largest_redrawn(basis, scaled, is_high[has], draws, seed))
        if is_score:
            scaled = adjusted / np.sqrt(residual_shares(nuisance))[:, None]
            largest = _largest_flipped(basis, scaled, signs[..., has])
            flipped_without_slope = np.maximum(flipped_without_slope, largest)
    p = np.maximum(corrected_p(observed, permuted), corrected_p(observed, flipped))
    tails = [corrected_p(observed, largest) for largest in redrawn]
    cautious = np.clip(2 * np.max(tails, axis=0), p, 1)
    cautious = np.maximum(cautious, corrected_p(observed, flipped_without_slope))
    margin = max(critical_t(permuted), critical_t(flipped)) * error
    low, high = difference - margin, difference + margin
    return Test(np.isfinite(values).sum(axis=0), difference, effect_size, low, high, p, cautious)


def above_mean(predictor: Floats) -> NDArray[np.bool_]:
    return predictor * len(predictor) > predictor.sum()


def can_be_tested(has: NDArray[np.bool_], is_high: NDArray[np.bool_]) -> bool:
    groups = [has[is_high], has[~is_high]]
    are_reached = all(group.sum() >= max(FEWEST_IN_GROUP, len(group) / 2) for group in groups)
    return are_reached and comb(int(has.sum()), int(groups[0].sum())) >= FEWEST_SPLITS


def _largest_flipped(basis: Floats, residuals: Floats, signs: Floats) -> Floats:
    return _largest((basis * batch for batch in batches(signs)), residuals)


def _largest_redrawn(
    basis: Floats, residuals: Floats, is_high: NDArray[np.bool_], draws: int, seed: int
) -> Floats:
    """The largest t and -t of each draw, in which every subject takes a residual of its group."""
    rng = np.random.default_rng(seed)
    donors = np.empty((draws, len(is_high)), dtype=np.int64)
    centred = residuals.copy()
    for group in (is_high, ~is_high):
        donors[:, group] = rng.choice(np.flatnonzero(group), (draws, group.sum()))
        centred[group] -= centred[group].mean(axis=0)
    drawn = (_welch_t(basis[None], centred, batch) for batch in batches(donors))
    return np.hstack([[t.max(axis=1), -t.min(axis=1)] for t in drawn])


def _largest(batched_bases: Iterable[Floats], values: Floats) -> Floats:
    return np.concatenate([np.abs(_welch_t(own, values)).max(axis=1) for own in batched_bases])


def _welch_t(bases: Floats, values: Floats, donors: Ints | None = None) -> Floats:
    """t of the last row of each orthonormal (terms, subjects) basis, shaped (bases, cells).

    Its variance is a weighted sum of the squared residuals (HC2), which without covariates is
    Welch's. That square is multiplied out, so that no basis needs its residuals written down.
    With `donors`, it is the t of `values[row]` for each of their rows.
    """
    weights = bases[:, -1:] ** 2 / residual_shares(bases)[:, None]
    weighted = bases * weights
    cross = 2 * weighted - weighted @ bases.mT @ bases
    if donors is not None:
        bases, cross, weights = (_moved_to(donors, rows[0]) for rows in (bases, cross, weights))
    fitted = _times(bases, values)
    total = weights[:, 0] @ values**2
    variance = total - np.einsum("btc,btc->bc", fitted, _times(cross, values))
    return fitted[:, -1] / np.sqrt(np.maximum(variance, 1e-8 * total + 1e-200))


def _moved_to(donors: Ints, weights: Floats) -> Floats:
    """Give each subject's weights to its donor. The result is shaped (draws, terms, subjects)."""
    draws, subjects = donors.shape
    places = (donors + subjects * np.arange(draws)[:, None]).ravel()
    sums = [np.bincount(places, np.tile(row, draws), donors.size) for row in weights]
    return np.stack([row.reshape(donors.shape) for row in sums], axis=1)


def _times(stack: Floats, values: Floats) -> Floats:
    """`stack @ values` as one product, which is far quicker."""
    return (stack.reshape(-1, len(values)) @ values).reshape(*stack.shape[:2], -1)
