"""One call of Snakemake: plans on demand, keeping their results current, and the messages."""

import csv
import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from eegfluct.config.load import Config, standing_files
from eegfluct.errors import InputError, listing, system_fault
from eegfluct.layout import EARLIER_REPORT, ROOT, SIMULATIONS
from eegfluct.plan.engine import Engine
from eegfluct.plan.freshness import StudyFolder, discard, stale_jobs, with_dependents
from eegfluct.plan.plan import Plan, result_patterns
from eegfluct.store.receipts import FAILED, STARTED, Job


class Session:
    """`workflow` and `config` are the objects of those names in the Snakefile."""

    def __init__(self, workflow: Any, config: Mapping[str, object]) -> None:
        self._plans: dict[str, Plan] = {}
        self._asked: set[str] = set()
        self._jobs: Sequence[Job] = []
        self._stale: list[Job] = []
        self._refusal: InputError | None = None
        self._reports_may_mislead = False
        with self.guarded():
            self._engine = engine = Engine(workflow, self)
        self.config = Config([ROOT / "config.yaml"])
        try:
            if engine.is_configured_module:
                self.config.add_module(config, engine.config_arguments)
            else:
                files = [*standing_files()[1:], *engine.config_files]
                self.config.add(files, engine.config_arguments)
        except InputError as error:
            self._refusal = error  # raised once the targets are known

    def plan(self, name: str) -> Plan:
        """Planned only when asked for, since `subjects=S001` cannot suit every study."""
        return self._plans.get(name) or self._make_plans([name])[0]

    def reports(self, names: Iterable[str]) -> list[str]:
        return [f"{plan.folder}/report.html" for plan in self._make_plans(names)]

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Stop with a plain message. Snakemake would wrap any exception in a traceback."""
        try:
            yield
        except Exception as error:
            if self._reports_may_mislead:
                self._withdraw()
            message = str(error) if isinstance(error, InputError) else system_fault(error, Path())
            if message is None:
                raise
            _say([f"Error: {message}"])
            os._exit(1)

    def before_planning(self) -> None:
        self._reports_may_mislead = self._engine.mode == "run"
        if self._refusal:
            raise self._refusal

    def whole_studies(self) -> list[str]:
        return [str(self._folder(name).report) for name in self._plans]

    def review(self, jobs: Sequence[Job]) -> list[Path]:
        """The outputs that must be made again."""
        own = [self._engine.locate(self.config.results), self._engine.locate(SIMULATIONS)]
        self._jobs = [job for job in jobs if any(map(job.log.is_relative_to, own))]
        changing = {path for plan in self._plans.values() for path in plan.supply.files_to_fetch()}
        self._stale, edited = stale_jobs(self._jobs, changing)
        outputs = [path for job in self._stale for path in job.outputs]
        with self.guarded():
            if self._engine.mode == "report" and (old := list(filter(Path.exists, outputs))):
                raise InputError(
                    f"{listing(old, 3)}: not from these settings and records. Run the study first, "
                    "and give --report the same --config."
                )
        if self._engine.mode in ("run", "dry run"):
            self._announce(edited)
        return outputs

    def begin(self, to_run: Sequence[Job]) -> None:
        logs = {job.log for job in [*self._stale, *to_run]}
        self._stale = with_dependents((job for job in self._jobs if job.log in logs), self._jobs)
        outputs = {path for job in self._stale for path in job.outputs}
        folders = {name: self._folder(name) for name in self._plans}
        self._reports_may_mislead = False
        for folder in folders.values():
            folder.lock()
            if folder.report in outputs:
                folder.set_report_aside()
        discard(self._stale)
        for job in self._stale:
            job.log.unlink(missing_ok=True)
        planned = {path for job in self._jobs for path in job.outputs}
        for name, folder in folders.items():
            if folder.report in planned:  # It is not with --allowed-rules.
                folder.remove_strays(self._jobs, result_patterns())
            folder.note_settings(_compared(self._plans[name]))

    def announce_results(self) -> None:
        for name in self._plans:
            folder = self._folder(name)
            if (table := folder.path / "tables" / "warnings.csv").exists():
                with table.open(encoding="utf-8", newline="") as file:
                    rows = list(csv.DictReader(file))
                _say(f"{name}: {row['kind']}: {row['where']}: {row['warning']}" for row in rows)
            if folder.report.exists():
                _say([f"Report: {folder.report.absolute()}"])

    def announce_errors(self) -> None:
        """Repeat the failed jobs' messages last, where they are seen; on a cluster, at all."""
        messages = []
        for job in filter(lambda job: job.log.exists(), self._stale):
            text = job.log.read_text(encoding="utf-8")
            if text.startswith(STARTED):
                text = (
                    f"{FAILED}: The job for {job.outputs[0]} was killed, perhaps for its memory. "
                    "Run again to resume, with fewer --cores."
                )
            messages += [f"\n{text}"] if text.startswith(FAILED) else []
        _say(dict.fromkeys(messages))

    def _announce(self, edited: Sequence[Path]) -> None:
        for name, plan in self._plans.items():
            _say(f"Study {name}: {note}" for note in plan.notes)
            folder = self._folder(name)
            if changes := list(folder.changes(_compared(plan))):
                _say(
                    [
                        f"Study {name}: this run replaces the earlier results in {folder.path} "
                        f"({'; '.join(changes)}). To keep both, add --config results=FOLDER."
                    ]
                )
        if edited:
            _say([f"Changed since they were written, so made again: {listing(edited)}"])

    def _folder(self, name: str) -> StudyFolder:
        return StudyFolder(self._engine.locate(self.config.results / name))

    def _make_plans(self, names: Iterable[str]) -> list[Plan]:
        names, problems = list(names), []
        self._asked.update(names)
        for name in names:
            try:
                self._plans[name] = self._plans.get(name) or Plan(
                    name, self.config, self._engine.locate(SIMULATIONS)
                )
            except InputError as error:
                problems.append(f"Study {name}: {error}")
        with self.guarded():
            if problems:
                raise InputError("\n".join(problems))
        return [self._plans[name] for name in names]

    def _withdraw(self) -> None:
        """A run that cannot begin changes no result, but no report may pass for its own."""
        self._reports_may_mislead = False
        names = self._asked.union(targets := self._engine.targets)
        names.update(self.config.default_studies if "all" in targets else [])
        for folder in map(self._folder, sorted(names.intersection(self.config.studies))):
            with suppress(InputError, OSError):  # A live run looks after its own report.
                if folder.report.exists():
                    folder.lock()
                    folder.set_report_aside()
                    _say([f"The earlier report is now {folder.path / EARLIER_REPORT}."])


def _compared(plan: Plan) -> dict[str, object]:
    """The settings that a run is compared with the last one by."""
    subjects = list(dict.fromkeys(source.subject for source in plan.sources))
    return {**plan.effective_settings(), "subjects": subjects, "mirror": plan.supply.mirror}


def _say(lines: Iterable[str]) -> None:
    for line in lines:
        print(line, file=sys.stderr, flush=True)
