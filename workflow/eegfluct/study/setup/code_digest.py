"""A digest of the library code that a script uses.

Snakemake does not rerun a job when an imported module changes, but it does when a param does.
"""

import hashlib
import re
from functools import cache
from pathlib import Path

from eegfluct.layout import PACKAGE, ROOT

_IMPORT = re.compile(r"^\s*from eegfluct\.([\w.]+) import", re.MULTILINE)


@cache
def code_digest(script: str, *data_files: Path) -> str:
    files = sorted(modules_used(ROOT / "workflow" / "scripts" / script))
    return hashlib.sha256(b"".join(file.read_bytes() for file in [*files, *data_files])).hexdigest()


def modules_used(script: Path) -> set[Path]:
    """Follow `from eegfluct.… import` lines, the only form of import that the library uses."""
    found: set[Path] = set()
    waiting = [script]
    while waiting:
        names = _IMPORT.findall(waiting.pop().read_text(encoding="utf-8"))
        new = {PACKAGE / f"{name.replace('.', '/')}.py" for name in names} - found
        found |= new
        waiting += new
    return found
