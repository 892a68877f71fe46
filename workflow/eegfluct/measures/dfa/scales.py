"""The papers' grid of scales."""

from itertools import count, takewhile

import numpy as np

from eegfluct.measures.arrays import Ints


def paper_scales(largest: int) -> Ints:
    """The grid 4, 5, 7, 9, 11, … up to `largest`."""
    # The authors' (4 + i)·2^(i/8) falls one short where the product is a whole number.
    grid = (int((4 + i) * 2 ** (i / 8)) - (i > 0 and i % 8 == 0) for i in count())
    return np.array(list(takewhile(lambda n: n <= largest, grid)), dtype=np.int64)
