from _job import inputs, job, outputs, param

from eegfluct.papers.paper import Paper
from eegfluct.papers.published import published_tables
from eegfluct.store.tables import read_table, write_tables

with job():
    write_tables(published_tables(param("paper", Paper), *map(read_table, inputs)), outputs)
