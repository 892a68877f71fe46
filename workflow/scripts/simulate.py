from pathlib import Path

from _job import job, snakemake

from eegfluct.records.catalogue import SIMULATED
from eegfluct.records.simulate import write_record

with job():
    for run, path in zip(SIMULATED.conditions, snakemake.output, strict=True):
        write_record(Path(path), SIMULATED, snakemake.wildcards.subject, run)
