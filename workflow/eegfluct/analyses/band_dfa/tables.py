"""band_exponents.csv."""

from collections.abc import Iterator, Sequence

from eegfluct.analyses.band_dfa.declaration import Details
from eegfluct.records.artefacts.transients import with_transient_warning
from eegfluct.store.arrays import Entry
from eegfluct.store.tables import records_table
from eegfluct.values import Tables, typed

_COLUMNS = """channel band alpha low high warning white_noise seconds_from seconds_to hertz_from
    hertz_to convention random_phases""".split()


def band_tables(entries: Sequence[Entry]) -> Tables:
    parts = ((entry, columns) for entry in entries for columns in _bands(entry))
    return {"band_exponents": records_table(parts, _COLUMNS)}


def _bands(entry: Entry) -> Iterator[dict[str, object]]:
    details = typed(Details, entry.details)
    for name, band in details.bands.items():
        warnings = [band.warning] * len(entry.channels)
        if entry.has(f"{name}/calm_alpha"):
            alpha, calm = entry.array(f"{name}/alpha"), entry.array(f"{name}/calm_alpha")
            warnings = with_transient_warning(warnings, "α", alpha, calm)
        columns: dict[str, object] = {"channel": entry.channels, "band": name, "warning": warnings}
        columns["hertz_from"], columns["hertz_to"] = band.hertz
        columns["convention"] = details.convention
        if band.seconds:
            columns["seconds_from"], columns["seconds_to"] = band.seconds
            columns["white_noise"] = band.white_noise
            for column in ("alpha", "low", "high", "random_phases"):
                columns[column] = entry.array(f"{name}/{column}")
        yield columns
