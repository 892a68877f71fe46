"""The schema of a study's settings. config.yaml holds the defaults and explains each key."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from inspect import get_annotations
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    create_model,
    model_validator,
)

from eegfluct.analyses.declaration import Analysis
from eegfluct.analyses.registry import ANALYSES
from eegfluct.cohort.settings import CohortSettings
from eegfluct.records.settings import RecordSettings
from eegfluct.sources.find import Selection
from eegfluct.values import Count, Model, Names, typed


class FigureEntry(Model):
    model_config = ConfigDict(extra="forbid")

    kind: str
    paper: Annotated[str, Field(pattern=r"^\d{1,2}(-\d{1,2})?$")] | None = None
    channels: Names | None = None
    statistic: Literal["mean", "median", "std", "std_pop"] = "mean"
    measure: str | None = None
    limit: Count | None = None


def _switch_or_variants(value: object) -> object:
    if isinstance(value, dict) and value and all(isinstance(v, dict) and v for v in value.values()):
        return value
    with suppress(ValidationError):
        return typed(bool, value)
    raise ValueError("write true, or names with their settings, as in {no hum: {notch: 50}}")


class Settings(Selection, RecordSettings, CohortSettings):
    """The keys of every study. `schema` adds those of the analyses."""

    title: str | None
    paper: str | None

    channels: Names
    references: Names | None
    skip_bad_records: bool
    curve_tables: bool | None
    robustness: Annotated[bool | dict[str, dict[str, Any]], BeforeValidator(_switch_or_variants)]
    cohort: bool | None
    figures: list[FigureEntry]

    @property
    def analyses(self) -> list[Analysis]:
        """The analyses that are switched on."""
        chosen = (analysis for name, analysis in ANALYSES.items() if getattr(self, name))
        return [self.part(a) for a in chosen if not (a.needs_waveform and self.envelope)]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        problems = [*self._problems(), *(text for a in self.analyses for text in a.problems())]
        if problems:
            raise ValueError("; ".join(problems))
        return self

    def _problems(self) -> Iterator[str]:
        if self.envelope and not self.bandpass:
            yield "envelope: needs a band; add bandpass, such as [8, 13]"
        if self.laplacian and self.average_reference:
            yield "laplacian: needs no reference, so switch average_reference off"
        if not self.analyses:
            yield f"nothing to compute: switch on one of {', '.join(ANALYSES)}"
        if self.dataset == "files":
            if self.runs != ["all"]:
                yield "runs: your own recordings have no runs; choose them in a sample sheet"
            return
        if self.recordings:
            yield "recordings: is for your own files; name the study custom"
        if self.sessions_as_conditions:
            yield "sessions_as_conditions: is for your own files"
        if self.condition_entities != ["task"]:
            yield "condition_entities: is for your own files"


@cache
def schema() -> type[Settings]:
    return with_analyses(ANALYSES.values())


def with_analyses(analyses: Iterable[type[Analysis]]) -> type[Settings]:
    """Each setting has one class that declares it. Analyses share it by inheriting from that."""
    owners = {key: _declarer(Settings, key) for key in Settings.model_fields}
    fields: dict[str, Any] = {}
    for analysis in analyses:
        own = [(key, _declarer(analysis, key)) for key in analysis.model_fields]
        for key, owner in [(analysis.name, analysis), *own]:
            if (first := owners.setdefault(key, owner)) is not owner:
                raise TypeError(
                    f"The setting {key} is declared by both {first.__module__}.{first.__name__} "
                    f"and {owner.__module__}.{owner.__name__}. Rename one, or inherit it."
                )
        fields[analysis.name] = bool
        fields |= {key: (field.annotation, field) for key, field in analysis.model_fields.items()}
    return create_model("AllSettings", __base__=Settings, **fields)


def _declarer(model: type[Model], key: str) -> type:
    return next(base for base in model.__mro__ if key in get_annotations(base))


def __getattr__(name: str) -> type[Settings]:
    """Pickle looks a class up by its name, and this one is only made when it is needed."""
    if name != "AllSettings":
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return schema()
