"""What the report says that no table holds."""

from dataclasses import dataclass
from typing import NamedTuple

from pydantic import JsonValue

from eegfluct.papers.paper import Paper


class Illustration(NamedTuple):
    name: str
    label: str
    title: str
    caption: str


@dataclass(frozen=True)
class Contents:
    study: str
    title: str
    paper: Paper | None
    departures: list[str]
    credit: str
    settings: dict[str, JsonValue]  # only to be shown
    notes: list[str]
    pooled_by: str | None  # None if nothing is pooled
    methods: str
    works: list[str]  # that it cites
    limited: list[str]
    tables: list[str]
    figures: list[Illustration]
