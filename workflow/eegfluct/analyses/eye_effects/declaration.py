"""F of every channel, and DMCx² of four, under each treatment of the eyes."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import get_args

import numpy as np

from eegfluct.analyses.declaration import Analysis, Cost
from eegfluct.analyses.eye_effects.figures import BLINK_SECONDS, FIGURES
from eegfluct.analyses.scaling import Scaling
from eegfluct.cohort.wording import with_interval
from eegfluct.errors import InputError, listing, plural
from eegfluct.kernels.chance import dmc_chance
from eegfluct.kernels.dfa.fluctuation import stretch_dfa, stretch_rho
from eegfluct.kernels.dmc import dmc
from eegfluct.plotting.builder import TREATMENTS
from eegfluct.records.artefacts.bridges import bridges_among, warn_of_bridges, withheld_rows
from eegfluct.records.extract import extract
from eegfluct.records.measuring import Arrays
from eegfluct.records.opening import cause_of
from eegfluct.records.recording import Recording
from eegfluct.records.settings import Eyes
from eegfluct.store.arrays import Entry
from eegfluct.values import Tables

CLEANINGS: tuple[Eyes, ...] = get_args(Eyes)
# The DMC paper's channels.
FRONTAL = ("F3", "F6")
PARIETAL = ("P3", "P6")
FOUR = (*FRONTAL, *PARIETAL)


def require_four(entry: Entry) -> None:
    if missing := [name for name in FOUR if name not in entry.channels]:
        raise InputError(
            f"eye_effects compares {listing(FOUR)}, and it lacks {listing(missing)}. Name all four "
            "in channels=, or set eye_effects=false."
        )


class EyeEffects(Analysis, Scaling):
    name = "eye_effects"
    title = "comparison of eye treatments"
    fewest_channels = len(FOUR)
    cleanings = ("ica", "mask")
    tables = ("eyes", "eye_summary")
    tabulate = "analyses.eye_effects.tables:eye_effect_tables"
    table_step = "eye_effect_tables"
    figures = FIGURES

    def measure(self, recording: Recording, entry: Entry) -> Arrays:
        require_four(entry)
        yield "n", self.scales_for(entry)
        warn_of_bridges(entry, bridges_among(recording.bridges, FOUR))
        for cleaning in CLEANINGS:
            try:
                cleaned = recording
                if cleaning != "keep":
                    asked = recording.extraction.model_copy(update={"eyes": cleaning})
                    cleaned = extract(recording.source, asked, recording.findings)
                lengths = cleaned.stretches.lengths
                scales = self.scales_for(
                    replace(entry, stretches=lengths.tolist(), notes=[], warnings=[])
                )
                if list(cleaned.channels) != entry.channels:
                    raise InputError("A channel is flat in what is left.")
                f = stretch_dfa(cleaned.signals, lengths, scales, self.boxes, self.order)
                four = cleaned.signals[[entry.channels.index(name) for name in FOUR]]
                multiple = dmc(stretch_rho(four, lengths, scales, "sliding", self.order))
            except InputError as error:
                cause = cause_of(error)
                entry.warn_partly_used(
                    f"nothing for eyes={cleaning}", f"nothing for {cleaning}: {cause}"
                )
                continue
            for warning in cleaned.remarks.warnings:
                if warning not in entry.warnings:
                    entry.warn_user(*warning)
            multiple[:, withheld_rows(entry, FOUR)] = np.nan
            yield f"{cleaning}/n", scales
            yield f"{cleaning}/f_dfa", f
            yield f"{cleaning}/dmc", multiple
            yield (
                f"{cleaning}/chance",
                dmc_chance(lengths, scales, len(FOUR), "sliding", self.order),
            )

    @staticmethod
    def headline(tables: Tables) -> str:
        rows = tables["eye_summary"].query("measure == 'frontal_excess'")
        if rows.empty:
            return ""
        seconds = min(rows.seconds, key=lambda scale: abs(scale - BLINK_SECONDS))
        rows = rows[rows.seconds == seconds]
        values = "; ".join(
            f"{TREATMENTS[row.cleaning]} {with_interval(row.mean, row.low, row.high)}"
            for row in rows.itertuples()
        )
        return (
            f"How far log F of F3 and F6 exceeds that of P3 and P6 at {seconds:.2f} s, as the mean "
            f"of {plural(rows.subjects.max(), 'subject')} with its 95 % interval: {values}."
        )

    @classmethod
    def load(cls, entry: Entry) -> Mapping[str, object]:
        done = [cleaning for cleaning in CLEANINGS if entry.has(f"{cleaning}/n")]
        names = ("n", "f_dfa", "dmc")
        return {"eyes": {c: {name: entry.array(f"{c}/{name}") for name in names} for c in done}}

    def check(self, entry: Entry) -> None:
        require_four(entry)
        self.scales_for(entry)

    def cost(self) -> Cost:
        return Cost(memory=22, passes=3)

    def caveats(self) -> Iterable[str]:
        yield (
            "Neither treatment is the truth. ICA may take frontal brain activity with the eyes. "
            "Masking loses the long scales, keeps the smallest eye movements, and raises the "
            "chance level of DMCx²."
        )

    def described(self, tables: Tables) -> str:
        return (
            f"The DFA fluctuation ({self.boxes} boxes, order {self.order}) and DMCx² of "
            f"{', '.join(FOUR)} (sliding boxes) were compared between the records as they were, "
            "without their ocular components (Picard ICA; Ablin et al. 2018), and without the "
            "time around blinks."
        )
