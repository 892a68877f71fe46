from _job import job, snakemake

from eegfluct.study.compute.store import read_usable
from eegfluct.study.tables.exponents import FitRanges, exponent_tables
from eegfluct.study.tables.files import write_tables

with job():
    entries, ranges = read_usable(snakemake.input.arrays), FitRanges(**snakemake.params.ranges)
    write_tables(exponent_tables(entries, ranges, **snakemake.params.method), snakemake.output)
