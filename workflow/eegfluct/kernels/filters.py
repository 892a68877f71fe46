"""Zero-phase filters: a Butterworth by FFT, and SciPy's for the settings `notch` and `bandpass`.

Every record's blinks are counted, and importing scipy.signal for that would add half to the time
of a first `analyse`. The two are the same filter, but treat a stretch's ends differently.
"""

from collections.abc import Sequence

import numpy as np

from eegfluct.kernels.arrays import Floats, Ints, bin_hertz, fft_length, slices, stretches_of

BUTTERWORTH_ORDER = 4
VALUES_AT_ONCE = 2**18

NOTCH_QUALITY = 30
NOTCH_MEMORIES = 8  # After these, its ringing is down to a three-thousandth.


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


def without_chord(signals: Floats) -> Floats:
    """The signals less the line between their ends, so that no offset makes a filter ring."""
    first, last = signals[:, :1], signals[:, -1:]
    return signals - first - (last - first) * np.linspace(0, 1, signals.shape[1])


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
    from scipy import signal

    samples = signals.shape[1]
    for rows in slices(len(signals), max(1, VALUES_AT_ONCE // samples)):
        part = signals[rows]
        if notch:
            before, after = (_lead_in(own, notch / rate) for own in (part, part[:, ::-1]))
            sections = signal.tf2sos(*signal.iirnotch(notch, NOTCH_QUALITY, fs=rate))
            longer = signal.sosfiltfilt(sections, np.hstack([before, part, after[:, ::-1]]))
            part[:] = longer[:, before.shape[1] : -after.shape[1]]
        if band:
            sections = signal.butter(BUTTERWORTH_ORDER, band, "bandpass", fs=rate, output="sos")
            padding = None if samples > 30 else samples - 1
            part[:] = signal.sosfiltfilt(sections, part, padlen=padding)
        if envelope:
            part[:] = np.abs(signal.hilbert(part, fft_length(samples))[:, :samples])


def _lead_in(signals: Floats, cycles: float) -> Floats:
    """What may have come before: the hum, of so many `cycles` a sample, on a mirror of the rest.

    A mirrored hum jumps in phase. The notch would ring there, and that alone can decide ρ.
    """
    memory = int(np.ceil(NOTCH_QUALITY / (np.pi * cycles)))  # samples; the ringing falls to 1/e
    count = NOTCH_MEMORIES * memory
    start = signals[:, :memory]
    time = np.arange(-count, start.shape[1])
    shapes = np.array([np.cos(2 * np.pi * cycles * time), np.sin(2 * np.pi * cycles * time)])
    fitted = np.vstack([shapes, np.ones(len(time)), time / memory])[:, count:]
    sizes = (start @ np.linalg.pinv(fitted))[:, :2]
    has_two_cycles = start.shape[1] * cycles > 2  # A fit to less would take anything for hum.
    hum = sizes @ shapes * has_two_cycles
    rest = np.pad(start - hum[:, count:], ((0, 0), (count, 0)), "symmetric")
    return (rest + hum)[:, :count]
