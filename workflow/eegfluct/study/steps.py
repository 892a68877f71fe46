"""The steps from records to a report. The Snakefile makes a rule of each, and dag.py runs them.

A step declares its outputs, the function that does its work, and what one of its jobs needs.
Paths are within the study's folder, and a word in braces is a wildcard.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from eegfluct.analyses.registry import ANALYSES, CURVE_TABLES
from eegfluct.cohort.settings import CohortSettings
from eegfluct.errors import InputError
from eegfluct.layout import PREVIEW
from eegfluct.papers.paper import COMPARED_TABLES
from eegfluct.records.artefacts.cleaning import EYES, QUALITY
from eegfluct.sources.find import watched_files
from eegfluct.study.figures import KINDS
from eegfluct.study.methods import report_contents

if TYPE_CHECKING:
    from eegfluct.study.plan import Plan

WILDCARDS = {"subject": r"[\w@-]+", "figure": r"[\w-]+", "variant": r"[\w-]+"}
WILDCARDS["table"] = "|".join(CURVE_TABLES)
OF_VARIANT = ("records", "effects", "confounds", "claims")  # the tables that a variant keeps


class Task(NamedTuple):
    """What one job needs. It is run again when any of this changes."""

    inputs: Sequence[str]
    params: Mapping[str, object] = {}
    watched: Sequence[str] = ()  # the files outside the study that it reads, such as records
    works: Sequence[str] = ()  # of other steps, if it does those too


class Step(NamedTuple):
    name: str
    outputs: Sequence[str]
    work: str  # a function of the library, by name, since planning must not load pandas
    task: Callable[..., Task]  # of the plan and the wildcards


STEPS: list[Step] = []


def step(*outputs: str, work: str) -> Callable[[Callable[..., Task]], None]:
    """Declare a step, which takes the name of the function below."""
    return lambda task: STEPS.append(Step(task.__name__, outputs, work, task))


def tables(*names: str) -> list[str]:
    return [f"tables/{name}.csv" for name in names]


def arrays(subjects: Iterable[str], *jobs: str) -> list[str]:
    return [f"arrays/{subject}.{job}.npz" for subject in subjects for job in jobs]


# From records to arrays, with one job for each subject.


@step("arrays/{subject}.quality.npz", work="records.artefacts.quality:judge_subject")
def measure_quality(plan: "Plan", subject: str) -> Task:
    sources = plan.subjects[subject]
    return Task([], {"sources": sources, "extraction": plan.unfiltered}, watched_files(sources))


@step("arrays/{subject}.eyes.npz", work="records.artefacts.eyes:find_eyes")
def measure_eyes(plan: "Plan", subject: str) -> Task:
    sources = plan.subjects[subject]
    extraction = plan.unfiltered
    if "ica" in plan.cleanings:  # Without the other channels, it would take something else.
        extraction = extraction.model_copy(update={"with_context": "always"})
    search = {"methods": plan.cleanings, "seed": plan.settings.seed}
    return Task(
        inputs=arrays([subject], QUALITY),
        params={"sources": sources, "extraction": extraction, **search},
        watched=watched_files(sources),
    )


def _measure(name: str, plan: "Plan", subject: str) -> Task:
    analysis = plan.analysis(name)
    sources = plan.subjects[subject]
    extraction = plan.extraction
    if analysis.cleanings:  # It removes eye movement itself.
        extraction = extraction.model_copy(update={"eyes": "keep"})
    params = {"sources": sources, "extraction": extraction, "measure": analysis.measurer()}
    params["compared"] = () if extraction.envelope else analysis.compared
    return Task(
        inputs=arrays([subject], *_findings(analysis.cleanings or extraction.eyes != "keep")),
        params=params | {"skip_bad_records": plan.settings.skip_bad_records},
        watched=watched_files(sources),
    )


def _findings(with_eyes: object) -> list[str]:
    return [QUALITY, EYES] if with_eyes else [QUALITY]


STEPS += [
    Step(
        name=f"measure_{name}",
        outputs=arrays(["{subject}"], name),
        work="records.measuring:measure_subject",
        task=partial(_measure, name),
    )
    for name in ANALYSES
]


# From arrays to tables. All wait for records.csv, whose step stops a run without usable records.


@step(*tables("records", "record_warnings", "channels"), work="report.records:record_tables")
def record_tables(plan: "Plan") -> Task:
    return Task(
        inputs=arrays(plan.subjects, *plan.analyses),
        params={"analyses": list(plan.analyses.values()), "references": plan.references},
    )


@step("tables/quality.csv", work="report.tables:quality_table")
def quality_table(plan: "Plan") -> Task:
    return Task(tables("records") + arrays(plan.subjects, QUALITY))


@step("tables/eye_removal.csv", "tables/eye_traces.csv", work="report.tables:eye_tables")
def eye_tables(plan: "Plan") -> Task:
    return Task(tables("records") + arrays(plan.subjects, EYES), {"methods": plan.cleanings})


@step("tables/traces.csv", work="report.tables:trace_table")
def trace_table(plan: "Plan") -> Task:
    sources = plan.traced_sources
    subjects = dict.fromkeys(plan.file_stems[source.subject] for source in sources)
    return Task(
        inputs=tables("records") + arrays(subjects, *_findings(plan.settings.eyes != "keep")),
        params={"sources": sources, "extraction": plan.extraction},
        watched=watched_files(sources),
    )


@step("tables/{table}.csv", work="analyses.tables:curve_table")
def curve_table(plan: "Plan", table: str) -> Task:
    analysis = CURVE_TABLES[table]
    curves, columns = analysis.curve_tables[table]
    return Task(
        inputs=tables("channels") + arrays(plan.subjects, analysis.name),
        params={"name": table, "curves": curves, "columns": columns},
    )


def _tabulate(name: str, plan: "Plan") -> Task:
    return Task(tables("records") + arrays(plan.subjects, name), {"analysis": plan.analysis(name)})


STEPS += [
    Step(
        name=analysis.table_step or f"{name}_tables",
        outputs=tables(*analysis.tables),
        work=analysis.tabulate,
        task=partial(_tabulate, name),
    )
    for name, analysis in ANALYSES.items()
]


@step(
    *tables("cohort_curves", "cohort_exponents", "cohort_values", "cohort_rho", "cohort_groups"),
    *tables("effects", "effect_subjects", "contrasts", "confounds", "reliability"),
    *tables("subject_means", "subjects"),
    work="analyses.pooling:pooled_tables",
)
def cohort_tables(plan: "Plan") -> Task:
    return Task(
        inputs=tables("channels") + arrays(plan.subjects, *plan.pooled),
        params={
            "analyses": list(plan.pooled.values()),
            "settings": plan.settings.part(CohortSettings),
            "contrasts": plan.contrasts,
            "subject_table": plan.subject_table,
        },
        watched=plan.records.subject_table_files(),
    )


# From tables to verdicts and warnings.


@step(*tables("published_exponents", "published_means"), work="papers.published:published_tables")
def published_tables(plan: "Plan") -> Task:
    return Task(tables(*COMPARED_TABLES), {"paper": plan.paper})


@step(
    *tables("cohort_claims", "cohort_delta", "channel_ranks"),
    work="papers.cohort_claims:cohort_claim_tables",
)
def cohort_claims(plan: "Plan") -> Task:
    if not (plan.paper and plan.paper.cohort):
        raise InputError(f"Study {plan.name} judges no claims on a cohort, as motor_all does.")
    inputs = tables("records") + arrays(plan.subjects, plan.paper.cohort.analysis)
    return Task(inputs, {"paper": plan.paper})


@step("tables/claims.csv", work="papers.claims:claims_table")
def claims(plan: "Plan") -> Task:
    return Task(tables(*plan.evidence), {"paper": plan.paper, "departures": plan.departures()})


@step(*tables("warnings", "findings"), work="report.warnings:summary_tables")
def warning_table(plan: "Plan") -> Task:
    params = {"paper": plan.paper, "drops_channels": plan.settings.bad_channels == "drop"}
    return Task(tables(*plan.tables, "claims"), params)


# The same under other settings.


def variant_files(variants: Iterable[str], *names: str) -> list[str]:
    return [f"variants/{variant}.{name}.csv" for variant in variants for name in names]


@step(*variant_files(["{variant}"], *OF_VARIANT), work="study.variant_job:variant_tables")
def variant_tables(plan: "Plan", variant: str) -> Task:
    return plan.variants[variant].tabulating()


@step("tables/robustness.csv", work="report.variants:robustness_table")
def robustness(plan: "Plan") -> Task:
    return _comparison(plan, "records", "effects", "confounds")


@step("tables/robust_claims.csv", work="report.variants:robust_claims_table")
def robust_claims(plan: "Plan") -> Task:
    return _comparison(plan, "claims")


def _comparison(plan: "Plan", *names: str) -> Task:
    variants = {stem: [own.name, own.changes] for stem, own in plan.variants.items()}
    return Task(tables(*names) + variant_files(variants, *names), {"variants": variants})


# From tables to figures and the page.


def figure_files(names: Iterable[str]) -> list[str]:
    """The pages hold the previews, which are a tenth as large."""
    patterns = ("figures/{}.png", "figures/{}.pdf", PREVIEW)
    return [pattern.format(name) for name in names for pattern in patterns]


@step(*figure_files(["{figure}"]), work="plotting.draw:write_figure")
def figure(plan: "Plan", figure: str) -> Task:
    drawing = plan.figures[figure]
    kind = KINDS[drawing.kind]
    return Task(
        inputs=tables("records", "channels", *kind.tables),
        params={"drawer": kind.draw, "drawing": drawing, "caption": kind.caption},
    )


@step("report.html", work="report.page:write_report")
def report_page(plan: "Plan") -> Task:
    inputs = tables(*plan.tables, "claims", "warnings", "findings") + figure_files(plan.figures)
    return Task(inputs, {"about": report_contents(plan)})
