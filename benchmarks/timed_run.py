"""A command that runs in turns, and is timed only while it runs."""

import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

MAXRSS_PER_MEGABYTE = 1e6 if sys.platform == "darwin" else 1e6 / 1024


class Run:
    """It uses the library of the clone at `root`, and empties `folder` to work in."""

    def __init__(self, command: Sequence[str], root: Path, folder: Path) -> None:
        self.seconds = 0.0
        self.cpu_seconds = 0.0
        self.megabytes = 0.0
        self.finished = False
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        self._terminal = folder / "terminal.txt"
        own_code = os.environ | {"PYTHONPATH": str(root / "workflow")}
        with self._terminal.open("w") as log:
            self._process = subprocess.Popen(
                command, cwd=folder, stderr=log, stdout=log, env=own_code, process_group=0
            )
        os.killpg(self._process.pid, signal.SIGSTOP)

    @property
    def figures(self) -> list[str]:
        return [f"{self.seconds:.0f} s", f"{self.cpu_seconds:.0f} s", f"{self.megabytes:.0f} MB"]

    def go_on(self, seconds: float) -> None:
        start = time.perf_counter()
        os.killpg(self._process.pid, signal.SIGCONT)
        try:
            while not self.finished and time.perf_counter() < start + seconds:
                time.sleep(0.05)
                self._check()
        finally:
            if not self.finished:
                os.killpg(self._process.pid, signal.SIGSTOP)
        self.seconds += time.perf_counter() - start

    def _check(self) -> None:
        ended, status, usage = os.wait4(self._process.pid, os.WNOHANG)
        if ended:
            self.finished = True
            self.cpu_seconds = usage.ru_utime + usage.ru_stime
            self.megabytes = usage.ru_maxrss / MAXRSS_PER_MEGABYTE
        if status:
            sys.exit(self._terminal.read_text()[-3000:])
