from functools import partial
from pathlib import Path

from _job import job, snakemake

from eegfluct.study.compute.fluctuation import Scaling, measure_fluctuation
from eegfluct.study.compute.subject import measure_subject

with job():
    measure = partial(measure_fluctuation, scaling=Scaling(**snakemake.params.scaling))
    measure_subject(snakemake.params.reading, measure, Path(snakemake.output[0]))
