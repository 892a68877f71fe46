"""exponents.csv and crossovers.csv."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from eegfluct.analyses.artefacts import COLUMNS, artefact_columns
from eegfluct.analyses.fluctuation.declaration import Fluctuation
from eegfluct.kernels.arrays import Floats, Ints
from eegfluct.kernels.dfa.exponents import (
    crossover_interval,
    crossover_scales,
    exponent_interval,
    find_crossovers,
    fit_exponents,
    slopes,
)
from eegfluct.kernels.passband import Passband
from eegfluct.records.artefacts.transients import MOVED, with_transient_warning
from eegfluct.remarks import with_reason
from eegfluct.store.arrays import Entry
from eegfluct.store.filters import Filters
from eegfluct.store.tables import Part, records_table
from eegfluct.values import Tables

_UNPLACED = "the record cannot place a bend whose interval runs past the scales. Do not quote its n"


def exponent_tables(analysis: Fluctuation, entries: Sequence[Entry]) -> Tables:
    exponents = []
    crossovers = []
    filters = Filters(entries)
    remedy = (
        analysis.filter_remedy(filters, entries) if any(any(e.passband) for e in entries) else ""
    )
    for entry in entries:
        arrays = entry.array("n"), entry.array("f_dfa"), entry.array("shifts").astype(float)
        exponents += _exponent_rows(
            entry, *arrays, analysis, partial(filters.warning, remedy=remedy)
        )
        crossovers.append(_crossover_rows(entry, *arrays, analysis.order, filters))
    fitted = ["channel", "n_min", "n_max", "alpha", "stderr", "r2", "range", "low", "high"]
    bends = [
        "channel",
        "crossover",
        "n",
        "seconds",
        "alpha_below",
        "alpha_above",
        "n_low",
        "n_high",
    ]
    return {
        "exponents": records_table(exponents, [*fitted, "warning", *COLUMNS]),
        "crossovers": records_table(crossovers, [*bends, "warning"]).astype({"n": "Int64"}),
    }


def _exponent_rows(
    entry: Entry,
    n: Ints,
    f: Floats,
    shifts: Floats,
    analysis: Fluctuation,
    shaped: Callable[..., str],
) -> list[Part]:
    rows: list[Part] = []
    band = Passband(*entry.passband)
    memory = entry.rate / max(band.high - band.low, 1e-3) if entry.envelope else 0
    fits = list(analysis.usable(entry))
    moves = list(analysis.alpha_moves(entry))
    artefacts = artefact_columns(moves, "α", (len(fits), len(entry.channels)))
    for row, (name, inside, *_) in enumerate(fits):
        fit = fit_exponents(n[inside], f[inside])
        low, high = exponent_interval(
            n[inside],
            fit.alpha,
            shifts[:, inside],
            entry.samples_used,
            analysis.boxes,
            analysis.order,
            memory,
        )
        warning = [shaped(entry, *n[inside][[0, -1]])] * len(entry.channels)
        if entry.envelope and entry.has("f_calm"):
            calm = slopes(n[inside], np.log10(entry.array("f_calm")[inside]))
            warning = with_transient_warning(warning, "α", fit.alpha, calm)
        for moved in moves:
            if moved.is_decisive:
                warning = with_reason(warning, moved.reason("α"), moved.sizes[row] > MOVED)
        span = {"n_min": n[inside][0], "n_max": n[inside][-1], "range": name, "warning": warning}
        interval = {"channel": entry.channels, "low": low, "high": high}
        own = {column: values[row] for column, values in artefacts.items()}
        rows.append((entry, {**interval, **span, **own, **fit._asdict()}))
    return rows


def _crossover_rows(
    entry: Entry, scales: Ints, f: Floats, shifts: Floats, order: int, filters: Filters
) -> Part:
    found = find_crossovers(scales, f, entry.samples_used, order)
    blank = np.full(len(entry.channels), np.nan)
    n, below, above = found or (blank, blank, blank)
    bent = np.isfinite(n)
    low, high = blank.copy(), blank.copy()
    warning = ""
    if bent.any():
        low[bent], high[bent] = crossover_interval(
            scales, f[:, bent], shifts[..., bent], entry.samples_used, order, n[bent]
        )
        # Both slopes place the bend, so a filter anywhere among the searched scales can move it.
        searched = scales[crossover_scales(scales, entry.samples_used, order)]
        warning = filters.warning(entry, searched[0], searched[-1])
    is_unplaced = (low < scales[0]) | (high > scales[-1])
    return (
        entry,
        {
            "channel": entry.channels,
            "crossover": np.where(bent, "found", "none") if found else "too few scales",
            "n": n,
            "seconds": n / entry.rate,
            "alpha_below": below,
            "alpha_above": above,
            "n_low": np.floor(low),
            "n_high": np.ceil(high),
            "warning": with_reason(np.where(bent, warning, "").tolist(), _UNPLACED, is_unplaced),
        },
    )
