"""Welch's power spectrum, the power in a band, and the spectrum's slope."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eegfluct.kernels.arrays import (
    Floats,
    Ints,
    bin_hertz,
    median,
    slices,
    stretches_of,
)

VALUES_AT_ONCE = 2**16  # so that the windows stay in the processor's cache


def welch(signals: Floats, lengths: Ints, rate: float, size: int) -> tuple[Floats, Floats]:
    """The frequencies, and each channel's density per Hz.

    Hann windows of `size` samples overlap by half, lie within one stretch, and lose their mean.
    """
    taper = np.hanning(size + 1)[:-1]
    of_a_constant = np.fft.rfft(taper)[:2]  # A tapered mean reaches no other bin.
    power = np.zeros((len(signals), size // 2 + 1))
    count = 0
    for stretch in stretches_of(signals, lengths):
        if stretch.shape[1] < size:
            continue
        windows = sliding_window_view(stretch, size, axis=1)[:, :: size - size // 2]
        count += windows.shape[1]
        for rows in slices(len(signals), max(1, VALUES_AT_ONCE // windows[0].size)):
            own = windows[rows].copy()
            means = own @ np.full(size, 1 / size)
            own *= taper
            spectra = np.fft.rfft(own)
            spectra[..., :2] -= means[..., None] * of_a_constant
            squares = np.einsum("cwk,cwk->ck", spectra.view(float), spectra.view(float))
            power[rows] += squares[:, ::2] + squares[:, 1::2]
    power[:, 1 : (size + 1) // 2] *= 2  # for the negative frequencies
    return bin_hertz(size, rate), power / (count * rate * (taper @ taper))


def band_power(hertz: Floats, density: Floats, band: tuple[float, float]) -> Floats:
    """A bin on the band's edge counts with its part inside, so that neighbouring bands add up.

    >>> band_power(np.arange(20.0), np.full((1, 20), 2.0), (8, 13))
    array([10.])
    """
    half = hertz[1] / 2
    inside = np.minimum(hertz + half, band[1]) - np.maximum(hertz - half, band[0])
    return density @ np.maximum(inside, 0)


def robust_slope(hertz: Floats, density: Floats) -> Floats:
    """Theil and Sen's slope of log power against log frequency: the median over all pairs of bins.

    >>> hertz = np.arange(2.0, 30)
    >>> robust_slope(hertz, hertz[None] ** -1.5).round(6)
    array([-1.5])
    """
    x, y = np.log10(hertz), np.log10(density)
    first, second = np.triu_indices(len(hertz), 1)
    return median((y[:, second] - y[:, first]) / (x[second] - x[first]))
