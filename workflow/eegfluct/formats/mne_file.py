"""MNE's Raw and Epochs as a `File`, and its faults as our own."""

import io
import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from itertools import pairwise
from math import ceil
from typing import Any

import mne
import numpy as np
from mne.io.constants import FIFF

from eegfluct.errors import InputError
from eegfluct.formats.file import SIMULATED_MARK, SKIP, Channel, Event, File, Segment, SignalType
from eegfluct.formats.labels import microvolts_per
from eegfluct.kernels.arrays import Floats
from eegfluct.kernels.passband import Passband

_KINDS: dict[str, SignalType] = {"eeg": "eeg", "eog": "eye", "ecg": "heart", "stim": "trigger"}
_WITH_TYPES = ("FIF", "CTF", "KIT")  # The other readers call every unknown channel EEG.


class MneFile(File):
    """`data` is a Raw or Epochs, and `name` that of its format.

    `seams` are the samples that MNE fails to read across.
    """

    def __init__(self, data: Any, name: str, seams: Sequence[int] = ()) -> None:
        super().__init__()
        self._data = data
        self._seams = seams
        self._name = name
        self._epoched = isinstance(data, mne.BaseEpochs)
        self._length = len(data.times)
        if not len(data):
            raise InputError("It holds no samples. If all its epochs were dropped, reject fewer.")
        self.simulated = SIMULATED_MARK in (data.info["description"] or "")
        types = data.get_channel_types()
        typed = name in _WITH_TYPES or (name == "EEGLAB" and len(set(types) - {"stim"}) > 1)
        self.channels = [self._channel(index, kind, typed) for index, kind in enumerate(types)]
        if self._epoched:
            self.remarks.note_in_table(
                f"{len(data)} epochs, each a stretch; any overlap counts twice"
            )
        if any(not projection["active"] for projection in data.info["projs"]):
            self.remarks.note_in_table("the file's inactive projections were not applied")

    def read(self, channels: Sequence[Channel], start: int, stop: int) -> Floats:
        values = self._read([channel.number - 1 for channel in channels], start, stop)
        if np.iscomplexobj(values):
            raise InputError("Its samples are complex. Use the signal before apply_hilbert.")
        return values

    def _read(self, picks: list[int], start: int, stop: int) -> Floats:
        with explained(self._name):
            if not self._epoched:
                edges = [start, *(seam for seam in self._seams if start < seam < stop), stop]
                parts = [self._data.get_data(picks, *span) for span in pairwise(edges)]
                return parts[0] if len(parts) == 1 else np.hstack(parts)
            first = start // self._length
            epochs = self._data.get_data(picks, item=slice(first, ceil(stop / self._length)))
        skipped = first * self._length
        return np.hstack(epochs)[:, start - skipped : stop - skipped]

    def annotations(self) -> list[Event]:
        if self._epoched:
            return sorted(self._of_epochs())
        marks = self._data.annotations
        onsets = (marks.onset - self._data.first_time).tolist()
        types = [str(text).removeprefix("Comment/") for text in marks.description]
        # BrainVision gives a marker the length of one sample.
        lasts = marks.duration * self._data.info["sfreq"] > 1.01
        durations = np.where(lasts | (marks.description == SKIP), marks.duration, 0).tolist()
        return sorted(map(Event, onsets, durations, types))

    def segments(self, rate: float) -> list[Segment]:
        firsts = range(0, self._samples, self._length)
        return [Segment(first, first / rate) for first in firsts]

    @property
    def _samples(self) -> int:
        return self._length * (len(self._data) if self._epoched else 1)

    def _of_epochs(self) -> Iterator[Event]:
        """The epochs lie end to end. Each is an event of its type, and keeps its other marks."""
        data = self._data
        names = {code: name for name, code in data.event_id.items()}
        seconds = self._length / data.info["sfreq"]
        for index, marks in enumerate(data.get_annotations_per_epoch()):
            yield Event(index * seconds, seconds, names[data.events[index, 2]])
            for onset, duration, text in marks:
                start, stop = np.clip(np.array([onset, onset + duration]) - data.tmin, 0, seconds)
                if text not in data.event_id:
                    yield Event(index * seconds + float(start), float(stop - start), str(text))

    def _channel(self, index: int, kind: str, typed: bool) -> Channel:
        info = self._data.info
        entry = info["chs"][index]
        place = entry["loc"][:3]
        unit = self._stated_unit(entry)
        return Channel(
            number=index + 1,
            label=entry["ch_name"],
            unit=unit,
            gain=1e6 / (microvolts_per(unit) or 1e6),  # MNE gives volts.
            rate=float(f"{info['sfreq']:.12g}"),
            samples=self._samples,
            passband=Passband(info["highpass"], info["lowpass"]),
            kind=_KINDS.get(kind, "other") if typed or kind != "eeg" else None,
            bad=entry["ch_name"] in info["bads"],
            position=tuple(place.tolist()) if np.isfinite(place).all() and place.any() else None,
        )

    def _stated_unit(self, entry: Any) -> str:
        """The unit of the file's own numbers, which `force_unit` replaces."""
        if entry["unit"] != FIFF.FIFF_UNIT_V:
            return "none"
        if self._name in _WITH_TYPES:
            return "V"
        stated = (getattr(self._data, "_orig_units", None) or {}).get(entry["ch_name"], "")
        return stated if microvolts_per(stated) else "uV"


@contextmanager
def explained(name: str) -> Iterator[list[str]]:
    """A library's faults in reading the format `name`. The list gets its warnings at the end."""
    heard: list[str] = []
    try:
        with warnings.catch_warnings(record=True) as caught, _silenced_logs():
            warnings.simplefilter("always")
            yield heard
    except (MemoryError, PermissionError, InputError):
        raise
    except NotImplementedError as error:
        raise InputError(
            f"This kind of {name} file cannot be read ({_cause(error)}). Export it as binary, "
            "continuous data."
        ) from None
    except Exception as error:
        if isinstance(error, OSError) and error.errno and not isinstance(error, FileNotFoundError):
            raise
        raise InputError(
            f"It cannot be read as {name} ({_cause(error)}). If it is damaged or incomplete, copy "
            "it again, with the files that belong to it. Otherwise export it as EDF."
        ) from None
    heard += [str(warning.message) for warning in caught]


@contextmanager
def _silenced_logs() -> Iterator[None]:
    """MNE warns only at its level "warning", and would log there too. Without any handler,
    Curry's reader would add one that prints. EGI's prints by itself."""
    handler = logging.NullHandler()
    nothing = logging.Filter("no logger has this name")
    logging.root.addHandler(handler)
    logging.getLogger("mne").addFilter(nothing)
    try:
        with mne.use_log_level("warning"), redirect_stdout(io.StringIO()):
            yield
    finally:
        logging.getLogger("mne").removeFilter(nothing)
        logging.root.removeHandler(handler)


def _cause(error: Exception) -> str:
    return " ".join(str(error).split())[:200] or type(error).__name__
