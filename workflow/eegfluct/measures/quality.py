"""Which channels are flat, clipped, noisy or unlike all others, and how much mains hum there is.

Each rule takes the median over one-second windows, so blinks and other passing events do not count.
"""

from typing import NamedTuple

import numpy as np

from eegfluct.measures.arrays import Floats, Ints, bin_hertz, box_starts

MOST_WINDOWS = 40
FLAT_SHARE = 0.1  # of the median channel's amplitude; electrodes of one cap differ by far less
FAINT_SHARE = 1 / 3  # of the channels that it follows; a loose lead picks up a faint copy of them
NEIGHBOURLY = 0.6  # a correlation that volume conduction gives between nearby electrodes
NOISY_FACTOR = 4  # times the median channel's amplitude above 15 Hz, where blinks have none
CLIPPED_SHARE = 0.002  # of samples held at an extreme, where a free signal stays for one
LEAST_CORRELATION = 0.4  # as in the PREP pipeline
FEWEST_TO_COMPARE = 4


class Quality(NamedTuple):
    flags: list[str]  # per channel; blank for a good one
    line_hertz: float  # 50 or 60, whichever stands out more; NaN if the rate is too low
    line_decibels: float  # above the neighbouring frequencies, in the median channel


def judge_quality(signals: Floats, lengths: Ints, rate: float) -> Quality:
    size = max(8, min(round(rate), int(lengths.max())))
    starts = box_starts(lengths, size)
    starts = starts[np.linspace(0, len(starts) - 1, min(len(starts), MOST_WINDOWS)).astype(int)]
    windows = np.lib.stride_tricks.sliding_window_view(signals, size, axis=1)[:, starts]
    windows -= windows.mean(axis=2, keepdims=True)
    spectra = np.fft.rfft(np.multiply(windows, np.hanning(size), dtype=np.float32))
    hertz, power = bin_hertz(size, rate), spectra.real**2 + spectra.imag**2
    amplitude, fast = (
        np.sqrt(np.median(power[..., (hertz > low) & (hertz <= 45)].sum(axis=2), axis=1))
        for low in (1, 15)
    )
    flat = (amplitude <= FLAT_SHARE * np.median(amplitude)) & (hertz[1] <= 45)
    uncorrelated = np.zeros_like(flat)
    if (~flat).sum() >= FEWEST_TO_COMPARE:
        correlations = _correlations(spectra[..., (hertz > 1) & (hertz <= 45)])
        best, usual = np.median(correlations.max(axis=2), axis=0), correlations.mean(axis=0)
        if np.median(best) > NEIGHBOURLY:  # In a sparse montage no channel has a neighbour.
            closest = np.argsort(usual, axis=1)[:, -3:]
            flat |= amplitude < FAINT_SHARE * np.median(amplitude[closest], axis=1)
            uncorrelated = ~flat & (best < LEAST_CORRELATION)
    found = {
        "flat": flat,
        "clipped": ~flat & np.array([_is_clipped(signal) for signal in signals]),
        "noisy": fast > NOISY_FACTOR * np.median(fast if flat.all() else fast[~flat]),
        "uncorrelated": uncorrelated,
    }
    flags = [", ".join(name for name in found if found[name][row]) for row in range(len(signals))]
    return Quality(flags, *_line_noise(hertz, power.mean(axis=1)))


def _is_clipped(signal: Floats) -> bool:
    extreme = np.flatnonzero((signal == signal.max()) | (signal == signal.min()))
    held = np.count_nonzero((np.diff(extreme) == 1) & (np.diff(signal[extreme]) == 0))
    return bool(held >= max(10, CLIPPED_SHARE * len(signal)))


def _correlations(spectra: np.ndarray) -> Floats:
    """Their moduli, shaped (windows, channels, channels), with 0 between."""
    parts = np.ascontiguousarray(spectra.transpose(1, 0, 2)).view(np.float32)
    parts /= np.maximum(np.linalg.norm(parts, axis=2, keepdims=True), 1e-30)
    correlations = np.abs(parts @ parts.mT)
    correlations[:, *np.diag_indices(len(spectra))] = 0
    return correlations


def _line_noise(hertz: Floats, power: np.ndarray) -> tuple[float, float]:
    found = []
    for mains in (50, 60):
        away = np.abs(hertz - mains)
        if (peak := away <= 0.6).any() and hertz[-1] > mains + 2:
            beside = np.median(power[:, (away > 2.5) & (away < 8)], axis=1) + 1e-30
            found.append((np.median(power[:, peak].max(axis=1) / beside), mains))
    ratio, mains = max(found, default=(np.nan, 0))
    return mains or np.nan, float(10 * np.log10(max(ratio, 1e-9)))
