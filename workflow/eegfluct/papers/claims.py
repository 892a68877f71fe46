"""claims.csv: each of a paper's claims, what this run measured, and the verdict."""

from collections.abc import Sequence

import pandas as pd

from eegfluct.errors import listing
from eegfluct.papers.criteria import CRITERIA, NOT_CHECKED, NotMeasurable, Outcome, Tables
from eegfluct.papers.paper import Paper
from eegfluct.store.tables import data_column

COLUMNS = ["claim", "published", "measured", "verdict", "reason", "criterion", "data"]


def claims_table(paper: Paper | None, departures: Sequence[str], tables: Tables) -> pd.DataFrame:
    """`departures` says how the run's settings differ from the paper's."""
    records = tables["records"]
    simulated = bool((records.data == "simulated").any())
    obstacles = ["the data are simulated", *departures] if simulated else list(departures)
    if len(incomplete := records.record[records.status != "used"]):
        obstacles.append(f"not all of {listing(incomplete, 4)} could be used")
    rows = []
    for claim in paper.claims if paper else []:
        criterion = CRITERIA[claim.criterion]
        rule = " ".join(str(criterion.__doc__).split())
        try:
            outcome, reasons = criterion(tables, **claim.arguments), obstacles
        except NotMeasurable as gap:
            outcome, reasons = Outcome("not available", NOT_CHECKED), [*obstacles, str(gap)]
        reason = "; ".join(reasons) or (rule if outcome.verdict == NOT_CHECKED else "")
        verdict = NOT_CHECKED if reasons else outcome.verdict
        rows.append(
            [
                claim.claim,
                claim.published,
                outcome.measured,
                verdict,
                reason,
                rule,
                data_column(simulated),
            ]
        )
    return pd.DataFrame(rows, columns=COLUMNS)
