from _job import inputs, job, outputs, param, snakemake

from eegfluct.analyses.references import listed_references
from eegfluct.analyses.registry import analyses_from
from eegfluct.cohort.settings import CohortSettings
from eegfluct.cohort.tables import cohort_tables
from eegfluct.store.arrays import read_entries
from eegfluct.store.tables import read_table, write_tables

with job():
    analyses, settings = analyses_from(snakemake.params.analyses), param("settings", CohortSettings)
    references = listed_references(read_table(snakemake.input.channels))
    write_tables(cohort_tables(analyses, read_entries(inputs), references, settings), outputs)
