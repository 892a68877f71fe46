"""warnings.csv and findings.csv. Each warning stands once, with the finding that it can change."""

from collections.abc import Iterator, Sequence, Set

import pandas as pd

from eegfluct.analyses.registry import MEASURES
from eegfluct.errors import listing, plural
from eegfluct.papers.paper import Paper
from eegfluct.records.artefacts import bridges
from eegfluct.remarks import cause, one_row_each, reasons, with_remedy
from eegfluct.report.findings import find
from eegfluct.report.robustness import confound_advice
from eegfluct.store.tables import TableFiles, as_dictionaries, stack
from eegfluct.values import Tables

MOST_NAMED = 3  # places or wordings; more are counted instead
_COLUMNS = ["kind", "where", "warning", "count", "finding", "data"]
_LABELS = {name: measure.label for name, measure in MEASURES.items()}
_PLACES = ("record", "contrast")
# A crossover's warning, like that of log F at one scale, stays in its row: no setting ends it.
_NOT_LISTED = ("records", "record_warnings", "robustness", "confounds", "crossovers")


def summary_tables(paper: Paper | None, drops_channels: bool, tables: TableFiles) -> Tables:
    of_records = tables["record_warnings"]
    said_by_records = set(of_records.cause)
    parts = [
        *_of_confounds(tables),
        *_of_results(tables, said_by_records),
        *_of_records(tables["records"], of_records),
    ]
    if not drops_channels:
        parts.append(_of_channels(tables["quality"], tables["channels"], said_by_records))
    warnings = stack(parts, _COLUMNS).drop_duplicates("warning")
    findings = find(tables, paper, drops_channels)
    numbered = reversed(list(enumerate(findings, 1)))
    first = {cause(reason): number for number, own in numbered for reason in own.reasons}
    # A record's own wording has its numbers, where a finding's reason has only the summary.
    summaries = dict(zip(of_records.warning, of_records.cause, strict=True))
    causes = (cause(summaries.get(text, text)) for text in warnings.warning)
    beside = pd.array(list(map(first.get, causes)), dtype="Int64")
    said = pd.DataFrame([own[:2] for own in findings], columns=["kind", "text"])
    return {
        "warnings": warnings.assign(finding=beside),
        "findings": said.assign(data=tables["records"].data.max()),
    }


def _of_records(records: pd.DataFrame, warnings: pd.DataFrame) -> Iterator[pd.DataFrame]:
    rows = warnings.merge(records[["record", "status"]], on="record")
    # Where each record has its own wording, the first serves as an example.
    wordings = rows.groupby("cause").warning
    are_few = wordings.transform("nunique") <= MOST_NAMED
    are_few |= rows.groupby("cause").record.transform("nunique") <= MOST_NAMED
    firsts = rows.groupby("cause")[["record", "warning"]].transform("first")
    details = [a.removeprefix(f"{b}: ") for a, b in zip(firsts.warning, rows.cause, strict=True)]
    example = rows.cause + ". In " + firsts.record + ": " + pd.Series(details, rows.index, str)
    rows["warning"] = rows.warning.where(are_few, example)
    left_out = rows.status == "left out"
    # A warning that some wholly used record has is not what left a part of another out.
    is_note = rows.cause.isin(rows.cause[rows.status == "used"])
    yield _grouped("Records left out", rows[left_out], "record")
    yield _grouped("Records partly used", rows[~left_out & ~is_note], "record")
    yield _grouped("Notes", rows[is_note], "record")


def _of_channels(quality: pd.DataFrame, used: pd.DataFrame, said: Set[str]) -> pd.DataFrame:
    """One warning for all the flags, since one setting treats them."""
    flagged = quality[quality.flag != ""].merge(used[["record", "channel"]])
    rows = flagged.assign(flag=[flags.split(", ") for flags in flagged.flag]).explode("flag")
    if said & {bridges.WITHHELD, bridges.KEPT}:
        rows = rows[rows.flag != "bridged"]
    flags = " or ".join(
        f"{flag} ({listing(own.channel.value_counts().index, 4)})"
        for flag, own in rows.groupby("flag")
    )
    text = f"the results include channels that are {flags}. Set bad_channels=drop"
    return _grouped("Channels flagged in quality.csv", rows.assign(warning=text), "record")


def _of_confounds(tables: TableFiles) -> Iterator[pd.DataFrame]:
    robustness = as_dictionaries(tables.get("robustness"))
    if "confounds" in tables and len(rows := tables["confounds"].query("warning != ''")):
        texts = [
            with_remedy(str(row["warning"]), confound_advice(row, robustness))
            for row in as_dictionaries(rows)
        ]
        yield _grouped("Warnings in confounds.csv", rows.assign(warning=texts), "contrast")


def _of_results(tables: TableFiles, said: Set[str]) -> Iterator[pd.DataFrame]:
    """The means and the reliability have no place, and only repeat their records' warnings."""
    for name in sorted(tables, key=lambda name: name == "effects"):  # It repeats contrasts.csv.
        columns = tables.columns(name)
        place = next((column for column in _PLACES if column in columns), None)
        if place and "warning" in columns and name not in _NOT_LISTED and len(tables[name]):
            rows = one_row_each(tables[name])
            if name == "exponents":  # The record's own wording has the numbers.
                rows = rows[~rows.warning.map(cause).isin(said)]
            if place == "contrast":
                rows, place = _by_comparison(rows, tables), "comparison"
            yield _grouped(f"Warnings in {name}.csv", rows, place)


def _by_comparison(rows: pd.DataFrame, tables: TableFiles) -> pd.DataFrame:
    """A comparison is one measure of one contrast. Confounds and filters are said elsewhere."""
    rows = rows[~rows.warning.isin(tables["confounds"].warning)]
    if (is_curve := rows.seconds.notna()).any():
        of_filters = reasons(tables["cohort_curves"].warning.unique())
        rows = rows[~(is_curve & rows.warning.isin(of_filters))]
    return rows.assign(comparison=rows.measure.map(_LABELS) + " of " + rows.contrast)


def _grouped(kind: str, rows: pd.DataFrame, place: str) -> pd.DataFrame:
    found = [
        [kind, _where(same[place].unique(), place), warning, len(same), None, same.data.max()]
        for warning, same in rows.groupby("warning", sort=False)
    ]
    return pd.DataFrame(found, columns=_COLUMNS)


def _where(places: Sequence[str], place: str) -> str:
    if len(places) <= MOST_NAMED:
        return listing(places)
    return f"{plural(len(places), place)}, such as {places[0]}"
