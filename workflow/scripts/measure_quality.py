from _job import inputs, job, outputs, param

from eegfluct.measuring.subject import Reading, measure_subject
from eegfluct.overview.quality import measure_quality

with job():
    measure_subject(param("reading", Reading), measure_quality, inputs, outputs[0])
