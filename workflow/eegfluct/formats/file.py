"""What every reader gives, and the record of a study that it is asked for."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from eegfluct.errors import InputError
from eegfluct.kernels.arrays import Floats, Ints
from eegfluct.kernels.passband import Passband
from eegfluct.remarks import Remarks

SIMULATED_MARK = "SIMULATED_by_eegfluct"
SKIP = "BAD_ACQ_SKIP"  # MNE's mark on samples that it made up, to fill a pause
SAMPLES_FOR_STEP = 4000
SignalType = Literal["eeg", "eye", "heart", "trigger", "counter", "other"]
Position = tuple[float, float, float]  # to the right, to the front and up


class Event(NamedTuple):
    onset: float  # seconds after the first sample
    duration: float  # 0 for a marker
    type: str


@dataclass(frozen=True, eq=False)
class Channel:
    number: int  # 1-based position in the file
    label: str
    unit: str
    rate: float
    samples: int
    gain: float | None = 1  # value in `unit` = gain × stored + offset; None without a usable range
    offset: float = 0
    step: float = 0  # between stored values; 0 for floats
    passband: Passband = field(default_factory=Passband)  # as the file states it
    kind: SignalType | None = None  # where the file or a sidecar says so
    is_handed_in: bool = False  # as EEG, by a program, so that only a plain label outweighs that
    bad: bool = False
    position: Position | None = None
    reference: str = ""  # where the file states one beside the label


class Segment(NamedTuple):
    """Where a part that was recorded without a break begins."""

    sample: int
    seconds: float


class File(ABC):
    channels: list[Channel]
    may_hold_nan = True
    has_labels = True  # Without them, its EEG is told from its other signals by their values.

    def __init__(self) -> None:
        self.remarks = Remarks()
        self.simulated = False

    @abstractmethod
    def read(self, channels: Sequence[Channel], start: int, stop: int) -> Floats:
        """The stored values of channels that share one rate, shaped (channels, samples)."""

    @abstractmethod
    def annotations(self) -> list[Event]:
        """The file's own events, in order of onset."""

    @abstractmethod
    def segments(self, rate: float) -> list[Segment]:
        """The unbroken parts that the format itself keeps.

        Splices that events mark are found later.
        """

    def triggers(self, channel: Channel) -> list[Event]:
        """A marker wherever the channel changes to a code other than 0."""
        codes = self._codes(np.nan_to_num(self.read([channel], 0, channel.samples)[0]))
        starts = np.flatnonzero((np.diff(codes, prepend=codes[0]) != 0) & (codes > 0))
        onsets = seconds_at(self.segments(channel.rate), starts, channel.rate)
        return [
            Event(t, 0, f"{code:.0f}")
            for t, code in zip(onsets.tolist(), codes[starts], strict=True)
        ]

    def _codes(self, stored: Floats) -> Floats:
        return stored.round()


class ArrayFile(File):
    """A recording that is read whole. `values` has a row for each channel."""

    def __init__(
        self,
        values: Floats | list[Floats],
        channels: list[Channel],
        events: Sequence[Event] = (),
        segments: Sequence[Segment] = (Segment(0, 0),),
    ) -> None:
        super().__init__()
        self._values = values
        self._path: Path | None = None
        self._length = len(values[0])
        self._events = events
        self._segments = segments
        self.channels = channels
        find_steps(self)

    def read(self, channels: Sequence[Channel], start: int, stop: int) -> Floats:
        values = np.empty((len(channels), min(stop, self._length) - start))
        for channel, own in zip(channels, values, strict=True):
            if self._path:
                first = own.itemsize * ((channel.number - 1) * self._length + start)
                own[:] = np.fromfile(self._path, count=len(own), offset=first)
            else:
                own[:] = self._values[channel.number - 1][start:stop]
        return values

    def move_to(self, path: Path) -> None:
        """Keep the values in this file from now on, and not in memory."""
        with path.open("wb") as file:
            for row in self._values:
                file.write(row.astype(np.float64).tobytes())
        self._path, self._values = path, []

    def annotations(self) -> list[Event]:
        return list(self._events)

    def segments(self, rate: float) -> list[Segment]:
        return list(self._segments)


def seconds_at(segments: Sequence[Segment], samples: Ints, rate: float) -> Floats:
    firsts, times = np.transpose(segments)
    within = np.searchsorted(firsts, samples, side="right") - 1
    return times[within] + (samples - firsts[within]) / rate


def require_whole(lack: str, allow_truncated: bool, remarks: Remarks) -> None:
    """`lack` is a sentence that says what is missing."""
    if not allow_truncated:
        raise InputError(f"{lack}. Copy it again, or use what is there with allow_truncated=true.")
    remarks.note_in_table(f"{lack[0].lower()}{lack[1:]}, and what is there was used")


def find_steps(file: File) -> None:
    """The values show how finely they are rounded. Of the headers, only EDF's is trusted."""
    steps: dict[Channel, float] = {}
    for rate in {channel.rate for channel in file.channels}:
        alike = [channel for channel in file.channels if channel.rate == rate]
        start = max(0, alike[0].samples - SAMPLES_FOR_STEP) // 2  # Padding lies at the ends.
        middle = file.read(alike, start, min(start + SAMPLES_FOR_STEP, alike[0].samples))
        steps |= zip(alike, map(_step, middle), strict=True)
    file.channels = [replace(channel, step=steps[channel]) for channel in file.channels]


def _step(signal: Floats) -> float:
    """The step of the grid that all values lie on, or 0."""
    gaps = np.diff(np.unique(signal[np.isfinite(signal)]))
    if not len(gaps):
        return 0
    steps = gaps / gaps.min()
    return float(gaps.min()) if np.abs(steps - steps.round()).max() < 0.01 else 0


@dataclass(frozen=True)
class Source:
    subject: str
    record: str
    condition: str
    path: str
    events: str | None = None  # a table or an annotation file that replaces the file's own events
    checksums: str | None = None  # the SHA256SUMS.txt that should list it
    companions: tuple[str, ...] = ()  # that hold its data or markers
    channel_table: str | None = None  # BIDS' channels.tsv
    electrodes: str | None = None  # BIDS' electrodes.tsv
    coordinates: str | None = None  # BIDS' coordsystem.json
    descriptions: tuple[str, ...] = ()  # BIDS' _eeg.json, the nearest last
    force_unit: str | None = None  # from a sample sheet, in place of the study's
    during: str | None = None  # the type of event whose time alone is used
    split_by: tuple[str, ...] = ()  # that type, and those of the file's other records
    stream: int | None = None  # of an XDF file that holds several recordings

    @property
    def files(self) -> list[str]:
        """All that its results depend on, the checksum list aside."""
        sidecars = (self.events, self.channel_table, self.electrodes, self.coordinates)
        return [self.path, *self.companions, *filter(None, sidecars), *self.descriptions]


@dataclass(frozen=True, kw_only=True)
class InMemory(Source):
    """A recording that a Python program holds. Its `path` only names it in messages."""

    file: File
