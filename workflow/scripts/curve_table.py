from pathlib import Path

from _job import job, snakemake

from eegfluct.study.compute.store import read_usable
from eegfluct.study.tables.curves import curve_rows
from eegfluct.study.tables.files import read_table, write_table
from eegfluct.study.tables.references import listed_references

with job():
    references = listed_references(read_table(snakemake.input.channels))
    rows = curve_rows(snakemake.wildcards.table, read_usable(snakemake.input.arrays), references)
    write_table(rows, Path(snakemake.output[0]))
