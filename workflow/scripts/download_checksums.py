from pathlib import Path

from _job import job, snakemake

from eegfluct.layout import DOWNLOADS
from eegfluct.records.download import download_checksums

with job():
    name = Path(snakemake.output[0]).relative_to(DOWNLOADS).as_posix()
    download_checksums(snakemake.params.sources, DOWNLOADS, name)
