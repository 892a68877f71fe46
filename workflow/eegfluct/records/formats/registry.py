"""Which reader a file needs, and which other files belong to it."""

import glob
import os
import re
from collections.abc import Sequence
from pathlib import Path

from eegfluct.errors import InputError
from eegfluct.records.formats.edf import EdfFile
from eegfluct.records.formats.edf_header import decode
from eegfluct.records.formats.file import File

FORMATS = {
    **dict.fromkeys((".edf", ".bdf"), "EDF"),
    ".vhdr": "BrainVision",
    ".set": "EEGLAB",
    **dict.fromkeys((".fif", ".fif.gz"), "FIF"),
    ".gdf": "GDF",
    ".lay": "Persyst",
    ".nxe": "eXimia",
}
# These are recordings too. They get a reason, so that none is passed over in silence.
_EXPORT = "Export it as EDF, BrainVision, EEGLAB or FIF."
REFUSED = {
    **dict.fromkeys(
        (".vmrk", ".fdt"), "Its .vhdr or .set file is missing. Put it beside this one."
    ),
    ".eeg": f"It has no BrainVision .vhdr beside it. If it is of another format: {_EXPORT}",
    **dict.fromkeys((".edf.gz", ".bdf.gz", ".zip"), "It is compressed. Unpack it first."),
    **{
        suffix: f"{suffix} recordings are not read. {_EXPORT}"
        for suffix in ".cnt .cdt .mff .xdf .trc .nwb .hea .easy .nedf .mefd .e".split()
    },
}
_NAMES_ITS_DATA = re.compile(r"^(?:DataFile|MarkerFile|File)=(.+?)\s*$", re.MULTILINE)


def suffix_of(path: Path) -> str:
    suffix = path.suffix.lower()
    return Path(path.stem).suffix.lower() + suffix if suffix == ".gz" else suffix


def format_of(path: Path) -> str | None:
    """By its ending, or for an EDF file under any name, by its first bytes."""
    if known := FORMATS.get(suffix_of(path)):
        return known
    start = _start(path, 256)
    return "EDF" if re.match(rb"(?s)(0 {7}|\xffBIOSEMI).{176} *\d+ *.{59,}\d *$", start) else None


def companions(path: Path) -> list[Path]:
    """The files that hold this one's data or markers, whether or not they are there.

    This one list is what is hashed, watched and sized, and a reader may open no other.
    """
    name = format_of(path)
    if name in ("BrainVision", "Persyst"):
        lines = "\n".join(map(decode, _start(path, 2**16).splitlines()))
        named = map(_bare, _NAMES_ITS_DATA.findall(lines))
        return [path.with_name(text.replace("$b", path.stem)) for text in named if text]
    if name == "EEGLAB":
        return _eeglab_data(path)
    return _fif_parts(path) if name == "FIF" else []


def _eeglab_data(path: Path) -> list[Path]:
    """The .fdt of its own stem, as EEGLAB takes it after a renaming, or else the one it names."""
    own = path.with_suffix(".fdt")
    if _size(own) > _size(path):  # Then it holds no data itself, and need not be opened.
        return [own]
    if next(path.parent.glob("*.fdt"), None) is None:
        return []
    from eegfluct.records.formats.through_mne import named_data

    named = _bare(named_data(path))
    return [own if os.path.lexists(own) else path.with_name(named)] if named else []


def _fif_parts(path: Path) -> list[Path]:
    """Past 2 GB, a recording goes on in further files. Others may be named alike by chance."""
    stem = glob.escape(path.name.removesuffix(suffix_of(path)))
    later = stem.replace("_split-01_", "_split-*_") if "_split-01_" in stem else f"{stem}-[0-9]*"
    if not (alike := sorted(set(path.parent.glob(later + suffix_of(path))) - {path})):
        return []
    from eegfluct.records.formats.through_mne import later_parts

    read, names = later_parts(path), {part.name for part in alike}
    return alike if read is None or not read <= names else [p for p in alike if p.name in read]


def open_file(path: Path, parts: Sequence[Path], allow_truncated: bool) -> File:
    """`parts` are its companions."""
    for file in (path, *parts):
        _require_data(file, path)
    for part in parts if format_of(path) in ("BrainVision", "Persyst") else []:
        if (own := path.with_suffix(part.suffix)).exists() and not own.samefile(part):
            raise InputError(
                f"It names the file {part.name}, but {own.name} lies beside it. If the files were "
                "renamed, correct the names in the header."
            )
    if (name := format_of(path)) is None and suffix_of(path) in REFUSED:
        raise InputError(REFUSED[suffix_of(path)])
    if name in ("EDF", None):
        return EdfFile(path, allow_truncated)
    from eegfluct.records.formats.through_mne import read_with_mne

    return read_with_mne(path, parts, str(name), allow_truncated)


def _require_data(file: Path, main: Path) -> None:
    which, start = (
        "Its data were" if file == main else f"The data of {file.name} were",
        _start(file, 64),
    )
    is_dangling = file.is_symlink() and not file.exists()
    if (is_dangling and "annex" in os.readlink(file)) or start.startswith(b"/annex/objects"):
        raise InputError(f"{which} never fetched from the annex. Run `datalad get` on it first.")
    if start.startswith(b"version https://git-lfs"):
        raise InputError(f"{which} never fetched from Git LFS. Run `git lfs pull` first.")
    if file != main and not file.exists():
        raise InputError(
            f"This {format_of(main)} header names the file {file.name}, which is missing. Put it "
            "beside the header. If it was renamed, correct its name in the header."
        )


def _bare(name: str) -> str:
    return re.split(r"[\\/]", name)[-1]


def _size(path: Path) -> int:
    return path.stat().st_size if path.is_file() else 0


def _start(path: Path, size: int) -> bytes:
    """Nothing if it cannot be read: its reader will say why."""
    try:
        if path.is_file():
            with path.open("rb") as file:
                return file.read(size)
    except OSError:
        pass
    return b""
