"""Where the records of a study come from."""

import os
import re
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

from eegfluct.errors import InputError, listing
from eegfluct.layout import DOWNLOADS, SIMULATIONS
from eegfluct.records.catalogue import CHECKSUM_LIST, DATA_SETS, PUBLIC_SOURCES, SIMULATED
from eegfluct.records.own_recordings import find_recordings
from eegfluct.records.source import Source
from eegfluct.study.setup.selection import choose_own_subjects, choose_runs, choose_subjects
from eegfluct.study.setup.settings import Settings


def is_url(mirror: str) -> bool:
    return bool(re.match(r"https?://", mirror, re.IGNORECASE))


def download_sources(mirror: str | None) -> list[str]:
    """A mirror replaces the public sources, which are then never contacted."""
    return [mirror.rstrip("/")] if mirror else list(PUBLIC_SOURCES)


def is_generated(settings: Settings, mirror: str | None) -> bool:
    """Does the workflow download or simulate the files, rather than read them in place?"""
    if settings.dataset in ("files", "simulated"):
        return settings.dataset == "simulated"
    return mirror is None or is_url(mirror)


def find_sources(
    settings: Settings, mirror: str | None, simulations: Path
) -> tuple[list[Source], list[str]]:
    """The study's records, and notes on how they were found."""
    if settings.dataset == "files":
        return _own_sources(settings)
    data_set = DATA_SETS[settings.dataset]
    in_place = not is_generated(settings, mirror)
    root = _mirror_folder(mirror) if mirror and in_place else DOWNLOADS
    folder = simulations if data_set is SIMULATED else root / data_set.folder
    sources = [
        Source(
            subject=subject,
            record=Path(data_set.file(subject, run)).stem,
            condition=data_set.conditions[run],
            path=str(folder / data_set.file(subject, run)),
            checksums=None if data_set is SIMULATED else str(folder / CHECKSUM_LIST),
        )
        for subject in choose_subjects(settings.subjects, data_set)
        for run in choose_runs(settings.runs, data_set)
    ]
    if in_place and (missing := [s.record for s in sources if not os.path.isfile(s.path)]):
        raise InputError(
            f"The mirror folder {folder} lacks {len(missing)} of {len(sources)} records: "
            f"{listing(missing, 120)}. Add them, or choose others with subjects= and runs=."
        )
    return sources, []


def _mirror_folder(mirror: str) -> Path:
    path = url2pathname(urlparse(mirror).path) if mirror.startswith("file://") else mirror
    if not os.path.isdir(folder := os.path.expanduser(path)):
        raise InputError(
            f"mirror: {mirror} is neither a folder nor an http(s) URL. Name the one that holds "
            "eegmmidb/1.0.0 or eegmat/1.0.0."
        )
    return Path(folder)


def _own_sources(settings: Settings) -> tuple[list[Source], list[str]]:
    if settings.recordings is None:
        raise InputError(
            "No recordings are named. Add --config recordings=FOLDER, or a sample sheet with the "
            "columns file, subject, condition."
        )
    place = Path(os.path.expanduser(settings.recordings))
    sources, notes = find_recordings(place, generated=[DOWNLOADS, SIMULATIONS])
    subjects = list(dict.fromkeys(source.subject for source in sources))
    chosen = choose_own_subjects(settings.subjects, subjects)
    return [source for subject in chosen for source in sources if source.subject == subject], notes
