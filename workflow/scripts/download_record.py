from pathlib import Path

from _job import job, snakemake

from eegfluct.layout import DOWNLOADS
from eegfluct.records.download import download_record

with job():
    name = Path(snakemake.output[0]).relative_to(DOWNLOADS).as_posix()
    download_record(snakemake.params.sources, DOWNLOADS, name, Path(snakemake.input[0]))
