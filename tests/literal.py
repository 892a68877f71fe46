"""The definitions, evaluated box by box and sample by sample. Independent of the library."""

import numpy as np

LONG = np.longdouble


def covariance(signals, n, boxes, order):
    """F²xy(n) in long double, with each box's polynomial found by Gram-Schmidt."""
    signals = np.asarray(signals, dtype=LONG)
    profile = np.cumsum(signals - signals.mean(axis=1, keepdims=True), axis=1)
    points = n if boxes == "disjoint" else n + 1
    windows = np.lib.stride_tricks.sliding_window_view(profile, points, axis=1)
    windows = windows[:, ::n] if boxes == "disjoint" else windows
    position = np.linspace(-1, 1, points, dtype=LONG)
    basis = []
    for degree in range(order + 1):
        vector = position**degree
        for known in basis * 2:
            vector = vector - (vector @ known) * known
        basis.append(vector / np.sqrt(vector @ vector))
    total = np.zeros((len(signals), len(signals)), dtype=LONG)
    batch = max(1, 10_000 // points)
    for start in range(0, windows.shape[1], batch):
        residual = windows[:, start : start + batch]
        residual = residual - residual[..., :1]
        for vector in basis:
            residual -= np.vecdot(residual, vector)[..., None] * vector
        flat = residual.reshape(len(signals), -1)
        total += np.vecdot(flat[:, None], flat)
    return total / (windows.shape[1] * points)


def f_and_rho(signals, scales, boxes, order=1):
    products = np.array([covariance(signals, n, boxes, order) for n in scales])
    f = np.sqrt(np.diagonal(products, axis1=1, axis2=2))
    return f.astype(float), (products / f[:, :, None] / f[:, None, :]).astype(float)


def morlet_transform(signal, rate, frequency):
    """The poster's integral over t ± 4/f, by direct summation."""
    reach = int(4 * rate / frequency)
    t = np.arange(-reach, reach + 1) / rate
    wavelet = np.exp(2j * np.pi * frequency * t - (frequency * t) ** 2 / 2)
    return np.correlate(signal, wavelet, "same")


def tau(x, y, rate, frequencies, times, cycles=8):
    result = np.zeros(len(times))
    for frequency in frequencies:
        cross = morlet_transform(x, rate, frequency) * morlet_transform(y, rate, frequency).conj()
        phasor = cross / np.abs(cross)
        half = round(cycles * rate / frequency / 2)
        for index, centre in enumerate(np.round(times * rate).astype(int)):
            result[index] += abs(phasor[centre - half : centre + half + 1].mean())
    return result / len(frequencies)


def power_law(rng, alpha, shape):
    """Noise with DFA exponent alpha, cut from a longer series so that its ends do not meet."""
    samples = 4 * shape[-1]
    frequency = np.fft.rfftfreq(samples)
    frequency[0] = np.inf if alpha > 0.5 else frequency[1]
    spectrum = np.fft.rfft(rng.normal(size=(*shape[:-1], samples))) * frequency ** (0.5 - alpha)
    return np.fft.irfft(spectrum, samples)[..., : shape[-1]]


def fractional_noise(rng, hurst, shape):
    """Exact fractional Gaussian noise, by Davies and Harte's embedding."""
    lag = np.arange(shape[-1] + 1.0)
    covariance = (np.abs(lag - 1) ** (2 * hurst) + (lag + 1) ** (2 * hurst)) / 2 - lag ** (
        2 * hurst
    )
    gain = np.sqrt(np.fft.rfft(np.concatenate([covariance, covariance[-2:0:-1]])).real.clip(0))
    white = np.fft.rfft(rng.normal(size=(*shape[:-1], 2 * shape[-1])))
    return np.fft.irfft(white * gain)[..., : shape[-1]]


def over_stretches(signals, keep, scales, boxes, order):
    """F and ρ: the mean over all boxes of all stretches."""
    cuts = np.flatnonzero(np.diff(keep)) + 1
    parts = [
        p for p, k in zip(np.split(signals, cuts, 1), np.split(keep, cuts), strict=True) if k[0]
    ]
    products = []
    for n in scales:
        counts = [p.shape[1] // n if boxes == "disjoint" else p.shape[1] - n for p in parts]
        used = [(count, p) for count, p in zip(counts, parts, strict=True) if count > 0]
        total = sum(count * covariance(p, n, boxes, order) for count, p in used)
        products.append(total / sum(count for count, _ in used))
    f = np.sqrt(np.diagonal(products, axis1=1, axis2=2))
    return f.astype(float), (products / f[:, :, None] / f[:, None, :]).astype(float)


def hardstone_alpha(signals, rate, band, fit):
    """The literature's steps with MNE and SciPy. A list of stretches pools their windows."""
    from mne.filter import filter_data
    from scipy.signal import detrend, hilbert

    profiles, second = [], round(rate)
    for stretch in signals if isinstance(signals, list) else [signals]:
        passed = filter_data(stretch, rate, *band, verbose="error")[:, second:-second]
        envelope = np.abs(hilbert(passed))
        profiles.append(np.cumsum(envelope - envelope.mean(axis=1, keepdims=True), axis=1))
    count = round(20 * np.log10(fit[1] / fit[0])) + 1
    sizes = np.unique((np.geomspace(*fit, count) * rate + 1e-6).astype(int))
    fluctuations = []
    for n in sizes:
        view = np.lib.stride_tricks.sliding_window_view
        windows = np.hstack([view(p, n, axis=1)[:, :: n // 2] for p in profiles if p.shape[1] >= n])
        fluctuations.append(detrend(windows).std(axis=2).mean(axis=1))
    return np.polyfit(np.log10(sizes), np.log10(fluctuations), 1)[0]
