"""Find one record's eye movement, once for all the measures: its blinks and its ICA components."""

import warnings
from collections.abc import Mapping, Sequence
from functools import partial
from math import ceil
from pathlib import Path

import numpy as np
from picard import picard

from eegfluct.errors import InputError
from eegfluct.formats.file import Source
from eegfluct.kernels.arrays import Floats, Ints
from eegfluct.kernels.filters import band_passed
from eegfluct.records.artefacts.blinks import (
    FEWEST_COMPONENTS,
    MOST_COMPONENTS,
    SAMPLES_PER_WEIGHT,
    EyeSites,
    blink_mask,
    component_count,
    count_blinks,
    count_blinks_left,
    in_eye_band,
)
from eegfluct.records.artefacts.cleaning import EyeDetails
from eegfluct.records.artefacts.gaze import gaze_step
from eegfluct.records.artefacts.quality import flags_of_eeg
from eegfluct.records.measuring import Arrays, measure_subject
from eegfluct.records.recording import Recording
from eegfluct.records.settings import Extraction, Eyes
from eegfluct.store.arrays import Entry

SHOWN_SECONDS = 12
SHOWN_POINTS = 1000

MOST_ITERATIONS = 200  # An unfinished fit depends on the seed.
LEAST_CORRELATION = 0.5
# Eye movement comes in bursts. Without this, some frontal component of any record would go.
LEAST_KURTOSIS = 1.0
# Both eyes move, so their component shows on both sides. One electrode's drift or pop does not.
LEAST_OPPOSITE = 1 / 3


def find_eyes(
    sources: Sequence[Source],
    extraction: Extraction,
    methods: list[Eyes],
    seed: int,
    arrays: Mapping[str, list[Entry]],
    outputs: Sequence[Path],
) -> None:
    measure_subject(sources, extraction, partial(_find, methods, seed), arrays, outputs)


def _find(methods: list[Eyes], seed: int, recording: Recording, entry: Entry) -> Arrays:
    signals = recording.signals
    lengths = recording.stretches.lengths
    rate = recording.rate
    sites = EyeSites(recording, flags_of_eeg(recording))
    vertical = sites.vertical()
    elsewhere = sites.elsewhere(signals)
    refusals: dict[str, str] = {}
    left: dict[str, int] = {}
    gaze = None
    blinked = blink_mask(vertical, lengths, rate)
    yield "blinked", blinked.astype(np.uint8)
    row, shown = _largest_deflection(recording, sites)
    yield "trace/seconds", recording.stretches.seconds(shown)
    yield "trace/keep", signals[row, shown]
    if "mask" in methods:
        yield "trace/mask", np.where(blinked[shown], np.nan, signals[row, shown])
        left["mask"] = count_blinks_left(vertical, elsewhere, lengths, rate, blinked)
    if "ica" in methods:
        try:
            sources, mixing = _components(recording, sites, seed)
        except InputError as error:
            refusals["ica"] = str(error)
        else:
            cleaned = signals[row] - mixing[row] @ sources
            yield "sources", sources.astype(np.float32)
            yield "mixing", mixing
            yield "trace/ica", cleaned[shown]
            yield "variance_removed", np.array(1 - np.var(cleaned) / np.var(signals[row]))
            front = sites.forehead or [row]
            forehead = (signals[front] - mixing[front] @ sources).mean(axis=0, keepdims=True)
            rest = elsewhere - sites.elsewhere(mixing) @ sources
            left["ica"] = count_blinks_left(forehead, rest, lengths, rate, None)
            temples = signals[sites.temples] - mixing[sites.temples] @ sources
            gaze = gaze_step(temples, recording)
    entry.details = EyeDetails(
        refusals=refusals,
        shown=entry.channels[row],
        blinks=count_blinks(vertical, elsewhere, lengths, rate),
        blinks_left=left,
        noisy_forehead=sites.are_noisy,
        gaze_after_ica=gaze,
    ).plain()


def _largest_deflection(recording: Recording, sites: EyeSites) -> tuple[int, Ints]:
    """The row that follows the eyes most, and the samples of it that the figure shows."""
    slow = in_eye_band(sites.vertical(), recording.stretches.lengths, recording.rate)[0]
    row = sites.forehead[0] if sites.forehead else int(np.abs(recording.signals @ slow).argmax())
    size = round(SHOWN_SECONDS * recording.rate)
    start = max(0, min(int(np.abs(slow).argmax()) - size // 2, len(slow) - size))
    return row, np.arange(start, min(start + size, len(slow)), ceil(size / SHOWN_POINTS))


def _components(recording: Recording, sites: EyeSites, seed: int) -> tuple[Floats, Floats]:
    """EOG joins the fit: it shows the eyes with the least of the brain."""
    count = len(recording.signals)
    eog = sites.eog
    signals = np.vstack([recording.signals, eog]) if len(eog) else recording.signals
    good = [*sites.good, *range(count, len(signals))]
    # With EOG, following it is evidence enough, wherever a component peaks.
    near_eyes = good if len(eog) else sites.near_eyes
    opposite = {} if len(eog) else sites.opposite()
    lengths = recording.stretches.lengths
    rate = recording.rate
    sources, mixing = ocular_components(
        signals, lengths, rate, good, near_eyes, sites.leads(), seed
    )
    sizes = np.abs(mixing)
    peaks = np.array(good)[sizes[good].argmax(axis=0)].tolist()
    others = [sizes[opposite.get(row, [row]), column].max() for column, row in enumerate(peaks)]
    is_two_sided = others >= LEAST_OPPOSITE * sizes[good].max(axis=0)
    return sources[is_two_sided], mixing[:count, is_two_sided]


def ocular_components(
    signals: Floats,
    lengths: Ints,
    rate: float,
    good: Sequence[int],
    near_eyes: Sequence[int],
    leads: Floats,
    seed: int,
) -> tuple[Floats, Floats]:
    """Fit ICA to the `good` rows above 1 Hz, and give the components of the eyes.

    Such a component peaks in a row of `near_eyes`, follows one of the `leads`, and comes in bursts.
    Their sources are shaped (components, samples), and their mixing (channels, components).
    """
    # Every fourth sample is plenty, and a short record needs them all.
    stride = max(
        min(4, signals.shape[1] // (SAMPLES_PER_WEIGHT * MOST_COMPONENTS**2)),
        1,
        signals.shape[1] // 30_000,
    )
    fitted = band_passed(signals, lengths, rate, 1, None)[:, ::stride].copy()
    fitted -= fitted.mean(axis=1, keepdims=True)
    unmixing = _unmixing(fitted[good], seed)
    mixing = fitted @ (unmixing @ fitted[good]).T / fitted.shape[1]
    peaks = np.array(good)[np.abs(mixing[good]).argmax(axis=0)]
    frontal = np.flatnonzero(np.isin(peaks, near_eyes))
    weights = np.zeros((len(frontal), len(signals)))
    weights[:, good] = unmixing[frontal]
    sources = weights @ signals
    sources -= sources.mean(axis=1, keepdims=True)
    slow = in_eye_band(np.vstack([sources, leads]), lengths, rate)
    slow = (slow - slow.mean(axis=1, keepdims=True)) / slow.std(axis=1, keepdims=True)
    own, theirs = slow[: len(sources)], slow[len(sources) :]
    follows = np.abs(own @ theirs.T).max(axis=1) / slow.shape[1] > LEAST_CORRELATION
    ocular = follows & ((own**4).mean(axis=1) - 3 > LEAST_KURTOSIS)
    return sources[ocular], mixing[:, frontal[ocular]]


def _unmixing(signals: Floats, seed: int) -> Floats:
    """The matrix that turns the signals into independent components of unit variance."""
    variances, axes = np.linalg.eigh(signals @ signals.T / signals.shape[1])
    rank = int(np.count_nonzero(variances > 1e-7 * variances[-1]))
    count = component_count(rank, signals.shape[1])
    if count < FEWEST_COMPONENTS:
        raise InputError(
            f"eyes=ica: its good channels and samples support {count} components, and "
            f"{FEWEST_COMPONENTS} are needed. Use eyes=mask."
        )
    whitening = (axes[:, -count:] / np.sqrt(variances[-count:])).T
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Picard did not converge")
        options = {"max_iter": MOST_ITERATIONS, "tol": 1e-4, "random_state": seed % 2**32}
        rotation = picard(whitening @ signals, whiten=False, **options)[1]
    return rotation @ whitening
