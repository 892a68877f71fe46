"""Snakemake defaults that this workflow changes. They have no public switch in a Snakefile."""

import fcntl
import os
from pathlib import Path
from typing import Any


def adjust(workflow: Any) -> None:
    """Call while the DAG is built: the settings do not exist yet when the Snakefile is read."""
    if not workflow.is_main_process:
        return
    workflow.dag_settings.force_incomplete = True  # --rerun-incomplete
    _drop_locks_of_dead_runs()
    if workflow.scheduling_settings and workflow.local_exec:
        # The rate limit protects cluster schedulers. It also leaves a repeating timer behind for
        # every finished job, which makes the cost of a cohort grow with its square.
        workflow.scheduling_settings.max_jobs_per_timespan = None


def _drop_locks_of_dead_runs() -> None:
    """Every live run holds a shared lock, which the system releases however the run ends."""
    try:
        Path(".snakemake").mkdir(exist_ok=True)
        alive = os.open(".snakemake/eegfluct-alive", os.O_RDWR | os.O_CREAT, 0o666)
        try:
            fcntl.flock(alive, fcntl.LOCK_EX | fcntl.LOCK_NB)
            for lock in Path(".snakemake/locks").glob("*"):
                lock.unlink()
        finally:
            fcntl.flock(alive, fcntl.LOCK_SH)
    except OSError:
        pass  # Another run is alive, or there are no file locks: Snakemake's own then decide.
