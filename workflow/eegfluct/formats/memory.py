"""Recordings that a Python program holds: MNE's Raw and Epochs, and plain arrays."""

import os
import sys
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from eegfluct.errors import InputError
from eegfluct.formats.file import ArrayFile, Channel, InMemory, find_steps
from eegfluct.formats.recognition import stem_of
from eegfluct.formats.typed_files import clean_cell

UNNAMED = "recording"


def is_mne(recording: object) -> bool:
    """MNE is slow to load, and whoever has one of its objects has loaded it."""
    mne = sys.modules.get("mne")
    return mne is not None and isinstance(recording, (mne.io.BaseRaw, mne.BaseEpochs))


def from_mne(data: Any) -> InMemory:
    """A Raw or Epochs as a record. It is named after its file if it has one, as in the workflow."""
    from eegfluct.formats.mne_file import MneFile

    if hasattr(data, "drop_bad") and not data.preload:  # Reading would drop its bad epochs.
        data = data.copy().load_data()
    path = next(iter(getattr(data, "filenames", [])), None) or getattr(data, "filename", None)
    name = stem_of(Path(path)) if path else UNNAMED
    file = MneFile(data, "FIF")
    find_steps(file)  # The signals may have been changed since they were read.
    return InMemory(name, name, "", name, file=file)


def from_array(signals: Any, rate: object, labels: Sequence[str] | None) -> InMemory:
    if hasattr(signals, "columns"):  # A DataFrame has its channels along the shorter side.
        signals = signals.T if len(signals) > len(signals.columns) else signals
        if labels is None and all(isinstance(name, str) for name in signals.index):
            labels = list(signals.index)
    try:
        values = np.atleast_2d(np.asarray(signals))
    except ValueError:
        raise InputError(
            "The rows differ in length. Pass (channels, samples), or a list of such arrays."
        ) from None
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
    channels = [
        Channel(number, name, "uV", float(rate), values.shape[1], kind="eeg", is_handed_in=True)
        for number, name in enumerate(names, 1)
    ]
    return InMemory(UNNAMED, UNNAMED, "", UNNAMED, file=ArrayFile(values, channels))


def are_several(recordings: object) -> bool:
    """A list of rows of numbers is one array, with a row for each channel."""
    if isinstance(recordings, list | tuple):
        return not all(map(_is_row_or_sample, recordings))
    return isinstance(recordings, Mapping)


def _is_row_or_sample(item: Any) -> bool:
    if isinstance(item, list | tuple):
        return all(np.isscalar(value) for value in item[:1])
    return isinstance(item, Real) or getattr(item, "ndim", 2) < 2


def from_several(recordings: Any, rate: object, labels: Sequence[str] | None) -> list[InMemory]:
    """Those of a list are each a subject. A dictionary's keys name the subjects and conditions."""
    if not recordings:
        raise InputError("The dictionary of recordings is empty. Add one for each subject.")
    is_named = isinstance(recordings, Mapping)
    found = {}
    for key, item in recordings.items() if is_named else enumerate(recordings):
        try:
            found[key] = from_mne(item) if is_mne(item) else _from_item(item, rate, labels)
        except InputError as error:
            raise InputError(f"Recording [{key!r}]: {error}") from None
    if is_named:
        names = list(map(_subject_and_condition, found))
    else:
        stems = [source.record for source in found.values()]
        are_files = UNNAMED not in stems and len(set(stems)) == len(stems)
        names = [(stem if are_files else str(n), "") for n, stem in enumerate(stems, 1)]
    records = ["_".join(filter(None, name)) for name in names]
    if twice := [name for name, count in Counter(records).items() if count > 1]:
        raise InputError(f"Two recordings would be called {twice[0]}. Change one's key.")
    return [
        replace(source, subject=subject, condition=condition, record=record, path=record)
        for source, (subject, condition), record in zip(found.values(), names, records, strict=True)
    ]


def _from_item(item: Any, rate: object, labels: Sequence[str] | None) -> InMemory:
    if isinstance(item, str | os.PathLike):
        raise InputError("It is a path. Read it with MNE, or pass a folder or a sample sheet.")
    return from_array(item, rate, labels)


def _subject_and_condition(key: object) -> tuple[str, str]:
    parts = key if isinstance(key, tuple) else (key, "")
    if len(parts) != 2 or not (subject := clean_cell(str(parts[0]))):
        raise InputError(f"The key {key!r} must be a subject, or (subject, condition).")
    return subject, clean_cell(str(parts[1]))
