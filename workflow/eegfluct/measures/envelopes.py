"""DFA of the amplitude envelope in a band (Hardstone et al. 2012)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eegfluct.errors import InputError
from eegfluct.measures.arrays import (
    Floats,
    Ints,
    as_stretches,
    bin_hertz,
    fft_length,
    stretches_of,
)
from eegfluct.measures.bands import VALUES_AT_ONCE, butterworth_gain, without_chord
from eegfluct.measures.box_response import weight_blocks
from eegfluct.measures.disjoint import BLOCKS
from eegfluct.measures.exponents import slopes
from eegfluct.measures.filtering import MEMORIES_OF_ENVELOPE
from eegfluct.measures.fluctuation import dfa_with_shifts
from eegfluct.measures.transients import levelled

OVERSAMPLING = 3.5  # times the bandwidth; beyond that the filter passes under a thousandth
LARGEST_STEP = 256
LONGEST_SECONDS = 30  # usual in EEG; slower changes are drowsiness and drift
FEWEST_BOXES = 8  # a tenth of the record, less the filter's edges
LEAST_SPAN, AMPLE_SPAN = 2.5, 6  # of the longest scale over the shortest
SCALES_PER_DECADE = 12


class BandPlan(NamedTuple):
    """How one band's envelope is sampled and fitted."""

    band: tuple[float, float]
    step: int  # samples of the signal for each of the envelope
    edge: int  # samples of the envelope that are dropped at each end of a stretch
    lengths: Ints  # what is then left of each stretch
    scales: Ints  # in samples of the envelope


def envelope_dfa(
    signals: ArrayLike, rate: float, band: Sequence[float], keep: ArrayLike | None = None
) -> Floats:
    """The DFA exponent α of the amplitude envelope in `band` (Hz), shaped (channels,).

    The fit runs from above the filter's memory to a tenth of the record, or to 30 s. A record
    too short for that is refused. `signals` and `keep` are as in `dfa`.

    >>> noise = np.random.default_rng(0).normal(size=(30, 60_000))
    >>> float(envelope_dfa(noise, 100, (8, 13)).mean().round(1))
    0.5
    """
    values, lengths = as_stretches(signals, keep)
    plan = plan_band(lengths, rate, band)
    ((fluctuation, _),) = envelope_fluctuations(values, lengths, rate, [plan])
    return slopes(plan.scales, np.log10(fluctuation))


def plan_band(lengths: Ints, rate: float, band: Sequence[float]) -> BandPlan:
    if np.shape(band) != (2,) or not 0 < band[0] < band[1]:
        raise InputError(f"band is {band}. Give two frequencies above 0 Hz, the lower first.")
    low, high = map(float, band)
    if not high < rate / 2 < np.inf:
        raise InputError(f"The band reaches the Nyquist frequency, {rate / 2:g} Hz. Lower it.")
    width = high - low
    step = int(np.clip(2 ** np.floor(np.log2(rate / (OVERSAMPLING * width))), 1, LARGEST_STEP))
    # By then the filter's ringing has fallen to a few per cent.
    edge = int(np.ceil(max(3 / width, 2 / low) * rate / step))
    left = np.maximum(lengths // step - 2 * edge, 0)
    memory = MEMORIES_OF_ENVELOPE / width
    longest = min(lengths.sum() / rate / 10, max(LONGEST_SECONDS, AMPLE_SPAN * memory))
    boxes = np.sort((left[:, None] // np.arange(1, FEWEST_BOXES + 1)).ravel())
    longest = min(longest, boxes[-FEWEST_BOXES] * step / rate)
    if longest < LEAST_SPAN * memory:
        raise InputError(
            f"Too short for {low:g}-{high:g} Hz, which needs about {10 * LEAST_SPAN * memory:.0f} "
            "s without a break. Use longer records or a wider band."
        )
    # A later start halves what is left of the filter's bias, if the record has room for it.
    shortest = np.clip(longest / AMPLE_SPAN, memory, 2 * memory)
    count = round(SCALES_PER_DECADE * np.log10(longest / shortest)) + 1
    scales = np.unique((np.geomspace(shortest, longest, count) * rate / step + 1e-6).astype(int))
    return BandPlan((low, high), step, edge, left, scales)


def envelope_fluctuations(
    signals: Floats,
    lengths: Ints,
    rate: float,
    plans: Sequence[BandPlan],
    marked: NDArray[np.bool_] | None = None,
) -> list[tuple[Floats, Floats]]:
    """`dfa_with_shifts` for each band. Only one envelope of a few channels is held at a time.

    During the `marked` samples, the envelopes are held at their usual level.
    """
    shapes = [(len(plan.scales), len(signals)) for plan in plans]
    results = [(np.empty(shape), np.empty((BLOCKS, *shape))) for shape in shapes]
    used = np.flatnonzero(np.any([plan.lengths >= plan.scales[0] for plan in plans], axis=0))
    group = max(1, VALUES_AT_ONCE // signals.shape[1])
    for rows in (slice(first, first + group) for first in range(0, len(signals), group)):
        parts = stretches_of(signals[rows], lengths)
        spectra = {index: _spectrum(parts[index]) for index in used}
        for plan, (fluctuation, shifts) in zip(plans, results, strict=True):
            own = np.flatnonzero(plan.lengths >= plan.scales[0])
            envelope = np.hstack([_envelope(spectra[i], rate, plan, plan.lengths[i]) for i in own])
            if marked is not None:
                marks = [part[:: plan.step][plan.edge :] for part in stretches_of(marked, lengths)]
                envelope = levelled(envelope, np.hstack([marks[i][: plan.lengths[i]] for i in own]))
            fluctuation[:, rows], shifts[..., rows] = dfa_with_shifts(
                envelope, plan.lengths[own], plan.scales, "disjoint", 1
            )
    return results


def white_noise_alpha(rate: float, plan: BandPlan) -> float:
    """From the expected F² of white noise's envelope, which follows from the filter alone."""
    length = 2 ** int(np.ceil(np.log2(4 * plan.scales[-1])))
    hertz = bin_hertz(length * plan.step, rate)
    gain = butterworth_gain(hertz[_window(hertz, plan, length)], rate, *plan.band)
    coherence = np.abs(np.fft.fft(gain**2, length) / (gain**2).sum()) ** 2
    # The series of a Rayleigh envelope's covariance.
    covariance = coherence + coherence**2 / 16 + coherence**3 / 64
    weights = np.vstack(list(weight_blocks(length, tuple((plan.scales - 1).tolist()), 1)))
    squares = np.fft.rfft(covariance).real[1:] @ weights
    return float(slopes(plan.scales, np.log10(squares) / 2))


def _spectrum(part: Floats) -> np.ndarray:
    length = LARGEST_STEP * fft_length(-(-part.shape[1] // LARGEST_STEP))
    return np.fft.rfft(without_chord(part), length)


def _envelope(spectrum: np.ndarray, rate: float, plan: BandPlan, kept: int) -> Floats:
    """Moving the band down to 0 Hz leaves the modulus as it is, and needs far fewer samples."""
    length = 2 * (spectrum.shape[1] - 1)
    hertz = bin_hertz(length, rate)
    window = _window(hertz, plan, length // plan.step)
    gain = butterworth_gain(hertz[window], rate, *plan.band) * (2 / plan.step)
    analytic = np.fft.ifft(spectrum[:, window] * gain, length // plan.step)
    return np.abs(analytic[:, plan.edge : plan.edge + kept])


def _window(hertz: Floats, plan: BandPlan, bins: int) -> slice:
    first = int(np.searchsorted(hertz, sum(plan.band) / 2)) - bins // 2
    return slice(max(first, 0), max(first, 0) + bins)
