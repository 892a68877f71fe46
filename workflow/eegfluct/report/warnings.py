"""warnings.csv: what needs attention, gathered from every table for the report and the terminal."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from eegfluct.analyses.declaration import Analysis
from eegfluct.analyses.registry import MEASURES
from eegfluct.errors import listing, plural
from eegfluct.remarks import Remarks, one_row_each, reasons
from eegfluct.report.records import Entries, record_remarks
from eegfluct.store.tables import TableFiles, stack
from eegfluct.values import Tables

MOST_NAMED = 3  # places or wordings; more are counted instead
_COLUMNS = ["kind", "where", "warning", "count", "data"]
_LABELS = {name: measure.label for name, measure in MEASURES.items()}
_PLACES = ("record", "contrast")
_SAID_ELSEWHERE = ("records", "spectral_slope", "robustness")


def warning_table(
    analyses: Sequence[Analysis], references: Sequence[str], arrays: Entries, tables: TableFiles
) -> Tables:
    parts = [
        *_of_records(tables["records"], record_remarks(analyses, arrays, references)),
        _of_channels(tables["quality"]),
        *_of_results(tables),
    ]
    return {"warnings": stack(parts, _COLUMNS)}


def _of_records(records: pd.DataFrame, remarks: Mapping[str, Remarks]) -> Iterator[pd.DataFrame]:
    found = [(name, *warning) for name, own in remarks.items() for warning in own.warnings]
    rows = pd.DataFrame(found, columns=["record", "cause", "warning"], dtype=str)
    rows = rows.merge(records[["record", "status", "data"]], on="record")
    wordings = rows.groupby("cause").warning.transform("nunique")
    rows["warning"] = rows.warning.where(wordings <= MOST_NAMED, rows.cause + "; see records.csv")
    left_out = rows.status == "left out"
    # A warning that some wholly used record has is not what left a part of another out.
    is_note = rows.cause.isin(rows.cause[rows.status == "used"])
    yield _grouped("Records left out", rows[left_out], "record")
    yield _grouped("Records partly used", rows[~left_out & ~is_note], "record")
    yield _grouped("Notes", rows[is_note], "record")


def _of_channels(quality: pd.DataFrame) -> pd.DataFrame:
    flagged = quality[quality.flag != ""]
    rows = flagged.assign(flag=[flags.split(", ") for flags in flagged.flag]).explode("flag")
    texts = {
        flag: f"{flag}: {listing(own.channel.value_counts().index, 6)}"
        for flag, own in rows.groupby("flag")
    }
    rows = rows.assign(warning=rows.flag.map(texts))
    return _grouped("Channels flagged in quality.csv", rows, "record")


def _of_results(tables: TableFiles) -> Iterator[pd.DataFrame]:
    """The means and the reliability have no place, and only repeat their records' warnings."""
    for name in tables:
        columns = tables.columns(name)
        place = next((column for column in _PLACES if column in columns), None)
        if place and "warning" in columns and name not in _SAID_ELSEWHERE and len(tables[name]):
            rows = one_row_each(tables[name])
            if name == "effects":
                rows = rows[~rows.warning.isin(reasons(tables["contrasts"].warning.unique()))]
            if name in ("effects", "contrasts"):
                rows = rows[~rows.warning.isin(tables["confounds"].warning)]
                rows = rows.assign(contrast=rows.measure.map(_LABELS) + " of " + rows.contrast)
            yield _grouped(f"Warnings in {name}.csv", rows, place)


def _grouped(kind: str, rows: pd.DataFrame, place: str) -> pd.DataFrame:
    found = [
        [kind, _where(same[place].unique(), place), warning, len(same), same.data.max()]
        for warning, same in rows.groupby("warning", sort=False)
    ]
    return pd.DataFrame(found, columns=_COLUMNS)


def _where(places: Sequence[str], place: str) -> str:
    if len(places) <= MOST_NAMED:
        return listing(places)
    return f"{plural(len(places), place)}, such as {places[0]}"
