"""The scales that a study's filters leave alone, and the one warning for values beyond them."""

from collections.abc import Callable, Sequence
from math import ceil, floor, inf, log10

import numpy as np
from numpy.typing import ArrayLike

from eegfluct.store.arrays import Entry

FEW = 0.05  # So few records move a mean little, and the effects say by how much.
LEAST_SPAN = 2  # A narrower range has too few scales for a fit.


def pooled_limits(clear_from: ArrayLike, clear_to: ArrayLike) -> tuple[float, float]:
    """A cohort's clear seconds, from those of its records. A few filtered ones do not count."""
    starts = np.nan_to_num(np.asarray(clear_from, dtype=float))
    ends = np.nan_to_num(np.asarray(clear_to, dtype=float), nan=inf, posinf=inf)
    if ((starts > 0) | (ends < inf)).mean() <= FEW:
        return 0, inf
    return float(starts.max()), float(ends.min())


class Filters:
    def __init__(self, entries: Sequence[Entry]) -> None:
        starts, ends = np.reshape([entry.clear_seconds for entry in entries], (-1, 2)).T
        self._shortest = starts.max(initial=0)
        self._longest = ends.min(initial=inf)
        self._is_envelope = any(entry.envelope for entry in entries)
        self.mark_means = bool(entries) and pooled_limits(starts, ends) != (0, inf)
        filtered = [e.subject for e in entries if any(e.passband) and not self.mark_means]
        self.few_subjects = list(dict.fromkeys(filtered))

    def warning(self, entry: Entry, first: float, last: float, remedy: str = "") -> str:
        """For a value that rests on the scales from n = `first` to `last`, or "" if they are clear.

        Its numbers are the whole study's, so that all records share it and one setting ends it.
        """
        shortest, longest = entry.clear_seconds
        if first / entry.rate >= shortest * (1 - 1e-6) and last / entry.rate <= longest:
            return ""
        sides = [f"under {self._shortest:.2g} s"] if self._shortest else []
        sides += [f"over {self._longest:.2g} s"] if self._longest < inf else []
        what = "the envelope's filter" if self._is_envelope else "a filter"
        return f"{what} shapes the scales {' and '.join(sides)}" + (f". {remedy}" if remedy else "")

    def remedy(self, setting: str, first: float, last: float) -> str:
        """What to type in place of a range from `first` to `last` seconds. `setting` has a {}."""
        low, high = self._shortest, self._longest
        if min(last, high) >= LEAST_SPAN * max(first, low):
            low, high = max(first, low), min(last, high)
        else:
            low, high = low or high / 10, min(high, 10 * low or inf)
        for digits in (1, 2):
            start, end = _rounded(low, digits, ceil), _rounded(high, digits, floor)
            if end >= LEAST_SPAN * start and end / start >= 0.7 * high / low:
                return f"Set {setting.format(f'{start:g}-{end:g}')}"
        return "No range is free of it"


def _rounded(value: float, digits: int, way: Callable[[float], int]) -> float:
    step = 10.0 ** (floor(log10(value)) + 1 - digits)
    return way(round(value / step, 6)) * step
