"""The subjects of one contrast: their values of any measure, and the test of those."""

from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import compress

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from eegfluct.cohort.designs import Contrast
from eegfluct.cohort.factors import equal_lengths
from eegfluct.cohort.pool import Pool
from eegfluct.cohort.settings import CohortSettings
from eegfluct.errors import listing
from eegfluct.kernels.arrays import Floats
from eegfluct.kernels.statistics.least_squares import (
    adjusted_effect,
    decides_alone,
    design_of,
    orthonormal,
    unexplained_share,
)
from eegfluct.kernels.statistics.pairs import FEWEST_SUBJECTS, far_subject, paired_test
from eegfluct.kernels.statistics.regression import above_mean, can_be_tested, regression_test
from eegfluct.remarks import joined, with_reason
from eegfluct.sources.people import People
from eegfluct.store.arrays import Entry
from eegfluct.store.filters import Filters

# This much more data lowers the chance level of a multiple correlation by 0.01 at most.
EQUAL_WITHIN = 0.025
MOST_LEFT_OUT = 0.1  # More unequal subjects than this are the design, and no accident.
MOST_EXPLAINED = 0.9  # of a predictor by the covariates: the usual variance inflation of 10
_UNEQUAL = "it moves with the amount of data, and the amounts are unequal"
_TOO_FEW = {
    "paired": f"too few subjects with both conditions for a test, which needs {FEWEST_SUBJECTS}",
    "groups": "too few subjects in the groups for a test, which needs about 4 in each",
    "score": "too few subjects for a test, which needs about 4 on each side of the score's mean",
}
_FEW_REACH = "not tested: too few of the subjects have this cell"
_FAR = (
    "subject {} lies far from the others, which widens the intervals and can hide effects. "
    "Look for that subject in quality.csv, and try bad_channels=drop or transients=mask"
)
_CELL = ["reference", "channel", "seconds", "range", "shortest", "longest", "warning"]


class Sample:
    def __init__(
        self, contrast: Contrast, entries: Sequence[Entry], people: People, settings: CohortSettings
    ) -> None:
        self.contrast = contrast = contrast.for_people(people)
        self.subjects = subjects = contrast.subjects(entries)
        self.predictor: Floats | None = None
        self._covariates = np.empty((len(subjects), 0))
        self.adjusted_for = ""
        if contrast.predictor is not None:
            self.adjusted_for = listing(n for n in people.columns if n not in people.scores)
            self.predictor = np.array([contrast.predictor[s] for s in subjects], dtype=float)
            if people.covariates and subjects:
                self._covariates = np.array([people.covariates[s] for s in subjects])
        self._lacks_groups = bool(contrast.groups and not people.groups)
        self._settings = settings
        self._filters = Filters(entries)
        conditions = contrast.conditions + contrast.baseline
        self._entries = [e for e in entries if e.subject in subjects and e.condition in conditions]

    @property
    def few_filtered(self) -> list[str]:
        return [subject for subject in self._filters.few_subjects if subject in self.subjects]

    def terms(self, pool: Pool) -> Floats:
        """Each subject's means for the conditions and any baseline: (terms, subjects, cells)."""
        contrast = self.contrast
        means = (pool.subject_means(t, self.subjects, contrast.needs_all) for t in contrast.terms)
        return np.array(list(means))

    def values(self, pool: Pool) -> tuple[pd.DataFrame, Floats]:
        """The pool's cells, and the (subjects, cells) values to test.

        The cells' `note` says why, if there is nothing to test.
        """
        contrast = self.contrast
        cells = pool.cells(contrast.conditions + contrast.baseline).reindex(columns=_CELL)
        cells = cells.assign(contrast=contrast.name, design=contrast.design, note="")
        first, *baseline = self.terms(pool)
        values = first - sum(baseline)
        if self._lacks_groups:
            note = "not tested: the source lacks the table of the subjects' groups"
            return cells.assign(subjects=0, note=note, warning=note), values
        has_any = np.isfinite(values).any(axis=1)
        if pool.amount and has_any.any():
            unequal = self._unequal(self.terms(pool.amount), has_any)
            withheld = f"withheld where {_UNEQUAL}. {self._equaliser()}"
            values, left_out = _of_equal_amounts(values, unequal, self.subjects, withheld)
            cells["warning"] = [joined(warning, left_out) for warning in cells.warning]
            if np.isnan(values).all():
                note = f"withheld: {_UNEQUAL}"
                cells = cells.assign(subjects=has_any.sum(), note=note, warning=withheld)
        return cells, values

    def sides(self, pool: Pool, values: Floats) -> dict[str, Floats]:
        """The (subjects, cells) values of each side by its name. NaN is not among those tested."""
        contrast = self.contrast
        if contrast.score:
            return {contrast.score: values}
        if self.predictor is None:
            parts = list(np.where(np.isnan(values), np.nan, self.terms(pool)))
        else:
            parts = [np.where(self.predictor[:, None] == code, values, np.nan) for code in (1, 0)]
        return dict(zip(contrast.sides, parts, strict=True))

    def tested(self, cells: pd.DataFrame, values: Floats, part: str = "") -> pd.DataFrame:
        """The cells with their test, which is corrected over all of them.

        `part` says which of the measure's cells they are, if more subjects have others.
        """
        draws = self._settings.permutations
        seed = self._settings.seed
        if self.predictor is None:
            test = paired_test(values, draws, seed)
        else:
            is_score = self.contrast.design == "score"
            test = regression_test(values, self.predictor, self._covariates, draws, seed, is_score)
        warnings = cells.warning.tolist()
        is_untested = np.isnan(test.p_corrected)
        note = _FEW_REACH
        if is_untested.all() and not self._is_large_enough():
            note = _TOO_FEW[self.contrast.design]
        elif is_untested.all():
            note = self._why_untested(np.isfinite(values[:, test.subjects.argmax()]), part)
            warnings = with_reason(warnings, note, is_untested)
        elif self.predictor is not None:
            warnings = with_reason(warnings, self._overlap, ~is_untested)
        elif (far := far_subject(values[:, ~is_untested])) is not None:
            warnings = with_reason(warnings, _FAR.format(self.subjects[far]), ~is_untested)
        return cells.assign(
            **test._asdict(), note=np.where(is_untested, note, ""), warning=warnings
        )

    def without(self, subjects: Collection[str], values: Floats) -> Floats:
        return np.where(np.isin(self.subjects, list(subjects))[:, None], np.nan, values)

    def adjusted(self, values: Floats, control: Floats) -> Floats:
        """One cell's effect with each subject's `control` held fixed, and its interval.

        For pairs, that is the difference to expect where the control does not change.
        """
        if self.predictor is None:
            return adjusted_effect(values, np.ones(len(values)), control[:, None])
        design = design_of(self.predictor, self._covariates)
        return adjusted_effect(values, design[:, -1], np.column_stack([design[:, :-1], control]))

    def _why_untested(self, has: NDArray[np.bool_], part: str) -> str:
        """`has` marks the subjects of the fullest cell."""
        if self.predictor is not None and can_be_tested(has, above_mean(self.predictor)):
            design = design_of(self.predictor, self._covariates)[has]
            alone = np.array(self.subjects)[has][decides_alone(orthonormal(design.T))]
            if len(alone) == 1:
                return (
                    f"not tested: the effect would rest on {alone[0]} alone, since the covariates "
                    "tell everybody else's group or score. Name fewer covariates"
                )
            return "not tested: the covariates leave nothing to test. Name fewer covariates"
        few = f"only {has.sum()}" if has.any() else "none"
        return (
            f"not tested: {few} of the {len(has)} subjects have this measure{part}. The records' "
            "own warnings say why"
        )

    @cached_property
    def _overlap(self) -> str:
        """A warning if the covariates nearly repeat the predictor, which can hide an effect."""
        if self.predictor is None:
            return ""
        share = 1 - unexplained_share(self.predictor, self._covariates)
        if share < MOST_EXPLAINED:
            return ""
        what = "the score" if self.contrast.score else "who is in which group"
        return (
            f"the covariates explain {int(100 * share)} % of {what}, so little is left to test. "
            "Remove the one that nearly repeats it from covariates="
        )

    def _equaliser(self) -> str:
        setting = equal_lengths(self._entries)
        if not setting or any(len(entry.lengths) > 1 for entry in self._entries):
            return "Records that are cut in unlike places cannot be made equal"
        return f"Set {setting}"

    def _is_large_enough(self) -> bool:
        if self.predictor is None:
            return len(self.subjects) >= FEWEST_SUBJECTS
        return can_be_tested(np.ones(len(self.subjects), dtype=bool), above_mean(self.predictor))

    def _unequal(self, amounts: Floats, has_any: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Which subjects have an unequal amount of data at which scale: (subjects, scales).

        In a paired test that is their other condition, and otherwise the median subject.
        """
        usual = amounts[0]
        if self.predictor is not None:
            every = pd.DataFrame(np.vstack(list(amounts[:, has_any])))
            usual = every.quantile(0.5, interpolation="lower").to_numpy()
        return np.any(np.abs(amounts / usual - 1) > EQUAL_WITHIN, axis=0)


def _of_equal_amounts(
    table: Floats, unequal: NDArray[np.bool_], subjects: Sequence[str], warning: str
) -> tuple[Floats, str]:
    """The (subjects, cells) values without the unequal ones, and what was left out."""
    cube = table.reshape(len(table), -1, unequal.shape[1])
    present = np.isfinite(cube).any(axis=1)
    withheld = (unequal & present).sum(axis=0) > MOST_LEFT_OUT * present.sum(axis=0)
    warnings = [warning] if withheld.any() else []
    if odd := list(compress(subjects, (unequal & present & ~withheld).any(axis=1))):
        warnings.append(f"without {listing(odd, 4)} where their amounts of data are unequal")
    equal = np.where((unequal | withheld)[:, None], np.nan, cube)
    return equal.reshape(table.shape), joined(*warnings)
