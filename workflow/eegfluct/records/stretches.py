"""The unbroken stretches of a record that a study uses."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eegfluct.errors import InputError, listing, plural
from eegfluct.measures.arrays import Floats, Ints, true_runs
from eegfluct.records.events import record_events
from eegfluct.records.formats.file import Event, File
from eegfluct.records.remarks import Remarks
from eegfluct.records.source import Source


class Stretches(NamedTuple):
    firsts: Ints  # among the file's samples
    lengths: Ints
    onsets: Floats  # in seconds, on the clock of the events
    rate: float

    def where(self, keep: NDArray[np.bool_], cuts: Sequence[int] = ()) -> "Stretches":
        """`keep` and `cuts` count the samples of these stretches, side by side."""
        places, runs = np.cumsum(self.lengths) - self.lengths, true_runs(keep)
        edges = np.unique([*runs.ravel(), *places, *cuts, len(keep)]).astype(np.int64)
        kept = keep[edges[:-1]]
        starts, within = (
            edges[:-1][kept],
            np.searchsorted(places, edges[:-1][kept], side="right") - 1,
        )
        late = starts - places[within]
        return Stretches(
            self.firsts[within] + late,
            np.diff(edges)[kept],
            self.onsets[within] + late / self.rate,
            self.rate,
        )

    def first(self, samples: int) -> "Stretches":
        return self.where(np.arange(self.lengths.sum()) < samples)

    def seconds(self, samples: Ints) -> Floats:
        places = np.cumsum(self.lengths) - self.lengths
        within = np.searchsorted(places, samples, side="right") - 1
        return self.onsets[within] + (samples - places[within]) / self.rate

    def samples_before(self, seconds: Floats) -> Floats:
        """How many of their samples lie before each time."""
        within = np.maximum(np.searchsorted(self.onsets, seconds, side="right") - 1, 0)
        late = np.clip((seconds - self.onsets[within]) * self.rate, 0, self.lengths[within])
        return (np.cumsum(self.lengths) - self.lengths)[within] + late


def whole_record(file: File, rate: float, samples: int) -> Stretches:
    firsts, onsets = np.transpose([part for part in file.segments(rate) if part.sample < samples])
    firsts = firsts.astype(np.int64)
    return Stretches(firsts, np.diff(firsts, append=samples), onsets.astype(float), rate)


def chosen_stretches(
    whole: Stretches,
    source: Source,
    file: File,
    crop: tuple[float, float] | None,
    excluded: Sequence[str] | None,
    remarks: Remarks,
) -> tuple[Stretches, int]:
    """With how many samples events took. `excluded` are their types, or None for any BAD…."""
    if len(whole.lengths) > 1:
        remarks.note(f"recorded in {len(whole.lengths)} parts, which are never joined")
    events, marked = _events(source, file, excluded, remarks)
    keep = np.full(whole.lengths.sum(), source.during is None)
    if source.during is not None:
        for start, stop in (
            _spans(whole, [e for e in events if e.type == source.during]).round().astype(int)
        ):
            keep[start:stop] = True
        if not keep.any():
            lasting = listing(sorted({event.type for event in events if event.duration}))
            raise InputError(
                f"It has no event of type {source.during} with a duration. Those with one are: "
                f"{lasting or 'none'}. Correct split_events=, or give the events in a table."
            )
    if crop:
        start, stop = whole.samples_before(np.array(crop)).round().astype(int)
        keep[:start] = keep[stop:] = False
        if (end := whole.onsets[-1] + whole.lengths[-1] / whole.rate) <= crop[0]:
            raise InputError(f"It ends at {end:g} s, before crop= begins. Give crop in seconds.")
        if end < crop[1] - 1 / whole.rate:
            remarks.notice("shorter than crop=", f"it ends at {end:g} s, before the end of crop=")
    before, spans = keep.sum(), _spans(whole, marked)
    for start, stop in spans:
        if stop > start:  # A sample that is partly marked goes too.
            keep[int(start + 1e-3) : int(np.ceil(stop - 1e-3))] = False
    lost = int(before - keep.sum())
    if marked:
        remarks.note(f"{lost / whole.rate:.4g} s left out for {plural(len(marked), 'event')}")
        remarks.notice(
            "marked time is left out",
            f"the time marked {listing(sorted({event.type for event in marked}))} is left out",
        )
    cuts = spans[spans[:, 0] == spans[:, 1], 0].round().astype(int).tolist()
    return whole.where(keep, cuts), lost


def _events(
    source: Source, file: File, excluded: Sequence[str] | None, remarks: Remarks
) -> tuple[list[Event], list[Event]]:
    """All events, and those whose time is left out. The latter may also be the file's own."""
    if excluded == [] and source.during is None:
        return [], []
    try:
        events, _ = record_events(source, file, triggers=False)
        every = sorted({*events, *(file.annotations() if source.events else [])})
    except InputError as error:
        if source.during is not None or excluded:
            raise
        remarks.caveat(
            "the events cannot be read",
            f"no marked artefact is left out, since the events cannot be read: {error}",
        )
        return [], []
    if excluded is None:
        return events, [event for event in every if event.type.upper().startswith("BAD")]
    if absent := [kind for kind in excluded if kind not in {event.type for event in every}]:
        remarks.notice(
            "an event type to exclude is absent",
            f"exclude_events names {listing(absent)}, which it does not have",
        )
    return events, [event for event in every if event.type in excluded]


def _spans(whole: Stretches, events: Sequence[Event]) -> Floats:
    seconds = np.reshape([(e.onset, e.onset + e.duration) for e in events], (-1, 2))
    return whole.samples_before(seconds.astype(float))
