from _job import job, outputs, param

from eegfluct.measuring.findings import Findings
from eegfluct.measuring.subject import RecordLoader, measure_subject
from eegfluct.overview.quality import measure_quality

with job():
    measure_subject(param("loader", RecordLoader), measure_quality, Findings([]), outputs[0])
