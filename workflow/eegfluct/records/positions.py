"""Where electrodes lie on the head, from MNE's montages."""

from functools import cache

import numpy as np

from eegfluct.measures.arrays import Floats
from eegfluct.plotting.sheet import Rows
from eegfluct.records.montage import STANDARD


@cache
def scalp_positions(montage: str = STANDARD) -> dict[str, Floats]:
    """Seen from above, nose up. Cz is at the origin; Nz, T9, Iz and T10 are on the unit circle."""
    from mne.channels import make_standard_montage  # slow to load, and few jobs need it

    positions, scale = {}, 1 if montage == STANDARD else 0.8  # The caps' equator is at Fpz.
    for name, (x, y, z) in make_standard_montage(montage).get_positions()["ch_pos"].items():
        radius, azimuth = np.arctan2(np.hypot(x, y), z) / (np.pi / 2), np.arctan2(y, x)
        positions[name] = scale * radius * np.array([np.cos(azimuth), np.sin(azimuth)])
    return positions


def channel_positions(channels: Rows) -> dict[str, Floats]:
    """From channels.csv, for those that have a position; the mean where records differ."""
    found: dict[str, list[Floats]] = {}
    for row in channels.drop_duplicates(["channel", "montage", "electrode", "x", "y"]).itertuples():
        place = (
            scalp_positions(row.montage).get(row.electrode)
            if row.montage
            else np.array([row.x, row.y])
        )
        if place is not None and np.isfinite(place).all():
            found.setdefault(row.channel, []).append(place)
    return {name: np.mean(places, axis=0) for name, places in found.items()}
