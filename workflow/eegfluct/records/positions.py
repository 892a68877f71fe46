"""Where electrodes lie on the head, from MNE's idealised 10-05 montage."""

from functools import cache

import numpy as np

from eegfluct.measures.arrays import Floats


@cache
def scalp_positions() -> dict[str, Floats]:
    """Seen from above, nose up. Cz is at the origin; Nz, T9, Iz and T10 are on the unit circle."""
    from mne.channels import make_standard_montage  # slow to load, and few jobs need it

    positions = {}
    for name, (x, y, z) in (
        make_standard_montage("spherical_1005").get_positions()["ch_pos"].items()
    ):
        radius, azimuth = np.arctan2(np.hypot(x, y), z) / (np.pi / 2), np.arctan2(y, x)
        positions[name] = radius * np.array([np.cos(azimuth), np.sin(azimuth)])
    return positions
