"""records.csv and channels.csv: what was used, trimmed, repaired or left out."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from eegfluct.errors import InputError, listing
from eegfluct.study.compute.store import Entry, usable
from eegfluct.study.tables.exponents import FitRanges
from eegfluct.study.tables.files import origin, record_rows
from eegfluct.study.tables.grid import same_channels
from eegfluct.study.tables.references import References, resolve_references


def record_tables(
    entries: Mapping[str, list[Entry]], references: Sequence[str], ranges: FitRanges
) -> dict[str, pd.DataFrame]:
    by_record = [
        dict(zip(entries, found, strict=True)) for found in zip(*entries.values(), strict=True)
    ]
    _require_results(entries)
    used = [usable(found.values())[0] for found in by_record if usable(found.values())]
    labels = resolve_references(references, used)
    cross = usable(entries.get("cross_correlation", []))
    comparable = same_channels(cross)
    for entry in cross:
        if entry.record not in comparable:
            entry.caveat("DMCx² and partial ρ are not pooled, as most records have other channels")
    records = pd.DataFrame([_row(found, labels, ranges, origin(used)) for found in by_record])
    channels = pd.concat(_channel_rows(entry, labels[entry.record]) for entry in used)
    whole = {"samples": "Int64", "samples_used": "Int64"}
    return {"records": records.astype(whole), "channels": channels}


def _channel_rows(entry: Entry, references: list[str]) -> pd.DataFrame:
    ranks = [references.index(name) + 1 if name in references else None for name in entry.channels]
    columns = {"channel": entry.channels, "number": entry.numbers, "label": entry.labels}
    return record_rows(entry, columns | {"reference_rank": pd.array(ranks, "Int64")})


def _require_results(entries: Mapping[str, list[Entry]]) -> None:
    for measure, found in entries.items():
        # A lone channel has no ρ, but its F_DFA is still worth having.
        lone_channels = measure == "cross_correlation" and usable(entries.get("fluctuation", []))
        if not usable(found) and not (lone_channels and all(len(e.channels) < 2 for e in found)):
            reasons = "".join(f"\n{entry.path}: {entry.error}" for entry in found)
            raise InputError(f"No record gives {measure.replace('_', '-')} results.{reasons}")


def _row(
    found: dict[str, Entry], references: References, ranges: FitRanges, study_origin: str
) -> dict[str, object]:
    good = usable(found.values())
    entry = (good or list(found.values()))[0]
    notes = list(dict.fromkeys(note for part in good for note in part.notes))
    gaps = [
        f"no {measure.replace('_', '-')}: {part.error}"
        for measure, part in found.items()
        if part.error
    ]
    if absent := [name for name in references.get(entry.record, []) if name not in entry.channels]:
        gaps.append(f"no Δlog F or ρ rows for the reference {listing(absent)}, which it lacks")
    if "fluctuation" in found and not found["fluctuation"].error:
        notes += ranges.shortfalls(found["fluctuation"])
    partly = gaps or any(part.incomplete for part in good)
    return {
        "subject": entry.subject,
        "record": entry.record,
        "condition": entry.condition,
        "rate": entry.rate or None,
        "samples": entry.samples or None,
        "samples_used": entry.samples_used if good else None,
        "sha256": entry.sha256,
        "status": "left out" if not good else "partly used" if partly else "used",
        "note": "; ".join(notes + gaps) if good else f"{entry.path}: {entry.error}",
        "verified": entry.verified,
        "file": entry.path,
        "arrays": " ".join(Path(part.archive).name for part in good),
        "data": origin([entry]) if entry.rate else study_origin,
    }
