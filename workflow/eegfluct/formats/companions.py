"""The other files that a recording consists of.

Past 2 GB a FIF recording is split, and each part names the one before it and the one after. MNE
follows those names only forwards, and takes longer to load than a whole study takes to plan.
"""

import glob
import os
import re
import struct
import zlib
from contextlib import suppress
from pathlib import Path

from eegfluct.formats.edf_header import decode
from eegfluct.formats.recognition import format_of
from eegfluct.formats.typed_files import bare_name, first_bytes, opened

_NAMED_FILE = re.compile(r"^(DataFile|MarkerFile|File)=(.+?)\s*$", re.MULTILINE)
# Formats whose readers look for files of the same stem, with these endings.
_OF_SAME_STEM = {
    "ANT": [".evt", ".trg"],
    "Curry": ".dap .rs3 .cef .ceo .cdt.dpa .cdt.dpo .cdt.cef .cdt.ceo .cdt.hpi".split(),
    "Nihon Kohden": ".21E .LOG .PNT .pnt".split(),
    "Nicolet": [".head"],
}

# The kinds of tag that refer to another file.
_ROLE = 115
_NUMBER = 117
_NAME = 118
# The roles that the other file can have.
PREVIOUS = 1
_NEXT = 2


def companions(path: Path) -> list[Path]:
    """The files that hold this one's data or markers. One that it names may be missing.

    This one list is what is hashed, watched and sized, and a reader may open no other.
    """
    name = format_of(path)
    if path.is_dir():
        return sorted(file for file in path.rglob("[!.]*") if not file.is_dir())
    if name in ("BrainVision", "Persyst"):
        return [file_for(path, named) for named in names_in_header(path).values()]
    if name == "EEGLAB":
        return _eeglab_data(path)
    if name == "FIF":
        return later_parts(path)
    beside = (path.with_suffix(ending) for ending in _OF_SAME_STEM.get(name or "", []))
    return list(filter(os.path.lexists, beside))


def names_in_header(header: Path) -> dict[str, str]:
    """The files that a BrainVision or Persyst header names, by their keys there."""
    lines = "\n".join(map(decode, first_bytes(header, 2**16).splitlines()))
    names = {key: bare_name(name) for key, name in _NAMED_FILE.findall(lines)}
    return {key: name.replace("$b", header.stem) for key, name in names.items() if name}


def file_for(header: Path, named: str) -> Path:
    """Renaming leaves old names inside a header, and by now those may be another subject's.

    So a file of the header's own stem goes before the one that it names.
    """
    own = header.with_name(header.stem + Path(named).suffix)
    return own if own != header and os.path.lexists(own) else header.with_name(named)


def _eeglab_data(path: Path) -> list[Path]:
    own = path.with_suffix(".fdt")
    if _size(own) > _size(path):  # Then it holds no data itself, and need not be opened.
        return [own]
    if next(path.parent.glob("*.fdt"), None) is None:
        return []
    from eegfluct.formats.through_mne import named_data

    named = bare_name(named_data(path))
    return [file_for(path, named)] if named else []


def _size(path: Path) -> int:
    return path.stat().st_size if path.is_file() else 0


def later_parts(path: Path) -> list[Path]:
    """The files that continue this one, up to the first that is missing."""
    parts = [path]
    while (name := neighbour(parts[-1], _NEXT)) and path.with_name(name) not in parts:
        parts.append(path.with_name(name))
    return parts[1:]


def is_named_after(part: Path, first: Path) -> bool:
    """Has the part the first file's name?

    After a renaming, the name inside may be another recording's.
    """
    return _without_number(part.name) in (first.name, _without_number(first.name))


def neighbour(path: Path, side: int) -> str | None:
    """The file that this one names as the one before it, or after it.

    If it cannot be read, its reader will say why.
    """
    names: dict[int, str] = {}
    # Unpacking every file would slow planning down.
    if path.suffix.lower() == ".gz" and not _has_namesake(path):
        return None
    with suppress(OSError, EOFError, struct.error, zlib.error), opened(path) as file:
        role = 0
        while head := file.read(16):
            kind, _, size, _ = struct.unpack(">iiIi", head)
            if kind == _ROLE:
                (role,) = struct.unpack(">i", file.read(size))
            elif kind == _NAME:
                names[role] = bare_name(decode(file.read(size)))
            elif kind == _NUMBER:  # Old files give only the part's number.
                (number,) = struct.unpack(">i", file.read(size))
                first = Path(_without_number(path.name))
                names.setdefault(
                    role, f"{first.stem}-{number}{first.suffix}" if number else first.name
                )
            else:
                file.seek(size, os.SEEK_CUR)
    return names.get(side)


def _without_number(name: str) -> str:
    return re.sub(r"_split-\d+|-\d+(?=\.(fif|gz)$)", "", name)


def _has_namesake(path: Path) -> bool:
    start = glob.escape(re.split(r"_split-|\.fif", path.name)[0])
    return any(other != path for other in path.parent.glob(f"{start}*.gz"))
