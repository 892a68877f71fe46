"""Find a user's recordings, in a folder or through a sample sheet. Nothing here writes."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from eegfluct.errors import InputError, listing
from eegfluct.records.source import Source
from eegfluct.records.typed_files import Table, column_key, read_table

_SUFFIXES = (".edf", ".bdf")
_BIDS_COPIES = ("derivatives", "sourcedata")
_COLUMNS = {name: [name] for name in ("file", "subject", "condition", "events", "group")}


def find_recordings(
    place: Path, generated: Sequence[Path] = (), covariates: Sequence[str] = ()
) -> tuple[list[Source], list[str]]:
    """The records, and notes on what was passed over. `generated` folders are not searched."""
    if place.is_dir():
        files, notes = _walk(place, [folder.resolve() for folder in generated])
        sources = [_from_name(file) for file in files]
    elif not place.exists():
        raise InputError(
            f"recordings: {place} does not exist. Name a folder of EDF or BDF files, or a sample "
            "sheet with the columns file, subject, condition."
        )
    elif place.suffix.lower() in _SUFFIXES:
        sources, notes = [_from_name(place)], []
    else:
        sheet = read_table(
            place,
            {name: [column_key(name)] for name in covariates} | _COLUMNS,
            required=["file", "subject"],
        )
        sources, notes = _from_sheet(sheet), sheet.notes
    if not sources:
        raise InputError(f"recordings: {place} holds no EDF or BDF file. Check the path.")
    return _with_unique_names(sources), notes


def find_register(place: Path) -> Path | None:
    """The table that may give the subjects' groups: the sample sheet, or BIDS' participants.tsv."""
    if place.is_dir():
        return table if (table := place / "participants.tsv").is_file() else None
    return None if place.suffix.lower() in _SUFFIXES else place


def _walk(folder: Path, generated: list[Path]) -> tuple[list[Path], list[str]]:
    files, skipped, seen = [], [], set()

    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename} cannot be read ({error.strerror}). Check permissions.")

    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        here = Path(parent)
        seen.add(here.resolve())
        is_bids = "dataset_description.json" in names
        folders.sort()
        for name in list(folders):
            resolved = (here / name).resolve()
            is_copy = is_bids and name in _BIDS_COPIES
            if name.startswith(".") or resolved in seen or resolved in generated or is_copy:
                folders.remove(name)
                skipped += [here / name] if is_copy else []
        # Names with a leading dot are hidden files, such as macOS's "._" companions.
        files += [here / n for n in names if n.lower().endswith(_SUFFIXES) and n[0] != "."]
    return sorted(files), [f"not searched: {listing(skipped)}"] if skipped else []


def _from_name(file: Path) -> Source:
    entities = dict(re.findall(r"(?:^|_)(sub|task)-([^_]+)", _text(file.stem)))
    subject = f"sub-{entities['sub']}" if "sub" in entities else ""
    return Source(subject, "", entities.get("task", ""), str(file), _events_beside(file))


def _events_beside(file: Path) -> str | None:
    stem = re.sub(r"_i?eeg$", "", file.stem, flags=re.IGNORECASE)
    candidates = (file.with_name(f"{stem}_events.{end}") for end in ("tsv", "csv", "TSV", "CSV"))
    return next((str(path) for path in candidates if path.is_file()), None)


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
        events = str(_listed_file(sheet, line, row["events"])) if row["events"] else None
        sources.append(
            Source(row["subject"], "", row["condition"], str(file), events or _events_beside(file))
        )
    return sources


def _listed_file(sheet: Table, line: int, name: str) -> Path:
    # Windows writes backslashes, and macOS stores accents apart from their letters.
    for spelling in (name, name.replace("\\", "/")):
        for form in (spelling, unicodedata.normalize("NFD", spelling)):
            if os.path.isfile(path := sheet.path.parent / os.path.expanduser(form)):
                return path
    raise sheet.error(line, f"There is no file '{name}'. Give its path from the sheet's folder.")


def _with_unique_names(sources: list[Source]) -> list[Source]:
    """A record is named by its stem; where stems clash, by as much of the path as it takes."""
    paths = [Path(os.path.abspath(source.path)) for source in sources]
    common = Path(os.path.commonpath([path.parent for path in paths]))
    relative = [path.relative_to(common) for path in paths]
    names = [path.stem for path in relative]
    for longer in ([path.with_suffix("") for path in relative], relative):
        uses = Counter(map(_text, names))
        names = [
            name if uses[_text(name)] == 1 else path.as_posix()
            for name, path in zip(names, longer, strict=True)
        ]
    return [
        replace(source, record=_text(name), subject=source.subject or _text(name))
        for source, name in zip(sources, names, strict=True)
    ]


def _text(name: str) -> str:
    """A file name as valid text, even if its bytes are not UTF-8."""
    return unicodedata.normalize("NFC", os.fsencode(name).decode(errors="backslashreplace"))
