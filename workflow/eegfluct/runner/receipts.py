"""What a finished job was made from, and which jobs are therefore stale.

Snakemake's own memory cannot vouch for a result: it keeps a failed job's new params, and it does
not travel with the results. A receipt is written beside the log, once every output is whole.

Before any job starts, whatever is stale is deleted. So at every moment, also after a failure or a
kill, a study's folder holds only current results, and has a report only if it has them all.
"""

import hashlib
import json
import os
import zlib
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

Stamps = dict[str, list[int] | None]
# The first words of a job's log.
STARTED = "Started"
FINISHED = "CPU seconds after start-up"
FAILED = "Error"
REPEATED = "EEGFLUCT_REPEATS_ERRORS"  # set where the run will end with a failed job's message
IN_WORKER = "EEGFLUCT_IN_WORKER"


@dataclass(frozen=True)
class Job:
    """A job as both the planner and its own script see it."""

    inputs: list[Path]
    outputs: list[Path]
    log: Path
    params: Mapping[str, object]

    @property
    def receipt(self) -> Path:
        return receipt_beside(self.log)

    @property
    def watched(self) -> list[str]:
        """Files that it uses but that are not the workflow's to delete: records and their lists."""
        return cast(list[str], self.params.get("watched", []))

    def write_receipt(self, watched: Stamps, lasting: bool = True) -> None:
        """Unless it is `lasting`, the job will run again although nothing has changed."""
        outputs = {path.name: _checksum(path) for path in self.outputs}
        content = {
            "recipe": self._recipe() if lasting else None,
            "watched": watched,
            "outputs": outputs,
        }
        self.receipt.write_text(json.dumps(content))

    def has_same_origin(self) -> bool:
        """Did it last finish with these settings, this code and these records?"""
        receipt = read_receipt(self.receipt)
        has_same_records = receipt.get("watched") == stamps(self.watched)
        return has_same_records and receipt.get("recipe") == self._recipe()

    def changed_since(self) -> list[str]:
        """The watched files that are no longer as it found them."""
        found = read_receipt(self.receipt).get("watched", {})
        return [path for path, stamp in stamps(found).items() if stamp != found[path]]

    def edited_outputs(self) -> list[Path]:
        checksums = read_receipt(self.receipt).get("outputs", {})
        return [path for path in self.outputs if is_edited(path, checksums)]

    def _recipe(self) -> str:
        # Names alone, so that a results folder can be moved.
        names = [[path.name for path in paths] for paths in (self.inputs, self.outputs)]
        return hashlib.sha256(json.dumps([dict(self.params), names]).encode()).hexdigest()


def read_receipt(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def is_edited(path: Path, checksums: Mapping[str, int]) -> bool:
    return path.name in checksums and path.is_file() and _checksum(path) != checksums[path.name]


def is_marker(path: Path) -> bool:
    """A marker only makes jobs wait for the downloads. They watch the records themselves."""
    return path.suffix == ".done"


def receipt_beside(log: Path) -> Path:
    return log.with_suffix(".receipt")


def stamps(paths: Iterable[str]) -> Stamps:
    """Each file's size, times and inode, which show any change without reading the file.

    Size and time can be kept or forged. The inode's number and change time cannot: a swap of names,
    a copy over the file and a new owner all move one of them.
    """
    return {path: _stamp(path) for path in paths}


def _checksum(path: Path) -> int:
    """A CRC, which guards only against accidents and is several times faster than a hash."""
    value = 0
    with path.open("rb") as file:
        while block := file.read(2**20):
            value = zlib.crc32(block, value)
    return value


def _stamp(path: str) -> list[int] | None:
    try:
        found = os.stat(path)
    except OSError:
        return None
    readable = os.access(path, os.R_OK)
    return [found.st_size, found.st_mtime_ns, found.st_ctime_ns, found.st_ino, int(readable)]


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
    for job in jobs:
        for path in job.outputs:
            if not is_marker(path):
                path.unlink(missing_ok=True)
    for job in jobs:
        job.log.unlink(missing_ok=True)
