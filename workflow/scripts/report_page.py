from pathlib import Path

from _job import job, snakemake

from eegfluct.study.report.page import SHOWN_TABLES, write_report
from eegfluct.study.tables.files import read_tables

with job():
    page = Path(snakemake.output[0])
    tables = read_tables(path for path in snakemake.input.tables if Path(path).stem in SHOWN_TABLES)
    write_report(snakemake.params.about, tables, page)
