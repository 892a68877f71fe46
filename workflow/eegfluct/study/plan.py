"""A study's settings, resolved into its records, analyses, design, figures and tables."""

from collections.abc import Iterable, Sequence
from functools import cached_property, partial
from pathlib import Path

from pydantic import JsonValue

from eegfluct.analyses.declaration import Analysis
from eegfluct.analyses.registry import ANALYSES
from eegfluct.cohort.repeats import find_repeats
from eegfluct.formats.file import Source
from eegfluct.layout import SIMULATIONS, file_names
from eegfluct.papers.departures import departures
from eegfluct.papers.paper import Paper, load_paper
from eegfluct.plotting.kinds import StudyParts
from eegfluct.records.settings import Extraction
from eegfluct.sources.catalogue import DATA_SETS, SIMULATED, is_all
from eegfluct.sources.find import Given, StudyRecords
from eegfluct.sources.people import People
from eegfluct.study.channels import named_channels, plan_channels
from eegfluct.study.config import Config
from eegfluct.study.dag import written_with
from eegfluct.study.design import (
    described_design,
    needs_people,
    plan_contrasts,
    plan_people,
    unused_design,
)
from eegfluct.study.figures import KINDS, choose_figures, common_drawing
from eegfluct.study.variants import plan_variants
from eegfluct.values import grouped_by

MOST_CURVES_AS_CSV = 20_000  # records × channels; about a million rows


class Plan:
    def __init__(
        self,
        name: str,
        config: Config,
        simulations: Path = SIMULATIONS,
        given: Given | None = None,
    ) -> None:
        self.name = name
        self.folder = config.results / name
        self.settings = settings = config.settings(name)
        self.data_set = DATA_SETS.get(settings.dataset)
        self.paper: Paper | None = None
        if settings.paper:
            self.paper = load_paper(settings.paper, simulated=self.data_set is SIMULATED)

        self.under = partial(Plan, name, simulations=simulations, given=given)  # another config
        self.records = StudyRecords(settings, config.mirror, simulations, given)
        self.sources = self.records.sources
        self.notes = self.records.notes
        self.file_stems = file_names(source.subject for source in self.sources)  # by subject
        self.channels, self.references = plan_channels(settings, config.overrides, self.notes)

        self.analyses = self._possible_analyses()
        cleanings = {way for analysis in self.analyses.values() for way in analysis.cleanings}
        self.cleanings = sorted({settings.eyes, *cleanings} - {"keep"})
        self.pooled = {name: a for name, a in self.analyses.items() if a.measures}

        people = plan_people(settings, self.records) if self.pooled else People()
        self.notes += [*people.notes, *unused_design(settings, self.records)] if self.pooled else []
        contrasts = plan_contrasts(settings, self.records, people) if self.pooled else None
        self.has_cohort = contrasts is not None
        self.contrasts = contrasts or []
        compares = self.has_cohort and needs_people(settings)
        self.subject_table = self.records.subject_table if compares else None
        self.has_repeats = bool(self.pooled and find_repeats(self.sources).counts)
        self.design = described_design(self.sources, people, self.contrasts)

        self.comparisons = self._comparisons() if settings.robustness else []
        self.variants = plan_variants(self, config) if self.comparisons else {}
        if settings.robustness and not self.variants:
            self.notes.append("robustness is not tried, since there is no contrast and no claim.")

        self.figures, self.limited = choose_figures(
            settings,
            self.paper,
            self._parts(),
            self._possible_tables(),
            "figures" in config.overrides,
        )
        self.tables = self._chosen_tables()

    @cached_property
    def subjects(self) -> dict[str, list[Source]]:
        """Each subject's records, by the stem of its array files."""
        return grouped_by(self.sources, lambda source: self.file_stems[source.subject])

    @cached_property
    def extraction(self) -> Extraction:
        """How the analyses get their signals: cleaned and preprocessed."""
        settings = self.settings
        excluded = settings.exclude_channels
        return settings.part(
            Extraction,
            channels=self.channels,
            channels_required=not is_all(settings.channels),
            exclude_channels=self.labels(excluded) if excluded else None,
            needed=self.references if settings.bad_channels == "drop" else [],
        )

    @cached_property
    def unfiltered(self) -> Extraction:
        """How the jobs that judge quality and find the eyes get theirs."""
        changes: dict[str, object] = {"with_context": "if small", "needed": []}
        changes |= {"bad_channels": "flag", "eyes": "keep", "transients": "flag"}
        changes |= {"average_reference": False, "laplacian": False}
        changes |= {"notch": None, "bandpass": None, "envelope": False}
        # A mask must cover the whole record, since `samples` counts what it leaves.
        if "mask" in (*self.cleanings, self.settings.transients):
            changes["samples"] = None
        return self.extraction.model_copy(update=changes)

    @property
    def traced_sources(self) -> list[Source]:
        """The records whose raw signals some figure shows."""
        shown = [f for f in self.figures.values() if "traces" in KINDS[f.kind].tables]
        records = {record for figure in shown for record in figure.records or []}
        return [source for source in self.sources if source.record in records]

    @property
    def evidence(self) -> list[str]:
        """The tables that its claims are judged on."""
        names = ["records"]
        for paper in filter(None, [self.paper, self.paper and self.paper.planted]):
            names += [table for name in self.analyses for table in paper.tables.get(name, [])]
        return names

    @property
    def compared_analyses(self) -> list[str]:
        """Those that give an effect or a verdict. A variant needs no others."""
        judged = self.paper.tables if self.paper else {}
        pooled = self.pooled if "robustness" in self.comparisons else {}
        return [name for name in self.analyses if name in (*judged, *pooled)] or list(self.analyses)

    def paths(self, files: Iterable[str]) -> list[Path]:
        return [self.folder / file for file in files]

    def analysis(self, name: str) -> Analysis:
        """It may be switched off, since its files can still be asked for by their paths."""
        return self.analyses.get(name) or self.settings.part(ANALYSES[name]).resolved(self.labels)

    def labels(self, typed: Sequence[str]) -> list[str]:
        return named_channels(typed, self.settings)

    def effective_settings(self) -> dict[str, JsonValue]:
        return self.settings.plain() | {
            "channels": list(self.channels) if self.channels else "all",
            "references": list(self.references) or "the first channel",
            "figures": list(dict.fromkeys(figure.kind for figure in self.figures.values())),
        }

    def departures(self) -> list[str]:
        """How the settings differ from the paper's."""
        if not self.paper:
            return []
        ours = self.effective_settings()
        for analysis in self.analyses.values():  # They fill in the defaults of blank settings.
            ours |= {key: value for key, value in analysis.plain().items() if ours[key] is None}
        return departures(self.paper, ours)

    def _possible_analyses(self) -> dict[str, Analysis]:
        """Leave out those that need more channels. If that is all of them, their jobs say why."""
        chosen = self.settings.analyses
        possible = [
            a for a in chosen if not self.channels or len(self.channels) >= a.fewest_channels
        ]
        if possible:
            self.notes += [f"One channel has no {a.title}." for a in chosen if a not in possible]
        return {analysis.name: analysis.resolved(self.labels) for analysis in possible or chosen}

    def _parts(self) -> StudyParts:
        return StudyParts(
            sources=self.sources,
            channels=self.channels or [],
            references=self.references,
            contrasts=[contrast.name for contrast in self.contrasts],
            has_groups=any(contrast.groups for contrast in self.contrasts),
            has_repeats=self.has_repeats,
            analyses=self.analyses,
            common=common_drawing(self.settings, self.paper),
        )

    def _possible_tables(self) -> list[str]:
        """The tables that it could write, if a figure needed them."""
        names = [*self._record_tables(), "traces", "claims", *self.evidence, *self.comparisons]
        for analysis in self.analyses.values():
            names += [*analysis.curve_tables, *analysis.tables]
        return [*written_with([*names, *(["contrasts"] if self.has_cohort else [])]), "reliability"]

    def _chosen_tables(self) -> list[str]:
        """All but claims.csv and warnings.csv, which are made from these."""
        needed = [table for figure in self.figures.values() for table in KINDS[figure.kind].tables]
        needed += self.evidence
        writes_curves = self.settings.curve_tables
        if writes_curves is None:
            writes_curves = len(self.sources) * len(self.channels or []) <= MOST_CURVES_AS_CSV
        names = self._record_tables()
        for analysis in self.analyses.values():
            names += analysis.curve_tables if writes_curves else []
            names += [t for t in analysis.tables if t in needed or not analysis.tables_on_demand]
        # The explorer shows the means of a user's own recordings in any case.
        if self.has_cohort or self.has_repeats or (self.pooled and not self.data_set):
            names.append("contrasts")
        return [
            name for name in written_with([*names, *needed, *self.comparisons]) if name != "claims"
        ]

    def _record_tables(self) -> list[str]:
        return ["records", "quality", *(["eye_removal"] if self.cleanings else [])]

    def _comparisons(self) -> list[str]:
        """The tables that set the variants side by side."""
        has_claims = self.paper and self.paper.claims and not self.paper.planted
        has_effects = any(contrast.subjects(self.sources) for contrast in self.contrasts)
        return ["robustness"] * has_effects + ["robust_claims"] * bool(has_claims)
