"""Run scripts in a process that has already loaded their libraries, or in forks of it.

Loading pandas and matplotlib takes longer than most jobs.
"""

import gc
import importlib
import json
import os
import re
import runpy
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress

from eegfluct.formats.parsed import forget_last
from eegfluct.layout import python_calling
from eegfluct.runner.receipts import IN_WORKER
from eegfluct.store.arrays import close_archives
from eegfluct.values import typed

# On macOS, system libraries such as the one that looks up proxies are not safe after a fork.
CAN_FORK = sys.platform == "linux"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# glibc would give each large array back to the system, and fetch fresh pages for the next.
_KEPT_PAGES = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**28)}
_HUGE_PAGES = {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=1"}  # Fewer faults save 5 % of a cohort.
# What Snakemake's preamble imports, and what NumPy imports only on first use.
_ALWAYS = ["snakemake.logging", "snakemake.io", "numpy.fft", "numpy.ma", "numpy.random"]
_IMPORT = re.compile(r"^(?:from|import) (?!_job)([\w.]+)", re.MULTILINE)
SMALL_JOB_MB = 1000  # of memory asked for, as with records of up to 30 MB


def needs_fork(wildcards: Mapping[str, str], resources: Mapping[str, object]) -> bool:
    """Only the many small jobs of subjects gain by doing without one.

    The kernels' tables of a night would stay in the worker, and add 350 MB to its next job.
    """
    memory = resources.get("mem_mb")
    return not ("subject" in wildcards and isinstance(memory, int) and memory <= SMALL_JOB_MB)


class Workers(ExitStack):
    """One worker process for each script that runs at a time. All end with the `with` block."""

    def __init__(self) -> None:
        super().__init__()
        self._idle: list[subprocess.Popen[str]] = []

    def run_script(
        self, path: str, source: str, modules: Sequence[str] = (), forks: bool = True
    ) -> None:
        """Like `python path` on one thread.

        `source` is the script without Snakemake's preamble, and `modules` what else it will load.
        Unless it `forks`, a script that fails ends its worker.
        """
        modules = [*_ALWAYS, *_IMPORT.findall(source), *modules]
        try:
            worker = self._idle.pop()
        except IndexError:
            worker = subprocess.Popen(
                python_calling(__name__, "serve"),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
                env=_KEPT_PAGES | _HUGE_PAGES | os.environ | _ONE_THREAD | {IN_WORKER: "1"},
            )
            self.callback(worker.communicate)
        assert worker.stdin and worker.stdout  # noqa: PT018
        with suppress(BrokenPipeError):
            print(json.dumps([path, modules, forks]), file=worker.stdin, flush=True)
        if answer := worker.stdout.readline():
            self._idle.append(worker)
        if status := int(answer or worker.wait() or 1):
            raise subprocess.CalledProcessError(status, path)


def serve() -> None:
    gc.disable()  # Collecting while the libraries load would cost a fifth of the time.
    typed(int, 0)  # On first use, pydantic searches every package for plugins.
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # What a job prints must not pass for an answer.
    with suppress(KeyboardInterrupt, BrokenPipeError):
        for path, modules, forks in map(json.loads, sys.stdin):
            for name in modules:
                with suppress(Exception):  # The job meets the same fault, and reports it.
                    importlib.import_module(name)
            print(_in_fork(path) if forks else _here(path), file=answers, flush=True)
    os._exit(1)  # An interrupted job arrives here too.


def _in_fork(path: str) -> int:
    if not (child := os.fork()):
        _run(path)
        os._exit(0)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


def _here(path: str) -> int:
    """Run it, and keep nothing of it but the memory's pages and the kernels' tables."""
    paths = sys.path.copy()
    _run(path)
    sys.path[:] = paths
    sys.modules.pop("_job", None)  # It holds this job's files and params.
    forget_last()
    close_archives()
    gc.collect()
    gc.disable()
    return 0


def _run(path: str) -> None:
    gc.freeze()
    gc.set_threshold(100_000)  # A figure's many small objects are no garbage.
    gc.enable()
    runpy.run_path(path, run_name="__main__")
