"""Which channels and times of a record the settings choose, without reading its signals."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from eegfluct.errors import LASTING_FAULTS, InputError
from eegfluct.formats.file import File, InMemory, Source
from eegfluct.formats.recognition import open_file
from eegfluct.layout import machine_memory
from eegfluct.records.channels.choice import ChannelChoice
from eegfluct.records.channels.laplacian import require_positions
from eegfluct.records.cutting.events import read_marks
from eegfluct.records.cutting.splices import cut_at_splices
from eegfluct.records.cutting.stretches import Stretches, chosen_stretches, recorded_parts
from eegfluct.records.inspection import SHORTEST_PADDING, constant_samples
from eegfluct.records.recording import Recording
from eegfluct.records.settings import Extraction
from eegfluct.records.sidecars import Description, read_description, with_sidecars
from eegfluct.remarks import Remarks
from eegfluct.store.arrays import Traits

FEWEST_SAMPLES = 100
LONGEST_BLIP = 3  # samples
MOST_SAMPLES = 100_000_000  # per channel: 55 hours at 500 Hz
MOST_CHANNELS = 1024
MOST_VALUES = 8_000_000_000  # channels × samples: 256 channels for 17 hours at 500 Hz
BYTES_PER_VALUE = 10  # a signal, and the least that a measure needs beside it


class RecordError(InputError):
    """It names the record's file. `cause` is the rest, for a table that has the file already."""

    def __init__(self, path: str, cause: str) -> None:
        super().__init__(path, cause)
        self.path = path
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.path}: {self.cause}"


def cause_of(error: InputError) -> str:
    return error.cause if isinstance(error, RecordError) else str(error)


def open_record(
    source: Source, asked: Extraction, keep: NDArray[np.bool_] | None = None
) -> Recording:
    """Open the file, choose its channels, and cut it into stretches.

    `keep` is a mask from an earlier job. It covers as much of the chosen time as that job saw.
    """
    remarks = Remarks()
    description = read_description(source.descriptions, remarks)
    file = _open(source, asked, description)
    choice = _choose_channels(source, file, asked, remarks)
    channels = list(choice.chosen.values())
    rate = channels[0].rate
    _compare_rates(description.rate, rate, remarks)

    recorded = recorded_parts(file, rate, _unpadded_samples(file, choice, asked, remarks))
    marks = read_marks(source, file, asked, recorded.end, remarks)
    whole = cut_at_splices(recorded, file, channels, marks.every, description, remarks)
    _require_long_enough(int(whole.lengths.sum()))
    chosen, lost = chosen_stretches(whole, marks, source.during, asked, remarks)
    kept = chosen if keep is None else chosen.first(len(keep)).where(keep)
    used = _limited(kept, asked.samples, remarks)
    share_removed = 1 - kept.lengths.sum() / (chosen.lengths.sum() + lost)
    remarks.notes[:0] = file.remarks.notes
    remarks.warnings[:0] = file.remarks.warnings
    traits = Traits(share_removed=float(share_removed), stated_reference=description.reference)
    return Recording(source, asked, file, choice, whole, used, remarks, traits, choice.chosen)


@contextmanager
def naming(source: Source) -> Iterator[None]:
    """Errors in this block name the file."""
    try:
        yield
    except InputError as error:
        raise RecordError(source.path, str(error)) from None
    except LASTING_FAULTS as error:
        raise RecordError(
            source.path, f"It cannot be read ({error.strerror}). Check the path and permissions."
        ) from None
    except OSError as error:
        error.filename = source.path
        raise


def _open(source: Source, asked: Extraction, description: Description) -> File:
    if isinstance(source, InMemory):
        return source.file
    path = Path(source.path)
    file = open_file(source, asked.allow_truncated, asked.rate or description.rate)
    file.channels = with_sidecars(file.channels, source, file.remarks)
    if any(description.passband):
        file.channels = [
            replace(channel, passband=channel.passband.within(description.passband))
            for channel in file.channels
        ]
    for part in map(Path, source.companions):
        if (owner := part.with_suffix(path.suffix)) not in (path, part) and owner.exists():
            text = f"it reads {part.name}, which by its name belongs to {owner.name}"
            file.remarks.warn_user("another recording's file is read", text)
    return file


def _choose_channels(
    source: Source, file: File, asked: Extraction, remarks: Remarks
) -> ChannelChoice:
    asked = asked.model_copy(update={"force_unit": source.force_unit or asked.force_unit})
    choice = ChannelChoice(file, asked, remarks)
    choice.choose(asked.channels, asked.exclude_channels or [])
    first = next(iter(choice.chosen.values()))
    _require_below_nyquist(asked, first.rate)
    if asked.laplacian:
        require_positions(choice.montage)
    require_within_limits(len(choice.chosen), _samples_at_most(first.samples, first.rate, asked))
    return choice


def _compare_rates(described: float | None, rate: float, remarks: Remarks) -> None:
    if described and abs(described / rate - 1) > 0.001:
        text = f"_eeg.json gives the rate as {described:g} Hz and the file as {rate:g} Hz"
        remarks.warn_user(text, f"{text}. The file's is used")


def _samples_at_most(stored: int, rate: float, asked: Extraction) -> int:
    cropped = round((asked.crop[1] - asked.crop[0]) * rate) if asked.crop else stored
    return min(stored, cropped, asked.samples or stored)


def _require_below_nyquist(asked: Extraction, rate: float) -> None:
    for setting, hertz in (("notch", asked.notch), ("bandpass", max(asked.bandpass or [0]))):
        if hertz and hertz >= rate / 2:
            raise InputError(
                f"{setting} reaches {hertz:g} Hz, but the Nyquist frequency is {rate / 2:g} Hz. "
                f"Lower {setting}."
            )


def require_within_limits(channels: int, samples: int) -> None:
    if channels > MOST_CHANNELS or samples > MOST_SAMPLES or channels * samples > MOST_VALUES:
        raise InputError(
            f"{channels} channels of {samples} samples are past the limit of {MOST_CHANNELS} "
            f"channels, {MOST_SAMPLES:,} samples each and {MOST_VALUES:,} in all. "
            "Take a part with channels=, crop= or samples=."
        )
    # The system would kill the job without a word, and only after a long wait.
    if BYTES_PER_VALUE * channels * samples > machine_memory():
        raise MemoryError


def _unpadded_samples(
    file: File, choice: ChannelChoice, asked: Extraction, remarks: Remarks
) -> int:
    """The length without constant padding, which may have several levels and blips between them.

    All the EEG is looked at, so that it does not depend on the channels asked for.
    """
    channels = [*choice.chosen.values(), *choice.other_eeg([]).values()]
    end = stored = channels[0].samples
    blip = 0
    while blip <= LONGEST_BLIP:
        tail = constant_samples(file, channels, 0, end - blip, from_end=True)
        if SHORTEST_PADDING <= tail < end - blip:
            end -= blip + tail
            blip = 0
        else:
            blip += 1
        if end == stored or asked.keep_inner_padding:
            break
    if end < stored:
        remarks.note_in_table(f"{stored - end} samples of constant padding trimmed from the end")
    return end


def _limited(stretches: Stretches, most: int | None, remarks: Remarks) -> Stretches:
    used = int(stretches.lengths.sum())
    if most and used != most:
        remarks.note_in_table(
            f"first {most} samples used" if used > most else f"shorter than samples={most}"
        )
    _require_long_enough(min(used, most or used))
    return stretches.first(most) if most and used > most else stretches


def _require_long_enough(samples: int) -> None:
    if samples < FEWEST_SAMPLES:
        raise InputError(
            f"The record is too short: {samples} usable samples, and at least {FEWEST_SAMPLES} "
            "are needed. Use a longer recording, or leave less of it out."
        )
