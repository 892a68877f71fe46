from _job import inputs, job, outputs, param

from eegfluct.analyses.synchrony.compute import Method, Shown
from eegfluct.analyses.synchrony.tables import synchrony_tables
from eegfluct.store.arrays import read_usable
from eegfluct.store.tables import write_tables

with job():
    shown, method = param("shown", Shown), param("method", Method)
    write_tables(synchrony_tables(read_usable(inputs), shown, method), outputs)
