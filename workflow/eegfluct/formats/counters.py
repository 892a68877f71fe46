"""Signals that count or keep time, known by their values. They are never EEG."""

from collections.abc import Sequence

import numpy as np

from eegfluct.formats.file import SignalType
from eegfluct.kernels.arrays import Floats, Ints

# Of a signal's changes. EEG rises in half of them, and a counter to 8 in seven of eight.
RISING_SHARE = 0.85
FEWEST_CHANGES = 50  # Fewer could all rise by chance.
# Of the first channels' steps. A headset's electrodes differ by less, even with hum on some.
FAINTEST_EEG = 0.01
MOST_SKIPS = 0.05


def counts(values: Floats) -> bool:
    """Is it a counter or a clock?"""
    steps = np.diff(values)
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(rises >= FEWEST_CHANGES and rises > RISING_SHARE * (rises + falls))


def after_lost_samples(counter: Floats) -> Ints | None:
    """The samples after a skip, or None if it does not count samples.

    A counter shows lost packets that time stamps in bursts would hide.
    """
    if len(counter) < 2 or not np.isfinite(counter).all():
        return None
    steps = np.diff(counter)
    wraps = (counter[:-1] == counter.max()) & (counter[1:] == counter.min())
    skips = (steps != np.median(steps)) & ~wraps
    return np.flatnonzero(skips) + 1 if np.median(steps) > 0 and skips.mean() < MOST_SKIPS else None


def unlabelled_kinds(signals: Sequence[Floats]) -> list[SignalType | None]:
    """What signals without labels are, with None for those that may be EEG.

    Headsets put their EEG first. Their motion sensors follow, with far smaller numbers.
    """
    kinds: list[SignalType | None] = ["counter" if counts(row) else None for row in signals]
    sizes = np.array([0 if kind else _step(row) for kind, row in zip(kinds, signals, strict=True)])
    if not sizes.any():
        return kinds
    faint = (sizes > 0) & (sizes < FAINTEST_EEG * np.median(sizes[sizes > 0][:3]))
    last = np.flatnonzero(sizes[: [*faint, True].index(True)]).max(initial=-1)
    if last < 0:  # Then they are not in the usual order.
        return kinds
    return [kind or ("other" if row > last else None) for row, kind in enumerate(kinds)]


def _step(values: Floats) -> float:
    steps = np.abs(np.diff(values[np.isfinite(values)]))
    return float(np.median(steps)) if len(steps) else 0
