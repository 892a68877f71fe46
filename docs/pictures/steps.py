"""Print the graph of the steps for Graphviz. `make docs` draws it."""

import re

from eegfluct.analyses.registry import ANALYSES
from eegfluct.layout import ROOT
from eegfluct.study.config import Config
from eegfluct.study.dag import step_for_file, task_of
from eegfluct.study.plan import Plan
from eegfluct.study.steps import Step

STUDIES = ("demo", "demo_eyes", "motor_all")  # Between them they take every step.


def node(step: Step) -> str:
    """All analyses take the same two steps, so these are drawn once."""
    if any(step.work == analysis.tabulate for analysis in ANALYSES.values()):
        return "ANALYSIS_tables"
    return re.sub(f"^measure_({'|'.join(ANALYSES)})$", "measure_ANALYSIS", step.name)


def edges() -> set[tuple[str, str]]:
    found = set()
    for study in STUDIES:
        plan = Plan(study, Config([ROOT / "config.yaml"], ["subjects=1", "robustness=true"]))
        files = ["report.html"]
        for file in files:
            step, wildcards = step_for_file(file)
            task = task_of(step, plan, wildcards)
            files += set(task.inputs) - set(files)
            found |= {(node(step_for_file(earlier)[0]), node(step)) for earlier in task.inputs}
            if "sources" in task.params:
                found.add(("recordings", node(step)))
    return found


if __name__ == "__main__":
    print("digraph { nodesep=0.15; node [shape=box, style=rounded, fontname=Helvetica]")
    print("recordings [shape=cylinder, style=solid]")
    print(*(f"{earlier} -> {later}" for earlier, later in sorted(edges())), "}", sep="\n")
