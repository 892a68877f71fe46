from _job import inputs, job, outputs

from eegfluct.analyses.eye_effects.tables import eye_effect_tables
from eegfluct.store.arrays import read_usable
from eegfluct.store.tables import write_tables

with job():
    write_tables(eye_effect_tables(read_usable(inputs)), outputs)
