from pydantic_core import to_jsonable_python as plain

from eegfluct.plan.code_digest import code_digest
from eegfluct.plan.plan import Plan
from eegfluct.plan.requests import (
    measure_memory,
    measure_minutes,
    pooling_memory,
    pooling_minutes,
)
from eegfluct.sources.find import watched_files

RESULTS = session.config.results
STUDY = RESULTS / "{study}"


wildcard_constraints:
    study=r"\w+",
    subject=r"[\w-]+",
    figure=r"[\w-]+",


def planned(value):
    """An input or param that is a function of the job's plan, as built-in types."""
    return lambda wildcards: plain(value(session.plan(wildcards.study)))


def per_subject(value):
    """The same, as a function of the plan and of the subject's records."""
    return lambda w: planned(lambda plan: value(plan, plan.subjects[w.subject]))(w)


def per_figure(value):
    """The same, as a function of the plan and of the figure."""
    return lambda w: planned(lambda plan: value(plan, plan.figures[w.figure]))(w)


def remade_records(wildcards):
    """Those that a user's own rule makes. `local` keeps a module's prefix off them."""
    return [local(file) for file in per_subject(session.made_by_others)(wildcards)]


def settings(analysis, part):
    return planned(lambda plan: plan.analysis(analysis.name).part(part))


def whole(analysis):
    return planned(lambda plan: {analysis.name: plan.analysis(analysis.name)})


def arrays(analysis):
    return planned(lambda plan: plan.array_files([analysis.name]))


def tables(*names):
    return [f"{STUDY}/tables/{name}.csv" for name in names]
