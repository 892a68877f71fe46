"""Tables on disk: UTF-8 CSV at full precision, in which users' text cannot become a formula."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic_core import to_json

from eegfluct.store.arrays import Entry
from eegfluct.values import Tables

IDENTITY = ("subject", "record", "condition")
TEXT_COLUMNS = """subject record condition channel reference label event_type contrast task range
    note sha256 file published reason highest electrodes quantity warning group where flag
    cleaning montage electrode companions bridged_with cohort factor differs
    affects unit region side variant settings refusal study_range change
    removes leaves remedy not_eeg statement text artefact cause covariates""".split()
# A spreadsheet runs a cell that starts with one of these. A leading ' makes it text.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')
_ROWS_AT_ONCE = 50_000
Part = tuple[Entry, Mapping[str, Any]]  # a record, and its columns of a table


class TableFiles(Mapping[str, pd.DataFrame]):
    """The CSV files among these, by name. Each is read when it is first used."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._paths = {path.stem: path for path in paths if path.suffix == ".csv"}
        self._read = cache(read_table)

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self._read(self._paths[name])

    def __contains__(self, name: object) -> bool:
        return name in self._paths

    def __iter__(self) -> Iterator[str]:
        return iter(self._paths)

    def __len__(self) -> int:
        return len(self._paths)

    def columns(self, name: str) -> list[str]:
        return _header(self._paths[name])


def write_table(table: pd.DataFrame | Iterable[pd.DataFrame], path: Path) -> None:
    """A table that need not fit in memory comes in parts."""
    parts = [table] if isinstance(table, pd.DataFrame) else table
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        for index, part in enumerate(parts):
            if index == 0:
                file.write(",".join(map(_quoted, part.columns)) + "\n")
            for first in range(0, len(part), _ROWS_AT_ONCE):
                rows = part.iloc[first : first + _ROWS_AT_ONCE]
                cells = zip(*(_cells(column) for _, column in rows.items()), strict=True)
                file.write("\n".join(map(",".join, cells)) + "\n")


def read_table(path: str | Path) -> pd.DataFrame:
    """The table as it was before writing: 007 and NA stay text, and guards are taken off."""
    names = _header(path)
    texts = [name for name in names if name in TEXT_COLUMNS]
    if {"verdict", "measured"} <= set(names):  # In any other table, these are numbers.
        texts.append("measured")
    if "differs" in names:
        texts += ["first", "second"]
    with pd.option_context("mode.max_threads", 1):  # A job is given one core.
        table = pd.read_csv(
            path,
            dtype=dict.fromkeys(texts, str),
            keep_default_na=False,
            na_values={name: [""] for name in names if name not in texts},
        )
    for name in texts:
        if guarded := [own for own in table[name].unique() if own[:1] == "'" and _is_risky(own)]:
            table[name] = table[name].replace({text: text[1:] for text in guarded})
    return table


def _header(path: str | Path) -> list[str]:
    with open(path, encoding="utf-8-sig", newline="") as file:
        return next(csv.reader(file), [])


def origin(entries: Iterable[Entry]) -> str:
    """One simulated record marks everything that it goes into."""
    return data_column(any(entry.simulated for entry in entries))


def with_origin(tables: Tables, entries: Sequence[Entry]) -> Tables:
    return {name: table.assign(data=origin(entries)) for name, table in tables.items()}


def data_column(simulated: bool) -> str:
    return "simulated" if simulated else "recorded"


def record_rows(entry: Entry, columns: Mapping[str, object]) -> pd.DataFrame:
    return pd.DataFrame(_identified(entry, columns))


def _identified(entry: Entry, columns: Mapping[str, object]) -> dict[str, object]:
    """These columns, between the record's identity and its origin."""
    identity = {"subject": entry.subject, "record": entry.record, "condition": entry.condition}
    return {**identity, **columns, "data": origin([entry])}


def records_table(parts: Iterable[Part], columns: Sequence[str]) -> pd.DataFrame:
    """The `record_rows` of many records in one table, without the cost of a table for each.

    A single value fills its column, and a column that a part lacks is blank there.
    """
    cells: dict[str, list[np.ndarray]] = {name: [] for name in [*IDENTITY, *columns, "data"]}
    kinds = {name: object if name in (*TEXT_COLUMNS, "data") else None for name in cells}
    for entry, own in parts:
        known = _identified(entry, own)
        values = (np.array(known.get(name, np.nan), kinds[name], ndmin=1) for name in kinds)
        for column, filled in zip(cells.values(), np.broadcast_arrays(*values), strict=True):
            column.append(filled)
    return pd.DataFrame(
        {name: np.concatenate(found or [np.empty(0)]) for name, found in cells.items()}
    )


def stack(parts: Iterable[pd.DataFrame], columns: Sequence[str]) -> pd.DataFrame:
    """The parts one below another; the columns are there even if no row is."""
    filled = [part for part in parts if len(part)]
    if not filled:
        return pd.DataFrame(columns=columns)
    return pd.concat(filled, ignore_index=True).reindex(columns=list(columns))


def as_dictionaries(table: pd.DataFrame | None) -> list[dict[str, object]]:
    """The rows, with "" where a value is missing."""
    return [] if table is None else table.astype(object).fillna("").to_dict("records")


def _cells(column: pd.Series) -> list[str]:
    """Each distinct value is formatted once. `to_csv` does every one."""
    if not pd.api.types.is_numeric_dtype(column):
        values = column.to_numpy(object, na_value="").tolist()
        plain = all(_quoted(value) is value for value in set(values))
        return values if plain else list(map(lru_cache(None, typed=True)(_quoted), values))
    codes, distinct = pd.factorize(column.values)
    if column.dtype == np.float64 and len(distinct) and np.isfinite(distinct).all():
        # JSON has the shortest exact digits too, and pydantic finds them faster than `str`.
        texts = to_json(distinct.tolist())[1:-1].decode().split(",")
    else:
        texts = list(map(str, distinct))
    cells: list[str] = np.array([*texts, ""], dtype=object)[codes].tolist()  # -1 is for no value.
    return cells


def _quoted(value: object) -> str:
    text = f"'{value}" if _is_risky(value) else str(value)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _is_risky(text: object) -> bool:
    return isinstance(text, str) and bool(_FORMULA.match(text))
