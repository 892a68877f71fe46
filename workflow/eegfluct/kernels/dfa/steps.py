"""The steps of a stretch's profile: its samples less their trend, given a part at a time."""

import numpy as np

from eegfluct.kernels.arrays import Floats, polynomial_basis

ALL = slice(None)


class Steps:
    """Each box's fit removes the trend anyway. Taking it out first keeps the profile small."""

    def __init__(self, stretch: Floats, order: int) -> None:
        self._samples = stretch[:, 1:]  # The first only shifts the profile.
        self.channels, self.count = self._samples.shape
        self._means = self._samples.mean(axis=1, keepdims=True)
        self._shapes = polynomial_basis(self.count, order - 1)[1:]
        self._sizes = [np.vecdot(self._samples, shape)[:, None] for shape in self._shapes]

    def write(self, out: Floats, rows: slice = ALL, span: slice = ALL) -> Floats:
        """Fill `out` with these steps, and with zeros after them."""
        samples = self._samples[rows, span]
        own = out[:, : samples.shape[1]]
        np.subtract(samples, self._means[rows], out=own)
        for sizes, shape in zip(self._sizes, self._shapes, strict=True):
            own -= sizes[rows] * shape[span]
        out[:, samples.shape[1] :] = 0
        return out

    def ends(self, start: int, stop: int) -> Floats:
        """Those this far from the start and from the end, shaped (channels, steps, 2)."""
        both = np.empty((self.channels, stop - start, 2))
        self.write(both[..., 0], span=slice(start, stop))
        self.write(both[..., 1], span=slice(-start - 1, -stop - 1, -1))
        return both
