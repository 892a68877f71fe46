from _job import job, snakemake

from eegfluct.study.compute.store import read_usable
from eegfluct.study.tables.dmc_pooling import dmc_tables
from eegfluct.study.tables.files import write_tables

with job():
    entries = read_usable(snakemake.input.arrays)
    write_tables(dmc_tables(entries, **snakemake.params.method), snakemake.output)
