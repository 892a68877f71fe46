"""One fit for records whose own fits differ, as after a mask. α moves with the scales fitted."""

from collections.abc import Sequence

import numpy as np

from eegfluct.analyses.scaling import shared_span
from eegfluct.kernels.arrays import Floats
from eegfluct.kernels.dfa.exponents import FEWEST_SCALES, slopes

ALIKE = 0.025  # as for the amounts of data in a contrast


def shared_scales(scales: Sequence[Floats]) -> Floats | None:
    """The scales in seconds that nine records in ten reach.

    None if all records have the same anyway, or if they share too few for a fit.
    """
    ends = np.log([own[[0, -1]] for own in scales]).reshape(-1, 2)
    if not len(ends) or np.ptp(ends, axis=0).max() <= ALIKE:
        return None
    first, last = shared_span(ends)
    spacing = np.median([np.diff(np.log(own)).mean() for own in scales])
    count = round((last - first) / spacing) + 1
    return np.exp(np.linspace(first, last, count)) if count >= FEWEST_SCALES else None


def refitted(scales: Floats, log_f: Floats, shared: Floats) -> Floats:
    """Each channel's slope over the shared scales, or NaN if the record does not reach them."""
    own, wanted = np.log(scales), np.log(shared)
    if own[0] > wanted[0] + ALIKE or own[-1] < wanted[-1] - ALIKE:
        return np.full(log_f.shape[1], np.nan)
    inside = np.clip(wanted, own[0], own[-1])
    return slopes(np.exp(inside), np.transpose([np.interp(inside, own, f) for f in log_f.T]))
