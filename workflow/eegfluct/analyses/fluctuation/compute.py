"""F_DFA of one record."""

import numpy as np

from eegfluct.analyses.scaling import Scaling
from eegfluct.analyses.subject import Arrays
from eegfluct.measures.fluctuation import dfa_with_shifts
from eegfluct.records.extract import Recording
from eegfluct.store.arrays import Entry


class Method(Scaling):
    divide_by_n: bool


def measure_fluctuation(method: Method, recording: Recording, entry: Entry) -> Arrays:
    scales, entry.passband = method.scales_for(entry), recording.passband()
    yield "n", scales
    fluctuation, shifts = dfa_with_shifts(
        recording.signals, entry.lengths, scales, method.boxes, method.order
    )
    if method.divide_by_n and method.boxes == "sliding":  # A disjoint box has n points anyway.
        fluctuation *= np.sqrt(1 + 1 / scales)[:, None]
    yield "f_dfa", fluctuation
    yield "shifts", shifts.astype(np.float16)  # They only set the width of intervals.
