"""One record's envelope α in each band, with its interval."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from eegfluct.analyses.band_dfa.figures import FIGURES
from eegfluct.analyses.band_dfa.shared_fit import refitted, shared_scales
from eegfluct.analyses.declaration import Analysis
from eegfluct.analyses.scaling import seconds_fitted
from eegfluct.errors import InputError
from eegfluct.kernels.arrays import Floats
from eegfluct.kernels.dfa.exponents import exponent_interval, slopes
from eegfluct.kernels.envelopes.chance import random_phase_curves, white_noise_alpha
from eegfluct.kernels.envelopes.exponent import (
    BandPlan,
    Convention,
    FitTooLongError,
    envelope_fluctuations,
    plan_band,
)
from eegfluct.kernels.filters import band_name
from eegfluct.kernels.passband import Passband
from eegfluct.records.measuring import Arrays
from eegfluct.records.recording import Recording
from eegfluct.records.settings import Preprocessing
from eegfluct.remarks import joined
from eegfluct.store.arrays import Entry
from eegfluct.store.measures import ALPHA_POWER, ChannelValues, Measure
from eegfluct.values import Model, Range, Ranges, Tables, typed

MOST_WHITE_NOISE = 0.6  # The usual fit stays below this, even on its shortest records.

NEAR_MAINS = 40  # Hz
_CONVENTIONS = {
    "butterworth": "It used the butterworth convention: a zero-phase Butterworth filter of order "
    "4, and the root mean square of disjoint boxes.",
    "hardstone": "It used the hardstone convention: MNE's default zero-phase FIR filter, a second "
    "dropped at each end, and the mean standard deviation of detrended windows that overlap by "
    "half, at twenty sizes a decade.",
}


class Band(Model):
    hertz: tuple[float, float]
    warning: str
    seconds: tuple[float, float] | None = None  # of the fit, if there is one
    white_noise: float | None = None


class Details(Model):
    bands: dict[str, Band]
    convention: Convention = "butterworth"


def _filtered(band: tuple[float, float], passband: Passband) -> str:
    """A band that another filter has narrowed remembers for longer than the fit allows for."""
    if not passband.takes_much_of(band):
        return ""
    return f"much of {band_name(band)} was filtered out before, so its α may be the filter's"


def _pooled(name: str, entry: Entry, band: Band, shared: Floats | None) -> ChannelValues:
    """The record's own α, or else that over the `shared` scales."""
    seconds = entry.array(f"{name}/seconds")
    alpha, chance = (entry.array(f"{name}/{part}") for part in ("alpha", "random_phases"))
    warning = band.warning
    if shared is not None:
        curves = np.log10(entry.array(f"{name}/f_dfa")), entry.array(f"{name}/random_log_f")
        alpha, chance = (refitted(seconds, curve, shared) for curve in curves)
        seconds = shared
        warning = joined(
            warning,
            f"{name} is fitted over {shared[0]:.2g}-{shared[-1]:.2g} s, which the records share",
            "without the records that do not fill this range" * bool(np.isnan(alpha).all()),
        )
    # A band near the mains is open to what moves the shortest scales.
    span = (1 / band.hertz[1] if band.hertz[1] > NEAR_MAINS else seconds[0], seconds[-1])
    return ChannelValues(entry, "band_alpha", name, alpha, span, True, warning, seconds[-1], chance)


class BandDfa(Analysis, Preprocessing):
    name = "band_dfa"
    title = "envelope DFA"
    tables = ("band_exponents",)
    tabulate = "analyses.band_dfa.tables:band_tables"
    table_step = "band_tables"
    measures = (
        Measure("band_alpha", "envelope α", is_fitted=True, mapped=False, control=ALPHA_POWER),
    )
    works = {
        "Hardstone et al. 2012": "Detrended fluctuation analysis: a scale-free view on "
        "neuronal oscillations. Frontiers in Physiology 3:450",
    }
    figures = FIGURES

    dfa_bands: Ranges
    envelope_convention: Convention
    envelope_fit: Range | None

    def measure(self, recording: Recording, entry: Entry) -> Arrays:
        passband = Passband(*entry.passband)
        rate = recording.rate
        plans: list[BandPlan] = []
        bands = {}
        for band, plan in zip(self.dfa_bands, self._plans(entry), strict=True):
            if isinstance(plan, InputError):
                bands[band_name(band)] = Band(hertz=band, warning=f"no α: {plan}")
                continue
            plans.append(plan)
            first, last = plan.scales[[0, -1]] * plan.step / rate
            white_noise = white_noise_alpha(rate, plan)
            warning = _filtered(band, passband)
            if self.envelope_fit and white_noise > MOST_WHITE_NOISE:
                warning = joined(
                    warning,
                    f"the filter alone gives α = {white_noise:.2f} at {band_name(band)}. Start "
                    "envelope_fit later",
                )
            bands[band_name(band)] = Band(
                hertz=band, warning=warning, seconds=(first, last), white_noise=white_noise
            )
        entry.details |= Details(bands=bands, convention=self.envelope_convention).plain()
        if not plans:
            return
        results = envelope_fluctuations(recording.signals, entry.lengths, rate, plans)
        levels = random_phase_curves(recording.signals, entry.lengths, rate, plans)
        for plan, (fluctuation, shifts), level in zip(plans, results, levels, strict=True):
            name = band_name(plan.band)
            alpha = slopes(plan.scales, np.log10(fluctuation))
            memory = rate / plan.step / (plan.band[1] - plan.band[0])
            low, high = exponent_interval(
                plan.scales, alpha, shifts, int(plan.lengths.sum()), "disjoint", 1, memory
            )
            yield f"{name}/seconds", plan.scales * plan.step / rate
            yield f"{name}/f_dfa", fluctuation * plan.step  # as if summed at the record's rate
            yield from {f"{name}/alpha": alpha, f"{name}/low": low, f"{name}/high": high}.items()
            yield f"{name}/random_phases", slopes(plan.scales, level)
            yield f"{name}/random_log_f", level
        if recording.transients.any():
            calm = envelope_fluctuations(
                recording.signals, entry.lengths, rate, plans, recording.transients
            )
            for plan, (fluctuation, _) in zip(plans, calm, strict=True):
                yield (
                    f"{band_name(plan.band)}/calm_alpha",
                    slopes(plan.scales, np.log10(fluctuation)),
                )

    def _plans(self, entry: Entry) -> list[BandPlan | InputError]:
        """Each band's, or why it has none. One fit serves all, so the shortest is advised."""
        plans: list[BandPlan | InputError] = []
        for band in self.dfa_bands:
            settings = band, self.envelope_convention, self.envelope_fit
            try:
                plans.append(plan_band(entry.lengths, entry.rate, *settings))
            except InputError as reason:
                plans.append(reason)
        too_long = sorted(
            (p for p in plans if isinstance(p, FitTooLongError)), key=lambda p: p.reach
        )
        return [too_long[0] if isinstance(plan, FitTooLongError) else plan for plan in plans]

    @classmethod
    def load(cls, entry: Entry) -> Mapping[str, object]:
        names = ("seconds", "f_dfa", "alpha", "low", "high")
        fitted = [name for name, b in typed(Details, entry.details).bands.items() if b.seconds]
        return {"band_dfa": {b: {n: entry.array(f"{b}/{n}") for n in names} for b in fitted}}

    def problems(self) -> Iterable[str]:
        if self.envelope:
            yield "band_dfa: takes its own envelopes, so switch envelope off"

    def values(self, entries: Sequence[Entry]) -> Iterable[ChannelValues]:
        fitted: dict[str, list[tuple[Entry, Band]]] = {}
        for entry in entries:
            for name, band in typed(Details, entry.details).bands.items():
                fitted.setdefault(name, []).extend([(entry, band)] if band.seconds else [])
        for name, records in fitted.items():
            shared = shared_scales([entry.array(f"{name}/seconds") for entry, _ in records])
            yield from (_pooled(name, entry, band, shared) for entry, band in records)

    def described(self, tables: Tables) -> str:
        bands = tables["band_exponents"].dropna(subset="alpha").groupby("band", sort=False)
        fits = [
            f"{seconds_fitted(own.seconds_from, own.seconds_to)} at {band}" for band, own in bands
        ]
        if not fits:
            return ""
        return (
            "The DFA exponent of the amplitude envelope (Hardstone et al. 2012) was fitted over "
            f"{', '.join(fits)}. {_CONVENTIONS[self.envelope_convention]}"
        )
