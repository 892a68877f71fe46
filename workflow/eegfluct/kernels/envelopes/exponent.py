"""DFA of the amplitude envelope in a band (Hardstone et al. 2012)."""

from collections.abc import Sequence
from math import ceil
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eegfluct.errors import InputError
from eegfluct.kernels.arrays import (
    Floats,
    Ints,
    as_stretches,
    bin_hertz,
    fft_length,
    longest_box,
    slices,
    stretches_of,
    without_chord,
)
from eegfluct.kernels.dfa.disjoint import BLOCKS
from eegfluct.kernels.dfa.exponents import FEWEST_SCALES, slopes
from eegfluct.kernels.dfa.fluctuation import dfa_with_shifts
from eegfluct.kernels.envelopes.hardstone import (
    EDGE_SECONDS,
    fir_envelope,
    fir_taps,
    mean_deviation,
)
from eegfluct.kernels.filters import VALUES_AT_ONCE, butterworth_gain
from eegfluct.kernels.passband import MEMORIES_OF_ENVELOPE

Convention = Literal["butterworth", "hardstone"]
OVERSAMPLING = 3.5  # times the bandwidth; beyond that the filter passes under a thousandth
LARGEST_STEP = 256
LONGEST_SECONDS = 30  # usual in EEG; slower changes are drowsiness and drift
FEWEST_BOXES = 8  # a tenth of the record, less the filter's edges
LEAST_SPAN = 2.5  # the longest scale over the shortest
AMPLE_SPAN = 6
FEWEST_BOXES_ASKED = 4  # of a fit range that the user gives; as for F itself
SHORTEST_BOX = 32  # samples of the envelope; a shorter box would show how coarsely it is sampled
SCALES_PER_DECADE = {"butterworth": 12, "hardstone": 20}


class BandPlan(NamedTuple):
    """How one band's envelope is sampled and fitted."""

    band: tuple[float, float]
    step: int  # samples of the signal for each of the envelope
    edge: int  # samples of the envelope that are dropped at each end of a stretch
    lengths: Ints  # what is then left of each stretch
    scales: Ints  # in samples of the envelope
    convention: Convention


def envelope_dfa(
    signals: ArrayLike,
    rate: float,
    band: Sequence[float],
    keep: ArrayLike | None = None,
    convention: Convention = "butterworth",
    fit: Sequence[float] | None = None,
) -> Floats:
    """The DFA exponent α of the amplitude envelope in `band` (Hz), shaped (channels,).

    The convention "hardstone" is the literature's: an FIR filter, and the mean standard deviation
    of windows that overlap by half. `fit` is the shortest and longest scale in seconds. Without
    it, the fit runs from above the filter's memory to a tenth of the record, or to 30 s. A record
    too short for its fit is refused. `signals` and `keep` are as in `dfa`.

    >>> noise = np.random.default_rng(0).normal(size=(30, 60_000))
    >>> float(envelope_dfa(noise, 100, (8, 13)).mean().round(1))
    0.5
    """
    values, lengths = as_stretches(signals, keep)
    plan = plan_band(lengths, rate, band, convention, fit)
    ((fluctuation, _),) = envelope_fluctuations(values, lengths, rate, [plan])
    return slopes(plan.scales, np.log10(fluctuation))


class FitTooLongError(InputError):
    """`reach` is the longest scale that the record allows in this band, in seconds."""

    def __init__(self, fit: Sequence[float], reach: float) -> None:
        super().__init__(fit, reach)
        self.fit = fit
        self.reach = reach

    def __str__(self) -> str:
        end = np.floor(10 * self.reach) / 10
        remedy = f"End the fit at {end:g} s" if end > 1.5 * self.fit[0] else "Use longer records"
        return (
            f"Too short for a fit up to {self.fit[1]:g} s, which needs {FEWEST_BOXES_ASKED} boxes "
            f"of that length. {remedy}."
        )


def plan_band(
    lengths: Ints,
    rate: float,
    band: Sequence[float],
    convention: Convention = "butterworth",
    fit: Sequence[float] | None = None,
) -> BandPlan:
    _require_valid(rate, band, convention, fit)
    low, high = map(float, band)
    if convention == "hardstone":
        step = 1
        edge = round(EDGE_SECONDS * rate)
    else:
        largest = min(LARGEST_STEP, rate / (OVERSAMPLING * (high - low)))
        largest = largest if fit is None else min(largest, fit[0] * rate / SHORTEST_BOX)
        step = int(max(2 ** np.floor(np.log2(largest)), 1))
        # By then the filter's ringing has fallen to a few per cent.
        edge = int(np.ceil(max(3 / (high - low), 2 / low) * rate / step))
    left = np.maximum(lengths // step - 2 * edge, 0)
    if fit is None:
        reach = longest_box(left, FEWEST_BOXES) * step / rate
        fit = _usual_fit(low, high, min(lengths.sum() / rate / 10, reach))
    elif (reach := longest_box(left, FEWEST_BOXES_ASKED) * step / rate) < fit[1]:
        raise FitTooLongError(fit, reach)
    count = round(SCALES_PER_DECADE[convention] * np.log10(fit[1] / fit[0])) + 1
    scales = np.unique((np.geomspace(fit[0], fit[1], count) * rate / step + 1e-6).astype(int))
    if len(scales) < FEWEST_SCALES or scales[0] < 4:
        raise InputError(
            f"A fit from {fit[0]:g} to {fit[1]:g} s needs {FEWEST_SCALES} scales of 4 samples or "
            "more. Widen it, or start it later."
        )
    return BandPlan((low, high), step, edge, left, scales, convention)


def _require_valid(
    rate: float, band: Sequence[float], convention: str, fit: Sequence[float] | None
) -> None:
    if np.shape(band) != (2,) or not 0 < band[0] < band[1]:
        raise InputError(f"band is {band}. Give two frequencies above 0 Hz, the lower first.")
    if not band[1] < rate / 2 < np.inf:
        raise InputError(f"The band reaches the Nyquist frequency, {rate / 2:g} Hz. Lower it.")
    if convention not in get_args(Convention):
        raise InputError(f"convention is {convention!r}. Use 'butterworth' or 'hardstone'.")
    if fit is not None and (np.shape(fit) != (2,) or not 0 < fit[0] < fit[1]):
        raise InputError(f"fit is {fit}. Give two scales in seconds, the shorter first.")


def _usual_fit(low: float, high: float, at_most: float) -> tuple[float, float]:
    """The default range of the fit in seconds, which ends by `at_most`."""
    memory = MEMORIES_OF_ENVELOPE / (high - low)
    longest = min(at_most, max(LONGEST_SECONDS, AMPLE_SPAN * memory))
    if longest < LEAST_SPAN * memory:
        raise InputError(
            f"Too short for {low:g}-{high:g} Hz, which needs about {10 * LEAST_SPAN * memory:.0f} "
            "s without a break. Use longer records or a wider band."
        )
    # A later start halves what is left of the filter's bias, if the record has room for it.
    return float(np.clip(longest / AMPLE_SPAN, memory, 2 * memory)), longest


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
    group = max(1, VALUES_AT_ONCE // signals.shape[1])
    for rows in slices(len(signals), group):
        parts = _Parts(stretches_of(signals[rows], lengths), rate)
        for plan, (fluctuation, shifts) in zip(plans, results, strict=True):
            own = np.flatnonzero(plan.lengths >= plan.scales[0])
            envelope = np.hstack([parts.envelope(index, plan) for index in own.tolist()])
            if marked is not None:
                marks = [part[:: plan.step][plan.edge :] for part in stretches_of(marked, lengths)]
                envelope = levelled(envelope, np.hstack([marks[i][: plan.lengths[i]] for i in own]))
            if plan.convention == "hardstone":
                found = mean_deviation(envelope, plan.lengths[own], plan.scales)
            else:
                found = dfa_with_shifts(envelope, plan.lengths[own], plan.scales, "disjoint", 1)
            fluctuation[:, rows], shifts[..., rows] = found
    return results


class _Parts:
    """The stretches of a few channels. Their spectra are kept, since every band needs them."""

    def __init__(self, signals: Sequence[Floats], rate: float) -> None:
        self._signals = signals
        self._rate = rate
        self._spectra: dict[int, np.ndarray] = {}

    def envelope(self, index: int, plan: BandPlan) -> Floats:
        if plan.convention == "hardstone":
            return fir_envelope(self._signals[index], fir_taps(self._rate, plan.band), plan.edge)
        if index not in self._spectra:
            self._spectra[index] = padded_spectrum(self._signals[index])
        return _envelope(self._spectra[index], self._rate, plan, plan.lengths[index])


def padded_spectrum(part: Floats) -> np.ndarray:
    length = LARGEST_STEP * fft_length(ceil(part.shape[1] / LARGEST_STEP))
    return np.fft.rfft(without_chord(part), length)


def _envelope(spectrum: np.ndarray, rate: float, plan: BandPlan, kept: int) -> Floats:
    """The band's amplitude envelope.

    Moving the band down to 0 Hz leaves it as it is, and needs far fewer samples.
    """
    length = 2 * (spectrum.shape[1] - 1)
    hertz = bin_hertz(length, rate)
    window = band_bins(hertz, plan, length // plan.step)
    gain = butterworth_gain(hertz[window], rate, *plan.band) * (2 / plan.step)
    analytic = np.fft.ifft(spectrum[:, window] * gain, length // plan.step)
    return np.abs(analytic[:, plan.edge : plan.edge + kept])


def band_bins(hertz: Floats, plan: BandPlan, bins: int) -> slice:
    first = int(np.searchsorted(hertz, sum(plan.band) / 2)) - bins // 2
    return slice(max(first, 0), max(first, 0) + bins)


def levelled(envelopes: Floats, marked: NDArray[np.bool_]) -> Floats:
    """The envelopes, held at their median during the marked samples.

    Unlike a cut, that leaves every box in place.
    """
    return np.where(marked, np.median(envelopes, axis=1, keepdims=True), envelopes)
