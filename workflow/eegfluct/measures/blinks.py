"""Blinks, as large slow deflections at the forehead or in an eye lead."""

import numpy as np
from numpy.typing import NDArray

from eegfluct.errors import InputError
from eegfluct.measures.arrays import Floats, Ints, stretches_of, true_runs
from eegfluct.measures.bands import band_passed

BAND = (1, 10)  # Hz
MICROVOLTS = 75  # the usual limit for rejecting an epoch; waking EEG stays under it
MARGIN_SECONDS = 0.25


def in_eye_band(signals: Floats, lengths: Ints, rate: float) -> Floats:
    if rate <= 2.5 * BAND[1]:
        raise InputError(f"{rate:g} Hz is too slow to find eye movement. Use eyes=keep.")
    return band_passed(signals, lengths, rate, *BAND)


def blink_mask(leads: Floats, lengths: Ints, rate: float) -> NDArray[np.bool_]:
    """True where any of the leads passes the limit, and for a margin around that."""
    beyond = np.abs(in_eye_band(leads, lengths, rate)).max(axis=0) > MICROVOLTS
    margin = round(MARGIN_SECONDS * rate)
    for part in stretches_of(beyond, lengths):
        for start, stop in true_runs(part):
            part[max(0, start - margin) : stop + margin] = True
    return beyond
