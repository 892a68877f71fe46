"""robustness.csv and robust_claims.csv: the study's results beside those of its variants."""

import json
import re
from collections.abc import Mapping, Sequence
from math import inf, isnan, log
from typing import Any

import pandas as pd

from eegfluct.cohort.factors import FACTORS
from eegfluct.cohort.settings import HEAD
from eegfluct.cohort.wording import AS_SET, NOT_RUN, change_of
from eegfluct.errors import plural
from eegfluct.papers.paper import NOT_CHECKED
from eegfluct.remarks import joined
from eegfluct.store.tables import stack
from eegfluct.values import Tables

Changes = Mapping[str, object]
Variants = Mapping[str, tuple[str, Changes]]  # each one's name and settings, by its files' stem

_SAME_EFFECT = ["contrast", "measure", "reference", "region"]
_COMPARED = ["settings", "study_range", "change", "removes", "leaves"]


def robustness_table(variants: Variants, tables: Tables) -> Tables:
    study = tables["effects"]
    parts = [study.assign(variant=AS_SET, study_range=study["range"])]
    for stem, (name, changes) in variants.items():
        rows = tables[f"{stem}.effects"]
        if "refusal" in rows:
            said = {"region": HEAD, "change": NOT_RUN, "note": rows.refusal[0]}
            rows = study[["contrast", "design", "data"]].drop_duplicates().assign(**said)
        else:
            rows = _beside(study, rows)
            rows = _with_confounds(rows, changes, tables["confounds"], tables[f"{stem}.confounds"])
            lost = _lost_records(stem, tables["records"], tables[f"{stem}.records"])
            rows["warning"] = [joined(warning, lost) for warning in rows.warning]
        parts.append(rows.assign(variant=name, settings=_typed(changes)))
    table = stack(parts, ["variant", *study.columns.drop("data"), *_COMPARED, "data"])
    return {"robustness": table.astype({"subjects": "Int64"})}


def robust_claims_table(variants: Variants, tables: Tables) -> Tables:
    study = tables["claims"]
    parts = [study.assign(variant=AS_SET)]
    for stem, (name, changes) in variants.items():
        rows = tables[f"{stem}.claims"]
        if "refusal" in rows:
            said = {"measured": NOT_RUN, "verdict": NOT_CHECKED, "reason": rows.refusal[0]}
            rows = study[["claim", "statement", "published", "criterion", "data"]].assign(**said)
        parts.append(rows.assign(variant=name, settings=_typed(changes)))
    table = stack(parts, ["variant", *study.columns.drop("data"), "settings", "data"])
    return {"robust_claims": table.astype({"subjects": "Int64"})}


def _typed(changes: Changes) -> str:
    return " ".join(
        f"{key}={value if isinstance(value, str) else json.dumps(value)}".replace('"', "")
        for key, value in changes.items()
    )


def _beside(study: pd.DataFrame, variant: pd.DataFrame) -> pd.DataFrame:
    """The variant's rows, each set against the study's effect whose range is nearest."""
    tested = study.dropna(subset="p_corrected")
    known = {key: list(own.itertuples()) for key, own in tested.groupby(_SAME_EFFECT)}
    compared = []
    for row in variant.itertuples():
        others = known.get(tuple(getattr(row, column) for column in _SAME_EFFECT), [])
        base = _nearest(row.range, others)
        if base is None:
            compared.append((row.range, ""))
        elif isnan(row.p_corrected):
            compared.append((base.range, ""))
        else:
            effects = ((own.difference, own.p_corrected) for own in (base, row))
            compared.append((base.range, change_of(*effects)))
    return variant.join(pd.DataFrame(compared, columns=["study_range", "change"]))


def _nearest(name: str, rows: Sequence[Any]) -> Any:
    """Halving a range changes its name, and so does a mask that shortens the records."""
    best = min(rows, key=lambda row: _distance(name, row.range), default=None)
    return best if len(rows) == 1 or (best and _distance(name, best.range) < inf) else None


def _distance(one: str, other: str) -> float:
    """Between ranges such as "0.4-8 s", on a logarithmic axis."""
    first, second = (re.fullmatch(r"([\d.]+)(?:-([\d.]+))? (\w+)", name) for name in (one, other))
    if not (first and second and first[3] == second[3]):
        return 0 if one == other else inf
    ends = ([float(found[1]), float(found[2] or found[1])] for found in (first, second))
    return sum(abs(log((a + 1e-9) / (b + 1e-9))) for a, b in zip(*ends, strict=True))


def _with_confounds(
    rows: pd.DataFrame, changes: Changes, before: pd.DataFrame, after: pd.DataFrame
) -> pd.DataFrame:
    """Of the study's confounds that these settings treat, those that go and those that stay."""
    treated = [name for name, own in FACTORS.items() if set(own.treated_by.split()) & set(changes)]
    found = before[(before.differs == "yes") & before.factor.isin(treated)]
    found = found[["contrast", "factor"]].merge(after)
    named = {
        column: rows.contrast.map(own.groupby("contrast").factor.agg(", ".join))
        for column, own in (
            ("removes", found[found.differs == "no"]),
            ("leaves", found[found.differs != "no"]),
        )
    }
    return rows.assign(**named)


def _lost_records(stem: str, study: pd.DataFrame, variant: pd.DataFrame) -> str:
    lost = variant.record[variant.status == "left out"]
    if count := lost.isin(study.record[study.status != "left out"]).sum():
        return f"without {plural(count, 'more record')}. variants/{stem}.records.csv says why"
    return ""
