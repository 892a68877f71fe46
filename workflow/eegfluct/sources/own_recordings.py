"""Find a user's recordings, in a folder or through a sample sheet. Nothing here writes."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from eegfluct.errors import InputError, listing
from eegfluct.formats.companions import companions
from eegfluct.formats.file import Source
from eegfluct.formats.labels import microvolts_per
from eegfluct.formats.recognition import format_of, is_recording, rival_streams, stem_of
from eegfluct.formats.text_layout import holds_samples
from eegfluct.formats.typed_files import Table, column_key, is_missing, read_table
from eegfluct.sources.bids import Sidecars, root_of
from eegfluct.sources.folders import as_text, find_files, named_sources
from eegfluct.sources.people import SUBJECT

_COLUMNS = {name: [name] for name in ("condition", "events", "force_unit")}
_COLUMNS |= {"file": ["file", "filename", "file_name", "path"], "subject": list(SUBJECT)}


def find_recordings(
    place: Path,
    generated: Sequence[Path] = (),
    subject_columns: Sequence[str] = ("group",),
    condition_entities: Sequence[str] = ("task",),
) -> tuple[list[Source], list[str]]:
    """The records, and notes on what was passed over. `generated` folders are not searched.

    `subject_columns` are those of a sample sheet that hold the groups and covariates.
    """
    if not os.path.lexists(place):
        raise InputError(
            f"recordings: {place} does not exist. Name a folder of recordings, or a sample "
            "sheet with the columns file, subject, condition."
        )
    notes: list[str] = []
    others: list[Path] = []
    if _is_sheet(place):
        columns = {name: [column_key(name)] for name in subject_columns} | _COLUMNS
        sheet = read_table(place, columns, required=["file", "subject"])
        notes += sheet.notes
        sources = _from_sheet(sheet, notes)
    elif place.is_dir() and not is_recording(place):
        files, others = find_files(place, generated, notes)
        sources = named_sources(files, condition_entities, notes) if files else []
    else:
        sources = named_sources([place], condition_entities, notes)
    sidecars = Sidecars()
    sources = [_with_its_files(source, sidecars) for source in sources]
    used = {file for source in sources for file in source.files}
    if unused := [file for file in others if str(file) not in used]:
        notes.append(f"neither a recording that is read, nor a part of one: {listing(unused, 8)}")
    if not sources:
        raise InputError(
            f"recordings: {place} holds no recording: {'; '.join(notes) or 'check the path'}. "
            "EDF, BrainVision, EEGLAB, FIF and CSV are among the formats that are read."
        )
    return [own for s in _with_unique_names(sources) for own in _by_stream(s, notes)], notes


def find_subject_table(place: Path) -> Path | None:
    """The table that may give the subjects' groups: the sample sheet, or BIDS' participants.tsv."""
    if _is_sheet(place):
        return place
    table = (root_of(place) or place) / "participants.tsv"
    return table if table.is_file() else None


def _is_sheet(place: Path) -> bool:
    return not (place.is_dir() or is_recording(place) or holds_samples(place))


def _with_its_files(source: Source, sidecars: Sidecars) -> Source:
    file = Path(source.path)
    stem = re.sub(r"_i?eeg$", "", stem_of(file), flags=re.IGNORECASE)

    def sidecar(kind: str, *ends: str) -> str | None:
        beside = (file.with_name(f"{stem}_{kind}.{end}") for end in ends)
        return next((str(p) for p in beside if os.path.lexists(p)), None) or sidecars.find(
            file, f"{kind}.{ends[0]}"
        )

    electrodes = sidecar("electrodes", "tsv")
    coordinates = None
    if electrodes:
        own = electrodes.replace("electrodes.tsv", "coordsystem.json")
        coordinates = own if os.path.isfile(own) else sidecar("coordsystem", "json")
    nearest_first = filter(None, [sidecar("eeg", "json"), *sidecars.find_all(file, "eeg.json")])
    return replace(
        source,
        events=source.events or sidecar("events", "tsv", "csv", "txt", "TSV", "CSV"),
        companions=tuple(map(str, companions(file))),
        channel_table=sidecar("channels", "tsv"),
        electrodes=electrodes,
        coordinates=coordinates,
        descriptions=tuple(reversed(dict.fromkeys(nearest_first))),
    )


def _by_stream(source: Source, notes: list[str]) -> list[Source]:
    """Two headsets in one XDF file were on two heads, so each is a subject too."""
    path = Path(source.path)
    if not (streams := rival_streams(path) if format_of(path) == "XDF" else []):
        return [source]
    own = [
        replace(
            source,
            record=f"{source.record}_stream{number}",
            subject=f"{source.subject}_stream{number}",
            stream=number,
        )
        for number in streams
    ]
    notes.append(f"{path} has a subject for each stream of EEG: {listing(s.subject for s in own)}")
    return own


def _from_sheet(sheet: Table, notes: list[str]) -> list[Source]:
    sources = []
    first_line: dict[Path, int] = {}
    spellings: dict[tuple[str, str], str] = {}
    for line, row in sheet.rows.items():
        for column in ("file", "subject"):  # NA may be somebody's initials.
            if not row[column]:
                raise sheet.error(line, f"The {column} is blank. Fill it in or delete the row.")
        condition = "" if is_missing(row["condition"]) else row["condition"]
        for column, text in (("subject", row["subject"]), ("condition", condition)):
            if (known := spellings.setdefault((column, text.casefold()), text)) != text:
                raise sheet.error(
                    line, f"The {column} '{text}' is '{known}' above. Use one spelling."
                )
        file = _listed_file(sheet, line, row["file"])
        if (earlier := first_line.setdefault(file.resolve(), line)) != line:
            raise sheet.error(line, f"{row['file']} is also on line {earlier}. List it once.")
        events = (
            None if is_missing(row["events"]) else str(_listed_file(sheet, line, row["events"]))
        )
        unit = None if is_missing(row["force_unit"]) else row["force_unit"]
        if unit and microvolts_per(unit) is None:
            raise sheet.error(line, f"The force_unit '{unit}' is unknown. Use nV, uV, mV or V.")
        sources.append(Source(row["subject"], "", condition, str(file), events, force_unit=unit))
    without = [Path(source.path).name for source in sources if not source.condition]
    if 0 < len(without) < len(sources):
        notes.append(f"In no condition, and so in no contrast of conditions: {listing(without)}")
    return sources


def _listed_file(sheet: Table, line: int, name: str) -> Path:
    # Windows writes backslashes, and macOS stores accents apart from their letters.
    for spelling in (name, name.replace("\\", "/")):
        for form in (spelling, unicodedata.normalize("NFD", spelling)):
            path = sheet.path.parent / os.path.expanduser(form)
            if os.path.lexists(path) and (not path.is_dir() or is_recording(path)):
                return path
    raise sheet.error(line, f"There is no file '{name}'. Give its path from the sheet's folder.")


def _with_unique_names(sources: list[Source]) -> list[Source]:
    """A record is named by its stem; where stems clash, by as much of the path as it takes."""
    paths = [Path(os.path.abspath(source.path)) for source in sources]
    common = Path(os.path.commonpath([path.parent for path in paths]))
    relative = [path.relative_to(common) for path in paths]
    names = [stem_of(path) for path in relative]
    for longer in ([path.with_name(stem_of(path)) for path in relative], relative):
        uses = Counter(map(as_text, names))
        names = [
            name if uses[as_text(name)] == 1 else path.as_posix()
            for name, path in zip(names, longer, strict=True)
        ]
    return [
        replace(source, record=as_text(name), subject=source.subject or as_text(name))
        for source, name in zip(sources, names, strict=True)
    ]
