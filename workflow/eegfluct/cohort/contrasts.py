"""contrasts.csv: one test for each contrast and measure, corrected over that measure's cells."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from eegfluct.cohort.conditions import Contrast, conditions_named
from eegfluct.cohort.pool import Pool
from eegfluct.cohort.settings import CohortSettings
from eegfluct.errors import listing
from eegfluct.measures.arrays import Floats
from eegfluct.measures.groups import group_test
from eegfluct.measures.permutation import FEWEST_SUBJECTS, paired_test
from eegfluct.sources.people import People

# This much more data lowers the chance level of a multiple correlation by 0.01 at most.
EQUAL_WITHIN = 0.025
MOST_LEFT_OUT = 0.1  # More unequal subjects than this are the design, and no accident.
_TOO_FEW = {
    "paired": f"too few subjects with both conditions for a test, which needs {FEWEST_SUBJECTS}",
    "groups": "too few subjects in the groups for a test, which needs about 4 in each",
}


def contrast_rows(
    contrast: Contrast, pool: Pool, people: People, settings: CohortSettings
) -> pd.DataFrame:
    sides = [conditions_named(name, pool.conditions) for name in contrast.conditions]
    values = _per_subject(contrast, [pool.subject_means(side) for side in sides])
    if contrast.groups:
        values = {s: row for s, row in values.items() if people.groups.get(s) in contrast.groups}
    cells = pool.cells([name for side in sides for name in side])
    cells = cells.reindex(columns=["reference", "channel", "seconds", "range", "warning"])
    cells = cells.assign(contrast=contrast.name, design=contrast.design)
    if contrast.groups and not people.groups:
        note = "not tested: the source lacks the table of the subjects' groups"
        return _blank(cells).assign(subjects=0, note=note, warning=note)
    values = {subject: row for subject, row in values.items() if np.isfinite(row).any()}
    if pool.amount and values:
        odd = _unequal(contrast, [pool.amount.subject_means(side) for side in sides], list(values))
        if len(odd) > MOST_LEFT_OUT * len(values):
            note = "withheld: it rises as data get fewer, and the amounts are unequal"
            note += "; make the records equally long with samples="
            return _blank(cells).assign(subjects=len(values), note=note, warning=note)
        values = {subject: row for subject, row in values.items() if subject not in odd}
        cells["warning"] = (
            f"without {listing(odd, 4)}, whose amounts of data are unequal" if odd else ""
        )

    table = np.reshape(list(values.values()), (len(values), len(cells)))
    if contrast.design == "paired":
        test = paired_test(table, settings.permutations, settings.seed)
    else:
        first = set(pool.subject_means(sides[0]))
        if contrast.groups:
            first = {s for s in values if people.groups[s] == contrast.groups[0]}
        covariates = np.array([people.covariates.get(s, []) for s in values], ndmin=2)[
            : len(values)
        ]
        is_first = np.array([subject in first for subject in values], dtype=float)
        test = group_test(table, is_first, covariates, settings.permutations, settings.seed)
    notes = np.where(np.isnan(test.p_corrected), _TOO_FEW[contrast.design], "")
    rows = cells.assign(**test._asdict(), note=notes)
    return rows[test.subjects > 0] if test.subjects.any() else _blank(rows)


def _per_subject(contrast: Contrast, sides: Sequence[Mapping[str, Floats]]) -> dict[str, Floats]:
    """What is tested: each subject's change between the conditions, or else its value."""
    if len(sides) == 1 or contrast.disjoint:
        return {subject: row for side in sides for subject, row in side.items()}
    return {s: row - sides[1][s] for s, row in sides[0].items() if s in sides[1]}


def _unequal(
    contrast: Contrast, sides: Sequence[Mapping[str, Floats]], subjects: Sequence[str]
) -> list[str]:
    """The subjects whose amount of data differs from their yardstick.

    In a paired test that is their other condition. Between groups it is everybody else.
    """
    odd: set[str] = set()
    amounts = [{s: side[s] for s in subjects if s in side} for side in sides]
    every = np.array([row for side in amounts for row in side.values()])
    for subject in subjects:
        own = np.array([side[subject] for side in amounts if subject in side])
        yardstick = (
            own[:1] if contrast.design == "paired" else np.sort(every, axis=0)[[len(every) // 2]]
        )
        if np.nanmax(np.abs(own / yardstick - 1), initial=0) > EQUAL_WITHIN:
            odd.add(subject)
    return sorted(odd)


def _blank(rows: pd.DataFrame) -> pd.DataFrame:
    """Without any result, one row still says why."""
    return rows[:1].assign(reference="", channel="", seconds=np.nan, range="")
