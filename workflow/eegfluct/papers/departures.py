"""How a run differs from the paper that it checks."""

from collections.abc import Callable, Mapping, Sequence

from pydantic import JsonValue

from eegfluct.errors import listing
from eegfluct.papers.paper import Paper
from eegfluct.sources.catalogue import (
    DATA_SETS,
    DataSet,
    choose_channels,
    choose_runs,
    choose_subjects,
)
from eegfluct.values import typed

# What every paper does unless its own settings say otherwise.
_UNSTATED: dict[str, JsonValue] = {
    "samples": None,
    "keep_inner_padding": False,
    "crop": None,
    "exclude_events": None,
    "split_events": None,
    "bad_channels": "flag",
    "eyes": "keep",
    "transients": "flag",
    "force_unit": None,
    "average_reference": False,
    "laplacian": False,
    "notch": None,
    "bandpass": None,
    "envelope": False,
    "order": 1,
    "divide_by_n": False,
    "scales": None,
    "max_scale": None,
}
_CHOOSERS: dict[str, Callable[[Sequence[str], DataSet], Sequence[object]]] = {
    "subjects": choose_subjects,
    "runs": choose_runs,
    "channels": choose_channels,
    "references": choose_channels,
}


def departures(paper: Paper, ours: Mapping[str, JsonValue]) -> list[str]:
    """Compared with resources/papers, so that editing config.yaml cannot earn a verdict."""
    if paper.planted:
        changed = [key for key, value in _UNSTATED.items() if ours[key] != value]
        return [f"{key} is {ours[key]}, which may alter what was planted" for key in changed]
    if not paper.settings:
        return [paper.unchecked] if paper.unchecked else []
    theirs = _UNSTATED | paper.settings
    if ours["dataset"] != theirs["dataset"]:
        return [f"the paper uses the data set {theirs['dataset']}"]
    data_set = DATA_SETS[str(theirs["dataset"])]
    found = []
    for key, value in theirs.items():
        if key in _CHOOSERS:
            named, used = (typed(list[str], names) for names in (value, ours[key]))
            if set(_CHOOSERS[key](named, data_set)) != set(_CHOOSERS[key](used, data_set)):
                found.append(f"the paper's {key} are {listing(named)}")
        elif ours[key] != value:
            found.append(f"{key} is {ours[key]}, but {value} in the paper")
    return found
