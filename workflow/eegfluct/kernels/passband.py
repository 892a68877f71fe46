"""Find the filters that a signal has been through, and the scales that they leave alone."""

from typing import NamedTuple

import numpy as np

from eegfluct.kernels.arrays import Floats, median, step_for

# Within these, a filter moves α over a decade of pink or white noise by about 0.05 or less.
PERIODS_OF_HIGH_PASS = 0.5
PERIODS_OF_LOW_PASS = 3.0
MEMORIES_OF_ENVELOPE = 10.0  # in units of 1 / bandwidth
MOST_CHANNELS = 16
MOST_SAMPLES = 2**18
FEWEST_BINS = 6  # in a band of the spectrum; fewer scatter too much


class Passband(NamedTuple):
    """The frequencies in Hz that a signal's filters pass.

    Zero stands for no filter on that side.
    """

    low: float = 0
    high: float = 0

    def within(self, other: "Passband") -> "Passband":
        return Passband(
            max(self.low, other.low), min(filter(None, (self.high, other.high)), default=0)
        )

    def takes_much_of(self, band: tuple[float, float]) -> bool:
        """Does a quarter of the band or more lie beyond its edges?"""
        lost = max(self.low - band[0], 0) + max(band[1] - (self.high or np.inf), 0)
        return lost >= (band[1] - band[0]) / 4

    def clear_seconds(self, envelope: bool) -> tuple[float, float]:
        """The shortest and longest scale that the filters do not shape."""
        if envelope:
            return MEMORIES_OF_ENVELOPE / max(self.high - self.low, 1e-3), np.inf
        shortest = PERIODS_OF_LOW_PASS / self.high if self.high else 0
        return shortest, PERIODS_OF_HIGH_PASS / self.low if self.low else np.inf


def find_passband(signals: Floats, rate: float) -> Passband:
    """Find the filters' edges in the channels' median spectrum, taken in thirds of an octave."""
    chosen = signals[:: step_for(len(signals), MOST_CHANNELS), :MOST_SAMPLES]
    samples = chosen.shape[1]
    tapered = (chosen - chosen.mean(axis=1, keepdims=True)) * np.hanning(samples)
    spectra = np.fft.rfft(tapered)
    power = spectra.real**2 + spectra.imag**2 + np.finfo(float).tiny
    edges = [2]
    while (edge := max(edges[-1] + FEWEST_BINS, round(edges[-1] * 2 ** (1 / 3)))) < samples / 2:
        edges.append(edge)
    if len(edges) < 8:
        return Passband()
    bands = np.split(power[:, : samples // 2], edges, axis=1)[1:]
    # A median passes over the mains' line, but needs more bins than a mean.
    levels = 10 * np.log10(
        [median(b) / np.log(2) if b.shape[1] > 32 else b.mean(axis=1) for b in bands if b.size]
    )
    level = np.median(levels - levels.mean(axis=0), axis=1)
    hertz = np.array(edges[: len(level)]) * rate / samples
    return Passband(_high_pass(hertz, level, samples / rate), _low_pass(hertz, level, rate))


def _high_pass(hertz: Floats, level: Floats, seconds: float) -> float:
    """The edge of a high-pass, or 0.

    It shows as power that is a tenth or less at the slowest frequencies, and then levels off.

    Without a filter, EEG and every persistent noise have their most power there.
    """
    octaves = np.log2(hertz + (hertz[1] - hertz[0]) / 2)
    upper = slice(len(hertz) // 3, None)
    rising = np.clip(np.polyfit(octaves[upper], level[upper], 1)[0], 0, 3)  # anti-persistent noise
    level = level - rising * octaves
    for band, height in enumerate(np.minimum(level[:-1], level[1:])):
        top = level[band : band + 4].max()
        if height - level[0] >= 10 and top - height < 6 and top > level.max() - 20:
            edge = float(hertz[np.argmax(level >= top - 6)])
            # A rhythm can rise 20 dB above its floor. A slow edge needs 16 cycles to show.
            is_rhythm = edge > 4 and top - level[0] < 30
            return 0 if is_rhythm or edge < min(0.25, 16 / seconds) else edge
    return 0


def _low_pass(hertz: Floats, level: Floats, rate: float) -> float:
    """The edge of a low-pass, or 0.

    It shows as a fall of 18 dB within an octave, which goes on to 25 dB. A random walk falls by 6
    dB.
    """
    for band in range(1, len(level) - 1):
        height = min(level[band - 1], level[band])
        later = level[min(band + 3, len(level) - 1) :]
        if height - later.max() >= 18 and height - later.min() >= 25:
            edge = float(hertz[band + np.argmax(level[band:] <= height - 6)])
            # Every recorder filters near its Nyquist limit.
            return edge if edge < 0.4 * rate else 0
    return 0
