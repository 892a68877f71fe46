"""Which figures a study draws: each entry of `figures`, once for each thing it is about."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from eegfluct.errors import InputError, did_you_mean
from eegfluct.records.source import Source
from eegfluct.study.setup.names import file_name
from eegfluct.study.setup.settings import FigureEntry

KINDS_FILE = Path(__file__).parents[2] / "figures" / "kinds.toml"


@dataclass(frozen=True)
class PlannedFigure:
    name: str  # the file's stem
    kind: str
    label: str  # its number in the paper, if it has one
    title: str
    options: dict[str, Any]


@cache
def figure_kinds() -> dict[str, dict[str, Any]]:
    return tomllib.loads(KINDS_FILE.read_text(encoding="utf-8"))


def kind_of(entry: FigureEntry) -> dict[str, Any]:
    if entry.kind not in (kinds := figure_kinds()):
        raise InputError(
            f"figures: unknown kind '{entry.kind}'.{did_you_mean(entry.kind, kinds)} "
            f"The kinds are {', '.join(kinds)}."
        )
    return kinds[entry.kind]


def plan_figures(
    entry: FigureEntry,
    sources: Sequence[Source],
    channels: Sequence[str],
    references: Sequence[str],
    contrasts: Sequence[tuple[str, str]],
    pairs: Sequence[Sequence[str]],
) -> list[PlannedFigure]:
    each = kind_of(entry)["each"]
    topics: list[tuple[str, Sequence[Source], dict[str, Any]]]
    if each == "channel":
        topics = [(name, sources, {"channel": name}) for name in entry.channels or channels]
    elif each == "contrast":
        topics = [(f"{a} minus {b}", sources, {"contrast": f"{a} minus {b}"}) for a, b in contrasts]
    elif each == "record and reference":
        topics = [
            (f"{source.record} {reference}".strip(), [source], {"index": index})
            for source in sources
            for index, reference in enumerate(references or [""])
        ]
    elif each == "subject, condition and pair":
        topics = [
            (about, group, {"index": index, "pair": "_".join(map(file_name, pair))})
            for about, group in _groups("subject and condition", sources).items()
            for index, pair in enumerate(pairs or [[]])
        ]
    else:
        topics = [(about, group, {}) for about, group in _groups(each, sources).items()]

    figures = []
    for topic in topics:
        about, group, options = topic
        prefix = label = ""
        if entry.paper:
            siblings = topics
            if each.startswith(("record", "two records")):  # Each subject repeats the paper's set.
                siblings = [other for other in topics if other[1][0].subject == group[0].subject]
            prefix, label = _numbering(entry.paper, siblings.index(topic), len(siblings))
        if entry.kind == "dmc_global":
            about = entry.statistic
        words = [prefix, entry.kind, *_name_parts(about, each), options.get("pair")]
        shown = {"channels": entry.channels, "statistic": entry.statistic}
        if group is not sources:
            shown["records"] = [source.record for source in group]
        title = kind_of(entry)["title"] + (f": {about}" if about else "")
        name = "_".join(filter(None, words))
        figures.append(PlannedFigure(name, entry.kind, label, title, shown | options))
    return figures


def _groups(each: str, sources: Sequence[Source]) -> dict[str, Sequence[Source]]:
    if each == "study":
        return {"": sources}
    groups: dict[str, list[Source]] = {}
    for source in sources:
        key = {
            "record": source.record,
            "condition": source.condition,
            "subject and condition": f"{source.subject} {source.condition}".strip(),
        }.get(each, source.subject)
        groups.setdefault(key, []).append(source)
    if each == "record, the first of each subject":
        return {group[0].record: group[:1] for group in groups.values()}
    if each == "two records":
        pairs = (group[i : i + 2] for group in groups.values() for i in range(0, len(group), 2))
        return {" ".join(source.record for source in pair): pair for pair in pairs}
    return dict(groups)


def _numbering(paper: str, index: int, count: int) -> tuple[str, str]:
    """File prefix and label. Only a set as large as the paper's takes its numbers one by one."""
    first, last = int(paper.split("-")[0]), int(paper.split("-")[-1])
    if count == last - first + 1 or first == last:
        number = first + index * (first != last)
        return f"fig{number}", f"Fig. {number}"
    return f"fig{paper}", f"After Figs {paper}"


def _name_parts(about: str, each: str) -> list[str]:
    """Readable where words are plain; `file_name` keeps anything else unique."""
    words = about.replace("left/right", "left-right").replace("top/down", "top-down").split(" ")
    if each != "record" and len(about) < 60 and all(file_name(word) == word for word in words):
        return words
    return [file_name(about)] if about else []
