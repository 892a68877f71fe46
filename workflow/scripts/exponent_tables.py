from _job import inputs, job, outputs, param

from eegfluct.analyses.fit_ranges import FitRanges
from eegfluct.analyses.fluctuation.tables import exponent_tables
from eegfluct.analyses.scaling import Scaling
from eegfluct.store.arrays import read_usable
from eegfluct.store.tables import write_tables

with job():
    ranges, scaling = param("ranges", FitRanges), param("scaling", Scaling)
    write_tables(exponent_tables(read_usable(inputs), ranges, scaling), outputs)
