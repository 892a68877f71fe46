"""Judge one record: its faulty channels, mains hum, blinks and transients.

Each flag takes the median over one-second windows, so blinks and other passing events do not count.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import compress
from math import isnan
from pathlib import Path
from typing import NamedTuple

import numpy as np

from eegfluct.errors import InputError
from eegfluct.formats.file import Source
from eegfluct.formats.labels import is_frontal
from eegfluct.kernels.arrays import (
    Floats,
    Ints,
    bin_hertz,
    box_starts,
    median,
    pair_places,
    true_runs,
)
from eegfluct.kernels.dmc import ROUNDING_EIGENVALUE, weak_combinations
from eegfluct.records.artefacts.blinks import (
    BAND,
    FEWEST_COMPONENTS,
    EyeSites,
    component_count,
    count_blinks,
)
from eegfluct.records.artefacts.bridges import bridged_sets
from eegfluct.records.artefacts.cleaning import QualityDetails
from eegfluct.records.artefacts.gaze import gaze_step
from eegfluct.records.artefacts.steps import find_splices
from eegfluct.records.artefacts.transients import find_transients
from eegfluct.records.channels.laplacian import require_enough
from eegfluct.records.inspection import JUDGED_SAMPLES
from eegfluct.records.measuring import Arrays, measure_subject
from eegfluct.records.recording import Recording
from eegfluct.records.settings import Extraction
from eegfluct.store.arrays import Entry

_BY_EAR = re.compile(r"((FT|T|TP)(9|10)|[AM][12])(-.+)?")

MOST_WINDOWS = 40
FLAT_SHARE = 0.1  # of the median channel's amplitude; electrodes of one cap differ by far less
FAINT_SHARE = 1 / 3  # of the channels that it follows; a loose lead picks up a faint copy of them
NEIGHBOURLY = 0.6  # a correlation that volume conduction gives between nearby electrodes
NOISY_FACTOR = 4  # times the median channel's amplitude above 15 Hz, where blinks have none
CLIPPED_SHARE = 0.002  # of samples held at an extreme, where a free signal stays for one
LEAST_CORRELATION = 0.4  # as in the PREP pipeline
FEWEST_TO_COMPARE = 4
# The variance of the channels' sum over the sum of their variances. Independent channels give 1,
# a recorded reference adds its own signal to each and gives more, and an average gives 0.
CANCELLING = 0.5
# Of a channel's own power. An artefact that adds less hardly moves α by 0.1, so the record is not
# measured again without it. docs/validation.md has the trial.
LEAST_ARTEFACT = 0.4
MAINS = (50, 60)


def judge_subject(
    sources: Sequence[Source], extraction: Extraction, outputs: Sequence[Path]
) -> None:
    measure_subject(sources, extraction, _judge, {}, outputs)


def _judge(recording: Recording, entry: Entry) -> Arrays:
    names = list(recording.channels)
    frontal = [row for row, name in enumerate(names) if is_frontal(name)]
    signals = recording.signals
    lengths = recording.stretches.lengths
    rate = recording.rate
    quality = judge_quality(signals, lengths, rate, _by_ear(names))
    flags = dict(zip(names, quality.flags, strict=True))
    flags |= {name: [flag] for name, flag in recording.dead.items()}
    recording.bridges = [[names[row] for row in rows] for rows in quality.bridges]
    sites = EyeSites(recording, flags)
    transients = find_transients(signals, lengths, rate, frontal)
    splices = find_splices(signals, lengths)
    transients.marked[splices] = transients.marked[splices - 1] = True
    blinks = _blinks_per_minute(recording, sites)
    lost = _lost_dimensions(recording, quality.bridges)
    entry.details = QualityDetails(
        flags=flags,
        bridges=recording.bridges,
        asked=[name for name in flags if name not in recording.context],
        blinks_per_minute=blinks,
        gaze=gaze_step(signals[sites.temples], recording),
        line_hz=None if isnan(quality.line_hertz) else quality.line_hertz,
        line_db=None if isnan(quality.line_decibels) else quality.line_decibels,
        transients=true_runs(transients.marked).tolist(),
        splices=recording.stretches.seconds(splices[np.diff(splices, prepend=-9) > 2]).tolist(),
        jolted=list(compress(names, transients.added > LEAST_ARTEFACT)),
        humming={
            mains: list(compress(names, added > LEAST_ARTEFACT))
            for mains, added in quality.hum.items()
        },
        is_averaged=quality.is_averaged,
        unit_doubt=recording.unit_doubt.text if recording.unit_doubt else "",
        lost_dimensions=lost,
        remedies=list(_remedies(recording, sites, blinks is not None, lost or 0)),
    ).plain()
    return ()


def _remedies(recording: Recording, sites: EyeSites, shows_eyes: bool, lost: int) -> Iterator[str]:
    """The settings against the eyes that would not refuse this record."""
    if shows_eyes:
        yield "eyes=mask"
        copies = sum(len(names) - 1 for names in recording.bridges)
        rank = len(sites.good) + len(sites.eog) - copies - lost
        if component_count(rank, recording.signals.shape[1]) >= FEWEST_COMPONENTS:
            yield "eyes=ica"
    every = list(recording.channels.items())
    good = (every[row] for row in sites.good)
    with suppress(InputError):
        require_enough({name: channel for name, channel in good if channel in recording.places})
        yield "laplacian=true"


def _by_ear(names: Sequence[str]) -> list[int]:
    return [row for row, name in enumerate(names) if _BY_EAR.fullmatch(name)]


def flags_of_eeg(recording: Recording) -> dict[str, list[str]]:
    """The flags of the file's own EEG, which no other channel that a study names has a say in."""
    eeg = [channel for channel in recording.choice.montage.of_kind("eeg") if not channel.bad]
    names = list(recording.channels)
    rows = [row for row, name in enumerate(names) if recording.channels[name] in eeg]
    signals = recording.signals
    if 0 < len(rows) < len(names):
        names = [names[row] for row in rows]
        signals = signals[rows]
    quality = judge_quality(signals, recording.stretches.lengths, recording.rate, _by_ear(names))
    return dict(zip(names, quality.flags, strict=True))


def _lost_dimensions(recording: Recording, bridges: list[list[int]]) -> int | None:
    """Floating-point files have no rounding to go by. Drift makes even sound channels nearly
    collinear, so their steps from sample to sample must be so too."""
    if len(recording.channels) < 2:
        return None
    if all(channel.step for channel in recording.channels.values()):
        return recording.lost_dimensions()[0]
    start = recording.signals[:, :JUDGED_SAMPLES]
    if not np.ptp(np.diff(start), axis=1).all():
        return None
    return min(
        weak_combinations(np.atleast_2d(np.corrcoef(values)), ROUNDING_EIGENVALUE, bridges).shape[1]
        for values in (start, np.diff(start))
    )


def _blinks_per_minute(recording: Recording, sites: EyeSites) -> float | None:
    lengths = recording.stretches.lengths
    rate = recording.rate
    if not sites.exist or rate <= 2.5 * BAND[1]:
        return None
    count = count_blinks(sites.vertical(), sites.elsewhere(recording.signals), lengths, rate)
    return float(count * 60 * rate / lengths.sum())


class Quality(NamedTuple):
    flags: list[list[str]]  # per channel; none for a good one
    bridges: list[list[int]]  # the rows of each set of joined electrodes
    line_hertz: float  # 50 or 60, whichever stands out more; NaN if the rate is too low
    line_decibels: float  # above the neighbouring frequencies, in the median channel
    hum: dict[int, Floats]  # by its frequency: what it adds to each channel's F² at short scales
    is_averaged: bool  # The channels cancel, as they do after an average reference.


def judge_quality(
    signals: Floats, lengths: Ints, rate: float, by_ear: Sequence[int] = ()
) -> Quality:
    """Flag the faulty channels.

    The rows `by_ear` lie beside the usual reference, and so are faint without any fault.
    """
    hertz, spectra = _window_spectra(signals, lengths, rate)
    power = spectra.real**2 + spectra.imag**2
    in_band = (hertz > 1) & (hertz <= 45)
    amplitude = np.sqrt(np.median(power[..., in_band].sum(axis=2), axis=1))
    fast = np.sqrt(np.median(power[..., in_band & (hertz > 15)].sum(axis=2), axis=1))
    covariances = _covariances(spectra[..., in_band])
    flat = (amplitude <= FLAT_SHARE * np.median(amplitude)) & (hertz[1] <= 45)
    uncorrelated = np.zeros_like(flat)
    if (~flat).sum() >= FEWEST_TO_COMPARE:
        correlations = _correlations(covariances)
        best = np.median(correlations.max(axis=2), axis=0)
        usual = correlations.mean(axis=0)
        if np.median(best) > NEIGHBOURLY:  # In a sparse montage no channel has a neighbour.
            closest = np.argsort(usual, axis=1)[:, -3:]
            faint = amplitude < FAINT_SHARE * np.median(amplitude[closest], axis=1)
            faint[list(by_ear)] = False
            flat |= faint
            uncorrelated = ~flat & (best < LEAST_CORRELATION)
    bridges = bridged_sets(_distances(covariances), ~flat)  # Two dead leads are alike as well.
    found = {
        "flat": flat,
        "clipped": ~flat & np.array([_is_clipped(signal) for signal in signals]),
        "noisy": fast > NOISY_FACTOR * np.median(fast if flat.all() else fast[~flat]),
        "uncorrelated": uncorrelated,
        "bridged": np.isin(np.arange(len(signals)), [row for rows in bridges for row in rows]),
    }
    flags = [[name for name in found if found[name][row]] for row in range(len(signals))]
    cancel = covariances.sum(axis=(1, 2)) < CANCELLING * np.trace(covariances, axis1=1, axis2=2)
    is_averaged = bool(cancel.mean() > 0.5)
    mean = power.mean(axis=1)
    return Quality(flags, bridges, *_line_noise(hertz, mean), _hum(hertz, mean), is_averaged)


def _window_spectra(signals: Floats, lengths: Ints, rate: float) -> tuple[Floats, np.ndarray]:
    """Frequencies, and spectra (channels, windows, bins) whose power adds up to the variance."""
    size = max(8, min(round(rate), int(lengths.max())))
    starts = box_starts(lengths, size)
    starts = starts[np.linspace(0, len(starts) - 1, min(len(starts), MOST_WINDOWS)).astype(int)]
    windows = np.lib.stride_tricks.sliding_window_view(signals, size, axis=1)[:, starts]
    windows -= windows.mean(axis=2, keepdims=True)
    taper = np.hanning(size)
    taper *= np.sqrt(2 / size / (taper @ taper))
    return bin_hertz(size, rate), np.fft.rfft(np.multiply(windows, taper, dtype=np.float32))


def _is_clipped(signal: Floats) -> bool:
    extreme = np.flatnonzero((signal == signal.max()) | (signal == signal.min()))
    if len(extreme) < (least := max(10, CLIPPED_SHARE * len(signal))):
        return False
    held = np.count_nonzero((np.diff(extreme) == 1) & (np.diff(signal[extreme]) == 0))
    return bool(held >= least)


def _covariances(spectra: np.ndarray) -> np.ndarray:
    """The channels' covariances in each window, shaped (windows, channels, channels)."""
    parts = np.ascontiguousarray(spectra.transpose(1, 0, 2)).view(np.float32)
    return parts @ parts.mT


def _correlations(covariances: np.ndarray) -> np.ndarray:
    """The absolute correlations in each window, with 0 between a channel and itself."""
    spread = np.maximum(np.sqrt(np.diagonal(covariances, axis1=1, axis2=2)), 1e-18)
    correlations = np.abs(covariances) / (spread[:, :, None] * spread[:, None])
    correlations[:, *np.diag_indices(spread.shape[1])] = 0
    return correlations


def _distances(covariances: np.ndarray) -> Floats:
    """The variance of each pair's difference, in the median window."""
    by_pair = covariances.transpose(1, 2, 0)
    first, second = np.triu_indices(len(by_pair))
    variances = np.diagonal(by_pair).T
    each = variances[first] + variances[second] - 2 * by_pair[first, second]
    return np.maximum(median(each), 0).take(pair_places(len(by_pair), 0))


def _line_noise(hertz: Floats, power: np.ndarray) -> tuple[float, float]:
    found = []
    for mains in MAINS:
        away = np.abs(hertz - mains)
        peak = away <= 0.6
        if peak.any() and hertz[-1] > mains + 2:
            beside = np.median(power[:, (away > 2.5) & (away < 8)], axis=1) + 1e-30
            found.append((np.median(power[:, peak].max(axis=1) / beside), mains))
    ratio, mains = max(found, default=(np.nan, 0))
    return mains or np.nan, float(10 * np.log10(max(ratio, 1e-9)))


def _hum(hertz: Floats, power: np.ndarray) -> dict[int, Floats]:
    """F² is that of the running sum, so each frequency counts by its inverse square."""
    fast = hertz > 15
    weighted = power[:, fast] / hertz[fast] ** 2
    near = {mains: np.abs(hertz[fast] - mains) <= 2 for mains in MAINS if hertz[-1] > mains + 2}
    return {
        mains: weighted[:, bins].sum(axis=1) / (weighted[:, ~bins].sum(axis=1) + 1e-30)
        for mains, bins in near.items()
    }
