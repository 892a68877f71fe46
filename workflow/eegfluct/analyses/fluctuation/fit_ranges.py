"""The ranges of scales that exponents are fitted over."""

from collections.abc import Iterator, Sequence
from math import ceil, floor
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from eegfluct.analyses.scaling import MOST_LEFT_OUT, paper_scales, shared_span
from eegfluct.errors import plural
from eegfluct.kernels.arrays import Ints
from eegfluct.kernels.dfa.exponents import FEWEST_SCALES
from eegfluct.kernels.passband import Passband
from eegfluct.records.settings import Preprocessing
from eegfluct.store.arrays import Entry
from eegfluct.store.filters import Filters
from eegfluct.values import Ranges

Span = tuple[float, float]


class FitRange(NamedTuple):
    name: str
    inside: NDArray[np.bool_]  # of the record's scales
    starts_late: bool = False
    ends_early: bool = False

    @property
    def is_usable(self) -> bool:
        return bool(self.inside.sum() >= FEWEST_SCALES)

    @property
    def is_whole(self) -> bool:
        return not (self.starts_late or self.ends_early)


class FitRanges(Preprocessing):
    fit_ranges: Ranges | None
    fit_unit: Literal["samples", "seconds"]

    @property
    def in_seconds(self) -> bool:
        return self.fit_unit == "seconds" if self.fit_ranges else self.envelope

    def usable(self, entry: Entry) -> Iterator[FitRange]:
        return (found for found in self._select(entry) if found.is_usable)

    def shortfalls(self, entry: Entry) -> Iterator[str]:
        for found in self._select(entry):
            if not found.is_usable:
                yield f"no α for {found.name}: fewer than {FEWEST_SCALES} of its scales lie there"
            elif found.ends_early:
                yield f"α for {found.name} ends early, at n = {entry.array('n')[-1]}"

    def pooled_spans(self, entries: Sequence[Entry]) -> dict[Span | None, str]:
        """What a cohort is fitted over, each with its warning. None stands for all scales.

        A range that many records do not fill is joined by the part of it that they do.
        """
        scales = [(entry, entry.array("n")) for entry in entries]
        if self._spans == [None]:
            if len({(n[0], n[-1]) for _, n in scales}) == 1:
                return {None: ""}
            return {self._shared((0, np.inf), scales): "the records differ in their longest scale"}
        spans = dict.fromkeys(self._spans, "")
        for span in filter(None, self._spans):
            fits = [(entry, n, self.fit_range(entry, n, span)) for entry, n in scales]
            fits = [(entry, n, fit) for entry, n, fit in fits if fit.is_usable]
            short = sum(not fit.is_whole for *_, fit in fits)
            if short > MOST_LEFT_OUT * len(fits):
                shared = self._shared(span, [(entry, n) for entry, n, _ in fits])
                typed = (shared if other == span else other for other in filter(None, self._spans))
                setting = ",".join(f"{low:g}-{high:g}" for low, high in dict.fromkeys(typed))
                spans[span] = (
                    f"the records do not fill {self._name(span)}, so {self._name(shared)} stands "
                    f"in for it. Set fit_ranges={setting}"
                )
                spans.setdefault(shared, spans[span])
            elif short:
                spans[span] = (
                    f"without the {plural(short, 'record')} too short for {self._name(span)}"
                )
        return spans

    def fit_range(self, entry: Entry, n: Ints, span: Span | None) -> FitRange:
        if span is None:
            every = np.ones(len(n), dtype=bool)
            return FitRange("all scales", every)
        per_unit = entry.rate if self.in_seconds else 1
        low, high = span[0] * per_unit * (1 - 1e-9), span[1] * per_unit * (1 + 1e-9)
        inside = (n >= low) & (n <= high)
        return FitRange(
            name=self._name(span),
            inside=inside,
            # The grid's first steps are about a quarter, so a wider gap means a missing scale.
            starts_late=self.in_seconds and bool(n[0] > 1.3 * low),
            ends_early=bool(high > n[-1] and paper_scales(int(high)).max(initial=0) > 1.05 * n[-1]),
        )

    def filter_remedy(self, filters: Filters, entries: Sequence[Entry]) -> str:
        """The setting that keeps every fit within the clear scales."""
        spans = np.array([span or (0, np.inf) for span in self._spans])
        spans = spans / (1 if self.in_seconds else entries[0].rate)
        ends = np.array([entry.array("n")[[0, -1]] / entry.rate for entry in entries])
        first, last = shared_span(ends)
        setting = "fit_ranges={}" + ("" if self.fit_unit == "seconds" else " fit_unit=seconds")
        return filters.remedy(setting, max(spans.min(), first), min(spans.max(), last))

    @property
    def _spans(self) -> Sequence[Span | None]:
        if self.fit_ranges:
            return self.fit_ranges
        return [envelope_range(self.bandpass) if self.envelope and self.bandpass else None]

    def _name(self, span: Span) -> str:
        return f"{span[0]:.10g}-{span[1]:.10g} {'s' if self.in_seconds else 'samples'}"

    def _select(self, entry: Entry) -> Iterator[FitRange]:
        n = entry.array("n")
        return (self.fit_range(entry, n, span) for span in self._spans)

    def _shared(self, span: Span, scales: Sequence[tuple[Entry, Ints]]) -> Span:
        """The part of the span that nine records in ten fill. Seconds are rounded outwards."""
        ends = np.array([n[[0, -1]] / (e.rate if self.in_seconds else 1) for e, n in scales])
        first, last = shared_span(ends)
        return max(span[0], floor(1000 * first) / 1000), min(span[1], ceil(100 * last) / 100)


def envelope_range(band: tuple[float, float]) -> tuple[float, float]:
    """The default range for an envelope in seconds, from the filter's memory to the usual 30 s."""
    start = np.ceil(100 * Passband(*band).clear_seconds(envelope=True)[0] - 1e-9) / 100
    return float(start), max(30, round(5 * start))
