from functools import partial

from _job import inputs, job, outputs, param

from eegfluct.analyses.cross_correlation.compute import Method, measure_cross_correlation
from eegfluct.measuring.subject import RecordLoader, measure_subject

with job():
    measure = partial(measure_cross_correlation, param("method", Method))
    measure_subject(param("loader", RecordLoader), measure, inputs, outputs[0])
