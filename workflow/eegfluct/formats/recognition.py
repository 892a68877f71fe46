"""Which format a file has, by its ending or its first bytes, and so which reader it gets.

Readers that need a library load it only when they are used.
"""

import os
import re
from collections.abc import Sequence
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from eegfluct.errors import InputError
from eegfluct.formats.edf import EdfFile
from eegfluct.formats.file import File, Source
from eegfluct.formats.parsed import once
from eegfluct.formats.text_layout import TEXT_ENDINGS, holds_eeg
from eegfluct.formats.typed_files import first_bytes

# An ending that one format has to itself.
_BY_ENDING = {
    ".edf": "EDF",
    ".bdf": "EDF",
    ".vhdr": "BrainVision",
    ".ahdr": "BrainVision",
    ".set": "EEGLAB",
    ".fif": "FIF",
    ".fif.gz": "FIF",
    ".xdf": "XDF",
    ".xdfz": "XDF",
    ".xdf.gz": "XDF",
    ".gdf": "GDF",
    ".mff": "EGI",
    ".cdt": "Curry",
    ".nedf": "NEDF",
    ".lay": "Persyst",
    ".nxe": "eXimia",
    ".ds": "CTF",
    ".sqd": "KIT",
    ".con": "KIT",
}
# An ending that several share, and how a file of the format begins.
_BY_START = [
    (".cnt", rb"RIFF|RF64", "ANT"),
    (".cnt", rb"", "Neuroscan"),
    (".eeg", rb"EEG-\d{4}|QI-403A|DAE-2100", "Nihon Kohden"),
    (".raw", rb"\0\0\0[\2-\7]", "EGI"),
    (".dat", rb"BCI2000V=|HeaderLen=", "BCI2000"),
]
# Bare samples, and the ending of the header that lies beside them.
_BY_HEADER = {".dat": (".dap", "Curry"), ".data": (".head", "Nicolet")}
_EDF_START = rb"(?s)(0 {7}|\xffBIOSEMI).{176} *\d+ *.{59,}\d *$"
_XDF_STREAM = re.compile(rb"(?s)\x02\0(.{4})(?:<\?xml[^>]*>\s*)?<info>(.*?)</info>")

_EXPORT = "Export it as EDF, BrainVision, EEGLAB or FIF."
# These are recordings too. They get a reason, so that none is passed over in silence.
REFUSED = {
    ".vmrk": "No .vhdr file names it. Put its header beside it.",
    ".amrk": "No .ahdr file names it. Put its header beside it.",
    ".fdt": "Its .set file is missing. Put it beside this one.",
    ".eeg": f"It has no BrainVision .vhdr beside it. If it is of another format: {_EXPORT}",
    **dict.fromkeys((".edf.gz", ".bdf.gz", ".zip"), "It is compressed. Unpack it first."),
    **{
        ending: f"{ending} recordings are not read. {_EXPORT}"
        for ending in ".trc .nwb .hea .easy .mefd .e".split()
    },
}
# These may hold anything, and state neither a rate nor a unit.
ARRAYS = {".mat": "MATLAB", ".npy": "NumPy", ".npz": "NumPy", ".h5": "HDF5", ".pkl": "pickle"}

# The extra `formats`, by the format or the ending that needs them.
_LIBRARIES = {
    "XDF": ["pyxdf"],
    "ANT": ["antio"],
    "Curry": ["curryreader"],
    "NEDF": ["defusedxml"],
    ".mff": ["defusedxml", "mffpy"],
}


def suffix_of(path: Path) -> str:
    suffix = path.suffix.lower()
    return Path(path.stem).suffix.lower() + suffix if suffix == ".gz" else suffix


def stem_of(path: Path) -> str:
    return path.name[: len(path.name) - len(suffix_of(path))]


def format_of(path: Path) -> str | None:
    ending = suffix_of(path)
    if ending in _BY_ENDING:
        return _BY_ENDING[ending]
    if path.is_dir() or (ending.endswith(".gz") and ending not in TEXT_ENDINGS):
        return None
    start = first_bytes(path, 256)
    if re.match(_EDF_START, start):
        return "EDF"
    for shared, beginning, name in _BY_START:
        if ending == shared and re.match(beginning, start):
            return name
    if ending in _BY_HEADER:
        header, name = _BY_HEADER[ending]
        return name if path.with_suffix(header).exists() else None
    return "text" if ending in TEXT_ENDINGS and holds_eeg(path) else None


def is_recording(path: Path) -> bool:
    """Is it a recording, even one that cannot be read? Some recordings are folders."""
    return format_of(path) is not None or suffix_of(path) in (*REFUSED, *ARRAYS)


def open_file(source: Source, allow_truncated: bool, rate: float | None) -> File:
    """`rate` is for a text file that has none."""
    is_slow = suffix_of(Path(source.path)) in (*TEXT_ENDINGS, ".xdf", ".xdfz", ".xdf.gz")
    read = partial(_read, source, allow_truncated, rate)
    return once(read, source, (allow_truncated, rate), is_slow)


def _read(source: Source, allow_truncated: bool, rate: float | None) -> File:
    path = Path(source.path)
    parts = list(map(Path, source.companions))
    for file in (path, *parts):
        _require_fetched(file, "Its data were" if file == path else f"The data of {file.name} were")
    name = format_of(path)
    ending = suffix_of(path)
    if name is None and ending in REFUSED:
        raise InputError(REFUSED[ending])
    if name is None and ending in ARRAYS:
        raise InputError(
            f"It is a {ARRAYS[ending]} file, which may hold anything. Load its samples in Python, "
            "with a row in µV for each channel, and call eegfluct.analyse(array, rate=…)."
        )
    if name is None:
        name = "text" if ending in TEXT_ENDINGS else "EDF"
    _require_libraries(name, _LIBRARIES.get(name) or _LIBRARIES.get(ending, []))
    if name == "EDF":
        return EdfFile(path, allow_truncated)
    if name == "text":
        from eegfluct.formats.text import read_text_recording

        return read_text_recording(path, rate)
    if name == "XDF":
        from eegfluct.formats.xdf import read_xdf

        return read_xdf(path, source.stream, allow_truncated)
    if name == "ANT":
        from eegfluct.formats.ant import AntFile

        return AntFile(path)
    from eegfluct.formats.through_mne import read_with_mne

    return read_with_mne(path, parts, name, allow_truncated)


def rival_streams(path: Path) -> list[int]:
    """The numbers of an XDF file's widest streams of EEG, if there are several.

    Their headers lie at its start, and loading it would slow planning down.
    """
    widths = {}
    for number, info in _XDF_STREAM.findall(first_bytes(path, 2**22)):
        count = re.search(rb"<channel_count>(\d+)", info)
        if count and re.match(rb"(?is)((?!<desc).)*<type>E[EX]G<", info):
            widths[int.from_bytes(number, "little")] = int(count[1])
    widest = [number for number, width in widths.items() if width == max(widths.values())]
    return widest if len(widest) > 1 else []


def _require_fetched(file: Path, whose_data: str) -> None:
    start = first_bytes(file, 64)
    is_dangling = file.is_symlink() and not file.exists()
    if (is_dangling and "annex" in os.readlink(file)) or start.startswith(b"/annex/objects"):
        raise InputError(
            f"{whose_data} never fetched from the annex. Run `datalad get` on it first."
        )
    if start.startswith(b"version https://git-lfs"):
        raise InputError(f"{whose_data} never fetched from Git LFS. Run `git lfs pull` first.")


def _require_libraries(name: str, libraries: Sequence[str]) -> None:
    if absent := " ".join(library for library in libraries if not find_spec(library)):
        raise InputError(
            f"Reading {name} needs a library that is not installed. Run `pip install {absent}`."
        )
