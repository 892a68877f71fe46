"""A rate and the breaks of a recording, from a time stamp for each sample.

Stamps are rounded, or come in bursts as a radio delivers its packets. Neither is a break. A break
leaves the clock late, or early, for good.
"""

from typing import NamedTuple

import numpy as np

from eegfluct.formats.file import Segment
from eegfluct.kernels.arrays import Floats, Ints
from eegfluct.remarks import Remarks

LONGEST_BURST = 2.0  # seconds; a longer step is always a break
LONGEST_STALL = 0.1  # seconds that a computer's stamps may slip without any sample being lost
CATCHING_UP = 10  # seconds in which a computer makes up a longer stall
COMMON_RATES = (100, 125, 128, 160, 200, 220, 250, 256, 300, 500, 512, 1000, 1024, 2000, 2048)
CLOCK_ERROR = 0.005  # under half the gap between 125 and 128 Hz, and α does not notice it
COMPUTERS_ERROR = 0.2  # Stamps that are further off show another rate, as 250 Hz is from 200.


class Clock(NamedTuple):
    seconds: Floats  # of each sample
    firsts: Ints  # the first sample of each unbroken part
    measured_rate: float
    is_computers: bool  # The stamps jitter or come in bursts, as the amplifier's own do not.

    def rate(self, stated: float | None, remarks: Remarks, is_counted: bool = False) -> float:
        """The stated rate or a common one, if the stamps bear it out.

        With `is_counted`, the amplifier's counter shows every lost sample.
        """
        if stated and self.fits(stated):
            return stated
        if stated and is_counted and self.is_computers and self.fits(stated, COMPUTERS_ERROR):
            remarks.note_in_table(
                f"its counter and the stated rate outrank the computer's time stamps, which give "
                f"{self.measured_rate:.4g} Hz"
            )
            return stated
        rate = self.common_rate() or float(f"{self.measured_rate:.4g}")
        if stated:
            remarks.warn_user(
                "the time stamps contradict the stated rate",
                f"its rate is said to be {stated:g} Hz, but its time stamps give {rate:g} Hz, "
                "which is used. Samples may have been lost",
            )
        return rate

    def fits(self, rate: float, error: float = CLOCK_ERROR) -> bool:
        return abs(self.measured_rate / rate - 1) < error

    def common_rate(self) -> float | None:
        return next((float(rate) for rate in COMMON_RATES if self.fits(rate)), None)

    def segments(self, rate: float) -> list[Segment]:
        """A part never begins before the last one ends, even if the clock was set back."""
        parts = [Segment(0, 0)]
        for first in self.firsts[1:].tolist():
            end = parts[-1].seconds + (first - parts[-1].sample) / rate
            parts.append(Segment(first, max(end, float(self.seconds[first] - self.seconds[0]))))
        return parts


def read_clock(seconds: Floats, stated_rate: float | None = None) -> Clock | None:
    """Find the rate and the breaks.

    The result is None if the stamps do not advance as a clock does.
    """
    steps = np.diff(seconds)
    forward = np.sort(steps[(steps > 0) & (steps <= LONGEST_BURST)])
    if len(forward) < 4 or len(forward) < np.count_nonzero(steps) / 2:
        return None
    # Three quarters of the time passes in steps up to this one: a sample, or a burst.
    usual = forward[np.searchsorted(np.cumsum(forward), 0.75 * forward.sum())]
    least_gap = LONGEST_STALL if _jitters(steps / usual) else 0
    period = steps[np.abs(steps) <= max(1.4 * usual, least_gap)].mean()
    if period <= 0:
        return None
    tolerance = np.clip(0.5 * period + 1.5 * max(usual - period, 0), least_gap, LONGEST_BURST)
    suspects = np.flatnonzero(np.abs(steps - period) > tolerance) + 1
    lateness = seconds - period * np.arange(len(seconds))
    reach = max(4, round(max(0.25, 2 * usual) / period))  # samples in which a delay is made up
    breaks = [first for first in suspects.tolist() if _lasts(lateness, first, reach, tolerance)]
    if stated_rate and (stalls := _stalls(seconds, breaks, stated_rate)):
        firsts = np.array([0, *(first for first in breaks if first not in stalls)])
        return Clock(seconds, firsts, stated_rate, True)
    firsts = np.array([0, *breaks])
    rate = _fitted_rate(seconds, firsts)
    return Clock(seconds, firsts, rate, bool(least_gap or usual > 1.5 * period)) if rate else None


def _stalls(seconds: Floats, breaks: list[int], rate: float) -> set[int]:
    """The breaks after which the stamps catch up with the stated rate, so that nothing was lost."""
    lateness = seconds - np.arange(len(seconds)) / rate
    reach = round(CATCHING_UP * rate)
    jumps = {first: lateness[first] - lateness[first - 1] for first in breaks}
    stalls = {
        first
        for first in breaks
        if jumps[first] > LONGEST_STALL and not _lasts(lateness, first, reach, LONGEST_STALL / 2)
    }
    # The recording may end before a stall of the usual length is made up.
    usual = 1.1 * max((jumps[first] for first in stalls), default=0)
    return stalls | {f for f in breaks if f > len(seconds) - reach and 0 < jumps[f] < usual}


def _jitters(steps: Floats) -> bool:
    """Rounding gives two or three sizes of step, and a computer's clock gives many."""
    low, high = np.quantile(steps, [0.01, 0.99])
    return len(np.unique(steps[(steps >= low) & (steps <= high)].round(2))) > 3


def _lasts(lateness: Floats, first: int, reach: int, tolerance: float) -> bool:
    """A stamp can be late but not early, so the least late one shows where the clock stands."""
    before, after = lateness[max(0, first - reach) : first], lateness[first : first + reach]
    return bool(abs(after.min() - before.min()) > tolerance)


def _fitted_rate(seconds: Floats, firsts: Ints) -> float | None:
    """One slope for all parts, by least squares."""
    squares = products = 0.0
    for part in np.split(seconds, firsts[1:]):
        sample = np.arange(len(part)) - (len(part) - 1) / 2
        squares += float(sample @ sample)
        products += float(sample @ (part - part[0]))
    return squares / products if products > 0 else None
