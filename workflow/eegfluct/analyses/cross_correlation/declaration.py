from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Self

import numpy as np

from eegfluct.analyses.artefacts import COLUMNS, Moved, artefact_columns, moves, on_scales
from eegfluct.analyses.cross_correlation.compute import (
    Method,
    distinct_rows,
    measure_cross_correlation,
)
from eegfluct.analyses.cross_correlation.figures import FIGURES
from eegfluct.analyses.declaration import Analysis, Cost, Labels
from eegfluct.analyses.scaling import scale_arrays
from eegfluct.cohort.grid import Pooling
from eegfluct.errors import plural
from eegfluct.kernels.arrays import Floats, Ints, pair_places
from eegfluct.kernels.dfa.fluctuation import Boxes
from eegfluct.kernels.dmc import partial_rows
from eegfluct.records.artefacts.bridges import bridged_rows
from eegfluct.records.channels.references import reference_names
from eegfluct.records.settings import Preprocessing
from eegfluct.remarks import RecordWarning
from eegfluct.store.arrays import Entry
from eegfluct.store.measures import Curves, Measure, pair_keys, single_keys
from eegfluct.values import Tables


def _matrices(entry: Entry, scales: Ints | slice, firsts: Ints, pooled: bool) -> dict[str, Floats]:
    """The rows `firsts` of ρ and partial ρ. That is NaN wherever either channel has no DMCx²."""
    rho = entry.matrices("rho", scales)
    dmc = entry.array("dmc")[scales]
    defined = np.flatnonzero(np.isfinite(dmc).any(axis=1))
    rows = distinct_rows(entry)
    is_whole = (len(defined), len(rows)) == dmc.shape  # as for most records, and needs no copy
    partial = np.full_like(rho[:, firsts], np.nan)
    asked = np.flatnonzero(np.isin(firsts, rows))
    partial[np.ix_(defined, asked, rows)] = partial_rows(
        rho if is_whole else rho[np.ix_(defined, rows, rows)],
        dmc[np.ix_(defined, rows)],
        np.searchsorted(rows, firsts[asked]),
    )
    if pooled:
        for joined in bridged_rows(entry.bridges, entry.channels):
            rho[:, np.array(joined)[:, None], np.array(joined)] = np.nan
    return {"rho": rho[:, firsts], "partial_rho": partial}


def _rho(entry: Entry, references: Sequence[str], pooled: bool = False) -> Curves:
    keys, first, second = pair_keys(entry, references)
    firsts, place = np.unique(np.array(first, dtype=np.int64), return_inverse=True)
    rows = _matrices(entry, slice(None), firsts, pooled)
    if "surrogates" in entry.details:
        rows["rho_band"] = entry.matrices("rho_band")[:, firsts]
    return Curves(entry, keys, {name: m[:, place, second] for name, m in rows.items()})


def _dmc(entry: Entry) -> Curves:
    dmc = entry.array("dmc")
    values = {"dmc": dmc, "predictors": np.full(dmc.shape, len(distinct_rows(entry)) - 1)}
    values["chance"] = np.where(np.isnan(dmc), np.nan, entry.array("dmc_chance")[:, None])
    if "surrogates" in entry.details:
        values["dmc_band"] = entry.array("dmc_band")
    return Curves(entry, single_keys(entry), values)


def _rho_moves(entry: Entry, references: Sequence[str]) -> Iterator[Moved]:
    _, first, second = pair_keys(entry, references)
    columns = pair_places(len(entry.channels))[first, second]
    return moves(entry, lambda own: on_scales(entry, own, own.array("rho")[:, columns]))


def _dmc_moves(entry: Entry) -> Iterator[Moved]:
    return moves(entry, lambda own: on_scales(entry, own, own.array("dmc")))


def _rho_rows(entry: Entry, references: Sequence[str]) -> Curves:
    return _with_artefacts(_rho(entry, references), _rho_moves(entry, references), "ρDCCA")


def _dmc_rows(entry: Entry, _: Sequence[str]) -> Curves:
    return _with_artefacts(_dmc(entry), _dmc_moves(entry), "DMCx²")


def _with_artefacts(curves: Curves, found: Iterable[Moved], label: str) -> Curves:
    shape = next(iter(curves.values.values())).shape
    return curves._replace(values={**curves.values, **artefact_columns(found, label, shape)})


class CrossCorrelation(Analysis, Method, Pooling, Preprocessing):
    name = "cross_correlation"
    title = "ρDCCA or DMCx²"
    method = Method
    measure = measure_cross_correlation
    fewest_channels = 2
    compared = ("n", "rho", "dmc")
    tables_on_demand = True
    tables = ("dmc_subjects", "dmc_global", "dmc_difference", "dmc_mse", "dmc_pattern")
    tabulate = "analyses.cross_correlation.tables:dmc_tables"
    table_step = "dmc_tables"
    curve_tables = {
        "rho_dcca": (
            _rho_rows,
            ["reference", "channel", "n", "seconds", "rho", "partial_rho", "rho_band", *COLUMNS],
        ),
        "dmc": (
            _dmc_rows,
            ["channel", "n", "seconds", "dmc", "predictors", "dmc_band", "chance", *COLUMNS],
        ),
    }
    measures = (
        Measure("rho", "ρDCCA", preposition="with", bounds=(-1, 1), mapped=False),
        Measure(
            "partial_rho",
            "partial ρ",
            preposition="with",
            joins_all_channels=True,
            drawn=False,
            mapped=False,
        ),
        Measure("dmc", "DMCx²", bounds=(0, 1), joins_all_channels=True, chance="chance"),
    )
    works = {
        "Zebende 2011": "DCCA cross-correlation coefficient: quantifying level of "
        "cross-correlation. Physica A 390:614-618",
        "Zebende & da Silva Filho 2018": "Detrended multiple cross-correlation "
        "coefficient. Physica A "
        "510:91-97",
    }
    figures = FIGURES

    rho_boxes: Boxes | None

    @staticmethod
    def headline(tables: Tables) -> str:
        rows = tables["dmc_pattern"]
        highest = rows[rows.highest != ""].groupby("subject").highest.first()
        if highest.empty:
            return ""
        counts = highest.value_counts()
        return (
            f"The highest DMCx² is that of {counts.index[0]} in {counts.iloc[0]} of "
            f"{plural(len(highest), 'subject')}."
        )

    @classmethod
    def load(cls, entry: Entry) -> Mapping[str, object]:
        arrays = scale_arrays(entry) | {"rho": entry.matrices("rho"), "dmc": entry.array("dmc")}
        if "surrogates" in entry.details:
            arrays |= {"rho_band": entry.matrices("rho_band"), "dmc_band": entry.array("dmc_band")}
        if entry.has("dmc_chance"):
            arrays["dmc_chance"] = entry.array("dmc_chance")
        return arrays

    def problems(self) -> Iterable[str]:
        if 0 < self.surrogates < 19:
            yield "surrogates: a 5 % band needs 19 or more; try 99"

    def check(self, entry: Entry) -> None:
        self.scales_for(entry)

    def warnings(self, entry: Entry, references: Sequence[str]) -> Iterable[RecordWarning]:
        if not entry.doubts:
            return
        present = [name for name in references if name in entry.channels]
        pairs = [
            f"{channel} with {reference}" for reference, channel in pair_keys(entry, present)[0]
        ]
        for rho, dmc in zip(_rho_moves(entry, present), _dmc_moves(entry), strict=True):
            # Both come from one matrix, so one warning is enough.
            if (mean := rho.over_all_scales()).is_decisive:
                yield mean.warning("the mean ρDCCA", pairs, "pair")
            elif (mean := dmc.over_all_scales()).is_decisive:
                yield mean.warning("the mean DMCx²", entry.channels)

    def resolved(self, labels: Labels) -> Self:
        boxes = self.rho_boxes or self.boxes
        return self.model_copy(update={"boxes": boxes, "rho_boxes": boxes})

    def cost(self) -> Cost:
        return Cost(34, 1 + self.surrogates) if self.surrogates else Cost()

    def caveats(self) -> Iterable[str]:
        yield (
            "DMCx² rises by chance at long scales, and more so with many channels. The chance "
            "level in the figures is what unrelated channels of pink noise would give. Narrow "
            "rhythms raise it further, which surrogates=99 takes into account."
        )
        if self.average_reference:
            yield (
                "The average reference is the mean of the analysed channels. They then add up to "
                "zero, so DMCx² would be 1 by construction, and neither it nor partial ρ is given "
                "unless the envelope is taken. It also pulls ρ towards negative values."
            )
        if self.laplacian:
            yield (
                "The Laplacian computes each channel from all electrodes. That alone gives a "
                "positive ρ to neighbours, and a negative one to electrodes a little further apart."
            )

    def curves(self, entry: Entry, references: Sequence[str]) -> Iterable[Curves]:
        return _rho(entry, references, pooled=True), _dmc(entry)

    def matrices(self, entry: Entry, scales: Ints) -> Mapping[str, Floats]:
        return _matrices(entry, scales, np.arange(len(entry.channels)), pooled=True)

    def described(self, tables: Tables) -> str:
        if not (channels := tables["channels"]).duplicated("record").any():
            return ""
        text = (
            f"The detrended cross-correlation ρDCCA (Zebende 2011) with {reference_names(channels)}"
        )
        if _has_dmc(tables):
            text += " and the multiple coefficient DMCx² of each channel on all others"
            text += " (Zebende & da Silva Filho 2018)"
        text += f" used {self.boxes} boxes and polynomials of order {self.order}."
        band = f" The 5 % limits came from {self.surrogates} phase-randomised surrogates."
        return text + (band if self.surrogates else "")


def _has_dmc(tables: Tables) -> bool:
    if "cohort_curves" in tables:
        return bool((tables["cohort_curves"].measure == "dmc").any())
    return any(len(tables[name]) for name in ("dmc_pattern", "dmc") if name in tables)
