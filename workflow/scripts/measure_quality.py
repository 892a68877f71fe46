from _job import inputs, job, outputs, param

from eegfluct.measuring.subject import RecordLoader, measure_subject
from eegfluct.overview.quality import measure_quality

with job():
    measure_subject(param("loader", RecordLoader), measure_quality, inputs, outputs[0])
