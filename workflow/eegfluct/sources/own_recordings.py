"""Find a user's recordings, in a folder or through a sample sheet. Nothing here writes."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from eegfluct.errors import InputError, listing
from eegfluct.records.formats.registry import FORMATS, REFUSED, companions, format_of, suffix_of
from eegfluct.records.source import Source
from eegfluct.records.typed_files import Table, column_key, read_table
from eegfluct.sources.bids import Sidecars, entities, root_of
from eegfluct.sources.folders import find_files
from eegfluct.sources.people import SUBJECT

_COLUMNS = {name: [name] for name in ("condition", "events", "group")}
_COLUMNS |= {"file": ["file", "filename", "file_name", "path"], "subject": list(SUBJECT)}
_KNOWN = listing(dict.fromkeys(FORMATS.values()))


def find_recordings(
    place: Path,
    generated: Sequence[Path] = (),
    covariates: Sequence[str] = (),
    sessions_as_conditions: bool = False,
) -> tuple[list[Source], list[str]]:
    """The records, and notes on what was passed over. `generated` folders are not searched."""
    if not os.path.lexists(place):
        raise InputError(
            f"recordings: {place} does not exist. Name a folder of recordings, or a sample "
            "sheet with the columns file, subject, condition."
        )
    if _is_sheet(place):
        columns = {name: [column_key(name)] for name in covariates} | _COLUMNS
        sheet = read_table(place, columns, required=["file", "subject"])
        sources, notes = _from_sheet(sheet), sheet.notes
    else:
        files, notes = find_files(place, generated) if place.is_dir() else ([place], [])
        sources = _from_names(files, sessions_as_conditions, notes)
    if not sources:
        hint = "; ".join(notes) or "check the path"
        raise InputError(f"recordings: {place} holds no recording ({_KNOWN}): {hint}.")
    sidecars = Sidecars()
    return _with_unique_names([_with_its_files(source, sidecars) for source in sources]), notes


def find_register(place: Path) -> Path | None:
    """The table that may give the subjects' groups: the sample sheet, or BIDS' participants.tsv."""
    if _is_sheet(place):
        return place
    table = (root_of(place) or place) / "participants.tsv"
    return table if table.is_file() else None


def _is_sheet(place: Path) -> bool:
    return not (place.is_dir() or format_of(place) or suffix_of(place) in REFUSED)


def _from_names(files: Sequence[Path], by_session: bool, notes: list[str]) -> list[Source]:
    named = [entities(_text(_stem(file))) for file in files]
    sessions = {(found.get("sub"), found.get("task"), found.get("ses")) for found in named}
    if by_session and not any(session for _, _, session in sessions):
        raise InputError(
            "sessions_as_conditions: no file has ses- in its name. Use a sample sheet."
        )
    if not by_session and len(sessions) > len({key[:2] for key in sessions}):
        notes.append(
            "A subject's sessions are averaged. sessions_as_conditions=true contrasts them."
        )
    keys = ["task", "ses"] if by_session else ["task"]
    keys = keys[-1:] if len({task for _, task, _ in sessions}) == 1 else keys
    return [
        Source(
            f"sub-{found['sub']}" if "sub" in found else "",
            "",
            " ".join(found[key] for key in keys if key in found),
            str(file),
        )
        for file, found in zip(files, named, strict=True)
    ]


def _with_its_files(source: Source, sidecars: Sidecars) -> Source:
    file = Path(source.path)
    stem = re.sub(r"_i?eeg$", "", _stem(file), flags=re.IGNORECASE)

    def sidecar(kind: str, *ends: str) -> str | None:
        beside = (file.with_name(f"{stem}_{kind}.{end}") for end in ends)
        return next((str(p) for p in beside if os.path.lexists(p)), None) or sidecars.find(
            file, f"{kind}.{ends[0]}"
        )

    electrodes = sidecar("electrodes", "tsv")
    system = (electrodes or "").replace("electrodes.tsv", "coordsystem.json")
    return replace(
        source,
        events=source.events or sidecar("events", "tsv", "csv", "TSV", "CSV"),
        companions=tuple(map(str, companions(file))),
        channel_table=sidecar("channels", "tsv"),
        electrodes=electrodes,
        coordinates=system
        if os.path.isfile(system)
        else electrodes and sidecar("coordsystem", "json"),
    )


def _from_sheet(sheet: Table) -> list[Source]:
    sources = []
    first_line: dict[Path, int] = {}
    spellings: dict[tuple[str, str], str] = {}
    has_conditions = any(row["condition"] for row in sheet.rows.values())
    for line, row in sheet.rows.items():
        for column in ("file", "subject", "condition")[: 2 + has_conditions]:
            if not row[column]:
                raise sheet.error(line, f"The {column} is blank. Fill it in or delete the row.")
            known = spellings.setdefault((column, row[column].casefold()), row[column])
            if column != "file" and known != row[column]:
                raise sheet.error(
                    line, f"The {column} '{row[column]}' is '{known}' above. Use one spelling."
                )
        file = _listed_file(sheet, line, row["file"])
        if (earlier := first_line.setdefault(file.resolve(), line)) != line:
            raise sheet.error(line, f"{row['file']} is also on line {earlier}. List it once.")
        events = (
            str(_listed_file(sheet, line, row["events"]))
            if row["events"] not in ("", "n/a")
            else None
        )
        sources.append(Source(row["subject"], "", row["condition"], str(file), events))
    return sources


def _listed_file(sheet: Table, line: int, name: str) -> Path:
    # Windows writes backslashes, and macOS stores accents apart from their letters.
    for spelling in (name, name.replace("\\", "/")):
        for form in (spelling, unicodedata.normalize("NFD", spelling)):
            path = sheet.path.parent / os.path.expanduser(form)
            if os.path.isfile(path) or os.path.islink(path):
                return path
    raise sheet.error(line, f"There is no file '{name}'. Give its path from the sheet's folder.")


def _with_unique_names(sources: list[Source]) -> list[Source]:
    """A record is named by its stem; where stems clash, by as much of the path as it takes."""
    paths = [Path(os.path.abspath(source.path)) for source in sources]
    common = Path(os.path.commonpath([path.parent for path in paths]))
    relative = [path.relative_to(common) for path in paths]
    names = [_stem(path) for path in relative]
    for longer in ([path.with_name(_stem(path)) for path in relative], relative):
        uses = Counter(map(_text, names))
        names = [
            name if uses[_text(name)] == 1 else path.as_posix()
            for name, path in zip(names, longer, strict=True)
        ]
    return [
        replace(source, record=_text(name), subject=source.subject or _text(name))
        for source, name in zip(sources, names, strict=True)
    ]


def _stem(file: Path) -> str:
    return file.name[: len(file.name) - len(suffix_of(file))]


def _text(name: str) -> str:
    """A file name as valid text, even if its bytes are not UTF-8."""
    return unicodedata.normalize("NFC", os.fsencode(name).decode(errors="backslashreplace"))
