"""What the Snakefile asks of the library: plans on demand, and the closing messages."""

import csv
import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from eegfluct.errors import InputError
from eegfluct.study.setup.config import Config, standing_files
from eegfluct.study.setup.engine import adjust
from eegfluct.study.setup.plan import Plan


class Session:
    """One call of Snakemake. `workflow` is the object of that name in the Snakefile."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self._plans: dict[str, Plan] = {}
        self._started = False
        self._began = time.time() - 1
        given = workflow.config_settings
        with _stop_on_bad_input():
            self.config = Config([*standing_files(), *given.configfiles], given.config_args or [])

    def plan(self, name: str) -> Plan:
        """Planned only when asked for, since `subjects=S001` cannot suit every study."""
        return self._plans.get(name) or self._make_plans([name])[0]

    def reports(self, names: Iterable[str]) -> list[str]:
        return [f"results/{plan.name}/report.html" for plan in self._make_plans(names)]

    def announce(self) -> None:
        for name in self._plans:
            _say(f"Study {name}: {note}" for note in self._plans[name].notes)

    def announce_results(self) -> None:
        for name in self._plans:
            folder = Path("results", name)
            if (table := folder / "tables" / "records.csv").exists():
                with table.open(encoding="utf-8", newline="") as file:
                    rows = [row for row in csv.DictReader(file) if row["status"] != "used"]
                _say(f"{name}: {row['record']} {row['status']}: {row['note']}" for row in rows)
            if (report := folder / "report.html").exists():
                _say([f"Report: {report.absolute()}"])

    def announce_errors(self) -> None:
        """Repeat the failed jobs' messages last, where they are seen; on a cluster, at all."""
        logs = sorted(Path("results").glob("**/*.log"))
        texts = (
            log.read_text(encoding="utf-8") for log in logs if log.stat().st_mtime >= self._began
        )
        _say(dict.fromkeys(f"\n{text}" for text in texts if text.startswith("Error")))

    def _make_plans(self, names: Iterable[str]) -> list[Plan]:
        if not self._started:
            self._started = True
            adjust(self._workflow)
        names, problems = list(names), []
        for name in names:
            try:
                self._plans[name] = self._plans.get(name) or Plan(name, self.config)
            except InputError as error:
                problems.append(f"Study {name}: {error}")
        with _stop_on_bad_input():
            if problems:
                raise InputError("\n".join(problems))
        return [self._plans[name] for name in names]


@contextmanager
def _stop_on_bad_input() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        # Snakemake would wrap any exception in a traceback.
        _say([f"Error: {error}"])
        os._exit(1)


def _say(lines: Iterable[str]) -> None:
    for line in lines:
        print(line, file=sys.stderr, flush=True)
