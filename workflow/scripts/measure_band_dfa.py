from functools import partial

from _job import inputs, job, outputs, param

from eegfluct.analyses.band_dfa.compute import Method, measure_band_dfa
from eegfluct.measuring.subject import RecordLoader, measure_subject

with job():
    measure = partial(measure_band_dfa, param("method", Method))
    measure_subject(param("loader", RecordLoader), measure, inputs, outputs[0])
