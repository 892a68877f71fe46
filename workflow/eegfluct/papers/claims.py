"""claims.csv: each of a paper's claims, what this run measured, and the verdict."""

from collections.abc import Sequence

import pandas as pd

from eegfluct.errors import listing
from eegfluct.papers.criteria import CRITERIA, NOT_CHECKED, NotMeasurable, Tables, require
from eegfluct.papers.paper import Claim, Cohort, Paper
from eegfluct.papers.shares import RULE, share_of_subjects
from eegfluct.papers.subject_criteria import SUBJECT_CRITERIA
from eegfluct.store.tables import data_column

COLUMNS = ["claim", "published", "measured", "verdict", "reason", "criterion"]
COLUMNS += ["share", "low", "high", "subjects", "data"]


def claims_table(paper: Paper | None, departures: Sequence[str], tables: Tables) -> pd.DataFrame:
    """`departures` says how the run's settings differ from the paper's."""
    records, cohort = tables["records"], paper.cohort if paper else None
    simulated = bool((records.data == "simulated").any())
    obstacles = ["the data are simulated", *departures] if simulated else list(departures)
    if not cohort and len(incomplete := records.record[records.status != "used"]):
        obstacles.append(f"not all of {listing(incomplete, 4)} could be used")
    rows = []
    for claim in paper.claims if paper else []:
        criterion = (SUBJECT_CRITERIA if cohort else CRITERIA)[claim.criterion]
        rule = " ".join(f"{criterion.__doc__} {RULE if cohort else ''}".split())
        try:
            row = (
                _for_cohort(claim, cohort, tables)
                if cohort
                else criterion(tables, **claim.arguments)._asdict()
            )
        except NotMeasurable as gap:
            row = {"measured": "not available", "verdict": NOT_CHECKED, "reason": str(gap)}
        reason = "; ".join(filter(None, [*obstacles, str(row.get("reason", ""))]))
        row["reason"] = reason or (rule if row["verdict"] == NOT_CHECKED else "")
        row["verdict"] = NOT_CHECKED if obstacles else row["verdict"]
        rows.append(row | {"claim": claim.claim, "published": claim.published, "criterion": rule})
    table = pd.DataFrame(rows, columns=COLUMNS).astype({"subjects": "Int64"})
    return table.assign(data=data_column(simulated))


def _for_cohort(claim: Claim, cohort: Cohort, tables: Tables) -> dict[str, object]:
    require("cohort_claims" in tables, "F_DFA was not computed")
    findings = tables["cohort_claims"]
    share = share_of_subjects(findings[findings.claim == claim.claim])
    if share.records >= cohort.records:
        return share._asdict()
    reason = (
        f"partial cohort: {share.subjects} of {cohort.subjects} subjects, "
        f"{share.records} of {cohort.records} records"
    )
    return share._asdict() | {"verdict": f"{share.verdict}, partial cohort", "reason": reason}
