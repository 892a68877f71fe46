"""Where an artefact decides a value: the value without it, and the setting that gives that."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eegfluct.errors import plural
from eegfluct.kernels.arrays import Floats
from eegfluct.records.artefacts.transients import MOVED
from eegfluct.remarks import RecordWarning, with_remedy
from eegfluct.store.arrays import Entry

COLUMNS = ["artefact", "without_artefact"]
# Every row that is moved says so. A record is warned of if this share of its channels is moved, or
# any by this much: in a cap of 64, one or two are moved a little in every third record.
# docs/validation.md says how both were set.
WIDESPREAD = 1 / 4
FAR = 0.4


class Moved(NamedTuple):
    """A measure's values with and without one artefact, shaped (ranges or scales, channels)."""

    artefact: str
    setting: str
    values: Floats
    without: Floats

    @property
    def sizes(self) -> Floats:
        return np.nan_to_num(np.abs(self.without - self.values))

    @property
    def is_decisive(self) -> bool:
        largest = self.sizes.max(axis=0, initial=0)
        return bool(
            largest.size and (np.mean(largest > MOVED) >= WIDESPREAD or largest.max() > FAR)
        )

    def reason(self, label: str) -> str:
        return with_remedy(self._cause(label), f"Set {self.setting}")

    def over_all_scales(self) -> "Moved":
        """The means of the curves. At one long scale, any change of the boxes moves a value."""
        both = np.isfinite(self.values + self.without)
        means = np.where(both, [self.values, self.without], 0).sum(axis=1, keepdims=True)
        values, without = means / np.maximum(both.sum(axis=0), 1)
        return self._replace(values=values, without=without)

    def warning(self, label: str, names: Sequence[str], noun: str = "channel") -> RecordWarning:
        row, column = divmod(int(self.sizes.argmax()), len(names))
        count = int((self.sizes > MOVED).any(axis=0).sum())
        return RecordWarning(
            self._cause(label),
            f"{self._cause(label)}: at {names[column]} it is {self.values[row, column]:.2f}, and "
            f"{self.without[row, column]:.2f} without ({count} of {plural(len(names), noun)} "
            f"moved). Set {self.setting}",
        )

    def _cause(self, label: str) -> str:
        verb = "move" if self.artefact.endswith("s") else "moves"
        return f"{self.artefact} {verb} {label} by over {MOVED:g}"


def moves(entry: Entry, values_of: Callable[[Entry], Floats]) -> Iterator[Moved]:
    """One for each artefact that the record was also measured without."""
    for artefact, setting in entry.doubts:
        yield Moved(artefact, setting, values_of(entry), values_of(entry.without(artefact)))


def on_scales(entry: Entry, other: Entry, values: Floats) -> Floats:
    """The `other` entry's values at this one's scales. A mask leaves NaN at the longest."""
    scales, known = entry.array("n"), other.array("n")
    aligned = np.full((len(scales), values.shape[1]), np.nan)
    aligned[np.isin(scales, known)] = values[np.isin(known, scales)]
    return aligned


def artefact_columns(
    found: Iterable[Moved], label: str, shape: tuple[int, ...]
) -> dict[str, NDArray[np.generic]]:
    """For each value, the artefact that moves it most if that is by much."""
    reasons = np.full(shape, "", dtype=object)
    without = np.full(shape, np.nan)
    largest = np.full(shape, MOVED)
    for moved in found:
        is_larger = moved.sizes > largest
        reasons[is_larger] = moved.reason(label)
        without[is_larger] = moved.without[is_larger]
        largest = np.maximum(largest, moved.sizes)
    return dict(zip(COLUMNS, (reasons, without), strict=True))
