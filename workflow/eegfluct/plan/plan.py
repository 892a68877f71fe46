"""A study's settings, resolved into the files that the rules make and the values they need."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import JsonValue

from eegfluct.analyses.declaration import Analysis
from eegfluct.analyses.registry import ANALYSES
from eegfluct.cohort.settings import COHORT_TABLES, CohortDesign, CohortSettings
from eegfluct.config.kinds import OWNERS, kind_named
from eegfluct.config.load import Config
from eegfluct.config.settings import FigureEntry
from eegfluct.layout import SIMULATIONS
from eegfluct.measuring.findings import EYES, QUALITY
from eegfluct.measuring.subject import RecordLoader
from eegfluct.overview.names import EYE_TABLES, IDENTITY_TABLES, OVERVIEW_TABLES
from eegfluct.papers.departures import departures
from eegfluct.papers.load import load_paper
from eegfluct.papers.paper import PAPER_TABLES
from eegfluct.plan.channels import named_channels, plan_channels
from eegfluct.plan.cohort import plan_cohort, plan_people
from eegfluct.plan.design import described_design
from eegfluct.plan.figures import PlannedFigure, common_drawing, plan_figures
from eegfluct.plotting.kinds import StudyParts
from eegfluct.pooling.repeats import find_repeats
from eegfluct.records.extraction import Extraction
from eegfluct.records.source import Source
from eegfluct.sources.catalogue import DATA_SETS, SIMULATED
from eegfluct.sources.find import StudyRecords
from eegfluct.sources.people import People
from eegfluct.sources.selection import is_all
from eegfluct.store.names import file_names

_EVERY_STUDY = ("reliability", "reliability_maps", "quality", "eye_cleaning")
MOST_CURVES_AS_CSV = 20_000  # records × channels; about a million rows
_UNPROCESSED: dict[str, Any] = {
    "average_reference": False,
    "laplacian": False,
    "notch": None,
    "bandpass": None,
    "envelope": False,
}


class Plan:
    """`given` is a recording in memory, which takes the place of the setting `recordings`."""

    def __init__(
        self,
        name: str,
        config: Config,
        simulations: Path = SIMULATIONS,
        given: Source | None = None,
    ) -> None:
        self.name, self.folder = name, config.results / name
        self.settings = settings = config.settings(name)
        self._figure_entries = list(settings.figures)
        if settings.figures and "figures" not in config.overrides:  # also for a study's own list
            listed = {entry.kind for entry in settings.figures}
            always = [*(kind for a in settings.analyses for kind in a.always_drawn), *_EVERY_STUDY]
            self._figure_entries += [FigureEntry(kind=k) for k in always if k not in listed]
        self.data_set = DATA_SETS.get(settings.dataset)
        self.paper = (
            load_paper(settings.paper, self.data_set is SIMULATED) if settings.paper else None
        )
        self.records = StudyRecords(settings, config.mirror, simulations, given)
        self.sources, self.notes = self.records.sources, self.records.notes
        self._stems = file_names(source.subject for source in self.sources)
        self.channels, self.references = plan_channels(settings, config.overrides, self.notes)
        self.analyses = self._analyses()
        wanted = [settings.eyes, *(way for a in self.analyses.values() for way in a.cleanings)]
        self.cleanings = sorted(set(wanted) - {"keep"})
        self.pooled = {name: a for name, a in self.analyses.items() if a.measures}
        people = plan_people(settings, self.records) if self.pooled else People()
        self.notes += people.notes
        self.cohort = plan_cohort(settings, self.records, people) if self.pooled else None
        self.has_repeats = bool(self.pooled and find_repeats(self.sources).counts)
        # A data set's design is fixed, and its report says what was compared.
        self.design = "" if self.data_set else described_design(self.sources, people, self.cohort)
        self.limited: list[str] = []  # kinds of which only some figures are drawn
        self.figures = self._figures()

    @cached_property
    def subjects(self) -> dict[str, list[Source]]:
        """The records of each per-subject job, by the name of its files."""
        jobs: dict[str, list[Source]] = {}
        for source in self.sources:
            jobs.setdefault(self._stems[source.subject], []).append(source)
        return jobs

    @cached_property
    def tables(self) -> list[str]:
        """The tables of this study, claims and warnings aside."""
        small = len(self.sources) * len(self.channels or []) <= MOST_CURVES_AS_CSV
        as_csv = small if self.settings.curve_tables is None else self.settings.curve_tables
        needed = [table for figure in self.figures.values() for table in figure.kind.tables]
        needed += self.claim_tables
        names = [*IDENTITY_TABLES, "quality", *(EYE_TABLES if self.cleanings else [])]
        for analysis in self.analyses.values():
            names += [*(analysis.curve_tables if as_csv else []), *analysis.tables]
            if not set(needed).isdisjoint(analysis.pooled_tables):
                names += analysis.pooled_tables
        names += COHORT_TABLES if self.cohort or self.has_repeats else []
        return list(dict.fromkeys([*names, *needed]))

    @property
    def explored_alone(self) -> dict[str, Analysis]:
        """Own recordings without a cohort still get an explorer, from means made for it."""
        return {} if self.cohort or self.has_repeats or self.data_set else self.pooled

    @cached_property
    def claim_tables(self) -> list[str]:
        names = ["records"]
        for needs in filter(None, [self.paper, self.paper and self.paper.planted]):
            names += [table for name in self.analyses for table in needs.tables.get(name, [])]
        return names

    @cached_property
    def traced_sources(self) -> list[Source]:
        """The records whose raw signals some figure shows."""
        shown = [figure for figure in self.figures.values() if "traces" in figure.kind.tables]
        records = {record for figure in shown for record in figure.drawing.records or []}
        return [source for source in self.sources if source.record in records]

    def table_files(self, names: Iterable[str]) -> list[str]:
        return [f"{self.folder}/tables/{name}.csv" for name in names]

    def array_files(self, jobs: Iterable[str], subjects: Iterable[str] | None = None) -> list[str]:
        return [
            f"{self.folder}/arrays/{s}.{name}.npz"
            for s in (self.subjects if subjects is None else subjects)
            for name in jobs
        ]

    def figure_files(self) -> list[str]:
        names = self.figures
        return [f"{self.folder}/figures/{name}.{end}" for name in names for end in ("png", "pdf")]

    def figure_tables(self, figure: PlannedFigure) -> list[str]:
        return self.table_files([*IDENTITY_TABLES, *figure.kind.tables])

    def record_files(self, sources: Sequence[Source]) -> list[str]:
        """What the workflow must make before these records can be read."""
        if self.records.is_downloaded:
            return [f"{self.folder}/logs/downloads.done"]
        return self.records.simulated_files(sources)

    def measure_inputs(self, sources: Sequence[Source], cleans: bool = False) -> list[str]:
        """What was found in these records. An analysis that `cleans` needs the eyes'."""
        jobs = [QUALITY, EYES] if cleans or self.settings.eyes != "keep" else [QUALITY]
        subjects = dict.fromkeys(self._stems[source.subject] for source in sources)
        return self.array_files(jobs, subjects)

    def loader(self, sources: Sequence[Source], cleans: bool = False) -> RecordLoader:
        """An analysis that `cleans` the records itself gets them with their eye movement."""
        settings, required = self.settings, not is_all(self.settings.channels)
        excluded = self._labels(settings.exclude_channels) if settings.exclude_channels else None
        extraction = settings.part(
            Extraction,
            channels=self.channels,
            channels_required=required,
            exclude_channels=excluded,
        )
        needed = self.references if settings.bad_channels == "drop" else []
        return RecordLoader(
            list(sources),
            extraction,
            settings.skip_bad_records,
            settings.bad_channels,
            "keep" if cleans else settings.eyes,
            settings.transients,
            needed,
        )

    def raw_loader(self, sources: Sequence[Source]) -> RecordLoader:
        """For judging and cleaning, before any filter. The measures report any fault."""
        extraction = replace(self.loader(sources).extraction, **_UNPROCESSED, with_context=True)
        # A mask must cover the whole record, since `samples` counts what it leaves.
        if "mask" in (*self.cleanings, self.settings.transients):
            extraction = replace(extraction, samples=None)
        return RecordLoader(list(sources), extraction, True)

    def analysis(self, name: str) -> Analysis:
        """Also one that is switched off, whose files may still be asked for by their paths."""
        return self.analyses.get(name) or self.settings.part(ANALYSES[name]).resolved(self._labels)

    def means_only(self) -> CohortDesign:
        """For the explorer, the reliability or a named table of a study without a cohort."""
        return CohortDesign(self.settings.part(CohortSettings), [], None)

    def effective_settings(self) -> dict[str, JsonValue]:
        return self.settings.plain() | {
            "channels": list(self.channels) if self.channels else "all",
            "references": list(self.references) or "the first channel",
            "figures": list(dict.fromkeys(f.drawing.kind for f in self.figures.values())),
        }

    def departures(self) -> list[str]:
        ours = self.effective_settings()
        for analysis in self.analyses.values():  # with the defaults that they fill in
            ours |= {key: value for key, value in analysis.plain().items() if ours[key] is None}
        return departures(self.paper, ours) if self.paper else []

    def _labels(self, typed: Sequence[str]) -> list[str]:
        return named_channels(typed, self.settings)

    def _analyses(self) -> dict[str, Analysis]:
        chosen = self.settings.analyses
        fit = [a for a in chosen if not self.channels or len(self.channels) >= a.fewest_channels]
        self.notes += [f"One channel has no {a.title}." for a in chosen if fit and a not in fit]
        return {analysis.name: analysis.resolved(self._labels) for analysis in fit or chosen}

    def _figures(self) -> dict[str, PlannedFigure]:
        available = {
            *IDENTITY_TABLES,
            "quality",
            *(EYE_TABLES if self.cleanings else []),
            "traces",
            *self.claim_tables,
            *(COHORT_TABLES if self.cohort else ["reliability"]),
        }
        available.update(table for a in self.analyses.values() for table in _tables_of(type(a)))
        contrasts = self.cohort.contrasts if self.cohort else []
        names, has_groups = [c.name for c in contrasts], any(c.groups for c in contrasts)
        common = common_drawing(self.settings, self.paper)
        figures: dict[str, PlannedFigure] = {}
        for entry in self._figure_entries:
            owner = OWNERS.get(entry.kind)
            if not available.issuperset(kind_named(entry.kind).tables) or (
                owner and owner not in self.analyses
            ):
                continue
            if entry.channels:
                entry = entry.model_copy(update={"channels": self._labels(entry.channels)})
            settings = self.analyses[owner] if owner else self.settings
            channels = entry.channels or self.channels or []
            study = StudyParts(
                self.sources,
                channels,
                self.references,
                names,
                has_groups,
                self.has_repeats,
                entry.statistic,
                settings,
            )
            planned = plan_figures(entry, study, common)
            if entry.limit and len(planned) > entry.limit:
                self.limited.append(f"{entry.kind} ({entry.limit} of {len(planned)})")
            for figure in planned[: entry.limit]:
                while figure.name.casefold() in map(str.casefold, figures):
                    figure = replace(figure, name=f"{figure.name}_2")
                figures[figure.name] = figure
        return figures


def result_patterns() -> list[str]:
    """Every array file and table that any study can have."""
    arrays = [f"arrays/*.{name}.npz" for name in (*ANALYSES, QUALITY, EYES)]
    return arrays + [f"tables/{name}.csv" for name in table_names()]


def table_names() -> list[str]:
    """Every table that any study can have."""
    own = [table for analysis in ANALYSES.values() for table in _tables_of(analysis)]
    return [*OVERVIEW_TABLES, *own, *COHORT_TABLES, *PAPER_TABLES]


def _tables_of(analysis: type[Analysis]) -> list[str]:
    return [*analysis.curve_tables, *analysis.tables, *analysis.pooled_tables]
