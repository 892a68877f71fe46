"""The sentences that open a report."""

from collections.abc import Iterator

import pandas as pd

from eegfluct.analyses.registry import ANALYSES, MEASURES
from eegfluct.errors import listing, plural
from eegfluct.papers.paper import NOT_CHECKED, NOT_REPRODUCED, REPRODUCED, tally
from eegfluct.report.effects import answers
from eegfluct.store.tables import as_dictionaries
from eegfluct.values import Tables

MOST_SENTENCES = 3  # besides the effects


def opening_sentences(tables: Tables) -> list[str]:
    """The effects, the main result, the verdicts and the channels, then whatever has room."""
    headlines = list(filter(None, _headlines(tables)))
    sentences = [
        *headlines[:1],
        _verdicts(tables["claims"]),
        _contrasts(tables["contrasts"], tables["confounds"]) if "contrasts" in tables else "",
        *headlines[1:],
        _quality(tables["records"], tables["quality"]),
    ]
    effects = answers(lambda name: as_dictionaries(tables.get(name)))
    return effects + list(filter(None, sentences))[:MOST_SENTENCES]


def _headlines(tables: Tables) -> Iterator[str]:
    return (a.headline(tables) for a in ANALYSES.values() if a.tables[0] in tables)


def _verdicts(claims: pd.DataFrame) -> str:
    if claims.empty:
        return ""
    if (claims.verdict == NOT_CHECKED).all():
        return f"No claim is checked: {claims.reason.iloc[0].rstrip('.')}."
    counts = listing(f"{count} {verdict}" for verdict, count in tally(claims.verdict).items())
    basis = f", on {claims.cohort.iloc[0]}" if claims.cohort.iloc[0] else ""
    first = claims.groupby("verdict").claim.first()
    examples = [
        f"“{first[verdict]}” is {verdict}"
        for verdict in (REPRODUCED, NOT_REPRODUCED)
        if verdict in first
    ]
    such_as = f"; for example, {' and '.join(examples)}" if examples else ""
    return f"The verdicts are {counts}{basis}{such_as}."


def _contrasts(contrasts: pd.DataFrame, confounds: pd.DataFrame) -> str:
    tested = contrasts.dropna(subset="p_corrected")
    if tested.empty:
        return ""
    found = tested[tested.p_corrected < 0.05]
    if found.empty:
        return "No single channel differs significantly in any measure."
    labels = listing(MEASURES[measure].label for measure in found.measure.unique())
    doubt = ", some of them with a warning" if (found.warning != "").any() else ""
    differing = confounds[(confounds.differs == "yes") & confounds.contrast.isin(found.contrast)]
    if len(differing):
        doubt = f", but the sides also differ in {listing(differing.factor.unique(), 4)}"
    return f"Single channels differ significantly in {labels}{doubt}."


def _quality(records: pd.DataFrame, quality: pd.DataFrame) -> str:
    used = (records.status != "left out").sum()
    flagged = quality.record[quality.flag != ""].nunique()
    left_out = f", and {len(records) - used} more had to be left out" if used < len(records) else ""
    return f"A channel is flagged in {flagged or 'none'} of {plural(used, 'record')}{left_out}."
