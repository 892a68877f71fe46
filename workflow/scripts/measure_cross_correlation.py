from functools import partial
from pathlib import Path

from _job import job, snakemake

from eegfluct.study.compute.cross_correlation import measure_cross_correlation
from eegfluct.study.compute.fluctuation import Scaling
from eegfluct.study.compute.subject import measure_subject

with job():
    scaling = Scaling(**snakemake.params.scaling)
    measure = partial(measure_cross_correlation, scaling=scaling, **snakemake.params.band)
    measure_subject(snakemake.params.reading, measure, Path(snakemake.output[0]))
