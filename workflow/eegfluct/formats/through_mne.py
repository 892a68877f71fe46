"""The formats that MNE reads for us. It is slow to load, so only their jobs import this module."""

import re
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import mne

from eegfluct.errors import InputError
from eegfluct.formats import vendors
from eegfluct.formats.companions import (
    PREVIOUS,
    file_for,
    is_named_after,
    names_in_header,
    neighbour,
)
from eegfluct.formats.file import File, find_steps, require_whole
from eegfluct.formats.mne_file import MneFile, explained
from eegfluct.remarks import Remarks

_READERS: dict[str, Callable[[Path], File]] = {
    "BCI2000": vendors.bci2000,
    "CTF": vendors.ctf,
    "Curry": vendors.curry,
    "EGI": vendors.egi,
    "GDF": vendors.GdfFile,
    "NEDF": vendors.nedf,
    "Neuroscan": vendors.neuroscan,
    "Nicolet": vendors.nicolet,
    "Nihon Kohden": vendors.nihon_kohden,
}
_RENAMED = "a header names another data file, but its own was read"
_TRUNCATED = re.compile("Invalid tag|sample count from header doesn't match")  # as MNE warns


def read_with_mne(path: Path, parts: Sequence[Path], name: str, allow_truncated: bool) -> File:
    remarks = Remarks()
    with explained(name) as heard:
        if name in _READERS:
            file = _READERS[name](path)
        else:
            file = MneFile(_data(path, parts, name, allow_truncated, remarks), name)
    if any("Data file name in EEG.data" in text for text in heard):
        remarks.warn_user(
            _RENAMED, f"it names another data file, but its own {parts[0].name} was read"
        )
    if any(map(_TRUNCATED.search, heard)):
        require_whole(f"The {name} file is truncated", allow_truncated, remarks)
    for text in heard:
        if omitted := re.match(r"Omitted (\d+) annotation", text):
            remarks.warn_user(
                "events lie outside the record",
                f"{omitted[1]} of its own events lie outside the record. Check that it is whole, "
                "and that the markers are this recording's",
            )
    file.remarks.extend(remarks)
    find_steps(file)
    return file


def _data(
    path: Path, parts: Sequence[Path], name: str, allow_truncated: bool, remarks: Remarks
) -> Any:
    if name == "BrainVision":
        return _brainvision(path, allow_truncated, remarks)
    if name == "Persyst":
        return _persyst(path, remarks)
    if name == "EEGLAB":
        return _with_data_file(_eeglab, path, parts[0]) if parts else _eeglab(path)
    if name == "FIF":
        return _fif(path, parts, allow_truncated, remarks)
    return mne.io.read_raw(path)


def named_data(path: Path) -> str:
    """The data file that an EEGLAB file names. Blank if it holds its data, or cannot be read."""
    from pymatreader import read_mat

    with suppress(InputError, OSError), explained("EEGLAB"):
        content = read_mat(path, variable_names=["data", "EEG"])
        data = content.get("EEG", content)["data"]
        return data if isinstance(data, str) else ""
    return ""


def _brainvision(header: Path, allow_truncated: bool, remarks: Remarks) -> Any:
    names = names_in_header(header)
    overrides: dict[str, object] = {"marker_fname": False}
    if "DataFile" in names:
        overrides["data_fname"] = _data_file(header, names["DataFile"], remarks).absolute()
    if "MarkerFile" in names and file_for(header, names["MarkerFile"]).exists():
        overrides["marker_fname"] = file_for(header, names["MarkerFile"]).absolute()
    elif "MarkerFile" in names:
        remarks.warn_user(
            "a marker file is missing",
            f"its marker file {names['MarkerFile']} is missing, so any pause or artefact that was "
            "marked there is not known",
        )
    raw = mne.io.read_raw_brainvision(header, overrides=overrides)
    if _lacks_samples(header, raw):
        require_whole("The BrainVision file is truncated", allow_truncated, remarks)
    return raw


def _persyst(header: Path, remarks: Remarks) -> Any:
    if (named := names_in_header(header).get("File")) is None:
        raise InputError("This Persyst header names no data file. Export the recording again.")
    data_file = _data_file(header, named, remarks)
    text = header.read_text(encoding="latin-1")
    vendors.require_plain_persyst(text)
    raw = _with_data_file(mne.io.read_raw_persyst, header, data_file, named)
    vendors.mark_splices(raw, vendors.persyst_breaks(text, raw.info["sfreq"]))
    return raw


def _data_file(header: Path, named: str, remarks: Remarks) -> Path:
    file = file_for(header, named)
    if not file.exists():
        raise InputError(
            f"This header names the file {named}, which is missing. Put it beside the header."
        )
    if file.name != named:
        remarks.warn_user(_RENAMED, f"it names {named}, but its own {file.name} was read")
    return file


def _lacks_samples(header: Path, raw: Any) -> bool:
    """MNE takes the length of BrainVision data from the file's size, without a word."""
    text = header.read_text(encoding="latin-1")
    stated = re.search(r"(?m)^DataPoints=(\d+)", text)
    if stated and int(stated[1]) > raw.n_times:
        return True
    if "DataFormat=ASCII" in text:
        return False
    stored = len(raw.ch_names) + (1 if header.suffix == ".ahdr" else 0)  # V-Amp adds a channel.
    frame = stored * (2 if raw.orig_format == "short" else 4)
    return bool(Path(raw.filenames[0]).stat().st_size % frame)


def _with_data_file(
    read: Callable[[Path], Any], path: Path, data_file: Path, shown_as: str = ""
) -> Any:
    """MNE prefers the name inside a header, which may be another subject's file by now. So it
    gets to see these two alone."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, path.name).symlink_to(path.absolute())
        Path(folder, shown_as or data_file.name).symlink_to(data_file.absolute())
        data = read(Path(folder, path.name))
        if isinstance(data, mne.BaseEpochs):  # They are read at once.
            return data
        if Path(data.filenames[0]).name == path.name:
            return read(path)
    data.filenames = [data_file]
    return data


def _eeglab(path: Path) -> Any:
    try:
        return mne.io.read_raw_eeglab(path)
    except (TypeError, ValueError) as error:
        if "trials" not in str(error):
            raise
        return mne.read_epochs_eeglab(path)


def _fif(path: Path, parts: Sequence[Path], allow_truncated: bool, remarks: Remarks) -> Any:
    for part in parts:
        if not part.exists():
            lack = f"The recording is split, and its part {part.name} is missing"
            require_whole(lack, allow_truncated, remarks)
        elif not is_named_after(part, path):
            raise InputError(
                f"It goes on in {part.name}, which does not have its name. If the files were "
                "renamed, give them their old names again, or export the recording anew."
            )
    if previous := neighbour(path, PREVIOUS):
        remarks.warn_user(
            "a part of a split recording is read alone",
            f"it is only a later part of a recording, and follows {previous}. To read the whole, "
            "put all parts in one folder under their first names",
        )
    try:
        data = mne.io.read_raw_fif(path, on_split_missing="ignore" if parts else "raise")
    except (TypeError, ValueError) as error:
        if "Split raw file" in str(error):
            raise
        if (holds := mne.what(path)) == "epochs":
            return mne.read_epochs(path, proj=False)
        raise InputError(
            f"This FIF file holds no recording or epochs, but {holds} data. Use the raw file."
        ) from None
    if len(data.filenames) > 1 + len(parts):
        raise InputError("It goes on in a file of another name. Export the recording anew.")
    return data
