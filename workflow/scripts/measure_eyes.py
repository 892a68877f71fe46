from functools import partial

from _job import inputs, job, outputs, param

from eegfluct.measuring.findings import Eyes, Findings
from eegfluct.measuring.subject import RecordLoader, measure_subject
from eegfluct.overview.eyes import measure_eyes

with job():
    findings = Findings(inputs)
    measure = partial(measure_eyes, param("methods", list[Eyes]), param("seed", int), findings)
    measure_subject(param("loader", RecordLoader), measure, findings, outputs[0])
