"""The tables of records, their warnings and their channels: what was used, repaired or left out."""

from collections.abc import Iterator, Mapping, Sequence
from math import inf, nan
from pathlib import Path
from statistics import mode

import numpy as np
import pandas as pd

from eegfluct.analyses.declaration import Analysis, require_results
from eegfluct.cohort.grid import same_channels
from eegfluct.errors import listing
from eegfluct.records.channels.montage import Place, front_to_back
from eegfluct.records.channels.references import resolve_references
from eegfluct.remarks import RecordWarning, Remarks
from eegfluct.store.arrays import Entry, usable
from eegfluct.store.tables import IDENTITY, origin, records_table
from eegfluct.values import Tables

Entries = Mapping[str, list[Entry]]  # by analysis, each in the order of the records
_CHANNEL_COLUMNS = "channel number label reference_rank montage electrode x y front_to_back".split()


def record_tables(
    analyses: Sequence[Analysis], arrays: Entries, references: Sequence[str]
) -> Tables:
    require_results(analyses, arrays)
    used = _used(arrays)
    labels = resolve_references(references, used)
    remarks = _remarks(analyses, arrays, labels)
    study_origin = origin(used)
    records = pd.DataFrame(
        _row(parts, remarks[parts[0].record], study_origin)
        for parts in zip(*arrays.values(), strict=True)
    )
    parts = ((entry, _channel_columns(entry, labels[entry.record])) for entry in used)
    channels = records_table(parts, _CHANNEL_COLUMNS).astype({"reference_rank": "Int64"})
    whole = {"samples": "Int64", "samples_used": "Int64", "stretches": "Int64"}
    found = [(name, *warning) for name, own in remarks.items() for warning in own.warnings]
    warnings = pd.DataFrame(found, columns=["record", "cause", "warning"], dtype=str)
    warnings = records.drop(columns="warning").merge(warnings, on="record")
    return {
        "records": records.astype(whole),
        "record_warnings": warnings[[*IDENTITY, "cause", "warning", "data"]],
        "channels": channels,
    }


def _remarks(
    analyses: Sequence[Analysis], entries: Entries, labels: Mapping[str, Sequence[str]]
) -> dict[str, Remarks]:
    """Each record's remarks: what its jobs found, and what shows only beside the other records."""
    comparable = {name: same_channels(usable(found)) for name, found in entries.items()}
    twins = _twins(_used(entries))
    unlike = _unlike_references(_used(entries))
    usual = next(iter(labels.values()), [])
    remarks = {}
    for parts in zip(*(entries[analysis.name] for analysis in analyses), strict=True):
        remarks[parts[0].record] = own = _merged(usable(parts))
        if not usable(parts):
            reason = f"{parts[0].path}: {parts[0].error}"
            # Each is its own summary, so that all are shown.
            own.warn_partly_used(reason, reason)
            continue
        for analysis, entry in zip(analyses, parts, strict=True):
            if not entry.error:
                own.notes += analysis.notes(entry)
                for warning in analysis.warnings(entry, labels[entry.record]):
                    own.warn_user(*warning)
            for gap in _gaps(analysis, entry, comparable[analysis.name]):
                own.warn_partly_used(*gap)
        if twin := twins.get(parts[0].record):
            own.warn_user(
                "a file is there twice", f"it is the same file as {twin}, and counts twice"
            )
        if how := unlike.get(parts[0].record):
            own.warn_user(
                "records differ in their reference",
                f"{how}, which changes every measure. Set average_reference=true",
            )
        channels = usable(parts)[0].channels
        if absent := [name for name in labels[parts[0].record] if name not in channels]:
            text = f"no Δlog F or ρ rows for the reference {listing(absent)}, which it lacks"
            own.warn_partly_used("a reference channel is absent", text)
        elif labels[parts[0].record] != usual:
            own.warn_user(
                "Δlog F and ρ have another reference",
                f"its reference is {channels[0]}, since it lacks {usual[0]}, so its Δlog F and ρ "
                "are pooled apart. Set references= to a channel that all records have",
            )
    return remarks


def _used(entries: Entries) -> list[Entry]:
    """One entry of each record that gave any result."""
    return [good[0] for good in map(usable, zip(*entries.values(), strict=True)) if good]


def _twins(entries: Sequence[Entry]) -> dict[str, str]:
    """By record, an earlier one from another file with the same bytes."""
    firsts: dict[str, Entry] = {}
    twins = {}
    for entry in entries:
        first = firsts.setdefault(entry.sha256, entry)
        if entry.sha256 and first.path != entry.path:  # An object in memory has none.
            twins[entry.record] = first.record
    return twins


def _unlike_references(entries: Sequence[Entry]) -> dict[str, str]:
    """By record, how its electrical reference differs from the commonest.

    Channels that only roughly cancel prove nothing. Part of an averaged cap does so in some people.
    """
    stated = [name for entry in entries if (name := entry.traits.stated_reference)]
    unstated = mode(stated or ["the recorded one"])
    known = {
        e.record: "an average" if e.traits.averaged_over else e.traits.stated_reference or unstated
        for e in entries
        if e.traits.lost_dimensions or not e.traits.averaged_over
    }
    usual = mode(known.values() or [""])
    return {
        record: f"its reference is {own}, and that of other records is {usual}"
        for record, own in known.items()
        if own != usual
    }


def _merged(parts: Sequence[Remarks]) -> Remarks:
    return Remarks(
        notes=list(dict.fromkeys(note for part in parts for note in part.notes)),
        warnings=list(dict.fromkeys(warning for part in parts for warning in part.warnings)),
        incomplete=any(part.incomplete for part in parts),
    )


def _gaps(analysis: Analysis, entry: Entry, comparable: set[str]) -> Iterator[RecordWarning]:
    joint = " and ".join(sorted(m.label for m in analysis.measures if m.joins_all_channels))
    if entry.error:
        lack = f"no {analysis.name.replace('_', '-')}"
        yield RecordWarning(lack, f"{lack}: {entry.error}")
    elif joint and entry.record not in comparable:
        text = f"{joint} are not pooled, as most records have other channels"
        yield RecordWarning(text, text)


def _channel_columns(entry: Entry, references: list[str]) -> dict[str, object]:
    ranks = [references.index(name) + 1 if name in references else nan for name in entry.channels]
    montage, electrode, x, y = zip(*entry.places, strict=True)
    depth = [front_to_back(Place(*place)) for place in entry.places]
    places = np.array([x, y, depth], dtype=float)
    cells = [entry.channels, entry.numbers, entry.labels, ranks, montage, electrode, *places]
    return dict(zip(_CHANNEL_COLUMNS, cells, strict=True))


def _row(parts: Sequence[Entry], remarks: Remarks, study_origin: str) -> dict[str, object]:
    good = usable(parts)
    entry = (good or parts)[0]
    clear_from, clear_to = entry.clear_seconds
    status = "partly used" if remarks.incomplete else "used"
    return {
        "subject": entry.subject,
        "record": entry.record,
        "condition": entry.condition,
        "rate": entry.rate or None,
        "samples": entry.samples or None,
        "samples_used": entry.samples_used if good else None,
        "sha256": entry.sha256,
        "status": status if good else "left out",
        "note": "; ".join(remarks.notes),
        "verified": entry.verified,
        "file": entry.path,
        "arrays": " ".join(Path(part.archive).name for part in good),
        "stretches": len(entry.stretches) if good else None,
        "share_used": entry.samples_used / entry.samples if good else None,
        "companions": "; ".join(
            f"{Path(n).name} {digest}" for n, digest in entry.companions.items()
        ),
        "warning": "; ".join(warning.text for warning in remarks.warnings),
        "clear_from": clear_from if clear_from and any(entry.passband) else None,
        "clear_to": clear_to if clear_to < inf else None,
        "unit": entry.unit if good else None,
        "not_eeg": ", ".join(entry.other_signals),
        "data": origin([entry]) if entry.rate else study_origin,
    }
