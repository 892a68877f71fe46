"""XDF, as the Lab Streaming Layer records it: one stream of EEG, and the streams of markers."""

import logging
import warnings
from collections.abc import Iterator, Sequence
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

import numpy as np
import pyxdf

from eegfluct.errors import InputError, listing
from eegfluct.formats.clock import read_clock
from eegfluct.formats.counters import unlabelled_kinds
from eegfluct.formats.file import (
    ArrayFile,
    Channel,
    Event,
    File,
    SignalType,
    require_whole,
    seconds_at,
)
from eegfluct.formats.recognition import rival_streams
from eegfluct.formats.typed_files import opened
from eegfluct.kernels.arrays import Floats
from eegfluct.remarks import Remarks

Stream = dict[str, Any]  # as pyxdf gives it, with each XML element as a list
_KINDS: dict[str, SignalType | None] = {"": None, "EEG": None, "EOG": "eye", "ECG": "heart"}
_KINDS |= dict.fromkeys(("TRIGGER", "TRG", "STIM"), "trigger")


def read_xdf(path: Path, number: int | None, allow_truncated: bool) -> File:
    """`number` is that of the stream to read, if there is a choice."""
    remarks = Remarks()
    streams = [s for s in _load(path, allow_truncated, remarks) if len(s["time_stamps"])]
    rivals = set(rival_streams(path)) - {number} if number is not None else set()
    signals = [s for s in streams if not _has_markers(s) and s["info"]["stream_id"] not in rivals]
    eeg = _eeg_stream(signals)
    if number is not None:
        if eeg["info"]["stream_id"] != number:
            raise InputError(f"Its stream {number} holds no samples. Leave it out with subjects=.")
        device = _text(eeg["info"], "source_id")
        remarks.note_in_table(f"the stream {_name(eeg)}" + (f" of {device}" if device else ""))
    if others := [_name(stream) for stream in signals if stream is not eeg]:
        remarks.warn_user(
            "other streams are left out",
            f"the stream {_name(eeg)} is read, and not {listing(others)}",
        )
    if (clock := read_clock(eeg["time_stamps"], _stated_rate(eeg))) is None:
        raise InputError(f"The time stamps of {_name(eeg)} do not advance. Export it as EDF.")
    rate = clock.rate(_stated_rate(eeg), remarks)
    segments = clock.segments(rate)
    values = eeg["time_series"].T
    own_times = seconds_at(segments, np.arange(values.shape[1]), rate)
    events = [
        event
        for stream in filter(_has_markers, streams)
        for event in _markers(stream, clock.seconds, own_times)
    ]
    file = ArrayFile(values, list(_channels(eeg, rate)), sorted(events), segments)
    file.remarks = remarks
    file.has_labels = _has_labels(eeg)
    return file


def _load(path: Path, allow_truncated: bool, remarks: Remarks) -> list[Stream]:
    """pyxdf only logs a damaged file, and goes on. It would also smooth short gaps away."""
    logger = logging.getLogger("pyxdf")
    errors = BufferingHandler(10**6)
    errors.setLevel(logging.ERROR)
    propagates = logger.propagate
    logger.propagate = False
    logger.addHandler(errors)
    try:
        # pyxdf would leave a file open that it refuses.
        with opened(path) as file, warnings.catch_warnings(action="ignore"):
            streams, _ = pyxdf.load_xdf(file, dejitter_timestamps=False)
    except Exception as error:
        if isinstance(error, MemoryError) or getattr(error, "errno", None):
            raise
        raise InputError(f"It cannot be read as XDF ({error}). Copy it again.") from None
    finally:
        logger.removeHandler(errors)
        logger.propagate = propagates
    if errors.buffer:
        require_whole("The XDF file is truncated or damaged", allow_truncated, remarks)
    return list(streams)


def _eeg_stream(streams: Sequence[Stream]) -> Stream:
    """The stream of type EEG that has the most channels."""
    typed = [s for s in streams if _text(s["info"], "type").upper() in ("EEG", "EXG")]
    if not typed and len(streams) != 1:
        raise InputError(
            f"It has no stream of type EEG, but {listing(map(_name, streams)) or 'no other'}. "
            "Export the one that holds the EEG as EDF or FIF."
        )
    widths = [stream["time_series"].shape[1] for stream in typed or streams]
    widest = [s for s, width in zip(typed or streams, widths, strict=True) if width == max(widths)]
    if len(widest) > 1:
        raise InputError(
            f"It has several streams of EEG: {listing(map(_name, widest))}. Export each as a file "
            "of its own, in EDF or FIF."
        )
    return widest[0]


def _descriptions(stream: Stream) -> list[dict[str, Any]]:
    """One for each channel."""
    count = stream["time_series"].shape[1]
    described = _element(_element(stream["info"], "desc"), "channels").get("channel", [])
    return [entry or {} for entry in described] if len(described) == count else [{}] * count


def _has_labels(stream: Stream) -> bool:
    return any(_text(entry, "label") or _text(entry, "type") for entry in _descriptions(stream))


def _channels(stream: Stream, rate: float) -> Iterator[Channel]:
    samples = len(stream["time_series"])
    entries = _descriptions(stream)
    kinds = [_KINDS.get(_text(entry, "type").upper(), "other") for entry in entries]
    if not _has_labels(stream):
        kinds = unlabelled_kinds(stream["time_series"].T.astype(float))
    for number, (entry, kind) in enumerate(zip(entries, kinds, strict=True), 1):
        label = _text(entry, "label") or f"Ch{number}"
        yield Channel(number, label, _text(entry, "unit"), rate, samples, kind=kind)


def _markers(stream: Stream, stamps: Floats, own_times: Floats) -> Iterator[Event]:
    """A stream's events, placed by the EEG's own time stamps.

    The amplifier's clock drifts against the computer's.
    """
    stamps = np.maximum.accumulate(stamps)
    for stamp, cells in zip(stream["time_stamps"], stream["time_series"], strict=True):
        outside = stamp - np.clip(stamp, stamps[0], stamps[-1])
        text = cells[0] if isinstance(cells[0], str) else f"{cells[0]:.10g}"
        yield Event(float(np.interp(stamp, stamps, own_times) + outside), 0, text.strip())


def _has_markers(stream: Stream) -> bool:
    info = stream["info"]
    if _text(info, "channel_format") == "string":
        return True
    return not _stated_rate(stream) and _text(info, "channel_count") == "1"


def _stated_rate(stream: Stream) -> float:
    return float(_text(stream["info"], "nominal_srate") or 0)


def _name(stream: Stream) -> str:
    return _text(stream["info"], "name")


def _element(parent: dict[str, Any], key: str) -> dict[str, Any]:
    child = (parent.get(key) or [None])[0]
    return child if isinstance(child, dict) else {}


def _text(parent: dict[str, Any], key: str) -> str:
    return str((parent.get(key) or [""])[0] or "").strip()
