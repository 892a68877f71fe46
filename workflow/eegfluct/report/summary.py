"""What a study's folder says of it. The terminal and the index use this, so without pandas."""

import csv
import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from eegfluct.papers.paper import tally

Row = Mapping[str, Any]

MOST_WARNINGS = 8  # lines of one kind; the report has them all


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

    @cached_property
    def settings(self) -> Row:
        with suppress(OSError, ValueError):  # Version 1 kept no settings.
            return dict(json.loads((self.folder / "logs/settings.json").read_bytes()))
        return {}

    @cached_property
    def records(self) -> list[Row]:
        return self._rows("records")

    @cached_property
    def claims(self) -> list[Row]:
        rows = self._rows("claims") if self.report.exists() else []
        return [{"statement": row["claim"], "share_of_scales": "", **row} for row in rows]

    @cached_property
    def findings(self) -> list[Row]:
        return self._rows("findings")

    @cached_property
    def warnings(self) -> list[Row]:
        return self._rows("warnings")

    @property
    def verdicts(self) -> dict[str, int]:
        return tally(row["verdict"] for row in self.claims)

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


def beside(warnings: Sequence[Row], finding: int | None) -> list[Row]:
    """The warnings of the finding with this number, or with None those of no finding."""
    return [row for row in warnings if float(row.get("finding") or 0) == (finding or 0)]


def needs_place(warning: Row) -> bool:
    """A finding names its contrast, but not the records that a note beside it is about."""
    return bool(warning["kind"] == "Notes")


def true_at(share_of_scales: float | str) -> str:
    return f"true at {100 * float(share_of_scales):.0f} % of scales"


def finding_lines(findings: Sequence[Row], warnings: Sequence[Row]) -> Iterator[str]:
    for number, finding in enumerate(findings, 1):
        yield finding["text"]
        for row in beside(warnings, number):
            where = f"{row['where']}: " if needs_place(row) else ""
            yield f"  Warning: {where}{row['warning']}."


def other_warning_lines(warnings: Sequence[Row]) -> Iterator[str]:
    others = beside(warnings, None)
    for kind in dict.fromkeys(row["kind"] for row in others):
        rows = [row for row in others if row["kind"] == kind]
        start = "Left out" if kind == "Records left out" else "Warning"
        yield from (f"{start}: {row['where']}: {row['warning']}" for row in rows[:MOST_WARNINGS])
        if len(rows) > MOST_WARNINGS:
            yield f"{start}: {len(rows) - MOST_WARNINGS} more of that kind are in warnings.csv"
