"""Linear models over subjects, as orthonormal (terms, subjects) bases. The last is the effect."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from eegfluct.kernels.arrays import Floats
from eegfluct.kernels.statistics.significance import LEVEL

FEWEST_SPARE = 3  # subjects beyond the number of terms; fewer show no scatter to go by


def adjusted_effect(values: Floats, predictor: Floats, others: Floats) -> Floats:
    """The coefficient of `predictor` beside the columns of `others`, and its 95 % t interval.

    Subjects with a NaN are left out. All three are NaN where the others leave nothing to tell.
    The error is HC3.

    >>> power = np.arange(8.0)
    >>> adjusted_effect(2 + 3 * power, np.ones(8), power[:, None]).round(6)
    array([2., 2., 2.])
    """
    design = np.column_stack([others, predictor])
    has = np.isfinite(values) & np.isfinite(design).all(axis=1)
    basis = orthonormal(design[has].T)
    if spare_subjects(basis) < FEWEST_SPARE or not basis[-1].any() or decides_alone(basis).any():
        return np.full(3, np.nan)
    values = values[has]
    weights = basis[-1] / (basis[-1] @ predictor[has])
    effect = weights @ values
    left_out_errors = (values - values @ basis.T @ basis) / residual_shares(basis)
    error = np.linalg.norm(weights * left_out_errors)
    margin = stdtrit(_degrees_of_freedom(basis), 1 - LEVEL / 2) * error
    return np.array([effect, effect - margin, effect + margin])


def _degrees_of_freedom(basis: Floats) -> float:
    """Bell & McCaffrey's (2002). They are few where few subjects carry the effect."""
    weights = basis[-1] / np.sqrt(residual_shares(basis))
    covariance = np.outer(weights, weights) * (np.eye(len(weights)) - basis.T @ basis)
    return float(np.trace(covariance) ** 2 / np.sum(covariance**2))


def design_of(predictor: Floats, covariates: Floats) -> Floats:
    """Columns of ones, the covariates and the predictor.

    Each starts from its first subject, since a distant origin such as a date's would cost digits.
    """
    columns = np.column_stack([covariates, predictor])
    return np.column_stack([np.ones(len(columns)), columns - columns[:1]])


def unexplained_share(predictor: Floats, covariates: Floats) -> float:
    """1 - R² of a varying predictor on the covariates. It is exactly 0 if they repeat it."""
    design = design_of(predictor, covariates)
    beyond = orthonormal(design.T)[-1] @ design[:, -1]
    return float(beyond**2 / (len(design) * design[:, -1].var()))


def spare_subjects(basis: Floats) -> int:
    return int(basis.shape[1] - basis.any(axis=1).sum())


def decides_alone(basis: Floats) -> NDArray[np.bool_]:
    """Without whom the other terms would repeat the last one.

    Such a subject sets the effect and has no residual, so nothing shows how far it may be off.
    """
    return np.isinf(residual_shares(basis)) & (basis[-1] ** 2 > 1e-6)


def residual_shares(bases: Floats) -> Floats:
    """The share of each subject's variance that its residual keeps; infinite for none."""
    share = 1 - (bases**2).sum(axis=-2)
    return np.where(share > 1e-9, share, np.inf)


def orthonormal(rows: Floats) -> Floats:
    """Gram and Schmidt's basis, in which a row that adds nothing becomes zero."""
    basis = rows.copy()
    for index in range(rows.shape[-2]):
        row = basis[..., index : index + 1, :]
        earlier = basis[..., :index, :]
        before = np.linalg.norm(row, axis=-1, keepdims=True)
        row -= row @ earlier.mT @ earlier
        size = np.linalg.norm(row, axis=-1, keepdims=True)
        row /= np.where(size > 1e-8 * before, size, np.inf)
    return basis
