from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import Annotated, Self

from pydantic import Field

from eegfluct.analyses.declaration import Analysis, Cost, Labels
from eegfluct.analyses.synchrony.compute import (
    SAME_CHANNEL,
    WHOLE_RECORD,
    Details,
    Method,
    measure_synchrony,
)
from eegfluct.analyses.synchrony.figures import FIGURES
from eegfluct.errors import InputError, listing
from eegfluct.kernels.synchrony.wavelets import require_below_nyquist
from eegfluct.records.settings import Preprocessing
from eegfluct.store.arrays import Entry
from eegfluct.values import Pairs, Tables, typed


class Synchrony(Analysis, Method, Preprocessing):
    name = "synchrony"
    title = "synchrony"
    method = Method
    measure = measure_synchrony
    tables = ("synchrony", "synchrony_time", "synchrony_distribution", "events")
    tabulate = "analyses.synchrony.tables:synchrony_tables"
    works = {
        "Lachaux et al. 2002": "Estimating the time-course of coherence between single-trial"
        " brain signals: an introduction to wavelet coherence. "
        "Neurophysiologie Clinique 32:157-174",
    }
    figures = FIGURES

    pairs: Annotated[Pairs, Field(min_length=1)] | None

    @staticmethod
    def headline(tables: Tables) -> str:
        rows = tables["synchrony"]
        bands = rows[rows.event_type == WHOLE_RECORD].groupby("band", sort=False)
        levels = (
            f"{own.tau.mean():.2f} at {band} (chance {own.chance.mean():.2f})"
            for band, own in bands
        )
        return f"The mean synchrony τ of all pairs is {listing(levels, 5)}." if len(rows) else ""

    @classmethod
    def load(cls, entry: Entry) -> Mapping[str, object]:
        details = typed(Details, entry.details)
        bands = {
            band: {
                "times": entry.array(f"{band}/times"),
                "pairs": list(combinations(entry.channels, 2)),
                "tau": entry.array(f"{band}/tau"),
                "counts": {
                    kind: entry.array(f"{band}/counts/{index}")
                    for index, kind in enumerate(details.event_types)
                },
            }
            for band in details.bands
        }
        return {"synchrony": bands}

    def problems(self) -> Iterable[str]:
        if self.envelope:
            yield "synchrony: needs the signal's phase, which envelope removes; switch one off"

    def check(self, entry: Entry) -> None:
        require_below_nyquist(min(self.bands, key=max), entry.rate)

    def named_channels(self) -> Mapping[str, Sequence[str]]:
        return {"pairs": [name for pair in self.pairs or [] for name in pair]}

    def resolved(self, labels: Labels) -> Self:
        pairs = [labels(pair) for pair in self.pairs or []]
        if any(len(set(pair)) != 2 for pair in pairs):
            raise InputError(SAME_CHANNEL)
        return self.model_copy(update={"pairs": list(map(tuple, pairs)) or None})

    def cost(self) -> Cost:
        return Cost(memory=26, passes=6, table_memory=9)

    def caveats(self) -> Iterable[str]:
        yield (
            "τ is wavelet phase coherence, which the poster calls bicoherence. The poster's "
            "recordings are not public. Its equations 3 to 5 are missing, so the unit phasor is "
            f"inferred. The averaging window of {self.window_cycles:g} cycles is our "
            "choice. The chance level comes from noise with each channel's own spectrum."
        )

    def described(self, tables: Tables) -> str:
        if tables["synchrony"].empty:
            return ""
        return (
            "Synchrony was the phase coherence of Morlet wavelet transforms over windows of "
            f"{self.window_cycles:g} cycles (after Lachaux et al. 2002), in the bands "
            f"{', '.join(tables['synchrony'].band.unique())}."
        )
