"""A study's folder: its lock, its last settings, and what may be taken out of it."""

import json
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from functools import cached_property
from itertools import count
from pathlib import Path

from eegfluct.analyses.registry import CURVE_TABLES
from eegfluct.errors import InputError, listing
from eegfluct.layout import EARLIER_REPORT, KEPT, RUN_LOCK, STUDY_FOLDERS, figure_mark
from eegfluct.runner.locks import claimed
from eegfluct.runner.receipts import (
    FINISHED,
    STARTED,
    Job,
    is_edited,
    is_marker,
    read_receipt,
    receipt_beside,
)
from eegfluct.study.steps import STEPS

_OUTDATED = (
    b'<body><p class="banner"><b>Outdated.</b> A later run of this study failed or is unfinished. '
    b"This page is from before it, and its settings or records may differ.</p>"
)

_LAST_COLUMN = re.compile(rb"[\w.,\x80-\xff]+,data\n(\Z|(?s:.*?),(recorded|simulated)\n)")


class StudyFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.report = path / "report.html"
        self._logs = path / "logs"
        self.kept: list[Path] = []  # where edited results were moved to

    @cached_property
    def _checksums(self) -> dict[str, int]:
        receipts = map(read_receipt, self._logs.rglob("*.receipt"))
        return {name: crc for own in receipts for name, crc in own.get("outputs", {}).items()}

    def wrote(self, path: Path, log: Path | None = None) -> bool:
        """Can we show that we wrote it? No other file is deleted or replaced.

        `log` is that of the job that makes it. If that was killed, any rubble is ours.
        """
        if path.name in self._checksums:
            return True
        if log and log.exists() and log.read_bytes().strip() in (b"", STARTED.encode()):
            return True
        # Version 1 left no receipts, and results may be copied without them.
        if path.parent.name == "figures" and (self._logs / f"figures/{path.stem}.log").exists():
            return True
        return bears_our_mark(path)

    def lock(self, until: ExitStack) -> None:
        if until.enter_context(claimed(self._logs / RUN_LOCK, patience=3)) is False:
            raise InputError(
                f"{self.path} cannot be locked: another run, or a job of a killed run, is still "
                "writing there. Wait for it, or use another folder with results=."
            )

    def require_ours(self, jobs: Iterable[Job]) -> None:
        """Refuse to run if a file that is not ours stands where one of these jobs will write."""
        if others := [path for path, log in self._outputs(jobs) if not self.wrote(path, log)]:
            raise InputError(
                f"{listing(others, 4)}: not written by eegfluct, but this study has a result of "
                "that name. Move it, or use another folder with results=."
            )

    def keep_edited(self, jobs: Iterable[Job]) -> None:
        for path, _ in self._outputs(jobs):
            self._keep_if_edited(path)

    def set_report_aside(self) -> bool:
        """Keep our last report, marked, until there is a new one. Was there one?"""
        self._keep_if_edited(self.report)
        if not (self.report.is_file() and self.wrote(self.report)):
            return False
        earlier = self.report.replace(self.path / EARLIER_REPORT)
        marked = earlier.with_suffix(".part")
        with suppress(OSError):  # On a full disk, its name must do.
            marked.write_bytes(earlier.read_bytes().replace(b"<body>", _OUTDATED, 1))
            marked.replace(earlier)
        marked.unlink(missing_ok=True)
        return True

    def remove_strays(self, jobs: Sequence[Job]) -> None:
        """Delete our results and logs of jobs that are no longer planned."""
        planned = {path for job in jobs for path in (*job.outputs, job.log)}
        outputs = [output for step in STEPS for output in step.outputs if "{table}" not in output]
        patterns = [output.format(subject="*", figure="*", variant="*") for output in outputs]
        patterns += [*(f"tables/{name}.csv" for name in CURVE_TABLES), "logs/*.done"]
        for path in {path for pattern in patterns for path in self.path.glob(pattern)} - planned:
            self._keep_if_edited(path)
            if self.wrote(path):
                path.unlink(missing_ok=True)
        for log in set(self._logs.rglob("*.log")) - planned:
            text = log.read_bytes().decode(errors="replace")
            if text.startswith(FINISHED) or text == f"{STARTED}\n":
                receipt_beside(log).unlink(missing_ok=True)
                log.unlink()
        for name in STUDY_FOLDERS:
            with suppress(OSError):
                (self.path / name).rmdir()

    def changes(self, settings: Mapping[str, object]) -> Iterator[str]:
        """How the results that are here differ from these settings."""
        if not any(self.path.glob("arrays/*.npz")):
            return
        try:
            earlier = json.loads((self._logs / "settings.json").read_bytes())
        except (OSError, ValueError):
            yield "their settings are not recorded"
            return
        for key, value in settings.items():
            if earlier.get(key, value) != value:
                yield f"{key}: {_shown(earlier[key])}, now {_shown(value)}"

    def note_settings(self, settings: Mapping[str, object]) -> None:
        (self._logs / "settings.json").write_text(json.dumps(settings, indent=1))

    def forget_if_empty(self) -> None:
        """Without its settings, the index no longer lists it."""
        if not (self.path / "tables/records.csv").exists():
            (self._logs / "settings.json").unlink(missing_ok=True)

    def _outputs(self, jobs: Iterable[Job]) -> list[tuple[Path, Path]]:
        """The jobs' outputs that exist in this folder, each with its job's log."""
        own = (job for job in jobs if job.log.is_relative_to(self._logs))
        return [(p, job.log) for job in own for p in job.outputs if p.exists() and not is_marker(p)]

    def _keep_if_edited(self, path: Path) -> None:
        if is_edited(path, self._checksums):
            folder = self.path / KEPT
            folder.mkdir(exist_ok=True)
            names = (folder / f"{number}-{path.name}" for number in count(1))
            self.kept.append(path.rename(next(name for name in names if not name.exists())))


def _shown(value: object) -> str:
    if isinstance(value, list):
        return listing(value, 4) or "none"
    return json.dumps(value)


def bears_our_mark(path: Path) -> bool:
    with suppress(OSError, zipfile.BadZipFile, KeyError), path.open("rb") as file:
        if path.suffix == ".npz":
            return b'{"format": ' in zipfile.ZipFile(file).read("about.npy")
        if path.suffix == ".csv":
            header = file.readline(2**24)  # That of subjects.csv is about as long as its rows.
            return bool(_LAST_COLUMN.match(header + file.read(2**16 + 4 * len(header))))
        if path.suffix == ".html":
            return "· eegfluct</title>".encode() in file.read(2**16)
        return figure_mark(path.stem).encode() in file.read()
    return False
