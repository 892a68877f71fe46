"""ANT Neuro's .cnt, through its maker's library.

MNE's reader asks that library for the patient's birthday, which kills the process if the file has
no patient fields. None is read here.
"""

from collections.abc import Sequence
from pathlib import Path

import antio
from antio.parser import read_data, read_info, read_triggers

from eegfluct.errors import InputError
from eegfluct.formats.file import Channel, Event, File, Segment, find_steps
from eegfluct.kernels.arrays import Floats


class AntFile(File):
    may_hold_nan = False

    def __init__(self, path: Path) -> None:
        super().__init__()
        try:
            self._cnt = antio.read_cnt(path)
        except RuntimeError as error:
            raise InputError(
                f"It cannot be read as ANT ({error}). Copy it again, or export it as EDF."
            ) from None
        self._rate = float(self._cnt.get_sample_frequency())
        samples = self._cnt.get_sample_count()
        described = zip(*read_info(self._cnt)[:3], strict=True)
        self.channels = [
            Channel(number, label, unit, self._rate, samples, reference=reference)
            for number, (label, unit, reference) in enumerate(described, 1)
        ]
        find_steps(self)
        if not any(path.with_suffix(ending).exists() for ending in (".evt", ".trg")):
            self.remarks.warn_user(
                "a marker file is missing",
                f"its marker file {path.stem}.evt is missing, so any pause that was marked there "
                "is not known. Put it beside the recording",
            )

    def read(self, channels: Sequence[Channel], start: int, stop: int) -> Floats:
        return read_data(self._cnt, start, stop)[[channel.number - 1 for channel in channels]]

    def annotations(self) -> list[Event]:
        """The EEG pauses while impedances are measured, and while the amplifier is unplugged."""
        onsets, durations, names, _, unplugged = read_triggers(self._cnt)
        names = ["boundary" if name == "impedance" else name for name in names]
        marks = list(zip(onsets, durations, names, strict=True))
        marks += [(sample, 0, "boundary") for sample in (*unplugged["start"], *unplugged["stop"])]
        for start, stop in zip(unplugged["start"], unplugged["stop"], strict=False):
            marks.append((start, max(stop - start, 0), "BAD_disconnection"))
        return sorted(Event(t / self._rate, d / self._rate, name) for t, d, name in marks)

    def segments(self, rate: float) -> list[Segment]:
        return [Segment(0, 0)]
