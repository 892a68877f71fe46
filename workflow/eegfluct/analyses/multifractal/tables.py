"""multifractal.csv, its widths, and Fq(n) as a mean over channels."""

from collections.abc import Sequence

import numpy as np

from eegfluct.analyses.multifractal.declaration import Details, Multifractal, spectra_of
from eegfluct.formats.labels import is_frontal
from eegfluct.kernels.dfa.multifractal import singularity_spectrum
from eegfluct.records.artefacts.transients import with_transient_warning
from eegfluct.remarks import joined, with_reason
from eegfluct.store.arrays import Entry
from eegfluct.store.tables import records_table
from eegfluct.values import Tables

_BY_Q = """q h tau singularity dimension surrogate_h surrogate_singularity
    surrogate_dimension""".split()
_WIDTHS = "width surrogate_width surrogate_sd excess_width n_min n_max".split()


def multifractal_tables(analysis: Multifractal, entries: Sequence[Entry]) -> Tables:
    spectra = []
    widths = []
    curves = []
    shaped = analysis.filter_warnings(entries)
    for entry in entries:
        details, by_q, by_channel = spectra_of(entry)
        count = len(details.q)
        n = entry.array("n") if details.fitted else np.array([np.nan])
        long = {
            "channel": np.repeat(entry.channels, count),
            "q": np.tile(details.q, len(entry.channels)),
        }
        long |= {name: values.T.ravel() for name, values in by_q.items()}
        of_h, of_width = _warnings(entry, details, shaped.get(entry.record, ""))
        spectra.append((entry, long | {"warning": of_h}))
        span = {"n_min": n[0], "n_max": n[-1], "warning": of_width}
        widths.append((entry, {"channel": entry.channels} | by_channel | span))
        whole = np.isfinite(by_channel["width"])
        if whole.any():
            log_fq = np.log10(entry.array("fq")[..., whole]).mean(axis=2).ravel()
            cells = {"q": np.repeat(details.q, len(n)), "n": np.tile(n, count)}
            curves.append((entry, cells | {"seconds": cells["n"] / entry.rate, "log_fq": log_fq}))
    return {
        "multifractal": records_table(spectra, ["channel", *_BY_Q, "warning"]),
        "multifractal_widths": records_table(widths, ["channel", *_WIDTHS, "warning"]),
        "multifractal_curves": records_table(curves, ["q", "n", "seconds", "log_fq"]),
    }


def _warnings(entry: Entry, details: Details, shaped: str) -> tuple[list[str], list[str]]:
    """The warning cells of multifractal.csv, and those of multifractal_widths.csv.

    Most real records have some of these, so the cohort compares them instead of pooling them.
    """
    q = np.array(details.q)
    of_width = [joined(warning, shaped) for warning in details.warnings]
    if details.fitted and entry.traits.has_blinks:
        text = f"blinks move h(q) and the widths. {entry.traits.against_blinks}"
        of_width = with_reason(of_width, text, map(is_frontal, entry.channels))
    of_h = np.repeat(of_width, len(q)).tolist()
    if entry.has("h_with_and_without"):
        h, calm = entry.array("h_with_and_without")
        of_h = with_transient_warning(of_h, "h(q)", h.T.ravel(), calm.T.ravel())
        widths = (singularity_spectrum(q, values).width for values in (h, calm))
        of_width = with_transient_warning(of_width, "the width", *widths)
    return of_h, of_width
