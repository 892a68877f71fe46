"""Which of a study's figures are the paper's own, and so get its numbers."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from eegfluct.formats.file import Source
from eegfluct.papers.paper import Paper
from eegfluct.plotting.builder import Drawing
from eegfluct.sources.catalogue import DATA_SETS, choose_runs, choose_subjects
from eegfluct.values import typed


def numbered(
    drawing: Drawing,
    drawings: Sequence[Drawing],
    numbers: str,
    sources: Sequence[Source],
    paper: Paper | None,
) -> Drawing:
    """One of the `drawings` of a kind, with its number among the paper's, such as "2-9".

    A figure of other people gets none. One of only some of the paper's records is drawn "after" it.
    """
    first, last = int(numbers.split("-")[0]), int(numbers.split("-")[-1])
    siblings = [other for other in drawings if other.series == drawing.series]
    index, count = siblings.index(drawing), len(siblings)
    records = drawing.records
    is_same = True
    if paper and "subjects" in paper.settings:
        shown = {s.subject for s in sources if records is None or s.record in records}
        own = _records(paper)
        theirs = paper.shown_alone if paper.shown_alone and records else list(own)
        if not shown <= set(theirs):
            return drawing
        if theirs is paper.shown_alone:
            index, count = theirs.index(min(shown)), len(theirs)
            theirs = list(shown)
        wanted = {record for subject in theirs for record in own[subject]}
        is_same = wanted == {s.record for s in sources if s.subject in theirs}
    if count != last - first + 1 and first != last:
        return replace(drawing, prefix=f"fig{numbers}", label=f"After Figs {numbers}", number=first)
    number = min(first + index, last)
    label = f"Fig. {number}" if is_same else f"After Fig. {number}"
    return replace(drawing, prefix=f"fig{number}", label=label, number=number)


def _records(paper: Paper) -> dict[str, list[str]]:
    """The names of the paper's records, by subject."""
    data_set = DATA_SETS[str(paper.settings["dataset"])]
    subjects, runs = (typed(list[str], paper.settings[key]) for key in ("subjects", "runs"))
    return {
        subject: [Path(data_set.file(subject, run)).stem for run in choose_runs(runs, data_set)]
        for subject in choose_subjects(subjects, data_set)
    }
