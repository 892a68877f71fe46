"""The papers' grid of scales, those that a record supports, and those that a fit has used."""

from itertools import count, takewhile
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from eegfluct.errors import InputError, listing
from eegfluct.kernels.arrays import Floats, Ints, box_counts
from eegfluct.kernels.dfa.fluctuation import Boxes, smallest_scale
from eegfluct.store.arrays import Entry
from eegfluct.values import Count, Listed, Model, Rows

FEWEST_BOXES = 4
MOST_LEFT_OUT = 0.1  # More short records than this are the design, and no accident.


class Detrending(Model):
    order: Annotated[int, Field(ge=1, le=3)]


class Scaling(Detrending):
    boxes: Boxes
    scales: Listed[Count] | None
    max_scale: Annotated[int, Field(ge=9)] | None

    def scales_for(self, entry: Entry) -> Ints:
        """The scales of which the record holds four boxes or more. Any others get a note."""
        lengths = entry.lengths
        if self.scales:
            asked = np.unique(self.scales)
            asked = asked[asked <= (self.max_scale or asked[-1])]
        else:
            asked = paper_scales(self.max_scale or lengths.sum() // FEWEST_BOXES)
            asked = asked[asked >= smallest_scale("disjoint", self.order)]  # the same for both
        supported = asked[(box_counts(lengths, asked) >= FEWEST_BOXES) & (asked < lengths.max())]
        if not len(supported):
            raise InputError(
                f"Every scale is too long for {FEWEST_BOXES} boxes in {lengths.sum()} samples, "
                f"at most {lengths.max()} of them in a row. Use shorter scales."
            )
        if len(supported) < len(asked) and (self.scales or self.max_scale):
            entry.warn_partly_used(
                "too short for some scales",
                f"too short for the scales {listing(asked[len(supported) :], 4)}",
            )
        elif len(supported) < len(asked):
            entry.note_in_table(
                f"scales above n = {supported[-1]} have too few boxes within the stretches"
            )
        return supported


def shared_span(ends: Floats) -> tuple[float, float]:
    """From each record's first and last scale, the span that nine records in ten fill."""
    first = np.quantile(ends[:, 0], 1 - MOST_LEFT_OUT, method="higher")
    last = np.quantile(ends[:, 1], MOST_LEFT_OUT, method="lower")
    return float(first), float(last)


def seconds_fitted(starts: Any, ends: Any) -> str:
    """Such as "0.4-1.8 s". Where the records' ends differ much, it says so."""
    shortest, longest = ends.min(), ends.max()
    if longest <= 1.15 * shortest:
        return f"{starts.median():.2g}-{ends.median():.3g} s"
    return f"{starts.median():.2g} s to between {shortest:.2g} and {longest:.2g} s"


def fitted_scales(rows: Rows, rates: Any) -> str:
    """Of rows with `n_min` and `n_max`. `rates` are by record."""
    rate = rows.record.map(rates)
    return seconds_fitted(rows.n_min / rate, rows.n_max / rate)


def scale_arrays(entry: Entry) -> dict[str, NDArray[np.number]]:
    return {"n": entry.array("n"), "seconds": entry.array("n") / entry.rate}


def paper_scales(largest: int) -> Ints:
    """The grid 4, 5, 7, 9, 11, … up to `largest`."""
    grid = map(_scale, count())
    return np.array(list(takewhile(lambda n: n <= largest, grid)), dtype=np.int64)


def _scale(index: int) -> int:
    n = int((4 + index) * 2 ** (index / 8))
    # The authors' program falls one short where that product is a whole number.
    is_whole = index > 0 and index % 8 == 0
    return n - 1 if is_whole else n
