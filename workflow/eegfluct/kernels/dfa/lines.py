"""What a fitted line leaves of disjoint boxes, from running sums and without visiting the points.

A box's sums of y, of t·y and of y² are differences of running sums. In floating point those would
lose digits as they grow. Integers overflow instead, and a difference is still exact if it fits.
"""

from itertools import pairwise
from math import ceil, frexp, log2

import numpy as np
from numpy.typing import NDArray

from eegfluct.kernels.arrays import Floats, Ints, T, box_starts, without_trend

LONGEST_BOX = 8192  # The profile then keeps 37 bits.
# With fewer scales or samples, visiting the boxes is quicker. More samples leave the cache.
FEWEST_SCALES = 20
SAMPLES = range(2**12, 2**19)
BITS = 62
FOLD = 12  # Time runs down columns this long, since NumPy adds rows quicker than it accumulates.
# Rounding errs by 3e-16 of the profile's largest square at each point, and adds up at random. A
# sum that is this share of what those squares would add up to is then within about 1e-9.
LEAST_SHARE = 3e-7


def line_squares(
    signals: Floats, lengths: Ints, scales: Ints, edges: Ints
) -> tuple[Floats, NDArray[np.bool_]]:
    """Squared residuals (scales, channels, runs), and which (scales, channels) are exact.

    `edges` is shaped (scales, runs + 1), and cuts each scale's boxes into runs.
    """
    marks, boxes = _marks(lengths, scales)
    no_boxes = np.delete(np.arange(len(marks) - 1), boxes)
    sizes = np.maximum(np.diff(marks), 2.0)
    of_level, of_tilt = 1 / sizes, 3 / (sizes * (sizes**2 - 1))
    doubled_centres = marks[1:] + marks[:-1]
    in_order = np.zeros(FOLD * (signals.shape[1] // FOLD + 1))  # All sums start from its first 0.
    doubled_time = _folded(2 * np.arange(len(in_order)) - 1)
    places = marks % FOLD * doubled_time.shape[1] + marks // FOLD
    counts = np.diff(edges)
    firsts = boxes[np.cumsum(counts[counts > 0]) - counts[counts > 0]]
    box_bits = ceil(log2(scales.max()))
    profile_bits = min(BITS + 1 - 2 * box_bits, 52)  # A tilt must fit, and a float hold each point.
    square_unit = 2.0 ** (2 * profile_bits + box_bits - BITS)
    # Every channel works in these, since fresh arrays would not stay in the processor's cache.
    at_marks = np.empty_like(marks)
    level, tilt = np.empty((2, len(sizes)), dtype=np.int64)
    squares = np.empty(len(sizes))

    def box_sums(values: Ints, out: Ints) -> Ints:
        """`values` is used up."""
        _accumulated(values).take(places, out=at_marks, mode="clip")  # The default would copy.
        return np.subtract(at_marks[1:], at_marks[:-1], out=out)

    sums = np.zeros((len(signals), *counts.shape))
    units = np.empty((len(signals), 1, 1))
    for row, signal in enumerate(signals):
        in_order[1 : len(signal) + 1] = without_trend(signal[None], 0, lengths)
        profile, units[row] = _whole_profile(_folded(in_order), profile_bits)
        box_sums(_rounded(_squared(profile, 1 / square_unit)), out=level)
        np.multiply(level, square_unit, out=squares)
        box_sums(profile * doubled_time, out=tilt)
        squares -= _squared(box_sums(profile, out=level), of_level)
        level *= doubled_centres
        tilt -= level
        squares -= _squared(tilt, of_tilt)
        squares[no_boxes] = 0
        sums[row, counts > 0] = np.add.reduceat(squares, firsts)
    least = LEAST_SHARE * 4.0**profile_bits * np.sqrt(counts * scales[:, None])
    return (sums * units**2).swapaxes(0, 1), np.transpose((sums >= least).all(axis=2))


def _marks(lengths: Ints, scales: Ints) -> tuple[Ints, Ints]:
    """The ends of all boxes, scale after scale, and at which of these marks a box begins."""
    each = [box_starts(lengths, n) for n in scales.tolist()]
    starts = np.concatenate(each)
    stops = starts + scales.repeat(list(map(len, each)))
    is_last = stops != np.append(starts[1:], -1)
    boxes = np.arange(len(starts)) + np.cumsum(is_last) - is_last
    marks = np.empty(boxes[-1] + 2, dtype=np.int64)
    marks[boxes], marks[boxes + 1] = starts, stops
    return marks, boxes


def _whole_profile(steps: Floats, bits: int) -> tuple[Ints, float]:
    """The running sum as integers of so many bits, and their unit. `steps` is used up."""
    farthest = np.sqrt(steps.size * np.vdot(steps, steps))  # by Cauchy-Schwarz
    fine_unit = 2.0 ** (frexp(farthest)[1] - BITS)
    steps *= 1 / fine_unit
    profile = _accumulated(_rounded(steps))
    spare = max(int(max(profile.max(), -profile.min())).bit_length() - bits, 0)
    profile >>= spare
    return profile, fine_unit * 2.0**spare


def _folded(values: NDArray[T]) -> NDArray[T]:
    return values.reshape(-1, FOLD).T.copy()


def _accumulated(folded: Ints) -> Ints:
    """The running sum, in place."""
    folded[0, 1:] += np.cumsum(folded.sum(axis=0))[:-1]
    for earlier, later in pairwise(folded):
        later += earlier
    return folded


def _squared(values: Ints, weights: Floats | float) -> Floats:
    squares = values.astype(float)
    squares *= squares
    squares *= weights
    return squares


def _rounded(values: Floats) -> Ints:
    """`values` is used up."""
    return np.rint(values, out=values).astype(np.int64)
