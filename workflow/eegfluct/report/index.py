"""What each study's folder says of it, and index.html. The planner uses both, so without pandas."""

import csv
import json
import os
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from eegfluct.papers.paper import tally
from eegfluct.report.templates import render

Row = dict[str, str]

_OURS = b'<meta name="generator" content="eegfluct">'


class StudySummary:
    def __init__(self, folder: Path) -> None:
        self.name = folder.name
        self.folder = folder
        self.report = folder / "report.html"

    @property
    def is_study(self) -> bool:
        return any(
            (self.folder / f).is_file() for f in ("logs/settings.json", "tables/records.csv")
        )

    @property
    def title(self) -> str:
        with suppress(OSError, ValueError, KeyError):  # Version 1 kept no settings.
            return str(json.loads((self.folder / "logs/settings.json").read_bytes())["title"] or "")
        return ""

    @cached_property
    def records(self) -> list[Row]:
        return self.rows("records")

    @cached_property
    def claims(self) -> list[Row]:
        return self.rows("claims") if self.report.exists() else []

    @cached_property
    def warnings(self) -> list[Row]:
        return self.rows("warnings")

    @property
    def verdicts(self) -> dict[str, int]:
        return tally(row["verdict"] for row in self.claims)

    @property
    def cohort(self) -> str:
        """How much of a cohort the verdicts rest on."""
        return next((row.get("cohort", "") for row in self.claims), "")

    @property
    def simulated(self) -> bool:
        return any(row.get("data") == "simulated" for row in self.records)

    def rows(self, table: str) -> list[Row]:
        path = self.folder / "tables" / f"{table}.csv"
        with (
            suppress(OSError, csv.Error),
            path.open(encoding="utf-8", errors="replace", newline="") as file,
        ):
            return list(csv.DictReader(file))
        return []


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
