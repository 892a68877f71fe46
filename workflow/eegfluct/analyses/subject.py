"""Run one measure over the records of one subject."""

import zipfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from eegfluct.errors import InputError
from eegfluct.records.extract import Extraction, Recording, extract
from eegfluct.records.source import Source
from eegfluct.store.arrays import Entry, write_array, write_entries

Arrays = Iterable[tuple[str, NDArray[Any]]]
Measure = Callable[[Recording, Entry], Arrays]


@dataclass(frozen=True)
class Reading:
    """All that decides which signals a job sees, but for the files' content."""

    sources: list[Source]
    extraction: Extraction
    skip_bad_records: bool


def measure_subject(reading: Reading, measure: Measure, output: Path) -> None:
    """Arrays are written as they come, to bound the memory."""
    entries = []
    with zipfile.ZipFile(output, "w") as archive:
        for index, source in enumerate(reading.sources):
            entry = Entry(source.subject, source.record, source.condition, source.path, str(index))
            entries.append(entry)
            try:
                _measure_record(extract(source, reading.extraction), entry, measure, archive)
            except InputError as error:
                entry.error = str(error).removeprefix(f"{source.path}: ")
            except MemoryError:
                # Not a fault of the record, so it must not be left out for good.
                raise InputError(
                    f"{source.path}: It does not fit in memory. Use fewer --cores, or take a "
                    "part with channels= or samples=."
                ) from None
            if entry.error and not reading.skip_bad_records:
                raise InputError(
                    f"{source.path}: {entry.error}\n"
                    "To leave such records out instead, add --config skip_bad_records=true."
                )
        write_entries(archive, entries)


def _measure_record(
    recording: Recording, entry: Entry, measure: Measure, archive: zipfile.ZipFile
) -> None:
    entry.rate, entry.samples = recording.rate, recording.stored_samples
    entry.samples_used = recording.signals.shape[1]
    entry.sha256, entry.verified = recording.sha256, recording.verified
    entry.simulated = recording.header.simulated
    entry.channels = list(recording.channels)
    entry.numbers = [signal.number for signal in recording.channels.values()]
    entry.labels = [signal.label for signal in recording.channels.values()]
    entry.envelope, entry.passband = recording.envelope, recording.passband
    entry.notes, entry.incomplete = list(recording.notes), recording.lost_channels
    for name, values in measure(recording, entry):
        write_array(archive, f"{entry.key}/{name}", values)
