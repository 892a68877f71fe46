"""A study's settings, resolved into the files that the rules make and the values they need."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import cached_property
from itertools import combinations
from pathlib import Path
from typing import Any

from eegfluct.errors import InputError
from eegfluct.layout import SIMULATIONS
from eegfluct.records.catalogue import DATA_SETS, SIMULATED
from eegfluct.records.checksums import list_is_usable
from eegfluct.records.labels import standard_label
from eegfluct.records.source import Source
from eegfluct.study.conditions import conditions_named
from eegfluct.study.papers import load_paper
from eegfluct.study.setup.config import Config
from eegfluct.study.setup.figure_plan import PlannedFigure, figure_kinds, kind_of, plan_figures
from eegfluct.study.setup.names import file_name
from eegfluct.study.setup.selection import choose_channels, expand_positions, is_all
from eegfluct.study.setup.sources import download_sources, find_sources, is_generated

MEASURES = ("fluctuation", "cross_correlation", "synchrony")
CURVE_TABLES = {
    "fluctuation": "fluctuation",
    "delta_log_f": "fluctuation",
    "rho_dcca": "cross_correlation",
    "dmc": "cross_correlation",
}
EXPONENT_TABLES = ("exponents", "crossovers")
COHORT_TABLES = ("cohort_curves", "cohort_exponents", "cohort_rho", "contrasts")
DMC_TABLES = ("dmc_subjects", "dmc_global", "dmc_difference", "dmc_mse", "dmc_pattern")
SYNCHRONY_TABLES = ("synchrony", "synchrony_time", "synchrony_distribution", "events")
_OTHER_TABLES = (
    "records",
    "channels",
    "claims",
    "traces",
    "published_exponents",
    "published_means",
)
_TABLES = (*CURVE_TABLES, *EXPONENT_TABLES, *COHORT_TABLES, *DMC_TABLES, *SYNCHRONY_TABLES)
RESULT_PATTERNS = [f"arrays/*.{measure}.npz" for measure in MEASURES]
RESULT_PATTERNS += [f"tables/{name}.csv" for name in (*_TABLES, *_OTHER_TABLES)]
MOST_CURVES_AS_CSV = 20_000  # records × channels; about a million rows


class Plan:
    def __init__(self, name: str, config: Config, simulations: Path = SIMULATIONS) -> None:
        settings, mirror = config.settings(name), config.mirror
        self.name, self.settings, self.mirror = name, settings, mirror
        self.folder = config.results / name
        # New channels alone must not drag the study's own references along.
        typed = config.overrides
        self._references_are_default = "channels" in typed and "references" not in typed
        self.data_set = DATA_SETS.get(settings.dataset)
        self.paper = load_paper(settings.paper) if settings.paper else None
        self.sources, self.notes = find_sources(settings, mirror, simulations)
        self.conditions = [c for c in dict.fromkeys(s.condition for s in self.sources) if c]
        self.channels, self.references = self._channels_and_references()
        self.measures = [measure for measure in MEASURES if getattr(settings, measure)]
        if len(self.channels or []) == 1 and settings.fluctuation and settings.cross_correlation:
            self.measures.remove("cross_correlation")
            self.notes.append("One channel has no ρDCCA or DMCx².")
        wants_cohort = len(self.conditions) > 1 if settings.cohort is None else settings.cohort
        self.cohort = wants_cohort and (settings.fluctuation or settings.cross_correlation)
        self.contrasts = self._contrasts() if self.cohort else []
        self.pairs = [self._labels(pair) for pair in settings.pairs or [] if settings.synchrony]
        self.limited: list[str] = []  # kinds of which only some figures are drawn
        self.figures = self._figures()

    @cached_property
    def subjects(self) -> dict[str, list[Source]]:
        """The records of each per-subject job, by the name of its files."""
        jobs: dict[str, list[Source]] = {}
        for source in self.sources:
            jobs.setdefault(file_name(source.subject), []).append(source)
        return jobs

    @cached_property
    def tables(self) -> list[str]:
        """The tables of this study, claims aside."""
        small = len(self.sources) * len(self.channels or []) <= MOST_CURVES_AS_CSV
        as_csv = small if self.settings.curve_tables is None else self.settings.curve_tables
        names = ["records", "channels"]
        names += [
            table for table, needs in CURVE_TABLES.items() if as_csv and needs in self.measures
        ]
        names += EXPONENT_TABLES * self.settings.fluctuation + COHORT_TABLES * self.cohort
        names += SYNCHRONY_TABLES * self.settings.synchrony
        names += [table for name in self.figures for table in self.figure_kind(name)["tables"]]
        names += self.claim_tables
        names += DMC_TABLES * any(table in DMC_TABLES for table in names)
        return list(dict.fromkeys(names))

    @cached_property
    def claim_tables(self) -> list[str]:
        by_measure = self.paper["tables"] if self.paper else {}
        return ["records", *(t for m in self.measures for t in by_measure.get(m, []))]

    def table_files(self, names: Sequence[str]) -> list[str]:
        return [f"{self.folder}/tables/{name}.csv" for name in names]

    def array_files(self, *measures: str) -> list[str]:
        return [
            f"{self.folder}/arrays/{subject}.{measure}.npz"
            for subject in self.subjects
            for measure in self.measures
            if measure in (measures or MEASURES)
        ]

    def figure_files(self) -> list[str]:
        folder = f"{self.folder}/figures"
        return [f"{folder}/{name}.{end}" for name in self.figures for end in ("png", "pdf")]

    def figure_tables(self, figure: str) -> list[str]:
        return self.table_files(["records", "channels", *self.figure_kind(figure)["tables"]])

    def figure_kind(self, figure: str) -> dict[str, Any]:
        return figure_kinds()[self.figures[figure].kind]

    def drawing(self, name: str) -> dict[str, Any]:
        """All that decides how a figure looks, its tables aside."""
        figure, paper = self.figures[name], self.paper or {}
        renamed = paper.get("subject_names", {}) | paper.get("channel_names", {})
        method = {
            "seconds": self.settings.matrix_seconds,
            "step_seconds": self.settings.step_seconds,
        }
        return {
            "kind": figure.kind,
            "title": figure.title,
            "options": figure.options | method,
            "paper_names": {true: printed for printed, true in renamed.items()},
        }

    def record_files(self, sources: Sequence[Source]) -> list[str]:
        """What the workflow must make before these records can be read."""
        if self.data_set is not SIMULATED:
            return self.download_markers
        return [str(SIMULATIONS / s.subject / Path(s.path).name) for s in sources]

    @property
    def download_markers(self) -> list[str]:
        fetched = self.data_set is not SIMULATED and is_generated(self.settings, self.mirror)
        return [f"{self.folder}/logs/downloads.done"] if fetched else []

    def lists_to_fetch(self) -> list[str]:
        if not self.download_markers:
            return []
        *records, checksums = map(Path, self.watched(self.sources))
        usable = list_is_usable(checksums, records, download_sources(self.mirror))
        return [] if usable else [str(checksums)]

    def watched(self, sources: Sequence[Source]) -> list[str]:
        """The files of these records, their checksum list last.

        They are not rule inputs, because Snakemake reads braces in a path as wildcards.
        """
        files = [file for source in sources for file in (source.path, source.events)]
        return list(dict.fromkeys(filter(None, files + [source.checksums for source in sources])))

    def effective_settings(self) -> dict[str, Any]:
        return self.settings.plain() | {
            "subjects": list(dict.fromkeys(source.subject for source in self.sources)),
            "figures": list(dict.fromkeys(figure.kind for figure in self.figures.values())),
            "mirror": self.mirror if self.data_set not in (None, SIMULATED) else None,
        }

    def reading(self, sources: Sequence[Source]) -> dict[str, Any]:
        """All that decides which signals a job sees, but for the files' content."""
        keys = ("samples", "average_reference", "notch", "bandpass", "envelope")
        required = not is_all(self.settings.channels)
        return {
            "sources": [asdict(source) for source in sources],
            "extraction": self.settings.plain(*keys)
            | {"channels": self.channels, "channels_required": required},
            "skip_bad_records": self.settings.skip_bad_records,
        }

    @cached_property
    def traced_sources(self) -> list[Source]:
        """The records whose raw signals some figure shows."""
        shown = [f for f in self.figures.values() if "traces" in self.figure_kind(f.name)["tables"]]
        records = {record for figure in shown for record in figure.options["records"]}
        return [source for source in self.sources if source.record in records]

    def scaling(self, measure: str) -> dict[str, Any]:
        method = self.settings.plain("boxes", "order", "scales", "max_scale")
        if measure == "cross_correlation":
            method["boxes"] = self.settings.rho_boxes or self.settings.boxes
        return method

    def _labels(self, typed: Sequence[str]) -> list[str]:
        if self.data_set:
            return choose_channels(typed, self.data_set)
        return expand_positions(typed)

    def _channels_and_references(self) -> tuple[list[str] | None, list[str]]:
        """No channels means every EEG channel of each file; no references, the first channel."""
        settings = self.settings
        references = self._labels(settings.references) if settings.references else []
        if self.data_set is None and is_all(settings.channels):
            return None, references
        channels = self._labels(settings.channels)
        known = [standard_label(name).casefold() for name in channels]
        if outside := [r for r in references if standard_label(r).casefold() not in known]:
            if self._references_are_default:
                references = [name for name in references if name not in outside]
                self.notes.append(f"Not among the channels, so no reference: {', '.join(outside)}")
            else:
                channels += outside
                self.notes.append(f"References added to the channels: {', '.join(outside)}")
        return channels, references or channels[:1]

    def _contrasts(self) -> list[tuple[str, str]]:
        if self.settings.contrasts is None:
            return [(later, earlier) for earlier, later in combinations(self.conditions, 2)]
        possible = list(self.data_set.conditions.values()) if self.data_set else self.conditions
        for pair in self.settings.contrasts:
            first, second = (set(conditions_named(name, possible)) for name in pair)
            if not first or not second or first & second:
                raise InputError(
                    f"contrasts: {list(pair)} does not name two separate groups of conditions. "
                    f"Use a name, or a word of the names: {', '.join(dict.fromkeys(possible))}."
                )
        return self.settings.contrasts

    def _figures(self) -> dict[str, PlannedFigure]:
        computed = {*self.measures, *["cohort"] * self.cohort}
        computed |= {"published"} if self.paper and "exponents" in self.paper else set()
        figures: dict[str, PlannedFigure] = {}
        for entry in self.settings.figures:
            if not computed >= set(kind_of(entry)["needs"]):
                continue
            if entry.channels:
                entry = entry.model_copy(update={"channels": self._labels(entry.channels)})
            planned = plan_figures(
                entry,
                self.sources,
                self.channels or [],
                self.references,
                self.contrasts,
                self.pairs,
            )
            if entry.limit and len(planned) > entry.limit:
                self.limited.append(f"{entry.kind} ({entry.limit} of {len(planned)})")
            for figure in planned[: entry.limit]:
                while figure.name in figures:
                    figure = replace(figure, name=f"{figure.name}_2")
                figures[figure.name] = figure
        return figures
