"""What every script shares: the library on the path, and errors without a traceback."""

import gc
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

# Snakemake runs a copy of the script, and puts the script's folder on the path only as a fallback.
_SCRIPTS = next(Path(folder) for folder in reversed(sys.path) if Path(folder, "_job.py").exists())
sys.path.insert(0, str(_SCRIPTS.parent))
# Collecting garbage while pandas and matplotlib load costs a fifth of a short job.
gc.set_threshold(200_000)

from eegfluct.errors import InputError  # noqa: E402

snakemake: Any = sys.modules["__main__"].snakemake  # put there by Snakemake's preamble


@contextmanager
def job() -> Iterator[None]:
    """Wraps the whole of a script's work, and ends the process."""
    log, started = Path(snakemake.log[0]), time.process_time()
    log.write_text("")
    try:
        yield
    except InputError as error:
        log.write_text(f"Error: {error}\n", encoding="utf-8", errors="backslashreplace")
        sys.exit(f"Error: {error}")
    log.write_text(f"CPU seconds after start-up: {time.process_time() - started:.3f}\n")
    sys.stderr.flush()
    os._exit(0)  # Every output is closed, and unloading the libraries would only take time.
