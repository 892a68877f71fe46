from functools import partial

from _job import inputs, job, outputs, param

from eegfluct.analyses.synchrony.compute import Method, measure_synchrony
from eegfluct.measuring.subject import RecordLoader, measure_subject

with job():
    measure = partial(measure_synchrony, param("method", Method))
    measure_subject(param("loader", RecordLoader), measure, inputs, outputs[0])
