"""In words, what the variants do to an effect or a verdict."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from eegfluct.cohort import wording
from eegfluct.cohort.wording import AS_SET, NOT_RUN, with_interval, without_interval
from eegfluct.errors import listing, plural
from eegfluct.papers.paper import NOT_CHECKED
from eegfluct.remarks import reasons

Row = Mapping[str, Any]  # of a table, with "" where a value is missing

MOST_NAMED = 2  # claims whose verdict changes
_USUAL_SETTINGS = ("eyes", "transients", "bad_channels", "average_reference", "laplacian")
_CHANGES = {
    wording.UNCERTAIN: "keeps most of its size but is no longer certain",
    wording.SHRINKS: "shrinks",
    wording.TURNS: "turns",
    wording.APPEARS: "has p < 0.05, which is not corrected for the number of variants,",
}


def variants_of(effect: Row, robustness: Sequence[Row]) -> list[Row]:
    """The rows of robustness.csv that were tested and set against this effect."""
    same = ("contrast", "measure", "reference", "region")
    return [
        row
        for row in robustness
        if row["change"] and row["study_range"] == effect["range"]
        if all(row[column] == effect[column] for column in same)
    ]


def survival(effect: Row, robustness: Sequence[Row]) -> Iterator[str]:
    """Where the effect holds, shrinks or turns."""
    own = variants_of(effect, robustness)
    ran = [row["variant"] for row in robustness if row["change"] not in ("", NOT_RUN)]
    tested = list(dict.fromkeys(row["variant"] for row in own))
    kept, verb = wording.HOLDS, "holds"
    if float(effect["p_corrected"]) >= 0.05:
        kept, verb = wording.STAYS_UNCLEAR, "stays unclear"
    moved = {row["variant"] for row in own if row["change"] != kept}
    steady = [name for name in tested if name not in moved]
    if len(tested) > 1:
        names = f": {listing(steady)}" if steady and moved and kept == wording.HOLDS else ""
        yield f"It {verb} under {len(steady)} of {len(tested)} variants{names}."
    elif steady:
        yield f"It {verb} under {steady[0]}."
    for change, words in _CHANGES.items():
        if found := [_named(row) for row in own if row["change"] == change]:
            yield f"It {words} under {listing(found)}."
    if untested := [name for name in dict.fromkeys(ran) if name not in tested]:
        yield f"It has no test under {listing(untested)}."


def without_confounds(
    effect: Row, confounds: Sequence[Row], robustness: Sequence[Row]
) -> Iterator[str]:
    """What is left of the effect under a variant that treats a confound that it is warned of."""
    own = variants_of(effect, robustness)
    for confound in confounds:
        is_named = confound["warning"] in reasons([effect["warning"]])
        treating = _treating(confound, own)
        if is_named and treating:
            row = treating[0]
            factor = confound["factor"]
            size = with_interval(row["difference"], row["low"], row["high"]) + _at(row)
            is_gone = factor in row["removes"].split(", ")
            verb = "removes" if is_gone else "treats but does not remove"
            yield f"Under {row['variant']}, which {verb} the difference in {factor}, it is {size}."


def confound_advice(confound: Row, robustness: Sequence[Row]) -> str:
    """The variant to add, unless one that treats this confound was run. Or else what to doubt."""
    if not confound["remedy"]:
        return f"It can move {confound['affects']}"
    if _treating(confound, robustness):
        return ""
    key, _, value = confound["remedy"].partition("=")
    variants = f'"{{equal {confound["factor"]}: {{{key}: {value}}}}}"'
    if key in _USUAL_SETTINGS and not robustness:
        variants = "true"
    partly = ", which confines it to the forehead and temples" if key == "laplacian" else ""
    return (
        f"Set {confound['remedy']}{partly}, or robustness={variants} to see how much that matters"
    )


def _treating(confound: Row, robustness: Sequence[Row]) -> list[Row]:
    """The rows of the variants that remove it, and then those of its remedy."""
    own = [row for row in robustness if row["contrast"] == confound["contrast"]]
    gone, stays = (
        [row for row in own if confound["factor"] in row[column].split(", ")]
        for column in ("removes", "leaves")
    )
    return gone + sorted(stays, key=lambda row: row["settings"] != confound["remedy"])


def _named(row: Row) -> str:
    size = without_interval(row["difference"], row["low"], row["high"])
    return f"{row['variant']} ({size}{_at(row)})"


def _at(row: Row) -> str:
    return f" at {row['range']}" if row["range"] != row["study_range"] else ""


def claim_sentences(robust_claims: Sequence[Row]) -> Iterator[str]:
    """Which verdicts the variants change."""
    judged = [row for row in robust_claims if row["verdict"] != NOT_CHECKED]
    verdicts = {row["statement"]: row["verdict"] for row in judged if row["variant"] == AS_SET}
    others = [row for row in judged if row["variant"] != AS_SET and row["statement"] in verdicts]
    if not others:
        return
    changed: dict[str, dict[str, list[str]]] = {}  # the variants, by claim and new verdict
    for row in others:
        if row["verdict"] != verdicts[row["statement"]]:
            by_verdict = changed.setdefault(row["statement"], {})
            by_verdict.setdefault(row["verdict"], []).append(row["variant"])
    tried = plural(len({row["variant"] for row in others}), "variant")
    count = f"{len(changed) or 'none'} of {plural(len(verdicts), 'verdict')}"
    yield f"Across {tried}, {count} can change."
    for claim in list(changed)[:MOST_NAMED]:
        new = (f"“{verdict}” under {listing(names)}" for verdict, names in changed[claim].items())
        yield f"“{claim}” goes from “{verdicts[claim]}” to {', and to '.join(new)}."


def refusals(robustness: Sequence[Row], robust_claims: Sequence[Row]) -> list[str]:
    """The variants that could not run, each with its reason."""
    found = {row["variant"]: row["note"] for row in robustness if row["change"] == NOT_RUN}
    found |= {row["variant"]: row["reason"] for row in robust_claims if row["measured"] == NOT_RUN}
    return [f"The variant {name} could not run. {reason}" for name, reason in found.items()]
