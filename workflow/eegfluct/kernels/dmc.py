"""DMCx² and partial ρ from the inverse of the ρ matrix, and the channels that leave it none."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eegfluct.errors import InputError
from eegfluct.kernels.arrays import Floats, Ints

SMALLEST_EIGENVALUE = 1e-10  # Below this, the inverse would magnify the rounding error of ρ.

# In units of the variance of rounding, a twelfth of a step squared. Every electrode has noise of
# its own, so a real combination of channels is stronger than this. Rounding twice gives 2 or 3.
ROUNDING_LIMIT = 4
# Of a correlation matrix: 50 dB under the signals, and so under any electrode's own noise. It
# serves where the stored step is not known, or where the dimension was lost after reading.
ROUNDING_EIGENVALUE = 1e-5
LEAST_BEYOND_BRIDGES = 0.5  # of a combination's length; unequal gains let a bridge leak a little
Bridges = Sequence[Sequence[int]]


def dmc(rho: ArrayLike) -> Floats:
    """DMCx² of each channel against all the others, shaped (scales, channels).

    DMCx²(y) = rᵀR⁻¹r = 1 - 1 / (P⁻¹)yy, where P is the result of `rho_dcca`.

    >>> dmc([[[1, 0.6], [0.6, 1]]]).round(2)  # with two channels it is ρ²
    array([[0.36, 0.36]])
    """
    return invertible_dmc(_checked(rho))


def invertible_dmc(rho: Floats) -> Floats:
    """With P = LLᵀ, the diagonal of P⁻¹ is the sum of squares in each column of L⁻¹."""
    inverse = _lower_inverse(np.linalg.cholesky(rho))
    return np.maximum(1 - 1 / np.einsum("...rc,...rc->...c", inverse, inverse), 0)


def _lower_inverse(lower: NDArray[np.floating]) -> Floats:
    """By halves, since NumPy's `inv` makes no use of the zeros."""
    if (half := lower.shape[-1] // 2) <= 4:
        return np.asarray(np.linalg.inv(lower), dtype=np.float64)
    top, bottom = slice(half), slice(half, None)
    inverse = np.zeros(lower.shape)
    inverse[..., top, top] = first = _lower_inverse(lower[..., top, top])
    inverse[..., bottom, bottom] = last = _lower_inverse(lower[..., bottom, bottom])
    inverse[..., bottom, top] = -last @ lower[..., bottom, top] @ first
    return inverse


def partial_rho(rho: ArrayLike) -> Floats:
    """ρ of each pair with all other channels held fixed, shaped like `rho`.

    Partial ρ(x, y) = -(P⁻¹)xy / sqrt((P⁻¹)xx (P⁻¹)yy), and 1 on the diagonal.
    """
    inverse = np.linalg.inv(_checked(rho))
    spread = np.sqrt(np.diagonal(inverse, axis1=-2, axis2=-1))
    partial = -inverse / (spread[..., :, None] * spread[..., None, :])
    return np.where(np.eye(inverse.shape[-1], dtype=bool), 1.0, partial)


def partial_rows(rho: Floats, dmc: Floats, rows: Ints) -> Floats:
    """Some rows of partial ρ, off the diagonal. DMCx² already holds the diagonal of the inverse,
    and the result is NaN wherever that of either channel is."""
    inverse = np.linalg.solve(rho, np.eye(rho.shape[-1])[:, rows]).mT
    unexplained = np.sqrt(1 - dmc)
    return -inverse * unexplained[:, rows, None] * unexplained[:, None]


def invertible(rho: Floats) -> NDArray[np.bool_]:
    """Per scale: is no channel a linear combination of the others?"""
    if _eigenvalues_exceed(rho, SMALLEST_EIGENVALUE):
        return np.ones(rho.shape[:-2], dtype=bool)
    return np.asarray(np.linalg.eigvalsh(rho)[..., 0] > SMALLEST_EIGENVALUE)


def _eigenvalues_exceed(matrices: Floats, limit: float) -> bool:
    """Do all of them? One factorisation settles that, several times faster than finding them."""
    try:
        np.linalg.cholesky(matrices - limit * np.eye(matrices.shape[-1]))
    except np.linalg.LinAlgError:
        return False
    return True


def collinear_channels(matrix: Floats) -> list[int]:
    """The channels that take part in a singular matrix's linear dependence."""
    values, vectors = np.linalg.eigh(matrix)
    share = np.linalg.norm(vectors[:, values <= max(SMALLEST_EIGENVALUE, values[0])], axis=1)
    return [int(channel) for channel in np.flatnonzero(share > 1e-3 * share.max())]


def _checked(rho: ArrayLike) -> Floats:
    matrices = np.asarray(rho, dtype=np.float64)
    if matrices.ndim not in (2, 3) or not matrices.shape[-1] == matrices.shape[-2] >= 2:
        raise InputError(
            f"rho has shape {matrices.shape}. Pass (scales, channels, channels) from rho_dcca, "
            "with at least two channels."
        )
    if not np.isfinite(matrices).all():
        raise InputError("rho has a NaN or infinite value. Pass the result of rho_dcca.")
    asymmetry = np.abs(matrices - matrices.mT).max(initial=0)
    off_unity = np.abs(np.diagonal(matrices, axis1=-2, axis2=-1) - 1).max(initial=0)
    if max(asymmetry, off_unity, np.abs(matrices).max(initial=0) - 1) > 1e-6:
        raise InputError("rho is not a correlation matrix. Pass the result of rho_dcca.")
    fine = invertible(matrices)
    if not fine.all():
        scale = int(np.argmin(fine))
        collinear = collinear_channels(matrices.reshape(-1, *matrices.shape[-2:])[scale])
        raise InputError(
            f"Channels {collinear} are collinear at scale index {scale}: one is a linear "
            "combination of the others, as after an average reference. Leave one of them out."
        )
    return matrices


def lost_combinations(stored: Floats, steps: Floats, eeg: int, bridges: Bridges) -> Floats:
    """The combinations of rows that hold nothing but rounding, as columns.

    `stored` is shaped (rows, samples), and `steps` holds each row's step between stored values.
    The first `eeg` rows are those that an average reference would have been taken over.
    """
    covariance = 12 * np.atleast_2d(np.cov(stored)) / np.outer(steps, steps)
    # Taken from whole steps, an average leaves the same error in each channel, and that adds up.
    own = covariance[:eeg, :eeg]
    if own.sum() < min(ROUNDING_LIMIT * eeg**2, own.trace() / 10):
        covariance[:eeg] -= covariance[:eeg].mean(axis=0)
        covariance[:, :eeg] -= covariance[:, :eeg].mean(axis=1, keepdims=True)
    # A channel that is itself little more than rounding says nothing about the others.
    for row in np.flatnonzero(np.diag(covariance) <= 100 * ROUNDING_LIMIT):
        covariance[row] = covariance[:, row] = 0
        covariance[row, row] = 100 * ROUNDING_LIMIT
    return weak_combinations(covariance, ROUNDING_LIMIT, bridges)


def weak_combinations(covariance: Floats, limit: float, bridges: Bridges) -> Floats:
    """The combinations with less variance than `limit` that no bridge explains, as columns."""
    if _eigenvalues_exceed(covariance, limit):
        return np.empty((len(covariance), 0))
    variances, vectors = np.linalg.eigh(covariance)
    weak = without_differences(vectors[:, variances < limit], bridges)
    directions, lengths, _ = np.linalg.svd(weak, full_matrices=False)
    return directions[:, lengths > LEAST_BEYOND_BRIDGES]


def involved(combinations: Floats, names: Sequence[str]) -> list[str]:
    """Those of the first rows, by these names, that take part in any of the combinations."""
    share = np.linalg.norm(combinations, axis=1)
    return list(compress(names, share > 0.02 * share.max()))


def without_differences(vectors: Floats, bridges: Sequence[Sequence[int]]) -> Floats:
    """Combinations of channels, as columns, less the differences within each bridged set."""
    rest = vectors.copy()
    for rows in map(list, bridges):
        rest[rows] = vectors[rows].mean(axis=0)
    return rest
