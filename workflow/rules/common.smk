from eegfluct.runner.digest import code_digest
from eegfluct.runner.jobs import log_of
from eegfluct.sources.catalogue import DATA_SETS, SIMULATED
from eegfluct.sources.find import download_sources, watched_files
from eegfluct.study.figures import KINDS
from eegfluct.study.steps import STEPS, WILDCARDS

RESULTS = session.config.results
STUDY = RESULTS / "{study}"


wildcard_constraints:
    study=r"\w+",
    subject=WILDCARDS["subject"],


def planned(value):
    """A param that is `value(plan)`."""
    return lambda wildcards: value(session.plan(wildcards.study))


def of_job(step, name):
    """An input, param or resource, from what the step declares for the job's wildcards."""
    return lambda wildcards: session.job(step, wildcards)[name]


def record_makers(step):
    """What must be downloaded, simulated or made by a user's rule before the job can read it."""

    def files(wildcards):
        ours, theirs = session.makers(step, wildcards)
        return ours + [
            local(file) for file in theirs
        ]  # `local` keeps a module's prefix off.

    return files


def figure_category(wildcards):
    return KINDS[session.plan(wildcards.study).figures[wildcards.figure].kind].category


def output_file(name):
    """Figures and pages are marked for `snakemake --report`."""
    file = f"{STUDY}/{name}"
    if name == "figures/{figure}.png":
        return report(
            file,
            caption="../report/figure.rst",
            category="{study}",
            subcategory=figure_category,
            labels={"figure": "{figure}"},
        )
    if name.endswith(".html"):
        return report(file, category="Reports", labels={"study": "{study}"})
    return file
