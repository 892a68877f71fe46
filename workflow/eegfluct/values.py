"""Typed values: settings as users type them, and what crosses from the plan to a job."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    JsonValue,
    TypeAdapter,
)

if TYPE_CHECKING:  # Planning and measuring do without pandas, which is slow to load.
    import pandas as pd

T = TypeVar("T")
K = TypeVar("K")
Rows: TypeAlias = "pd.DataFrame"
Tables: TypeAlias = Mapping[str, Rows]  # by name


class Model(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)

    def part(self, kind: type[T], **others: object) -> T:
        """The fields that a narrower type has. A job given only those reruns only for those."""
        return typed(kind, dict(self) | others)

    def plain(self) -> dict[str, JsonValue]:
        return self.model_dump(mode="json")


def typed(kind: type[T], value: object) -> T:
    return _adapter(kind).validate_python(value)


_adapter: Callable[[type], TypeAdapter[Any]] = cache(TypeAdapter)


def grouped_by(items: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    """In the order in which the keys first come."""
    groups: dict[K, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def _decimal_comma(value: object) -> object:
    # "1,000" could be a thousand, so it is left to be refused.
    if isinstance(value, str) and re.fullmatch(r"0,\d+|\d+,\d{1,2}", value):
        return value.replace(",", ".")
    return value


def split_commas(value: object) -> object:
    if isinstance(value, str):
        return [part.strip() for part in re.split("[,;]", value) if part.strip()]
    return value


def _split_range(value: object) -> object:
    if isinstance(value, str) and (match := re.fullmatch(r"([\d.]+)\s*[-,]\s*([\d.]+)", value)):
        return match.groups()
    return value


def _ascending(span: tuple[float, float]) -> tuple[float, float]:
    if span[0] >= span[1]:
        raise ValueError("write each range with the lower value first")
    return span


def _distinct(spans: list[T]) -> list[T]:
    if len(set(spans)) < len(spans):
        raise ValueError("a range is listed twice; list it once")
    return spans


Listed = Annotated[list[T], BeforeValidator(split_commas), Field(min_length=1)]
Positive = Annotated[float, BeforeValidator(_decimal_comma), Field(gt=0, allow_inf_nan=False)]
Count = Annotated[int, Field(gt=0)]
Names = Listed[str]
Range = Annotated[
    tuple[Positive, Positive], BeforeValidator(_split_range), AfterValidator(_ascending)
]
Seconds = Annotated[float, BeforeValidator(_decimal_comma), Field(ge=0, allow_inf_nan=False)]
Span = Annotated[tuple[Seconds, Seconds], BeforeValidator(_split_range), AfterValidator(_ascending)]
Ranges = Annotated[Listed[Range], AfterValidator(_distinct)]
Pairs = list[Annotated[tuple[str, str], BeforeValidator(split_commas)]]


class Seeded(Model):
    seed: Annotated[int, Field(ge=0)]
