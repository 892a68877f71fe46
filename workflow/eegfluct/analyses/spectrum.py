"""Band power and the spectral slope, which show what an effect on α cannot be told from."""

from collections.abc import Iterable, Sequence

import numpy as np

from eegfluct.analyses.declaration import Analysis
from eegfluct.errors import listing
from eegfluct.kernels.arrays import Floats
from eegfluct.kernels.filters import band_name
from eegfluct.kernels.passband import Passband
from eegfluct.kernels.spectrum import band_power, robust_slope, welch
from eegfluct.records.measuring import Arrays
from eegfluct.records.recording import Recording
from eegfluct.store.arrays import Entry
from eegfluct.store.measures import ChannelValues, Measure
from eegfluct.values import Tables

BANDS = {band_name(band): band for band in [(1, 4), (4, 8), (8, 13), (13, 30)]}
WHOLE = (1, 30)
SLOPE = (2, 30)
ALPHA_PEAK = (7, 14)  # It is left out of the slope.


class Spectrum(Analysis):
    name = "spectrum"
    title = "spectrum"
    tables = ("band_power", "spectral_slope")
    tabulate = "analyses.spectrum:spectrum_tables"
    measures = (
        Measure("log_power", "log power", " (signals in {})", drawn=False),
        Measure("log_relative_power", "log relative power", drawn=False),
        Measure("spectral_slope", "spectral slope", drawn=False),
    )
    works = {
        "Welch 1967": "The use of fast Fourier transform for the estimation of power spectra. "
        "IEEE Transactions on Audio and Electroacoustics 15:70-73"
    }
    needs_waveform = True

    def measure(self, recording: Recording, entry: Entry) -> Arrays:
        power = np.full((len(BANDS), len(entry.channels)), np.nan)
        slope = np.full(len(entry.channels), np.nan)
        if size := _window(entry):
            hertz, density = welch(recording.signals, entry.lengths, entry.rate, size)
            density[~density.any(axis=1)] = np.nan  # flat in every window
            for row, band in enumerate(BANDS.values()):
                if band[1] < entry.rate / 2:
                    power[row] = band_power(hertz, density, band)
            if SLOPE[1] < entry.rate / 2:
                fitted = _within(hertz, SLOPE) & ~_within(hertz, ALPHA_PEAK)
                slope = robust_slope(hertz[fitted], density[:, fitted])
        yield "power", power
        yield "relative_power", power / power.sum(axis=0)
        yield "slope", slope

    def values(self, entries: Sequence[Entry]) -> Iterable[ChannelValues]:
        for entry in entries:
            power, share = (np.log10(entry.array(name)) for name in ("power", "relative_power"))
            doubted, warning = _doubts(entry)
            for row, (name, band) in enumerate(BANDS.items()):
                own = warning if name in doubted else ""
                yield ChannelValues(
                    entry, "log_power", name, power[row], _periods(band), warning=own
                )
                yield ChannelValues(
                    entry, "log_relative_power", name, share[row], _periods(WHOLE), warning=warning
                )
            slope = entry.array("slope")
            yield ChannelValues(
                entry, "spectral_slope", band_name(SLOPE), slope, _periods(SLOPE), warning=warning
            )

    def described(self, tables: Tables) -> str:
        if tables["band_power"].power.isna().all():
            return ""
        return (
            "Power was estimated in Hann windows of 2 s, or 1 s in shorter epochs, that overlapped "
            f"by half (Welch 1967), and summed over {listing(BANDS)}. Relative power is a band's "
            f"share of {band_name(WHOLE)}, and both were analysed as logarithms. The spectral "
            f"slope is the Theil-Sen line through log power against log frequency at "
            f"{band_name(SLOPE)}, without {band_name(ALPHA_PEAK)}."
        )


def spectrum_tables(entries: Sequence[Entry]) -> Tables:
    from eegfluct.store.tables import records_table  # It loads pandas.

    powers, slopes = [], []
    for entry in entries:
        _, warning = _doubts(entry)
        bands = {
            "channel": np.repeat(entry.channels, len(BANDS)),
            "band": np.tile(list(BANDS), len(entry.channels)),
            "power": entry.array("power").T.ravel(),
            "relative_power": entry.array("relative_power").T.ravel(),
        }
        slope = {"channel": entry.channels, "slope": entry.array("slope")}
        powers.append((entry, {**bands, "warning": warning}))
        slopes.append((entry, {**slope, "warning": warning}))
    by_band = ["channel", "band", "power", "relative_power", "warning"]
    return {
        "band_power": records_table(powers, by_band),
        "spectral_slope": records_table(slopes, ["channel", "slope", "warning"]),
    }


def _window(entry: Entry) -> int:
    """Two seconds in samples. One, if most of the time lies in shorter stretches, or else 0."""
    for seconds in (2, 1):
        size = round(seconds * entry.rate)
        if size > 2 and 2 * entry.lengths[entry.lengths >= size].sum() > entry.lengths.sum():
            return size
    return 0


def _doubts(entry: Entry) -> tuple[list[str], str]:
    """The bands whose power is missing or a filter's, and a warning. It holds for all shares."""
    if not _window(entry):
        return list(BANDS), "no spectrum: most stretches are shorter than 1 s. Set spectrum=false"
    if beyond := [name for name, band in BANDS.items() if band[1] >= entry.rate / 2]:
        return beyond, "no relative power or slope: the rate must be over 60 Hz. Set spectrum=false"
    passband = Passband(*entry.passband)
    if cut := [name for name, band in BANDS.items() if passband.takes_much_of(band)]:
        return cut, (
            f"a filter has taken much of {listing(cut)}, which changes relative power and the "
            "slope. Filter less, or set spectrum=false"
        )
    return [], ""


def _within(hertz: Floats, band: tuple[float, float]) -> np.ndarray:
    return (band[0] - 1e-9 <= hertz) & (hertz <= band[1] + 1e-9)


def _periods(band: tuple[float, float]) -> tuple[float, float]:
    return 1 / band[1], 1 / band[0]
