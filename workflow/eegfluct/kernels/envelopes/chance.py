"""The envelope α of signals without memory: white noise, and a record with random phases.

Both are Gaussian, so their spectrum gives their envelope's covariance, and that gives F.
"""

from collections.abc import Sequence

import numpy as np

from eegfluct.kernels.arrays import Floats, Ints, bin_hertz, slices, stretches_of
from eegfluct.kernels.dfa.box_response import weight_blocks
from eegfluct.kernels.dfa.exponents import slopes
from eegfluct.kernels.envelopes.exponent import BandPlan, band_bins, padded_spectrum
from eegfluct.kernels.envelopes.hardstone import expected_deviation, fir_taps
from eegfluct.kernels.filters import VALUES_AT_ONCE, butterworth_gain


def white_noise_alpha(rate: float, plan: BandPlan) -> float:
    """The α that white noise gives with this filter and fit."""
    return float(slopes(plan.scales, _log_f(_white_covariance(rate, plan)[None], plan))[0])


def random_phase_curves(
    signals: Floats, lengths: Ints, rate: float, plans: Sequence[BandPlan]
) -> list[Floats]:
    """For each plan, log F of copies with random phases, up to a constant: (scales, channels)."""
    curves = [np.empty((len(plan.scales), len(signals))) for plan in plans]
    for rows in slices(len(signals), max(1, VALUES_AT_ONCE // signals.shape[1])):
        powers = [np.abs(padded_spectrum(s)) ** 2 for s in stretches_of(signals[rows], lengths)]
        for curve, plan in zip(curves, plans, strict=True):
            covariance = sum(
                kept * _envelope_covariance(power, rate, plan)
                for power, kept in zip(powers, plan.lengths.tolist(), strict=True)
                if kept >= plan.scales[0]
            )
            curve[:, rows] = _log_f(np.asarray(covariance), plan)
    return curves


def _white_covariance(rate: float, plan: BandPlan) -> Floats:
    length = 2 ** int(np.ceil(np.log2(4 * plan.scales[-1])))
    if plan.convention == "hardstone":
        length = max(length, 4 * len(fir_taps(rate, plan.band)))
    return _envelope_covariance(np.ones(length * plan.step // 2 + 1), rate, plan)


def _envelope_covariance(power: Floats, rate: float, plan: BandPlan) -> Floats:
    """At the lags within the longest box, by the first terms of the series for a Rayleigh envelope.

    `power` is that of a real FFT, along the last axis.
    """
    samples = 2 * (power.shape[-1] - 1)
    hertz = bin_hertz(samples, rate)
    if plan.convention == "hardstone":
        taps = fir_taps(rate, plan.band)
        passed = power * np.abs(np.fft.rfft(taps, samples)) ** 2
    else:
        bins = band_bins(hertz, plan, samples // plan.step)
        passed = power[..., bins] * butterworth_gain(hertz[bins], rate, *plan.band) ** 2
    length = samples // plan.step
    variance = passed.sum(axis=-1, keepdims=True)
    coherence = np.abs(np.fft.fft(passed, length) / variance) ** 2
    around = variance * (coherence + coherence**2 / 16 + coherence**3 / 64)
    # Beyond half of a short stretch, the lags would come round again.
    covariance = np.zeros((*power.shape[:-1], plan.scales[-1] + 1))
    reach = min(length // 2, covariance.shape[-1])
    covariance[..., :reach] = around[..., :reach] - around.mean(axis=-1, keepdims=True)
    return covariance


def _log_f(covariances: Floats, plan: BandPlan) -> Floats:
    if plan.convention == "hardstone":
        expected = np.array([expected_deviation(own, plan.scales) for own in covariances])
        return np.log10(expected.T)
    length = 2 ** int(np.ceil(np.log2(4 * plan.scales[-1])))
    weights = np.vstack(list(weight_blocks(length, tuple((plan.scales - 1).tolist()), 1)))
    spectra = np.fft.hfft(covariances, length)[:, 1 : length // 2 + 1]
    return np.log10(spectra @ weights).T / 2
