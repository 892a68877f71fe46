"""A digest of the code that a script runs, and of the versions that it runs on.

Snakemake does not rerun a job when an imported module changes, but it does when a param does.
"""

import hashlib
import re
from functools import cache
from pathlib import Path

from eegfluct.layout import PACKAGE, ROOT
from eegfluct.versions import versions

_IMPORT = re.compile(r"^\s*from (eegfluct\.[\w.]+) import", re.MULTILINE)


@cache
def code_digest(script: str, *data_files: Path) -> str:
    path = ROOT / "workflow" / "scripts" / script
    # Declarations import their figures, but only drawing runs them.
    used = [m for m in sorted(modules_used(path)) if script == "figure.py" or not _draws(m)]
    code = b"".join(file.read_bytes() for file in [path, *used, *data_files])
    return f"eegfluct {hashlib.sha256(code + str(versions()).encode()).hexdigest()}"


def modules_used(script: Path) -> set[Path]:
    """Follow `from eegfluct.… import` lines, the only form of import that the library uses."""
    found: set[Path] = set()
    waiting = [script]
    while waiting:
        names = _IMPORT.findall(waiting.pop().read_text(encoding="utf-8"))
        new = {PACKAGE.parent / f"{name.replace('.', '/')}.py" for name in names} - found
        found |= new
        waiting += new
    return found


def _draws(module: Path) -> bool:
    return module.name.endswith("figures.py") or module.parent.name == "plotting"
