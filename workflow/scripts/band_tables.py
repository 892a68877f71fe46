from _job import inputs, job, outputs

from eegfluct.analyses.band_dfa.tables import band_tables
from eegfluct.store.arrays import read_usable
from eegfluct.store.tables import write_tables

with job():
    write_tables(band_tables(read_usable(inputs)), outputs)
