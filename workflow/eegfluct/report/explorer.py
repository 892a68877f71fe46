"""The explorer's data: the cohort's tables as flat arrays, which keeps the page small."""

from collections.abc import Sequence
from math import isfinite

import numpy as np
import pandas as pd

from eegfluct.analyses.registry import MEASURES
from eegfluct.errors import plural
from eegfluct.records.channels.positions import channel_positions
from eegfluct.store.filters import pooled_limits
from eegfluct.values import Tables

_TEST = ["difference", "low", "high", "first", "second", "p_corrected", "subjects", "differs"]
Dimensions = dict[str, Sequence[object]]


def explorer_data(tables: Tables, most_cells: int) -> dict[str, object] | None:
    """Past `most_cells`, further references, contrasts and conditions are left to the tables."""
    groups = tables["cohort_groups"]
    named = (groups.group + ", " + groups.condition).str.removesuffix(", ")
    parts = [tables[f"cohort_{name}"] for name in ("curves", "exponents", "values")]
    parts.append(groups.assign(condition=named))
    if not (parts := [part for part in parts if len(part)]):
        return None
    means = pd.concat(parts, ignore_index=True)
    means = means.reindex(
        columns=means.columns.union(["reference", "seconds", "range", "warning", "chance"])
    )
    means = means.fillna({"reference": "", "range": "", "warning": ""})
    tests = tables["contrasts"]
    more: list[str] = []
    share = most_cells / (len(means) + len(tests))
    references = _first(means.reference[means.reference != ""], share, "reference", more)
    means, tests = (rows[rows.reference.isin(["", *references])] for rows in (means, tests))
    room = max(most_cells / 2, most_cells - len(tests))
    means = means[
        means.condition.isin(_first(means.condition, room / len(means), "condition", more))
    ]
    share = (most_cells - len(means)) / max(len(tests), 1)
    tests = tests[tests.contrast.isin(_first(tests.contrast, share, "contrast", more))]
    rows = tables["channels"]
    records = tables["records"]
    channels = list(rows.sort_values("front_to_back", kind="stable").channel.unique())
    places = channel_positions(rows)
    used = records[records.status != "left out"]
    return {
        "channels": channels,
        "places": [places[name].round(3).tolist() if name in places else None for name in channels],
        "clear": _numbers(np.array(pooled_limits(used.clear_from, used.clear_to))),
        "more": " and ".join(more),
        "measures": [
            _measure(str(name), own, tests[tests.measure == name], channels, max(records.unit))
            for name, own in means.groupby("measure", sort=False)
        ],
    }


def _first(names: pd.Series, share: float, what: str, more: list[str]) -> list[str]:
    """That share of the names, and at least one. `more` is told of the others."""
    every = list(names.unique())
    kept = every[: max(1, int(share * len(every)))]
    if len(kept) < len(every):
        more.append(plural(len(every) - len(kept), f"further {what}"))
    return kept


def _measure(
    name: str, means: pd.DataFrame, tests: pd.DataFrame, channels: list[str], unit: str
) -> dict[str, object]:
    measure = MEASURES[name]
    by_range = bool(means.seconds.isna().all())
    step = "range" if by_range else "seconds"
    steps = list(means[step].unique()) if by_range else sorted(means.seconds.unique().tolist())
    dimensions: Dimensions = {
        "reference": list(means.reference.unique()),
        "channel": channels,
        step: steps,
    }
    conditions = [
        {"name": condition}
        | _warnings(rows, dimensions)
        | _flat(rows, dimensions, ["mean", "low", "high", "subjects", "chance"])
        for condition, rows in means.groupby("condition", sort=False)
    ]
    contrasts = [
        {"name": contrast, "design": rows.design.iloc[0]}
        | _warnings(rows, dimensions)
        | {"note": "" if rows.p_corrected.notna().any() else rows.note.iloc[0]}
        # Decided here, since a rounded p could fall on the other side.
        | _flat(rows.assign(differs=rows.p_corrected < 0.05), dimensions, _TEST)
        for contrast, rows in tests.groupby("contrast", sort=False)
    ]
    return {
        "label": measure.label + measure.unit.format(unit),
        "preposition": measure.preposition,
        "followsFilters": measure.follows_filters,
        "references": dimensions["reference"],
        "steps": steps,
        "conditions": conditions,
        "contrasts": contrasts,
    }


def _flat(rows: pd.DataFrame, dimensions: Dimensions, columns: list[str]) -> dict[str, object]:
    """Each column that has values, over references × channels × steps."""
    places = np.array(
        [pd.Index(values).get_indexer(rows[name]) for name, values in dimensions.items()]
    )
    inside = (places >= 0).all(axis=0)
    shape = tuple(map(len, dimensions.values()))
    flat: dict[str, object] = {}
    for column in columns:
        if rows[column].isna().all():
            continue
        values = np.full(shape, np.nan)
        values[*places[:, inside]] = rows[column].to_numpy(dtype=float)[inside]
        flat[column] = _numbers(values.ravel())
    return flat


def _numbers(values: np.ndarray) -> list[float | None]:
    return list(map(_short, values.tolist()))


def _short(value: float) -> float | None:
    """Four digits are enough to show, and keep the page small."""
    if not isfinite(value):
        return None
    return int(value) if value.is_integer() else float(f"{value:.4g}")


def _warnings(rows: pd.DataFrame, dimensions: Dimensions) -> dict[str, object]:
    """Each distinct text once, and for each cell the index of its own."""
    warned = rows[rows.warning != ""]
    index, texts = pd.factorize(warned.warning)
    return {"warnings": list(texts)} | _flat(warned.assign(warned=index), dimensions, ["warned"])
