"""Electrodes that gel has joined into one, and the values that this spoils."""

from collections.abc import Container, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from eegfluct.errors import listing
from eegfluct.kernels.arrays import Floats
from eegfluct.store.arrays import Entry

# Both limits are for the electrical distance: the variance of two signals' difference.
LARGEST_DISTANCE = 2.0  # µV²; little more than an amplifier's own noise
LARGEST_SHARE = 0.1  # of the usual distance between neighbours, which a quiet or dense cap lowers
# The summaries of the two warnings.
WITHHELD = "no DMCx² or partial ρ for bridged electrodes"
KEPT = "DMCx² of bridged electrodes is kept, and is near 1"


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


def bridges_among(bridges: Iterable[Sequence[str]], names: Container[str]) -> list[list[str]]:
    """A bridge to a channel that is not analysed spoils nothing."""
    parts = ([name for name in joined if name in names] for joined in bridges)
    return [part for part in parts if len(part) > 1]


def bridged_rows(bridges: Sequence[Sequence[str]], channels: Sequence[str]) -> list[list[int]]:
    return [list(map(channels.index, joined)) for joined in bridges_among(bridges, channels)]


def withheld_rows(entry: Entry, channels: Sequence[str]) -> list[int]:
    """The rows of the channels that are bridged to another of them.

    There are none with bad_channels=keep.
    """
    return [row for rows in bridged_rows(entry.bridges, channels) for row in rows]


def warn_of_bridges(entry: Entry, bridges: Sequence[Sequence[str]]) -> None:
    if not bridges:
        return
    sets = listing(("+".join(joined) for joined in bridges), 4)
    if entry.bridges:
        entry.warn_partly_used(
            WITHHELD,
            f"{sets} are bridged by gel, so they get no DMCx² or partial ρ, and their ρ with "
            "each other is not pooled. Set bad_channels=drop to keep one of each set",
        )
    else:
        entry.warn_user(
            KEPT,
            f"{sets} are bridged by gel, so their DMCx² is near 1 whatever the brain did. "
            "bad_channels=flag withholds it",
        )
