"""Zero-phase filters: a Butterworth and a notch by FFT, and SciPy's Butterworth for `bandpass`.

Blinks and hum are measured unasked, and importing scipy.signal for that would add half to the time
of a first `analyse`. The two Butterworths are the same, but treat a stretch's ends differently.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from eegfluct.kernels.arrays import Floats, Ints, bin_hertz, fft_length, slices, stretches_of

BUTTERWORTH_ORDER = 4
VALUES_AT_ONCE = 2**18

NOTCH_QUALITY = 30
NOTCH_MEMORIES = 8  # After these, its ringing is down to a three-thousandth.
NOTCH_BLOCK = 2**16  # samples; one FFT of a whole night would take three times as long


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


def without_chord(signals: Floats, out: Floats | None = None) -> Floats:
    """The signals less the line between their ends, so that no offset makes a filter ring."""
    first, last = signals[:, :1], signals[:, -1:]
    rest: Floats = np.subtract(signals, first, out=out)
    rest -= (last - first) * np.linspace(0, 1, signals.shape[1])
    return rest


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
            part -= _hum(part, notch / rate)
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


def _hum(signals: Floats, cycles: float) -> Floats:
    """What SciPy's `iirnotch` takes out at so many `cycles` a sample, forwards and backwards."""
    before, after = (_lead_in(own, cycles) for own in (signals, signals[:, ::-1]))
    longer = np.hstack([before, signals, after[:, ::-1]])
    lead = before.shape[1]
    reach = 5 * lead  # The ringing is then below rounding.
    hum = np.empty_like(signals)
    for span in slices(signals.shape[1], max(NOTCH_BLOCK, 4 * reach)):
        start = max(0, lead + span.start - reach)
        block = longer[:, start : lead + span.stop + reach]
        length = fft_length(block.shape[1])
        padded = np.zeros((len(block), length))  # NumPy's own padding makes its FFT slower.
        without_chord(block, out=padded[:, : block.shape[1]])
        spectra = np.fft.rfft(padded)
        spectra.view(np.float64)[:] *= _notched_share(length, cycles).repeat(2)
        ringing = np.fft.irfft(spectra, out=padded)
        out = hum[:, span]
        out[:] = ringing[:, lead + span.start - start :][:, : out.shape[1]]
    return hum


@lru_cache(maxsize=4)
def _notched_share(length: int, cycles: float) -> Floats:
    angles = 2 * np.pi * bin_hertz(length, 1)
    width = np.tan(np.pi * cycles / NOTCH_QUALITY) * np.sin(angles)
    return np.asarray(width**2 / (width**2 + (np.cos(angles) - np.cos(2 * np.pi * cycles)) ** 2))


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
