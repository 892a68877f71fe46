from _job import job, snakemake

from eegfluct.study.compute.store import read_entries
from eegfluct.study.tables.exponents import FitRanges
from eegfluct.study.tables.files import write_tables
from eegfluct.study.tables.records import record_tables

with job():
    ranges = FitRanges(**snakemake.params.ranges)
    tables = record_tables(read_entries(snakemake.input), snakemake.params.references, ranges)
    write_tables(tables, snakemake.output)
