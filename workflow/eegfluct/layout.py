"""Where the workflow's own files lie, where it keeps records, what results are called, and
how much memory it has."""

import hashlib
import os
import re
import sys
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
# A wheel carries them inside the package; in a clone they are two folders up.
ROOT = PACKAGE / "bundled" if (PACKAGE / "bundled").is_dir() else PACKAGE.parents[1]
TEMPLATES = ROOT / "workflow" / "report"

# Relative to the folder that the workflow runs in.
DOWNLOADS = Path("resources/physionet")
SIMULATIONS = Path("resources/simulated")

# Relative to a study's folder.
STUDY_FOLDERS = ("arrays", "tables", "figures", "previews", "variants", "logs")
PREVIEW = "previews/{}.small.png"  # of the figure with this name
RUN_LOCK = "run.lock"  # in logs
KEPT = Path("logs/kept")  # for results that somebody edited
EARLIER_REPORT = Path("logs/outdated-report.html")


def figure_mark(name: str) -> str:
    """Written into each figure, to tell it from a user's own files."""
    return f"eegfluct figure {name};"


def python_calling(module: str, function: str) -> list[str]:
    """A command that calls this copy of the library, whether or not it is installed."""
    find = f"import sys; sys.path[0] = {str(PACKAGE.parent)!r}"
    return [sys.executable, "-c", f"{find}; from {module} import {function}; {function}()"]


def file_name(text: str) -> str:
    """Plain names stay as they are; others get a hash, so that no two share a file."""
    if re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,59}", text):
        return text
    return _hashed(text)


def file_names(texts: Iterable[str]) -> dict[str, str]:
    """A file name for each text.

    Names that differ only in case get a hash too, since a Mac takes them for one.
    """
    names = {text: file_name(text) for text in texts}
    uses = Counter(name.casefold() for name in names.values())
    return {t: name if uses[name.casefold()] == 1 else _hashed(t) for t, name in names.items()}


def _hashed(text: str) -> str:
    readable = re.sub(r"[^A-Za-z0-9]+", "-", text).strip("-")[:40] or "x"
    return f"{readable}-{hashlib.sha256(text.encode()).hexdigest()[:6]}"


@cache
def machine_memory(groups: Path = Path("/sys/fs/cgroup")) -> int:
    """In bytes: the machine's, or less if a container or a cluster's job is held to less."""
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    own = Path("/")
    with suppress(OSError):
        own = Path(Path("/proc/self/cgroup").read_text().splitlines()[-1].partition("::")[2] or "/")
    files = [f"{groups}{group}/memory.max" for group in (own, *own.parents)]
    for file in (*files, f"{groups}/memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):  # It holds "max" where there is no limit.
            limits.append(int(Path(file).read_text()))
    return min(limits)
