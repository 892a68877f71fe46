from pathlib import Path

from _job import job, snakemake

from eegfluct.study.tables.files import read_table, write_table
from eegfluct.study.tables.traces import trace_table

with job():
    table = trace_table(snakemake.params.reading, read_table(snakemake.input.records))
    write_table([table], Path(snakemake.output[0]))
