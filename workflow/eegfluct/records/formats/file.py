"""What every reader gives."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from eegfluct.measures.arrays import Floats
from eegfluct.measures.filtering import Passband

SIMULATED_MARK = "SIMULATED_by_eegfluct"
Kind = Literal["eeg", "eye", "heart", "trigger", "other"]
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
    kind: Kind | None = None  # where the file or a sidecar says so
    bad: bool = False
    position: Position | None = None


class Segment(NamedTuple):
    """Where a part that was recorded without a break begins."""

    sample: int
    seconds: float


class File(ABC):
    channels: list[Channel]
    notes: list[str]
    simulated: bool

    @abstractmethod
    def read(self, channels: Sequence[Channel], start: int, stop: int) -> Floats:
        """The stored values of channels that share one rate, shaped (channels, samples)."""

    @abstractmethod
    def annotations(self) -> list[Event]:
        """In order of onset."""

    @abstractmethod
    def segments(self, rate: float) -> list[Segment]: ...

    def triggers(self, channel: Channel) -> list[Event]:
        """A marker wherever the channel changes to a code other than 0."""
        codes = self._codes(np.nan_to_num(self.read([channel], 0, channel.samples)[0]))
        starts = np.flatnonzero((np.diff(codes, prepend=codes[0]) != 0) & (codes > 0))
        firsts, times = np.transpose(self.segments(channel.rate))
        within = np.searchsorted(firsts, starts, side="right") - 1
        onsets = times[within] + (starts - firsts[within]) / channel.rate
        return [
            Event(t, 0, f"{code:.0f}")
            for t, code in zip(onsets.tolist(), codes[starts], strict=True)
        ]

    def _codes(self, stored: Floats) -> Floats:
        return stored.round()
