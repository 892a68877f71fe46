"""Everything that touches Snakemake's internals. None of it has a public switch in a Snakefile."""

import logging
import os
import shlex
import shutil
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from functools import cache, reduce
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal, Protocol

from eegfluct.errors import InputError
from eegfluct.locks import claim
from eegfluct.plan.code_digest import imports
from eegfluct.plan.worker import run_script
from eegfluct.store.receipts import Job, is_marker

Mode = Literal["run", "dry run", "report", "other"]
TESTED_WITH = "9.27"
# Setting a misspelt attribute fails in silence, so each is looked up before it is relied on.
WHEN_READ = """_build_dag execute create_report is_main_process dryrun touch executor_plugin
    default_target config_settings.configfiles config_settings.config_args modifier.skip_configfile
    modifier.is_main_snakefile modifier.path_modifier.replace_prefix
    output_settings.quiet output_settings.verbose logger_manager.logger""".split()
WHEN_PLANNED = """dag_settings.force_incomplete dag_settings.allowed_rules dag_settings.targets
    dag.check_incomplete dag.postprocess dag.update dag.file2jobs dag.cleanup dag.forcefiles
    dag.needrun_jobs dag._dependencies dag.depending group_settings""".split()


class Overseer(Protocol):
    """The steps of one call, in order."""

    def guarded(self) -> AbstractContextManager[None]: ...
    def before_planning(self) -> None: ...
    def whole_studies(self) -> list[str]: ...
    def review(self, jobs: Sequence[Job]) -> Iterable[Path]: ...
    def begin(self, to_run: Sequence[Job]) -> None: ...
    def finish(self, succeeded: bool) -> bool: ...


class Engine:
    """Make it while the Snakefile is read. `workflow` is the object of that name there."""

    def __init__(self, workflow: Any, overseer: Overseer) -> None:
        _require(workflow, WHEN_READ)
        self._workflow, self._overseer = workflow, overseer
        self.config_files: list[Path] = list(workflow.config_settings.configfiles)
        self.config_arguments: list[str] = list(workflow.config_settings.config_args or [])
        module = workflow.modifier
        self.is_main: bool = module.is_main_snakefile()
        self.is_configured_module: bool = not self.is_main and module.skip_configfile
        self._with_prefix = module.path_modifier.replace_prefix
        self._reporting = False
        self._hush: _Hush | None = None
        logging.raiseExceptions = False  # or a full disk gives a traceback for each line of the log
        self._build_dag, workflow._build_dag = workflow._build_dag, self._build
        workflow.execute = self._guard(self._watched(workflow.execute), reporting=False)
        workflow.create_report = self._guard(workflow.create_report, reporting=True)

    @property
    def mode(self) -> Mode:
        workflow = self._workflow
        if self._reporting:
            return "report"
        if not workflow.is_main_process or workflow.executor_plugin is None or workflow.touch:
            return "other"
        return "dry run" if workflow.dryrun else "run"

    @property
    def targets(self) -> list[str]:
        return list(self._workflow.dag_settings.targets or [self._workflow.default_target])

    @property
    def unknown_targets(self) -> list[str]:
        """Those that no rule has as its name or output, a user's own rules included."""
        rules = self._workflow.rules
        return [t for t in self.targets if not any(t == r.name or r.is_producer(t) for r in rules)]

    @property
    def speaks_for_snakemake(self) -> bool:
        """Are Snakemake's own messages held back, and no --quiet given?"""
        quiet = {str(part) for part in self._workflow.output_settings.quiet or []}
        return self._hush is not None and quiet.isdisjoint({"all", "progress"})

    def locate(self, path: Path) -> Path:
        """Where a rule's file really lies, given a module's `prefix:`."""
        return Path(self._with_prefix(f"{path}/"))

    def _watched(self, execute: Callable[..., Any]) -> Callable[..., Any]:
        def watched(executor_plugin: Any, *arguments: Any, **options: Any) -> Any:
            workflow, kind = self._workflow, executor_plugin.common_settings
            is_plain_run = workflow.is_main_process and not (kind.dryrun_exec or kind.touch_exec)
            if is_plain_run and self.is_main and not workflow.output_settings.verbose:
                self._hush = _Hush(workflow.logger_manager.logger)
            try:
                result = execute(executor_plugin, *arguments, **options)
            except BaseException:
                if not self._overseer.finish(succeeded=False) and self._hush:
                    self._hush.release()
                raise
            self._overseer.finish(succeeded=result is not False)
            if self._hush and result is False:
                self._hush.release()
            return result

        return watched

    def _guard(self, method: Callable[..., Any], reporting: bool) -> Callable[..., Any]:
        def guarded(*arguments: Any, **options: Any) -> Any:
            self._reporting = reporting
            with self._overseer.guarded():
                return method(*arguments, **options)

        return guarded

    def _build(self) -> None:
        workflow, dag = self._workflow, self._workflow.dag
        with self._overseer.guarded():
            _require(workflow, WHEN_PLANNED)
            self._overseer.before_planning()
            _make_python_callable()
            _run_scripts_in_workers()
            if self.mode == "run":
                self._require_sacct()
        if workflow.is_main_process and not workflow.touch:
            self._change_defaults()
            self._review_before(dag.check_incomplete)
        if self.mode == "run":
            self._begin_after(dag.postprocess)
        self._build_dag()

    def _review_before(self, check_incomplete: Callable[[], Any]) -> None:
        """This step comes when the jobs are known, and before it is settled which must run."""
        dag = self._workflow.dag

        async def review() -> None:
            # Whatever the target, the whole of each study is judged, and then cut back.
            if not self._workflow.dag_settings.allowed_rules:
                for report in self._overseer.whole_studies():
                    await dag.update(await dag.file2jobs(report), file=report)
            dag.forcefiles.update(map(str, self._overseer.review(_described(dag.jobs))))
            _spare_current_jobs(dag)
            dag.cleanup()
            await check_incomplete()

        dag.check_incomplete = review

    def _begin_after(self, postprocess: Callable[..., Any]) -> None:
        """The first step under Snakemake's lock. Unlike `onstart`, it is never skipped."""
        dag = self._workflow.dag

        async def begin(**options: Any) -> None:
            dag.postprocess = postprocess
            await postprocess(**options)  # refuses to replace a write-protected result
            self._overseer.begin(_described(dag.needrun_jobs()))

        dag.postprocess = begin

    def _change_defaults(self) -> None:
        workflow = self._workflow
        workflow.dag_settings.force_incomplete = True  # --rerun-incomplete
        if claim(Path(".snakemake/eegfluct-alive")):
            for lock in Path(".snakemake/locks").glob("*"):  # left by a run that was killed
                lock.unlink()
        if workflow.dryrun and not workflow.group_settings.group_components:
            for rule in workflow.rules:  # or it would list a cluster's batches for a local run
                rule.group = None if _is_ours(rule.params) else rule.group
        if workflow.scheduling_settings and workflow.local_exec:
            # The rate limit protects cluster schedulers. It also leaves a repeating timer behind
            # for every finished job, which makes the cost of a cohort grow with its square.
            _require(workflow, ["scheduling_settings.max_jobs_per_timespan"])
            workflow.scheduling_settings.max_jobs_per_timespan = None

    def _require_sacct(self) -> None:
        """The Slurm plugin guesses an account with sacct, and hangs if there is no such command."""
        if self._workflow.executor_plugin.name != "slurm":
            return
        named = any("slurm_account" in rule.resources for rule in self._workflow.rules)
        if not shutil.which(needed := "sacctmgr" if named else "sacct"):
            raise InputError(
                f"Snakemake's Slurm plugin needs the command {needed}, even on a cluster without "
                "accounting, and it is not on the PATH. Load or install Slurm's client commands."
            )


def run_snakemake(arguments: list[str]) -> None:
    from snakemake.cli import main
    from snakemake.logging import logger

    # It says this before it reads the Snakefile.
    logger.addFilter(lambda record: not str(record.msg).startswith("Assuming unrestricted"))
    main(arguments)


class _Hush:
    """Keeps Snakemake's talk off the terminal, but for its warnings. Its log file gets it all."""

    def __init__(self, logger: logging.Logger) -> None:
        self._handlers = [h for h in logger.handlers if h.name == "DefaultStreamHandler"]
        self._errors: list[logging.LogRecord] = []
        for handler in self._handlers:
            handler.addFilter(self)

    def filter(self, record: logging.LogRecord) -> bool:
        if record.levelno >= logging.ERROR:
            self._errors.append(record)
        return record.levelno == logging.WARNING

    def release(self) -> None:
        """For a failure that only Snakemake can explain."""
        for handler in self._handlers:
            handler.removeFilter(self)
            for record in self._errors:
                handler.handle(record)


def _spare_current_jobs(dag: Any) -> None:
    """New downloads are no reason to run a job again whose own records are as they were.

    `ancient()` is meant for this, but then Snakemake overlooks the jobs that do have a reason.
    """
    for job in dag.jobs:
        if _is_ours(job.params) and dag.forcefiles.isdisjoint(job.output):
            for earlier, files in list(dag._dependencies[job].items()):
                if all(is_marker(path) and path.exists() for path in map(Path, files)):
                    del dag._dependencies[job][earlier], dag.depending[earlier][job]


def _is_ours(params: Any) -> bool:
    """Where the workflow is a module, there may be other jobs."""
    return str(params.get("code")).startswith("eegfluct ")


def _described(jobs: Iterable[Any]) -> list[Job]:
    return [
        Job(
            [Path(file) for file in job.input],
            [Path(file) for file in job.output],
            Path(job.log[0]),
            dict(job.params.items()),
        )
        for job in jobs
        if _is_ours(job.params)
    ]


@cache
def _run_scripts_in_workers() -> None:
    from snakemake.script import PythonScript

    plain = PythonScript.execute_script

    def execute(script: Any, fname: str, edit: bool = False) -> None:
        apart = (script.conda_env, script.container_img, script.env_modules, script.shadow_dir)
        if _is_ours(script.params) and script.threads == 1 and not any(apart):
            modules = ["snakemake.logging", "snakemake.iocontainers", *imports(script.source)]
            run_script(fname, modules)
        else:
            plain(script, fname, edit)

    PythonScript.execute_script = execute


def _make_python_callable() -> None:
    """Snakemake puts Python's path into shell commands unquoted, so a space in it breaks them."""
    if shlex.quote(sys.executable) != sys.executable:
        stand_in = Path(".snakemake/python")
        draft = stand_in.with_suffix(f".{os.getpid()}")
        draft.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"\n')
        draft.chmod(draft.stat().st_mode | 0o111)
        draft.replace(stand_in)
        sys.executable = str(stand_in)


def _require(workflow: Any, names: Iterable[str]) -> None:
    for name in names:
        try:
            reduce(getattr, name.split("."), workflow)
        except AttributeError:
            raise InputError(
                f"Snakemake {version('snakemake')} has no workflow.{name}, which eegfluct needs to "
                f"keep results current. Install a tested version: snakemake=={TESTED_WITH}.*"
            ) from None
