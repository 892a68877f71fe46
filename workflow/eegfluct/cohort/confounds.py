"""confounds.csv: do the two sides of a contrast differ in anything but the brain?"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtr

from eegfluct.cohort.designs import Contrast
from eegfluct.cohort.factors import FACTORS, Factor, Reach, factor_values
from eegfluct.cohort.sample import Sample
from eegfluct.errors import listing
from eegfluct.kernels.statistics.pairs import FEWEST_SUBJECTS
from eegfluct.kernels.statistics.regression import above_mean
from eegfluct.store.arrays import Entry

# A factor that differs less steadily than this over the subjects can hardly give a measure a
# corrected p. About five factors vary by chance, so under one clean contrast in ten is warned.
LEVEL = 0.02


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
        contrast = sample.contrast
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
            if not any(self._differs(factor, column, sides, contrast) for column in tried):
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
        contrast = sample.contrast
        take_part = self._subjects.isin(sample.subjects)
        masks = [self._conditions.isin(term) & take_part for term in contrast.terms]
        if contrast.predictor is None:
            return [[mask] for mask in masks]
        predictor = pd.Series(contrast.predictor, dtype=float)
        is_high = above_mean(predictor.to_numpy())
        halves = (self._subjects.isin(predictor.index[half]) for half in (is_high, ~is_high))
        return [[mask & half for mask in masks] for half in halves]

    def _differs(
        self, factor: Factor, values: pd.Series, sides: list[list[pd.Series]], contrast: Contrast
    ) -> bool:
        means = [[values[mask].groupby(self._subjects).mean() for mask in side] for side in sides]
        larger = max(part.mean() for side in means for part in side)
        first, second = (side[0] - side[1] if len(side) == 2 else side[0] for side in means)
        if contrast.design == "paired":
            changes = (first - second).dropna()
            gap = changes.mean()
            is_steady = _are_steady(changes)
        else:
            gap = first.mean() - second.mean()
            is_steady = _lie_apart(first.dropna(), second.dropna())
        is_large = abs(gap) > max(factor.least, factor.least_share * larger)
        return bool(is_large and (is_steady or not factor.must_be_steady))


# Both tests are on ranks, since a few subjects blink or move far more than the rest. With too few
# subjects for a test, the size of the difference decides alone.


def _are_steady(changes: pd.Series) -> bool:
    if len(changes) < FEWEST_SUBJECTS:
        return True
    ranks = np.sign(changes) * changes.abs().rank()
    return _is_significant(ranks.mean(), ranks.sem(), len(ranks) - 1)


def _lie_apart(first: pd.Series, second: pd.Series) -> bool:
    if min(len(first), len(second)) < 2 or len(first) + len(second) < FEWEST_SUBJECTS:
        return True
    ranks = pd.concat([first, second]).rank()
    one, other = ranks.iloc[: len(first)], ranks.iloc[len(first) :]
    error = np.hypot(one.sem(), other.sem())
    return _is_significant(one.mean() - other.mean(), error, 2 * min(len(one), len(other)) - 2)


def _is_significant(difference: float, error: float, freedom: int) -> bool:
    return bool(2 * stdtr(freedom, -abs(difference) / max(error, 1e-9)) < LEVEL)
