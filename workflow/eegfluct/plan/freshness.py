"""Keep a study's folder to what the present settings, records and code give.

Before any job starts, whatever is stale is deleted. So at every moment, also after a failure or a
kill, the folder holds only current results, and has a report only if it has them all.
"""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from eegfluct.errors import InputError, listing
from eegfluct.layout import EARLIER_REPORT, figure_mark
from eegfluct.locks import RUN_LOCK, claim
from eegfluct.store.receipts import (
    FAILED,
    FINISHED,
    STARTED,
    Job,
    is_marker,
    receipt_beside,
)

_OUTDATED = (
    b'<body><p class="banner"><b>Outdated.</b> A later run of this study failed or is unfinished. '
    b"This page is from before it, and its settings or records may differ.</p>"
)


def stale_jobs(jobs: Sequence[Job], changing: Collection[str]) -> tuple[list[Job], list[Path]]:
    """The jobs to run again, and the outputs that somebody edited.

    `changing` are watched files that this run will fetch anew.
    """
    edited = [path for job in jobs for path in job.edited_outputs()]
    stale = [
        job
        for job in jobs
        if not all(path.exists() and path not in edited for path in job.outputs)
        or any(path in changing for path in job.watched)
        or not job.has_same_origin()
    ]
    return with_dependents(stale, jobs), edited


def with_dependents(chosen: Iterable[Job], jobs: Sequence[Job]) -> list[Job]:
    """These jobs and all that are made from them, the latter first."""
    found = {job.log: job for job in chosen}
    while True:
        lost = {path for job in found.values() for path in job.outputs if not is_marker(path)}
        more = [job for job in jobs if job.log not in found and not lost.isdisjoint(job.inputs)]
        if not more:
            return list(reversed(found.values()))
        found |= {job.log: job for job in more}


def discard(jobs: Sequence[Job]) -> None:
    # Receipts go first, so that a kill in between leaves nothing that is still trusted.
    for job in jobs:
        job.receipt.unlink(missing_ok=True)
    for path in (path for job in jobs for path in job.outputs if not is_marker(path)):
        path.unlink(missing_ok=True)


class StudyFolder:
    def __init__(self, path: Path) -> None:
        self.path, self.report, self._logs = path, path / "report.html", path / "logs"

    def lock(self) -> None:
        if claim(self._logs / RUN_LOCK, patience=3) is False:
            raise InputError(
                f"{self.path} cannot be locked: another run, or a job of a killed run, is still "
                "writing there. Wait for it, or use another folder with results=."
            )

    def set_report_aside(self) -> None:
        """Keep the last report, marked, until there is a new one."""
        if not self.report.is_file():
            return
        earlier = self.report.replace(self.path / EARLIER_REPORT)
        marked = earlier.with_suffix(".part")
        with suppress(OSError):  # On a full disk, its name must do.
            marked.write_bytes(earlier.read_bytes().replace(b"<body>", _OUTDATED, 1))
            marked.replace(earlier)
        marked.unlink(missing_ok=True)

    def remove_strays(self, jobs: Sequence[Job], result_patterns: Iterable[str]) -> None:
        """Delete the results and logs of jobs that are no longer planned. Users' files stay."""
        planned = {path for job in jobs for path in (*job.outputs, job.log)}
        results = [path for pattern in result_patterns for path in self.path.glob(pattern)]
        figures = [path for path in self.path.glob("figures/*.p[dn][fg]") if path not in planned]
        for path in [*results, *filter(self._drew, figures), *self._logs.glob("*.done")]:
            if path not in planned:
                path.unlink()
        for log in set(self._logs.rglob("*.log")) - planned:
            if log.read_bytes().decode(errors="replace").startswith((STARTED, FINISHED, FAILED)):
                receipt_beside(log).unlink(missing_ok=True)
                log.unlink()
        (self._logs / "outputs.txt").unlink(missing_ok=True)  # version 1's list
        for name in ("arrays", "tables", "figures"):
            with suppress(OSError):
                (self.path / name).rmdir()

    def changes(self, settings: Mapping[str, object]) -> Iterator[str]:
        """How the results that are here differ from these settings."""
        if not any(self.path.glob("arrays/*.npz")) and not self.report.exists():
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

    def _drew(self, figure: Path) -> bool:
        """A figure of ours has a log, and its own name inside. A renamed copy has neither."""
        logged = (self._logs / "figures" / f"{figure.stem}.log").exists()
        return logged or figure_mark(figure.stem).encode() in figure.read_bytes()


def _shown(value: object) -> str:
    return listing(value, 4) or "none" if isinstance(value, list) else json.dumps(value)
