"""Array types, and the checks that every measure makes on its input."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eegfluct.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


def as_signals(signals: ArrayLike) -> Floats:
    """Return finite, non-constant signals shaped (channels, samples)."""
    if np.iscomplexobj(signals) or np.ma.is_masked(signals):
        raise InputError("The signals are complex or masked. Pass plain real samples.")
    values = np.atleast_2d(np.asarray(signals, dtype=np.float64))
    if values.ndim != 2 or values.size == 0:
        raise InputError(f"The signals have shape {values.shape}. Pass (channels, samples).")
    lowest, highest = values.min(axis=1), values.max(axis=1)
    if not (finite := np.isfinite(lowest) & np.isfinite(highest)).all():
        row = int(np.argmin(finite))
        sample = int(np.argmin(np.isfinite(values[row])))
        raise InputError(
            f"Channel {row} has a NaN or infinite value at sample {sample}. "
            "Pass a stretch without missing values."
        )
    if (constant := lowest == highest).any():
        raise InputError(f"Channel {np.argmax(constant)} is constant (flat). Leave it out.")
    return values


def constant_runs(signal: Floats, shortest: int) -> Ints:
    """Start and stop of each run of at least `shortest` equal samples, shaped (runs, 2)."""
    repeats = np.concatenate([[False], signal[1:] == signal[:-1], [False]])
    runs = np.flatnonzero(repeats[1:] != repeats[:-1]).reshape(-1, 2) + np.array([0, 1])
    return runs[runs[:, 1] - runs[:, 0] >= shortest]


def fft_length(shortest: int) -> int:
    """The next even length without a prime factor above 5.

    SciPy has this too, but importing it would double the start-up time of a compute job.
    """
    odd_parts = (3**threes * 5**fives for threes in range(6) for fives in range(4))
    return min(odd << max(1, ((shortest - 1) // odd).bit_length()) for odd in odd_parts)


def polynomial_basis(points: int, degree: int) -> Floats:
    """Orthonormal polynomials up to `degree` on equally spaced points, as rows."""
    position = np.arange(points) - (points - 1) / 2
    basis = np.empty((degree + 1, points))
    basis[0] = points**-0.5
    previous_norm = 0.0
    for rank in range(1, degree + 1):
        row = position * basis[rank - 1]
        if rank > 1:
            row -= previous_norm * basis[rank - 2]
        previous_norm = float(np.sqrt(row @ row))
        basis[rank] = row / previous_norm
    return basis


def without_trend(signals: Floats, degree: int) -> Floats:
    """A copy of the signals less their least-squares polynomial."""
    centred: Floats = signals - signals.mean(axis=1, keepdims=True)
    if degree > 0:
        basis = polynomial_basis(signals.shape[1], degree)
        for row in centred:
            row -= (basis @ row) @ basis
    return centred
