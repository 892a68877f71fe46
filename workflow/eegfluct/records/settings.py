"""The settings that decide which signals are taken from a file. config.yaml explains each."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator

from eegfluct.formats.labels import microvolts_per
from eegfluct.values import Count, Model, Names, Positive, Range, Span, split_commas

Eyes = Literal["keep", "ica", "mask"]


def _voltage(unit: str) -> str:
    if microvolts_per(unit) is None:
        raise ValueError("use nV, uV, mV or V")
    return unit


def _types_or_none(value: object) -> object:
    return [] if value == "none" else split_commas(value)


class Preprocessing(Model):
    """An analysis whose results depend on these may inherit them."""

    average_reference: bool
    laplacian: bool
    notch: Positive | None
    bandpass: Range | None
    envelope: bool


class RecordSettings(Preprocessing):
    exclude_channels: Names | None
    unit: Annotated[str, AfterValidator(_voltage)] | None
    force_unit: Annotated[str, AfterValidator(_voltage)] | None
    rate: Positive | None
    allow_truncated: bool
    keep_inner_padding: bool

    crop: Span | None
    exclude_events: Annotated[list[str], BeforeValidator(_types_or_none)] | None
    epoch_seconds: Positive | None
    events_until_next: bool
    samples: Count | None

    bad_channels: Literal["flag", "drop", "keep"]
    eyes: Eyes
    transients: Literal["flag", "mask"]


class Extraction(RecordSettings):
    """Those settings, with what the plan has made of the channels."""

    channels: list[str] | None  # None for all the EEG
    channels_required: bool
    needed: list[str] = []  # the channels to keep of a bridged set that is thinned
    # The file's other EEG is read too, for judging and cleaning.
    with_context: Literal["no", "if small", "always"] = "no"
