"""Tables of τ: means for every pair, and time courses and T(τ, t) for the chosen pairs."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from eegfluct.analyses.synchrony.compute import SAME_CHANNEL, WHOLE_RECORD, Details, Method
from eegfluct.analyses.synchrony.declaration import Synchrony
from eegfluct.errors import InputError
from eegfluct.formats.file import Event
from eegfluct.kernels.arrays import Floats, Ints
from eegfluct.kernels.filters import band_name
from eegfluct.kernels.synchrony.chance import Chance
from eegfluct.kernels.synchrony.wavelets import event_counts, event_rows
from eegfluct.records.channels.references import resolve_channels
from eegfluct.store.arrays import Entry
from eegfluct.store.tables import IDENTITY, origin, record_rows, stack
from eegfluct.values import Tables, grouped_by, typed

_PAIR = ["band", "reference", "channel"]
_CHANCE = ["chance", "chance_95"]
_LAG = ["event_type", "part", "seconds", "tau_low", "tau_high", "share", "events"]
_COLUMNS = {
    "synchrony": [*IDENTITY, *_PAIR, "event_type", "tau", "times", *_CHANCE, "chance_limit"],
    "synchrony_time": [*IDENTITY, *_PAIR, "seconds", "tau", *_CHANCE],
    "synchrony_distribution": ["subject", "condition", *_PAIR, *_LAG, *_CHANCE],
    "events": [*IDENTITY, "onset", "duration", "event_type"],
}
Pair = tuple[str, ...]
# One event of one pair: its type, the lags it covers, and τ at those lags.
Locked = tuple[str, Ints, NDArray[np.float32]]


def synchrony_tables(analysis: Synchrony, entries: Sequence[Entry]) -> Tables:
    pairs = _chosen_pairs(entries, analysis.pairs or []) if entries else []
    sessions = grouped_by(entries, lambda entry: (entry.subject, entry.condition))
    parts: dict[str, list[pd.DataFrame]] = {table: [] for table in _COLUMNS}
    for session in sessions.values():
        for band in map(band_name, analysis.bands):
            having = [entry for entry in session if entry.has(f"{band}/tau")]
            for table, rows in _band_rows(having, band, pairs, analysis) if having else ():
                parts[table].append(rows)
    parts["events"] = [_event_table(entry) for entry in entries if _events(entry)]
    return {table: stack(parts[table], [*names, "data"]) for table, names in _COLUMNS.items()}


def _chosen_pairs(entries: Sequence[Entry], named: Sequence[Sequence[str]]) -> list[Pair]:
    pairs = [
        tuple(resolve_channels(pair, entries, "pairs"))
        for pair in named or [entries[0].channels[:2]]
    ]
    if any(len(set(pair)) != 2 for pair in pairs):
        raise InputError(SAME_CHANNEL)
    return list(dict.fromkeys(pairs))


def _band_rows(
    session: Sequence[Entry], band: str, pairs: Sequence[Pair], method: Method
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Rows for the named tables, from one band of one subject's records in one condition."""
    locked: dict[Pair, list[Locked]] = {pair: [] for pair in pairs}
    levels: dict[Pair, list[Floats]] = {pair: [] for pair in pairs}
    for entry in session:
        chance = Chance(*entry.array(f"{band}/chance").astype(float))
        times = entry.array(f"{band}/times")
        tau = entry.array(f"{band}/tau")
        for means in _means(entry, times, tau, chance, method.step_seconds):
            yield "synchrony", record_rows(entry, means | {"band": band})
        for column, pair in _columns_of(pairs, entry):
            level = np.array([chance.mean[column], chance.upper[column]])
            values = tau[:, column].copy()
            course = _about(band, pair, level) | {"seconds": times, "tau": values}
            yield "synchrony_time", record_rows(entry, course).dropna()
            levels[pair].append(level)
            locked[pair] += _locked(entry, times, values, method.step_seconds)
        del tau  # A long record's takes hundreds of MB.
    first = session[0]
    identity = {"subject": first.subject, "condition": first.condition, "data": origin(session)}
    for pair, events in locked.items():
        for rows in _distributions(events, method):
            about = _about(band, pair, np.mean(levels[pair], axis=0))
            yield "synchrony_distribution", rows.assign(**identity, **about)


def _columns_of(pairs: Sequence[Pair], entry: Entry) -> Iterator[tuple[int, Pair]]:
    """Where the record's τ has each of these pairs, in either order of its channels."""
    for column, stored in enumerate(combinations(entry.channels, 2)):
        yield from ((column, pair) for pair in pairs if set(pair) == set(stored))


def _event_table(entry: Entry) -> pd.DataFrame:
    onsets, durations, types = zip(*_events(entry), strict=True)
    return record_rows(entry, {"onset": onsets, "duration": durations, "event_type": types})


def _about(band: str, pair: Sequence[str], levels: Floats) -> dict[str, object]:
    names = ("band", "reference", "channel", "chance", "chance_95")
    return dict(zip(names, (band, *pair, *levels), strict=True))


def _events(entry: Entry) -> list[Event]:
    return typed(Details, entry.details).events


def _means(
    entry: Entry, times: Floats, tau: NDArray[np.float32], chance: Chance, step: float
) -> Iterator[dict[str, object]]:
    during = {WHOLE_RECORD: np.ones(len(times), dtype=bool)}
    for onset, duration, kind in _events(entry):
        inside = during.setdefault(kind, np.zeros(len(times), dtype=bool))
        inside[slice(*np.searchsorted(times, [onset - 1e-9, onset + duration - 1e-9]))] = True
    pairs = np.array(list(combinations(entry.channels, 2)))
    finite = np.isfinite(tau)
    for kind, inside in during.items():
        counted = finite & inside[:, None]
        count = counted.sum(axis=0)
        total = tau.sum(axis=0, where=counted, dtype=np.float64)
        has = count > 0
        yield {
            "reference": pairs[has, 0],
            "channel": pairs[has, 1],
            "event_type": kind,
            "tau": total[has] / count[has],
            "times": count[has],
            "chance": chance.mean[has],
            "chance_95": chance.upper[has],
            "chance_limit": chance.limit(np.maximum(count, 1) * step)[has],
        }


def _locked(entry: Entry, times: Floats, tau: NDArray[np.float32], step: float) -> Iterator[Locked]:
    for onset, duration, kind in _events(entry):
        lags, rows = event_rows(times, onset, duration, step)
        if len(lags):
            yield kind, lags, tau[rows]


def _distributions(events: list[Locked], method: Method) -> Iterator[pd.DataFrame]:
    """T(τ, t) over all events of each type, and over their first and last thirds."""
    for kind in sorted({kind for kind, _, _ in events}):
        same = [(lags, values) for other, lags, values in events if other == kind]
        third = max(1, len(same) // 3)
        parts = {"all": same} | ({"first": same[:third], "last": same[-third:]} if same[1:] else {})
        for part, members in parts.items():
            tau = np.concatenate([values for _, values in members])[:, None]
            ends = np.cumsum([len(lags) for lags, _ in members])
            rows = (
                (lags, np.arange(end - len(lags), end))
                for (lags, _), end in zip(members, ends, strict=True)
            )
            counts = event_counts(rows, tau, method.bins)[:, 0].astype(np.int64)
            reached = np.flatnonzero(counts.sum(axis=1))
            lag = reached.repeat(method.bins)
            place = np.tile(np.arange(method.bins), len(reached))
            running = counts.sum(axis=1)[lag]
            yield pd.DataFrame(
                {
                    "event_type": kind,
                    "part": part,
                    "seconds": np.round(lag * method.step_seconds, 9),
                    "tau_low": place / method.bins,
                    "tau_high": (place + 1) / method.bins,
                    "share": counts[lag, place] / running,
                    "events": running,
                }
            )
