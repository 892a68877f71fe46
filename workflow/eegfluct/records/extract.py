"""From a file to the signals that the measures see.

Signals are extracted in memory by each job that needs them. Reading a record takes
milliseconds, while the whole cohort's signals would take 13 GB on disk.
"""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from eegfluct.errors import InputError, listing
from eegfluct.formats.edf import EdfFile
from eegfluct.formats.file import Channel, Source
from eegfluct.formats.labels import microvolts_per
from eegfluct.kernels.arrays import stretches_of
from eegfluct.kernels.filters import preprocess
from eegfluct.records.artefacts.bridges import bridges_among
from eegfluct.records.artefacts.cleaning import QUALITY, Cleaning, Findings
from eegfluct.records.channels.laplacian import (
    apply_weights,
    laplacian_weights,
    supporting_channels,
)
from eegfluct.records.channels.positions import Placing
from eegfluct.records.checksums import Fingerprint, fingerprint
from eegfluct.records.inspection import (
    convert_to_microvolts,
    fault_of,
    flat_stretches,
    read_stretches,
    unit_doubt,
)
from eegfluct.records.opening import naming, open_record, require_within_limits
from eegfluct.records.recording import Recording
from eegfluct.records.settings import Extraction
from eegfluct.records.sidecars import AVERAGE
from eegfluct.store.arrays import Traits

MOST_CONTEXT = 250_000_000  # values; past that, channels are judged without the unasked ones


def extract(source: Source, asked: Extraction, findings: Findings) -> Recording:
    """One record's signals, as the settings and the earlier jobs' findings make them."""
    cleaning = Cleaning(findings, asked)
    with naming(source):
        recording = open_record(source, asked, cleaning.keep)
        recording.findings = findings
        recording.fingerprint = _checked_fingerprint(recording)
        recording.choice.drop_flagged(cleaning.bad, is_asked=True)
        placing = Placing(recording.choice.montage, recording.remarks)
        recording.places = placing.on_map()

        _read(recording, _unasked_channels(recording, cleaning, placing))
        _clean(recording, cleaning)
        _filter(recording, cleaning, placing)
        recording.bridges = bridges_among(cleaning.bridges, recording.channels)
        recording.traits = _traits(recording, cleaning)
        return recording


def _checked_fingerprint(recording: Recording) -> Fingerprint:
    source = recording.source
    judged = recording.findings.get(QUALITY)
    if judged and not judged.error:  # so that a file is hashed once
        hashes = Fingerprint(judged.sha256, judged.verified, judged.companions)
    else:
        hashes = fingerprint(source)
    if source.checksums and not hashes.verified:
        name = Path(source.checksums).name
        recording.remarks.note_in_table(f"unverified: the mirror has no {name} that lists it")
    return hashes


def _unasked_channels(
    recording: Recording, cleaning: Cleaning, placing: Placing
) -> dict[str, Channel]:
    """The other EEG that is read: for the Laplacian, or to judge the chosen channels against."""
    asked = recording.extraction
    excluded = asked.exclude_channels or []
    if asked.laplacian:
        return supporting_channels(recording.choice, excluded, cleaning, placing)
    samples = int(recording.stretches.lengths.sum())
    others = {} if asked.with_context == "no" else recording.choice.other_eeg(excluded)
    if asked.with_context == "always":
        require_within_limits(len(recording.channels) + len(others), samples)
        return others
    return others if len(others) * samples <= MOST_CONTEXT else {}


def _read(recording: Recording, context: Mapping[str, Channel]) -> None:
    """Read the signals in µV, but for those with nothing to measure."""
    choice = recording.choice
    remarks = recording.remarks
    channels = {**choice.chosen, **context}
    signals = read_stretches(recording.file, list(channels.values()), recording.stretches)
    dead = {}
    for row, name in enumerate(list(channels)):
        if fault := fault_of(signals[row], recording.file.may_hold_nan):
            dead[name] = fault.flag
            del channels[name]
            if name not in context:
                choice.reject(name, fault.text, "Leave it out with channels=.")
        elif dead:  # moved up in place, since a night's signals are too big to copy
            signals[row - len(dead)] = signals[row]
    choice.require_any()
    if recording.extraction.channels is None:
        choice.warn_of_guesses(recording.extraction.exclude_channels or [])
    signals = signals[: len(channels)]
    remarks.notes += flat_stretches(signals, list(channels), recording.rate)

    convert_to_microvolts(signals, list(channels.values()))
    units = {c.unit for c in channels.values() if microvolts_per(c.unit) != 1}
    if units and isinstance(recording.file, EdfFile):
        remarks.note_in_table(f"converted from {listing(sorted(units))} to µV")
    recording.unit_doubt = unit_doubt(signals, recording.rate, list(channels.values()))
    if recording.unit_doubt:
        remarks.warn_user(*recording.unit_doubt)

    recording.signals = signals
    recording.channels = channels
    recording.context = list(context)
    recording.dead = dead


def _clean(recording: Recording, cleaning: Cleaning) -> None:
    recording.remarks.notes += cleaning.remarks.notes
    for warning in cleaning.remarks.warnings:
        recording.remarks.warn_user(*warning)
    cleaning.remove_eye_components(recording.signals, list(recording.channels))
    samples = recording.signals.shape[1]
    marked = cleaning.transients
    recording.transients = np.zeros(samples, dtype=bool) if marked is None else marked[:samples]


def _filter(recording: Recording, cleaning: Cleaning, placing: Placing) -> None:
    """In space, and then in time."""
    asked = recording.extraction
    recording.weights = None
    if asked.laplacian:
        weights = laplacian_weights(recording.channels, cleaning, placing, recording.remarks)
        recording.channels = dict(recording.choice.chosen)  # They come first among those read.
        recording.context = []
        recording.weights = weights[: len(recording.channels)]
        recording.signals = apply_weights(recording.weights, recording.signals)
    if asked.average_reference:
        if len(recording.signals) < 2:
            raise InputError("An average reference needs two channels or more. Switch it off.")
        recording.signals -= recording.signals.mean(axis=0)
    if asked.notch or asked.bandpass:
        for stretch in stretches_of(recording.signals, recording.stretches.lengths):
            preprocess(stretch, recording.rate, asked.notch, asked.bandpass, asked.envelope)


def _traits(recording: Recording, cleaning: Cleaning) -> Traits:
    """The traits that the earlier jobs found, changed by what the preprocessing did."""
    traits = cleaning.traits
    stated = recording.traits.stated_reference
    if recording.weights is not None:
        traits = traits._replace(averaged_over=0, laplacian_over=recording.weights.shape[1])
    elif recording.extraction.average_reference:
        traits = traits._replace(averaged_over=len(recording.channels))
    elif stated == AVERAGE:
        every = recording.choice.montage.of_kind("eeg")
        traits = traits._replace(averaged_over=traits.averaged_over or len(every))
    elif not traits.averaged_over:
        traits = traits._replace(stated_reference=stated)
    return traits._replace(
        bridged=[
            name for names in cleaning.bridges for name in names if name in recording.channels
        ],
        share_removed=recording.traits.share_removed,
        transient_share=float(recording.transients.mean()),
    )
