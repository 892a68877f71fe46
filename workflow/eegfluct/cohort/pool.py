"""Values of many records, averaged within each subject first. The subject is the unit."""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import stdtrit

from eegfluct.measures.arrays import Floats, Ints
from eegfluct.store.arrays import Entry


class Pool:
    """Running sums by condition and subject, over cells of `rows` × `keys`."""

    def __init__(self, rows: pd.DataFrame, keys: Iterable[tuple[str, str]]) -> None:
        self._rows = rows
        self._keys: dict[Hashable, int] = {key: i for i, key in enumerate(dict.fromkeys(keys))}
        self._sums: dict[str, dict[str, tuple[Floats, NDArray[np.int32]]]] = {}

    @property
    def conditions(self) -> list[str]:
        return list(self._sums)

    def add(self, entry: Entry, keys: Sequence[tuple[str, str]], values: Floats) -> None:
        """Add one record's (rows, keys) values; NaN is a value it does not have."""
        shape = (len(self._keys), len(self._rows))
        total, count = self._sums.setdefault(entry.condition, {}).setdefault(
            entry.subject, (np.zeros(shape), np.zeros(shape, dtype=np.int32))
        )
        places = [self._keys[key] for key in keys]
        total[places] += np.nan_to_num(values.T)
        count[places] += np.isfinite(values.T)

    def cells(self) -> pd.DataFrame:
        keys = pd.DataFrame(list(self._keys), columns=["reference", "channel"])
        return keys.merge(self._rows, how="cross")

    def subject_means(self, conditions: Sequence[str]) -> dict[str, Floats]:
        """Per subject and cell, the mean over these conditions of the mean over their records."""
        parts: dict[str, list[Floats]] = {}
        for condition in conditions:
            for subject, (total, count) in self._sums[condition].items():
                parts.setdefault(subject, []).append(_ratio(total.ravel(), count.ravel()))
        return {subject: _mean(np.array(means))[0] for subject, means in parts.items()}

    def summary(self, condition: str) -> pd.DataFrame:
        """Mean over subjects with its 95 % t interval, and the counts behind it."""
        values = np.array(list(self.subject_means([condition]).values()))
        mean, subjects = _mean(values)
        variance = _ratio(np.nansum((values - mean) ** 2, axis=0), subjects * (subjects - 1))
        half_width = stdtrit(np.maximum(subjects - 1, 1), 0.975) * np.sqrt(variance)
        table = self.cells().assign(
            condition=condition,
            mean=mean,
            low=mean - half_width,
            high=mean + half_width,
            subjects=subjects,
            records=np.sum([count.ravel() for _, count in self._sums[condition].values()], axis=0),
        )
        return table[subjects > 0]


def _mean(values: Floats) -> tuple[Floats, Ints]:
    count = np.isfinite(values).sum(axis=0)
    return _ratio(np.nansum(values, axis=0), count), count


def _ratio(total: Floats, count: NDArray[np.integer]) -> Floats:
    return np.divide(total, count, out=np.full(total.shape, np.nan), where=count > 0)
