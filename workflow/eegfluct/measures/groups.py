"""A permutation test between two groups of subjects, with covariates, corrected over its cells."""

from math import comb

import numpy as np

from eegfluct.measures.arrays import Floats
from eegfluct.measures.permutation import Test, corrected_p

FEWEST_SPLITS = 41  # With fewer ways to split the subjects, no two-sided p is under 5 %.


def group_test(
    values: Floats, first: Floats, covariates: Floats, permutations: int, seed: int
) -> Test:
    """Test (subjects, cells) values; NaN marks a missing one. `first` is 1 or 0 for each subject.

    Freedman and Lane's method: the residuals of the covariates are permuted across subjects, and
    each cell's |t| is compared with the largest of every permutation. The difference is the first
    group minus the second, adjusted. Cohen's d is that over the residual deviation.
    """
    present = np.isfinite(values)
    design = np.column_stack([np.ones(len(first)), covariates, first])
    orders = np.random.default_rng(seed).permuted(
        np.tile(np.arange(len(first)), (permutations + 1, 1)), axis=1
    )
    orders[0] = np.arange(len(first))
    difference, effect_size, observed = np.full((3, values.shape[1]), np.nan)
    largest = np.zeros(len(orders))
    patterns, pattern_of = np.unique(present, axis=1, return_inverse=True)
    for index, has in enumerate(patterns.T):
        cells, own = np.flatnonzero(pattern_of.ravel() == index), design[has]
        nuisance = _orthonormal(own[:, :-1])
        spare = has.sum() - np.linalg.matrix_rank(nuisance) - 1 if has.any() else 0
        group = own[:, -1] - nuisance @ (nuisance.T @ own[:, -1])
        if spare < 1 or group @ group < 1e-9:
            continue
        residuals = values[np.ix_(has, cells)]
        residuals -= nuisance @ (nuisance.T @ residuals)
        difference[cells] = group @ residuals / (group @ group)
        spread = np.sqrt(
            ((residuals - np.outer(group, difference[cells])) ** 2).sum(axis=0) / spare
        )
        effect_size[cells] = difference[cells] / np.where(spread > 0, spread, np.nan)
        size = int(first[has].sum())
        if comb(int(has.sum()), size) >= FEWEST_SPLITS and 1 < size < has.sum() - 1:
            # Permuting the design is the same as permuting the residuals, and suits missing cells.
            for start in range(0, len(orders), 128):
                t = _t(design[orders[start : start + 128][:, has]], residuals, spare)
                largest[start : start + 128] = np.maximum(
                    largest[start : start + 128], t.max(axis=1)
                )
                observed[cells] = observed[cells] if start else t[0]
    return Test(present.sum(axis=0), difference, effect_size, corrected_p(observed, largest))


def _t(designs: Floats, residuals: Floats, spare: int) -> Floats:
    """|t| of the last column of each (subjects, columns) design, shaped (designs, cells)."""
    basis = _orthonormal(designs).mT
    parts = (basis.reshape(-1, len(residuals)) @ residuals).reshape(*basis.shape[:2], -1) ** 2
    total = np.maximum((residuals**2).sum(axis=0), np.finfo(float).tiny)
    return np.sqrt(spare * parts[:, -1] / np.maximum(total - parts.sum(axis=1), 1e-8 * total))


def _orthonormal(columns: Floats) -> Floats:
    """Gram and Schmidt's basis, in which a column that adds nothing becomes zero."""
    basis = columns.copy()
    for index in range(columns.shape[-1]):
        column, earlier = basis[..., index : index + 1], basis[..., :index]
        before = np.linalg.norm(column, axis=-2, keepdims=True)
        column -= earlier @ (earlier.mT @ column)
        size = np.linalg.norm(column, axis=-2, keepdims=True)
        column /= np.where(size > 1e-8 * before, size, np.inf)
    return basis
