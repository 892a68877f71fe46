"""The settings that decide which signals are taken from a file."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Extraction:
    channels: Sequence[str] | None = None
    channels_required: bool = False
    exclude_channels: Sequence[str] | None = None
    unit: str | None = None
    force_unit: str | None = None
    rate: float | None = None
    allow_truncated: bool = False
    crop: tuple[float, float] | None = None
    exclude_events: Sequence[str] | None = None
    epoch_seconds: float | None = None
    events_until_next: bool = False
    samples: int | None = None
    average_reference: bool = False
    laplacian: bool = False
    notch: float | None = None
    bandpass: Sequence[float] | None = None
    envelope: bool = False
    with_context: bool = False  # Read the file's other EEG too, for judging and cleaning.
