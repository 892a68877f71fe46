"""The schema of a study's settings. config.yaml holds the defaults and explains each key."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator


def _decimal_comma(value: Any) -> Any:
    # "1,000" could be a thousand, so it is left to be refused.
    if isinstance(value, str) and re.fullmatch(r"0,\d+|\d+,\d{1,2}", value):
        return value.replace(",", ".")
    return value


def _split_commas(value: Any) -> Any:
    if isinstance(value, str):
        return [part.strip() for part in re.split("[,;]", value) if part.strip()]
    return value


def _split_range(value: Any) -> Any:
    if isinstance(value, str) and (match := re.fullmatch(r"([\d.]+)\s*[-,]\s*([\d.]+)", value)):
        return match.groups()
    return value


Positive = Annotated[float, BeforeValidator(_decimal_comma), Field(gt=0, allow_inf_nan=False)]
Count = Annotated[int, Field(gt=0)]
Names = Annotated[list[str], BeforeValidator(_split_commas), Field(min_length=1)]
Range = Annotated[tuple[Positive, Positive], BeforeValidator(_split_range)]
Ranges = Annotated[list[Range], BeforeValidator(_split_commas), Field(min_length=1)]
Pairs = list[Annotated[tuple[str, str], BeforeValidator(_split_commas)]]
Boxes = Literal["disjoint", "sliding"]


class FigureEntry(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    kind: str
    paper: Annotated[str, Field(pattern=r"^\d{1,2}(-\d{1,2})?$")] | None = None
    channels: Names | None = None
    statistic: Literal["mean", "median", "std", "std_pop"] = "mean"
    limit: Count | None = None


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    title: str | None
    paper: str | None

    dataset: Literal["eegmmidb", "eegmat", "simulated", "files"]
    recordings: str | None
    subjects: Names
    runs: Names
    channels: Names
    references: Names | None
    samples: Count | None
    skip_bad_records: bool

    average_reference: bool
    notch: Positive | None
    bandpass: Range | None
    envelope: bool

    fluctuation: bool
    cross_correlation: bool
    boxes: Boxes
    rho_boxes: Boxes | None
    order: Annotated[int, Field(ge=1, le=3)]
    scales: Annotated[list[Count], BeforeValidator(_split_commas), Field(min_length=1)] | None
    max_scale: Annotated[int, Field(ge=9)] | None
    fit_ranges: Ranges | None
    fit_unit: Literal["samples", "seconds"]
    surrogates: Annotated[int, Field(ge=0, le=9999)]
    seed: Annotated[int, Field(ge=0)]
    curve_tables: bool | None

    cohort: bool | None
    pool_by: Literal["seconds", "n"]
    contrasts: Pairs | None
    permutations: Annotated[int, Field(ge=99, le=1_000_000)]
    matrix_seconds: Annotated[
        list[Positive], BeforeValidator(_split_commas), Field(min_length=1, max_length=6)
    ]

    synchrony: bool
    bands: Ranges
    window_cycles: Annotated[Positive, Field(ge=1)]
    step_seconds: Annotated[Positive, Field(ge=0.001)]
    bins: Annotated[int, Field(ge=2, le=100)]
    event_types: Names
    event_seconds: Positive | None
    pairs: Annotated[Pairs, Field(min_length=1)] | None

    figures: list[FigureEntry]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        ranges = {"bandpass": [self.bandpass], "fit_ranges": self.fit_ranges, "bands": self.bands}
        for key, spans in ranges.items():
            if any(span and span[0] >= span[1] for span in spans or []):
                raise ValueError(f"{key}: write each range with the lower value first")
            if len(set(spans or [])) < len(spans or []):
                raise ValueError(f"{key}: a range is listed twice; list it once")
        problems = {
            "surrogates: a 5 % band needs 19 or more; try 99": 0 < self.surrogates < 19,
            "envelope: needs a band; add bandpass, such as [8, 13]": self.envelope
            and not self.bandpass,
            "synchrony: needs the signal's phase, which envelope removes; switch one off": (
                self.envelope and self.synchrony
            ),
            "nothing to compute: switch on fluctuation, cross_correlation or synchrony": not (
                self.fluctuation or self.cross_correlation or self.synchrony
            ),
            "recordings: is for your own files; name the study custom": self.recordings
            and self.dataset != "files",
            "runs: your own recordings have no runs; choose them in a sample sheet": (
                self.dataset == "files" and self.runs != ["all"]
            ),
        }
        if found := [problem for problem, present in problems.items() if present]:
            raise ValueError("; ".join(found))
        return self

    def plain(self, *keys: str) -> dict[str, Any]:
        """These settings as built-in types, the only kind whose changes Snakemake notices."""
        return self.model_dump(mode="json", include=set(keys) or None)
