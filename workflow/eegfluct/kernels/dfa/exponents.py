"""Slopes of log F against log n: the exponent α, where it changes, and the intervals of both.

Scales share their data, so the scatter about the fitted line says little. The intervals leave out
each tenth of the record in turn (a jackknife).
"""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eegfluct.errors import InputError
from eegfluct.kernels.arrays import Floats, Ints
from eegfluct.kernels.dfa.box_response import weight_blocks
from eegfluct.kernels.dfa.disjoint import BLOCKS
from eegfluct.kernels.dfa.fluctuation import Boxes, box_points

FEWEST_SCALES = 3
SIDE_FACTOR = 3  # Each side of a crossover spans at least this factor in n.
SMALLEST_CHANGE = 0.2
NOISE_FACTOR = 3.0  # set so that simulated power laws stay below the threshold; see the tests

T_95 = 2.262  # Student's t for BLOCKS - 1 degrees of freedom
_TRUE_EXPONENTS = np.linspace(0.05, 2, 40)
_LENGTH = 2**14  # of the model spectra
_LONGEST = 512  # Past this scale, F of a power law has settled to its slope.
_ENVELOPE_MARGIN = 1.1  # Without it, some bands cover an exponent of 0.9 in 94 % of channels.
_SHAPE_DOUBT = 0.1  # in log n: how far bends of other shapes lie from the fitted one's
_BENDS = np.array([0.25, 0.35, 0.5, 0.7, 1, 1.4, 2])  # changes of slope that are tried


class PowerLawFit(NamedTuple):
    alpha: Floats
    stderr: Floats
    r2: Floats


class Crossovers(NamedTuple):
    """NaN for a channel whose slope does not change."""

    n: Floats
    alpha_below: Floats
    alpha_above: Floats


def fit_exponents(scales: Ints, fluctuation: Floats) -> PowerLawFit:
    """The least-squares slope per channel; `fluctuation` is shaped (scales, channels)."""
    if len(scales) < FEWEST_SCALES:
        raise InputError(f"α needs at least {FEWEST_SCALES} scales. Widen the range.")
    x, y = np.log10(scales), np.log10(fluctuation)
    x, y = x - x.mean(), y - y.mean(axis=0)
    alpha = slopes(scales, y)
    unexplained = ((y - np.outer(x, alpha)) ** 2).sum(axis=0)
    stderr = np.sqrt(unexplained / (len(x) - 2) / (x @ x))
    return PowerLawFit(alpha, stderr, 1 - unexplained / (y**2).sum(axis=0))


def slopes(scales: Ints | Floats, logs: Floats) -> Floats:
    """The least-squares slopes against log n of `logs`, which is shaped (…, scales, channels)."""
    x = np.log10(scales) - np.log10(scales).mean()
    return x @ logs / (x @ x)


def crossover_scales(scales: Ints, samples: int, order: int) -> NDArray[np.bool_]:
    """DFA bends every curve at the shortest scales, and the longest have too few boxes."""
    return (scales >= 4 + 5 * order) & (scales <= samples / 10)


def find_crossovers(
    scales: Ints, fluctuation: Floats, samples: int, order: int
) -> Crossovers | None:
    """Fit two joined lines per channel and keep the bends that noise cannot explain.

    Returns None where the scales span too little to look for one.
    """
    kept = crossover_scales(scales, samples, order)
    n = scales[kept]
    y = np.log10(fluctuation[kept])
    knots = [
        knot
        for knot in n[FEWEST_SCALES - 1 : 1 - FEWEST_SCALES]
        if n[0] * SIDE_FACTOR <= knot <= n[-1] / SIDE_FACTOR
    ]
    if not knots:
        return None
    weight = n[:, None] ** -0.5  # The scatter of log F grows like sqrt(n / N).
    distance = np.log10(n / np.array(knots)[:, None])
    design = weight * np.stack(
        [np.ones_like(distance), np.minimum(distance, 0), np.maximum(distance, 0)], axis=-1
    )
    lines = np.linalg.pinv(design) @ (weight * y)
    best = ((design @ lines - weight * y) ** 2).sum(axis=1).argmin(axis=0)
    _, below, above = lines[best, :, np.arange(y.shape[1])].T
    where = np.array(knots)[best]
    noise = NOISE_FACTOR * np.sqrt(where / samples)
    found = np.abs(above - below) > np.maximum(SMALLEST_CHANGE, noise)
    return Crossovers(*(np.where(found, value, np.nan) for value in (where, below, above)))


def exponent_interval(
    scales: Ints,
    alpha: Floats,
    shifts: Floats,
    samples: int,
    boxes: Boxes,
    order: int,
    memory: float = 0,
) -> tuple[Floats, Floats]:
    """The 95 % interval of the true exponent. `shifts` is from `dfa_with_shifts`.

    DFA bends at short scales even for a pure power law, and so does an envelope, whose filter
    remembers about `memory` samples. The interval allows for that, and always holds `alpha` too.
    """
    # With few of the longest boxes, leaving a tenth out shows less than their true scatter.
    half = _half_width(slopes(scales, shifts)) * (1 + 1.5 * scales[-1] / samples)
    if memory:
        half *= _ENVELOPE_MARGIN
    bias = _biases(tuple(scales.tolist()), boxes, order, memory)
    centres = [alpha - np.interp(alpha, _TRUE_EXPONENTS + model, model) for model in bias]
    low, high = np.min(centres, axis=0) - half, np.max(centres, axis=0) + half
    return np.minimum(low, alpha), np.maximum(high, alpha)


def crossover_interval(
    scales: Ints, fluctuation: Floats, shifts: Floats, samples: int, order: int, knots: Floats
) -> tuple[Floats, Floats]:
    """The 95 % interval of the scale at which the two limiting slopes meet.

    Real bends are gradual, which pulls the knot of two straight lines towards the middle of the
    scales. So a gradual bend is fitted too, and the interval reaches from one to the other.
    """
    kept = crossover_scales(scales, samples, order)
    x = np.log10(scales[kept])
    weight = scales[kept] ** -0.5
    places = np.arange(x[0], x[-1] + 0.5, 0.04)
    # F² as the sum of two power laws, or its reciprocal as such a sum.
    shapes = np.log10(1 + 10 ** (2 * _BENDS[:, None, None] * (x - places[:, None]))) / 2
    line = np.linalg.qr(np.column_stack([weight, weight * x]))[0]
    shapes = shapes.reshape(-1, len(x)) * weight
    shapes -= shapes @ line @ line.T
    no_shift = 0 * shifts[:1]  # for the whole record; it keeps a channel's NaN
    log_f = np.log10(fluctuation[kept]) + np.concatenate([no_shift, shifts])[:, kept]
    # The best shape gains most by this, which is the fall of the squared misfit, halved.
    gain = np.abs(np.nan_to_num(log_f.mT * weight).reshape(-1, len(x)) @ shapes.T)
    gain -= (shapes**2).sum(axis=1) / 2
    found = places[gain.argmax(axis=1) % len(places)].reshape(len(log_f), -1)
    half = np.hypot(_half_width(found[1:]), _SHAPE_DOUBT)
    knot = np.log10(knots)
    return 10 ** (np.minimum(found[0], knot) - half), 10 ** (np.maximum(found[0], knot) + half)


def _half_width(estimates: Floats) -> Floats:
    return T_95 * np.sqrt((BLOCKS - 1) * estimates.var(axis=0))


@lru_cache(maxsize=64)
def _biases(scales: tuple[int, ...], boxes: Boxes, order: int, memory: float) -> list[Floats]:
    """How far a fit lies from the true exponent on average, for each usual model of a power law."""
    n = np.array(scales)
    if memory:  # Only the ratio of scale to memory matters.
        n = np.maximum(np.round(n * 4 / memory), order + 2).astype(np.int64)
    spectra = _model_spectra(of_envelope=bool(memory))
    short = np.minimum(n, _LONGEST)
    points = box_points(short, boxes)
    weights = np.vstack(list(weight_blocks(_LENGTH, tuple((points - 1).tolist()), order)))
    beyond = _TRUE_EXPONENTS * np.log10(n / short)[:, None]
    return [slopes(n, np.log10(s @ weights).T / 2 + beyond) - _TRUE_EXPONENTS for s in spectra]


@cache
def _model_spectra(of_envelope: bool) -> list[Floats]:
    f = np.arange(1, _LENGTH // 2 + 1) / _LENGTH
    power = 1 - 2 * _TRUE_EXPONENTS[:, None]
    if of_envelope:
        return [f**power, f**power * np.maximum(1 - 4 * f, 0)]
    aliases = sum(np.abs(f + k) ** (power - 2) for k in range(-8, 9))
    aliases += 2 * 8.5 ** (power - 1) / (1 - power)
    return [f**power, np.sin(np.pi * f) ** 2 * aliases]  # the latter is fractional noise
