from functools import partial

from _job import inputs, job, outputs, param

from eegfluct.analyses.fluctuation.compute import Method, measure_fluctuation
from eegfluct.measuring.subject import RecordLoader, measure_subject

with job():
    measure = partial(measure_fluctuation, param("method", Method))
    measure_subject(param("loader", RecordLoader), measure, inputs, outputs[0])
