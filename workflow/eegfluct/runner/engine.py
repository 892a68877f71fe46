"""Our patches of Snakemake's internals. docs/architecture.md says why for each patch."""

import logging
import os
import shlex
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal
from unittest.mock import patch

from snakemake.scheduling import milp
from snakemake_interface_common.exceptions import ApiError

from eegfluct.errors import InputError
from eegfluct.formats.parsed import PREFIX, keeping
from eegfluct.layout import machine_memory
from eegfluct.runner.dag_hooks import begin_under_lock, clear_first, is_ours, review_first
from eegfluct.runner.locks import claimed
from eegfluct.runner.receipts import REPEATED
from eegfluct.runner.worker import CAN_FORK, Workers, needs_fork

if TYPE_CHECKING:
    from eegfluct.runner.session import Session

Mode = Literal["run", "dry run", "report", "other"]
TESTED_WITH = "9.27"
OUR_LOCK = "(locked by eegfluct)"  # an entry among the paths


class Refusal(InputError, ApiError):  # type: ignore[misc,unused-ignore]
    """Snakemake prints an ApiError without a traceback."""


class Engine:
    """Our hold on Snakemake. Make it while the Snakefile is read, from the `workflow` there."""

    def __init__(self, workflow: Any) -> None:
        from snakemake.common import dict_to_key_value_args

        found = version("snakemake")
        if not found.startswith(f"{TESTED_WITH}."):
            raise Refusal(f"Snakemake {found} is not tested. Install snakemake=={TESTED_WITH}.*")
        self._workflow = workflow
        self._reporting = False
        self.until_end = ExitStack()  # Whatever a run holds or patches is given back.
        given = workflow.config_settings
        module = workflow.modifier
        self.config_files: list[Path] = list(given.configfiles)
        # Snakemake makes up arguments for a dictionary from Python, with quotes of its own.
        is_typed = given.config_args != dict_to_key_value_args(given.config, repr_obj=True)
        self.config_arguments: list[str] = list(given.config_args) if is_typed else []
        self.config_values: dict[str, object] = {} if is_typed else dict(given.config)
        self.is_main: bool = module.is_main_snakefile()
        self.is_configured_module: bool = not self.is_main and module.skip_configfile
        self._with_prefix = module.path_modifier.replace_prefix

    def join(self, session: "Session") -> None:
        """Have Snakemake call the session at each stage of a run."""
        workflow = self._workflow
        build_dag = workflow._build_dag
        execute = workflow.execute
        report = workflow.create_report

        def build() -> None:
            with session.guard():
                session.before_planning()
                if workflow.is_main_process and not workflow.touch:
                    workflow.dag_settings.force_incomplete = True  # --rerun-incomplete
                    review_first(workflow.dag, not workflow.dag_settings.allowed_rules, session)
                if workflow.executor_plugin:
                    self._prepare_jobs()
                if self.mode == "run" or (workflow.executor_plugin and workflow.touch):
                    self._mind_locks(workflow.persistence)
                if self.mode == "run":
                    self._prepare_run()
                    begin_under_lock(workflow.dag, session)
                clear_first(workflow.dag, session)
                build_dag()

        def run(executor_plugin: Any, *arguments: Any, **options: Any) -> Any:
            self._reporting = False
            hushed = self._hushed(executor_plugin.common_settings)
            with self.until_end, hushed, session.guard(), session.running():
                return execute(executor_plugin, *arguments, **options)

        def create_report(*arguments: Any, **options: Any) -> Any:
            self._reporting = True
            return report(*arguments, **options)

        workflow._build_dag = build
        workflow.execute = run
        workflow.create_report = create_report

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
    def unfollowed_flags(self) -> list[str]:
        """Those that would have a result pass for current, although its receipt says otherwise."""
        from snakemake.settings.enums import RerunTrigger

        workflow = self._workflow
        given = {
            "--touch": workflow.executor_plugin and workflow.touch,
            "--rerun-triggers": set(workflow.rerun_triggers) != set(RerunTrigger.all()),
        }
        return [flag for flag in given if given[flag] and workflow.is_main_process]

    @property
    def speaks_for_snakemake(self) -> bool:
        return self._hushes and self._quiet.isdisjoint({"all", "progress"})

    def has_rule_for(self, target: str) -> bool:
        """Is the target the name or the output of a rule? A user's own rules count."""
        return any(target == r.name or r.is_producer(target) for r in self._workflow.rules)

    def made_by_others(self, files: Iterable[str]) -> list[str]:
        """Those that a rule of the user's own makes."""
        others = [rule for rule in self._workflow.rules if rule.output and not is_ours(rule)]
        return [file for file in files if any(rule.is_producer(file) for rule in others)]

    def locate(self, path: Path) -> Path:
        """Where a rule's file really lies, given a module's `prefix:`."""
        return Path(self._with_prefix(f"{path}/"))

    @property
    def _hushes(self) -> bool:
        workflow = self._workflow
        return self.is_main and workflow.is_main_process and not workflow.output_settings.verbose

    @property
    def _quiet(self) -> set[str]:
        return {str(part) for part in self._workflow.output_settings.quiet or []}

    @contextmanager
    def _hushed(self, executor: Any) -> Iterator[None]:
        """Keep Snakemake's own messages off the terminal, but for warnings and a cluster's job ids.

        Its errors wait, since a job's own message is better. Its log file gets everything.
        """
        errors: list[logging.LogRecord] = []

        def shown(record: logging.LogRecord) -> bool:
            if record.levelno >= logging.ERROR and not executor.non_local_exec:
                errors.append(record)
                return False
            return record.levelno >= logging.WARNING or "submitted" in str(record.msg).lower()

        lists_jobs = executor.dryrun_exec and not self._quiet >= {"rules", "progress"}
        hushes = self._hushes and not (lists_jobs or executor.touch_exec)
        every = self._workflow.logger_manager.logger.handlers
        handlers = [h for h in every if hushes and h.name == "DefaultStreamHandler"]
        for handler in handlers:
            handler.addFilter(shown)
        try:
            yield
        except Refusal as refusal:
            errors.clear()
            if "all" in self._quiet:
                print(f"Error: {refusal}", file=sys.stderr)
            raise
        finally:
            for handler in handlers:
                handler.removeFilter(shown)
                for record in errors:
                    handler.handle(record)

    def _patch(self, owner: object, name: str, value: object) -> None:
        self.until_end.enter_context(patch.object(owner, name, value))

    def _prepare_jobs(self) -> None:
        from snakemake.script import PythonScript

        if shlex.quote(sys.executable) != sys.executable:
            self._patch(sys, "executable", _stand_in_for_python())
        plain = PythonScript.execute_script
        workers = self.until_end.enter_context(Workers())

        def execute(script: Any, fname: str, edit: bool = False) -> None:
            apart = (script.conda_env, script.container_img, script.env_modules, script.shadow_dir)
            if CAN_FORK and is_ours(script) and script.threads == 1 and not any(apart):
                modules = script.params.get("modules") or []
                forks = needs_fork(dict(script.wildcards.items()), dict(script.resources.items()))
                workers.run_script(fname, script.source, modules, forks)
            else:
                plain(script, fname, edit)

        self._patch(PythonScript, "execute_script", execute)

    def _prepare_run(self) -> None:
        workflow = self._workflow
        self._patch(logging, "raiseExceptions", False)  # or a full disk gives many tracebacks
        self.until_end.enter_context(keeping(Path(".snakemake")))
        if workflow.local_exec:
            if not any(name.startswith("mem") for name in workflow.global_resources):
                workflow.register_resource("mem_mb", machine_memory() // 10**6)
            self.until_end.enter_context(patch.dict(os.environ, {REPEATED: "1"}))
            self._patch(workflow.scheduling_settings, "max_jobs_per_timespan", None)
            if self.is_main and not any(word.startswith("--scheduler") for word in sys.argv):
                # Snakemake then falls back on its greedy scheduler.
                self._patch(milp.Scheduler, "select_jobs", lambda *_: None)
        elif workflow.executor_plugin.name == "slurm":
            _require_accounting(any("slurm_account" in rule.resources for rule in workflow.rules))

    def _mind_locks(self, persistence: Any) -> None:
        """Remove our own locks, and all that a killed run left, but nobody else's."""
        if not hasattr(persistence, "_lockfile"):  # They are kept in a database.
            return
        if self.until_end.enter_context(claimed(Path(".snakemake/eegfluct-alive"))):
            for lock in Path(persistence._lockdir).glob("*.lock"):
                if lock.read_bytes().startswith(OUR_LOCK.encode()):
                    lock.unlink()
            for left in Path(".snakemake").glob(f"{PREFIX}*"):
                shutil.rmtree(left, ignore_errors=True)

        def delete() -> None:
            while persistence._lockfile:
                Path(persistence._lockfile.popitem()[1]).unlink(missing_ok=True)

        write = persistence._write_locks
        persistence._delete_locks = delete
        persistence._write_locks = lambda kind, paths: write(kind, [OUR_LOCK, *paths])


def run_snakemake(arguments: list[str]) -> None:
    from snakemake.cli import main
    from snakemake.logging import logger

    # It says this before it reads the Snakefile.
    logger.addFilter(lambda record: not str(record.msg).startswith("Assuming unrestricted"))
    main(arguments)


def _stand_in_for_python() -> str:
    """Snakemake puts Python's path into shell commands unquoted, so a space in it breaks them."""
    stand_in = Path(".snakemake/python")
    draft = stand_in.with_suffix(f".{os.getpid()}")
    draft.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"\n')
    draft.chmod(draft.stat().st_mode | 0o111)
    return str(draft.replace(stand_in))


def _require_accounting(names_account: bool) -> None:
    """The Slurm plugin guesses an account with sacct, and hangs if there is no such command."""
    needed = "sacctmgr" if names_account else "sacct"
    if not shutil.which(needed):
        raise InputError(
            f"Snakemake's Slurm plugin needs the command {needed}, even on a cluster without "
            "accounting, and it is not on the PATH. Load or install Slurm's client commands."
        )
