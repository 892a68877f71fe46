from _job import inputs, job, outputs, param, snakemake

from eegfluct.measuring.findings import Findings
from eegfluct.measuring.subject import RecordLoader
from eegfluct.overview.traces import trace_table
from eegfluct.store.tables import read_table, write_table

with job():
    table = trace_table(
        param("loader", RecordLoader), Findings(inputs), read_table(snakemake.input.records)
    )
    write_table([table], outputs[0])
