"""F_DFA of one record."""

from eegfluct.analyses.scaling import Scaling
from eegfluct.analyses.subject import Arrays
from eegfluct.measures.fluctuation import dfa
from eegfluct.records.extract import Recording
from eegfluct.store.arrays import Entry


def measure_fluctuation(scaling: Scaling, recording: Recording, entry: Entry) -> Arrays:
    scales = scaling.scales_for(entry)
    yield "n", scales
    yield "f_dfa", dfa(recording.signals, scales, scaling.boxes, scaling.order)
