"""Kinds of figure, and the things that one figure can be about."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from eegfluct.plotting.sheet import Sheet
from eegfluct.records.source import Source
from eegfluct.values import Model


class Scope(NamedTuple):
    """What a study offers to one entry of `figures`."""

    sources: Sequence[Source]
    channels: Sequence[str]
    references: Sequence[str]
    contrasts: Sequence[str]
    has_groups: bool
    has_repeats: bool
    statistic: str
    settings: Model  # of the kind's analysis


class Topic(NamedTuple):
    about: str = ""
    sources: Sequence[Source] | None = None  # None for all
    rank: int = 0  # among the references or pairs
    suffix: str = ""  # of the file's name
    series: str = ""  # Each series repeats the paper's set of figures.
    one_word: bool = False  # in the file's name, whatever spaces it has


Each = Callable[[Scope], list[Topic]]
Drawer = Callable[[Sheet], None]


@dataclass(frozen=True)
class Kind:
    draw: Drawer
    title: str
    each: Each
    tables: Sequence[str]  # It is drawn if the study can make them all.
    category: str

    @property
    def caption(self) -> str:
        return " ".join(str(self.draw.__doc__).split())


class Kinds(dict[str, Kind]):
    def __init__(self, category: str) -> None:
        self._category = category

    def kind(self, title: str, each: Each, *tables: str) -> Callable[[Drawer], Drawer]:
        """Declare a drawing function. Its name is the kind's, and its docstring the caption."""

        def declare(draw: Drawer) -> Drawer:
            self[draw.__name__] = Kind(draw, title, each, tables, self._category)
            return draw

        return declare


def once(_: Scope) -> list[Topic]:
    return [Topic()]


def each_record(scope: Scope) -> list[Topic]:
    return [Topic(s.record, [s], series=s.subject, one_word=True) for s in scope.sources]


def each_subject(scope: Scope) -> list[Topic]:
    return grouped(scope, lambda source: source.subject)


def each_condition(scope: Scope) -> list[Topic]:
    return grouped(scope, lambda source: source.condition)


def grouped(scope: Scope, key: Callable[[Source], str]) -> list[Topic]:
    groups: dict[str, list[Source]] = {}
    for source in scope.sources:
        groups.setdefault(key(source), []).append(source)
    return [Topic(about, group) for about, group in groups.items()]
