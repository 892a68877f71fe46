"""The ranges of scales that exponents are fitted over, and whether a filter has shaped them."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from eegfluct.measures.exponents import FEWEST_SCALES
from eegfluct.measures.filtering import Passband
from eegfluct.store.arrays import Entry
from eegfluct.values import Model, Range, Ranges


class FitRange(NamedTuple):
    name: str
    inside: NDArray[np.bool_]  # of the record's scales
    ends_early: bool
    warning: str


class FitRanges(Model):
    fit_ranges: Ranges | None
    fit_unit: Literal["samples", "seconds"]
    envelope: bool
    bandpass: Range | None

    @property
    def in_seconds(self) -> bool:
        return self.fit_unit == "seconds" if self.fit_ranges else self.envelope

    def usable(self, entry: Entry) -> Iterator[FitRange]:
        return (found for found in self._select(entry) if found.inside.sum() >= FEWEST_SCALES)

    def shortfalls(self, entry: Entry) -> Iterator[str]:
        for name, inside, ends_early, _ in self._select(entry):
            if inside.sum() < FEWEST_SCALES:
                yield f"no α for {name}: fewer than {FEWEST_SCALES} of its scales lie there"
            elif ends_early:
                yield f"α for {name} ends early, at n = {entry.array('n')[-1]}"

    def _select(self, entry: Entry) -> Iterator[FitRange]:
        n, ranges = entry.array("n"), self.fit_ranges
        if ranges is None and self.envelope and self.bandpass:
            ranges = [envelope_range(self.bandpass)]
        if ranges is None:
            yield FitRange(
                "all scales", np.ones(len(n), dtype=bool), False, filter_warning(entry, n[0], n[-1])
            )
        per_unit, unit = (entry.rate, " s") if self.in_seconds else (1, " samples")
        for start, stop in ranges or []:
            low, high = start * per_unit * (1 - 1e-9), stop * per_unit * (1 + 1e-9)
            inside = (n >= low) & (n <= high)
            warning = filter_warning(entry, n[inside][0], n[inside][-1]) if inside.any() else ""
            # The grid's steps are about an eighth, so a wider gap means a missing scale.
            yield FitRange(f"{start:.10g}-{stop:.10g}{unit}", inside, n[-1] * 1.2 < high, warning)


def envelope_range(band: tuple[float, float]) -> tuple[float, float]:
    """In seconds: from the filter's memory to the 30 s that is usual in EEG."""
    start = np.ceil(100 * Passband(*band).clear_seconds(envelope=True)[0] - 1e-9) / 100
    return float(start), max(30, round(5 * start))


def filter_warning(entry: Entry, first: float, last: float) -> str:
    """For a value that rests on the scales from n = `first` to `last`."""
    shortest, longest = entry.clear_seconds
    found = []
    if first / entry.rate < shortest * (1 - 1e-6):
        found.append("the envelope's filter" if entry.envelope else "a low-pass filter")
    if last / entry.rate > longest:
        found.append("a high-pass filter")
    if not found:
        return ""
    return f"shaped by {' and '.join(found)}; keep within clear_from and clear_to of records.csv"
