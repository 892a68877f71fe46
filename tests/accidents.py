"""What happens to recordings in a lab, done on purpose to real ones."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy import signal

from eegfluct.sources.catalogue import EEGMAT
from eegfluct.sources.simulate import simulated_blinks
from helpers import read, saved, write_edf

NAMES, RATE = list(EEGMAT.channels), 160


@dataclass
class Take:
    signals: np.ndarray
    names: list = field(default_factory=NAMES.copy)
    rate: int = RATE
    filters: str = ""
    bad: list = field(default_factory=list)  # the onset and duration of each marked time

    @property
    def time(self):
        return np.arange(self.signals.shape[1]) / self.rate

    def plus(self, added):
        return replace(self, signals=self.signals + added)

    def save(self, stem):
        fields = {"labels": self.names, "filters": [self.filters] * len(self.names)}
        write_edf(f"{stem}.edf", np.round(10 * self.signals), rate=self.rate, **fields)
        if self.bad:
            rows = "".join(f"{onset}\t{seconds}\tBAD\n" for onset, seconds in self.bad)
            saved(stem.with_name(f"{stem.name}_events.tsv"), f"onset\tduration\ttrial_type\n{rows}")


def real(physionet, number):
    recording = read(physionet / f"eegmmidb/1.0.0/S{number:03}/S{number:03}R04.edf", NAMES)
    return Take(recording.signals, rate=int(recording.rate))


def halves(take, rng):
    """A minute each, in random order, so that time on the task is no true difference."""
    parts = np.split(take.signals[:, : 120 * take.rate], 2, axis=1)
    return [replace(take, signals=parts[index]) for index in rng.permutation(2)]


def unchanged(take, _):
    return take


def short_stretches(take, _):
    return replace(take, bad=[(onset, 0) for onset in range(4, 60, 4)])


def marked_time(take, _):
    return replace(take, bad=[(onset, 3) for onset in range(5, 60, 10)])


def shorter(take, _):
    return replace(take, signals=take.signals[:, : 30 * take.rate])


def averaged(take, _):
    return take.plus(-take.signals.mean(axis=0))


def dropped_and_averaged(take, rng):
    rows = [row for row, name in enumerate(take.names) if name not in ("F7", "F8", "T7")]
    names = [take.names[row] for row in rows]
    return averaged(replace(take, signals=take.signals[rows], names=names), rng)


def blinks(take, rng):
    return take.plus(2 * simulated_blinks(rng, take.names, take.rate, len(take.time))[0])


def burst(take, rng):
    onset = rng.uniform(10, take.time[-1] - 15)
    during = (take.time >= onset) & (take.time < onset + 3)
    return take.plus(rng.normal(0, 60, take.signals.shape) * during)


def hum(take, _):
    return take.plus(50 * np.sin(2 * np.pi * 60 * take.time))


def high_passed(take, _):
    signals = signal.sosfilt(
        signal.butter(1, 0.3, "high", fs=take.rate, output="sos"), take.signals
    )
    return replace(take, signals=signals, filters="HP:0.3Hz")


def low_passed(take, _):
    sections = signal.butter(4, 30, fs=take.rate, output="sos")
    return replace(take, signals=signal.sosfiltfilt(sections, take.signals))


def resampled(take, _):
    return replace(take, signals=signal.resample_poly(take.signals, 200, take.rate, 1), rate=200)


def bridged(take, rng):
    signals, rows = take.signals.copy(), [take.names.index("C3"), take.names.index("P3")]
    signals[rows] = signals[rows].mean(axis=0) + rng.normal(0, 0.5, (2, len(take.time)))
    return replace(take, signals=signals)


def alpha_waves(take, rng):
    """No accident, but what closing the eyes does."""
    sections = signal.butter(2, (9, 11), "band", fs=take.rate, output="sos")
    waves = signal.sosfiltfilt(sections, rng.normal(size=len(take.time)))
    return take.plus(np.outer(np.isin(take.names, ["O1", "O2"]), 25 * waves / waves.std()))
