"""F_DFA of one record, on the scales that it supports."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eegfluct.errors import InputError, listing
from eegfluct.measures.arrays import Ints
from eegfluct.measures.fluctuation import Boxes, dfa, smallest_scale
from eegfluct.measures.scales import paper_scales
from eegfluct.records.extract import Recording
from eegfluct.study.compute.store import Entry
from eegfluct.study.compute.subject import Arrays


@dataclass(frozen=True)
class Scaling:
    boxes: Boxes
    order: int
    scales: Sequence[int] | None
    max_scale: int | None

    def scales_for(self, entry: Entry) -> Ints:
        """Up to a quarter of the record. Asked-for scales beyond that get a note."""
        if self.scales:
            asked = np.unique(self.scales)
            asked = asked[asked <= (self.max_scale or asked[-1])]
        else:
            asked = paper_scales(self.max_scale or entry.samples_used // 4)
            asked = asked[
                asked >= smallest_scale("disjoint", self.order)
            ]  # one grid for both boxes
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


def measure_fluctuation(recording: Recording, entry: Entry, scaling: Scaling) -> Arrays:
    scales = scaling.scales_for(entry)
    yield "n", scales
    yield "f_dfa", dfa(recording.signals, scales, scaling.boxes, scaling.order)
