"""Which figures a study draws: each entry of `figures`, once for each thing it is about."""

from dataclasses import dataclass, replace

from eegfluct.config.kinds import KINDS
from eegfluct.config.settings import FigureEntry, Settings
from eegfluct.papers.paper import Paper
from eegfluct.plotting.builder import Drawing
from eegfluct.plotting.kinds import FigureKind, FigureVariant, StudyParts
from eegfluct.store.names import file_name


@dataclass(frozen=True)
class PlannedFigure:
    name: str  # the file's stem
    label: str  # its number in the paper, if it has one
    drawing: Drawing

    @property
    def kind(self) -> FigureKind:
        return KINDS[self.drawing.kind]


def common_drawing(settings: Settings, paper: Paper | None) -> Drawing:
    """What all of a study's figures share."""
    return Drawing(
        paper_names=paper.printed_names if paper else {},
        seconds=settings.matrix_seconds,
        marked=paper.cohort.marked if paper and paper.cohort else [],
    )


def plan_figures(entry: FigureEntry, study: StudyParts, common: Drawing) -> list[PlannedFigure]:
    kind, figures = KINDS[entry.kind], []
    for variant in (variants := kind.each(study)):
        prefix = label = ""
        if entry.paper:
            siblings = [other for other in variants if other.series == variant.series]
            prefix, label = _numbering(entry.paper, siblings.index(variant), len(siblings))
        drawing = replace(
            common,
            kind=entry.kind,
            title=kind.title + (f": {variant.about}" if variant.about else ""),
            about=variant.about,
            rank=variant.rank,
            records=[source.record for source in variant.sources] if variant.sources else None,
            channels=entry.channels,
        )
        words = [prefix, entry.kind, *_name_parts(variant), variant.suffix]
        figures.append(PlannedFigure("_".join(filter(None, words)), label, drawing))
    return figures


def _numbering(paper: str, index: int, count: int) -> tuple[str, str]:
    """File prefix and label. Only a set as large as the paper's takes its numbers one by one."""
    first, last = int(paper.split("-")[0]), int(paper.split("-")[-1])
    if count == last - first + 1 or first == last:
        number = first + index * (first != last)
        return f"fig{number}", f"Fig. {number}"
    return f"fig{paper}", f"After Figs {paper}"


def _name_parts(variant: FigureVariant) -> list[str]:
    """Readable where words are plain; `file_name` keeps anything else unique."""
    about = variant.about
    words = about.replace("left/right", "left-right").replace("top/down", "top-down").split(" ")
    if not variant.one_word and len(about) < 60 and all(file_name(word) == word for word in words):
        return words
    return [file_name(about)] if about else []
