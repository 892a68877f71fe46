from _job import inputs, job, outputs, param

from eegfluct.papers.cohort_claims import cohort_claim_tables
from eegfluct.papers.paper import Paper
from eegfluct.store.arrays import read_usable
from eegfluct.store.tables import write_tables

with job():
    write_tables(cohort_claim_tables(param("paper", Paper), read_usable(inputs)), outputs)
