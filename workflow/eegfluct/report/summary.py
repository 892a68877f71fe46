"""What a study's folder says of it, read without pandas so that the planner can."""

import csv
import json
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from eegfluct.papers.verdicts import tally

Row = dict[str, str]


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
        return self._rows("records")

    @cached_property
    def claims(self) -> list[Row]:
        return self._rows("claims") if self.report.exists() else []

    @cached_property
    def warnings(self) -> list[Row]:
        return self._rows("warnings")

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

    def _rows(self, table: str) -> list[Row]:
        path = self.folder / "tables" / f"{table}.csv"
        with (
            suppress(OSError, csv.Error),
            path.open(encoding="utf-8", errors="replace", newline="") as file,
        ):
            return list(csv.DictReader(file))
        return []
