"""Zero-phase filters: a Butterworth by FFT, and the settings `notch`, `bandpass` and `envelope`.

Blinks are measured unasked, and importing scipy.signal for that would add half to the time of a
first `analyse`. The two Butterworths are the same, but treat a stretch's ends differently.
"""

from collections.abc import Sequence

import numpy as np

from eegfluct.kernels.arrays import (
    Floats,
    Ints,
    bin_hertz,
    fft_length,
    slices,
    stretches_of,
    without_chord,
)
from eegfluct.kernels.notch import hum

BUTTERWORTH_ORDER = 4
VALUES_AT_ONCE = 2**18


def band_name(band: Sequence[float]) -> str:
    return f"{band[0]:g}-{band[1]:g} Hz"


def butterworth_gain(hertz: Floats, rate: float, low: float, high: float | None) -> Floats:
    """The gain of the filter when it runs forwards and backwards.

    Without `high` it is a high-pass.
    """
    warped = np.tan(np.pi * np.clip(hertz / rate, 1e-12, 0.5 - 1e-12))
    below = np.tan(np.pi * low / rate)
    distance = below / warped
    if high is not None:
        above = np.tan(np.pi * high / rate)
        distance = (warped**2 - below * above) / (warped * (above - below))
    return 1 / (1 + np.minimum(distance**2, 1e30) ** BUTTERWORTH_ORDER)


def band_passed(
    signals: Floats, lengths: Ints, rate: float, low: float, high: float | None
) -> Floats:
    """Filter each stretch on its own.

    Its ends are mirrored first, so that the filter meets no jump.
    """
    result = np.empty_like(signals)
    for part, out in zip(
        stretches_of(signals, lengths), stretches_of(result, lengths), strict=True
    ):
        samples = part.shape[1]
        margin = round(3 * rate / low)
        length = fft_length(samples + 2 * margin)
        gain = butterworth_gain(bin_hertz(length, rate), rate, low, high)
        group = max(1, VALUES_AT_ONCE // length)
        for rows in slices(len(part), group):
            rest = without_chord(part[rows])
            padded = np.pad(rest, ((0, 0), (margin, margin)), "reflect", reflect_type="odd")
            out[rows] = np.fft.irfft(np.fft.rfft(padded, length) * gain, length)[
                :, margin : margin + samples
            ]
    return result


def preprocess(
    signals: Floats, rate: float, notch: float | None, band: Sequence[float] | None, envelope: bool
) -> None:
    """Filter in place, and a few channels at a time to spare memory."""
    samples = signals.shape[1]
    parts = [signals[rows] for rows in slices(len(signals), max(1, VALUES_AT_ONCE // samples))]
    if notch:
        for part in parts:
            part -= hum(part, notch / rate)
    if not band and not envelope:
        return
    from scipy import signal

    for part in parts:
        if band:
            sections = signal.butter(BUTTERWORTH_ORDER, band, "bandpass", fs=rate, output="sos")
            padding = None if samples > 30 else samples - 1
            part[:] = signal.sosfiltfilt(sections, part, padlen=padding)
        if envelope:
            part[:] = np.abs(signal.hilbert(part, fft_length(samples))[:, :samples])
