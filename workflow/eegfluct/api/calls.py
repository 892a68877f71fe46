"""`analyse`, `run` and `load_results`."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import pandas as pd

from eegfluct.api.results import Results
from eegfluct.errors import InputError, listing
from eegfluct.formats.file import Source
from eegfluct.formats.memory import are_several, from_array, from_mne, from_several, is_mne
from eegfluct.formats.typed_files import column_key
from eegfluct.layout import ROOT, python_calling
from eegfluct.runner.receipts import FAILED
from eegfluct.runner.study_folder import bears_our_mark
from eegfluct.sources.find import Given
from eegfluct.sources.people import SUBJECT
from eegfluct.store.arrays import close_archives
from eegfluct.study.config import Config, as_text, standing_files
from eegfluct.study.dag import compute
from eegfluct.study.plan import Plan

_ONLY_FOR_STUDIES = ("results", "recordings", "dataset", "mirror", "paper")
_SHAPE_FIGURES = ("dataset", "paper", "matrix_seconds", "pairs")


def analyse(
    recording: Any,
    labels: Sequence[str] | None = None,
    *,
    participants: Any = None,
    **settings: Any,
) -> Results:
    """The tables of one recording or of many, as the study `custom` would give them.

    `recording` is an MNE Raw or Epochs, a path, or an array in µV that is shaped (channels,
    samples) and comes with `rate=` in Hz and `labels=`. In a list, each object or array is a
    subject. A dictionary has them by subject, or by (subject, condition). `participants` is a
    DataFrame with the columns of participants.tsv, and `settings` are the keys of config.yaml.

    No recording is changed, and no file is left. Whatever needs attention is a Python warning, and
    a row of the table `warnings`.
    """
    if unfit := [key for key in settings if key in _ONLY_FOR_STUDIES]:
        raise InputError(f"analyse takes no {listing(unfit)}. For a study, use eegfluct.run.")
    sources = _in_memory(recording, labels, settings.get("rate"))
    config = Config([ROOT / "config.yaml"])
    with ExitStack() as stack:
        scratch = stack.enter_context(tempfile.TemporaryDirectory(prefix="eegfluct-"))
        stack.callback(close_archives)  # A network drive cannot delete an open file.
        config.add_values(settings | {"recordings": None if sources else recording}, "analyse")
        config.results = Path(scratch)
        table = None if participants is None else _saved(participants, Path(scratch))
        plan = Plan("custom", config, given=Given(sources, table))
        compute(plan, ["tables/claims.csv", "tables/warnings.csv"])
        results = Results(plan.folder, plan.settings)
    _warn([*plan.notes, *results.warning_lines()])
    return results


def run(study: str, cores: int | None = None, **settings: Any) -> Results:
    """Run a study in the working folder as the command `eegfluct` does, and load its results.

    It takes all cores by default. A failure raises InputError with the command's message.
    """
    config = Config(standing_files())
    config.add_values(settings, "--config")
    config.require_study(study)
    arguments = [study, f"--cores={'all' if cores is None else cores}"]
    _command([*arguments, "--config", *_typed(settings)] if settings else arguments)
    results = load_results(config.results / study)
    _warn(results.warning_lines())
    return results


def load_results(folder: str | os.PathLike[str]) -> Results:
    """The results in a study's folder, such as "results/custom", of this or an earlier release."""
    path = Path(folder).expanduser()
    if not bears_our_mark(path / "tables/records.csv"):
        inside = [table.parents[1] for table in sorted(path.glob("*/tables/records.csv"))]
        remedy = f"Name one of {listing(inside)}" if inside else "Run the study first"
        raise InputError(f"{path} has no tables/records.csv of ours. {remedy}.")
    if not (path / "report.html").exists():
        _warn([f"{path} has no report, so its last run did not finish and tables may be missing."])
    stored = {}
    with suppress(OSError, ValueError):  # Version 1 kept no settings, so its study's must do.
        stored = json.loads((path / "logs/settings.json").read_bytes())
    config = Config([ROOT / "config.yaml"])
    kept = {key: stored.get(key) for key in _SHAPE_FIGURES if key in stored}
    config.add_values(kept | {"figures": stored.get("figure_entries")}, f"{path}/logs")
    settings = config.settings(path.name if path.name in config.studies else "custom")
    return Results(path, settings)


def _in_memory(recording: Any, labels: Sequence[str] | None, rate: object) -> Sequence[Source]:
    is_path = isinstance(recording, str | os.PathLike)
    items = [recording]
    if are_several(recording):
        items = list(recording.values() if isinstance(recording, Mapping) else recording)
    is_described = labels is not None or (rate is not None and not is_path)
    if is_described and items and (is_path or all(map(is_mne, items))):
        raise InputError("labels and rate describe an array. To choose channels, use channels=.")
    if is_path:
        return []
    if are_several(recording):
        return from_several(recording, rate, labels)
    return [from_mne(recording) if is_mne(recording) else from_array(recording, rate, labels)]


def _saved(participants: Any, folder: Path) -> Path:
    """As a file, the table is understood exactly as a participants.tsv is."""
    if not isinstance(participants, pd.DataFrame):
        raise InputError("participants must be a DataFrame. Read the table with pandas first.")
    levels = [name for name in participants.index.names if name and name not in participants]
    table = participants.reset_index(levels)
    if set(SUBJECT).isdisjoint(column_key(str(name)) for name in table.columns):
        raise InputError(f"participants has no column {listing(SUBJECT)}. Add one, with the IDs.")
    path = folder / "participants.tsv"
    # With a value missing, pandas keeps the group 1 as 1.0.
    table.convert_dtypes().to_csv(path, sep="\t", index=False)
    return path


def _typed(settings: Mapping[str, object]) -> list[str]:
    return [
        f"{key}={value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)}"
        for key, value in as_text(settings).items()
    ]


def _command(arguments: Sequence[str]) -> None:
    """Run `eegfluct` in a process of its own.

    Snakemake would take over our signals, logging and event loop.
    """
    said = ""
    with subprocess.Popen(
        [*python_calling("eegfluct.cli", "main"), *arguments],
        stdin=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        errors="replace",
    ) as process:
        assert process.stderr
        try:
            for line in process.stderr:
                # Progress is passed on. The closing summary and any error come as values.
                if said or not line.strip() or line.startswith(FAILED):
                    said += line
                else:
                    print(line, end="", file=sys.stderr, flush=True)
        except BaseException:
            process.send_signal(signal.SIGINT)
            process.communicate()
            raise
    if process.returncode:
        raise InputError(said.strip().removeprefix(f"{FAILED}: ") or "The run failed; see above.")


def _warn(texts: Iterable[str]) -> None:
    for text in texts:
        warnings.warn(text, stacklevel=3)
