"""band_exponents.csv."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from eegfluct.analyses.band_dfa.declaration import Details
from eegfluct.records.artefacts.transients import with_transient_warning
from eegfluct.store.arrays import Entry
from eegfluct.store.tables import IDENTITY, record_rows, stack
from eegfluct.values import Tables, typed

_COLUMNS = """channel band alpha low high warning white_noise seconds_from seconds_to hertz_from
    hertz_to convention random_phases""".split()


def band_tables(entries: Sequence[Entry]) -> Tables:
    parts = (rows for entry in entries for rows in _rows(entry))
    return {"band_exponents": stack(parts, [*IDENTITY, *_COLUMNS, "data"])}


def _rows(entry: Entry) -> Iterator[pd.DataFrame]:
    details = typed(Details, entry.details)
    for name, band in details.bands.items():
        fit = {
            column: entry.array(f"{name}/{column}") if band.seconds else np.nan
            for column in ("alpha", "low", "high")
        }
        warnings = [band.warning] * len(entry.channels)
        if entry.has(f"{name}/calm_alpha"):
            alpha = entry.array(f"{name}/alpha")
            calm = entry.array(f"{name}/calm_alpha")
            warnings = with_transient_warning(warnings, "α", alpha, calm)
        columns = {"channel": entry.channels, "band": name, **fit, "warning": warnings}
        columns["white_noise"] = band.white_noise or np.nan
        columns["seconds_from"], columns["seconds_to"] = band.seconds or (np.nan, np.nan)
        columns["hertz_from"], columns["hertz_to"] = band.hertz
        columns["convention"] = details.convention
        columns["random_phases"] = entry.array(f"{name}/random_phases") if band.seconds else np.nan
        yield record_rows(entry, columns)
