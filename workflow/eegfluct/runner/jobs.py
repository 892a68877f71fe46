"""A step's job as a rule states it: its files, its params, and what it asks of a cluster."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from eegfluct.formats.file import Source
from eegfluct.runner.digest import code_digest
from eegfluct.runner.script import packed
from eegfluct.study.dag import task_of
from eegfluct.study.plan import Plan
from eegfluct.study.steps import Step

PYTHON_MB = 700
PANDAS_MB = 900


def log_of(step: Step) -> str:
    """It is named after the first output. A step with many jobs gets a folder."""
    first = Path(step.outputs[0])
    if first.suffix == ".npz":
        return f"logs/{first.suffixes[0][1:]}/{{subject}}.log"
    if first.parent.name == "tables" or first.suffix == ".html":
        return f"logs/{first.stem}.log"
    return f"logs/{first.parent}/{first.name.partition('.')[0]}.log"


def rule_values(plan: Plan, step: Step, wildcards: Mapping[str, str]) -> dict[str, object]:
    task = task_of(step, plan, wildcards)
    modules = [f"eegfluct.{work.partition(':')[0]}" for work in (step.work, *task.works)]
    arguments = packed(task.params, modules)
    sources = task.params.get("sources")
    memory, minutes = (
        _for_records(plan, sources) if isinstance(sources, list) else _for_tables(plan)
    )
    modules = sorted(set(modules))
    is_numeric = step.outputs[0].endswith((".npz", ".csv"))
    return {
        "inputs": list(map(str, plan.paths(task.inputs))),
        "watched": list(task.watched),
        "arguments": arguments,
        "modules": modules,
        "code": code_digest("step.py", *modules, without_figures=is_numeric),
        "mem_mb": round(memory),
        "runtime": round(minutes),
    }


# Memory in MB and time in minutes, both with room for a slower node. They go by the dearest
# analysis, since a cluster gets the jobs in mixed batches.


def _for_records(plan: Plan, sources: Sequence[Source]) -> tuple[float, float]:
    sizes = _megabytes(plan, sources)
    costs = [analysis.cost() for analysis in plan.analyses.values()]
    return (
        PYTHON_MB + max(cost.memory for cost in costs) * max(sizes, default=0),
        2 + 0.01 * max(cost.passes for cost in costs) * sum(sizes),
    )


def _for_tables(plan: Plan) -> tuple[float, float]:
    sizes = _megabytes(plan, plan.sources)
    factor = max(analysis.cost().table_memory for analysis in plan.analyses.values())
    return PANDAS_MB + 0.4 * len(sizes) + factor * (max(sizes) + sum(sizes)), 3 + 0.003 * sum(sizes)


def _megabytes(plan: Plan, sources: Sequence[Source]) -> list[float]:
    if plan.data_set:  # A download has no size yet.
        return [plan.data_set.largest_mb] * len(sources)
    return [sum(map(os.path.getsize, filter(os.path.exists, s.files))) / 1e6 for s in sources]
