"""Electrodes that gel has joined into one."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from eegfluct.measures.arrays import Floats

# Both limits are for the electrical distance: the variance of two signals' difference.
LARGEST_DISTANCE = 2.0  # µV²; little more than an amplifier's own noise
LARGEST_SHARE = 0.1  # of the usual distance between neighbours, which a quiet or dense cap lowers


def bridged_sets(distances: Floats, usable: NDArray[np.bool_]) -> list[list[int]]:
    """The rows of each set of joined electrodes, from their (channels, channels) distances."""
    rows = np.flatnonzero(usable)
    if len(rows) < 2:
        return []
    among = distances[np.ix_(rows, rows)]
    np.fill_diagonal(among, np.inf)
    # The upper quartile, since half of a cap can be bridged.
    usual = np.quantile(among.min(axis=1), 0.75, method="higher")
    sets: list[set[int]] = []
    for pair in rows[np.argwhere(np.triu(among < min(LARGEST_DISTANCE, LARGEST_SHARE * usual)))]:
        joined = set(pair.tolist())
        touching = [other for other in sets if other & joined]
        sets = [other for other in sets if other not in touching] + [joined.union(*touching)]
    return sorted(map(sorted, sets))


def without_differences(vectors: Floats, bridges: Sequence[Sequence[int]]) -> Floats:
    """Combinations of channels, as columns, less the differences within each bridged set."""
    rest = vectors.copy()
    for rows in map(list, bridges):
        rest[rows] = vectors[rows].mean(axis=0)
    return rest
