from functools import partial

from _job import inputs, job, outputs, param

from eegfluct.analyses.multifractal.compute import Method, measure_multifractal
from eegfluct.measuring.subject import RecordLoader, measure_subject

with job():
    measure = partial(measure_multifractal, param("method", Method))
    measure_subject(param("loader", RecordLoader), measure, inputs, outputs[0])
