"""One record's Fq(n) and h(q), h(q) of its surrogates, and the spectra that follow from them."""

import zlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, Field

from eegfluct.analyses.declaration import Analysis, Cost
from eegfluct.analyses.multifractal.figures import FIGURES
from eegfluct.analyses.scaling import Detrending, fitted_scales
from eegfluct.kernels.arrays import Floats, Ints, box_counts
from eegfluct.kernels.dfa.exponents import FEWEST_SCALES, slopes
from eegfluct.kernels.dfa.multifractal import (
    COARSE,
    FLAT,
    is_coarse,
    moments,
    singularity_spectrum,
    surrogate_exponents,
)
from eegfluct.records.measuring import Arrays
from eegfluct.records.recording import Recording
from eegfluct.remarks import joined, with_reason
from eegfluct.store.arrays import Entry
from eegfluct.store.filters import Filters
from eegfluct.store.measures import ChannelValues, Measure
from eegfluct.values import Listed, Model, Range, Seeded, Tables, typed

SURROGATES = 9  # Their mean then scatters a third as much as the record's own width.
SHORTEST_BOX = 16  # In shorter ones, negative q finds the boxes that a fit matches by chance.
FEWEST_BOXES = 10
LEAST_SPAN = 4
SCALES_PER_DECADE = 10


def _ascending_powers(q: list[float]) -> list[float]:
    if len(set(q)) < 3:
        raise ValueError("a spectrum needs three different values or more")
    return sorted(set(q))


class Details(Model):
    q: list[float]
    fitted: bool
    warnings: list[str]  # per channel


def spectra_of(entry: Entry) -> tuple[Details, dict[str, Floats], dict[str, Floats]]:
    """The values by q and channel, and those by channel. NaN if the record was too short."""
    details = typed(Details, entry.details)
    q = np.array(details.q)
    blank = np.full((2, len(details.q), len(entry.channels)), np.nan)
    h = entry.array("h") if details.fitted else blank[0]
    surrogates = entry.array("surrogate_h") if details.fitted else blank
    spectrum = singularity_spectrum(q, h)
    matched = singularity_spectrum(q, surrogates.mean(axis=0))
    widths = np.array([singularity_spectrum(q, one).width for one in surrogates])
    by_q = {"h": h, **spectrum._asdict(), "surrogate_h": surrogates.mean(axis=0)}
    by_q |= {"surrogate_singularity": matched.singularity, "surrogate_dimension": matched.dimension}
    by_channel = {
        "width": spectrum.width,
        "surrogate_width": widths.mean(axis=0),
        "surrogate_sd": widths.std(axis=0, ddof=1),
        "excess_width": spectrum.width - widths.mean(axis=0),
    }
    return details, by_q, by_channel


class Multifractal(Analysis, Detrending, Seeded):
    name = "multifractal"
    title = "multifractal DFA"
    tables = ("multifractal", "multifractal_widths", "multifractal_curves")
    tabulate = "analyses.multifractal.tables:multifractal_tables"
    measures = (
        Measure("h", "h(q)", is_fitted=True, follows_filters=True, mapped=False),
        Measure("width", "spectrum width", is_fitted=True, follows_filters=True, mapped=False),
        Measure(
            "excess_width",
            "width above surrogates",
            is_fitted=True,
            follows_filters=True,
            mapped=False,
        ),
    )
    works = {
        "Kantelhardt et al. 2002": "Multifractal detrended fluctuation analysis of nonstationary"
        " time series. Physica A 316:87-114",
    }
    figures = FIGURES

    multifractal_q: Annotated[
        Listed[Annotated[float, Field(ge=-20, le=20)]], AfterValidator(_ascending_powers)
    ]
    multifractal_seconds: Range

    def measure(self, recording: Recording, entry: Entry) -> Arrays:
        q = np.array(self.multifractal_q)
        scales = self._scales(entry)
        if not len(scales) or scales[-1] < LEAST_SPAN * scales[0]:
            reason = (
                f"no h: too short for scales that span a factor of {LEAST_SPAN}, with "
                f"{FEWEST_BOXES} boxes of {SHORTEST_BOX} samples or more. Use longer records or "
                "other multifractal_seconds"
            )
            warnings = [reason] * len(entry.channels)
            entry.details |= Details(q=q.tolist(), fitted=False, warnings=warnings).plain()
            return
        signals = recording.signals
        lengths = entry.lengths
        found = moments(signals, lengths, scales, q, self.order)
        warnings = [""] * len(entry.channels)
        warnings = with_reason(warnings, FLAT, found.flat)
        warnings = with_reason(warnings, COARSE, is_coarse(signals, scales, found))
        entry.details |= Details(q=q.tolist(), fitted=True, warnings=warnings).plain()
        rng = np.random.default_rng([self.seed, zlib.crc32(entry.record.encode(errors="replace"))])
        yield "n", scales
        yield "fq", found.fq
        yield "h", slopes(scales, np.log10(found.fq))
        yield (
            "surrogate_h",
            surrogate_exponents(signals, lengths, scales, q, self.order, SURROGATES, rng),
        )
        if recording.transients.any():
            yield from self._without_transients(recording, scales, found.fq)

    def _without_transients(self, recording: Recording, scales: Ints, fq: Floats) -> Arrays:
        """h(q) with and without them, both over the scales that are left between them."""
        keep = ~recording.transients
        lengths = recording.stretches.where(keep).lengths
        left = box_counts(lengths, scales) >= FEWEST_BOXES // 2
        if left.sum() >= FEWEST_SCALES:
            q = np.array(self.multifractal_q)
            calm = moments(
                recording.signals.compress(keep, axis=1), lengths, scales[left], q, self.order
            ).fq
            yield "h_with_and_without", slopes(scales[left], np.log10([fq[:, left], calm]))

    def _scales(self, entry: Entry) -> Ints:
        first, last = np.array(self.multifractal_seconds) * entry.rate
        count = round(SCALES_PER_DECADE * np.log10(last / first)) + 1
        scales = np.unique(np.geomspace(first, last, count).round().astype(np.int64))
        scales = scales[scales >= SHORTEST_BOX]
        return scales[box_counts(entry.lengths, scales) >= FEWEST_BOXES]

    @classmethod
    def load(cls, entry: Entry) -> Mapping[str, object]:
        details, by_q, by_channel = spectra_of(entry)
        curves = {name: entry.array(name) for name in ("n", "fq") if details.fitted}
        return {"multifractal": {"q": np.array(details.q), **curves, **by_q, **by_channel}}

    def cost(self) -> Cost:
        return Cost(passes=10)

    def caveats(self) -> Iterable[str]:
        yield (
            "Even plain noise has some multifractal width in a finite record. So compare it with "
            "the width of the surrogates, which are noise with the same spectrum. "
            "Blinks and other rare, large events widen it as well."
        )

    def filter_warnings(self, entries: Sequence[Entry]) -> dict[str, str]:
        """By record, for those that have a fit."""
        filters = Filters(entries)
        remedy = filters.remedy("multifractal_seconds={}", *self.multifractal_seconds)
        scales = ((entry, entry.array("n")) for entry in entries if entry.has("n"))
        return {entry.record: filters.warning(entry, n[0], n[-1], remedy) for entry, n in scales}

    def values(self, entries: Sequence[Entry]) -> Iterable[ChannelValues]:
        fitted = [entry for entry in entries if entry.has("n")]
        shaped = self.filter_warnings(entries) if Filters(entries).mark_means else {}
        first, last = self.multifractal_seconds
        ends = [entry.array("n")[-1] / entry.rate for entry in fitted]
        if (reached := max(ends, default=last)) < 0.9 * last:
            last = float(f"{reached:.2g}")
        for entry in fitted:
            yield from self._exponents(entry, f"{first:g}-{last:g} s", shaped.get(entry.record, ""))

    def _exponents(self, entry: Entry, span: str, shaped: str) -> Iterable[ChannelValues]:
        details, by_q, by_channel = spectra_of(entry)
        warning = joined(*details.warnings, shaped)
        # All of them move with the number of boxes, which decides how extreme the extremes are.
        n = entry.array("n")
        amount = float(entry.seconds_in_boxes(n[-1:])[0])
        seconds = n[0] / entry.rate, n[-1] / entry.rate
        for q, h in zip(details.q, by_q["h"], strict=True):
            yield ChannelValues(entry, "h", f"q = {q:g}", h, seconds, True, warning, amount)
        for name in ("width", "excess_width"):
            yield ChannelValues(entry, name, span, by_channel[name], seconds, True, warning, amount)

    def described(self, tables: Tables) -> str:
        q = self.multifractal_q
        if (rows := tables["multifractal_widths"].dropna(subset="n_min")).empty:
            return ""
        scales = fitted_scales(rows, tables["records"].set_index("record").rate)
        return (
            f"Multifractal DFA (Kantelhardt et al. 2002) of order {self.order} used q from "
            f"{q[0]:g} to {q[-1]:g} and the scales of {scales}. The width of the singularity "
            f"spectrum was compared with that of {SURROGATES} phase-randomised surrogates."
        )
