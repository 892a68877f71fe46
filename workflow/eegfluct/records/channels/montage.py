"""What each of a file's channels is, and where it lies, by positive evidence."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from eegfluct.formats.file import Channel, SignalType
from eegfluct.formats.labels import (
    ROWS,
    is_electrode,
    microvolts_per,
    named_kind,
    site,
    standard_label,
)

STANDARD = "spherical_1005"
# A cap is known by its whole set of labels. Its first 32 or 64 could be those of any cap.
_CAPS = {
    **{
        f"biosemi{32 * len(letters)}": {f"{letter}{n}" for letter in letters for n in range(1, 33)}
        for letters in ("ABCD", "ABCDE", "ABCDEFGH")
    },
    **{f"GSN-HydroCel-{size + 1}": {f"E{n}" for n in range(1, size + 1)} for size in (128, 256)},
}
_UNNAMED_EEG = re.compile(r"EEG[ _:-]*\d*", re.IGNORECASE)
_EGI_VERTEX = {"Cz", "VREF", "E129", "E257"}


class Place(NamedTuple):
    """An electrode of one of MNE's montages, or else a point on the map."""

    montage: str = ""
    electrode: str = ""
    x: float | None = None
    y: float | None = None


class Montage:
    def __init__(self, channels: Sequence[Channel]) -> None:
        self.names = _names(channels)
        self.kinds: dict[Channel, SignalType] = {}
        for channel in channels:
            # Converters call everything EEG, so a label that names another signal outweighs that.
            said = channel.kind if channel.kind != "eeg" else None
            if kind := said or named_kind(channel.label, channel.is_handed_in) or channel.kind:
                self.kinds[channel] = kind
        open_ = [channel for channel in channels if channel not in self.kinds]
        labels = {self.names[c] for c in channels if self.kinds.get(c, "eeg") == "eeg"}
        self._is_lettered = _is_lettered(labels)
        self._cap = next(
            (cap for cap, own in _CAPS.items() if own <= labels and not _more_of(own, labels)), ""
        )
        eeg = self._plausible(open_)
        for channel in open_:
            is_eye_lead = self.names[channel] in ("E1", "E2")  # as sleep laboratories call them
            self.kinds[channel] = "eye" if is_eye_lead else "other"
        self.kinds |= dict.fromkeys(eeg, "eeg")
        # EXG is any voltage: an extra lead beside a cap, but all that OpenBCI calls its channels.
        exg = [c for c in channels if c.kind in (None, "eeg") and "EXG" in c.label.upper()]
        self.takes_exg = bool(exg) and not self.of_kind("eeg")
        if self.takes_exg:
            self.kinds |= dict.fromkeys(exg, "eeg")

    def of_kind(self, kind: SignalType) -> list[Channel]:
        return [channel for channel in self.names if self.kinds[channel] == kind]

    def site(self, channel: Channel) -> str | None:
        """The channel's 10-05 electrode.

        Where all labels share a second one, that is their reference.
        """
        if self._is_lettered:
            return None
        first, _, second = self.names[channel].partition("-")
        shared = second and all(self.names[c].endswith(f"-{second}") for c in self.of_kind("eeg"))
        return site(first if shared and len(self.of_kind("eeg")) > 2 else self.names[channel])

    def named_places(self) -> dict[Channel, Place]:
        """The places that the labels give: those of a known cap, or else the standard ones."""
        if self._cap:
            return {
                c: Place(self._cap, "Cz" if name in _EGI_VERTEX - _CAPS[self._cap] else name)
                for c, name in self.names.items()
            }
        return {c: Place(STANDARD, name) for c in self.names if (name := self.site(c))}

    def _plausible(self, channels: Sequence[Channel]) -> list[Channel]:
        electrodes = [c for c in channels if is_electrode(self.names[c]) and not self._is_lettered]
        numbered = [
            c
            for c in channels
            if c not in electrodes and re.fullmatch(r"(?!POL)\D{0,8}\d+", self.names[c])
        ]
        if electrodes:  # A net of E1 … E128 may still call one electrode Cz.
            unnamed = [c for c in channels if _UNNAMED_EEG.fullmatch(c.label)]
            return electrodes + unnamed + (numbered if len(numbered) > len(electrodes) else [])
        if self._is_lettered:
            return numbered
        stated = [channel for channel in channels if channel.label.upper().startswith("EEG")]
        voltages = [c for c in channels if microvolts_per(c.unit) or not c.unit]
        return stated or voltages or list(channels)


@cache
def front_to_back(place: Place) -> float | None:
    """A key that sorts electrodes row by row, from left to right."""
    if place.x is not None and place.y is not None:
        return round(_sort_key(row=round(12 - 5 * place.y), rightwards=20 * place.x), 1)
    found = re.fullmatch(r"(\D+?)(z|\d+)(h?)", place.electrode)
    if place.montage != STANDARD or not found:
        return None
    letters, digits, half = found.groups()
    rows = [index for index, names in enumerate(ROWS) if letters.upper() in names.split("|")]
    if not rows:
        return None
    number = 0 if digits == "z" else int(digits)
    if digits != "z" and letters in ("A", "M"):  # The ears lie beyond T9 and T10.
        number += 10
    from_midline = number - 0.5 if half else float(number)
    is_left = number % 2 == 1
    return _sort_key(rows[0], -from_midline if is_left else from_midline)


def _sort_key(row: int, rightwards: float) -> float:
    """The hundreds count the rows, and 50 is the midline."""
    return 100 * row + 50 + rightwards


def _names(channels: Sequence[Channel]) -> dict[Channel, str]:
    """Each channel's standard name.

    F3-LE and F3-REF in one file keep their references, to tell them apart.
    """
    names = {c: standard_label(c.label) or f"#{c.number}" for c in channels}
    whole = {c: standard_label(c.label, with_reference=True) for c in channels}
    spellings = Counter(name for name, _ in {(names[c], whole[c].casefold()) for c in channels})
    names = {c: name if spellings[name] == 1 else whole[c] for c, name in names.items()}
    bare = [channel for channel, name in names.items() if name.upper() == "EEG"]
    return names | {c: f"EEG#{c.number}" for c in bare if len(bare) > 1}


def _is_lettered(labels: set[str]) -> bool:
    """Are these a cap's own names, as A1, A2 … B1, B2 … are?

    Then C3 and F4 are no 10-05 electrodes.
    """
    runs = [letter for letter in "ABDGH" if {f"{letter}{n}" for n in (1, 2, 3, 4)} <= labels]
    lettered = [label for label in labels if re.fullmatch(r"[A-H]\d{1,2}", label)]
    return bool(runs) and len(lettered) > len(labels) / 2


def _more_of(cap: set[str], labels: set[str]) -> bool:
    return any(re.fullmatch(r"[A-H]\d+", label) for label in labels - cap - _EGI_VERTEX)
