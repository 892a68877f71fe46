from functools import partial

from _job import inputs, job, outputs, param

from eegfluct.analyses.eye_effects.compute import measure_eye_effects
from eegfluct.measuring.findings import Findings
from eegfluct.measuring.scaling import Scaling
from eegfluct.measuring.subject import Reading, measure_subject

with job():
    reading = param("reading", Reading)
    measure = partial(measure_eye_effects, param("scaling", Scaling), reading, Findings(inputs))
    measure_subject(reading, measure, inputs, outputs[0])
