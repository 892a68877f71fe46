from eegfluct.study.setup.code_digest import code_digest

RESULTS = session.config.results
STUDY = RESULTS / "{study}"


wildcard_constraints:
    study=r"\w+",
    subject=r"[\w-]+",
    figure=r"[\w-]+",


def planned(value):
    """An input or param that is a function of the job's plan."""
    return lambda wildcards: value(session.plan(wildcards.study))


def per_subject(value):
    """An input or param that is a function of the plan and of the subject's records."""

    def evaluate(wildcards):
        plan = session.plan(wildcards.study)
        return value(plan, plan.subjects[wildcards.subject])

    return evaluate


def per_figure(value):
    """An input or param that is a function of the plan and of the figure's name."""
    return lambda wildcards: value(session.plan(wildcards.study), wildcards.figure)


def settings(*keys):
    return planned(lambda plan: plan.settings.plain(*keys))


def arrays(*measures):
    return planned(lambda plan: plan.array_files(*measures))


def tables(*names):
    return [f"{STUDY}/tables/{name}.csv" for name in names]
