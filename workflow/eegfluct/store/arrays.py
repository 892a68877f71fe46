"""The per-subject array files: NumPy .npz archives, with one JSON entry that describes them."""

import json
import os
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import JsonValue

from eegfluct.kernels.arrays import Floats, Ints, pair_places
from eegfluct.kernels.passband import Passband
from eegfluct.remarks import RecordWarning, Remarks

FEW_BLINKS_A_MINUTE = 2
AGAINST_BLINKS = ("eyes=ica", "eyes=mask")  # ICA is first, since it costs no time.

FORMAT = 1


class Traits(NamedTuple):
    """A record's technical state after any cleaning. None stands for what cannot be measured."""

    blinks_per_minute: float | None = None
    line_db: float | None = None
    transient_share: float = 0
    share_removed: float = 0  # of the chosen time, by events and masks
    components_removed: int = 0
    averaged_over: int = 0  # the channels of its average reference; 0 for any other reference
    bridged: Sequence[str] = ()
    laplacian_over: int = 0  # the channels that its Laplacian rests on
    stated_reference: str = ""  # where a sidecar names one that is no average
    lost_dimensions: int | None = None  # in the file, before anything that we did
    line_hz: float | None = None
    gaze: float | None = None  # µV; see `gaze_step`
    remedies: Sequence[str] = ()  # against the eyes: those that it allows, and that are not set

    @property
    def has_blinks(self) -> bool:
        return (self.blinks_per_minute or 0) > FEW_BLINKS_A_MINUTE

    @property
    def against_blinks(self) -> str:
        usable = [f"Set {setting}" for setting in AGAINST_BLINKS if setting in self.remedies]
        return usable[0] if usable else "Mark them as BAD events"


@dataclass
class Entry(Remarks):
    """What one job found for one record."""

    subject: str
    record: str
    condition: str
    path: str
    key: str  # prefix of its arrays in the archive
    error: str = ""
    short_of_memory: bool = False  # Such an error may pass, so the job is tried again next time.
    rate: float = 0.0
    samples: int = 0
    samples_used: int = 0
    sha256: str = ""
    verified: bool = False
    simulated: bool = False
    channels: list[str] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    places: list[tuple[str, str, float | None, float | None]] = field(default_factory=list)
    stretches: list[int] = field(default_factory=list)  # their lengths; none in version 1
    other_signals: list[str] = field(default_factory=list)  # the labels of what is not EEG
    end: float = 0.0  # of the whole record, in seconds
    companions: dict[str, str] = field(default_factory=dict)
    envelope: bool = False
    unit: str = "µV"  # of the signals, and so of F
    bridges: list[list[str]] = field(default_factory=list)  # sets whose values are withheld
    passband: tuple[float, float] = (0, 0)  # see `Passband`
    traits: Traits = field(default_factory=Traits)
    details: dict[str, JsonValue] = field(default_factory=dict)
    # Each artefact that the record was also measured without, and the setting that took it out.
    doubts: list[tuple[str, str]] = field(default_factory=list)
    archive: str = ""

    def without(self, artefact: str) -> "Entry":
        """The entry whose arrays are those without one of its `doubts`."""
        return replace(self, key=f"{self.key} without {artefact}")

    def array(self, name: str) -> NDArray[Any]:
        with self._opened().open(f"{self.key}/{name}.npy") as file:
            return np.lib.format.read_array(file, allow_pickle=False)

    def arrays(self) -> list[str]:
        own = (name for name in self._opened().namelist() if name.startswith(f"{self.key}/"))
        return [name.partition("/")[2].removesuffix(".npy") for name in own]

    def has(self, name: str) -> bool:
        return f"{self.key}/{name}.npy" in self._opened().namelist()

    def _opened(self) -> zipfile.ZipFile:
        found = os.stat(self.archive)
        stamp = (found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns)
        return _archive(self.archive, stamp, os.getpid())

    @property
    def lengths(self) -> Ints:
        return np.array(self.stretches or [self.samples_used])

    @property
    def clear_seconds(self) -> tuple[float, float]:
        return Passband(*self.passband).clear_seconds(self.envelope)

    def seconds_in_boxes(self, n: Ints) -> Floats:
        """How much data each scale has: the time over which a box can start."""
        return np.maximum(self.lengths - n[:, None], 0).sum(axis=1) / self.rate

    def matrices(self, name: str, scales: Ints | slice = slice(None)) -> Floats:
        """An array stored as (scales, pairs), as (scales, channels, channels) with 1 between."""
        each = np.arange(len(self.channels))
        full = self.array(name)[scales].take(pair_places(len(each)), axis=1)
        full[:, each, each] = 1
        return full.astype(np.float64, copy=False)


@lru_cache(maxsize=2)
def _archive(path: str, _stamp: object, _process: int) -> zipfile.ZipFile:
    """Listing an archive takes longer than reading an array. A changed file is opened anew."""
    return zipfile.ZipFile(path)


def close_archives() -> None:
    _archive.cache_clear()


def write_array(archive: zipfile.ZipFile, name: str, values: NDArray[Any]) -> None:
    member = zipfile.ZipInfo(f"{name}.npy")  # a fixed date, so that equal results are equal files
    # Event counts and masks are mostly zeros; measured values do not compress.
    member.compress_type = zipfile.ZIP_DEFLATED if values.dtype.kind == "u" else zipfile.ZIP_STORED
    with archive.open(member, "w", force_zip64=True) as file:
        np.lib.format.write_array(file, values, allow_pickle=False)


def write_entries(archive: zipfile.ZipFile, entries: Iterable[Entry]) -> None:
    about = {"format": FORMAT, "records": [vars(entry) for entry in entries]}
    write_array(archive, "about", np.array(json.dumps(about).encode()))


def read_entries(paths: Iterable[Path]) -> Mapping[str, list[Entry]]:
    """The entries of files named <subject>.<measure>.npz, by measure."""
    entries: dict[str, list[Entry]] = {}
    for path in filter(lambda path: path.suffix == ".npz", paths):
        with np.load(path) as arrays:
            records = json.loads(arrays["about"].item())["records"]
        measure = path.suffixes[-2][1:]
        entries.setdefault(measure, []).extend(_entry(stored, path) for stored in records)
    return entries


def _entry(stored: dict[str, Any], path: Path) -> Entry:
    # Version 2 kept a warning's text alone, which then serves as its summary too.
    pairs = ((item, item) if isinstance(item, str) else item for item in stored.get("warnings", []))
    warnings = [RecordWarning(*pair) for pair in pairs]
    traits = Traits(*stored.get("traits", ()))
    return replace(Entry(**stored), archive=str(path), warnings=warnings, traits=traits)


def usable(entries: Iterable[Entry]) -> list[Entry]:
    return [entry for entry in entries if not entry.error]


def read_usable(paths: Iterable[Path]) -> list[Entry]:
    """The usable entries of one measure's files."""
    return [entry for entries in read_entries(paths).values() for entry in usable(entries)]
