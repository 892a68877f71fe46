"""cohort_rho.csv: the whole ρ and partial ρ matrices at a few scales."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from eegfluct.study.compute.store import Entry
from eegfluct.study.tables.curves import rho_matrices
from eegfluct.study.tables.files import stack
from eegfluct.study.tables.grid import Grid, same_channels
from eegfluct.study.tables.pool import Pool

_COLUMNS = ["condition", "measure", "reference", "channel", "seconds"]
_COLUMNS += ["mean", "low", "high", "subjects", "records"]


def pool_rho_matrices(
    entries: Sequence[Entry], seconds: Sequence[float], pool_by: str
) -> pd.DataFrame:
    """At the grid's scales nearest to `seconds`; each pair appears once."""
    if not entries:
        return stack([], _COLUMNS)
    grid = Grid(entries, pool_by)
    grid.keep_nearest(seconds)
    channels = list(dict.fromkeys(name for entry in entries for name in entry.channels))
    rank = {name: index for index, name in enumerate(channels)}
    keys = [(a, b) for index, a in enumerate(channels) for b in channels[index + 1 :]]
    pools = {m: Pool(pd.DataFrame({"seconds": grid.seconds}), keys) for m in ("rho", "partial_rho")}
    comparable = same_channels(entries)
    for entry in entries:
        names, n = entry.channels, entry.array("n")
        place = np.array([rank[name] for name in names])
        first, second = np.nonzero(place[:, None] < place)
        pairs = [(names[a], names[b]) for a, b in zip(first.tolist(), second.tolist(), strict=True)]
        needed = grid.neighbours(entry, n)
        for measure, matrices in rho_matrices(entry, needed).items():
            if entry.record in comparable or measure == "rho":
                aligned = grid.align(entry, n[needed], matrices[:, first, second])
                pools[measure].add(entry.subject, entry.condition, pairs, aligned)
    parts = (p.summary(c).assign(measure=m) for m, p in pools.items() for c in p.conditions)
    return stack(parts, _COLUMNS)
