from _job import inputs, job, outputs

from eegfluct.analyses.multifractal.tables import multifractal_tables
from eegfluct.store.arrays import read_usable
from eegfluct.store.tables import write_tables

with job():
    write_tables(multifractal_tables(read_usable(inputs)), outputs)
