"""The papers' claims about data, as criteria for one subject of a cohort.

Each has the name and arguments of the paper's own criterion. Its docstring is its rule.
"""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from eegfluct.analyses.eye_effects.declaration import FOUR, FRONTAL, PARIETAL
from eegfluct.kernels.arrays import Floats, Ints
from eegfluct.kernels.dfa.exponents import FEWEST_SCALES, fit_exponents
from eegfluct.papers.criteria import require
from eegfluct.papers.paper import Electrodes

SHARE_OF_SCALES = "share of scales and runs"
# These get harder to meet with every run, so each is judged on as many at a time as the papers had.
IN_EVERY_RUN = ("lowest_curve", "largest_fluctuation")


class Run(NamedTuple):
    condition: str
    n: Ints
    paper_n: Floats  # the same durations, in samples at the paper's rate
    log_f: Floats  # (scales, the electrodes' channels)
    dmc: Floats | None = None  # (scales, the DMC paper's four channels)


class SubjectJudgement(NamedTuple):
    measured: float
    holds: bool
    quantity: str  # what `measured` is
    needed: float  # the value at which the claim begins to hold
    is_ratio: bool = False


def lowest_curve(
    runs: Sequence[Run], used: Electrodes, reference: str, channel: str, above: int
) -> SubjectJudgement:
    """It holds for a set of four runs if the curve is the lowest at every such scale of each."""
    others = [name for name in used.channels if name not in used.references]
    wins = [
        _delta(run, used, reference, others)[run.paper_n > above].argmin(axis=1)
        == others.index(channel)
        for run in runs
    ]
    return _share(np.concatenate(wins), SHARE_OF_SCALES)


def largest_fluctuation(
    runs: Sequence[Run], used: Electrodes, channels: Sequence[str]
) -> SubjectJudgement:
    """It holds for a set of four runs if these channels have the highest mean log F in each."""
    leaders = (run.log_f.mean(axis=0).argsort()[-len(channels) :] for run in runs)
    return _share(
        [{used.channels[i] for i in top} == set(channels) for top in leaders], "share of runs"
    )


def real_imagined_distance(runs: Sequence[Run], used: Electrodes) -> SubjectJudgement:
    """The ratio is the root-mean-square distance in Δlog F between real and imagined runs of a
    task, over that between repeats. It holds for a subject if the ratio is under √2: then
    imagining adds less than repeating does. That bounds a difference; it does not show that there
    is none."""
    others = [name for name in used.channels if name not in used.references]
    same_rate = [run for run in runs if run.paper_n[0] == runs[0].paper_n[0]]
    shared = min(len(run.n) for run in same_rate)
    curves = [
        (
            run.condition,
            np.hstack([_delta(run, used, name, others)[:shared] for name in used.references]),
        )
        for run in same_rate
    ]
    across = []
    repeats = []
    for (first, a), (second, b) in combinations(curves, 2):
        if first == second:
            repeats.append(np.mean((a - b) ** 2))
        elif TASKS.get(first) == TASKS.get(second):
            across.append(np.mean((a - b) ** 2))
    require(bool(across) and any(repeats), "it needs real and imagined runs of a task, and repeats")
    ratio = float(np.sqrt(np.mean(across) / np.mean(repeats)))
    return SubjectJudgement(
        ratio, ratio < 2**0.5, "distance over that of repeats", 2**0.5, is_ratio=True
    )


def exponents_above(
    runs: Sequence[Run], used: Electrodes, scales: Sequence[int], limit: float
) -> SubjectJudgement:
    """It holds for a subject if every exponent is above the limit."""
    return _share(_exponents(runs, scales) > limit, "share of exponents")


def exponents_mostly_between(
    runs: Sequence[Run], used: Electrodes, scales: Sequence[int], low: float, high: float
) -> SubjectJudgement:
    """It holds for a subject if three quarters of the exponents lie in the range."""
    alpha = _exponents(runs, scales).round(2)
    return _share((alpha >= low) & (alpha <= high), "share of exponents", needed=0.75)


def mean_delta_positive(runs: Sequence[Run], used: Electrodes, reference: str) -> SubjectJudgement:
    """It holds for a subject if, in each run, Δlog F from the first of these electrodes is
    positive at three quarters of the channels and scales."""
    first, *others = used.channels
    worst = min((_delta(run, used, first, others) > 0 for run in runs), key=np.mean)
    return _share(worst, "share positive, in the worse run", needed=0.75)


def frontal_excess(runs: Sequence[Run], used: Electrodes, n: int) -> SubjectJudgement:
    """It holds for a subject if mean log F of F3 and F6 is above that of P3 and P6 at that scale,
    in the mean over runs."""
    reaching = [run for run in runs if run.paper_n[-1] >= n]
    require(bool(reaching), "too few scales")
    sums = []  # over the two sides of the head, for each run
    for run in reaching:
        left, right = (_delta(run, used, a, [b]) for a, b in zip(FRONTAL, PARIETAL, strict=True))
        sums.append(np.interp(n, run.paper_n, (left + right)[:, 0]))
    excess = float(np.mean(sums)) / 2
    return SubjectJudgement(excess, excess > 0, "frontal excess in log F", 0)


def highest_for_most_subjects(
    runs: Sequence[Run], used: Electrodes, channel: str, subjects: int
) -> SubjectJudgement:
    """It holds for a subject if the channel's DMCx² is the highest of the four, in the mean over
    runs and over the paper's scales, as far as the run has them."""
    parts = [run.dmc[run.paper_n <= 1570] for run in runs if run.dmc is not None]
    require(bool(parts), "DMCx² was not computed")
    means = np.vstack(parts).mean(axis=0)
    require(bool(np.isfinite(means).all()), "some of the four channels are bridged")
    lead = float(means[FOUR.index(channel)] - np.delete(means, FOUR.index(channel)).max())
    return SubjectJudgement(lead, lead > 0, "lead in DMCx²", 0)


TASKS = {
    f"{task} {how}": task for task in ("left/right", "top/down") for how in ("real", "imagined")
}
SUBJECT_CRITERIA: dict[str, Callable[..., SubjectJudgement]] = {
    criterion.__name__: criterion
    for criterion in (
        lowest_curve,
        largest_fluctuation,
        real_imagined_distance,
        frontal_excess,
        highest_for_most_subjects,
        exponents_above,
        exponents_mostly_between,
        mean_delta_positive,
    )
}


def _delta(run: Run, used: Electrodes, reference: str, channels: Sequence[str]) -> Floats:
    place = used.channels.index
    return run.log_f[:, [place(reference)]] - run.log_f[:, [place(name) for name in channels]]


def _exponents(runs: Sequence[Run], scales: Sequence[int]) -> Floats:
    ranges = [(run, (run.paper_n >= scales[0]) & (run.paper_n <= scales[1])) for run in runs]
    require(all(inside.sum() >= FEWEST_SCALES for _, inside in ranges), "too few scales")
    return np.concatenate([fit_exponents(run.n[i], 10 ** run.log_f[i]).alpha for run, i in ranges])


def _share(holds: ArrayLike, quantity: str, needed: float = 1) -> SubjectJudgement:
    require(np.size(holds) > 0, "too few scales")
    share = float(np.mean(np.asarray(holds)))
    return SubjectJudgement(share, share >= needed, quantity, needed)
