"""One call of Snakemake: plans on demand, keeping their results current, and the messages."""

import os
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
from eegfluct.plan.targets import check_targets
from eegfluct.plan.terminal import Progress, failures, opening, results, say
from eegfluct.report.index import write_index
from eegfluct.report.outcome import Outcome
from eegfluct.store.receipts import Job


class Session:
    """`workflow` and `config` are the objects of those names in the Snakefile."""

    def __init__(self, workflow: Any, config: Mapping[str, object]) -> None:
        self._plans: dict[str, Plan] = {}
        self._asked: set[str] = set()
        self._jobs: Sequence[Job] = []
        self._stale: list[Job] = []
        self._to_run: Sequence[Job] | None = None  # until the run begins
        self._progress: Progress | None = None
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
            say([f"Error: {message}"])
            os._exit(1)

    def before_planning(self) -> None:
        self._reports_may_mislead = self._engine.mode == "run"
        if self._refusal:
            raise self._refusal
        if self._engine.is_main:
            check_targets(self._engine.unknown_targets, self.config)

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
            plan = self._plans[name]
            entries = plan.settings.plain()["figures"]
            folder.note_settings(_compared(plan) | {"figure_entries": entries})
        self._to_run, plans = to_run, list(self._plans.values())
        self._update_index()  # or a killed run would leave its old verdicts listed
        if plans and self._engine.speaks_for_snakemake:
            downloads = {f: size for p in plans for f, size in p.supply.missing_megabytes().items()}
            say([opening(plans, to_run, downloads)])
            self._progress = Progress(to_run, downloads) if to_run else None

    def finish(self, succeeded: bool) -> bool:
        """Say how the run ended. False if it failed for a reason that no job of ours gives."""
        if self._progress:
            self._progress.end()
        if self._to_run is None:
            return succeeded
        index = self._update_index()
        if succeeded:
            say(results([Outcome(self._folder(name).path) for name in self._plans]))
            say([f"All studies: {index.absolute()}"] if index else [])
            return True
        say(filter(None, messages := failures(self._stale)))
        return bool(messages)

    def _update_index(self) -> Path | None:
        return write_index(self._engine.locate(self.config.results))

    def _announce(self, edited: Sequence[Path]) -> None:
        for name, plan in self._plans.items():
            say(f"Study {name}: {note}" for note in plan.notes)
            folder = self._folder(name)
            if changes := list(folder.changes(_compared(plan))):
                say(
                    [
                        f"Study {name}: this run replaces the earlier results in {folder.path} "
                        f"({'; '.join(changes)}). To keep both, add --config results=FOLDER."
                    ]
                )
        if edited:
            say([f"Changed since they were written, so made again: {listing(edited)}"])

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
                    self._update_index()
                    say([f"The earlier report is now {folder.path / EARLIER_REPORT}."])


def _compared(plan: Plan) -> dict[str, object]:
    """The settings that a run is compared with the last one by."""
    subjects = list(dict.fromkeys(source.subject for source in plan.sources))
    return {**plan.effective_settings(), "subjects": subjects, "mirror": plan.supply.mirror}
