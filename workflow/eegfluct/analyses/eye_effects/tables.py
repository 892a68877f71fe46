"""eyes.csv, with each subject's curves, and their means in eye_summary.csv."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from eegfluct.analyses.eye_effects.declaration import CLEANINGS, FOUR, FRONTAL, PARIETAL
from eegfluct.cohort.grid import Grid
from eegfluct.cohort.pool import Pool
from eegfluct.store.arrays import Entry
from eegfluct.store.tables import stack, with_origin
from eegfluct.values import Tables, grouped_by

_OWN = ["subject", "cleaning", "channel", "n", "seconds", "log_f", "dmc", "chance", "records"]
_POOLED = [
    "cleaning",
    "measure",
    "channel",
    "seconds",
    "mean",
    "low",
    "high",
    "subjects",
    "records",
]


def eye_effect_tables(entries: Sequence[Entry]) -> Tables:
    subjects = grouped_by(entries, lambda entry: (entry.subject, entry.rate))
    own = (rows for group in subjects.values() for rows in _subject_rows(group))
    tables = {"eyes": stack(own, _OWN), "eye_summary": stack(_summaries(entries), _POOLED)}
    return with_origin(tables, entries)


def _subject_rows(entries: Sequence[Entry]) -> Iterator[pd.DataFrame]:
    """Means over the records that have each scale."""
    grid = Grid(entries, "n")
    for cleaning, pools in _pools(entries, grid).items():
        log_f, dmc, chance = (
            pools[name].summary("").set_index(["channel", "seconds"])
            for name in ("log_f", "dmc", "chance")
        )
        rows = log_f.assign(
            log_f=log_f["mean"], dmc=dmc["mean"], chance=chance["mean"]
        ).reset_index()
        yield rows.assign(
            subject=entries[0].subject,
            cleaning=cleaning,
            n=(rows.seconds * grid.rate).round().astype(int),
        )


def _summaries(entries: Sequence[Entry]) -> Iterator[pd.DataFrame]:
    for cleaning, pools in _pools(entries, Grid(entries)).items() if entries else ():
        for measure, pool in pools.items():
            yield pool.summary("").assign(cleaning=cleaning, measure=measure)


def _pools(entries: Sequence[Entry], grid: Grid) -> dict[str, dict[str, Pool]]:
    every = list(dict.fromkeys(name for entry in entries for name in entry.channels))
    channels = {"frontal_excess": [""], "log_f": every, "dmc": list(FOUR), "chance": list(FOUR)}
    rows = pd.DataFrame({"seconds": grid.seconds})
    pools: dict[str, dict[str, Pool]] = {}
    for cleaning in CLEANINGS:
        if not (done := [entry for entry in entries if entry.has(f"{cleaning}/n")]):
            continue
        pools[cleaning] = {m: Pool(rows, [("", name) for name in channels[m]]) for m in channels}
        for entry in done:
            n, f, dmc, chance = (
                entry.array(f"{cleaning}/{name}") for name in ("n", "f_dfa", "dmc", "chance")
            )
            log_f = np.log10(f * grid.rate_ratio(entry))
            front, back = (
                log_f[:, list(map(entry.channels.index, names))].mean(axis=1)
                for names in (FRONTAL, PARIETAL)
            )
            values = {"frontal_excess": (front - back)[:, None], "log_f": log_f, "dmc": dmc}
            values["chance"] = np.broadcast_to(chance[:, None], dmc.shape)
            for measure, pool in pools[cleaning].items():
                names = entry.channels if measure == "log_f" else channels[measure]
                keys = [("", name) for name in names]
                pool.add(entry, keys, grid.align(entry, n, values[measure]), condition="")
    return pools
