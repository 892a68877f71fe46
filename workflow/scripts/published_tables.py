from _job import job, snakemake

from eegfluct.study.tables.files import read_table, write_tables
from eegfluct.study.tables.published import published_tables

with job():
    tables = published_tables(snakemake.params.paper, read_table(snakemake.input[0]))
    write_tables(tables, snakemake.output)
