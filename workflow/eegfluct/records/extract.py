"""From a file to the signals that the measures see.

Signals are extracted in memory by each job that needs them. Reading a record takes
milliseconds, while the whole cohort's signals would take 13 GB on disk.
"""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from eegfluct.errors import LASTING_FAULTS, InputError, listing
from eegfluct.measures.arrays import Floats, constant_runs
from eegfluct.measures.dimensions import lost_combination
from eegfluct.measures.filtering import Passband, find_passband
from eegfluct.records.channels import ChannelChoice
from eegfluct.records.checksums import listed_hash, sha256
from eegfluct.records.edf_data import constant_tail, read_digital, require_no_gaps
from eegfluct.records.edf_header import Header, Signal, read_header
from eegfluct.records.labels import is_eeg, microvolts_per
from eegfluct.records.source import Source

FEWEST_SAMPLES = 100
MOST_SAMPLES = 100_000_000  # per channel: 55 hours at 500 Hz
MOST_CHANNELS = 1024
MOST_VALUES = 8_000_000_000  # channels × samples: 256 channels for 17 hours at 500 Hz
BYTES_PER_VALUE = 18  # a signal and its spectrum
SHORTEST_PADDING = 16  # Fewer equal samples at the end can be chance.
LONG_FLAT_SECONDS = 0.5
MOST_SAMPLES_JUDGED = 100_000


@dataclass(frozen=True)
class Extraction:
    channels: Sequence[str] | None = None
    channels_required: bool = False
    samples: int | None = None
    average_reference: bool = False
    notch: float | None = None
    bandpass: Sequence[float] | None = None
    envelope: bool = False


@dataclass(frozen=True)
class Recording:
    source: Source
    header: Header
    channels: dict[str, Signal]
    signals: Floats  # µV, shaped (channels, samples)
    rate: float
    stored_samples: int
    sha256: str
    verified: bool
    average_reference: bool
    lost_channels: bool
    envelope: bool
    passband: Passband  # of the file's filters and ours together
    lost_dimension: list[str]  # the channels that take part in it
    notes: list[str]


def extract(source: Source, extraction: Extraction) -> Recording:
    """Read, check, trim and preprocess one record. Errors name the file."""
    try:
        return _extract(source, extraction)
    except InputError as error:
        raise InputError(f"{source.path}: {error}") from None
    except LASTING_FAULTS as error:
        raise InputError(
            f"{source.path}: It cannot be read ({error.strerror}). Check the path and permissions."
        ) from None
    except OSError as error:
        error.filename = source.path
        raise


def _extract(source: Source, extraction: Extraction) -> Recording:
    header = read_header(Path(source.path))
    choice = ChannelChoice(header, extraction.channels, extraction.channels_required)
    first = next(iter(choice.signals.values()))
    rate, stored = header.rate(first), header.records * first.per_record
    _require_within_limits(len(choice.signals), min(stored, extraction.samples or stored))
    notes = list(header.repairs)
    digest = sha256(header.path)
    verified = _verify(source, digest, notes)
    if header.discontinuous:
        require_no_gaps(header, rate)
        notes.append("EDF+D without gaps, read as continuous")

    used = _usable_samples(header, choice, extraction.samples, notes)
    signals = read_digital(header, list(choice.signals.values()), used)
    signals = _without_flat_channels(signals, choice)
    notes += _flat_stretches(signals, list(choice.signals), rate)
    lost_dimension = [] if extraction.envelope else _lost_dimension(header, choice, signals)
    passband = _passband(signals, rate, choice, extraction)
    for row, signal in zip(signals, choice.signals.values(), strict=True):
        gain, offset = choice.to_microvolts[signal]
        row *= gain
        row += offset
    if units := {s.unit for s in choice.signals.values() if microvolts_per(s.unit) != 1}:
        notes.append(f"converted from {listing(sorted(units))} to µV")
    _preprocess(signals, rate, extraction)
    return Recording(
        source=source,
        header=header,
        channels=choice.signals,
        signals=signals,
        rate=rate,
        stored_samples=stored,
        sha256=digest,
        verified=verified,
        average_reference=extraction.average_reference,
        lost_channels=choice.lost_any,
        envelope=extraction.envelope,
        passband=passband,
        lost_dimension=lost_dimension,
        notes=notes + choice.notes,
    )


def _require_within_limits(channels: int, samples: int) -> None:
    if channels > MOST_CHANNELS or samples > MOST_SAMPLES or channels * samples > MOST_VALUES:
        raise InputError(
            f"{channels} channels of {samples} samples are past the limit of {MOST_CHANNELS} "
            f"channels, {MOST_SAMPLES:,} samples each and {MOST_VALUES:,} in all. "
            "Take a part with channels= or samples=."
        )
    # The system would kill the job without a word, and only after a long wait.
    if BYTES_PER_VALUE * channels * samples > os.sysconf("SC_PHYS_PAGES") * os.sysconf(
        "SC_PAGE_SIZE"
    ):
        raise MemoryError


def _verify(source: Source, digest: str, notes: list[str]) -> bool:
    if source.checksums is None:
        return False
    listing_path = Path(source.checksums)
    expected = listed_hash(listing_path, Path(source.path)) if listing_path.exists() else None
    if expected is None:
        notes.append(f"unverified: the mirror has no {listing_path.name} that lists it")
    elif expected != digest:
        raise InputError(
            f"Its SHA-256 hash differs from the one in {listing_path}, so it is damaged or "
            "another version. Replace it with a good copy."
        )
    return expected is not None


def _usable_samples(
    header: Header, choice: ChannelChoice, most: int | None, notes: list[str]
) -> int:
    chosen = list(choice.signals.values())
    per_record = chosen[0].per_record
    used = stored = header.records * per_record
    # Padding is judged on all the EEG, so the length does not depend on which channels are asked.
    eeg = [
        signal
        for signal in header.signals
        if signal.per_record == per_record and is_eeg(signal.label) and microvolts_per(signal.unit)
    ]
    tail = constant_tail(header, eeg + [signal for signal in chosen if signal not in eeg])
    if SHORTEST_PADDING <= tail < stored:
        used -= tail
        notes.append(f"{tail} samples of constant padding trimmed from the end")
    if most and used != most:
        notes.append(
            f"first {most} samples used" if used > most else f"shorter than samples={most}"
        )
        used = min(used, most)
    if used < FEWEST_SAMPLES:
        raise InputError(
            f"The record is too short: {used} usable samples, and at least {FEWEST_SAMPLES} are "
            "needed. Use a longer recording."
        )
    return used


def _without_flat_channels(signals: Floats, choice: ChannelChoice) -> Floats:
    kept = 0
    for name, row in zip(list(choice.signals), signals, strict=True):
        # The first sample only shifts the profile, so a change there alone is no fluctuation.
        if row[1:].min() == row[1:].max():
            choice.reject(name, "is flat (constant)", "Leave it out with channels=.")
            continue
        signals[kept] = row  # moved up in place, since a night's signals are too big to copy
        kept += 1
    choice.require_any()
    return signals[:kept]


def _flat_stretches(signals: Floats, names: list[str], rate: float) -> list[str]:
    shortest = max(SHORTEST_PADDING, round(LONG_FLAT_SECONDS * rate))
    runs = {name: constant_runs(row, shortest) for name, row in zip(names, signals, strict=True)}
    longest = {name: (run[:, 1] - run[:, 0]).max() for name, run in runs.items() if len(run)}
    if not longest:
        return []
    where = "every channel" if len(longest) == len(names) else listing(longest)
    return [f"a constant stretch of up to {max(longest.values()) / rate:.1f} s is kept in {where}"]


def _lost_dimension(header: Header, choice: ChannelChoice, steps: Floats) -> list[str]:
    """ICA of EEG and ECG together leaves a combination of the EEG that is only the heart."""
    rate = next(iter(choice.signals.values())).per_record
    hearts = [
        s for s in header.signals if s.per_record == rate and re.search("(?i)E[CK]G", s.label)
    ]
    hearts = [signal for signal in hearts if signal not in choice.signals.values()]
    steps = steps[:, :MOST_SAMPLES_JUDGED]
    rows = np.vstack([steps, read_digital(header, hearts, steps.shape[1])]) if hearts else steps
    lost = lost_combination(rows)
    names = [name for row, name in enumerate(choice.signals) if row in lost]
    return names if len(names) > 1 else []


def _passband(
    signals: Floats, rate: float, choice: ChannelChoice, extraction: Extraction
) -> Passband:
    band = find_passband(signals, rate)
    for stated in {signal.passband for signal in choice.signals.values()}:
        low, high = (
            (0 if stated.low >= rate / 2 else stated.low),
            stated.high if stated.high < 0.4 * rate else 0,
        )
        band = band.within(Passband(low, high))
    return band.within(Passband(*extraction.bandpass or ()))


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
