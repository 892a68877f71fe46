"""EDF, EDF+ and BDF, read without any library."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import ceil
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from eegfluct.errors import InputError
from eegfluct.formats.edf_header import Header, Signal, decode, read_header
from eegfluct.formats.file import Channel, Event, File, Segment
from eegfluct.kernels.arrays import Floats

BYTES_AT_ONCE = 2**24
_TIMING = re.compile(rb"([+-]\d+(?:[.,]\d*)?)(?:\x15(\d+(?:[.,]\d*)?)?)?")
# Some recorders leave out the zero byte between two lists. A title that is a signed number, and
# the last of its list, stays a title.
_ONLY_A_STAMP = re.compile(rb"\+\d+(\.\d+)?\x14\x14")
_UNCLOSED = re.compile(rb"\x14(?=[+-]\d+[.,]?\d*(?:\x15[\d.,]*)?\x14[^\0])")


class EdfFile(File):
    may_hold_nan = False

    def __init__(self, path: Path, allow_truncated: bool) -> None:
        super().__init__()
        self.header = header = read_header(path, allow_truncated)
        self.remarks.notes += header.repairs
        self.simulated = header.simulated
        self.channels = [
            Channel(
                s.number,
                s.label,
                s.unit,
                header.rate(s),
                header.records * s.per_record,
                s.gain,
                s.offset,
                1,
                s.passband,
            )
            for s in header.signals
            if s.per_record and not s.is_annotations
        ]

    def read(self, channels: Sequence[Channel], start: int, stop: int) -> Floats:
        signals = [self.header.signals[channel.number - 1] for channel in channels]
        return read_digital(self.header, signals, start, stop)

    def annotations(self) -> list[Event]:
        return read_annotations(self.header)

    def segments(self, rate: float) -> list[Segment]:
        if not self.header.discontinuous:
            return [Segment(0, 0)]
        if len(segments := find_segments(self.header, rate)) == 1:
            self.remarks.note_in_table("EDF+D without gaps, read as continuous")
        return segments

    def _codes(self, stored: Floats) -> Floats:
        """BioSemi keeps the amplifier's state in the bits above the sixteenth."""
        return np.mod(stored, 2**16) if self.header.sample_bytes == 3 else stored


def read_digital(header: Header, signals: Sequence[Signal], start: int, stop: int) -> Floats:
    """The stored integers of signals that share one rate."""
    per_record = signals[0].per_record
    records = range(start // per_record, ceil(stop / per_record))
    values = np.empty((len(signals), len(records), per_record))
    size = per_record * header.sample_bytes
    cuts = [row for row, (a, b) in enumerate(pairwise(signals), 1) if b.start != a.start + size]
    for first, block in _blocks(header, records):
        place = first - records.start
        for top, bottom in pairwise([0, *cuts, len(signals)]):  # neighbours in the file at once
            raw = block[:, signals[top].start : signals[bottom - 1].start + size]
            stored = _integers(header, raw).reshape(len(block), -1, per_record)
            values[top:bottom, place : place + len(block)] = stored.swapaxes(0, 1)
    skipped = records.start * per_record
    return values.reshape(len(signals), -1)[:, start - skipped : stop - skipped]


def find_segments(header: Header, rate: float) -> list[Segment]:
    """The unbroken parts of an EDF+D file.

    A new one begins where a data record is half a sample late.
    """
    starts = np.array([lists[0].onset if lists else np.nan for lists in _annotation_lists(header)])
    if len(starts) != header.records or np.isnan(starts).any():
        raise InputError(
            "The file is marked discontinuous (EDF+D) but does not time its data records, so "
            "gaps cannot be ruled out. Export it as continuous EDF+C."
        )
    segments = [Segment(0, 0)]
    per_record = round(header.record_seconds * rate)
    for record, seconds in enumerate((starts - starts[0]).tolist()):
        late = (seconds - segments[-1].seconds) * rate - (record * per_record - segments[-1].sample)
        if late < -0.5:
            raise InputError(f"Its data records overlap in time at {seconds:g} s. Export it again.")
        if late > 0.5:
            segments.append(Segment(record * per_record, seconds))
    return segments


def read_annotations(header: Header) -> list[Event]:
    records = list(_annotation_lists(header, every_stamp=False))
    # The first, untitled entry says when the first sample was taken.
    keeps_time = records and records[0] and not records[0][0].type
    zero = records[0][0].onset if keeps_time else 0.0
    return sorted(
        event._replace(onset=event.onset - zero)
        for lists in records
        for event in lists
        if event.type
    )


def _annotation_lists(header: Header, every_stamp: bool = True) -> Iterator[list[Event]]:
    """Each data record's annotations, its time stamp first. Most records hold nothing else."""
    for number, text in enumerate(_annotation_bytes(header), 1):
        if not every_stamp and number > 1 and _ONLY_A_STAMP.fullmatch(text):
            continue
        events = []
        for entry in filter(bytes.strip, _UNCLOSED.sub(b"\x14\0", text).split(b"\0")):
            timing, *titles = entry.removesuffix(b"\x14").split(b"\x14")
            if not (match := _TIMING.fullmatch(timing)):
                raise InputError(
                    f"An annotation in data record {number} has no readable time. Export the "
                    "recording again as EDF+C, or put an events table beside it."
                )
            onset, duration = (float(x.replace(b",", b".")) for x in match.groups(b"0"))
            events += [Event(onset, duration, decode(title)) for title in titles or [b""]]
        yield events


def _annotation_bytes(header: Header) -> Iterator[bytes]:
    """Those of each data record. They are a small part of it, so the rest is not read."""
    spans = [
        (header.data_start + signal.start, signal.per_record * header.sample_bytes)
        for signal in header.signals
        if signal.is_annotations
    ]
    with header.path.open("rb") as file:
        for record in range(header.records if spans else 0):
            place = record * header.record_bytes
            parts = [_read(file, place + start, size) for start, size in spans]
            yield b"\0".join([part.rstrip(b"\0") for part in parts])


def _blocks(header: Header, records: range) -> Iterator[tuple[int, NDArray[np.uint8]]]:
    """The index of a data record, and the bytes from there on, shaped (records, bytes)."""
    with header.path.open("rb") as file:
        step = max(1, BYTES_AT_ONCE // header.record_bytes)
        for first in records[::step]:
            size = min(step, records.stop - first) * header.record_bytes
            data = _read(file, header.data_start + first * header.record_bytes, size)
            yield first, np.frombuffer(data, np.uint8).reshape(-1, header.record_bytes)


def _read(file: BinaryIO, start: int, size: int) -> bytes:
    file.seek(start)
    if len(data := file.read(size)) < size:
        raise InputError("The file shrank while it was read. Wait until it is complete.")
    return data


def _integers(header: Header, raw: NDArray[np.uint8]) -> NDArray[np.integer]:
    if header.sample_bytes == 2:
        return raw.view("<i2")
    high = raw[:, 2::3].view(np.int8).astype(np.int32)
    return high << 16 | raw[:, 1::3].astype(np.int32) << 8 | raw[:, 0::3]
