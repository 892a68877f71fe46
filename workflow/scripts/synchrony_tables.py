from _job import job, snakemake

from eegfluct.study.compute.store import read_usable
from eegfluct.study.compute.synchrony import Synchrony
from eegfluct.study.tables.files import write_tables
from eegfluct.study.tables.synchrony import synchrony_tables

with job():
    entries, method = read_usable(snakemake.input.arrays), Synchrony(**snakemake.params.method)
    write_tables(synchrony_tables(entries, snakemake.params.pairs, method), snakemake.output)
