from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from eegfluct.analyses.declaration import (
    Analysis,
    Curves,
    CurveTable,
    Exponents,
    Measure,
    pair_keys,
    single_keys,
)
from eegfluct.analyses.fit_ranges import FitRanges
from eegfluct.analyses.fluctuation.compute import Method
from eegfluct.analyses.fluctuation.figures import FIGURES
from eegfluct.analyses.scaling import scale_arrays
from eegfluct.measures.exponents import fit_exponents
from eegfluct.store.arrays import Entry


def _f_dfa(entry: Entry, _: Sequence[str]) -> Curves:
    f = entry.array("f_dfa")
    return Curves(single_keys(entry), entry.array("n"), {"f_dfa": f, "log_f": np.log10(f)})


def _delta_log_f(entry: Entry, references: Sequence[str]) -> Curves:
    keys, first, second = pair_keys(entry, references)
    log_f = np.log10(entry.array("f_dfa"))
    return Curves(keys, entry.array("n"), {"delta_log_f": log_f[:, first] - log_f[:, second]})


class Fluctuation(Analysis, Method, FitRanges):
    name = "fluctuation"
    title = "F_DFA"
    tables = ("exponents", "crossovers")
    curve_tables = {
        "fluctuation": CurveTable(["channel", "n", "seconds", "f_dfa"], _f_dfa),
        "delta_log_f": CurveTable(
            ["reference", "channel", "n", "seconds", "delta_log_f"], _delta_log_f
        ),
    }
    measures = (
        Measure("log_f", "log F", " (F in µV)", log_of_a_sum=True, mapped_instead="delta_log_f"),
        Measure("delta_log_f", "Δlog F", joint="from"),
        Measure("alpha", "α"),
    )
    figures = FIGURES

    @staticmethod
    def load(entry: Entry) -> Mapping[str, object]:
        return scale_arrays(entry) | {"f_dfa": entry.array("f_dfa")}

    def notes(self, entry: Entry) -> Iterable[str]:
        return self.shortfalls(entry)

    def exponents(self, entry: Entry) -> Iterable[Exponents]:
        n, f = entry.array("n"), entry.array("f_dfa")
        for name, inside, _, warning in self.usable(entry):
            alpha = fit_exponents(n[inside], f[inside]).alpha
            yield Exponents("alpha", name, alpha, self.in_seconds, warning)
