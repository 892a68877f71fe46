"""What the sliding boxes that hang over the ends of a stretch add to the spectral sum."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import combinations_with_replacement
from math import comb, gcd, perm, prod

import numpy as np

from eegfluct.kernels.arrays import Floats, Ints

VALUES_AT_ONCE = 2**18  # bounds the working memory on long records
FEW_REACHES = 8  # Up to here, a pass for each stretch is quicker than sharing runs of scales.


def runs_of_scales(ends: dict[int, list[Floats]]) -> Iterator[tuple[slice, list[Floats]]]:
    """Runs of scales, each with ends that all of those scales have.

    A stretch that reaches 11 more scales than the shortest joins runs of 8, 2 and 1 of them.
    Taking short stretches out of one running sum instead would cancel.
    """
    if len(ends) <= FEW_REACHES:
        return ((slice(count), parts) for count, parts in ends.items())
    runs: dict[tuple[int, int], list[Floats]] = {}
    least = min(ends, default=0)
    for count, parts in ends.items():
        runs.setdefault((0, least), []).extend(parts)
        while count > least:
            size = _lowest_bit(count - least)
            runs.setdefault((count - size, count), []).extend(parts)
            count -= size
    return ((slice(*span), parts) for span, parts in runs.items())


def overhang(
    steps: Callable[[int, int], Floats],
    shape: tuple[int, int],
    scales: Ints,
    order: int,
    pairs: bool,
) -> Floats:
    """What the n - 1 boxes over each end add to the sum.

    `shape` counts the channels and ends. `steps(start, stop)` is shaped (channels, steps, ends).

    A box that covers the first e steps holds zeros and the profile up to e. Its fit depends on
    the profile's repeated running sums at e, and those are the same for every scale. So one
    pass over the longest scale serves them all.
    """
    channels, count = shape
    terms = order + 2
    width = channels if pairs else 1
    carried = np.zeros((terms, channels, count))
    squares = np.zeros((terms + 1, channels, width))  # of each sum, and of the first by its step
    result = np.empty((len(scales), channels, width))
    done = 0
    piece = max(1, VALUES_AT_ONCE // (count * channels * terms))
    for index, n in enumerate(scales.tolist()):
        while done < n - 1:
            stop = min(done + piece, n - 1)
            sums = np.empty((terms + 1, channels, stop - done, count))
            for term in range(terms):
                values = sums[term - 1] if term else steps(done, stop)
                _running_sum(values, carried[term], sums[term])
            carried = sums[:terms, :, -1]
            flat = sums.reshape(terms + 1, channels, -1)
            roots = np.sqrt(np.arange(done + 1.0, stop + 1)).repeat(count)
            np.multiply(flat[0], roots, out=flat[-1])
            squares += _products(flat, flat, pairs)
            done = stop
        of_squares, of_last = _residual_weights(n, order)
        last = carried[1:].swapaxes(0, 1)
        mixed = (of_last @ last).reshape(channels, -1)
        result[index] = (of_squares @ squares.reshape(terms + 1, -1)).reshape(channels, width)
        result[index] -= _products(mixed, last.reshape(channels, -1), pairs)
    return result / (scales + 1)[:, None, None]


def short_overhang(heads: Floats, scales: Ints, counts: Ints, order: int) -> Floats:
    """`overhang` of F²xx, for all scales at once. Each stretch adds to its first `counts` only."""
    reach = heads.shape[-1]
    sums = [np.ascontiguousarray(heads.reshape(-1, reach).T)[None]]
    for _ in range(order + 2):
        out = np.empty_like(sums[0])
        _running_sum(sums[-1], np.zeros_like(out[:, 0]), out)
        sums.append(out)
    profile, *moments = (values[0] for values in sums[1:])
    left = np.maximum(scales[:, None] - np.arange(1.0, reach + 1), 0)
    total = left @ profile**2
    forms = np.array([_fit_form(n + 1, order) for n in scales.tolist()])
    for a, b in combinations_with_replacement(range(order + 1), 2):
        times = 1 if a == b else 2  # The form is symmetric.
        weights = np.where(left > 0, times * forms[:, a, b, None], 0)
        total -= weights @ (moments[a] * moments[b])
    fits = np.arange(len(scales))[:, None] < counts.repeat(2)  # Each stretch has two ends.
    by_end = total.reshape(len(scales), len(heads), -1)
    return np.vecdot(by_end, fits[:, None].astype(float)) / (scales + 1)[:, None]


def _lowest_bit(number: int) -> int:
    """The largest power of two that divides it."""
    return gcd(number, 2 ** number.bit_length())


def _running_sum(values: Floats, before: Floats, out: Floats) -> None:
    """Write the cumulative sum along the middle axis to `out`, starting from `before`.

    With many short rows, a loop is several times faster than `cumsum`.
    """
    if before.size < 200 or before.shape[1] < 24:
        # Ends come in twos, and as one complex number two are summed in the time of one.
        out[:] = values
        out[:, 0] += before
        np.cumsum(out.view(complex), axis=1, out=out.view(complex))
        return
    for step in range(values.shape[1]):
        before = np.add(before, values[:, step], out=out[:, step])


def _products(left: Floats, right: Floats, pairs: bool) -> Floats:
    """Sum over ends and time; the inputs end in (channels, ends × time)."""
    return left @ right.mT if pairs else np.vecdot(left, right)[..., None]


@lru_cache(maxsize=1024)
def _residual_weights(n: int, order: int) -> tuple[Floats, Floats]:
    """The weights of `overhang`'s squares, and of the higher sums' products at the last step.

    The fit asks for the product M(a, b) of every running sum with every other, over all steps.
    Summing by parts, M(a, b) = Sa+1·Sb - M(a + 1, b - 1) + M(a, b - 1), which leaves only squares.
    """
    form = _fit_form(n + 1, order)
    of_sums, of_last = form + np.triu(form, 1), np.zeros_like(form)
    for gap in range(order, 0, -1):
        for a, b in enumerate(range(gap, order + 1)):
            weight = of_sums[a, b] / (2 if gap == 1 else 1)  # M(b, a) is then on the right.
            of_last[a + 1, b] += weight
            of_sums[a + 1, b - 1] -= weight
            of_sums[a, b - 1] += weight
    return np.array([n, *-np.diag(of_sums), -1]), (of_last + of_last.T) / 2


@lru_cache(maxsize=1024)
def _fit_form(points: int, order: int) -> Floats:
    """The fitted polynomials' product as a quadratic form in the running sums.

    Running sum j + 1 weighs the point d places before the box's end by C(d + j, j). The rows
    below write each orthonormal (discrete Chebyshev) polynomial in that basis.
    """
    rows = np.zeros((order + 1, order + 1))
    for rank in range(order + 1):
        norm = prod(range(points - rank, points + rank + 1))
        for j in range(rank + 1):
            value = (-1) ** j * comb(rank + j, j) * perm(rank, j) * perm(points + rank, rank - j)
            rows[rank, j] = value * ((2 * rank + 1) / norm) ** 0.5
    return rows.T @ rows
