"""The report's tables of each contrast: its effects, its electrodes and its confounds."""

from collections.abc import Iterator
from math import isnan
from typing import Any

import pandas as pd

from eegfluct.analyses.registry import MEASURES
from eegfluct.cohort.wording import EFFECT_SIZES, p_value, with_interval
from eegfluct.remarks import causes
from eegfluct.report.effects import label_of, p_of
from eegfluct.store.tables import as_dictionaries
from eegfluct.values import Tables


def contrast_sections(tables: Tables) -> Iterator[dict[str, object]]:
    if "effects" not in tables:
        return
    cells = dict(tuple(tables["contrasts"].groupby("contrast")))
    confounds = tables["confounds"]
    for name, effects in tables["effects"].groupby("contrast", sort=False):
        yield {
            "name": name,
            "covariates": effects.covariates.iloc[0],
            "effects": list(map(_effect, effects.itertuples())),
            "electrodes": [
                _electrodes(own) for _, own in cells[name].groupby("measure", sort=False)
            ],
            "confounds": as_dictionaries(confounds[confounds.contrast == name]),
        }


def _effect(row: Any) -> dict[str, object]:
    is_tested = not isnan(row.p_corrected)
    return {
        "measure": label_of(row),
        "region": row.region,
        "subjects": row.subjects,
        "sides": "" if isnan(row.first) else _minus(f"{row.first:.3f} and {row.second:.3f}"),
        "difference": _interval(row.difference, row.low, row.high),
        "size": "" if isnan(row.effect_size) else _size(row),
        "p": p_of(row) if is_tested else row.note,
        "is_significant": row.p_corrected < 0.05,
        "adjusted": _interval(row.adjusted, row.adjusted_low, row.adjusted_high),
        "warnings": causes([row.warning]) if is_tested else [],
    }


def _electrodes(rows: pd.DataFrame) -> dict[str, object]:
    tested = rows.dropna(subset="p_corrected")
    found = tested[tested.p_corrected < 0.05]
    result = rows.note.iloc[0]
    if len(tested):
        best = tested.loc[tested.effect_size.abs().fillna(0).idxmax()]
        pair = " with ".join(filter(None, [best.channel, best.reference]))
        scale = best["range"] if pd.isna(best.seconds) else f"{best.seconds:.3g} s"
        where = " at ".join(filter(None, [pair, scale]))
        confirmed = (found.p_cautious < 0.05).sum()
        cautious = f", {confirmed or 'none'} by the cautious test" * bool(confirmed < len(found))
        result = (
            f"{len(found)} of {len(tested)} cells differ{cautious}. Largest effect: "
            f"{where}, {_size(best)}, {p_value(best.p_corrected)}."
        )
    return {
        "measure": MEASURES[rows.measure.iloc[0]].label,
        "subjects": rows.subjects.max(),
        "result": result,
        "warnings": causes(found.warning.unique()),
    }


def _interval(value: float, low: float, high: float) -> str:
    return "" if isnan(value) else with_interval(value, low, high)


def _size(row: Any) -> str:
    return _minus(f"{EFFECT_SIZES[row.design]} = {row.effect_size:.2f}")


def _minus(text: str) -> str:
    return text.replace("-", "\u2212")
