"""Recordings that a Python program holds: MNE's Raw and Epochs, and plain arrays."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from math import inf
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from eegfluct.errors import InputError
from eegfluct.measures.arrays import Floats
from eegfluct.records.formats.file import Channel, Event, File, Segment
from eegfluct.records.formats.registry import suffix_of
from eegfluct.records.source import InMemory

UNNAMED = "recording"
SAMPLES_FOR_STEP = 4000


def is_mne(recording: object) -> bool:
    """MNE is slow to load, and whoever has one of its objects has loaded it."""
    mne = sys.modules.get("mne")
    return mne is not None and isinstance(recording, (mne.io.BaseRaw, mne.BaseEpochs))


def from_mne(data: Any) -> InMemory:
    """Named after its file if it has one, as the workflow would name it."""
    from eegfluct.records.formats.through_mne import MneFile

    if hasattr(data, "event_id") and not data.preload:  # Reading would drop its bad epochs.
        data = data.copy().load_data()
    path = next(iter(getattr(data, "filenames", [])), None) or getattr(data, "filename", None)
    name = Path(path).name[: -len(suffix_of(Path(path))) or None] if path else UNNAMED
    return _source(MneFile(data, "FIF"), name)


def from_array(signals: Any, rate: object, labels: Sequence[str] | None) -> InMemory:
    values = np.atleast_2d(np.asarray(signals))
    if values.dtype.kind not in "fiu" or np.ma.is_masked(signals):
        raise InputError(
            f"This {type(signals).__name__} does not hold plain real samples. Pass an MNE Raw or "
            "Epochs, a path, or an array in µV."
        )
    if values.ndim != 2 or not 0 < len(values) < values.shape[1]:
        raise InputError(f"The array has shape {values.shape}. Pass (channels, samples).")
    if not isinstance(rate, Real) or not 0 < float(rate) < inf:
        raise InputError(f"An array needs its rate in Hz, as in rate=250, but rate is {rate!r}.")
    names = [f"Ch{n}" for n in range(1, len(values) + 1)] if labels is None else labels
    names = names.split(",") if isinstance(names, str) else list(map(str, names))
    if len(names) != len(values):
        raise InputError(f"There are {len(names)} labels for {len(values)} rows. Give one each.")
    return _source(ArrayFile(values, float(rate), names), UNNAMED)


class ArrayFile(File):
    simulated = False

    def __init__(self, values: Floats, rate: float, labels: Sequence[str]) -> None:
        self._values, self.notes = values, []
        self.channels = [
            Channel(number, label, "uV", rate, values.shape[1], kind="eeg")
            for number, label in enumerate(labels, 1)
        ]

    def read(self, channels: Sequence[Channel], start: int, stop: int) -> Floats:
        rows = [channel.number - 1 for channel in channels]
        return self._values[rows, start:stop].astype(np.float64, order="C", copy=False)

    def annotations(self) -> list[Event]:
        return []

    def segments(self, rate: float) -> list[Segment]:
        return [Segment(0, 0)]


def _source(file: File, name: str) -> InMemory:
    """Whatever file the signals came from, only they can tell whether they are still rounded."""
    start = file.read(file.channels, 0, min(SAMPLES_FOR_STEP, file.channels[0].samples))
    file.channels = [
        replace(channel, step=_step(row)) for channel, row in zip(file.channels, start, strict=True)
    ]
    return InMemory(name, name, "", name, file=file)


def _step(signal: Floats) -> float:
    """The step of the grid that all values lie on, or 0."""
    gaps = np.diff(np.unique(signal[np.isfinite(signal)]))
    if not len(gaps):
        return 0
    steps = gaps / gaps.min()
    return float(gaps.min()) if np.abs(steps - steps.round()).max() < 0.01 else 0
