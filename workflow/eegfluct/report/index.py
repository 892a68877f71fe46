"""index.html: every study in a results folder, as it stands."""

import os
from pathlib import Path

from eegfluct.report.summary import StudySummary
from eegfluct.report.templates import render

_OURS = b'<meta name="generator" content="eegfluct">'


def write_index(results: Path) -> Path | None:
    """Write the page and give its path.

    There is none without a study, or if somebody's own page has that name.
    """
    path = results / "index.html"
    earlier = path.read_bytes() if path.exists() else _OURS
    folders = filter(os.path.isdir, sorted(results.glob("*")))
    studies = [StudySummary(folder) for folder in folders if os.access(folder, os.R_OK | os.X_OK)]
    studies = [study for study in studies if study.is_study]
    if _OURS not in earlier or not studies:
        return None
    if (page := render("index.html.j2", {"studies": studies}).encode(errors="replace")) != earlier:
        draft = results / f".index-{os.getpid()}"
        try:
            draft.write_bytes(page)
            draft.replace(path)
        except OSError:  # None is better than one that is out of date.
            draft.unlink(missing_ok=True)
            path.unlink(missing_ok=True)
            return None
    return path
