"""Which of a file's signals a study uses."""

from collections import Counter
from collections.abc import Sequence

from eegfluct.errors import InputError, listing
from eegfluct.records.edf_header import Header, Signal
from eegfluct.records.labels import is_eeg, microvolts_per, standard_label


class ChannelChoice:
    """The chosen signals by name.

    With `required`, a faulty channel is an error. Without, it is left out with a note.
    `wanted` holds labels or 1-based positions; None takes every EEG channel.
    """

    def __init__(self, header: Header, wanted: Sequence[str] | None, required: bool) -> None:
        self.required = required
        self.lost_any = False
        self.notes: list[str] = []
        self.signals: dict[str, Signal] = {}
        self.to_microvolts: dict[Signal, tuple[float, float]] = {}  # gain and offset
        self._available = [s for s in header.signals if not s.is_annotations and s.per_record]
        self._names = {s: standard_label(s.label) or f"#{s.number}" for s in self._available}
        self._uses = Counter(name.casefold() for name in self._names.values())
        if wanted is None:
            wanted = list(dict.fromkeys(self._names[s] for s in self._available if is_eeg(s.label)))
            if others := [s.label for s in self._available if not is_eeg(s.label)]:
                self.notes.append(f"not EEG, left out: {listing(others, 99)}")
            for name in wanted:
                self._take_named(name)
        else:
            for name in wanted:
                self._take_position(name) if name.isdecimal() else self._take_named(name)
        self.require_any()
        self._require_one_rate(header)

    def reject(self, name: str, fault: str, remedy: str) -> None:
        if self.required:
            raise InputError(f"Channel {name} {fault}. {remedy}")
        self.signals.pop(name, None)
        self.lost_any = True
        self.notes.append(f"channel {name} left out: it {fault}")

    def require_any(self) -> None:
        if not self.signals:
            raise InputError(
                f"No usable EEG channel ({'; '.join(self.notes) or 'the file has no samples'}). "
                "Name the channels with channels=, or export the recording again."
            )

    def _take_position(self, position: str) -> None:
        found = [signal for signal in self._available if signal.number == int(position)]
        if not found:
            self._reject_missing(position)
        for signal in found:
            name = self._names[signal]
            self._take(name if self._uses[name.casefold()] == 1 else f"{name}#{position}", signal)

    def _take_named(self, name: str) -> None:
        spellings = (name.casefold(), standard_label(name).casefold())
        found = [s for s in self._available if self._names[s].casefold() in spellings]
        if not found:
            self._reject_missing(name)
        elif len(found) > 1:
            positions = listing(signal.number for signal in found)
            self.reject(
                name,
                f"is duplicated, at positions {positions}",
                f"Choose one by position, as in channels={found[0].number}.",
            )
        else:
            self._take(self._names[found[0]], found[0])

    def _take(self, name: str, signal: Signal) -> None:
        remedy = "Correct the header, or leave the channel out with channels=."
        if signal.gain is None:
            self.reject(name, "has no valid digital or physical range", remedy)
        elif (unit := microvolts_per(signal.unit)) is None:
            self.reject(name, f"has the unknown unit '{signal.unit}', not nV, uV, mV or V", remedy)
        else:
            self.signals[name] = signal
            self.to_microvolts[signal] = (signal.gain * unit, signal.offset * unit)

    def _reject_missing(self, name: str) -> None:
        valid = listing((f"{label} ({s.number})" for s, label in self._names.items()), 300)
        self.reject(name, "is missing", f"Choose with channels= from: {valid}.")

    def _require_one_rate(self, header: Header) -> None:
        by_rate: dict[float, list[str]] = {}
        for name, signal in self.signals.items():
            by_rate.setdefault(header.rate(signal), []).append(name)
        if len(by_rate) > 1:
            rates = "; ".join(f"{rate:g} Hz: {listing(names)}" for rate, names in by_rate.items())
            raise InputError(
                f"The channels have unequal sampling rates ({rates}), so they cannot be compared. "
                "Choose channels of one rate with channels=."
            )
