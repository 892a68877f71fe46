"""τ(t) and the event-locked counts of one record, for every pair and band."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eegfluct.errors import listing
from eegfluct.measures.event_locked import event_counts, event_rows
from eegfluct.measures.synchrony import pair_synchrony
from eegfluct.records.edf_data import Event
from eegfluct.records.events import record_events
from eegfluct.records.extract import Recording
from eegfluct.study.compute.store import Entry
from eegfluct.study.compute.subject import Arrays


@dataclass(frozen=True)
class Synchrony:
    bands: Sequence[Sequence[float]]
    window_cycles: float
    step_seconds: float
    bins: int
    event_types: Sequence[str]
    event_seconds: float | None


def band_name(band: Sequence[float]) -> str:
    return f"{band[0]:g}-{band[1]:g} Hz"


def measure_synchrony(recording: Recording, entry: Entry, method: Synchrony) -> Arrays:
    events = _chosen_events(recording, entry, method)
    types = sorted({event.type for event in events})
    entry.details |= {
        "events": events,
        "event_types": types,
        "bands": list(map(band_name, method.bands)),
    }
    for band in method.bands:
        times, tau = pair_synchrony(
            recording.signals, recording.rate, band, method.window_cycles, method.step_seconds
        )
        if np.isnan(tau).any():
            entry.notes.append("τ is left out near constant stretches, which have no phase")
        yield f"{band_name(band)}/times", times
        yield f"{band_name(band)}/tau", tau
        for index, kind in enumerate(types):
            spans = [(event.onset, event.duration) for event in events if event.type == kind]
            rows = (event_rows(times, *span, method.step_seconds) for span in spans)
            yield f"{band_name(band)}/counts/{index}", event_counts(rows, tau, method.bins)


def _chosen_events(recording: Recording, entry: Entry, method: Synchrony) -> list[Event]:
    events, notes = record_events(recording)
    entry.notes += notes
    if list(method.event_types) != ["all"]:
        present = sorted({event.type for event in events})
        if absent := [kind for kind in method.event_types if kind not in present]:
            entry.caveat(
                f"no events of type {listing(absent)}; it has {listing(present) or 'none'}"
            )
        events = [event for event in events if event.type in method.event_types]
    if method.event_seconds:
        events = [event._replace(duration=method.event_seconds) for event in events]
    if markers := Counter(event.type for event in events if event.duration == 0):
        entry.caveat(
            f"{markers.total()} events without a duration left out ({listing(markers)}); "
            "event_seconds gives them one"
        )
    end = entry.samples_used / entry.rate
    lasting = [event for event in events if event.duration > 0]
    inside = [event for event in lasting if -event.duration < event.onset < end]
    if len(inside) < len(lasting):
        entry.caveat(
            f"{len(lasting) - len(inside)} events outside the record's {end:g} s left out; "
            "onsets must be in seconds"
        )
    if not inside:
        entry.notes.append("no events, so synchrony is given for the whole record only")
    return inside
