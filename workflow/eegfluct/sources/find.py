"""Where the records of a study come from."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, NamedTuple

from pydantic import AfterValidator

from eegfluct.errors import InputError, listing
from eegfluct.formats.file import Source
from eegfluct.layout import DOWNLOADS, SIMULATIONS
from eegfluct.records.checksums import list_is_usable, listed_hashes
from eegfluct.sources.catalogue import (
    CHECKSUM_LIST,
    DATA_SETS,
    PUBLIC_SOURCES,
    SIMULATED,
    choose_own_subjects,
    choose_runs,
    choose_subjects,
    local_path,
)
from eegfluct.sources.own_recordings import find_recordings, find_subject_table
from eegfluct.sources.people import GROUP, SubjectTable
from eegfluct.values import Model, Names


def _known_data_set(name: str) -> str:
    if name not in (*DATA_SETS, "files"):
        raise ValueError(f"use {', '.join(DATA_SETS)} or files")
    return name


class Selection(Model):
    dataset: Annotated[str, AfterValidator(_known_data_set)]
    recordings: str | None
    subjects: Names
    runs: Names
    group_column: str
    covariates: Names | None
    scores: Names | None
    condition_entities: Names
    sessions_as_conditions: bool
    split_events: Names | None


class Given(NamedTuple):
    """What a Python program holds, in place of the setting `recordings` and its table."""

    sources: Sequence[Source] = ()
    participants: Path | None = None


class StudyRecords:
    """A study's records, and notes on how they were found."""

    def __init__(
        self, chosen: Selection, mirror: str | None, simulations: Path, given: Given | None = None
    ) -> None:
        self._data_set = data_set = DATA_SETS.get(chosen.dataset)
        is_public = data_set not in (None, SIMULATED)
        self.mirror = mirror if is_public else None
        self.is_downloaded = is_public and not (mirror and local_path(mirror))
        self.notes: list[str] = []
        known = list(data_set.conditions.values()) if data_set else []
        if given and given.sources:
            self.sources = _of_subjects(given.sources, chosen)
            known = [s.condition for s in given.sources]
        elif chosen.dataset == "files":
            found, self.notes = _own_sources(chosen)
            self.sources = _of_subjects(found, chosen)
            known = [s.condition for s in found]
        elif data_set is SIMULATED:
            self.sources = _listed_sources(chosen, simulations)
        elif mirror and not self.is_downloaded:
            self.sources = _mirrored_sources(chosen, mirror)
        else:
            self.sources = _listed_sources(chosen, DOWNLOADS / DATA_SETS[chosen.dataset].folder)
        if kinds := list(dict.fromkeys(chosen.split_events or [])):
            self.sources = _split(self.sources, kinds)
            known = [f"{condition} {kind}" for condition in known for kind in kinds if condition]
        known += [source.condition for source in self.sources]
        # Contrasts may name any of these, whether or not the chosen records have it.
        self.conditions = list(filter(None, dict.fromkeys(known)))
        self.subject_table = _subject_table(chosen, self.sources, given or Given())

    def subject_table_files(self) -> list[str]:
        return [self.subject_table.path] if self.subject_table else []

    def missing_megabytes(self) -> dict[str, float]:
        """The expected size of each record that is still to be downloaded."""
        if not (self.is_downloaded and self._data_set):
            return {}
        missing = (source.path for source in self.sources if not os.path.exists(source.path))
        return dict.fromkeys(missing, self._data_set.mean_mb)

    def files_to_fetch(self) -> list[str]:
        """The files that will be fetched although none has changed: an unusable checksum list, or a
        missing table of subjects."""
        if not self.is_downloaded:
            return []
        *records, checksums = map(Path, watched_files(self.sources))
        usable = list_is_usable(checksums, records, download_sources(self.mirror))
        if not usable:
            return [str(checksums)]
        listed = listed_hashes(checksums) if self.subject_table_files() else {}
        return [
            f
            for f in self.subject_table_files()
            if Path(f).name in listed and not os.path.exists(f)
        ]


def watched_files(sources: Sequence[Source]) -> list[str]:
    """The files of these records, their checksum list last."""
    files = [file for source in sources for file in source.files]
    return list(dict.fromkeys(filter(None, files + [source.checksums for source in sources])))


def download_sources(mirror: str | None) -> list[str]:
    """A mirror replaces the public sources, which are then never contacted."""
    return [mirror.rstrip("/")] if mirror else list(PUBLIC_SOURCES)


def _split(sources: Sequence[Source], kinds: Sequence[str]) -> list[Source]:
    """A record for each file and type of event, which joins or replaces its condition."""
    several = len({source.condition for source in sources}) > 1
    return [
        replace(
            source,
            record=f"{source.record}_{kind}",
            condition=f"{source.condition} {kind}".strip() if several else kind,
            during=kind,
            split_by=tuple(kinds),
        )
        for source in sources
        for kind in kinds
    ]


def _subject_table(
    chosen: Selection, sources: Sequence[Source], given: Given
) -> SubjectTable | None:
    asked = SubjectTable(
        "", chosen.covariates or [], chosen.group_column, scores=chosen.scores or []
    )
    if given.participants:
        return replace(asked, path=str(given.participants), name="participants")
    if given.sources:
        return None
    if chosen.dataset == "files":
        path = find_subject_table(Path(os.path.expanduser(chosen.recordings or "")))
        return replace(asked, path=str(path)) if path else None
    if (own := DATA_SETS[chosen.dataset].subject_table) is None:
        return None
    if chosen.group_column in (GROUP, own.group_column):
        asked = replace(asked, group_column=own.group_column, group_names=own.group_names)
    return replace(asked, path=str(Path(sources[0].path).with_name(own.path)))


def _listed_sources(chosen: Selection, folder: Path) -> list[Source]:
    data_set = DATA_SETS[chosen.dataset]
    return [
        Source(
            subject=subject,
            record=Path(data_set.file(subject, run)).stem,
            condition=data_set.conditions[run],
            path=str(folder / data_set.file(subject, run)),
            checksums=None if data_set is SIMULATED else str(folder / CHECKSUM_LIST),
        )
        for subject in choose_subjects(chosen.subjects, data_set)
        for run in choose_runs(chosen.runs, data_set)
    ]


def _mirrored_sources(chosen: Selection, mirror: str) -> list[Source]:
    root = local_path(mirror)
    if not (root and os.path.isdir(root)):
        raise InputError(
            f"mirror: {mirror} is neither a folder nor an http(s) URL. Name the one that holds "
            f"{DATA_SETS[chosen.dataset].folder}."
        )
    folder = Path(root, DATA_SETS[chosen.dataset].folder)
    sources = _listed_sources(chosen, folder)
    if missing := [source.record for source in sources if not os.path.isfile(source.path)]:
        raise InputError(
            f"The mirror folder {folder} lacks {len(missing)} of {len(sources)} records: "
            f"{listing(missing, 120)}. Add them, or choose others with subjects= and runs=."
        )
    return sources


def _own_sources(chosen: Selection) -> tuple[list[Source], list[str]]:
    if chosen.recordings is None:
        raise InputError(
            "No recordings are named. Add --config recordings=FOLDER, or a sample sheet with the "
            "columns file, subject, condition."
        )
    place = Path(os.path.expanduser(chosen.recordings))
    columns = [chosen.group_column, *(chosen.covariates or []), *(chosen.scores or [])]
    keys = [key.lower().rstrip("-") for key in chosen.condition_entities]
    if chosen.sessions_as_conditions:
        keys.append("ses")
    return find_recordings(place, [DOWNLOADS, SIMULATIONS], columns, list(dict.fromkeys(keys)))


def _of_subjects(sources: Sequence[Source], chosen: Selection) -> list[Source]:
    subjects = list(dict.fromkeys(source.subject for source in sources))
    names = choose_own_subjects(chosen.subjects, subjects)
    return [source for subject in names for source in sources if source.subject == subject]
