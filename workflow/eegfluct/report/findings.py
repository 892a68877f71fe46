"""What a study found, in sentences. The terminal, the report and the index all open with them."""

from collections.abc import Iterable, Iterator

import pandas as pd

from eegfluct.analyses.registry import ANALYSES
from eegfluct.errors import listing, plural
from eegfluct.papers.paper import NOT_CHECKED, NOT_REPRODUCED, PARTLY, REPRODUCED, Paper, tally
from eegfluct.remarks import Finding, reasons
from eegfluct.report.effects import effect_findings, untested_contrasts
from eegfluct.report.robustness import claim_sentences, refusals
from eegfluct.report.summary import true_at
from eegfluct.store.tables import as_dictionaries
from eegfluct.values import Tables

MOST_HEADLINES = 2
MOST_QUOTED = 2  # claims


def find(tables: Tables, paper: Paper | None, drops_channels: bool) -> list[Finding]:
    effects = list(effect_findings(tables))
    headlines = [] if effects else list(_headlines(tables))[:MOST_HEADLINES]
    verdicts = [Finding("verdict", " ".join(_verdicts(tables["claims"], paper)))]
    robustness, claims = (as_dictionaries(tables.get(n)) for n in ("robustness", "robust_claims"))
    verdicts.append(Finding("robustness", " ".join(claim_sentences(claims))))
    is_one_paper = paper and not paper.cohort
    found = [
        *effects,
        Finding("untested", " ".join(untested_contrasts(tables))),
        *(verdicts + headlines if is_one_paper else headlines + verdicts),
        *(Finding("robustness", text) for text in refusals(robustness, claims)),
        Finding("records", " ".join(_records(tables, drops_channels))),
    ]
    return list(_pointing_back(finding for finding in found if finding.text))


def _pointing_back(findings: Iterable[Finding]) -> Iterator[Finding]:
    """A warning stands with the first finding that it can change. The later ones say so."""
    said: set[str] = set()
    for finding in findings:
        if shared := len(said.intersection(finding.reasons)):
            pointer = "A warning above holds" if shared == 1 else f"{shared} warnings above hold"
            yield finding._replace(text=f"{finding.text} {pointer} here too.")
        else:
            yield finding
        said.update(finding.reasons)


def _headlines(tables: Tables) -> Iterator[Finding]:
    for analysis in (a for a in ANALYSES.values() if a.tables[0] in tables):
        rows = tables[analysis.tables[0]]
        if text := analysis.headline(tables):
            yield Finding(
                "result", text, reasons(rows.warning.unique() if "warning" in rows else [])
            )


def _verdicts(claims: pd.DataFrame, paper: Paper | None) -> Iterator[str]:
    if claims.empty or not paper:
        return
    if (claims.verdict == NOT_CHECKED).all():
        yield f"No statement is checked, since {claims.reason.iloc[0].rstrip('.')}."
        if paper.replication and paper.settings:
            yield paper.replication.otherwise
        return
    counts = listing(
        f"{count} {'is' if count == 1 else 'are'} {'partly reproduced' if word == PARTLY else word}"
        for word, count in tally(claims.verdict).items()
    )
    what = plural(len(claims), "planted effect" if paper.planted else "published statement")
    judged_on = f", judged on {cohort}" if (cohort := claims.cohort.iloc[0]) else ""
    yield f"Of {what}{judged_on}, {counts}."
    holding = claims.statement[claims.verdict == REPRODUCED]
    if len(holding):
        yield f"What holds: {listing(map('“{}”'.format, holding), MOST_QUOTED)}."
    if len(partly := claims[claims.verdict == PARTLY]):
        first = partly.iloc[0]
        count = first.measured.partition(":")[0]
        size = count if count[0].isdigit() else first.measured
        if pd.notna(first.share_of_scales):
            size = true_at(first.share_of_scales)
        yield f"In part: “{first.statement}” ({size})."
    if holding.empty and len(
        judged := claims[claims.verdict != NOT_CHECKED].dropna(subset="share")
    ):
        best = judged.loc[judged.share.idxmax()]
        yield f"“{best.statement}” comes nearest, in {100 * best.share:.0f} % of the subjects."
    if paper.why and (claims.verdict == NOT_REPRODUCED).any():
        yield paper.why


def _records(tables: Tables, drops_channels: bool) -> Iterator[str]:
    records = tables["records"]
    if lost := (records.status == "left out").sum():
        yield f"{lost} of {plural(len(records), 'record')} had to be left out."
    if others := dict.fromkeys(filter(None, records.not_eeg.str.split(", ").explode())):
        yield f"Signals that are not EEG, left out: {listing(others, 8)}."
    if drops_channels:
        gone = tables["quality"].merge(tables["channels"], "left", ["record", "channel"])
        gone = gone[(gone.flag != "") & gone.number.isna()]
        if len(gone):
            names = listing(gone.channel.value_counts().index, 6)
            count = plural(gone.record.nunique(), "record")
            yield f"Flagged channels were left out of {count}: {names}."
