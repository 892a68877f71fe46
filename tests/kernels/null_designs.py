"""What the tests of contrasts share."""

import numpy as np

MOST_ERRORS = 0.065


def membership(first, second):
    return np.repeat([1.0, 0.0], [first, second])
