"""multifractal.csv, its widths, and Fq(n) as a mean over channels."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from eegfluct.analyses.multifractal.results import results
from eegfluct.store.arrays import Entry
from eegfluct.store.tables import IDENTITY, record_rows, stack


def multifractal_tables(entries: Sequence[Entry]) -> dict[str, pd.DataFrame]:
    spectra, widths, curves = [], [], []
    for entry in entries:
        details, by_q, by_channel = results(entry)
        count, n = len(details.q), entry.array("n") if details.fitted else np.array([np.nan])
        long = {
            "channel": np.repeat(entry.channels, count),
            "q": np.tile(details.q, len(entry.channels)),
        }
        long |= {name: values.T.ravel() for name, values in by_q.items()}
        spectra.append(record_rows(entry, long | {"warning": np.repeat(details.warnings, count)}))
        span = {"n_min": n[0], "n_max": n[-1], "warning": details.warnings}
        widths.append(record_rows(entry, {"channel": entry.channels} | by_channel | span))
        if details.fitted and (whole := np.isfinite(by_channel["width"])).any():
            log_fq = np.log10(entry.array("fq")[..., whole]).mean(axis=2).ravel()
            cells = {"q": np.repeat(details.q, len(n)), "n": np.tile(n, count)}
            curves.append(
                record_rows(entry, cells | {"seconds": cells["n"] / entry.rate, "log_fq": log_fq})
            )
    return {
        "multifractal": pd.concat(spectra),
        "multifractal_widths": pd.concat(widths),
        "multifractal_curves": stack(curves, [*IDENTITY, "q", "n", "seconds", "log_fq", "data"]),
    }
