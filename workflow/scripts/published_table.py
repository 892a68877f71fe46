from pathlib import Path

from _job import job, snakemake

from eegfluct.study.tables.files import read_table, write_table
from eegfluct.study.tables.published import published_exponents

with job():
    table = published_exponents(snakemake.params.paper, read_table(snakemake.input[0]))
    write_table([table], Path(snakemake.output[0]))
