from pathlib import Path

from _job import job, snakemake

from eegfluct.study.report.claims import claims_table
from eegfluct.study.tables.files import read_tables, write_table

with job():
    tables = read_tables(snakemake.input)
    table = claims_table(snakemake.params.paper, snakemake.params.departures, tables)
    write_table([table], Path(snakemake.output[0]))
