"""File locks, which the system releases however a process ends.

On a file system without them, nothing is locked and Snakemake's own locks decide.
"""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from eegfluct.layout import RUN_LOCK


@contextmanager
def claimed(path: Path, patience: float = 0) -> Iterator[bool | None]:
    """Share the lock in this block. Was nobody else holding it? None if that cannot be known."""
    with ExitStack() as stack:
        alone = None
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            file = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
            stack.callback(os.close, file)
            deadline = time.monotonic() + patience
            while not (alone := _try_alone(file)) and time.monotonic() < deadline:
                time.sleep(0.05)
            fcntl.flock(file, fcntl.LOCK_SH)
        yield alone


@contextmanager
def in_run(log: Path) -> Iterator[None]:
    """A job shares its run's lock, since it can outlive a run that is killed."""
    with ExitStack() as stack:
        for folder in log.parents[:2]:
            with suppress(OSError):
                fcntl.flock(stack.enter_context((folder / RUN_LOCK).open("rb")), fcntl.LOCK_SH)
        yield


def _try_alone(file: int) -> bool:
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
