"""claims.csv: each of a paper's claims, what this run measured, and the verdict."""

from collections.abc import Callable, Sequence
from functools import partial

import pandas as pd

from eegfluct.errors import listing
from eegfluct.papers.criteria import CRITERIA, Judgement, NotMeasurable, Tables, require
from eegfluct.papers.paper import Claim, CohortOfClaims, Paper
from eegfluct.papers.planted import PLANTED
from eegfluct.papers.shares import RULE, Share, share_of_subjects
from eegfluct.papers.statements import STATEMENTS
from eegfluct.papers.subject_criteria import SUBJECT_CRITERIA
from eegfluct.papers.verdicts import NOT_CHECKED
from eegfluct.store.tables import data_column

COLUMNS = ["claim", "published", "measured", "verdict", "reason", "criterion"]
COLUMNS += ["share", "low", "high", "subjects", "cohort", "data"]
Row = dict[str, object]


def claims_table(paper: Paper | None, departures: Sequence[str], tables: Tables) -> pd.DataFrame:
    """`departures` says how the run's settings differ from the paper's."""
    rows = _rows(paper, list(departures), tables) if paper else []
    table = pd.DataFrame(rows, columns=COLUMNS).astype({"subjects": "Int64", "cohort": object})
    return table.fillna({"cohort": ""}).assign(data=data_column(_is_simulated(tables)))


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
    def judge() -> Share:
        require("cohort_claims" in tables, "F_DFA was not computed")
        findings = tables["cohort_claims"]
        return share_of_subjects(findings[findings.claim == claim.claim])

    return _judged(claim, f"{SUBJECT_CRITERIA[claim.criterion].__doc__} {RULE}", judge, obstacles)


def _judged(
    claim: Claim, rule: str, judge: Callable[[], Judgement | Share], obstacles: list[str]
) -> Row:
    rule = " ".join(rule.split())
    row: Row = {"claim": claim.claim, "published": claim.published, "criterion": rule, "reason": ""}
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
    return (
        f"{used.subject.nunique()} of {cohort.subjects} subjects and {len(used)} of "
        f"{cohort.records:,} records"
    )


def _is_simulated(tables: Tables) -> bool:
    return bool((tables["records"].data == "simulated").any())
