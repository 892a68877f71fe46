"""A digest of the code that a script runs, and of the versions that it runs on.

Snakemake does not rerun a job when an imported module changes, but it does when a param does.
"""

import hashlib
import platform
import re
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from eegfluct import __version__
from eegfluct.layout import PACKAGE, ROOT

_IMPORT = re.compile(r"^\s*from (eegfluct\.[\w.]+) import", re.MULTILINE)
_PACKAGES = ("snakemake", "numpy", "scipy", "pandas", "matplotlib", "mne")


@cache
def code_digest(script: str, *data_files: Path) -> str:
    path = ROOT / "workflow" / "scripts" / script
    code = b"".join(file.read_bytes() for file in [path, *sorted(modules_used(path)), *data_files])
    return f"eegfluct {hashlib.sha256(code + str(versions()).encode()).hexdigest()}"


@cache
def versions() -> dict[str, str]:
    found = {"eegfluct": __version__, "Python": platform.python_version()}
    for package in _PACKAGES:
        try:
            found[package] = version(package)
        except PackageNotFoundError:
            found[package] = "not in this environment"
    return found


def imports(source: str) -> list[str]:
    return _IMPORT.findall(source)


def modules_used(script: Path) -> set[Path]:
    """Follow `from eegfluct.… import` lines, the only form of import that the library uses."""
    found: set[Path] = set()
    waiting = [script]
    while waiting:
        names = imports(waiting.pop().read_text(encoding="utf-8"))
        new = {PACKAGE.parent / f"{name.replace('.', '/')}.py" for name in names} - found
        found |= new
        waiting += new
    return found
