"""Checks on a record's stored values: padding, dead channels, units, filters, lost dimensions."""

from collections.abc import Sequence
from math import log10
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eegfluct.errors import listing
from eegfluct.formats.counters import counts
from eegfluct.formats.file import Channel, File
from eegfluct.formats.labels import microvolts_per
from eegfluct.kernels.arrays import Floats, constant_runs, median, step_for, stretch_starts
from eegfluct.kernels.dmc import involved, lost_combinations
from eegfluct.kernels.passband import MOST_CHANNELS, MOST_SAMPLES, Passband, find_passband
from eegfluct.records.cutting.stretches import Stretches
from eegfluct.remarks import RecordWarning

SHORTEST_PADDING = 16  # Fewer equal samples at the end can be chance.
LONG_FLAT_SECONDS = 0.5
GLANCED_PAIRS = 500
MOSTLY_FLAT = 0.75  # The boxes of the longest scale may then hold nothing else.
JUDGED_SAMPLES = 10_000
BYTES_PER_READ = 2**27

# Units lie a thousandfold apart, so these limits can be far from any real record. See
# docs/formats.md for the amplitudes that they were tried on.
USUAL_MICROVOLTS = 25
LEAST_MICROVOLTS = 0.3
MOST_MICROVOLTS = 2000
JUDGED_SECONDS = 9
_UNITS = ("pV", "nV", "uV", "mV", "V", "kV", "megavolt")


class Fault(NamedTuple):
    flag: str  # in quality.csv
    text: str  # follows the channel's name in a message


def samples_per_read(channels: Sequence[Channel]) -> int:
    return BYTES_PER_READ // 8 // len(channels)


def read_stretches(file: File, channels: Sequence[Channel], stretches: Stretches) -> Floats:
    """The stored values of the stretches, side by side.

    They are read in blocks, so that a night is never in memory twice.
    """
    firsts = stretches.firsts
    lengths = stretches.lengths
    if len(lengths) == 1:
        return file.read(channels, int(firsts[0]), int(firsts[0] + lengths[0]))
    signals = np.empty((len(channels), lengths.sum()))
    places = stretch_starts(lengths)
    step = samples_per_read(channels)
    stops = firsts + lengths
    for start in range(int(firsts[0]), int(stops[-1]), step):
        if len(inside := np.flatnonzero((firsts < start + step) & (stops > start))):
            block = file.read(channels, start, int(min(start + step, stops[inside[-1]])))
        for index in inside:
            first = max(firsts[index], start)
            stop = min(stops[index], start + step)
            place = places[index] + first - firsts[index]
            signals[:, place : place + stop - first] = block[:, first - start : stop - start]
    return signals


def constant_samples(
    file: File, channels: Sequence[Channel], start: int, stop: int, from_end: bool = False
) -> int:
    """How many samples from `start`, or back from `stop`, are constant in all of the channels."""
    count = 0
    size = 512
    edge = None
    while count < stop - start:
        size = min(size, stop - start - count)
        if from_end:
            block = file.read(channels, stop - count - size, stop - count)[:, ::-1]
        else:
            block = file.read(channels, start + count, start + count + size)
        edge = block[:, :1] if edge is None else edge
        if len(changes := np.flatnonzero((block != edge).any(axis=0))):
            return count + int(changes[0])
        count += size
        size = min(2 * size, samples_per_read(channels))
    return count


def fault_of(stored: Floats, may_hold_nan: bool = True) -> Fault | None:
    """Why a channel has no fluctuation to measure."""
    if may_hold_nan and not np.isfinite(stored).all():
        return Fault("missing values", "has missing values")
    # A glance at pairs of neighbours settles most. An odd stride cannot follow doubled samples.
    stride = len(stored) // GLANCED_PAIRS | 1
    steps = stored[1::stride] - stored[:-1:stride]
    if min(np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)) > 0.3 * len(steps):
        return None
    # The first sample only shifts the profile, so a change there alone is no fluctuation.
    if (stored[2:] == stored[1]).all():
        return Fault("flat", "is flat (constant)")
    changes = np.flatnonzero(np.diff(stored)) + 1
    if len(changes) < 8 or np.gcd.reduce(np.diff(changes)) > 1:
        return Fault("flat", "is flat but for steps, as a counter or a slower signal is")
    if counts(stored):
        return Fault("counter", "keeps rising, as a counter or a clock does")
    share = np.diff(constant_runs(stored, SHORTEST_PADDING)).sum() / len(stored)
    if share >= MOSTLY_FLAT:
        return Fault("flat", f"is flat or railed for {np.floor(100 * share):.0f} % of the time")
    return None


def flat_stretches(signals: Floats, names: Sequence[str], rate: float) -> list[str]:
    shortest = max(SHORTEST_PADDING, round(LONG_FLAT_SECONDS * rate))
    if signals.shape[1] < shortest:
        return []
    # A run that long holds one of these glances whole.
    size = SHORTEST_PADDING // 2
    glances = sliding_window_view(signals, size, axis=1)[:, :: shortest - size]
    rows, places = np.nonzero(glances[..., 0] == glances[..., -1])
    suspects = np.unique(rows[np.ptp(glances[rows, places], axis=1) == 0])
    runs = {names[row]: constant_runs(signals[row], shortest) for row in suspects.tolist()}
    longest = {name: (run[:, 1] - run[:, 0]).max() for name, run in runs.items() if len(run)}
    if not longest:
        return []
    where = "every channel" if len(longest) == len(names) else listing(longest)
    return [f"a constant stretch of up to {max(longest.values()) / rate:.1f} s is kept in {where}"]


def lost_dimensions(
    file: File,
    chosen: dict[str, Channel],
    hearts: Sequence[Channel],
    stretches: Stretches,
    bridges: Sequence[Sequence[str]],
) -> tuple[int, list[str]]:
    """How many combinations of channels hold nothing but rounding, and the channels in them.

    The ECG is included, since ICA of EEG and ECG together leaves a combination of the EEG that is
    only the heart.
    """
    hearts = [c for c in hearts if c.rate == stretches.rate and c not in chosen.values()]
    steps = np.array([channel.step for channel in (*chosen.values(), *hearts)])
    if not steps.all():
        return 0, []
    stored = read_stretches(file, [*chosen.values(), *hearts], stretches.first(JUDGED_SAMPLES))
    rows = [[list(chosen).index(name) for name in joined] for joined in bridges]
    lost = lost_combinations(stored, steps, len(chosen), rows)
    names = involved(lost, list(chosen))
    return (lost.shape[1], names) if len(names) > 1 else (0, [])


def file_passband(file: File, channels: Sequence[Channel], whole: Stretches) -> Passband:
    """The filters that the file states or shows.

    It takes the longest part, since a short one would hide a high-pass.
    """
    some = channels[:: step_for(len(channels), MOST_CHANNELS)]
    longest = np.argmax(whole.lengths)
    first = int(whole.firsts[longest])
    rate = whole.rate
    signals = file.read(some, first, first + min(int(whole.lengths[longest]), MOST_SAMPLES))
    band = find_passband(np.nan_to_num(signals) if file.may_hold_nan else signals, rate)
    for low, high in {channel.passband for channel in channels}:
        band = band.within(Passband(low if low < rate / 2 else 0, high if high < 0.4 * rate else 0))
    return band


def convert_to_microvolts(stored: Floats, channels: Sequence[Channel]) -> None:
    for row, channel in zip(stored, channels, strict=True):
        unit = microvolts_per(channel.unit) or 1
        if (factor := (channel.gain or 1) * unit) != 1:
            row *= factor
        if channel.offset:
            row += channel.offset * unit


def amplitude(signals: Floats, rate: float) -> float:
    """The standard deviation of the median channel in the median second."""
    size = min(max(round(rate), 8), signals.shape[1])
    starts = np.linspace(0, signals.shape[1] - size, JUDGED_SECONDS).astype(int)
    return float(median(sliding_window_view(signals, size, axis=1)[:, starts].std(axis=2).ravel()))


def unit_doubt(signals: Floats, rate: float, channels: Sequence[Channel]) -> RecordWarning | None:
    """`signals` are in µV, if their channels' units are right."""
    size = amplitude(signals, rate)
    if not size or LEAST_MICROVOLTS <= size <= MOST_MICROVOLTS:
        return None
    stated = channels[len(channels) // 2].unit
    wanted = log10((microvolts_per(stated) or 1) * USUAL_MICROVOLTS / size)
    likely = min(_UNITS, key=lambda unit: abs(log10(microvolts_per(unit) or 1) - wanted))
    side = "large" if size > MOST_MICROVOLTS else "small"
    cause = (
        f"too {side} for EEG, so the unit is probably {likely} and not {stated}. F and every limit "
        f"in µV are then wrong. force_unit={likely} corrects that. For some records only, make it "
        "a column of a sample sheet"
    )
    return RecordWarning(f"the amplitude is {cause}", f"its amplitude of {size:.2g} µV is {cause}")
