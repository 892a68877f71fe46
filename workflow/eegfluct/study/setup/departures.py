"""How a run differs from the paper that it checks."""

from collections.abc import Callable, Sequence
from typing import Any

from eegfluct.errors import listing
from eegfluct.records.catalogue import DATA_SETS, DataSet
from eegfluct.study.setup.plan import Plan
from eegfluct.study.setup.selection import choose_channels, choose_runs, choose_subjects

# What every paper does unless its own settings say otherwise.
_UNSTATED = {
    "samples": None,
    "average_reference": False,
    "notch": None,
    "bandpass": None,
    "envelope": False,
    "order": 1,
    "scales": None,
    "max_scale": None,
}
_CHOOSERS: dict[str, Callable[[Sequence[str], DataSet], Sequence[object]]] = {
    "subjects": choose_subjects,
    "runs": choose_runs,
    "channels": choose_channels,
    "references": choose_channels,
}


def departures(plan: Plan) -> list[str]:
    """Compared with resources/papers, so that editing config.yaml cannot earn a verdict."""
    if plan.paper is None or "settings" not in plan.paper:
        return [plan.paper["unchecked"]] if plan.paper and "unchecked" in plan.paper else []
    theirs = _UNSTATED | plan.paper["settings"]
    ours: dict[str, Any] = plan.settings.plain()
    ours |= {"channels": plan.channels, "references": plan.references}
    ours["rho_boxes"] = ours["rho_boxes"] or ours["boxes"]
    if ours["dataset"] != theirs["dataset"]:
        return [f"the paper uses the data set {theirs['dataset']}"]
    data_set = DATA_SETS[theirs["dataset"]]
    found = []
    for key, value in theirs.items():
        if key in _CHOOSERS:
            same = set(_CHOOSERS[key](value, data_set)) == set(_CHOOSERS[key](ours[key], data_set))
            found += [] if same else [f"the paper's {key} are {listing(value)}"]
        elif ours[key] != value:
            found.append(f"{key} is {ours[key]}, but {value} in the paper")
    return found
