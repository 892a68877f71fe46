"""Which channels and times of a record the settings choose, without reading its signals."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eegfluct.errors import LASTING_FAULTS, InputError
from eegfluct.records.channels import ChannelChoice
from eegfluct.records.formats.file import File
from eegfluct.records.formats.registry import open_file
from eegfluct.records.inspection import SHORTEST_PADDING, constant_tail
from eegfluct.records.remarks import Remarks
from eegfluct.records.sidecars import with_sidecars
from eegfluct.records.source import InMemory, Source
from eegfluct.records.stretches import Stretches, chosen_stretches, whole_record

FEWEST_SAMPLES = 100
MOST_SAMPLES = 100_000_000  # per channel: 55 hours at 500 Hz
MOST_CHANNELS = 1024
MOST_VALUES = 8_000_000_000  # channels × samples: 256 channels for 17 hours at 500 Hz
BYTES_PER_VALUE = 18  # a signal and its spectrum


@dataclass(frozen=True)
class Extraction:
    channels: Sequence[str] | None = None
    channels_required: bool = False
    exclude_channels: Sequence[str] | None = None
    unit: str | None = None
    allow_truncated: bool = False
    crop: tuple[float, float] | None = None
    exclude_events: Sequence[str] | None = None
    samples: int | None = None
    average_reference: bool = False
    notch: float | None = None
    bandpass: Sequence[float] | None = None
    envelope: bool = False
    with_context: bool = False  # Read the file's other EEG too, for judging and cleaning.


class Outline(NamedTuple):
    file: File
    choice: ChannelChoice
    whole: Stretches
    stretches: Stretches
    remarks: Remarks
    share_removed: float  # of the chosen time, by events and by `keep`


def outline(source: Source, asked: Extraction, keep: NDArray[np.bool_] | None = None) -> Outline:
    """`keep` is a mask over the time that the settings choose."""
    remarks = Remarks()
    file = _open(source, asked.allow_truncated, remarks)
    choice = ChannelChoice(file, asked.unit, asked.channels_required, remarks)
    choice.choose(asked.channels, asked.exclude_channels or [])
    first = next(iter(choice.chosen.values()))
    _require_below_nyquist(asked, first.rate)
    part = (
        first.samples if asked.crop is None else round((asked.crop[1] - asked.crop[0]) * first.rate)
    )
    _require_within_limits(len(choice.chosen), min(first.samples, part, asked.samples or part))
    whole = whole_record(file, first.rate, _unpadded_samples(file, choice, remarks))
    remarks.notes[:0] = file.notes
    chosen, lost = chosen_stretches(whole, source, file, asked.crop, asked.exclude_events, remarks)
    kept = chosen if keep is None else chosen.where(keep)
    used = _limited(kept, asked.samples, remarks)
    share_removed = 1 - kept.lengths.sum() / (chosen.lengths.sum() + lost)
    return Outline(file, choice, whole, used, remarks, float(share_removed))


@contextmanager
def naming(source: Source) -> Iterator[None]:
    """Errors in this block name the file."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source.path}: {error}") from None
    except LASTING_FAULTS as error:
        raise InputError(
            f"{source.path}: It cannot be read ({error.strerror}). Check the path and permissions."
        ) from None
    except OSError as error:
        error.filename = source.path
        raise


def _open(source: Source, allow_truncated: bool, remarks: Remarks) -> File:
    if isinstance(source, InMemory):
        return source.file
    path, parts = Path(source.path), list(map(Path, source.companions))
    file = open_file(path, parts, allow_truncated)
    file.channels = with_sidecars(file.channels, source, file.notes)
    for part in parts:
        if (owner := part.with_suffix(path.suffix)) not in (path, part) and owner.exists():
            text = f"it reads {part.name}, which by its name belongs to {owner.name}"
            remarks.notice("another recording's file is read", text)
    return file


def _require_below_nyquist(asked: Extraction, rate: float) -> None:
    for setting, hertz in (("notch", asked.notch), ("bandpass", max(asked.bandpass or [0]))):
        if hertz and hertz >= rate / 2:
            raise InputError(
                f"{setting} reaches {hertz:g} Hz, but the Nyquist frequency is {rate / 2:g} Hz. "
                f"Lower {setting}."
            )


def _require_within_limits(channels: int, samples: int) -> None:
    if channels > MOST_CHANNELS or samples > MOST_SAMPLES or channels * samples > MOST_VALUES:
        raise InputError(
            f"{channels} channels of {samples} samples are past the limit of {MOST_CHANNELS} "
            f"channels, {MOST_SAMPLES:,} samples each and {MOST_VALUES:,} in all. "
            "Take a part with channels=, crop= or samples=."
        )
    # The system would kill the job without a word, and only after a long wait.
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    if BYTES_PER_VALUE * channels * samples > memory:
        raise MemoryError


def _unpadded_samples(file: File, choice: ChannelChoice, remarks: Remarks) -> int:
    """Judged on all the EEG, so that the length does not depend on the channels asked for."""
    channels = [*choice.chosen.values(), *choice.companions([]).values()]
    tail, stored = constant_tail(file, channels), channels[0].samples
    if not SHORTEST_PADDING <= tail < stored:
        return stored
    remarks.note(f"{tail} samples of constant padding trimmed from the end")
    return stored - tail


def _limited(stretches: Stretches, most: int | None, remarks: Remarks) -> Stretches:
    used = int(stretches.lengths.sum())
    if most and used != most:
        remarks.note(
            f"first {most} samples used" if used > most else f"shorter than samples={most}"
        )
    if min(used, most or used) < FEWEST_SAMPLES:
        raise InputError(
            f"The record is too short: {min(used, most or used)} usable samples, and at least "
            f"{FEWEST_SAMPLES} are needed. Use a longer recording, or leave less of it out."
        )
    return stretches.first(most) if most and used > most else stretches
