"""A study's tables in memory, and its figures on demand."""

import html
import warnings
from collections.abc import Iterator, Mapping
from functools import cached_property
from math import nan
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from eegfluct.analyses.registry import ANALYSES
from eegfluct.errors import InputError, did_you_mean, listing
from eegfluct.formats.file import Source
from eegfluct.papers.paper import Paper, load_paper
from eegfluct.plotting.builder import Drawing
from eegfluct.plotting.kinds import StudyParts
from eegfluct.records.channels.montage import STANDARD
from eegfluct.records.channels.references import listed_references
from eegfluct.report.summary import finding_lines, other_warning_lines
from eegfluct.runner.study_folder import bears_our_mark
from eegfluct.store.tables import TableFiles, as_dictionaries
from eegfluct.study.dag import table_names
from eegfluct.study.figures import KINDS, common_drawing, plan_figures
from eegfluct.study.settings import FigureEntry, Settings
from eegfluct.values import Tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The columns that figures need and earlier releases lack, and what stands in for them.
_LATER_COLUMNS: dict[str, dict[str, object]] = {
    "records": {"clear_from": nan, "clear_to": nan, "unit": "µV", "warning": ""},
    "channels": {
        "montage": STANDARD,
        "electrode": lambda rows: rows.channel,
        **dict.fromkeys(["x", "y", "front_to_back"], nan),
    },
    "quality": {"bridged_with": ""},
    "claims": {"statement": lambda rows: rows.claim},
    "crossovers": {"n_low": nan, "n_high": nan, "warning": ""},
    "band_exponents": {"convention": "butterworth", "random_phases": nan},
    "cohort_exponents": {"measure": "alpha", "warning": ""},
    "contrasts": {"design": "paired", "warning": ""},
    **{name: {"chance": nan} for name in ("dmc", "dmc_subjects", "dmc_global", "cohort_curves")},
}


class Results(Mapping[str, pd.DataFrame]):
    """The tables by name, each with the columns of its CSV file."""

    def __init__(self, folder: Path, settings: Settings) -> None:
        # All are read at once, since a later run may replace the files.
        paths = [folder / "tables" / f"{name}.csv" for name in table_names()]
        if others := [path for path in paths if path.exists() and not bears_our_mark(path)]:
            warnings.warn(
                f"Not as eegfluct writes it, so not loaded: {listing(others)}", stacklevel=3
            )
        self._tables = dict(TableFiles(filter(bears_our_mark, paths)))
        self._settings = settings

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._tables:
            hint = did_you_mean(str(name), self)
            raise KeyError(f"There is no table '{name}'.{hint} There are {listing(self, 99)}.")
        return self._tables[name].copy(deep=False)

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)

    def __reduce__(self) -> tuple[object, ...]:
        return object.__new__, (Results,), {"_tables": self._tables, "_settings": self._settings}

    def plot(self, kind: str, about: str | None = None) -> "Figure":
        """The report's figure of this kind. Where there are several, `about` names the record,
        subject or contrast as the tables do, and the default is the first. Its attribute
        `caption` explains it, and has any warnings."""
        from eegfluct.plotting.draw import draw_for_display

        if not (drawings := self._drawings(kind)):
            raise InputError(
                f"These results have no figure '{kind}'.{did_you_mean(kind, KINDS)} They have "
                f"{listing(self._kinds(), 99)}. For another, switch its analysis on and add "
                "figures=[{'kind': …}]."
            )
        if not (chosen := [d for d in drawings if about in (None, d.about)]):
            choices = listing(dict.fromkeys(repr(drawing.about) for drawing in drawings))
            raise InputError(f"No figure '{kind}' is about {about!r}. Choose from {choices}.")
        return draw_for_display(KINDS[kind], chosen[0], _with_later_columns(self._tables))

    def warning_lines(self) -> list[str]:
        """Each warning, and what was left out."""
        rows = self._tables.get("warnings", pd.DataFrame())
        findings = as_dictionaries(self._tables.get("findings"))
        left_out = [str(row["text"]) for row in findings if row["kind"] == "records"]
        return [*(f"{row.where}: {row.warning}" for row in rows.itertuples()), *left_out]

    def __repr__(self) -> str:
        lines = ["eegfluct results" + (" of SIMULATED DATA" if self._is_simulated else "")]
        if "findings" not in self:
            lines.append("They are unfinished, or from an earlier release; see docs/upgrading.md.")
        findings, doubts = (as_dictionaries(self.get(name)) for name in ("findings", "warnings"))
        lines += [*finding_lines(findings, doubts), *other_warning_lines(doubts)]
        lines += [f"Tables: {listing(self, 99)}", f"Figures: {listing(self._kinds(), 99)}"]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        heading, *lines = map(html.escape, repr(self).splitlines())
        # The classes keep a notebook from reading users' dollar signs as mathematics.
        opening = '<p class="tex2jax_ignore mathjax_ignore">'
        return f"{opening}<b>{heading}</b><br>{'<br>'.join(lines)}</p>"

    @property
    def _is_simulated(self) -> bool:
        return bool((self._tables["records"].data == "simulated").any())

    def _kinds(self) -> list[str]:
        return list(filter(self._drawings, KINDS))

    def _drawings(self, kind: str) -> list[Drawing]:
        if kind not in KINDS or not set(KINDS[kind].tables) <= set(self):
            return []
        settings = self._settings
        entry = next((e for e in settings.figures if e.kind == kind), FigureEntry(kind=kind))
        return [drawing for _, drawing in plan_figures(entry, settings, self._paper, self._parts)]

    @cached_property
    def _paper(self) -> Paper | None:
        name = self._settings.paper
        return load_paper(name, self._is_simulated) if name else None

    @cached_property
    def _parts(self) -> StudyParts:
        settings = self._settings
        records = self._tables["records"]
        channels = self._tables["channels"]
        references = (name for names in listed_references(channels).values() for name in names)
        return StudyParts(
            sources=[Source(r.subject, r.record, r.condition, "") for r in records.itertuples()],
            channels=list(channels.channel.unique()),
            references=list(dict.fromkeys(references)),
            contrasts=list(self["contrasts"].contrast.unique()) if "contrasts" in self else [],
            has_groups=len(self.get("cohort_groups", [])) > 0,
            has_repeats=len(self.get("reliability", [])) > 0,
            analyses={name: settings.part(analysis) for name, analysis in ANALYSES.items()},
            common=common_drawing(settings, self._paper),
        )


def _with_later_columns(tables: Tables) -> Tables:
    filled = {}
    for name, rows in tables.items():
        later = _LATER_COLUMNS.get(name, {})
        filled[name] = rows.assign(**{key: later[key] for key in later if key not in rows})
    return filled
