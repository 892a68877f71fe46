"""warnings.csv: what needs attention, gathered from every table for the report and the terminal."""

from collections.abc import Iterator, Mapping

import pandas as pd

from eegfluct.analyses.registry import MEASURES
from eegfluct.errors import listing, plural
from eegfluct.store.tables import stack

_COLUMNS = ["kind", "where", "warning", "count", "data"]
_STATUSES = {"left out": "Records left out", "partly used": "Records partly used", "used": "Notes"}
_LABELS = {name: measure.label for name, measure in MEASURES.items()}
_PLACES = ("record", "contrast")


def warning_table(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return stack(_gathered(tables), _COLUMNS)


def _gathered(tables: Mapping[str, pd.DataFrame]) -> Iterator[pd.DataFrame]:
    records = tables["records"]
    for status, kind in _STATUSES.items():
        yield _grouped(
            kind, records[(records.status == status) & (records.warning != "")], "record"
        )
    flagged = tables["quality"][tables["quality"].flag != ""]
    names = flagged.groupby("flag").channel.transform(
        lambda channels: listing(channels.unique(), 8)
    )
    yield _grouped(
        "Channels flagged in quality.csv",
        flagged.assign(warning=flagged.flag + ": " + names)
        if len(flagged)
        else flagged.assign(warning=""),
        "record",
    )
    for name, rows in tables.items():
        place = next((column for column in _PLACES if column in rows), None)
        if place and "warning" in rows and len(rows) and name != "records":
            if place == "contrast":
                rows = rows.assign(contrast=rows.measure.map(_LABELS) + " of " + rows.contrast)
            yield _grouped(f"Warnings in {name}.csv", rows[rows.warning != ""], place)


def _grouped(kind: str, rows: pd.DataFrame, place: str) -> pd.DataFrame:
    found = []
    for warning, same in rows.groupby("warning", sort=False):
        places = same[place].unique()
        where = (
            listing(places, 3)
            if len(places) <= 3
            else f"{plural(len(places), place)}, such as {places[0]}"
        )
        found.append([kind, where, warning, len(same), same.data.max()])
    return pd.DataFrame(found, columns=_COLUMNS)
