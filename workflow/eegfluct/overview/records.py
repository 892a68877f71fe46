"""records.csv and channels.csv: what was used, trimmed, repaired or left out."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from eegfluct.analyses.declaration import Analysis
from eegfluct.analyses.grid import same_channels
from eegfluct.analyses.references import References, resolve_references
from eegfluct.errors import InputError, listing
from eegfluct.records.montage import Place, front_to_back
from eegfluct.store.arrays import Entry, usable
from eegfluct.store.tables import origin, record_rows


def record_tables(
    analyses: Sequence[Analysis], entries: Mapping[str, list[Entry]], references: Sequence[str]
) -> dict[str, pd.DataFrame]:
    by_record = [
        dict(zip(entries, found, strict=True)) for found in zip(*entries.values(), strict=True)
    ]
    _require_results(analyses, entries)
    used = [usable(found.values())[0] for found in by_record if usable(found.values())]
    labels = resolve_references(references, used)
    for analysis in analyses:
        comparable = same_channels(usable(entries[analysis.name]))
        joint = " and ".join(sorted(m.label for m in analysis.measures if m.joins_all_channels))
        for entry in usable(entries[analysis.name]):
            if joint and entry.record not in comparable:
                entry.caveat(f"{joint} are not pooled, as most records have other channels")
    records = pd.DataFrame([_row(found, labels, analyses, origin(used)) for found in by_record])
    channels = pd.concat(_channel_rows(entry, labels[entry.record]) for entry in used)
    whole = {"samples": "Int64", "samples_used": "Int64", "stretches": "Int64"}
    return {"records": records.astype(whole), "channels": channels}


def _channel_rows(entry: Entry, references: list[str]) -> pd.DataFrame:
    ranks = [references.index(name) + 1 if name in references else None for name in entry.channels]
    columns = {"channel": entry.channels, "number": entry.numbers, "label": entry.labels}
    places = dict(
        zip(("montage", "electrode", "x", "y"), zip(*entry.places, strict=True), strict=True)
    )
    places["front_to_back"] = tuple(front_to_back(Place(*place)) for place in entry.places)
    return record_rows(entry, columns | {"reference_rank": pd.array(ranks, "Int64")} | places)


def _require_results(analyses: Sequence[Analysis], entries: Mapping[str, list[Entry]]) -> None:
    anything = any(map(usable, entries.values()))
    for analysis in analyses:
        found = entries[analysis.name]
        # What a lone channel does give is still worth having.
        too_few = all(len(entry.channels) < analysis.fewest_channels for entry in found)
        if not usable(found) and not (anything and too_few and analysis.fewest_channels > 1):
            reasons = "".join(f"\n{entry.path}: {entry.error}" for entry in found)
            raise InputError(f"No record gives {analysis.name.replace('_', '-')} results.{reasons}")


def _row(
    found: dict[str, Entry], references: References, analyses: Sequence[Analysis], study_origin: str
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
    notes += [n for a in analyses if not found[a.name].error for n in a.notes(found[a.name])]
    partly = gaps or any(part.incomplete for part in good)
    warnings = dict.fromkeys(text for part in good for text in part.warnings)
    reason = f"{entry.path}: {entry.error}"
    entry = next((part for part in good if any(part.passband)), entry)
    return {
        "subject": entry.subject,
        "record": entry.record,
        "condition": entry.condition,
        "rate": entry.rate or None,
        "samples": entry.samples or None,
        "samples_used": entry.samples_used if good else None,
        "sha256": entry.sha256,
        "status": "left out" if not good else "partly used" if partly else "used",
        "note": "; ".join(notes + gaps) if good else reason,
        "verified": entry.verified,
        "file": entry.path,
        "arrays": " ".join(Path(part.archive).name for part in good),
        "stretches": len(entry.stretches) if good else None,
        "share_used": entry.samples_used / entry.samples if good else None,
        "companions": "; ".join(
            f"{Path(n).name} {digest}" for n, digest in entry.companions.items()
        ),
        "warning": "; ".join([*warnings, *gaps]) if good else reason,
        "clear_from": entry.clear_seconds[0] or None if any(entry.passband) else None,
        "clear_to": entry.clear_seconds[1] if entry.clear_seconds[1] < float("inf") else None,
        "data": origin([entry]) if entry.rate else study_origin,
    }
