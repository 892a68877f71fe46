"""A cohort's verdict on a claim: the share of subjects for whom it holds."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import betaincinv, stdtrit

from eegfluct.papers.criteria import require
from eegfluct.papers.verdicts import NOT_REPRODUCED, REPRODUCED, UNDECIDED

RULE = (
    "Reproduced if the 95 % interval of the share of such subjects lies above a half, and not "
    "reproduced if it lies below."
)


class Share(NamedTuple):
    measured: str
    verdict: str
    share: float
    low: float
    high: float
    subjects: int


def share_of_subjects(findings: pd.DataFrame) -> Share:
    """`findings` are one claim's rows of cohort_claims.csv."""
    judged = findings.dropna(subset="holds")
    require(len(judged) > 0, "; ".join(dict.fromkeys(findings.note)) or "no subject was measured")
    count = int(judged.holds.sum())
    total = len(judged)
    low, high = exact_interval(count, total)
    text = f"holds for {count} of {total} subjects: {count / total:.0%} "
    text += f"(95% interval {low:.0%} to {high:.0%}). "
    values = judged.measured
    quantity = judged.quantity.iloc[0]
    quantity = quantity[0].upper() + quantity[1:]  # `capitalize` would make log f of log F.
    if judged.is_ratio.all() and total > 1:
        logs = np.log(values)
        spread = stdtrit(total - 1, 0.975) * logs.sem()
        mean, least, most = np.exp(logs.mean() + np.array([0, -spread, spread]))
        text += f"{quantity}: geometric mean {mean:.2f} (95% interval {least:.2f} to {most:.2f})"
    else:
        text += f"{quantity}: median {values.median():.2f}, "
        text += f"from {values.min():.2f} to {values.max():.2f}"
    verdict = UNDECIDED
    if low > 0.5:
        verdict = REPRODUCED
    elif high < 0.5:
        verdict = NOT_REPRODUCED
    return Share(text.replace("%", " %"), verdict, count / total, low, high, total)


def exact_interval(count: int, total: int) -> tuple[float, float]:
    """Clopper and Pearson's, which keeps its coverage for few subjects and shares near 0 or 1."""
    low = betaincinv(count, total - count + 1, 0.025) if count else 0
    high = betaincinv(count + 1, total - count, 0.975) if count < total else 1
    return float(low), float(high)
