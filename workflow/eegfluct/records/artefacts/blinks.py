"""Which signals show the eyes, and blinks as large slow deflections in them."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from eegfluct.errors import InputError
from eegfluct.formats.labels import is_near_eyes
from eegfluct.kernels.arrays import Floats, Ints, stretches_of, true_runs
from eegfluct.kernels.filters import band_passed
from eegfluct.records.recording import Recording

_STILL_SHOW_BLINKS = {"bridged", "noisy", "clipped"}

BAND = (1, 10)  # Hz
MARGIN_SECONDS = 0.25
STANDS_OUT = 5  # robust standard deviations; noise passes this less than once an hour
# In µV. Waking EEG stays under the usual limit for rejecting an epoch, so no blink needs more.
SMALLEST_BLINK = 50
ALWAYS_A_BLINK = 75
SMALLEST_LEFT = 35  # µV; lower than the mask's limit, so that its misses show
# Large alpha waves and heartbeats pass those limits too, but they do so all over the head.
FRONTAL_FACTOR = 2
# A smaller peak this near to a blink is its tail, or the filter's ringing.
APART_SECONDS = 0.5

# Of ICA.
MOST_COMPONENTS = 30
FEWEST_COMPONENTS = 8
SAMPLES_PER_WEIGHT = 5  # for each of the components² weights that are fitted


class EyeSites:
    """`forehead`, `good` and `near_eyes` list rows of the record's signals, in the file's order."""

    def __init__(self, recording: Recording, flags: Mapping[str, Sequence[str]]) -> None:
        self._signals = recording.signals
        sites = [
            recording.choice.montage.site(channel) or "" for channel in recording.channels.values()
        ]
        faults = [set(flags.get(name, ["not judged"])) for name in recording.channels]
        sound = [row for row, found in enumerate(faults) if found <= {"bridged"}]
        passable = [row for row, found in enumerate(faults) if found <= _STILL_SHOW_BLINKS]
        self.forehead = _forehead(sites, sound) or _forehead(sites, passable)
        numbers = [channel.number for channel in recording.channels.values()]
        self.good = sorted({*sound, *self.forehead}, key=numbers.__getitem__)
        self.near_eyes = [row for row in self.good if is_near_eyes(sites[row])]
        self.eog = recording.eye_leads()
        self.are_noisy = not len(self.eog) and not set(self.forehead) <= set(sound)
        self._rows = {sites[row]: row for row in self.good}

    @property
    def exist(self) -> bool:
        return bool(len(self.eog) or self.forehead)

    def vertical(self) -> Floats:
        """The EOG, or else the mean of the forehead's electrodes."""
        if not self.exist:
            raise InputError(
                "It has no EOG channel and no good Fp1, Fp2 or Fpz, so its eye movement cannot be "
                "found. Use eyes=keep, or mark the blinks as BAD events."
            )
        return self.eog if len(self.eog) else self._signals[self.forehead].mean(axis=0)[None]

    def leads(self) -> Floats:
        """`vertical`, and without EOG the difference between the temples too."""
        pairs = [] if len(self.eog) else self._temple_pairs()
        sideways = [self._signals[left] - self._signals[right] for left, right in pairs[:1]]
        return np.vstack([self.vertical(), *sideways])

    @property
    def temples(self) -> list[int]:
        """The left and the right row that show a sideways glance best, or none."""
        return next(reversed(self._temple_pairs()), [])

    def _temple_pairs(self) -> list[list[int]]:
        pairs = (("AF7", "AF8"), ("F7", "F8"))
        return [
            [self._rows[site] for site in pair] for pair in pairs if set(pair) <= set(self._rows)
        ]

    def opposite(self) -> dict[int, list[int]]:
        """For each row near one eye, those near the other. There are none if its mirror is bad."""
        near = {site: row for site, row in self._rows.items() if row in self.near_eyes}
        sides = {site: int(found[0]) % 2 for site in near if (found := re.search(r"\d+", site))}
        return {
            row: [near[other] for other in sides if sides[other] != sides[site]]
            for site, row in near.items()
            if site in sides and _mirrored(site) in near
        }

    def elsewhere(self, values: Floats) -> Floats:
        """The mean of the good rows away from the eyes, or zero. `values` has a row per signal."""
        weights = np.zeros(len(values))
        weights[[row for row in self.good if row not in self.near_eyes]] = 1
        return weights @ values / max(weights.sum(), 1)


def _mirrored(site: str) -> str:
    """F8 for F7, and F7 for F8."""
    return re.sub(r"\d+", lambda found: str(int(found[0]) + (1 if int(found[0]) % 2 else -1)), site)


def _forehead(sites: Sequence[str], rows: Sequence[int]) -> list[int]:
    at = {sites[row]: row for row in rows}
    sides = [at[site] for site in ("Fp1", "Fp2") if site in at]
    return sides or [at[site] for site in ("Fpz",) if site in at]


def component_count(rank: int, samples: int) -> int:
    """How many components ICA can fit."""
    return min(MOST_COMPONENTS, rank, int(np.sqrt(samples / SAMPLES_PER_WEIGHT)))


def in_eye_band(signals: Floats, lengths: Ints, rate: float) -> Floats:
    if rate <= 2.5 * BAND[1]:
        raise InputError(f"{rate:g} Hz is too slow to find eye movement. Use eyes=keep.")
    return band_passed(signals, lengths, rate, *BAND)


def blink_mask(leads: Floats, lengths: Ints, rate: float) -> NDArray[np.bool_]:
    """True where any of the leads passes its limit, and for a margin around that."""
    sizes = np.abs(in_eye_band(leads, lengths, rate))
    return _widened(np.any(sizes > _limits(sizes, SMALLEST_BLINK), axis=0), lengths, rate)


def count_blinks(leads: Floats, elsewhere: Floats, lengths: Ints, rate: float) -> int:
    """Count the deflections that the mask takes and that are far smaller `elsewhere`."""
    slow = np.abs(in_eye_band(np.vstack([leads, elsewhere]), lengths, rate))
    return _count_frontal(slow[:-1], slow[-1], _limits(slow[:-1], SMALLEST_BLINK), rate)


def count_blinks_left(
    leads: Floats, elsewhere: Floats, lengths: Ints, rate: float, masked: NDArray[np.bool_] | None
) -> int:
    """Count the frontal deflections that still stand out after a cleaning."""
    kept = np.ones(leads.shape[1], dtype=bool) if masked is None else ~masked
    if not kept.any():
        return 0
    slow = np.abs(in_eye_band(np.vstack([leads, elsewhere]), lengths, rate))
    slow[:, ~kept] = 0
    return _count_frontal(slow[:-1], slow[-1], _limits(slow[:-1, kept], SMALLEST_LEFT), rate)


def _limits(sizes: Floats, smallest: float) -> Floats:
    """The size above which a deflection stands out, for each lead.

    The median size of a normal variable is 0.6745 of its standard deviation. Many blinks raise it,
    and would hide themselves without the upper bound.
    """
    spread = np.median(sizes, axis=1, keepdims=True) / 0.6745
    return np.clip(STANDS_OUT * spread, smallest, ALWAYS_A_BLINK)


def _count_frontal(leads: Floats, elsewhere: Floats, limits: Floats, rate: float) -> int:
    """Count peaks, since the mask joins blinks that come fast into one long stretch."""
    front = leads.max(axis=0)
    apart = round(APART_SECONDS * rate)
    count = 0
    for start, stop in true_runs(np.any(leads > limits, axis=0)):
        peak = start + front[start:stop].argmax()
        near = slice(max(0, peak - apart), peak + apart + 1)
        is_largest = front[peak] == front[near].max()
        count += bool(is_largest and front[peak] > FRONTAL_FACTOR * elsewhere[near].max())
    return count


def _widened(marked: NDArray[np.bool_], lengths: Ints, rate: float) -> NDArray[np.bool_]:
    margin = round(MARGIN_SECONDS * rate)
    for part in stretches_of(marked, lengths):
        for start, stop in true_runs(part):
            part[max(0, start - margin) : stop + margin] = True
    return marked
