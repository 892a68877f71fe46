"""Values of many records in one pool for each measure. The subject is the unit."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import stdtrit

from eegfluct.cohort.repeats import RepeatedValues, Repeats
from eegfluct.kernels.arrays import Floats, Ints
from eegfluct.remarks import reasons
from eegfluct.store.arrays import Entry
from eegfluct.store.measures import Key

WHOLE = ("", "")  # the key of a value that holds for all of a record's channels


class Pool:
    """Running sums by condition and subject, over cells of `rows` × `keys`."""

    def __init__(
        self, rows: pd.DataFrame, keys: Iterable[Key], repeats: Repeats | None = None
    ) -> None:
        self.rows = rows
        self.keys = list(dict.fromkeys(keys))
        self._places = {key: index for index, key in enumerate(self.keys)}
        self._sums: dict[str, dict[str, tuple[Floats, NDArray[np.int32]]]] = {}
        self._warnings: dict[str, dict[str, NDArray[np.bool_]]] = {}  # by condition and text
        self._repeated = RepeatedValues(repeats or Repeats(), (len(self._places), len(rows)))
        self.chance: Pool | None = None  # of the same cells
        self.amount: Pool | None = None  # of data in each row, where the measure depends on it

    @property
    def conditions(self) -> list[str]:
        return list(self._sums)

    def add(
        self, entry: Entry, keys: Sequence[Key], values: Floats, condition: str | None = None
    ) -> None:
        """Add one record's (rows, keys) values; NaN is a value it does not have."""
        shape = (len(self._places), len(self.rows))
        total, count = self._sums.setdefault(
            entry.condition if condition is None else condition, {}
        ).setdefault(entry.subject, (np.zeros(shape), np.zeros(shape, dtype=np.int32)))
        is_whole = list(keys) == self.keys  # as for most records, and much quicker
        places = slice(None) if is_whole else [self._places[key] for key in keys]
        present = np.isfinite(values.T)
        total[places] += np.where(present, values.T, 0)
        count[places] += present
        self._repeated.add(entry, places, values.T)

    def warn(self, entry: Entry, row: int, text: str) -> None:
        """Warn of a row.

        What holds for one record's value holds for every mean that it goes into.
        """
        texts = self._warnings.setdefault(entry.condition, {})
        for reason in reasons([text]):
            texts.setdefault(reason, np.zeros(len(self.rows), dtype=bool))[row] = True

    def cells(self, conditions: Sequence[str]) -> pd.DataFrame:
        found = [item for name in conditions for item in self._warnings.get(name, {}).items()]
        rows = range(len(self.rows))
        warnings = [
            "; ".join(dict.fromkeys(text for text, where in found if where[i])) for i in rows
        ]
        return self._crossed.assign(warning=warnings * len(self.keys))

    @cached_property
    def _crossed(self) -> pd.DataFrame:
        keys = pd.DataFrame(self.keys, columns=["reference", "channel"])
        return keys.merge(self.rows, how="cross")

    def subject_means(
        self, conditions: Sequence[str], subjects: Sequence[str], needs_all: bool = False
    ) -> Floats:
        """(subjects, cells) means: first over each subject's records, then over the conditions."""
        means = np.full((len(conditions), len(subjects), len(self.keys) * len(self.rows)), np.nan)
        for by_subject, condition in zip(means, conditions, strict=True):
            sums = self._sums.get(condition, {})
            for row, subject in enumerate(subjects):
                if subject in sums:
                    by_subject[row] = _ratio(*sums[subject]).ravel()
        return means.mean(axis=0) if needs_all else mean_and_count(means)[0]

    def counts(self, condition: str) -> dict[str, Ints]:
        """For each subject, how many values went into each cell."""
        return {s: count.ravel().astype(int) for s, (_, count) in self._sums[condition].items()}

    def averaged(self, groups: Mapping[Key, Sequence[Key]], rows: list[int]) -> "Pool":
        """A pool of each subject's means over groups of keys, in these rows.

        A key that a subject lacks in one condition is left out of its others too. Otherwise, the
        differences between channels would pass for a change.
        """
        pool = Pool(self.rows.iloc[rows].reset_index(drop=True), groups)
        subjects = list(dict.fromkeys(s for sums in self._sums.values() for s in sums))
        shape = (len(subjects), len(self.keys), len(self.rows))
        values = np.array(
            [self.subject_means([c], subjects).reshape(shape)[..., rows] for c in self._sums]
        )
        totals, counts = [], []
        for keys in groups.values():
            own = values[:, :, [self._places[key] for key in keys]]
            has = np.isfinite(own)
            has &= (has | ~has.any(axis=2, keepdims=True)).all(axis=0)
            totals.append(own.sum(axis=2, where=has))
            counts.append(has.sum(axis=2, dtype=np.int32))
        for condition, total, count in zip(
            self._sums, np.stack(totals, axis=2), np.stack(counts, axis=2), strict=True
        ):
            pool._sums[condition] = dict(zip(subjects, zip(total, count, strict=True), strict=True))
        for condition, texts in self._warnings.items():
            pool._warnings[condition] = {text: where[rows] for text, where in texts.items()}
        if self.amount and self.amount.conditions:
            pool.amount = self.amount.averaged({WHOLE: [WHOLE]}, rows)
        return pool

    def summary(self, condition: str, among: Collection[str] | None = None) -> pd.DataFrame:
        """Mean over subjects with its 95 % t interval, and the counts behind it."""
        own = {s: pair for s, pair in self._sums[condition].items() if among is None or s in among}
        if not own:
            return pd.DataFrame()
        values = np.array([_ratio(total, count).ravel() for total, count in own.values()])
        mean, subjects = mean_and_count(values)
        variance = _ratio(np.nansum((values - mean) ** 2, axis=0), subjects * (subjects - 1))
        half_width = stdtrit(np.maximum(subjects - 1, 1), 0.975) * np.sqrt(variance)
        table = self.cells([condition]).assign(
            condition=condition,
            mean=mean,
            low=mean - half_width,
            high=mean + half_width,
            subjects=subjects,
            records=np.sum([count.ravel() for _, count in own.values()], axis=0),
        )
        if self.chance:
            table["chance"] = mean_and_count(self.chance.subject_means([condition], list(own)))[0]
        return table[subjects > 0]

    def reliability(self) -> Iterator[pd.DataFrame]:
        """For each condition with repeats, the cells that have an ICC."""
        for condition, columns in self._repeated.columns():
            yield (
                self.cells([condition]).assign(condition=condition, **columns).dropna(subset="icc")
            )


def mean_and_count(values: Floats) -> tuple[Floats, Ints]:
    count = np.isfinite(values).sum(axis=0)
    return _ratio(np.nansum(values, axis=0), count), count


def _ratio(total: Floats, count: NDArray[np.integer]) -> Floats:
    return np.divide(total, count, out=np.full(total.shape, np.nan), where=count > 0)
