"""From a file to the signals that the measures see.

Signals are extracted in memory by each job that needs them. Reading a record takes
milliseconds, while the whole cohort's signals would take 13 GB on disk.
"""

from collections.abc import Collection, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from eegfluct.errors import InputError, listing
from eegfluct.measures.arrays import Floats, stretches_of
from eegfluct.measures.filtering import Passband
from eegfluct.records.checksums import Fingerprint, fingerprint
from eegfluct.records.formats.edf import EdfFile
from eegfluct.records.formats.file import Channel, File
from eegfluct.records.inspection import (
    fault_of,
    file_passband,
    flat_stretches,
    lost_dimension,
    read_stretches,
)
from eegfluct.records.labels import microvolts_per
from eegfluct.records.montage import Montage
from eegfluct.records.outline import Extraction, naming, outline
from eegfluct.records.remarks import Notice, Remarks
from eegfluct.records.source import Source
from eegfluct.records.stretches import Stretches
from eegfluct.records.traits import Traits

MOST_CONTEXT = 250_000_000  # values; past that, channels are judged without the unasked ones


@dataclass(frozen=True)
class Cleaning:
    """What earlier jobs found, to be taken out of a record."""

    bad: Mapping[str, str] = field(default_factory=dict)  # each channel's flag
    bridges: Sequence[Sequence[str]] = ()  # each set of joined electrodes in the file
    keep: NDArray[np.bool_] | None = None
    sources: Floats | None = None  # (components, samples)
    mixing: Mapping[str, Floats] = field(default_factory=dict)  # their weights in each channel
    notes: Sequence[str] = ()
    warnings: Sequence[Notice] = ()
    fingerprint: Fingerprint | None = None  # so that a file is hashed once
    passband: Passband | None = None  # of the file
    line_hz: float | None = None
    transients: NDArray[np.bool_] | None = None  # over the time that `keep` leaves
    traits: Traits = field(default_factory=Traits)


@dataclass(frozen=True)
class Recording:
    source: Source
    file: File
    montage: Montage
    channels: dict[str, Channel]
    signals: Floats  # µV, shaped (channels, samples), the stretches side by side
    stretches: Stretches
    fingerprint: Fingerprint
    extraction: Extraction
    remarks: Remarks
    context: list[str]  # the channels that were not asked for
    dead: dict[str, str]  # the channels that had nothing to measure, and why
    whole: Stretches
    bridges: list[list[str]]  # the sets of joined electrodes among its channels
    transients: NDArray[np.bool_]  # for each sample
    traits: Traits
    file_band: Passband | None  # if an earlier job has found it

    @property
    def rate(self) -> float:
        return self.stretches.rate

    def passband(self) -> Passband:
        """Of the file's filters and ours together."""
        asked = [channel for name, channel in self.channels.items() if name not in self.context]
        band = self.file_band or file_passband(self.file, asked, self.whole)
        return band.within(Passband(*self.extraction.bandpass or ()))

    def lost_dimension(self) -> list[str]:
        """The channels that take part in it. Their envelopes are no longer collinear."""
        if self.extraction.envelope:
            return []
        hearts = self.montage.of_kind("heart")
        return lost_dimension(self.file, self.channels, hearts, self.stretches, self.bridges)

    def eye_leads(self) -> Floats:
        """The file's EOG at the same rate, in µV."""
        leads = [
            c
            for c in self.montage.of_kind("eye")
            if c.rate == self.rate and c.gain and microvolts_per(c.unit) and not c.bad
        ]
        signals = (
            _in_microvolts(read_stretches(self.file, leads, self.stretches), leads)
            if leads
            else self.signals[:0]
        )
        return signals[np.array([not fault_of(signal) for signal in signals], dtype=bool)]


def extract(source: Source, extraction: Extraction, cleaning: Cleaning | None = None) -> Recording:
    """Read, check, cut, clean and preprocess one record. Errors name the file."""
    with naming(source):
        return _extract(source, extraction, cleaning or Cleaning())


def _extract(source: Source, asked: Extraction, cleaning: Cleaning) -> Recording:
    file, choice, whole, stretches, remarks, share_removed = outline(source, asked, cleaning.keep)
    hashes = cleaning.fingerprint or fingerprint(source)
    if source.checksums and not hashes.verified:
        remarks.note(f"unverified: the mirror has no {Path(source.checksums).name} that lists it")
    for name in (name for name in list(choice.chosen) if name in cleaning.bad):
        del choice.chosen[name]
        remarks.caveat(
            "flagged channels are left out",
            f"channel {name} left out: it is flagged as {cleaning.bad[name]}",
        )
    choice.require_any()
    context = choice.companions(asked.exclude_channels or []) if asked.with_context else {}
    context = context if len(context) * stretches.lengths.sum() <= MOST_CONTEXT else {}
    channels = choice.chosen | context
    signals = read_stretches(file, list(channels.values()), stretches)
    dead = {}
    for row, name in enumerate(list(channels)):
        if fault := fault_of(signals[row]):
            dead[name] = fault
            del channels[name]
            if name not in context:
                choice.reject(name, fault, "Leave it out with channels=.")
        elif dead:  # moved up in place, since a night's signals are too big to copy
            signals[row - len(dead)] = signals[row]
    choice.require_any()
    signals = signals[: len(channels)]
    remarks.notes += flat_stretches(signals, list(channels), whole.rate)
    _in_microvolts(signals, list(channels.values()))
    if units := {
        c.unit
        for c in channels.values()
        if microvolts_per(c.unit) != 1 and isinstance(file, EdfFile)
    }:
        remarks.note(f"converted from {listing(sorted(units))} to µV")
    remarks.notes += cleaning.notes
    for warning in cleaning.warnings:
        remarks.notice(*warning)
    if cleaning.sources is not None:
        for signal, name in zip(signals, channels, strict=True):
            signal -= (
                cleaning.mixing[name] @ cleaning.sources[:, : len(signal)]
                if name in cleaning.mixing
                else 0
            )
    for stretch in stretches_of(signals, stretches.lengths):
        _preprocess(stretch, whole.rate, asked)
    transients = np.zeros(signals.shape[1], dtype=bool)
    if cleaning.transients is not None:
        transients = cleaning.transients[: signals.shape[1]]
    traits = _after_preprocessing(cleaning, asked, channels)._replace(
        transient_share=float(transients.mean()), share_removed=share_removed
    )
    return Recording(
        source,
        file,
        choice.montage,
        channels,
        signals,
        stretches,
        hashes,
        asked,
        remarks,
        list(context),
        dead,
        whole,
        bridges_among(cleaning.bridges, channels),
        transients,
        traits,
        cleaning.passband,
    )


def _after_preprocessing(
    cleaning: Cleaning, asked: Extraction, channels: Collection[str]
) -> Traits:
    traits, mains = cleaning.traits, cleaning.line_hz
    if mains and (asked.notch == mains or max(asked.bandpass or [mains]) < 0.8 * mains):
        traits = traits._replace(line_db=0)
    if asked.average_reference:
        traits = traits._replace(averaged_over=len(channels))
    bridged = [name for joined in cleaning.bridges for name in joined if name in channels]
    return traits._replace(bridged=bridged)


def bridges_among(bridges: Iterable[Sequence[str]], names: Container[str]) -> list[list[str]]:
    """A bridge to a channel that is not analysed spoils nothing."""
    parts = ([name for name in joined if name in names] for joined in bridges)
    return [part for part in parts if len(part) > 1]


def _in_microvolts(stored: Floats, channels: Sequence[Channel]) -> Floats:
    for row, channel in zip(stored, channels, strict=True):
        unit = microvolts_per(channel.unit) or 1
        row *= (channel.gain or 1) * unit
        if channel.offset:
            row += channel.offset * unit
    return stored


def _preprocess(signals: Floats, rate: float, extraction: Extraction) -> None:
    if extraction.average_reference:
        if len(signals) < 2:
            raise InputError("An average reference needs two channels or more. Switch it off.")
        signals -= signals.mean(axis=0)
    if extraction.notch or extraction.bandpass or extraction.envelope:
        # Imported here because scipy.signal takes a second to load.
        from eegfluct.measures.preprocess import apply_bandpass, apply_envelope, apply_notch

        if extraction.notch:
            apply_notch(signals, rate, extraction.notch)
        if extraction.bandpass:
            apply_bandpass(signals, rate, extraction.bandpass)
        if extraction.envelope:
            apply_envelope(signals)
