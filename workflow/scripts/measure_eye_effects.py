from functools import partial

from _job import inputs, job, outputs, param

from eegfluct.analyses.eye_effects.compute import measure_eye_effects
from eegfluct.measuring.findings import Findings
from eegfluct.measuring.scaling import Scaling
from eegfluct.measuring.subject import RecordLoader, measure_subject

with job():
    loader = param("loader", RecordLoader)
    measure = partial(measure_eye_effects, param("scaling", Scaling), loader, Findings(inputs))
    measure_subject(loader, measure, inputs, outputs[0])
