"""Which figures a study draws: each entry of `figures`, once for each thing it is about."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from eegfluct.analyses.registry import ANALYSES, MEASURES
from eegfluct.cohort.effect_figures import FIGURES as EFFECTS
from eegfluct.cohort.figures import FIGURES as COHORT
from eegfluct.cohort.reliability_figures import FIGURES as RELIABILITY
from eegfluct.cohort.robustness_figures import FIGURES as ROBUSTNESS
from eegfluct.errors import InputError, did_you_mean
from eegfluct.layout import file_name
from eegfluct.papers.figures import FIGURES as PAPERS
from eegfluct.papers.paper import Paper
from eegfluct.plotting.builder import Drawing
from eegfluct.plotting.kinds import StudyParts
from eegfluct.report.figures import FIGURES as RECORDS
from eegfluct.study.channels import named_channels
from eegfluct.study.numbering import numbered
from eegfluct.study.settings import FigureEntry, Settings

_OWNERS = {kind: name for name, analysis in ANALYSES.items() for kind in analysis.figures}
KINDS = {kind: ANALYSES[name].figures[kind] for kind, name in _OWNERS.items()}
KINDS |= {**EFFECTS, **ROBUSTNESS, **COHORT, **RELIABILITY, **RECORDS, **PAPERS}
_OF_A_MEASURE = ("effect", "robustness")


def choose_figures(
    settings: Settings,
    paper: Paper | None,
    parts: StudyParts,
    tables: Collection[str],
    only_listed: bool,
) -> tuple[dict[str, Drawing], list[str]]:
    """The figures that these tables allow by name, and the kinds of which only some are drawn."""
    figures: dict[str, Drawing] = {}
    limited = []
    for entry in _entries(settings, only_listed):
        has_analysis = entry.kind not in _OWNERS or _OWNERS[entry.kind] in parts.analyses
        if not (has_analysis and set(KINDS[entry.kind].tables) <= set(tables)):
            continue
        planned = plan_figures(entry, settings, paper, parts)
        if entry.limit and len(planned) > entry.limit:
            limited.append(f"{entry.kind} ({entry.limit} of {len(planned)})")
        for name, drawing in planned[: entry.limit]:
            while name.casefold() in map(str.casefold, figures):
                name += "_2"
            figures[name] = drawing
    return figures, limited


def common_drawing(settings: Settings, paper: Paper | None) -> Drawing:
    """What all of a study's figures share."""
    return Drawing(
        paper_names=paper.printed_names if paper else {},
        seconds=settings.matrix_seconds,
        marked=paper.cohort.marked if paper and paper.cohort else [],
        measures=MEASURES,
        numbers_channels=bool(paper and paper.citation and not paper.cohort),
        readings=[used.name for used in paper.cohort.electrodes] if paper and paper.cohort else [],
    )


def plan_figures(
    entry: FigureEntry, settings: Settings, paper: Paper | None, parts: StudyParts
) -> list[tuple[str, Drawing]]:
    """Each figure of one entry, with the stem of its files."""
    kind = KINDS[entry.kind]
    channels = named_channels(entry.channels, settings) if entry.channels else None
    drawings = kind.each(
        parts._replace(channels=channels or parts.channels, statistic=entry.statistic)
    )
    if entry.paper:
        drawings = [numbered(own, drawings, entry.paper, parts.sources, paper) for own in drawings]
    figures = []
    for drawing in drawings:
        words = [drawing.prefix, entry.kind, *_name_parts(drawing), drawing.suffix, entry.measure]
        about = drawing.words or drawing.about
        drawing = replace(
            drawing,
            kind=entry.kind,
            title=f"{kind.title}: {about}" if about else kind.title,
            channels=channels,
            measure=entry.measure or "",
        )
        figures.append(("_".join(filter(None, words)), drawing))
    return figures


def _entries(settings: Settings, only_listed: bool) -> Iterator[FigureEntry]:
    for entry in settings.figures:
        if entry.kind not in KINDS:
            raise InputError(
                f"figures: unknown kind '{entry.kind}'.{did_you_mean(entry.kind, KINDS)} "
                f"The kinds are {', '.join(KINDS)}."
            )
        if entry.measure and (entry.kind not in _OF_A_MEASURE or entry.measure not in MEASURES):
            raise InputError(
                f"figures: {entry.kind} has no measure '{entry.measure}'. The kinds "
                f"{' and '.join(_OF_A_MEASURE)} take one of {', '.join(MEASURES)}."
            )
        yield entry
    if settings.figures and not only_listed:
        listed = {entry.kind for entry in settings.figures}
        yield from (FigureEntry(kind=k) for k in KINDS if KINDS[k].always and k not in listed)


def _name_parts(drawing: Drawing) -> list[str]:
    """The words of a figure's file name. Any but plain ones become one word with a hash."""
    about = drawing.about
    words = about.replace("left/right", "left-right").replace("top/down", "top-down").split(" ")
    if not drawing.one_word and len(about) < 60 and all(file_name(word) == word for word in words):
        return words
    return [file_name(about)] if about else []
