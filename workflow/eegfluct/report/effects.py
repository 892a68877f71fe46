"""The effects in words: which way, how much, in whom, where, and whether they survive."""

from collections.abc import Iterable, Iterator
from math import isfinite
from typing import Any

from eegfluct.analyses.registry import MEASURES
from eegfluct.cohort.settings import HEAD
from eegfluct.cohort.wording import p_value, reason_in, size_and_interval, with_interval
from eegfluct.errors import listing, plural
from eegfluct.remarks import Finding, reasons
from eegfluct.report.robustness import survival, without_confounds
from eegfluct.store.tables import as_dictionaries
from eegfluct.values import Rows, Tables

MOST_STATED = 4


def effect_findings(tables: Tables) -> Iterator[Finding]:
    """The head's effects on each contrast's first measure, whether or not they are significant.

    To pick the significant ones out of so many would find something in most studies.
    """
    if "effects" not in tables:
        return
    head = tables["effects"][tables["effects"].region == HEAD].dropna(subset="p_corrected")
    measure = head.measure + " " + head.reference
    stated = head[measure == measure.groupby(head.contrast).transform("first")][:MOST_STATED]
    robustness, confounds = (as_dictionaries(tables.get(n)) for n in ("robustness", "confounds"))
    for row, cells in zip(stated.itertuples(), as_dictionaries(stated), strict=True):
        words = [_effect(row, tables["effect_subjects"]), *_doubts(row)]
        words += _electrodes(row, tables["contrasts"])
        words += [*survival(cells, robustness), *without_confounds(cells, confounds, robustness)]
        yield Finding("effect", " ".join(words), reasons([row.warning]))
    if names := head.contrast[~head.contrast.isin(stated.contrast)].unique().tolist():
        yield Finding("other contrasts", f"effects.csv also has {_quoted(names)}.")
    words = list(_other_tests(head.drop(stated.index), tables["contrasts"]))
    if not robustness and (stated.p_corrected < 0.05).any():
        words.append("robustness=true shows whether an effect survives other settings.")
    if len(stated):
        yield Finding("other tests", " ".join(words))


def untested_contrasts(tables: Tables) -> Iterator[str]:
    """The contrasts in which no measure has a test, each with the reason of its first measure."""
    if "effects" not in tables:
        return
    rows = tables["effects"]
    tested = rows.contrast[rows.p_corrected.notna()]
    others = rows[~rows.contrast.isin(tested)].drop_duplicates("contrast")
    for note, own in others.groupby("note", sort=False):
        yield f"There is no test of {_quoted(own.contrast)}: {reason_in(str(note))}."


def _quoted(names: Iterable[str]) -> str:
    return listing(map("“{}”".format, names), MOST_STATED)


def label_of(row: Any) -> str:
    """Such as "Δlog F from Cz at 0.1 s", for a row of effects.csv."""
    measure = MEASURES[row.measure]
    words = [measure.label, measure.preposition if row.reference else "", row.reference]
    return " ".join(filter(None, [*words, row.range and f"at {row.range}"]))


def p_of(row: Any) -> str:
    is_doubtful = row.p_corrected < 0.05 <= row.p_cautious
    doubt = f", but {p_value(row.p_cautious)} by the cautious test" if is_doubtful else ""
    return p_value(row.p_corrected) + doubt


def _effect(row: Any, points: Rows) -> str:
    sides = list(points.side[points.contrast == row.contrast].unique())
    is_score = row.design == "score"
    within = row.contrast.removeprefix(
        f"slope on {sides[0]}" if is_score else " minus ".join(sides)
    )
    adjusted = row.covariates and f", adjusted for {row.covariates}"
    basis = f"{plural(int(row.subjects), 'subject')}{adjusted}, {p_of(row)}"
    start = f"Over the whole head{within}, {label_of(row)}"
    if row.p_corrected >= 0.05:
        about = f"slope on {sides[0]}" if is_score else f"difference for “{' minus '.join(sides)}”"
        size = with_interval(row.difference, row.low, row.high)
        return f"{start} showed no clear {about}: {size}; {basis}."
    size, interval = size_and_interval(row.difference, row.low, row.high)
    way = "higher" if row.difference > 0 else "lower"
    against = f"for each unit of {sides[0]}" if is_score else "in “{}” than in “{}”".format(*sides)
    return f"{start} was {size} {way} {against} ({interval}; {basis})."


def _doubts(row: Any) -> Iterator[str]:
    if row.note:
        yield f"{row.note[0].upper()}{row.note[1:]}."
    if row.p_corrected >= 0.05 or not isfinite(row.adjusted):
        return
    # An interval can take in zero because the effect shrank, or only because it got wider.
    verdict = ""
    if row.adjusted_low <= 0 <= row.adjusted_high:
        verdict = ", so it cannot be told from a change in that power"
        if row.adjusted / row.difference > 0.5:
            verdict = ", which keeps most of its size but is no longer certain"
    adjusted = with_interval(row.adjusted, row.adjusted_low, row.adjusted_high)
    yield f"Adjusted for relative alpha power, the effect is {adjusted}{verdict}."


def _electrodes(row: Any, contrasts: Rows) -> Iterator[str]:
    cell = ["contrast", "measure", "reference", "seconds" if isfinite(row.seconds) else "range"]
    own = contrasts[(contrasts[cell] == [getattr(row, name) for name in cell]).all(axis=1)]
    own = own.dropna(subset="p_corrected")
    if len(found := own[own.p_corrected < 0.05]):
        largest = found.channel[found.difference.abs().sort_values(ascending=False).index]
        most = (
            f", most of all {', '.join(largest[:3])}" if len(found) > 3 else f": {listing(largest)}"
        )
        yield f"Singly, it is clear at {len(found)} of {plural(len(own), 'electrode')}{most}."
    elif row.p_corrected < 0.05 and len(own) > 1:
        yield "No single electrode shows it clearly."


def _other_tests(others: Rows, contrasts: Rows) -> Iterator[str]:
    if len(others):
        yield (
            f"Of {plural(len(others), 'further test')} of the whole head, which are not corrected "
            f"for each other, {(others.p_corrected < 0.05).sum() or 'none'} had p < 0.05."
        )
    if len(measures := contrasts.measure[contrasts.p_corrected < 0.05].unique()):
        yield f"Single electrodes differ in {listing((MEASURES[m].label for m in measures), 6)}."
