"""Array types, and the checks that every measure makes on its input."""

import warnings
from collections.abc import Iterator
from functools import cache
from itertools import product
from math import ceil
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eegfluct.errors import ChannelError, InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
T = TypeVar("T", bound=np.generic)


def as_signals(signals: ArrayLike) -> Floats:
    """Return finite, non-constant signals shaped (channels, samples)."""
    if np.iscomplexobj(signals) or np.ma.is_masked(signals):
        raise InputError("The signals are complex or masked. Pass plain real samples.")
    values = np.atleast_2d(np.asarray(signals, dtype=np.float64))
    if values.ndim != 2 or values.size == 0:
        raise InputError(f"The signals have shape {values.shape}. Pass (channels, samples).")
    lowest, highest = values.min(axis=1), values.max(axis=1)
    finite = np.isfinite(lowest) & np.isfinite(highest)
    if not finite.all():
        row = int(np.argmin(finite))
        sample = int(np.argmin(np.isfinite(values[row])))
        fault = f"has a NaN or infinite value at sample {sample}. Leave it out with keep=."
        raise ChannelError(row, fault)
    constant = lowest == highest
    if constant.any():
        raise ChannelError(int(np.argmax(constant)), "is constant (flat). Leave it out.")
    return values


def as_stretches(signals: ArrayLike, keep: ArrayLike | None) -> tuple[Floats, Ints]:
    """The kept samples side by side, and the length of each unbroken stretch among them."""
    if len(shape := np.shape(signals)) == 2 and shape[0] > shape[1] > 0:
        warnings.warn(
            f"The signals have shape {shape}, which is taken as {shape[0]} channels of {shape[1]} "
            "samples. If the columns are the channels, pass signals.T.",
            stacklevel=3,
        )
    if keep is None:
        values = as_signals(signals)
        return values, np.array([values.shape[1]])
    every = np.atleast_2d(np.asanyarray(signals))
    mask = np.asarray(keep)
    if mask.dtype != bool or mask.shape != every.shape[-1:] or not mask.any():
        raise InputError(
            f"keep must hold one boolean for each of {every.shape[-1]} samples, some of them True."
        )
    if every.ndim == 2 and (missing := mask & ~np.isfinite(every)).any():
        bad = np.argwhere(missing)
        raise ChannelError(
            bad[0, 0], f"has a NaN or infinite value at the kept sample {bad[0, 1]}."
        )
    return as_signals(every.compress(mask, axis=-1)), np.diff(true_runs(mask))[:, 0]


def slices(count: int, size: int) -> Iterator[slice]:
    """Cover `count` items, `size` at a time."""
    return (slice(first, first + size) for first in range(0, count, size))


def step_for(count: int, most: int) -> int:
    """The smallest step that takes at most `most` of `count` items."""
    return ceil(count / most)


def pair_places(channels: int, offset: int = 1) -> Ints:
    """For any two channels, the place of their pair in `numpy.triu_indices(channels, offset)`.

    A pair that is not among those gets 0.
    """
    first, second = np.triu_indices(channels, offset)
    places = np.zeros((channels, channels), dtype=np.int64)
    places[first, second] = places[second, first] = np.arange(len(first))
    return places


def true_runs(mask: NDArray[np.bool_]) -> Ints:
    """Start and stop of each run of True, shaped (runs, 2)."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def stretches_of(signals: NDArray[T], lengths: Ints) -> list[NDArray[T]]:
    """Views of each stretch."""
    return np.split(signals, np.cumsum(lengths)[:-1], axis=-1)


def box_counts(lengths: Ints, scales: Ints) -> Ints:
    """How many disjoint boxes each scale has."""
    return (lengths // scales[:, None]).sum(axis=1)


def box_starts(lengths: Ints, n: int, from_end: bool = False) -> Ints:
    """Where the boxes that tile each stretch begin."""
    counts = lengths // n
    firsts = np.cumsum(lengths) - (counts * n if from_end else lengths)
    earlier_boxes = np.repeat(np.cumsum(counts) - counts, counts)
    within_stretch = np.arange(counts.sum()) - earlier_boxes
    return np.repeat(firsts, counts) + n * within_stretch


def constant_runs(signal: Floats, shortest: int) -> Ints:
    """Start and stop of each run of at least `shortest` equal samples, shaped (runs, 2)."""
    runs = true_runs(signal[1:] == signal[:-1]) + np.array([0, 1])
    return runs[runs[:, 1] - runs[:, 0] >= shortest]


def median(values: NDArray[np.floating]) -> Floats:
    """The median along the last axis, of values without NaN.

    A sort is several times faster than np.median.
    """
    ranked = np.sort(values)
    count = values.shape[-1]
    return np.add(ranked[..., (count - 1) // 2], ranked[..., count // 2], dtype=np.float64) / 2


def bin_hertz(length: int, rate: float) -> Floats:
    """The frequencies of a real FFT."""
    return np.arange(length // 2 + 1, dtype=np.float64) * (rate / length)


@cache
def fft_length(shortest: int) -> int:
    """The next even length without a prime factor above 5.

    SciPy's `next_fast_len` differs for a third of all lengths. The length decides how many random
    numbers a simulation or a chance level draws, so changing it would change released results.
    """
    lengths = []
    for threes, fives in product(range(6), range(4)):
        length = 2 * 3**threes * 5**fives
        while length < shortest:
            length *= 2
        lengths.append(length)
    return min(lengths)


def random_phasors(shape: tuple[int, ...], rng: np.random.Generator) -> NDArray[np.complex128]:
    """exp(iφ) for uniform φ. It is found from tan(φ/2), which NumPy computes many times faster."""
    tangent = np.tan(np.pi * rng.random(shape))
    factor = 2 / (1 + tangent**2)
    phasors = np.empty(shape, dtype=np.complex128)
    phasors.real = factor - 1
    phasors.imag = factor * tangent
    return phasors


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


def stretch_starts(lengths: Ints) -> Ints:
    """Where each stretch begins, when they lie side by side."""
    return np.cumsum(lengths) - lengths


def longest_box(lengths: Ints, count: int) -> int:
    """The longest box of which the stretches hold `count`."""
    return int(np.sort((lengths[:, None] // np.arange(1, count + 1)).ravel())[-count])


def nearest_scale(scales: Floats, wanted: float) -> int:
    """The index of the scale that is nearest on a logarithmic axis."""
    return int(np.abs(np.log(scales / wanted)).argmin())


def without_trend(signals: Floats, degree: int, lengths: Ints) -> Floats:
    """A copy of the signals less each stretch's least-squares polynomial, of degree 0 to 2."""
    firsts = stretch_starts(lengths)

    def spread(values: Floats) -> Floats:
        return values if len(lengths) == 1 else np.repeat(values, lengths, axis=-1)

    rest = signals - spread(np.add.reduceat(signals, firsts, axis=1) / lengths)
    for rank in range(1, degree + 1):
        time = np.arange(signals.shape[1]) - spread(firsts + (lengths - 1) / 2)
        shape = time if rank == 1 else time**2 - spread((lengths**2.0 - 1) / 12)
        size = np.maximum(np.add.reduceat(shape**2, firsts), 1e-9)
        for row in rest:
            row -= shape * spread(np.add.reduceat(row * shape, firsts) / size)
    return rest


def without_chord(signals: Floats, out: Floats | None = None) -> Floats:
    """The signals less the line between their ends, so that no offset makes a filter ring."""
    first, last = signals[:, :1].copy(), signals[:, -1:].copy()
    rest: Floats = np.subtract(signals, first, out=out)
    rest -= (last - first) * np.linspace(0, 1, signals.shape[1])
    return rest
