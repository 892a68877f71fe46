"""index.html: the replication of the papers on one page, and a list of all other studies."""

import os
from itertools import zip_longest
from pathlib import Path

from eegfluct.layout import PREVIEW
from eegfluct.papers.paper import Paper, replicated_papers, tally
from eegfluct.report.summary import Row, StudySummary
from eegfluct.report.templates import embedded, render

_OURS = b'<meta name="generator" content="eegfluct">'


def write_index(results: Path) -> Path | None:
    """Write the page and give its path.

    There is none without a study, or if somebody's own page has that name.
    """
    path = results / "index.html"
    earlier = path.read_bytes() if path.exists() else _OURS
    folders = filter(os.path.isdir, sorted(results.glob("*")))
    found = [StudySummary(folder) for folder in folders if os.access(folder, os.R_OK | os.X_OK)]
    studies = {study.name: study for study in found if study.is_study}
    if _OURS not in earlier:
        return None
    if not studies:
        path.unlink(missing_ok=True)
        return None
    if (page := _page(studies).encode(errors="replace")) != earlier:
        draft = results / f".index-{os.getpid()}"
        try:
            draft.write_bytes(page)
            draft.replace(path)
        except OSError:  # None is better than one that is out of date.
            draft.unlink(missing_ok=True)
            path.unlink(missing_ok=True)
            return None
    return path


def _page(studies: dict[str, StudySummary]) -> str:
    papers = []
    shown: set[str] = set()
    for paper in replicated_papers():
        assert paper.replication
        names = {*paper.replication.studies, *paper.replication.cohorts}
        papers += [] if names.isdisjoint(studies) else [paper]
        shown |= names
    values = {
        "papers": papers,
        "studies": studies,
        "simulated": [name for name, study in studies.items() if study.simulated],
        "others": [study for name, study in studies.items() if name not in shown],
    }
    return render(
        "index.html.j2", values, figure_rows=_figure_rows, claims_of=_claims_of, tally=tally
    )


def _figure_rows(
    studies: dict[str, StudySummary], names: list[str], only_numbered: bool
) -> list[list[Row]]:
    """These studies' figures, with the same figure of each in one row."""
    each = (_paper_figures(studies[name], only_numbered) for name in names)
    return [list(filter(None, row)) for row in zip_longest(*each)]


def _paper_figures(study: StudySummary, only_numbered: bool) -> list[Row]:
    """Those with a number in the paper, in its order. Without any, the first of each kind."""
    listed = study.settings.get("figure_list", []) if study.report.exists() else []
    chosen = sorted((row for row in listed if row["label"]), key=lambda row: row["number"])
    if not (chosen or only_numbered):
        firsts = {row["kind"]: row for row in reversed(listed) if row["is_listed"]}
        chosen = list(reversed(firsts.values()))
    previews = ((row, study.folder / PREVIEW.format(row["name"])) for row in chosen)
    return [
        row | {"study": study.name, "image": embedded(path)}
        for row, path in previews
        if path.is_file()
    ]


def _claims_of(cohort: StudySummary, paper: Paper) -> list[Row]:
    """A cohort judges the claims of several papers, with remarks added in brackets."""
    own = {claim.claim for claim in paper.claims}
    return [row for row in cohort.claims if row["claim"].partition(" [")[0] in own]
