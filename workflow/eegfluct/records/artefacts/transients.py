"""Brief episodes that are far louder than the time around them: bursts, pops and movements."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eegfluct.kernels.arrays import (
    Floats,
    Ints,
    bin_hertz,
    median,
    stretch_starts,
    stretches_of,
    true_runs,
)
from eegfluct.remarks import with_reason

WINDOW_SECONDS = 0.5
USUAL_SECONDS = 120  # What is usual is judged anew this often, since sleep and tasks change it.
FEWEST_WINDOWS = 10
# In Hz. Alpha waves and spindles wax and wane by nature, so their band is not looked at.
SLOW = (1, 7)
FAST = (17, 45)
# Times a channel's usual amplitude, in the median channel or in any one. Half a second holds few
# slow waves, so their amplitude scatters more. docs/validation.md has the trial of these limits.
WIDESPREAD_SLOW = 4
WIDESPREAD_FAST = 1.75
LOCAL = 8

MOVED = 0.1  # about the scatter of these exponents between two minutes of one person


class Transients(NamedTuple):
    marked: NDArray[np.bool_]  # during them, and for half a window around them
    added: Floats  # to each channel's power, as a share of it without them, in the worse band


def find_transients(
    signals: Floats, lengths: Ints, rate: float, blinking: Sequence[int]
) -> Transients:
    """Slow waves in the rows `blinking` are taken for eye movement, which has its own remedy."""
    size = max(8, round(WINDOW_SECONDS * rate))
    starts = _window_starts(lengths, size)
    marked = np.zeros(signals.shape[1], dtype=bool)
    if len(starts) < FEWEST_WINDOWS:
        return Transients(marked, np.zeros(len(signals)))
    parts = max(1, round(len(starts) * size / rate / USUAL_SECONDS))
    waves = [_waves(size, rate, band) for band in (SLOW, FAST)]
    every = [_loudness(signals, part, waves) for part in np.array_split(starts, parts)]
    loudness = np.concatenate(every, axis=2)
    is_loud = _stands_out(np.delete(loudness[0], blinking, axis=0), WIDESPREAD_SLOW)
    is_loud |= _stands_out(loudness[1], WIDESPREAD_FAST)
    for start in starts[is_loud]:
        marked[start : start + size] = True
    for stretch in stretches_of(marked, lengths):
        for start, stop in true_runs(stretch):
            stretch[max(0, start - size // 2) : stop + size // 2] = True
    power = loudness**2
    calm = power[..., ~is_loud].sum(axis=2) / max(np.count_nonzero(~is_loud), 1)
    return Transients(marked, (power.mean(axis=2) / (calm + 1e-12)).max(axis=0) - 1)


def _window_starts(lengths: Ints, size: int) -> Ints:
    """Where the windows begin.

    They tile each stretch, and the last one ends where the stretch does.
    """
    firsts = stretch_starts(lengths)
    starts = [
        first + np.minimum(np.arange(0, length, size), length - size)
        for first, length in zip(firsts, lengths, strict=True)
        if length >= size
    ]
    return np.concatenate(starts) if starts else firsts[:0]


def _loudness(signals: Floats, starts: Ints, waves: Sequence[Floats]) -> Floats:
    """The amplitude over the channel's median one, shaped (bands, channels, windows)."""
    power = np.empty((len(waves), len(signals), len(starts)))
    every = np.lib.stride_tricks.sliding_window_view(signals, len(waves[0]), axis=1)
    columns = np.hstack(waves)
    in_band = np.eye(len(waves)).repeat([band.shape[1] for band in waves], axis=1)
    for row in range(len(signals)):  # One channel's windows stay in the processor's cache.
        power[:, row] = in_band @ np.square(every[row, starts] @ columns).T
    return np.sqrt(power / (median(power)[..., None] + 1e-12))


def _waves(size: int, rate: float, band: tuple[float, float]) -> Floats:
    """A band's tapered sines and cosines, as columns. So few are quicker than a whole FFT."""
    hertz = bin_hertz(size, rate)
    time = np.arange(size)
    phases = 2 * np.pi * np.outer(time / rate, hertz[(hertz >= band[0]) & (hertz <= band[1])])
    # Only the outer quarters are tapered, so that an event at a window's edge still counts.
    taper = np.sin(np.pi / 2 * np.minimum(4 * (np.minimum(time, time[::-1]) + 0.5) / size, 1)) ** 2
    waves = taper[:, None] * np.hstack([np.sin(phases), np.cos(phases)])
    return waves - waves.mean(axis=0)  # so that a window's mean does not count


def _stands_out(loudness: Floats, widespread: float) -> NDArray[np.bool_]:
    if not len(loudness):
        return np.zeros(loudness.shape[1], dtype=bool)
    return np.asarray((median(loudness.T) > widespread) | (loudness.max(axis=0) > LOCAL))


def with_transient_warning(
    warnings: Sequence[str], label: str, values: Floats, calm: Floats
) -> list[str]:
    """One for each channel. `calm` holds its values without the transients."""
    text = f"transients move {label} by over {MOVED:g}. Set transients=mask"
    return with_reason(warnings, text, np.abs(values - calm) > MOVED)
