"""Tables of τ: means for every pair, and time courses and T(τ, t) for the chosen pairs."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from eegfluct.analyses.synchrony.compute import (
    SAME_CHANNEL,
    WHOLE_RECORD,
    Details,
    Method,
    Shown,
)
from eegfluct.errors import InputError
from eegfluct.measures.arrays import Floats, Ints
from eegfluct.measures.filters.bands import band_name
from eegfluct.measures.synchrony.chance import Chance
from eegfluct.measures.synchrony.event_locked import event_counts, event_rows
from eegfluct.measuring.references import resolve_channels
from eegfluct.records.formats.file import Event
from eegfluct.store.arrays import Entry
from eegfluct.store.tables import IDENTITY, origin, record_rows, stack
from eegfluct.values import typed

_CHANCE = ["chance", "chance_95", "data"]
# One event of one pair: its type, the lags it covers, and τ at those lags.
Locked = tuple[str, Ints, NDArray[np.float32]]


def synchrony_tables(
    entries: Sequence[Entry], shown: Shown, method: Method
) -> dict[str, pd.DataFrame]:
    named: Sequence[Sequence[str]] = shown.pairs or []
    chosen = [
        resolve_channels(pair, entries, "pairs") for pair in named or [entries[0].channels[:2]]
    ]
    if any(len(set(pair)) != 2 for pair in chosen):
        raise InputError(SAME_CHANNEL)
    means = []
    courses = []
    distributions = []
    groups: dict[tuple[str, str], list[Entry]] = {}
    for entry in entries:
        groups.setdefault((entry.subject, entry.condition), []).append(entry)
    for (subject, condition), group in groups.items():
        for band in method.bands:
            name = band_name(band)
            locked: dict[tuple[str, ...], list[Locked]] = {tuple(pair): [] for pair in chosen}
            levels: dict[tuple[str, ...], list[Floats]] = {key: [] for key in locked}
            for entry in group:
                chance = Chance(*entry.array(f"{name}/chance").astype(float))
                times = entry.array(f"{name}/times")
                tau = entry.array(f"{name}/tau")
                parts = _means(entry, times, tau, chance, method.step_seconds)
                means += [record_rows(entry, rows | {"band": name}) for rows in parts]
                for index, pair in enumerate(combinations(entry.channels, 2)):
                    for key in (key for key in locked if set(key) == set(pair)):
                        levels[key].append(np.array([chance.mean[index], chance.upper[index]]))
                        values = tau[:, index].copy()
                        course = _about(name, key, levels[key][-1]) | {
                            "seconds": times,
                            "tau": values,
                        }
                        courses.append(record_rows(entry, course).dropna())
                        locked[key] += _locked(entry, times, values, method.step_seconds)
                del tau  # a long record's takes hundreds of MB
            pooled = {"subject": subject, "condition": condition, "data": origin(group)}
            distributions += [
                rows.assign(**pooled | _about(name, pair, np.mean(levels[pair], axis=0)))
                for pair, events in locked.items()
                for rows in _distributions(events, method)
            ]
    events = (
        record_rows(
            entry,
            dict(zip(("onset", "duration", "event_type"), zip(*found, strict=True), strict=True)),
        )
        for entry in entries
        if (found := _events(entry))
    )
    pair_columns = ["band", "reference", "channel"]
    lag_columns = ["event_type", "part", "seconds", "tau_low", "tau_high", "share", "events"]
    return {
        "synchrony": stack(
            means,
            [
                *IDENTITY,
                *pair_columns,
                "event_type",
                "tau",
                "times",
                *_CHANCE[:2],
                "chance_limit",
                "data",
            ],
        ),
        "synchrony_time": stack(courses, [*IDENTITY, *pair_columns, "seconds", "tau", *_CHANCE]),
        "synchrony_distribution": stack(
            distributions, ["subject", "condition", *pair_columns, *lag_columns, *_CHANCE]
        ),
        "events": stack(events, [*IDENTITY, "onset", "duration", "event_type", "data"]),
    }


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
