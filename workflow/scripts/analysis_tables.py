from _job import inputs, job, outputs, snakemake

from eegfluct.analyses.registry import analyses_from
from eegfluct.store.arrays import read_usable
from eegfluct.store.tables import write_tables

with job():
    (analysis,) = analyses_from(snakemake.params.analysis)
    write_tables(analysis.tabulate(read_usable(inputs)), outputs)
