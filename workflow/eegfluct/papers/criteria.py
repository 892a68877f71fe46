"""The criteria that turn a study's tables into verdicts.

Each function's docstring is its rule, as claims.csv and the report state it.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from eegfluct.analyses.synchrony.compute import WHOLE_RECORD
from eegfluct.errors import listing
from eegfluct.papers.paper import NOT_CHECKED, NOT_REPRODUCED, PARTLY, REPRODUCED
from eegfluct.values import Tables


class Judgement(NamedTuple):
    measured: str
    verdict: str
    # Of a cohort: the share of the subjects for whom the claim holds, and its interval.
    share: float | None = None
    low: float | None = None
    high: float | None = None
    subjects: int | None = None
    share_of_scales: float | None = None  # where the claim is about every scale


class NotMeasurable(Exception):
    """This run lacks what the claim is about."""


def lowest_curve(tables: Tables, reference: str, channel: str, above: int) -> Judgement:
    """Reproduced if the curve is the lowest at every such scale of every run; partly if at half
    of them or more."""
    rows = rows_of(tables, "delta_log_f", reference=reference)
    rows = rows[(rows.n > above) & ~rows.channel.isin(tables["delta_log_f"].reference.unique())]
    require(channel in set(rows.channel), f"no Δlog F of {reference} against {channel}")
    lowest = rows.loc[rows.groupby(["record", "n"]).delta_log_f.idxmin()]
    counts = (lowest.channel == channel).groupby(lowest.record).agg(["sum", "size"])
    runs = listing(f"{hits} of {size} in {record}" for record, hits, size in counts.itertuples())
    wins = lowest.channel == channel
    text = f"scales at which it holds: {runs}"
    return Judgement(text, _by_share(wins), share_of_scales=wins.mean())


def largest_fluctuation(tables: Tables, channels: Sequence[str]) -> Judgement:
    """Reproduced if these channels have the highest mean log F in every run; partly if in half of
    the runs or more."""
    rows = rows_of(tables, "fluctuation")
    require(set(channels) < set(rows.channel), f"{listing(channels)} and others are needed")
    means = np.log10(rows.f_dfa).groupby([rows.record, rows.channel]).mean()
    leaders = pd.Series(
        " and ".join(sorted(run.droplevel(0).nlargest(len(channels)).index))
        for _, run in means.groupby(level=0)
    )
    counts = leaders.value_counts().items()
    text = listing(
        (f"{names} lead in {count} of {len(leaders)} runs" for names, count in counts), 4
    )
    return Judgement(text, _by_share(leaders == " and ".join(sorted(channels))))


def real_imagined_distance(tables: Tables) -> Judgement:
    """The yardstick is the distance between repeats of a task, which the paper's runs lack. The
    study motor_all has them, and judges this claim."""
    rows = rows_of(tables, "delta_log_f")
    cells = ["subject", "reference", "channel", "seconds"]
    curves = rows.pivot_table(index=cells, columns="condition", values="delta_log_f")
    pairs = [(f"{task} real", f"{task} imagined") for task in ("left/right", "top/down")]
    require(any(set(pair) <= set(curves) for pair in pairs), "no real run with its imagined one")
    distances = [
        f"{first} against {second} {np.sqrt(((curves[first] - curves[second]) ** 2).mean()):.3f}"
        for first, second in [*pairs, ("left/right real", "top/down real")]
        if first in curves and second in curves
    ]
    return Judgement(f"root-mean-square distance in Δlog F: {listing(distances)}", NOT_CHECKED)


def scale_duration(tables: Tables, n: int, seconds: float) -> Judgement:
    """Reproduced if n over the sampling rate is within 10 % of the stated time."""
    rate = float(rows_of(tables, "records").rate.mode().max())
    holds = abs(n / rate - seconds) <= 0.1 * seconds
    return Judgement(f"{n / rate:g} s at {rate:g} Hz", REPRODUCED if holds else NOT_REPRODUCED)


def electrode_names(tables: Tables, names: Mapping[str, int]) -> Judgement:
    """Reproduced if the files have these electrodes at the paper's numbers; partly if half of them
    or more."""
    at = rows_of(tables, "channels").groupby("number").channel.first()
    require(set(names.values()) <= set(at.index), "not all of these channels were analysed")
    text = listing(f"{number} is {at[number]}" for number in names.values())
    return Judgement(text, _by_share([at[n].lower() == name.lower() for name, n in names.items()]))


def printed_digits_match(tables: Tables, table: str, remark: str) -> Judgement:
    """Reproduced if every value equals the published one to its printed digit; partly if half of
    them or more."""
    rows = rows_of(tables, table)
    parts = rows.groupby("part", sort=False).equal
    apart = listing(f"{same.sum()} of {len(same)} in the {part} range" for part, same in parts)
    close = ((rows.alpha_printed - rows.alpha_published).abs() <= 0.05 + 1e-9).sum()
    text = f"{rows.equal.sum()} of {len(rows)} equal to the printed digit: {apart}"
    return Judgement(f"{text}; {close} within 0.05. {remark}", _by_share(rows.equal))


def exponents_above(tables: Tables, scales: Sequence[int], limit: float) -> Judgement:
    """Reproduced if every exponent is above the limit; partly if half of them or more."""
    alpha = _exponents(tables, scales)
    text = (
        f"{(alpha > limit).sum()} of {len(alpha)} are; from {alpha.min():.2f} to {alpha.max():.2f}"
    )
    return Judgement(text, _by_share(alpha > limit))


def exponents_mostly_between(
    tables: Tables, scales: Sequence[int], low: float, high: float
) -> Judgement:
    """Reproduced if three quarters of the exponents lie in the range; partly if half or more."""
    alpha = _exponents(tables, scales)
    inside = alpha.round(2).between(low, high)
    text = f"{inside.sum()} of {len(alpha)} are; from {alpha.min():.2f} to {alpha.max():.2f}"
    return Judgement(text, _by_share(inside, needed=0.75))


def mean_delta_positive(tables: Tables, reference: str) -> Judgement:
    """Reproduced if, in each condition, the mean is positive at three quarters of the channels and
    scales; partly if at half or more in each."""
    rows = rows_of(tables, "cohort_curves", measure="delta_log_f", reference=reference)
    groups = dict(tuple((rows["mean"] > 0).groupby(rows.condition, sort=False)))
    text = listing(f"{signs.sum()} of {len(signs)} {name}" for name, signs in groups.items())
    worst = min(groups.values(), key=lambda signs: signs.mean())
    return Judgement(f"positive values: {text}", _by_share(worst, needed=0.75))


def highest_global_mean(tables: Tables, channel: str, from_n: int) -> Judgement:
    """Reproduced if the channel is highest at every such scale of every task; partly if at half of
    them or more."""
    rows_of(tables, "dmc_global", channel=channel)
    rows = tables["dmc_global"][tables["dmc_global"].n >= from_n]
    wins = rows.channel[rows.groupby(["condition", "n"])["mean"].idxmax()] == channel
    return Judgement(f"highest at {wins.sum()} of {len(wins)} tasks and scales", _by_share(wins))


def highest_for_most_subjects(tables: Tables, channel: str, subjects: int) -> Judgement:
    """Reproduced if the count of subjects equals the published one; partly if it differs but is
    still more than half of them."""
    wins = rows_of(tables, "dmc_pattern", channel=channel).highest == channel
    if wins.sum() == subjects:
        verdict = REPRODUCED
    elif wins.mean() > 0.5:
        verdict = PARTLY
    else:
        verdict = NOT_REPRODUCED
    return Judgement(f"{wins.sum()} of {len(wins)} subjects", verdict)


def global_means_match(
    tables: Tables, n: int, means: Mapping[str, Mapping[str, float]]
) -> Judgement:
    """Reproduced if every mean is within 0.0001 of the published one; partly if half of them or
    more."""
    computed = rows_of(tables, "dmc_global", n=n).set_index(["channel", "condition"])["mean"]
    published = pd.DataFrame(means).rename_axis(index="channel", columns="condition").stack()
    distance = (computed - published).abs().dropna()
    require(len(distance) > 0, "none of these tasks and channels")
    close = distance <= 1e-4
    text = f"{close.sum()} of {len(close)} agree; the largest distance is {distance.max():.4f}"
    return Judgement(text, _by_share(close))


def synchrony_level(tables: Tables) -> Judgement:
    """The poster gives no number to compare with, so τ is reported without a verdict."""
    bands = rows_of(tables, "synchrony", event_type=WHOLE_RECORD).groupby("band", sort=False)
    text = listing(f"{rows.tau.mean():.2f} at {band}" for band, rows in bands)
    return Judgement(
        f"mean τ of all pairs: {text}; chance is {bands.chance.mean().mean():.2f}", NOT_CHECKED
    )


CRITERIA: dict[str, Callable[..., Judgement]] = {
    criterion.__name__: criterion
    for criterion in (
        lowest_curve,
        largest_fluctuation,
        real_imagined_distance,
        scale_duration,
        electrode_names,
        printed_digits_match,
        exponents_above,
        exponents_mostly_between,
        mean_delta_positive,
        highest_global_mean,
        highest_for_most_subjects,
        global_means_match,
        synchrony_level,
    )
}


def _exponents(tables: Tables, scales: Sequence[int]) -> "pd.Series[float]":
    rows = rows_of(tables, "exponents")
    alpha = rows.alpha[(rows.n_min >= scales[0]) & (rows.n_max <= scales[1])]
    require(len(alpha) > 0, f"no exponent was fitted within n = {scales[0]} to {scales[1]}")
    return alpha


def _by_share(holds: "pd.Series[bool] | list[bool]", needed: float = 1) -> str:
    share = sum(holds) / len(holds) if len(holds) else 0
    if share >= needed:
        return REPRODUCED
    return PARTLY if share >= 0.5 else NOT_REPRODUCED


def rows_of(tables: Tables, name: str, **equal: object) -> pd.DataFrame:
    require(name in tables, f"{name}.csv was not computed")
    rows = tables[name]
    for column, value in equal.items():
        rows = rows[rows[column] == value]
    wanted = listing(f"{column} {value}" for column, value in equal.items())
    require(len(rows) > 0, f"{name}.csv has no rows" + (f" with {wanted}" if equal else ""))
    return rows


def require(condition: bool, reason: str) -> None:
    if not condition:
        raise NotMeasurable(reason)
