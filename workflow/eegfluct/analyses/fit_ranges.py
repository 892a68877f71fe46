"""The ranges of scales that exponents are fitted over."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from eegfluct.measures.exponents import FEWEST_SCALES
from eegfluct.store.arrays import Entry
from eegfluct.values import Model, Ranges


class FitRanges(Model):
    fit_ranges: Ranges | None
    fit_unit: Literal["samples", "seconds"]

    @property
    def in_seconds(self) -> bool:
        return self.fit_ranges is not None and self.fit_unit == "seconds"

    def usable(self, entry: Entry) -> Iterator[tuple[str, NDArray[np.bool_]]]:
        """Each range's name and the record's scales in it, where there are enough."""
        ranges = self._select(entry)
        return ((name, inside) for name, inside, _ in ranges if inside.sum() >= FEWEST_SCALES)

    def shortfalls(self, entry: Entry) -> Iterator[str]:
        for name, inside, short in self._select(entry):
            if inside.sum() < FEWEST_SCALES:
                yield f"no α for {name}: fewer than {FEWEST_SCALES} of its scales lie there"
            elif short:
                yield f"α for {name} ends early, at n = {entry.array('n')[-1]}"

    def _select(self, entry: Entry) -> Iterator[tuple[str, NDArray[np.bool_], bool]]:
        """Also says whether the scales stop short of the range's end."""
        n = entry.array("n")
        if self.fit_ranges is None:
            yield "all scales", np.ones(len(n), dtype=bool), False
        per_unit, unit = (entry.rate, " s") if self.in_seconds else (1, " samples")
        for start, stop in self.fit_ranges or []:
            low, high = start * per_unit * (1 - 1e-9), stop * per_unit * (1 + 1e-9)
            # The grid's steps are about an eighth, so a wider gap means a missing scale.
            yield f"{start:.10g}-{stop:.10g}{unit}", (n >= low) & (n <= high), n[-1] * 1.2 < high
