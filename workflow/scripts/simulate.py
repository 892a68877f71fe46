import mne.channels.montage  # noqa: F401 - so that a worker loads it once
from _job import job, outputs, snakemake

from eegfluct.sources.catalogue import SIMULATED
from eegfluct.sources.simulate import write_record

with job():
    for run, path in zip(SIMULATED.conditions, outputs, strict=True):
        write_record(path, SIMULATED, snakemake.wildcards.subject, run)
