from functools import partial
from pathlib import Path

from _job import job, snakemake

from eegfluct.study.compute.subject import measure_subject
from eegfluct.study.compute.synchrony import Synchrony, measure_synchrony

with job():
    measure = partial(measure_synchrony, method=Synchrony(**snakemake.params.method))
    measure_subject(snakemake.params.reading, measure, Path(snakemake.output[0]))
