from _job import inputs, job, outputs, param

from eegfluct.analyses.cross_correlation.tables import dmc_tables
from eegfluct.analyses.grid import Pooling
from eegfluct.store.arrays import read_usable
from eegfluct.store.tables import write_tables

with job():
    write_tables(dmc_tables(read_usable(inputs), param("pooling", Pooling)), outputs)
