"""τ(t) and the event-locked counts of one record, for every pair and band."""

from collections import Counter
from itertools import compress
from typing import Annotated

import numpy as np
from pydantic import Field

from eegfluct.errors import ChannelError, InputError, listing
from eegfluct.formats.file import Event
from eegfluct.kernels.filters import band_name
from eegfluct.kernels.synchrony.chance import own_chance
from eegfluct.kernels.synchrony.wavelets import event_counts, event_rows, stretch_synchrony
from eegfluct.records.measuring import Arrays
from eegfluct.records.recording import Recording
from eegfluct.store.arrays import Entry
from eegfluct.values import Model, Names, Positive, Ranges, Seeded

WHOLE_RECORD = "(whole record)"
SAME_CHANNEL = "pairs: name two different channels in each pair, as in [[C3, C4]]."


class Method(Seeded):
    bands: Ranges
    window_cycles: Annotated[Positive, Field(ge=1)]
    step_seconds: Annotated[Positive, Field(ge=0.001)]
    bins: Annotated[int, Field(ge=2, le=100)]
    event_types: Names
    event_seconds: Positive | None


class Details(Model):
    """What a record's entry says of its arrays."""

    events: list[Event]
    event_types: list[str]
    bands: list[str]


def measure_synchrony(method: Method, recording: Recording, entry: Entry) -> Arrays:
    events = _chosen_events(recording, entry, method)
    types = sorted({event.type for event in events})
    names = []
    refusals = {}
    for band in method.bands:
        try:
            times, tau = stretch_synchrony(
                recording.signals,
                entry.lengths,
                recording.stretches.onsets,
                recording.rate,
                band,
                method.window_cycles,
                method.step_seconds,
            )
        except ChannelError:
            raise
        except InputError as error:
            refusals[band_name(band)] = error
            continue
        names.append(band_name(band))
        if np.isnan(tau).any():
            entry.notes.append("τ is left out near constant stretches, which have no phase")
        yield f"{band_name(band)}/times", times
        yield f"{band_name(band)}/tau", tau
        rng = np.random.default_rng([method.seed, *entry.record.encode()])
        chance = own_chance(
            recording.signals, entry.lengths, recording.rate, band, method.window_cycles, rng
        )
        yield f"{band_name(band)}/chance", np.array(chance, dtype=np.float32)
        for index, kind in enumerate(types):
            spans = [(event.onset, event.duration) for event in events if event.type == kind]
            rows = (event_rows(times, *span, method.step_seconds) for span in spans)
            yield f"{band_name(band)}/counts/{index}", event_counts(rows, tau, method.bins)
    if not names:
        raise next(reversed(refusals.values()))
    kept = ",".join(name.removesuffix(" Hz") for name in names)
    for name, reason in refusals.items():
        text = f"no synchrony at {name}"
        entry.warn_partly_used(text, f"{text}: {reason} To do without it, set bands={kept}")
    entry.details |= Details(events=events, event_types=types, bands=names).plain()


def _chosen_events(recording: Recording, entry: Entry, method: Method) -> list[Event]:
    events, notes = recording.events()
    entry.notes += notes
    if list(method.event_types) != ["all"]:
        present = sorted({event.type for event in events})
        if absent := [kind for kind in method.event_types if kind not in present]:
            entry.warn_partly_used(
                "a chosen event type is absent",
                f"no events of type {listing(absent)}; it has {listing(present) or 'none'}",
            )
        events = [event for event in events if event.type in method.event_types]
    if method.event_seconds:
        events = [event._replace(duration=method.event_seconds) for event in events]
    if markers := Counter(event.type for event in events if event.duration == 0):
        entry.warn_partly_used(
            "events without a duration are left out",
            f"{markers.total()} events without a duration left out ({listing(markers)}); "
            "event_seconds gives them one",
        )
    end = entry.end
    lasting = [event for event in events if event.duration > 0]
    inside = [event for event in lasting if -event.duration < event.onset < end]
    if len(inside) < len(lasting):
        entry.warn_partly_used(
            "events outside the record are left out",
            f"{len(lasting) - len(inside)} events outside the record's {end:g} s left out",
        )
    spans = np.reshape([(e.onset, e.onset + e.duration) for e in inside], (-1, 2))
    inside = list(compress(inside, np.diff(recording.stretches.samples_before(spans))[:, 0] > 0.5))
    if not inside:
        entry.notes.append("no events, so synchrony is given for the whole record only")
    return inside
