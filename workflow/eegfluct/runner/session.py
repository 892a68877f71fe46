"""One call of Snakemake: plans on demand, keeping their results current, and the messages."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from eegfluct.errors import InputError, listing, system_fault
from eegfluct.layout import EARLIER_REPORT, ROOT, SIMULATIONS
from eegfluct.report.index import write_index
from eegfluct.report.summary import StudySummary
from eegfluct.runner.engine import Engine, Refusal
from eegfluct.runner.jobs import rule_values
from eegfluct.runner.receipts import (
    FAILED,
    Job,
    Stamps,
    discard,
    is_marker,
    stale_jobs,
    stamps,
    with_dependents,
)
from eegfluct.runner.study_folder import StudyFolder
from eegfluct.runner.terminal import (
    Progress,
    check_targets,
    failures,
    harmless,
    opening,
    results,
    say,
)
from eegfluct.sources.catalogue import SIMULATED
from eegfluct.sources.find import watched_files
from eegfluct.study.config import Config, standing_files
from eegfluct.study.methods import compared_settings, noted_settings
from eegfluct.study.plan import Plan
from eegfluct.study.steps import Step
from eegfluct.study.trial import try_on_headers

_OWN_RULE = (
    "eegfluct's results are made again whenever their records, settings or code have changed, so "
    "that no old number passes for a new one."
)


class Session:
    """`workflow` and `config` are the objects of those names in the Snakefile."""

    def __init__(self, workflow: Any, config: Mapping[str, object]) -> None:
        self._plans: dict[str, Plan] = {}
        self._values: dict[tuple[str, ...], dict[str, Any]] = {}
        self._asked: set[str] = set()
        self._sheets: Stamps = {}  # of the sample sheets, when they were read
        self._jobs: Sequence[Job] = []
        self._stale: list[Job] = []
        self._progress: Progress | None = None
        self._refusal: InputError | None = None
        self._has_begun = False
        self._reports_may_mislead = False  # They would, if the run were refused now.
        self._engine = engine = Engine(workflow)
        engine.join(self)
        self.config = Config([ROOT / "config.yaml"])
        try:
            if engine.is_configured_module:
                self.config.add_module(config, engine.config_arguments, engine.config_values)
            else:
                files = [*standing_files()[1:], *engine.config_files]
                self.config.add(files, engine.config_arguments)
                self.config.add_values(engine.config_values, "--config")
        except InputError as error:
            self._refusal = error  # raised once the targets are known

    def plan(self, name: str) -> Plan:
        """Planned only when asked for, since `subjects=S001` cannot suit every study."""
        return self._plans.get(name) or self._make_plans([name])[0]

    def reports(self, names: Iterable[str]) -> list[str]:
        return [f"{plan.folder}/report.html" for plan in self._make_plans(names)]

    def job(self, step: Step, wildcards: Any) -> dict[str, Any]:
        """A job's inputs, params and resources. Snakemake asks for them one by one."""
        key = (step.name, *wildcards)
        if key not in self._values:
            own = dict(wildcards.items())
            self._values[key] = rule_values(self.plan(own.pop("study")), step, own)
        return self._values[key]

    def makers(self, step: Step, wildcards: Any) -> tuple[list[str], list[str]]:
        """Of the files that a job watches, what our rules must make first, and what a user's do."""
        plan = self.plan(wildcards.study)
        watched = self.job(step, wildcards)["watched"]
        if watched and plan.records.is_downloaded:
            return [f"{plan.folder}/logs/downloads.done"], []
        if plan.data_set is SIMULATED:  # as the rule names them, without a module's prefix
            return [str(SIMULATIONS.joinpath(*Path(file).parts[-2:])) for file in watched], []
        return [], self._made_by_others(plan, watched)

    def _made_by_others(self, plan: Plan, files: Sequence[str]) -> list[str]:
        return [] if plan.records.is_downloaded else self._engine.made_by_others(files)

    @contextmanager
    def guard(self) -> Iterator[None]:
        """Stop with a plain message. Snakemake wraps what an input function raises."""
        try:
            yield
        except Exception as raised:
            if self._reports_may_mislead:
                self._withdraw()
            error = self._refusal or raised
            message = str(error) if isinstance(error, InputError) else system_fault(error, Path())
            if message is None:
                raise
            raise Refusal(harmless(message)) from None

    def before_planning(self) -> None:
        self._reports_may_mislead = self._engine.mode == "run"
        if self._refusal:
            raise self._refusal
        if self._engine.is_main:
            unknown = (t for t in self._engine.targets if not self._engine.has_rule_for(t))
            check_targets(unknown, self.config)
        say(f"{flag} is not followed. {_OWN_RULE}" for flag in self._engine.unfollowed_flags)

    def whole_studies(self) -> list[str]:
        """Further targets, whose jobs `review` should see."""
        if self._refusal:  # Snakemake passes over it if the target is already there.
            raise self._refusal
        return [str(self._folder(name).report) for name in self._plans]

    def review(self, jobs: Sequence[Job]) -> list[Path]:
        """The outputs that must be made again."""
        own = [self._engine.locate(self.config.results), self._engine.locate(SIMULATIONS)]
        self._jobs = [job for job in jobs if any(map(job.log.is_relative_to, own))]
        changing = {path for plan in self._plans.values() for path in plan.records.files_to_fetch()}
        self._stale, edited = stale_jobs(self._jobs, changing)
        outputs = [path for job in self._stale for path in job.outputs]
        old = list(filter(Path.exists, outputs))
        if self._engine.mode == "report" and old:
            raise InputError(
                f"{listing(old, 3)}: not from these settings and records. Run the study first, "
                "and give --report the same --config."
            )
        if self._engine.mode in ("run", "dry run"):
            for plan in self._plans.values():
                self._announce(plan, old)
        if edited:
            say([f"Changed since they were written, so made again: {listing(edited)}"])
        return outputs

    def _announce(self, plan: Plan, replaced: Sequence[Path]) -> None:
        """Say what was understood and what will be replaced, unless the settings cannot work."""
        # A data set's design is fixed, so it is news only to somebody who asks for a preview.
        design = [plan.design] if not plan.data_set or self._engine.mode == "dry run" else []
        say(f"Study {plan.name}: {note}" for note in [*design, *plan.notes])
        folder = self._folder(plan.name)
        if folder.path / "tables/records.csv" in replaced:
            self._try_on_headers(plan)
        if changes := "; ".join(folder.changes(compared_settings(plan))):
            text = f"this run replaces the earlier results in {folder.path} ({changes})"
            say([f"Study {plan.name}: {text}. To keep both, add --config results=FOLDER."])

    def begin(self, to_run: Sequence[Job]) -> None:
        """Make room for these jobs, under Snakemake's lock."""
        logs = {job.log for job in [*self._stale, *to_run]}
        self._stale = with_dependents((job for job in self._jobs if job.log in logs), self._jobs)
        outputs = {path for job in self._stale for path in job.outputs}
        planned = {path for job in self._jobs for path in job.outputs}
        folders = list(map(self._folder, self._plans))
        plans = list(self._plans.values())
        self._reports_may_mislead = False
        for folder in folders:
            folder.lock(self._engine.until_end)
        for folder in folders:
            if folder.report in outputs:
                folder.set_report_aside()
        self._update_index()  # or a killed run would leave its old verdicts listed
        for folder in folders:
            folder.require_ours(self._stale)
            folder.keep_edited(self._stale)
        remade = {path for job in to_run for path in job.outputs}
        lost = [path for path in sorted(outputs - remade) if path.exists() and not is_marker(path)]
        discard(self._stale)
        for folder, plan in zip(folders, plans, strict=True):
            if folder.report in planned:  # It is not with --allowed-rules.
                folder.remove_strays(self._jobs)
            folder.note_settings(noted_settings(plan))
            if folder.kept:
                say([f"The edited files are kept as {listing(folder.kept)}."])
        if lost:
            say([f"Deleted, since this run replaces what they were made from: {listing(lost, 3)}."])
            say(["Run the whole study to get them and its report back."])
        self._has_begun = True
        if plans and self._engine.speaks_for_snakemake:
            downloads = {
                f: size for p in plans for f, size in p.records.missing_megabytes().items()
            }
            say([opening(plans, to_run, downloads)])
            self._progress = Progress(to_run, downloads) if to_run else None

    @contextmanager
    def clearing(self, jobs: Sequence[Job]) -> Iterator[None]:
        """Spare what a user wrote or edited, while these jobs' outputs are deleted."""
        with ExitStack() as locks:
            for folder in map(self._folder, self._plans):
                if folder.path.is_dir():
                    folder.lock(locks)
                folder.require_ours(jobs)
                folder.keep_edited(jobs)
                if folder.kept:
                    say([f"The edited files are kept as {listing(folder.kept)}."])
            yield
            for folder in map(self._folder, self._plans):
                folder.forget_if_empty()
            self._update_index()

    @contextmanager
    def running(self) -> Iterator[None]:
        """Say how the run ended. A failure that no job of ours explains is left to Snakemake."""
        self._has_begun = False
        try:
            yield
        except Exception:
            if self._has_begun and (messages := failures(self._stale)):
                raise InputError("\n".join(messages).removeprefix(f"{FAILED}: ")) from None
            raise
        finally:
            if self._progress:
                self._progress.end()
            index = self._update_index() if self._has_begun else None
        if self._has_begun:
            self._require_unchanged()
            names = (name for name in self.config.studies if name in self._plans)
            say(results([StudySummary(self._folder(name).path) for name in names]))
            if index:
                say([f"All studies: {index.absolute()}"])

    def _try_on_headers(self, plan: Plan) -> None:
        coming = set(self._made_by_others(plan, watched_files(plan.sources)))
        if plan.records.is_downloaded or plan.data_set is SIMULATED:
            coming |= {path for job in self._jobs for path in job.changed_since()}
        try_on_headers(plan, coming)

    def _require_unchanged(self) -> None:
        changed = {path for job in self._jobs for path in job.changed_since()}
        changed |= {path for path, now in stamps(self._sheets).items() if now != self._sheets[path]}
        if changed:
            self._withdraw()
            raise InputError(f"{listing(sorted(changed), 4)}: changed during the run. Run again.")

    def _update_index(self) -> Path | None:
        return write_index(self._engine.locate(self.config.results))

    def _folder(self, name: str) -> StudyFolder:
        return StudyFolder(self._engine.locate(self.config.results / name))

    def _make_plans(self, names: Iterable[str]) -> list[Plan]:
        names = list(names)
        problems = []
        self._asked.update(names)
        for name in names:
            if name in self._plans:
                continue
            try:
                self._plans[name] = plan = Plan(name, self.config, self._engine.locate(SIMULATIONS))
                self._sheets |= stamps([] if plan.data_set else plan.records.subject_table_files())
            except InputError as error:
                problems.append(f"Study {name}: {error}")
        if problems:
            self._refusal = InputError("\n".join(problems))
            raise self._refusal
        return [self._plans[name] for name in names]

    def _withdraw(self) -> None:
        """Set the reports aside.

        A refused run changes no table, but an old report must not pass for its result.
        """
        self._reports_may_mislead = False
        names = self._asked.union(self._engine.targets)
        if "all" in self._engine.targets:
            names.update(self.config.default_studies)
        for folder in map(self._folder, sorted(names.intersection(self.config.studies))):
            with suppress(InputError, OSError):  # A live run looks after its own report.
                if folder.report.exists() and not self._has_begun:
                    folder.lock(self._engine.until_end)
                if folder.set_report_aside() or folder.kept:
                    self._update_index()
                    place = next(iter(folder.kept), folder.path / EARLIER_REPORT)
                    say([f"The earlier report is now {place}."])
