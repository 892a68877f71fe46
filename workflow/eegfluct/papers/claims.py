"""claims.csv: each of a paper's claims, what this run measured, and the verdict."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import betaincinv, stdtrit

from eegfluct.errors import listing, plural
from eegfluct.papers.criteria import CRITERIA, Judgement, NotMeasurable, require
from eegfluct.papers.paper import (
    NOT_CHECKED,
    NOT_REPRODUCED,
    REPRODUCED,
    UNDECIDED,
    Claim,
    CohortOfClaims,
    Paper,
)
from eegfluct.papers.planted import PLANTED
from eegfluct.papers.statements import STATEMENTS
from eegfluct.papers.subject_criteria import IN_EVERY_RUN, SHARE_OF_SCALES, SUBJECT_CRITERIA
from eegfluct.sources.catalogue import DATA_SETS
from eegfluct.store.tables import data_column
from eegfluct.values import Tables

COLUMNS = ["claim", "published", "measured", "verdict", "reason", "criterion"]
COLUMNS += ["share", "low", "high", "subjects", "cohort", "share_of_scales", "statement", "data"]
RULE = (
    "Reproduced if the 95 % interval of the share of such subjects lies above a half, and not "
    "reproduced if it lies below."
)
RULE_OF_SETS = (
    "A subject counts with the share of its sets that hold. Fewer runs make that easier, so "
    "incomplete sets can refute the claim, but cannot reproduce it."
)
Row = dict[str, object]


def claims_table(paper: Paper | None, departures: Sequence[str], tables: Tables) -> Tables:
    """`departures` says how the run's settings differ from the paper's."""
    rows = _rows(paper, list(departures), tables) if paper else []
    table = pd.DataFrame(rows, columns=COLUMNS).astype({"subjects": "Int64", "cohort": object})
    return {"claims": table.fillna({"cohort": ""}).assign(data=data_column(_is_simulated(tables)))}


def _rows(paper: Paper, obstacles: list[str], tables: Tables) -> list[Row]:
    if paper.planted:
        return [_by_criterion(claim, PLANTED, obstacles, tables) for claim in paper.planted.claims]
    if _is_simulated(tables):
        obstacles = ["the data are simulated", *obstacles]
    records = tables["records"]
    if paper.cohort:
        used = {"cohort": _part_used(paper.cohort, records)}
        return [_by_share(claim, obstacles, tables) | used for claim in paper.claims]
    if len(incomplete := records.record[records.status != "used"]):
        obstacles = [*obstacles, f"not all of {listing(incomplete, 4)} could be used"]
    return [_by_criterion(c, CRITERIA | STATEMENTS, obstacles, tables) for c in paper.claims]


def _by_criterion(
    claim: Claim,
    criteria: dict[str, Callable[..., Judgement]],
    obstacles: list[str],
    tables: Tables,
) -> Row:
    criterion = criteria[claim.criterion]
    judge = partial(criterion, tables, **claim.arguments)
    return _judged(claim, str(criterion.__doc__), judge, obstacles)


def _by_share(claim: Claim, obstacles: list[str], tables: Tables) -> Row:
    def judge() -> Judgement:
        require("cohort_claims" in tables, "F_DFA was not computed")
        findings = tables["cohort_claims"]
        return share_of_subjects(findings[findings.claim == claim.claim])

    rule = f"{SUBJECT_CRITERIA[claim.criterion].__doc__} {RULE}"
    rule += f" {RULE_OF_SETS}" if claim.criterion in IN_EVERY_RUN else ""
    return _judged(claim, rule, judge, obstacles)


def _judged(claim: Claim, rule: str, judge: Callable[[], Judgement], obstacles: list[str]) -> Row:
    rule = " ".join(rule.split())
    row: Row = {"claim": claim.claim, "published": claim.published, "criterion": rule, "reason": ""}
    row["statement"] = claim.in_words
    try:
        row |= judge()._asdict()
    except NotMeasurable as gap:
        row["measured"] = "not available"
        obstacles = [*obstacles, str(gap)]
    if obstacles or row["verdict"] == NOT_CHECKED:
        row |= {"verdict": NOT_CHECKED, "reason": "; ".join(obstacles) or rule}
    return row


def _part_used(cohort: CohortOfClaims, records: pd.DataFrame) -> str:
    used = records[(records.status != "left out") & records.condition.isin(cohort.conditions)]
    data_set = DATA_SETS[cohort.dataset]
    subjects = len(data_set.subjects)
    runs = sum(condition in cohort.conditions for condition in data_set.conditions.values())
    return (
        f"{used.subject.nunique()} of {subjects} subjects and {len(used)} of "
        f"{subjects * runs:,} records"
    )


def _is_simulated(tables: Tables) -> bool:
    return bool((tables["records"].data == "simulated").any())


def share_of_subjects(findings: pd.DataFrame) -> Judgement:
    """`findings` are one claim's rows of cohort_claims.csv."""
    judged = findings.dropna(subset="holds")
    require(len(judged) > 0, "; ".join(dict.fromkeys(findings.note)) or "no subject was measured")
    total = len(judged)
    shares = (judged.sets_holding / judged.sets).fillna(judged.holds.astype(float))
    count = float(shares.sum())
    low, high = exact_interval(count, total)
    text = f"holds for {count:.0f} of {total} subjects"
    if (judged.sets > 1).any():
        text = f"holds for {judged.sets_holding.sum():.0f} of {judged.sets.sum():.0f} sets of runs"
        text += f", from {plural(total, 'subject')}"
    text += f": {count / total:.0%} (95% interval {low:.0%} to {high:.0%}). "
    lacks_runs = judged.runs_lacking.fillna(0) > 0
    if lacks_runs.any():
        text += (
            f"That is an upper bound, since {lacks_runs.sum()} of them lack some runs of a set. "
        )
    verdict = NOT_REPRODUCED if high < 0.5 else UNDECIDED
    if exact_interval(float(shares[~lacks_runs].sum()), total)[0] > 0.5:
        verdict = REPRODUCED
    scales = judged.measured.mean() if judged.quantity.iloc[0] == SHARE_OF_SCALES else None
    text = (text + _spread(judged)).replace("%", " %")
    return Judgement(text, verdict, count / total, low, high, total, scales)


def _spread(judged: pd.DataFrame) -> str:
    values = judged.measured
    quantity = judged.quantity.iloc[0]
    quantity = quantity[0].upper() + quantity[1:]  # `capitalize` would make log f of log F.
    if judged.is_ratio.all() and len(values) > 1:
        logs = np.log(values)
        spread = stdtrit(len(values) - 1, 0.975) * logs.sem()
        mean, least, most = np.exp(logs.mean() + np.array([0, -spread, spread]))
        return f"{quantity}: geometric mean {mean:.2f} (95% interval {least:.2f} to {most:.2f})"
    return (
        f"{quantity}: median {values.median():.2f}, from {values.min():.2f} to {values.max():.2f}"
    )


def exact_interval(count: float, total: int) -> tuple[float, float]:
    """Clopper and Pearson's, which keeps its coverage for few subjects and shares near 0 or 1."""
    low = betaincinv(count, total - count + 1, 0.025) if count else 0
    high = betaincinv(count + 1, total - count, 0.975) if count < total else 1
    return float(low), float(high)
