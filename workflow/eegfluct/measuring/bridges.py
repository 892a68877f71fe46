"""The values that bridged electrodes spoil."""

from collections.abc import Sequence

from eegfluct.errors import listing
from eegfluct.records.cleaning import bridges_among
from eegfluct.store.arrays import Entry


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
            "no DMCx² or partial ρ for bridged electrodes",
            f"{sets} are bridged by gel, so they get no DMCx² or partial ρ, and their ρ with "
            "each other is not pooled",
        )
    else:
        entry.warn_user(
            "DMCx² of bridged electrodes is kept, and is near 1",
            f"{sets} are bridged by gel, so their DMCx² is near 1 whatever the brain did. "
            "bad_channels=flag withholds it",
        )
