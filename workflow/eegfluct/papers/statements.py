"""Criteria for what a paper's text says about one figure of Δlog F.

Each function's docstring is its rule, as claims.csv and the report state it.
"""

from collections.abc import Callable, Sequence
from math import inf

import pandas as pd

from eegfluct.errors import listing
from eegfluct.papers.criteria import Judgement, require, rows_of
from eegfluct.papers.paper import NOT_REPRODUCED, PARTLY, REPRODUCED, UNDECIDED
from eegfluct.values import Tables

# A mean Δlog F of one run has a standard error of about this, so a smaller one has no sign.
NEAR_ZERO = 0.01


def curves_between(
    tables: Tables,
    condition: str,
    reference: str,
    scales: Sequence[int],
    low: float = -inf,
    high: float = inf,
    channel: str | None = None,
    but: str | None = None,
) -> Judgement:
    """Each curve is averaged over those scales. Reproduced if all that the statement is about lie
    within its bounds, but undecided if that turns on the sign of a value within 0.01 of zero."""
    means = _means(tables, condition, reference, scales)
    if channel:
        require(channel in means, f"no Δlog F of {reference} against {channel}")
        means = means[[channel]]
    means = means[means.index != but]
    inside = means.between(low, high, inclusive="neither")
    text = f"Δlog F of {_values(means)}"
    text = text if channel else f"{inside.sum()} of {len(means)} are: {text}"
    is_unsigned = (means.abs() < NEAR_ZERO) & (0 in (low, high))
    if not (inside | is_unsigned).all():
        return Judgement(text, NOT_REPRODUCED)
    return Judgement(text, UNDECIDED if is_unsigned.any() else REPRODUCED)


def negative_curves(
    tables: Tables, condition: str, reference: str, scales: Sequence[int], channels: Sequence[str]
) -> Judgement:
    """Each curve is averaged over those scales. Reproduced if just the named ones are below
    -0.01; partly if as many others are, give or take one."""
    means = _means(tables, condition, reference, scales)
    negative = means[means <= -NEAR_ZERO]
    text = f"negative: {_values(negative) or 'none'}"
    if set(negative.index) == set(channels):
        return Judgement(text, REPRODUCED)
    return Judgement(text, PARTLY if abs(len(negative) - len(channels)) <= 1 else NOT_REPRODUCED)


def curve_reaches(
    tables: Tables,
    condition: str,
    references: Sequence[str],
    scales: Sequence[int],
    channel: str,
    level: float,
) -> Judgement:
    """Each curve is averaged over those scales. Reproduced if the named one is within 0.1 of the
    level from both references; partly if another one is."""
    means = pd.DataFrame({name: _means(tables, condition, name, scales) for name in references})
    require(channel in means.index, f"no Δlog F against {channel}")
    distance = (means - level).abs().max(axis=1)
    nearest = distance.idxmin()
    text = f"{channel}: {_values(means.loc[channel], 'from ')}"
    if distance[channel] <= 0.1:
        return Judgement(text, REPRODUCED)
    text += f"; the nearest is {nearest}: {_values(means.loc[nearest], 'from ')}"
    return Judgement(text, PARTLY if distance[nearest] <= 0.1 else NOT_REPRODUCED)


STATEMENTS: dict[str, Callable[..., Judgement]] = {
    criterion.__name__: criterion for criterion in (curves_between, negative_curves, curve_reaches)
}


def _means(
    tables: Tables, condition: str, reference: str, scales: Sequence[int]
) -> "pd.Series[float]":
    """Each channel's mean Δlog F.

    As in the figures, the references are not set against each other.
    """
    rows = rows_of(tables, "delta_log_f", condition=condition, reference=reference)
    rows = rows[rows.n.between(*scales) & ~rows.channel.isin(tables["delta_log_f"].reference)]
    require(len(rows) > 0, f"no Δlog F from n = {scales[0]} to {scales[1]}")
    return rows.groupby("channel", sort=False).delta_log_f.mean()


def _values(means: "pd.Series[float]", prefix: str = "") -> str:
    return listing(f"{prefix}{name} {value:+.4f}" for name, value in means.items())
