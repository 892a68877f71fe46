"""Keep what was read for the rest of a run, since every job opens each record.

Text and XDF are slow to parse, so the first job leaves their values in a folder for the others.
"""

import copy
import fcntl
import hashlib
import os
import pickle
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from eegfluct.formats.file import ArrayFile, File, Source

FOLDER = "EEGFLUCT_PARSED"  # Jobs are other processes, so they find it in the environment.
PREFIX = "eegfluct-parsed-"
_last: dict[str, File] = {}  # Each type of event of a file is a record, and they come in a row.


@contextmanager
def keeping(parent: Path) -> Iterator[None]:
    """Within this block, a file is parsed once. The folder is private to the user."""
    with tempfile.TemporaryDirectory(prefix=PREFIX, dir=parent, ignore_cleanup_errors=True) as path:
        os.environ[FOLDER] = os.path.abspath(path)
        try:
            yield
        finally:
            os.environ.pop(FOLDER, None)
            forget_last()


def forget_last() -> None:
    _last.clear()


def once(read: Callable[[], File], source: Source, settings: object, is_slow: bool) -> File:
    """What `read` gives, as a copy that the caller may change."""
    if not os.path.isdir(folder := os.environ.get(FOLDER, "")):
        return read()
    found = [os.stat(name) for name in (source.path, *source.companions) if os.path.exists(name)]
    stamps = [(own.st_ino, own.st_size, own.st_mtime_ns, own.st_ctime_ns) for own in found]
    key = hashlib.sha256(ascii([source.path, source.stream, settings, stamps]).encode()).hexdigest()
    if (kept := _last.get(key)) is None:
        forget_last()
        kept = _last[key] = _shared(read, Path(folder, key)) if is_slow else read()
    file = copy.copy(kept)
    file.remarks = copy.deepcopy(file.remarks)
    return file


def _shared(read: Callable[[], File], path: Path) -> File:
    with path.with_suffix(".lock").open("w") as lock:
        with suppress(OSError):  # Without locks, two jobs may both parse it.
            fcntl.flock(lock, fcntl.LOCK_EX)
        if path.exists():
            kept: File = pickle.loads(path.read_bytes())
            return kept
        file = read()
        if not isinstance(file, ArrayFile):  # such as EDF under the ending of text
            return file
        draft = path.with_suffix(f".{os.getpid()}")
        with suppress(OSError):  # On a full disk, each job parses it again.
            file.move_to(draft.with_suffix(f".{os.getpid()}.values"))
            draft.write_bytes(pickle.dumps(file))
            draft.replace(path)
        return file
