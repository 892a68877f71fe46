"""Run one measure over the records of one subject."""

import zipfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from eegfluct.errors import ChannelError, InputError
from eegfluct.formats.file import Source
from eegfluct.records.artefacts.cleaning import Doubt, Findings, findings_of, quality_of
from eegfluct.records.extract import extract
from eegfluct.records.opening import cause_of
from eegfluct.records.recording import Recording
from eegfluct.records.settings import Extraction
from eegfluct.store.arrays import Entry, write_array, write_entries

Arrays = Iterable[tuple[str, NDArray[Any]]]
Measurer = Callable[[Recording, Entry], Arrays]
TOO_BIG = "It does not fit in memory. Use fewer --cores, or take a part with channels= or crop=."


def measure_subject(
    sources: Sequence[Source],
    extraction: Extraction,
    measure: Measurer,
    arrays: Mapping[str, list[Entry]],
    outputs: Sequence[Path],
    skip_bad_records: bool = True,
    compared: Sequence[str] = (),
) -> None:
    """Measure each record, and write its arrays at once so that the memory stays bounded.

    `arrays` hold what the quality and eye jobs found in these records. The arrays that are named
    in `compared` are measured again without any artefact that may decide them.
    """
    entries = []
    with zipfile.ZipFile(outputs[0], "w") as archive:
        for index, source in enumerate(sources):
            entry = Entry(source.subject, source.record, source.condition, source.path, str(index))
            entries.append(entry)
            findings = findings_of(source.record, arrays)
            try:
                recording = extract(source, extraction, findings)
                _describe(recording, entry)
                for name, values in measure(recording, entry):
                    write_array(archive, f"{entry.key}/{name}", values)
                del recording  # or two long records would be in memory at once
                if compared and (quality := quality_of(findings)):
                    for doubt in quality.doubts(entry.channels, extraction):
                        asked = extraction.model_copy(update={doubt.setting: doubt.value})
                        if again := _again(source, asked, findings, measure, compared, entry):
                            _write_without(archive, entry, doubt, again)
            except ChannelError as error:
                entry.error = f"Channel {entry.channels[error.row]} {error.fault}"
            except InputError as error:
                entry.error = cause_of(error)
                # With a wrong unit, a mask in µV may take everything.
                if (quality := quality_of(findings)) and quality.unit_doubt:
                    entry.error += f" But {quality.unit_doubt}."
            except MemoryError:
                entry.error = TOO_BIG
                entry.short_of_memory = True
            require_usable(entry, skip_bad_records)
        write_entries(archive, entries)


def _again(
    source: Source,
    asked: Extraction,
    findings: Findings,
    measure: Measurer,
    names: Sequence[str],
    first: Entry,
) -> dict[str, NDArray[Any]]:
    """These arrays under other settings, or none if those leave too little or other channels."""
    entry = Entry(first.subject, first.record, first.condition, first.path, "")
    found = {}
    with suppress(InputError):
        recording = extract(source, asked, findings)
        _describe(recording, entry)
        for name, values in measure(recording, entry) if entry.channels == first.channels else ():
            found[name] = values
            if found.keys() >= set(names):  # What follows, such as surrogates, is not computed.
                return {name: found[name] for name in names}
    return {}


def _write_without(
    archive: zipfile.ZipFile, entry: Entry, doubt: Doubt, arrays: Mapping[str, NDArray[Any]]
) -> None:
    entry.doubts.append((doubt.artefact, f"{doubt.setting}={doubt.value}"))
    for name, values in arrays.items():
        write_array(archive, f"{entry.without(doubt.artefact).key}/{name}", values)


def require_usable(entry: Entry, skip_bad_records: bool) -> None:
    if entry.error and not skip_bad_records:
        raise InputError(
            f"{entry.path}: {entry.error}\n"
            "To leave such records out instead, add --config skip_bad_records=true."
        )


def describe_header(recording: Recording, entry: Entry) -> None:
    channels = recording.channels.values()
    entry.rate = recording.rate
    entry.samples = next(iter(channels)).samples
    entry.samples_used = int(recording.stretches.lengths.sum())
    entry.stretches = recording.stretches.lengths.tolist()
    entry.end = recording.whole.end
    entry.simulated = recording.file.simulated
    entry.envelope = recording.extraction.envelope
    entry.channels = list(recording.channels)
    entry.numbers = [channel.number for channel in channels]
    entry.labels = [channel.label for channel in channels]


def _describe(recording: Recording, entry: Entry) -> None:
    describe_header(recording, entry)
    entry.sha256, entry.verified, entry.companions = recording.fingerprint
    entry.passband = recording.passband()
    entry.traits = recording.traits
    entry.unit = recording.unit
    entry.other_signals = recording.choice.other_signals
    nowhere = ("", "", None, None)
    entry.places = [recording.places.get(c, nowhere) for c in recording.channels.values()]
    entry.bridges = [] if recording.extraction.bad_channels == "keep" else recording.bridges
    entry.extend(recording.remarks)
