"""The data sets that a study can name, and the choice of their subjects, runs and channels."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

from eegfluct.errors import InputError, did_you_mean, listing
from eegfluct.formats.labels import standard_label
from eegfluct.sources.people import SubjectTable

PUBLIC_SOURCES = ("https://physionet-open.s3.amazonaws.com", "https://physionet.org/files")
CHECKSUM_LIST = "SHA256SUMS.txt"


@dataclass(frozen=True)
class DataSet:
    name: str
    subjects: Mapping[int, str]
    conditions: Mapping[int, str]  # by run
    file_pattern: str
    channels: tuple[str, ...]  # the scalp channels, in file order
    rate: float  # of most records, in Hz
    mean_mb: float  # of a record's file
    largest_mb: float
    credit: str
    version: str = "1.0.0"
    subject_table: SubjectTable | None = None  # its table of subjects

    @property
    def folder(self) -> str:
        return f"{self.name}/{self.version}"

    def file(self, subject: str, run: int) -> str:
        return self.file_pattern.format(subject=subject, run=run)


_TASKS = ("left/right real", "left/right imagined", "top/down real", "top/down imagined")
_PHYSIONET = (
    "PhysioNet: Goldberger et al. (2000), Circulation 101(23):e215-e220. "
    "Open Data Commons Attribution License 1.0."
)

EEGMMIDB = DataSet(
    name="eegmmidb",
    subjects={number: f"S{number:03}" for number in range(1, 110)},
    conditions={1: "eyes open", 2: "eyes closed"}
    | {run: _TASKS[(run - 3) % 4] for run in range(3, 15)},
    file_pattern="{subject}/{subject}R{run:02}.edf",
    channels=tuple(
        """FC5 FC3 FC1 FCz FC2 FC4 FC6 C5 C3 C1 Cz C2 C4 C6 CP5 CP3 CP1 CPz CP2 CP4 CP6 Fp1 Fpz Fp2
        AF7 AF3 AFz AF4 AF8 F7 F5 F3 F1 Fz F2 F4 F6 F8 FT7 FT8 T7 T8 T9 T10 TP7 TP8 P7 P5 P3 P1 Pz
        P2 P4 P6 P8 PO7 PO3 POz PO4 PO8 O1 Oz O2 Iz""".split()
    ),
    rate=160,
    mean_mb=2.55,
    largest_mb=4,
    credit="EEG Motor Movement/Imagery Dataset 1.0.0: Schalk et al. (2004), IEEE Transactions on "
    f"Biomedical Engineering 51(6):1034-1043. {_PHYSIONET}",
)
EEGMAT = DataSet(
    name="eegmat",
    subjects={number: f"Subject{number:02}" for number in range(36)},
    conditions={1: "before", 2: "during"},
    file_pattern="{subject}_{run}.edf",
    channels=tuple("Fp1 Fp2 F3 F4 F7 F8 T7 T8 C3 C4 P7 P8 P3 P4 O1 O2 Fz Cz Pz".split()),
    rate=500,
    mean_mb=2.55,
    largest_mb=4,
    credit=f"EEG During Mental Arithmetic Tasks 1.0.0: Zyma et al. (2019). {_PHYSIONET}",
    subject_table=SubjectTable(
        "subject-info.csv", [], "count_quality", {"0": "poor counters", "1": "good counters"}
    ),
)
SIMULATED = replace(
    EEGMMIDB,
    name="simulated",
    subjects={number: f"Sim{number:02}" for number in range(1, 103)},
    conditions={run: EEGMMIDB.conditions[run] for run in range(3, 7)},
    credit="Simulated by eegfluct. No person was recorded.",
)

DATA_SETS = {data_set.name: data_set for data_set in (EEGMMIDB, EEGMAT, SIMULATED)}


def is_all(typed: Sequence[str]) -> bool:
    return [word.lower() for word in typed] == ["all"]


def choose_subjects(typed: Sequence[str], data_set: DataSet) -> list[str]:
    names = list(data_set.subjects.values())
    valid = f"{data_set.name} has {names[0]} to {names[-1]}, or their numbers"
    return [name for _, name in sorted(_choose(typed, data_set.subjects, "subject", valid).items())]


def choose_runs(typed: Sequence[str], data_set: DataSet) -> list[int]:
    runs = {run: f"R{run:02}" for run in data_set.conditions}
    return sorted(
        _choose(typed, runs, "run", f"{data_set.name} has runs {min(runs)} to {max(runs)}")
    )


def choose_channels(typed: Sequence[str], data_set: DataSet) -> list[str]:
    known = dict(enumerate(data_set.channels, 1))
    valid = f"{data_set.name} has " + ", ".join(f"{name} ({n})" for n, name in known.items())
    return list(_choose([standard_label(word) for word in typed], known, "channel", valid).values())


def choose_own_subjects(typed: Sequence[str], subjects: Sequence[str]) -> list[str]:
    """The subjects that were typed by name, or by the one number in the name where that is
    unambiguous."""
    digits = {name: re.findall(r"\d+", name) for name in subjects}
    numbers = [int(found[0]) for found in digits.values() if len(found) == 1]
    numbered = {
        int(found[0]): name
        for name, found in digits.items()
        if len(found) == 1 and numbers.count(int(found[0])) == 1
    }
    valid = f"The recordings have {listing(subjects, 40)}"
    others = [word for word in typed if word not in subjects]
    chosen = {*typed, *_choose(others, numbered, "subject", valid).values()}
    return [name for name in subjects if is_all(typed) or name in chosen]


def expand_positions(typed: Sequence[str]) -> list[str]:
    """Write out ranges such as 1-19; labels pass through."""
    words = []
    for word in typed:
        span = re.fullmatch(r"(\d{1,4})-(\d{1,4})", word)
        inside = range(int(span[1]), int(span[2]) + 1) if span else ()
        words += [str(position) for position in inside] or [word]
    return words


def _choose(
    typed: Sequence[str], known: Mapping[int, str], what: str, valid: str
) -> dict[int, str]:
    if is_all(typed):
        return dict(known)
    by_name = {name.casefold(): number for number, name in known.items()}
    chosen: dict[int, str] = {}
    for word in typed:
        ends = [
            int(end) if end.isdecimal() else by_name.get(end.casefold(), -1)
            for end in re.split(r"\s*[-–]\s*", word, maxsplit=1)
        ]
        # F3-F4 is a bipolar channel, not every channel between the two.
        is_bipolar = what == "channel" and len(ends) == 2 and not word[0].isdecimal()
        if not all(end in known for end in ends) or ends[0] > ends[-1] or is_bipolar:
            raise InputError(
                f"Unknown {what} '{word}'.{did_you_mean(word, known.values())} {valid}."
            )
        chosen |= {number: known[number] for number in known if ends[0] <= number <= ends[-1]}
    return chosen


def local_path(address: str) -> Path | None:
    """The folder or file that a mirror's address names, or None for one on the web."""
    if re.match("(?i)https?://", address):
        return None
    path = url2pathname(urlparse(address).path) if address.startswith("file://") else address
    return Path(os.path.expanduser(path))
