"""What a reader must know about this run's settings and records before quoting its numbers."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from eegfluct.errors import listing


def caveats(
    settings: Mapping[str, Any], tables: Sequence[str], records: pd.DataFrame
) -> Iterator[str]:
    used = records[records.status != "left out"]
    pooled = "cohort_curves" in tables or "dmc_global" in tables
    if pooled and used.rate.nunique() > 1:
        rates = listing(f"{n} at {rate:g} Hz" for rate, n in used.rate.value_counts().items())
        yield f"The records differ in rate ({rates}). " + (
            "They are pooled by n, so the same n stands for different durations."
            if settings["pool_by"] == "n"
            else "They are compared in seconds, on the scales of the commonest rate, and F is "
            "converted to that rate. α is pooled across rates only for ranges given in seconds."
        )
    if settings["cross_correlation"]:
        yield (
            "DMCx² rises by chance where a record holds few boxes, and more so with many channels. "
            "Compare it only between equally long records with the same channels."
        )
    if settings["average_reference"]:
        yield (
            "The average reference is the mean of the analysed channels. They then add up to zero, "
            "so DMCx² would be 1 by construction, and neither it nor partial ρ is given unless the "
            "envelope is taken. It also pulls ρ towards negative values."
        )
    if settings["bandpass"] or settings["notch"]:
        yield (
            "Filters add their own correlation at short scales. For an envelope, fit α only from "
            "scales well above the filter's memory, usually a few seconds."
        )
    if settings["synchrony"]:
        yield (
            "τ is wavelet phase coherence, which the poster calls bicoherence. The poster's "
            "recordings are not public. Its equations 3 to 5 are missing, so the unit phasor is "
            f"inferred. The averaging window of {settings['window_cycles']:g} cycles is our "
            "choice. The chance level comes from simulated white noise with the same settings."
        )
    if settings["fluctuation"] and "fluctuation" not in tables:
        yield (
            "Per-record curves are not written as CSV, to keep the tables small. "
            "eegfluct.load_record reads them, and curve_tables=true writes them anyway."
        )
