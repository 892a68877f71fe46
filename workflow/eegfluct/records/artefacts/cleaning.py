"""What the quality and eye jobs found in a record, and what the settings take out of it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eegfluct.errors import InputError, listing
from eegfluct.kernels.arrays import Floats
from eegfluct.records.channels.references import find_channel
from eegfluct.records.settings import Extraction, Eyes
from eegfluct.remarks import RecordWarning, Remarks
from eegfluct.store.arrays import Entry, Traits
from eegfluct.values import Model, typed

# The suffixes of the two jobs' array files.
QUALITY = "quality"
EYES = "eyes"
Findings = Mapping[str, Entry]  # one record's, by job
# So many blinks may be left after cleaning, since a stray deflection need not be one.
FEW_BLINKS = 2
FEW_SHARE = 0.1
_CLEANINGS = {"ica": "ICA", "mask": "the mask"}


class Doubt(NamedTuple):
    """An artefact, and the setting that takes it out."""

    artefact: str
    setting: str
    value: object


class QualityDetails(Model):
    flags: dict[str, list[str]]  # of every channel that was judged
    bridges: list[list[str]]  # each set of joined electrodes
    asked: list[str]  # those that the study uses
    blinks_per_minute: float | None
    line_hz: float | None
    line_db: float | None
    transients: list[tuple[int, int]]  # the start and stop of each, among the samples judged
    is_averaged: bool
    unit_doubt: str
    lost_dimensions: int | None = None
    gaze: float | None = None
    splices: list[float] = []  # that nothing marks, in seconds
    jolted: list[str] = []  # the channels to which transients add much
    humming: dict[int, list[str]] = {}  # the same for hum, by its frequency
    remedies: list[str] = []  # against the eyes, for which it has enough good channels

    def doubts(self, channels: Collection[str], asked: Extraction) -> Iterator[Doubt]:
        """The artefacts that may decide these channels' values, and that the settings leave in."""

        def reaches(names: Sequence[str]) -> bool:
            return any(asked.laplacian or name in channels for name in names)

        if asked.transients != "mask" and (self.splices or reaches(self.jolted)):
            yield Doubt("transients", "transients", "mask")
        for mains, names in self.humming.items():
            if asked.notch != mains and reaches(names):
                yield Doubt(f"{mains} Hz hum", "notch", mains)

    def marked(self, samples: int) -> NDArray[np.bool_]:
        mask = np.zeros(samples, dtype=bool)
        for start, stop in self.transients:
            mask[start:stop] = True
        return mask

    def partners(self, name: str) -> list[str]:
        joined = next((names for names in self.bridges if name in names), [])
        return [other for other in joined if other != name]

    def faulty(self) -> dict[str, str]:
        """The flags of the channels with any other than a bridge."""
        return {name: ", ".join(own) for name, own in self.flags.items() if set(own) - {"bridged"}}

    def to_drop(self, needed: Sequence[str]) -> dict[str, str]:
        """The flags of the faulty channels, and of all but one of each bridged set."""
        bad = {name: ", ".join(flags) for name, flags in self.flags.items() if flags}
        for joined in self.bridges:
            sound = [
                name
                for name in (*needed, *self.asked)
                if name in joined and self.flags[name] == ["bridged"]
            ]
            if sound:
                del bad[sound[0]]
        return bad


class EyeDetails(Model):
    refusals: dict[str, str]  # by method
    shown: str  # the channel of the traces
    blinks: int
    blinks_left: dict[str, int]  # by method
    noisy_forehead: bool
    gaze_after_ica: float | None = None

    def warnings(self, eyes: Eyes, remedy: str) -> Iterator[RecordWarning]:
        if (left := self.blinks_left[eyes]) > max(FEW_BLINKS, FEW_SHARE * self.blinks):
            yield RecordWarning(
                f"blinks outlast {_CLEANINGS[eyes]}",
                f"{left} blinks or other frontal deflections outlast {_CLEANINGS[eyes]}, where "
                f"{self.blinks} blinks were found. {remedy}",
            )
        if eyes == "ica" and self.noisy_forehead:
            text = "ICA may take much frontal brain activity, since the forehead is noisy"
            yield RecordWarning(text, f"{text}. Compare with eyes=mask")


def blinked(entry: Entry) -> np.ndarray:
    return entry.array("blinked").astype(bool)


def findings_of(record: str, arrays: Mapping[str, list[Entry]]) -> Findings:
    return {job: entry for job, own in arrays.items() for entry in own if entry.record == record}


def quality_of(findings: Findings) -> QualityDetails | None:
    entry = findings.get(QUALITY)
    return typed(QualityDetails, entry.details) if entry and not entry.error else None


class Cleaning:
    def __init__(self, findings: Findings, asked: Extraction) -> None:
        self.bad: Mapping[str, str] = {}  # the channels to drop, each with its flag
        self.faulty: Mapping[str, str] = {}  # the same, for a Laplacian to shun
        self.bridges: Sequence[Sequence[str]] = ()  # each set of joined electrodes in the file
        self.keep: NDArray[np.bool_] | None = None
        self.transients: NDArray[np.bool_] | None = None  # over the time that `keep` leaves
        self.remarks = Remarks()
        self.traits = Traits()
        self._sources: Floats | None = None  # (components, samples)
        self._mixing: Mapping[str, Floats] = {}  # their weights in each channel

        if QUALITY in findings and findings[QUALITY].short_of_memory:
            raise MemoryError  # Unjudged, a bridge would pass in silence.
        if quality := quality_of(findings):
            self._follow_quality(quality, findings[QUALITY], asked)
        if asked.eyes != "keep":
            self._take_out_eyes(findings[EYES], asked.eyes)
        if asked.transients == "mask" and self.transients is not None:
            share = 100 * self.transients.mean()
            self.remarks.note_in_table(f"transients masked: {share:.2g} % of the time")
            self._mask(self.transients)

    def remove_eye_components(self, signals: Floats, names: Sequence[str]) -> None:
        for signal, name in zip(signals, names, strict=True):
            if self._sources is not None and name in self._mixing:
                signal -= self._mixing[name] @ self._sources[:, : len(signal)]

    def _follow_quality(self, quality: QualityDetails, judged: Entry, asked: Extraction) -> None:
        if asked.bad_channels == "drop":
            needed = (find_channel(name, judged) for name in asked.needed)
            self.bad = quality.to_drop(list(filter(None, needed)))
        if asked.bad_channels != "keep":
            self.faulty = quality.faulty()
        self.bridges = quality.bridges
        self.transients = quality.marked(judged.samples_used)
        if quality.splices and asked.transients != "mask":
            text = "most channels step at once, as at a splice that nothing marks"
            times = listing(f"{seconds:.2f}" for seconds in quality.splices)
            self.remarks.warn_user(text, f"{text}: at {times} s. Set transients=mask to cut there")
        mains = quality.line_hz
        is_filtered = mains and (
            asked.notch == mains or max(asked.bandpass or [mains]) < 0.8 * mains
        )
        in_use = (f"eyes={asked.eyes}", f"laplacian={asked.laplacian}".lower())
        self.traits = Traits(
            blinks_per_minute=quality.blinks_per_minute,
            line_db=0 if is_filtered else quality.line_db,
            averaged_over=len(judged.channels) if quality.is_averaged else 0,
            lost_dimensions=quality.lost_dimensions,
            line_hz=mains,
            gaze=quality.gaze,
            remedies=[setting for setting in quality.remedies if setting not in in_use],
        )

    def _take_out_eyes(self, entry: Entry, eyes: Eyes) -> None:
        if entry.error:
            raise InputError(entry.error)
        details = typed(EyeDetails, entry.details)
        if eyes in details.refusals:
            raise InputError(details.refusals[eyes])
        minutes = entry.samples_used / entry.rate / 60
        self.traits = self.traits._replace(blinks_per_minute=details.blinks_left[eyes] / minutes)
        self.remarks.warnings += details.warnings(eyes, self.traits.against_blinks)
        if eyes == "mask":
            share = 100 * blinked(entry).mean()
            self.remarks.note_in_table(f"blinks masked: {share:.0f} % of the time")
            self._mask(blinked(entry))
        else:
            self._sources = entry.array("sources").astype(float)
            self._mixing = dict(zip(entry.channels, entry.array("mixing"), strict=True))
            self.remarks.note_in_table(f"ocular components removed: {len(self._sources)}")
            self.traits = self.traits._replace(
                components_removed=len(self._sources), gaze=details.gaze_after_ica
            )

    def _mask(self, gone: NDArray[np.bool_]) -> None:
        """Leave out more time. `gone` is a mask over the time that is left so far."""
        if self.keep is None:
            self.keep = ~gone
        else:
            self.keep[self.keep.copy()] = ~gone
        if self._sources is not None:
            self._sources = self._sources[:, ~gone]
        if self.transients is not None:
            self.transients = self.transients[~gone]
