"""Splices that nothing marks. They show as one step in most channels at once."""

import numpy as np

from eegfluct.kernels.arrays import Floats, Ints, median, step_for, stretch_starts

MOST_CHANNELS = 15  # So many, spread over the cap, say what most do.
USUAL_FROM = 2000  # steps
REACH = 8  # samples
# Times the largest step within reach. A burst of muscle or a blink has many large steps in a row.
ALONE = 5
LEAST = 10  # times a channel's usual step; noise passes the other limit once in a million samples


def find_splices(signals: Floats, lengths: Ints) -> Ints:
    """The samples that follow such a step. A glitch of one sample has two."""
    spread = signals[:: step_for(len(signals), MOST_CHANNELS)]
    count = signals.shape[1] - 1
    stride = step_for(count, USUAL_FROM)
    usual = median(np.abs(spread[:, 1::stride] - spread[:, :-1:stride]))
    some = [spread[row] for row in np.flatnonzero(usual)]
    usual = usual[usual > 0]
    votes = np.zeros(count, dtype=np.uint8)
    for signal, size in zip(some, usual, strict=True):
        votes += np.abs(np.diff(signal)) > LEAST * size
    known = stretch_starts(lengths)[1:] - 1
    suspects = np.setdiff1d(np.flatnonzero(votes > len(some) / 2), known)
    if not len(suspects):
        return suspects
    around = suspects[:, None] + np.r_[0, -REACH:-1, 2 : REACH + 1]
    counts = (around >= 0) & (around < count) & ~np.isin(around, known)
    around = around.clip(0, count - 1)
    steps = np.stack([np.abs(signal[around + 1] - signal[around]) for signal in some], axis=-1)
    sizes = median(steps / usual) * counts
    return suspects[sizes[:, 0] > ALONE * sizes[:, 1:].max(axis=1)] + 1
