"""Find one record's eye movement, once for all the measures."""

import numpy as np

from eegfluct.analyses.cleaning import EyeDetails, Eyes, Findings
from eegfluct.analyses.subject import Arrays
from eegfluct.errors import InputError
from eegfluct.measures.blinks import blink_mask, in_eye_band
from eegfluct.measures.ocular import Components, ocular_components
from eegfluct.records.extract import Recording
from eegfluct.records.eye_sites import EyeSites
from eegfluct.store.arrays import Entry

SHOWN_SECONDS, SHOWN_POINTS = 12, 1000


def measure_eyes(
    methods: list[Eyes], seed: int, findings: Findings, recording: Recording, entry: Entry
) -> Arrays:
    signals, lengths, rate = recording.signals, recording.stretches.lengths, recording.rate
    sites, refusals = EyeSites(recording, findings.flags(entry.record)), {}
    vertical = sites.vertical()
    yield "blinked", (blinked := blink_mask(vertical, lengths, rate)).astype(np.uint8)
    # The traces show the largest deflection, in the channel that follows it most.
    slow = in_eye_band(vertical, lengths, rate)[0]
    row = sites.forehead[0] if sites.forehead else int(np.abs(signals @ slow).argmax())
    size = round(SHOWN_SECONDS * rate)
    start = max(0, min(int(np.abs(slow).argmax()) - size // 2, len(slow) - size))
    shown = np.arange(start, min(start + size, len(slow)), -(-size // SHOWN_POINTS))
    yield "trace/seconds", recording.stretches.seconds(shown)
    yield "trace/keep", signals[row, shown]
    if "mask" in methods:
        yield "trace/mask", np.where(blinked[shown], np.nan, signals[row, shown])
    if "ica" in methods:
        try:
            sources, mixing = _components(recording, sites, seed)
        except InputError as error:
            refusals["ica"] = str(error)
        else:
            yield "sources", sources.astype(np.float32)
            yield "mixing", mixing
            yield "trace/ica", signals[row, shown] - mixing[row] @ sources[:, shown]
            yield (
                "variance_removed",
                np.array(1 - np.var(signals[row] - mixing[row] @ sources) / np.var(signals[row])),
            )
    entry.details = EyeDetails(refusals=refusals, shown=entry.channels[row]).plain()


def _components(recording: Recording, sites: EyeSites, seed: int) -> Components:
    """EOG joins the fit: it shows the eyes with the least of the brain."""
    count, eog = len(recording.signals), sites.eog
    signals = np.vstack([recording.signals, eog]) if len(eog) else recording.signals
    good = [*sites.good, *range(count, len(signals))]
    # With EOG, following it is evidence enough, wherever a component peaks.
    near_eyes = good if len(eog) else sites.near_eyes
    lengths, rate = recording.stretches.lengths, recording.rate
    sources, mixing = ocular_components(
        signals, lengths, rate, good, near_eyes, sites.leads(), seed
    )
    return Components(sources, mixing[:count])
