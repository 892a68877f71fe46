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
from eegfluct.measures.filters.passband import Passband
from eegfluct.records.channels import ChannelChoice
from eegfluct.records.checksums import Fingerprint, fingerprint
from eegfluct.records.description import AVERAGE
from eegfluct.records.events import record_events
from eegfluct.records.extraction import Extraction
from eegfluct.records.formats.edf import EdfFile
from eegfluct.records.formats.file import Channel, Event, File
from eegfluct.records.inspection import (
    fault_of,
    file_passband,
    flat_stretches,
    lost_dimension,
    read_stretches,
)
from eegfluct.records.labels import microvolts_per
from eegfluct.records.laplacian import (
    UNIT,
    apply_weights,
    is_on_scalp,
    laplacian_weights,
    require_enough,
)
from eegfluct.records.montage import Montage, Place
from eegfluct.records.outline import Outline, naming, outline
from eegfluct.records.placing import Placing
from eegfluct.records.remarks import RecordWarning, Remarks
from eegfluct.records.source import Source
from eegfluct.records.stretches import Stretches
from eegfluct.records.traits import Traits
from eegfluct.records.units import convert_to_microvolts, unit_doubt

MOST_CONTEXT = 250_000_000  # values; past that, channels are judged without the unasked ones


@dataclass(frozen=True)
class Cleaning:
    """What earlier jobs found, to be taken out of a record."""

    bad: Mapping[str, str] = field(default_factory=dict)  # each channel's flag
    faulty: Mapping[str, str] = field(default_factory=dict)  # the same, for a Laplacian to shun
    bridges: Sequence[Sequence[str]] = ()  # each set of joined electrodes in the file
    keep: NDArray[np.bool_] | None = None
    sources: Floats | None = None  # (components, samples)
    mixing: Mapping[str, Floats] = field(default_factory=dict)  # their weights in each channel
    notes: Sequence[str] = ()
    warnings: Sequence[RecordWarning] = ()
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
    places: dict[Channel, Place]
    channels: dict[str, Channel]
    signals: Floats  # in `unit`, shaped (channels, samples), the stretches side by side
    weights: Floats | None  # of the Laplacian: each signal's, on every electrode
    stretches: Stretches
    fingerprint: Fingerprint
    extraction: Extraction
    remarks: Remarks
    context: list[str]  # the channels that were not asked for
    dead: dict[str, str]  # the channels that had nothing to measure, and why
    unit_doubt: RecordWarning | None
    whole: Stretches
    bridges: list[list[str]]  # the sets of joined electrodes among its channels
    transients: NDArray[np.bool_]  # for each sample
    traits: Traits
    file_band: Passband | None  # if an earlier job has found it

    @property
    def rate(self) -> float:
        return self.stretches.rate

    @property
    def unit(self) -> str:
        return "µV" if self.weights is None else UNIT

    def events(self) -> tuple[list[Event], list[str]]:
        """In order of onset, and notes on how they were read."""
        return record_events(self.source, self.file, self.extraction, self.whole.end)

    def passband(self) -> Passband:
        """Of the file's filters and ours together."""
        asked = [channel for name, channel in self.channels.items() if name not in self.context]
        band = self.file_band or file_passband(self.file, asked, self.whole)
        return band.within(Passband(*self.extraction.bandpass or ()))

    def lost_dimension(self) -> list[str]:
        """The channels that take part in it, as they are stored."""
        if self.extraction.envelope or self.extraction.laplacian:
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
        if not leads:
            return self.signals[:0]
        signals = read_stretches(self.file, leads, self.stretches)
        convert_to_microvolts(signals, leads)
        return signals[np.array([not fault_of(signal) for signal in signals], dtype=bool)]


def extract(source: Source, extraction: Extraction, cleaning: Cleaning | None = None) -> Recording:
    """Read, check, cut, clean and preprocess one record. Errors name the file."""
    with naming(source):
        return _extract(source, extraction, cleaning or Cleaning())


def _extract(source: Source, asked: Extraction, cleaning: Cleaning) -> Recording:
    found = outline(source, asked, cleaning.keep)
    choice, stretches, remarks = found.choice, found.stretches, found.remarks
    hashes = cleaning.fingerprint or fingerprint(source)
    if source.checksums and not hashes.verified:
        remarks.note_in_table(
            f"unverified: the mirror has no {Path(source.checksums).name} that lists it"
        )

    _drop_flagged(choice, cleaning.bad, remarks)
    placing = Placing(choice.montage, remarks)
    if asked.laplacian:
        context = _for_laplacian(found, asked, cleaning, placing)
    else:
        context = _context(found, asked)
    signals, channels, dead = _read_live_channels(found, context)
    _to_microvolts(signals, channels, found)
    if doubt := unit_doubt(signals, stretches.rate, list(channels.values())):
        remarks.warn_user(*doubt)
    _clean(signals, list(channels), cleaning, remarks)
    weights = None
    if asked.laplacian:
        weights = _laplacian(channels, len(choice.chosen), cleaning, placing, remarks)
        signals, channels, context = apply_weights(weights, signals), dict(choice.chosen), {}
    for stretch in stretches_of(signals, stretches.lengths):
        _preprocess(stretch, stretches.rate, asked)

    transients = np.zeros(signals.shape[1], dtype=bool)
    if cleaning.transients is not None:
        transients = cleaning.transients[: signals.shape[1]]
    traits = _traits(found, asked, cleaning, channels, weights)
    return Recording(
        source=source,
        file=found.file,
        montage=choice.montage,
        places=placing.on_map(),
        channels=channels,
        signals=signals,
        weights=weights,
        stretches=stretches,
        fingerprint=hashes,
        extraction=asked,
        remarks=remarks,
        context=list(context),
        dead=dead,
        unit_doubt=doubt,
        whole=found.whole,
        bridges=bridges_among(cleaning.bridges, channels),
        transients=transients,
        traits=traits._replace(transient_share=float(transients.mean())),
        file_band=cleaning.passband,
    )


def _drop_flagged(choice: ChannelChoice, flags: Mapping[str, str], remarks: Remarks) -> None:
    for name in [name for name in choice.chosen if name in flags]:
        del choice.chosen[name]
        remarks.warn_partly_used(
            "flagged channels are left out",
            f"channel {name} left out: it is flagged as {flags[name]}",
        )
    choice.require_any()


def _context(found: Outline, asked: Extraction) -> dict[str, Channel]:
    """The channels that are read only for the chosen ones to be judged against."""
    others = found.choice.companions(asked.exclude_channels or []) if asked.with_context else {}
    return others if len(others) * found.stretches.lengths.sum() <= MOST_CONTEXT else {}


def _for_laplacian(
    found: Outline, asked: Extraction, cleaning: Cleaning, placing: Placing
) -> dict[str, Channel]:
    """It rests on all the good EEG that has a position, whichever channels were asked for."""
    choice, points = found.choice, placing.on_head()
    others = choice.companions(asked.exclude_channels or [])
    _drop_flagged(choice, cleaning.faulty, found.remarks)
    for name, channel in list(choice.chosen.items()):
        if not is_on_scalp(name, channel, points):
            choice.reject(name, "has no position for the Laplacian", "Leave it out with channels=.")
    choice.require_any()
    shunned = {*cleaning.bad, *cleaning.faulty}
    return {n: c for n, c in others.items() if is_on_scalp(n, c, points) and n not in shunned}


def _laplacian(
    channels: Mapping[str, Channel],
    chosen: int,
    cleaning: Cleaning,
    placing: Placing,
    remarks: Remarks,
) -> Floats:
    """The weights of the first `chosen` channels."""
    require_enough(channels)
    remarks.note_in_table(f"surface Laplacian of {len(channels)} channels")
    if bridges := bridges_among(cleaning.bridges, channels):
        remarks.warn_user(
            "bridged electrodes distort the Laplacian around them",
            f"the bridged {listing(map('+'.join, bridges), 4)} distort the Laplacian around them. "
            "bad_channels=drop keeps one of each set",
        )
    return laplacian_weights(placing.on_head(), channels.values())[:chosen]


def _read_live_channels(
    found: Outline, context: Mapping[str, Channel]
) -> tuple[Floats, dict[str, Channel], dict[str, str]]:
    """The stored values, their channels, and the faults of those with nothing to measure."""
    channels = {**found.choice.chosen, **context}
    signals = read_stretches(found.file, list(channels.values()), found.stretches)
    dead = {}
    for row, name in enumerate(list(channels)):
        if fault := fault_of(signals[row]):
            dead[name] = fault
            del channels[name]
            if name not in context:
                found.choice.reject(name, fault, "Leave it out with channels=.")
        elif dead:  # moved up in place, since a night's signals are too big to copy
            signals[row - len(dead)] = signals[row]
    found.choice.require_any()
    signals = signals[: len(channels)]
    found.remarks.notes += flat_stretches(signals, list(channels), found.stretches.rate)
    return signals, channels, dead


def _to_microvolts(signals: Floats, channels: Mapping[str, Channel], found: Outline) -> None:
    convert_to_microvolts(signals, list(channels.values()))
    units = {c.unit for c in channels.values() if microvolts_per(c.unit) != 1}
    if units and isinstance(found.file, EdfFile):
        found.remarks.note_in_table(f"converted from {listing(sorted(units))} to µV")


def _clean(signals: Floats, names: Sequence[str], cleaning: Cleaning, remarks: Remarks) -> None:
    """Take the ocular components out."""
    remarks.notes += cleaning.notes
    for warning in cleaning.warnings:
        remarks.warn_user(*warning)
    if cleaning.sources is None:
        return
    for signal, name in zip(signals, names, strict=True):
        if name in cleaning.mixing:
            signal -= cleaning.mixing[name] @ cleaning.sources[:, : len(signal)]


def _traits(
    found: Outline,
    asked: Extraction,
    cleaning: Cleaning,
    channels: Collection[str],
    weights: Floats | None,
) -> Traits:
    """Those that the earlier jobs found, as the preprocessing leaves them."""
    traits, mains = cleaning.traits, cleaning.line_hz
    if mains and (asked.notch == mains or max(asked.bandpass or [mains]) < 0.8 * mains):
        traits = traits._replace(line_db=0)
    if weights is not None:
        traits = traits._replace(averaged_over=0, laplacian_over=weights.shape[1])
    elif asked.average_reference:
        traits = traits._replace(averaged_over=len(channels))
    elif found.stated_reference == AVERAGE:
        every = found.choice.montage.of_kind("eeg")
        traits = traits._replace(averaged_over=traits.averaged_over or len(every))
    elif not traits.averaged_over:
        traits = traits._replace(stated_reference=found.stated_reference)
    bridged = [name for joined in cleaning.bridges for name in joined if name in channels]
    return traits._replace(bridged=bridged, share_removed=found.share_removed)


def bridges_among(bridges: Iterable[Sequence[str]], names: Container[str]) -> list[list[str]]:
    """A bridge to a channel that is not analysed spoils nothing."""
    parts = ([name for name in joined if name in names] for joined in bridges)
    return [part for part in parts if len(part) > 1]


def _preprocess(signals: Floats, rate: float, extraction: Extraction) -> None:
    if extraction.average_reference:
        if len(signals) < 2:
            raise InputError("An average reference needs two channels or more. Switch it off.")
        signals -= signals.mean(axis=0)
    if extraction.notch or extraction.bandpass or extraction.envelope:
        # Imported here because scipy.signal takes a second to load.
        from eegfluct.measures.filters.preprocess import apply_bandpass, apply_envelope, apply_notch

        if extraction.notch:
            apply_notch(signals, rate, extraction.notch)
        if extraction.bandpass:
            apply_bandpass(signals, rate, extraction.bandpass)
        if extraction.envelope:
            apply_envelope(signals)
