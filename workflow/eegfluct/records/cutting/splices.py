"""Cut a record wherever its samples do not follow each other in time. Every format comes here.

Joined, a few parts of white noise with different offsets give α = 1.35.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from eegfluct.errors import plural
from eegfluct.formats.file import SKIP, Channel, Event, File
from eegfluct.kernels.arrays import Ints, true_runs
from eegfluct.records.cutting.events import is_splice
from eegfluct.records.cutting.stretches import Stretches
from eegfluct.records.inspection import SHORTEST_PADDING, constant_samples, samples_per_read
from eegfluct.records.sidecars import Description
from eegfluct.remarks import Remarks

SAME_SPLICE = 2  # samples; a file and its events table may count from 0 and from 1
LEAP = 10  # times the steps that follow


def cut_at_splices(
    recorded: Stretches,
    file: File,
    channels: Sequence[Channel],
    events: Sequence[Event],
    description: Description,
    remarks: Remarks,
) -> Stretches:
    """`recorded` are the parts that the format itself keeps, which hold every sample."""
    samples = int(recorded.lengths.sum())
    marked = _marked_cuts(recorded, events)
    cuts = [*marked, *_described_cuts(recorded, description, bool(marked), remarks)]
    gone = _missing(file, channels, samples, remarks) | _filling(file, channels, marked, samples)
    gone[: _opening_zeros(file, channels, samples, remarks)] = True
    for skip in (event for event in events if event.type == SKIP):
        first, stop = _samples_at(recorded, [skip.onset, skip.onset + skip.duration])
        gone[first:stop] = True
    whole = recorded
    if cuts or gone.any():
        edges = np.unique([*recorded.firsts, *cuts])
        for index in np.flatnonzero(np.diff(edges) <= SAME_SPLICE):
            gone[edges[index] : edges[index + 1]] = True
        whole = recorded.where(~gone, cuts)
    if len(whole.lengths) > 1:
        remarks.note_in_table(f"recorded in {len(whole.lengths)} parts, which are never joined")
    return whole


def _marked_cuts(recorded: Stretches, events: Sequence[Event]) -> list[int]:
    firsts = _samples_at(recorded, [event.onset for event in events if is_splice(event)])
    # Old BrainVision files count from 0, so their opening marker falls on the second sample.
    return sorted({first for first in firsts.tolist() if 1 < first < recorded.lengths.sum()})


def _samples_at(recorded: Stretches, seconds: Sequence[float]) -> Ints:
    """EEGLAB puts its marker halfway between two samples, and the later one begins the new part."""
    return np.ceil(recorded.samples_before(np.array(seconds)) - 0.25).astype(np.int64)


def _described_cuts(
    recorded: Stretches, description: Description, is_marked: bool, remarks: Remarks
) -> Ints:
    samples = recorded.lengths.sum()
    none = np.array([], dtype=np.int64)
    if description.recording_type not in ("epoched", "discontinuous"):
        return none
    if is_marked or len(recorded.lengths) > 1:  # The file knows better.
        return none
    if description.recording_type == "discontinuous" or not description.epoch_seconds:
        remarks.warn_user(
            "splices are not marked",
            f"_eeg.json calls it {description.recording_type}, but nothing says where its parts "
            "meet, so they are joined. Mark each splice as an event of the type boundary",
        )
        return none
    length = max(1, round(description.epoch_seconds * recorded.rate))
    if samples % length and samples % (length + 1) == 0:  # MNE's epochs include both their ends.
        length += 1
    return np.arange(length, samples, length)


def _filling(
    file: File, channels: Sequence[Channel], cuts: Sequence[int], samples: int
) -> NDArray[np.bool_]:
    """Some recorders fill a pause with one value in every channel."""
    filled = np.zeros(samples, dtype=bool)
    for cut in cuts:  # The marker may be off by a sample.
        before = constant_samples(file, channels, 0, cut - 1, from_end=True)
        after = constant_samples(file, channels, cut + 1, samples)
        if before >= SHORTEST_PADDING:
            filled[cut - 1 - before : cut] = True
        if after >= SHORTEST_PADDING:
            filled[cut : cut + 1 + after] = True
    return filled


def _opening_zeros(file: File, channels: Sequence[Channel], samples: int, remarks: Remarks) -> int:
    """Some recorders write zeros until the amplifier answers. A filter would ring at that step."""
    if file.read(channels, 0, 1).any():
        return 0
    zeros = constant_samples(file, channels, 0, samples)
    if zeros > samples - SHORTEST_PADDING:  # Its channels are flat, and will be refused as such.
        return 0
    after = file.read(channels, zeros, zeros + SHORTEST_PADDING)
    leaps = np.abs(after[:, 0]) > LEAP * np.abs(np.diff(after)).mean(axis=1)
    if zeros < SHORTEST_PADDING and not leaps.any():
        return 0
    remarks.note_in_table(f"{plural(zeros, 'sample')} of zeros left out at the start")
    return zeros


def _missing(
    file: File, channels: Sequence[Channel], samples: int, remarks: Remarks
) -> NDArray[np.bool_]:
    """Where all channels are NaN. If that leaves no channel whole, wherever any is."""
    if not file.may_hold_nan or np.isfinite(file.read(channels[:1], 0, samples)).all():
        return np.zeros(samples, dtype=bool)
    step = samples_per_read(channels)
    blocks = (file.read(channels, i, min(i + step, samples)) for i in range(0, samples, step))
    missing = np.hstack([~np.isfinite(block) for block in blocks])
    gone = np.logical_and.reduce(missing)
    own_shares = (missing & ~gone).sum(axis=1) / max((~gone).sum(), 1)
    if own_shares.all():  # A channel that is mostly missing is left out instead.
        gone |= missing[own_shares < 0.5].any(axis=0)
    if gone.any():
        gaps = plural(len(true_runs(gone)), "gap")
        remarks.warn_user(
            "gaps of missing values are left out",
            f"{gaps} of missing values left out, {gone.sum() / channels[0].rate:.3g} s in all",
        )
    return gone
