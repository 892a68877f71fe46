from _job import job, snakemake

from eegfluct.study.compute.store import read_entries
from eegfluct.study.tables.cohort import cohort_tables
from eegfluct.study.tables.files import read_table, read_tables, write_tables
from eegfluct.study.tables.references import listed_references

with job():
    tables = cohort_tables(
        read_entries(snakemake.input.arrays),
        read_tables(snakemake.input.exponents).get("exponents"),
        listed_references(read_table(snakemake.input.channels)),
        snakemake.params.contrasts,
        **snakemake.params.method,
    )
    write_tables(tables, snakemake.output)
