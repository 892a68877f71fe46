"""A measure, and the two shapes in which an analysis hands a record's values to the cohort."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple

from numpy.typing import NDArray

from eegfluct.kernels.arrays import Floats
from eegfluct.store.arrays import Entry

Key = tuple[str, str]  # a reference, or "" for a measure without one, and a channel
ALPHA_POWER = ("log_relative_power", "8-13 Hz")  # the control of every DFA exponent


@dataclass(frozen=True)
class Measure:
    """A value that is pooled and contrasted. Only its name and label must be given."""

    name: str
    label: str
    unit: str = ""  # what follows the label, with {} for the signals' unit
    preposition: str = ""  # before the name of its reference channel, if it has one: "from F3"
    bounds: tuple[float, float] | None = None
    is_fitted: bool = False  # over a range of scales, so that it moves with that range's end
    joins_all_channels: bool = False  # so it depends on their set, and on the amount of data
    chance: str = ""  # the name of the values that hold its chance level
    log_of_a_sum: bool = False  # so it grows with the sampling rate
    follows_filters: bool = False  # so it is in doubt beyond the scales that they leave alone
    drawn: bool = True  # in the figures that give each measure a row or a large panel
    mapped: bool = True  # among the cohort's scalp maps
    mapped_instead: str = ""  # a measure whose map, if there is one, says the same
    control: tuple[str, str] | None = None  # the measure and range to adjust its effects for


class Curves(NamedTuple):
    """One record's values against scale, by name, each shaped (scales, keys)."""

    entry: Entry
    keys: list[Key]
    values: Mapping[str, NDArray[Any]]


class ChannelValues(NamedTuple):
    """One record's value of a measure for each channel, in a named band or range if it has any."""

    entry: Entry
    measure: str
    range: str
    values: Floats
    seconds: tuple[float, float] = (0, inf)  # the shortest and longest scale that they rest on
    any_rate: bool = True  # Does the range mean the same times at another sampling rate?
    warning: str = ""
    amount: float | None = None  # of data, if the value moves with it; contrasts need it equal
    chance: Floats | None = None  # each channel's level without the thing that is measured


def single_keys(entry: Entry) -> list[Key]:
    return [("", name) for name in entry.channels]


def pair_keys(entry: Entry, references: Sequence[str]) -> tuple[list[Key], list[int], list[int]]:
    """Each reference with each other channel, and the rows of both."""
    names = entry.channels
    pairs = [(reference, name) for reference in references for name in names if name != reference]
    rows = {name: row for row, name in enumerate(names)}
    return pairs, [rows[a] for a, _ in pairs], [rows[b] for _, b in pairs]
