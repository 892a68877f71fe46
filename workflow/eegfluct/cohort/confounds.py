"""confounds.csv: do the two sides of a contrast differ in anything but the brain?"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtr

from eegfluct.cohort.factors import FACTORS, LEVEL, Factor, Reach, factor_values
from eegfluct.cohort.sample import Sample
from eegfluct.errors import listing
from eegfluct.kernels.arrays import Floats
from eegfluct.kernels.statistics.least_squares import orthonormal, residual_shares
from eegfluct.kernels.statistics.pairs import FEWEST_SUBJECTS
from eegfluct.kernels.statistics.regression import above_mean
from eegfluct.store.arrays import Entry


class Confound(NamedTuple):
    factor: str
    first: str
    second: str
    reach: Reach | None = None  # if it differs
    remedy: str = ""
    unchecked: str = ""  # the reason
    harmless: str = ""  # why a gap does not count

    @property
    def warning(self) -> str:
        if not self.reach:
            return ""
        return f"the sides differ in {self.factor} ({self.first} against {self.second})"

    def row(self) -> dict[str, object]:
        if self.unchecked:
            verdict = {"differs": "not checked", "affects": self.unchecked}
        elif self.reach:
            verdict = {"differs": "yes", "affects": self.reach.text}
        else:
            verdict = {"differs": "no", "affects": self.harmless}
        return self._asdict() | verdict | {"warning": self.warning}


class Confounds:
    """`fit_ends` has each record's longest fitted scale, in seconds."""

    def __init__(self, entries: Sequence[Entry], fit_ends: Mapping[str, float]) -> None:
        self._entries = entries
        self._values = factor_values(entries, fit_ends)
        self._subjects = pd.Series([entry.subject for entry in entries])
        self._conditions = pd.Series([entry.condition for entry in entries])
        channels = pd.DataFrame([dict.fromkeys(entry.channels, 1.0) for entry in entries])
        self._has_channel = channels.fillna(0).loc[:, channels.isna().any()]
        self._references = pd.Series([entry.traits.stated_reference or None for entry in entries])

    def of(self, sample: Sample) -> Iterator[Confound]:
        """Compare the two sides of a contrast on each factor, unless one side has no record."""
        sides = self._records(sample)
        if not all(chosen.any() for side in sides for chosen in side):
            return
        used = np.any([chosen for side in sides for chosen in side], axis=0)
        entries = [entry for entry, is_used in zip(self._entries, used, strict=True) if is_used]
        for factor in FACTORS.values():
            values = self._values[factor.name]
            known = [[values[chosen].dropna() for chosen in side] for side in sides]
            if any(part.empty for side in known for part in side):
                yield Confound(factor.name, "", "", unchecked=factor.unknown)
                continue
            first, second = (" minus ".join(map(factor.shown, side)) for side in known)
            # Two sets of channels may be equally large, so each channel's presence is tried too.
            tried = [values]
            if factor.name == "channel set":
                tried += [column for _, column in self._has_channel.items()]
            if factor.name == "reference" and self._references[used].nunique() > 1:
                first, second = map(self._stated_references, sides, (first, second))
                tried += self._has_reference()
            if not any(self._differs(factor, column, sides, sample) for column in tried):
                yield Confound(factor.name, first, second)
            elif reason := factor.harmless(entries):
                yield Confound(factor.name, first, second, harmless=reason)
            else:
                lowest = min(part.mean() for side in known for part in side)
                remedy = factor.remedy(entries) if callable(factor.remedy) else factor.remedy
                yield Confound(factor.name, first, second, factor.reach(entries, lowest), remedy)

    def _stated_references(self, side: list[pd.Series], otherwise: str) -> str:
        names = (listing(self._references[chosen].dropna().unique(), 3) for chosen in side)
        return " minus ".join(filter(None, names)) or otherwise

    def _has_reference(self) -> list[pd.Series]:
        """For each reference that a sidecar names: 1 where a record has it, and else 0."""
        stated = self._references.dropna()
        return [
            (stated == name).astype(float).reindex(self._references.index)
            for name in stated.unique()
        ]

    def _records(self, sample: Sample) -> list[list[pd.Series]]:
        """For each side, a mask of its records. A side that is a change has two.

        With a predictor, the sides are the subjects above and below its mean.
        """
        take_part = self._subjects.isin(sample.subjects)
        masks = [self._conditions.isin(term) & take_part for term in sample.contrast.terms]
        if sample.predictor is None:
            return [[mask] for mask in masks]
        is_high = self._subjects.isin(compress(sample.subjects, above_mean(sample.predictor)))
        return [[mask & half for mask in masks] for half in (is_high, ~is_high)]

    def _differs(
        self, factor: Factor, values: pd.Series, sides: list[list[pd.Series]], sample: Sample
    ) -> bool:
        """Is the gap between the sides both large and more than chance?"""
        means = [[values[mask].groupby(self._subjects).mean() for mask in side] for side in sides]
        least = max(factor.least, factor.least_share * max(m.mean() for s in means for m in s))
        first, second = (side[0] - side[1] if len(side) == 2 else side[0] for side in means)
        if sample.predictor is None:
            changes = (first - second).dropna()
            level = max(factor.level, LEVEL)  # What people differ in cancels here.
            return bool(abs(changes.mean()) > least and _p_of_changes(changes) < level)
        own = pd.concat([first, second]).reindex(sample.subjects)
        is_large = abs(first.mean() - second.mean()) > least
        predictor = sample.predictor[own.notna()]
        return bool(is_large and _p_of_slope(own.dropna(), predictor) < factor.level)


# Both tests take the values and their ranks. One subject who blinks far more than the rest hides a
# gap in the values, and a gap in only some subjects is lost in the ranks. With too few subjects for
# a test, the size of the gap decides alone.


def _p_of_changes(changes: pd.Series) -> float:
    if len(changes) < FEWEST_SUBJECTS:
        return 0
    ranks = np.sign(changes) * changes.abs().rank()
    return min(_p(one.mean(), one.sem(), len(one) - 1) for one in (changes, ranks))


def _p_of_slope(values: pd.Series, predictor: Floats) -> float:
    """With the HC2 error, which for two groups is Welch's."""
    fewer = np.bincount(above_mean(predictor), minlength=2).min()
    if fewer < 2 or len(values) < FEWEST_SUBJECTS:
        return 0
    basis = orthonormal(np.array([np.ones(len(predictor)), predictor - predictor[0]]))
    both = np.array([values, values.rank()])
    squares = (both - both @ basis.T @ basis) ** 2 / residual_shares(basis)
    slopes, errors = both @ basis[-1], np.sqrt(squares @ basis[-1] ** 2)
    return min(_p(slope, error, 2 * fewer - 2) for slope, error in zip(slopes, errors, strict=True))


def _p(difference: float, error: float, freedom: int) -> float:
    return float(2 * stdtr(freedom, -abs(difference) / max(error, 1e-9)))
