"""The formats that MNE reads for us. It is slow to load, so only their jobs import this module."""

import re
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import mne
import numpy as np
from mne.io.constants import FIFF

from eegfluct.errors import InputError
from eegfluct.measures.arrays import Floats
from eegfluct.measures.filtering import Passband
from eegfluct.records.formats.file import SIMULATED_MARK, Channel, Event, File, Kind, Segment

_KINDS: dict[str, Kind] = {"eeg": "eeg", "eog": "eye", "ecg": "heart", "stim": "trigger"}
# Where a recording was paused, or its parts were joined. EEGLAB's duration is of the part cut out.
_BREAK = re.compile(r"(BAD |EDGE )?boundary|New Segment(/.*)?", re.IGNORECASE)


def read_with_mne(path: Path, parts: Sequence[Path], name: str, allow_truncated: bool) -> File:
    with _explained(name) as heard:
        data = _with_data_file(path, parts[0]) if name == "EEGLAB" and parts else _opened(path)
    listed = {file.resolve() for file in (path, *parts)}
    if others := [f for f in getattr(data, "filenames", []) if Path(f).resolve() not in listed]:
        raise InputError(
            f"It goes on in {others[0]}, which does not have its name. If the files were renamed, "
            "give them their old names again, or export the recording anew."
        )
    file = MneFile(data, name)
    if any("Data file name in EEG.data" in text for text in heard):
        file.notes.append(f"it names another data file, but its own {parts[0].name} was read")
    if any("Invalid tag" in text for text in heard) or (
        name == "BrainVision" and _lacks_samples(path, data)
    ):
        if not allow_truncated:
            raise InputError(
                f"The {name} file is truncated. Copy it again, or use what is "
                "there with allow_truncated=true."
            )
        file.notes.insert(0, "the file is truncated, and what is there was used")
    return file


def named_data(path: Path) -> str:
    """The data file that an EEGLAB file names. Blank if it holds its data, or cannot be read."""
    from pymatreader import read_mat

    with suppress(InputError, OSError), _explained("EEGLAB"):
        content = read_mat(path, variable_names=["data", "EEG"])
        data = content.get("EEG", content)["data"]
        return data if isinstance(data, str) else ""
    return ""


def later_parts(path: Path) -> set[str] | None:
    """The names of the files that a FIF recording goes on in. None if MNE cannot tell."""
    with suppress(InputError, OSError), _explained("FIF"):
        return {Path(part).name for part in mne.io.read_raw_fif(path).filenames[1:]}
    return None


class MneFile(File):
    """`data` is a Raw or Epochs, and `name` that of its format."""

    def __init__(self, data: Any, name: str) -> None:
        self._data, self._name, self.notes = data, name, []
        info, self._epoched = data.info, isinstance(data, mne.BaseEpochs)
        self.simulated = SIMULATED_MARK in (info["description"] or "")
        self._length = len(data.times)
        types = data.get_channel_types()
        # Most readers call every channel EEG that they know nothing about.
        typed = name == "FIF" or (name == "EEGLAB" and len(set(types) - {"stim"}) > 1)
        self.channels = [
            self._channel(index, entry, kind, typed)
            for index, (entry, kind) in enumerate(zip(info["chs"], types, strict=True))
        ]
        if self._epoched:
            self.notes.append(f"{len(data)} epochs, each a stretch; any overlap counts twice")
        if any(not projection["active"] for projection in info["projs"]):
            self.notes.append("the file's inactive projections were not applied")

    def read(self, channels: Sequence[Channel], start: int, stop: int) -> Floats:
        picks = [channel.number - 1 for channel in channels]
        with _explained(self._name):
            if not self._epoched:
                return self._data.get_data(picks, start, stop)
            first = start // self._length
            epochs = self._data.get_data(picks, item=slice(first, -(-stop // self._length)))
        return np.hstack(epochs)[:, start - first * self._length :][:, : stop - start]

    def annotations(self) -> list[Event]:
        return [event for event in self._marks() if not _BREAK.fullmatch(event.type)]

    def segments(self, rate: float) -> list[Segment]:
        breaks = {
            round(event.onset * rate) for event in self._marks() if _BREAK.fullmatch(event.type)
        }
        if self._epoched:
            breaks = set(range(0, len(self._data) * self._length, self._length))
        # Old BrainVision files count from 0, so their opening marker falls on the second sample.
        inside = {first for first in breaks if 1 < first < self.channels[0].samples}
        return [Segment(first, first / rate) for first in sorted({0} | inside)]

    def _marks(self) -> list[Event]:
        data = self._data
        if self._epoched:  # Each epoch is an event of its type, laid end to end.
            names, seconds = (
                {code: name for name, code in data.event_id.items()},
                self._length / data.info["sfreq"],
            )
            return [
                Event(i * seconds, seconds, names[code]) for i, code in enumerate(data.events[:, 2])
            ]
        marks = data.annotations
        # BrainVision gives a marker the length of one sample.
        lasting = np.where(marks.duration * data.info["sfreq"] > 1.01, marks.duration, 0)
        rows = zip(
            (marks.onset - data.first_time).tolist(),
            lasting.tolist(),
            marks.description,
            strict=True,
        )
        return sorted(
            Event(onset, duration, str(text).removeprefix("Comment/"))
            for onset, duration, text in rows
        )

    def _channel(self, index: int, entry: Any, kind: str, typed: bool) -> Channel:
        info, place = self._data.info, entry["loc"][:3]
        is_whole = getattr(self._data, "orig_format", "") in ("short", "int")
        return Channel(
            number=index + 1,
            label=entry["ch_name"],
            unit="V" if entry["unit"] == FIFF.FIFF_UNIT_V else "none",
            rate=float(f"{info['sfreq']:.12g}"),
            samples=self._length * (len(self._data) if self._epoched else 1),
            step=abs(entry["cal"] * entry["range"]) if is_whole else 0,
            passband=Passband(info["highpass"], info["lowpass"]),
            kind=_KINDS.get(kind, "other") if typed or kind != "eeg" else None,
            bad=entry["ch_name"] in info["bads"],
            position=tuple(place.tolist()) if np.isfinite(place).all() and place.any() else None,
        )


@contextmanager
def _explained(name: str) -> Iterator[list[str]]:
    """MNE's faults as our own. The list fills with its warnings as the block ends."""
    heard: list[str] = []
    try:
        with warnings.catch_warnings(record=True) as caught, mne.use_log_level("warning"):
            warnings.simplefilter("always")
            yield heard
    except (MemoryError, PermissionError, InputError):
        raise
    except Exception as error:
        if isinstance(error, OSError) and error.errno and not isinstance(error, FileNotFoundError):
            raise
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(
            f"It cannot be read as {name} ({cause}). It may be damaged or incomplete: "
            "copy or export it again, with the files that belong to it."
        ) from None
    heard += [str(warning.message) for warning in caught]


def _lacks_samples(header: Path, raw: Any) -> bool:
    """MNE takes the length of BrainVision data from the file's size, without a word."""
    text = header.read_text(encoding="latin-1")
    stated = re.search(r"(?m)^DataPoints=(\d+)", text)
    frame = len(raw.ch_names) * (2 if raw.orig_format == "short" else 4)
    is_ragged = "DataFormat=ASCII" not in text and Path(raw.filenames[0]).stat().st_size % frame
    return bool(is_ragged or (stated and int(stated[1]) > raw.n_times))


def _with_data_file(path: Path, data_file: Path) -> Any:
    """MNE prefers the name inside a .set, which may be another subject's file by now. So it gets
    to see these two alone."""
    with tempfile.TemporaryDirectory() as folder:
        for file in (path, data_file):
            Path(folder, file.name).symlink_to(file.absolute())
        data = _opened(Path(folder, path.name))
        if isinstance(data, mne.BaseEpochs):  # They are read at once.
            return data
        if Path(data.filenames[0]).name == path.name:
            return _opened(path)
    data.filenames = [data_file]
    return data


def _opened(path: Path) -> Any:
    name = path.name.lower()
    try:
        if name.endswith(".set"):
            return mne.io.read_raw_eeglab(path)
        return mne.io.read_raw_fif(path) if ".fif" in name else mne.io.read_raw(path)
    except (TypeError, ValueError) as error:
        if name.endswith(".set") and "trials" in str(error):
            return mne.read_epochs_eeglab(path)
        if ".fif" not in name:
            raise
        if (holds := mne.what(path)) == "epochs":
            return mne.read_epochs(path, proj=False)
        raise InputError(
            f"This FIF file holds no recording or epochs, but {holds} data. Use the raw file."
        ) from None
