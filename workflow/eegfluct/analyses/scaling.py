"""The scales that a record supports."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from eegfluct.errors import InputError, listing
from eegfluct.measures.arrays import Ints
from eegfluct.measures.fluctuation import Boxes, smallest_scale
from eegfluct.measures.scales import paper_scales
from eegfluct.store.arrays import Entry
from eegfluct.values import Count, Listed, Model


class Scaling(Model):
    boxes: Boxes
    order: Annotated[int, Field(ge=1, le=3)]
    scales: Listed[Count] | None
    max_scale: Annotated[int, Field(ge=9)] | None

    def scales_for(self, entry: Entry) -> Ints:
        """Up to a quarter of the record. Asked-for scales beyond that get a note."""
        if self.scales:
            asked = np.unique(self.scales)
            asked = asked[asked <= (self.max_scale or asked[-1])]
        else:
            asked = paper_scales(self.max_scale or entry.samples_used // 4)
            asked = asked[asked >= smallest_scale("disjoint", self.order)]  # the same for both
        supported = asked[asked <= entry.samples_used // 4]
        if not len(supported):
            raise InputError(
                f"Every scale is too long: {entry.samples_used} samples support up to "
                f"n = {min(entry.samples_used // 4, self.max_scale or entry.samples_used)}. "
                "Use shorter scales."
            )
        if len(supported) < len(asked):
            entry.caveat(f"too short for the scales {listing(asked[len(supported) :], 4)}")
        return supported


def scale_arrays(entry: Entry) -> dict[str, NDArray[np.number]]:
    return {"n": entry.array("n"), "seconds": entry.array("n") / entry.rate}
