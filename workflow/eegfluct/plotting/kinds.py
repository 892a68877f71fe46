"""Kinds of figure, and the things that one figure can be about."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from eegfluct.formats.file import Source
from eegfluct.plotting.builder import Drawing, FigureBuilder
from eegfluct.values import Model, grouped_by


class StudyParts(NamedTuple):
    """The parts of a study that a figure can be about, for one entry of `figures`."""

    sources: Sequence[Source]
    channels: Sequence[str]
    references: Sequence[str]
    contrasts: Sequence[str]
    has_groups: bool
    has_repeats: bool
    analyses: Mapping[str, Model]  # with their settings, by name
    common: Drawing
    statistic: str = ""

    def figure(self, about: str = "", sources: Sequence[Source] = (), **more: Any) -> Drawing:
        """One figure of a kind, such as that of one record. Without `sources` it shows all."""
        records = [source.record for source in sources] or None
        if records and about.startswith(records[0]):
            more = {"words": " and ".join(map(in_words, sources))} | more
        return replace(self.common, about=about, records=records, **more)


Each = Callable[[StudyParts], list[Drawing]]
Drawer = Callable[[FigureBuilder], None]


@dataclass(frozen=True)
class FigureKind:
    draw: Drawer
    title: str
    each: Each
    tables: Sequence[str]  # It is drawn if the study can make them all.
    category: str
    always: bool  # drawn even if a study does not list it

    @property
    def caption(self) -> str:
        return " ".join(str(self.draw.__doc__).split())


class FigureKinds(dict[str, FigureKind]):
    """The kinds that one module draws, by name."""

    def __init__(self, category: str) -> None:
        self.category = category

    def kind(
        self, title: str, each: Each, *tables: str, always: bool = False
    ) -> Callable[[Drawer], Drawer]:
        """Declare a drawing function. Its name is the kind's, and its docstring the caption."""

        def declare(draw: Drawer) -> Drawer:
            self[draw.__name__] = FigureKind(draw, title, each, tables, self.category, always)
            return draw

        return declare


def in_words(source: Source) -> str:
    """Such as "S010, run 4 (left/right imagined)" for PhysioNet's S010R04."""
    run = re.fullmatch(rf"{re.escape(source.subject)}R(\d\d)", source.record)
    name = f"{source.subject}, run {int(run[1])}" if run else source.record
    return f"{name} ({source.condition})" if source.condition else name


def once(study: StudyParts) -> list[Drawing]:
    return [study.figure()]


def each_record(study: StudyParts) -> list[Drawing]:
    return [study.figure(s.record, [s], series=s.subject, one_word=True) for s in study.sources]


def each_subject(study: StudyParts) -> list[Drawing]:
    return grouped(study, lambda source: source.subject)


def each_condition(study: StudyParts) -> list[Drawing]:
    return grouped(study, lambda source: source.condition)


def each_contrast(study: StudyParts) -> list[Drawing]:
    return list(map(study.figure, study.contrasts))


def grouped(study: StudyParts, key: Callable[[Source], str]) -> list[Drawing]:
    return [study.figure(*group) for group in grouped_by(study.sources, key).items()]
