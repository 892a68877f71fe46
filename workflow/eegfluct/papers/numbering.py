"""Which of a study's figures are the paper's own, and so get its numbers."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from eegfluct.formats.file import Source
from eegfluct.papers.paper import Paper
from eegfluct.sources.catalogue import DATA_SETS, choose_runs, choose_subjects
from eegfluct.values import typed


class Number(NamedTuple):
    prefix: str = ""  # of the file's name
    label: str = ""
    first: int = 0


def figure_number(
    numbers: str,
    records: Sequence[str] | None,
    place: tuple[int, int],
    sources: Sequence[Source],
    paper: Paper | None,
) -> Number:
    """`numbers` are such as "2-9", and `place` is the figure's index among so many.

    A figure of other people gets none. One of only some of the paper's records is drawn "after" it.
    """
    first, last = int(numbers.split("-")[0]), int(numbers.split("-")[-1])
    index, count = place
    is_same = True
    if paper and "subjects" in paper.settings:
        shown = {s.subject for s in sources if records is None or s.record in records}
        own = _records(paper)
        theirs = paper.shown_alone if paper.shown_alone and records else list(own)
        if not shown <= set(theirs):
            return Number()
        if theirs is paper.shown_alone:
            index, count = theirs.index(min(shown)), len(theirs)
            theirs = list(shown)
        wanted = {record for subject in theirs for record in own[subject]}
        is_same = wanted == {s.record for s in sources if s.subject in theirs}
    if count != last - first + 1 and first != last:
        return Number(f"fig{numbers}", f"After Figs {numbers}", first)
    number = min(first + index, last)
    return Number(f"fig{number}", f"{'' if is_same else 'After '}Fig. {number}", number)


def _records(paper: Paper) -> dict[str, list[str]]:
    """The names of the paper's records, by subject."""
    data_set = DATA_SETS[str(paper.settings["dataset"])]
    subjects, runs = (typed(list[str], paper.settings[key]) for key in ("subjects", "runs"))
    return {
        subject: [Path(data_set.file(subject, run)).stem for run in choose_runs(runs, data_set)]
        for subject in choose_subjects(subjects, data_set)
    }
