from _job import inputs, job, outputs, param, snakemake

from eegfluct.papers.claims import claims_table
from eegfluct.papers.paper import Paper
from eegfluct.store.tables import read_tables, write_table

with job():
    paper = param("paper", Paper) if snakemake.params.paper else None
    table = claims_table(paper, param("departures", list[str]), read_tables(inputs))
    write_table([table], outputs[0])
