"""The effects in words. The terminal uses them too, so rows are dictionaries and not pandas."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from math import isnan

from eegfluct.analyses.registry import MEASURES
from eegfluct.cohort.settings import HEAD
from eegfluct.cohort.wording import EFFECT_SIZES, p_value, with_interval
from eegfluct.errors import plural
from eegfluct.remarks import causes
from eegfluct.report.robustness import Row, claim_sentences, refusals, survival, without_confounds

MOST_STATED = 4


def stated_effects(rows: Sequence[Row]) -> list[Row]:
    """The head's effects on each contrast's first measure, whether or not they are significant.

    To pick the significant ones out of so many would find something in most studies.
    """
    firsts = {row["contrast"]: _measure(row) for row in reversed(_of_head(rows))}
    return [row for row in _of_head(rows) if firsts[row["contrast"]] == _measure(row)][:MOST_STATED]


def answers(rows_of: Callable[[str], Sequence[Row]]) -> list[str]:
    """The effects, and what the variants make of them and of the verdicts.

    `rows_of` gives a table by its name, and no rows if the study lacks it.
    """
    robustness, claims = rows_of("robustness"), rows_of("robust_claims")
    return [
        *_effect_sentences(rows_of("effects"), rows_of("confounds"), robustness),
        *filter(None, [" ".join(claim_sentences(claims))]),
        *refusals(robustness, claims),
    ]


def _effect_sentences(
    rows: Sequence[Row], confounds: Sequence[Row], robustness: Sequence[Row]
) -> list[str]:
    stated = stated_effects(rows)
    sentences = []
    said: list[str] = []
    for row in stated:
        words = [*_in_words(row), *survival(row, robustness)]
        own = causes([row["warning"]])
        if new := [cause for cause in own if cause not in said]:
            words.append(f"Warning: {'; '.join(new)}.")
        if len(new) < len(own):
            words.append("A warning above holds here too.")
        said += new
        for text, is_own in without_confounds(row, confounds, robustness):
            words += [text] if is_own or text not in said else []
            said.append(text)
        sentences.append(" ".join(words))
    if not robustness and any(float(row["p_corrected"]) < 0.05 for row in stated):
        sentences.append("robustness=true shows whether an effect survives other settings.")
    if others := [row for row in _of_head(rows) if row not in stated]:
        found = sum(float(row["p_corrected"]) < 0.05 for row in others)
        sentences.append(
            f"effects.csv has {plural(len(others), 'more test')} of the whole head, {found} with "
            "p < 0.05. They are not corrected for each other."
        )
    return sentences


def effect_tables(rows: Sequence[Row]) -> Iterator[dict[str, object]]:
    """The report's table of each contrast. A warning that all its tests have stands once."""
    for contrast, found in groupby(rows, lambda row: row["contrast"]):
        own = list(found)
        each = [set(causes([row["warning"]])) for row in own if row["p_corrected"] != ""]
        shared = sorted(set.intersection(*each)) if each else []
        yield {"contrast": contrast, "shared": shared, "rows": [_cells(r, shared) for r in own]}


def _cells(row: Row, said: Sequence[str]) -> dict[str, object]:
    first, second, size, p = _numbers(row, "first", "second", "effect_size", "p_corrected")
    has_value = row["difference"] != ""
    return {
        "measure": _label(row),
        "region": row["region"],
        "subjects": row["subjects"],
        "sides": "" if isnan(first) else f"{first:.3f} and {second:.3f}".replace("-", "\u2212"),
        "difference": _difference(row) if has_value else "",
        "size": ""
        if isnan(size)
        else f"{EFFECT_SIZES[row['design']]} = {size:.2f}".replace("-", "\u2212"),
        "p": row["note"] if isnan(p) else _p(row),
        "is_significant": p < 0.05,
        "adjusted": _adjusted(row) if row["adjusted"] != "" else "",
        "warnings": [] if isnan(p) else [c for c in causes([row["warning"]]) if c not in said],
    }


def _in_words(row: Row) -> Iterator[str]:
    is_significant = float(row["p_corrected"]) < 0.05
    if row["design"] == "score":
        verb = "changes with each unit by" if is_significant else "shows no clear slope,"
    else:
        verb = "differs by" if is_significant else "shows no clear difference,"
    count = plural(int(float(row["subjects"])), "subject")
    yield (
        f"For “{row['contrast']}”, the whole head's {_label(row)} {verb} "
        f"{_difference(row)} in {count}, {_p(row)}."
    )
    if is_significant and row["adjusted"] != "":
        yield f"Adjusted for relative alpha power, the effect is {_adjusted(row)}{_verdict(row)}."


def _verdict(row: Row) -> str:
    """An interval can take in zero because the effect shrank, or only because it got wider."""
    plain, adjusted, low, high = _numbers(
        row, "difference", "adjusted", "adjusted_low", "adjusted_high"
    )
    if not low <= 0 <= high:
        return ""
    if adjusted / plain > 0.5:
        return ", which keeps most of its size but is no longer certain"
    return ", so it cannot be told from a change in that power"


def _of_head(rows: Sequence[Row]) -> list[Row]:
    return [row for row in rows if row["region"] == HEAD and row["p_corrected"] != ""]


def _measure(row: Row) -> tuple[str, str]:
    return row["measure"], row["reference"]


def _label(row: Row) -> str:
    measure = MEASURES[row["measure"]]
    words = [measure.label, measure.preposition if row["reference"] else "", row["reference"]]
    return " ".join(filter(None, [*words, row["range"] and f"at {row['range']}"]))


def _difference(row: Row) -> str:
    return with_interval(*_numbers(row, "difference", "low", "high"))


def _adjusted(row: Row) -> str:
    return with_interval(*_numbers(row, "adjusted", "adjusted_low", "adjusted_high"))


def _p(row: Row) -> str:
    p, cautious = _numbers(row, "p_corrected", "p_cautious")
    doubt = f", but {p_value(cautious)} by the cautious test" if p < 0.05 <= cautious else ""
    return p_value(p) + doubt


def _numbers(row: Row, *columns: str) -> list[float]:
    return [float("nan" if row[column] == "" else row[column]) for column in columns]
