"""Follow the list of steps: which job makes a file, and what that job needs."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from eegfluct.analyses.registry import CURVE_TABLES
from eegfluct.formats.parsed import keeping
from eegfluct.layout import STUDY_FOLDERS
from eegfluct.study.steps import STEPS, WILDCARDS, Step, Task, tables
from eegfluct.study.work import perform

if TYPE_CHECKING:
    from eegfluct.study.plan import Plan


def step_for_file(file: str) -> tuple[Step, dict[str, str]]:
    """The step that makes this file, and the values of its wildcards."""
    groups = {name: f"(?P<{name}>{pattern})" for name, pattern in WILDCARDS.items()}
    for found in STEPS:
        for output in found.outputs:
            if match := re.fullmatch(output.replace(".", r"\.").format_map(groups), file):
                return found, match.groupdict()
    raise KeyError(f"No step makes {file}")


def task_of(step: Step, plan: "Plan", wildcards: Mapping[str, str]) -> Task:
    """A variant's arrays come from the same steps, for a subject such as S001@eyes-ica."""
    subject, _, variant = wildcards.get("subject", "").partition("@")
    return (
        plan.variants[variant].measuring(step, subject) if variant else step.task(plan, **wildcards)
    )


def written_with(names: Iterable[str]) -> list[str]:
    """These tables, and the others that their steps write."""
    made = (step_for_file(file) for file in tables(*names))
    files = (output.format_map(wildcards) for found, wildcards in made for output in found.outputs)
    return list(dict.fromkeys(Path(file).stem for file in files))


def table_names() -> list[str]:
    """Every table that any study can have."""
    outputs = (Path(output) for found in STEPS for output in found.outputs)
    names = [path.stem for path in outputs if path.parent.name == "tables"]
    return [one for name in names for one in (CURVE_TABLES if name == "{table}" else [name])]


def compute(plan: "Plan", targets: Iterable[str]) -> None:
    """Make these files and all that they need, one job after another and without Snakemake."""
    made: set[str] = set()

    def make(file: str) -> None:
        if file in made:
            return
        found, wildcards = step_for_file(file)
        task = task_of(found, plan, wildcards)
        for earlier in task.inputs:
            make(earlier)
        outputs = [output.format_map(wildcards) for output in found.outputs]
        perform(found.work, task.params, plan.paths(task.inputs), plan.paths(outputs))
        made.update(outputs)

    for name in STUDY_FOLDERS:
        (plan.folder / name).mkdir(parents=True, exist_ok=True)
    with keeping(plan.folder):
        for target in targets:
            make(target)
