"""What an analysis declares. Nothing that a declaration imports may load pandas or matplotlib."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, ClassVar, NamedTuple, Self

from eegfluct.errors import InputError
from eegfluct.kernels.arrays import Floats, Ints
from eegfluct.plotting.kinds import FigureKind
from eegfluct.plotting.maps import maps_of_table
from eegfluct.records.measuring import Arrays, Measurer
from eegfluct.records.recording import Recording
from eegfluct.records.settings import Eyes
from eegfluct.remarks import RecordWarning
from eegfluct.store.arrays import Entry, usable
from eegfluct.store.measures import ChannelValues, Curves, Measure
from eegfluct.values import Model, Tables

Labels = Callable[[Sequence[str]], list[str]]  # from channels as typed to their names
CurvesOf = Callable[[Entry, Sequence[str]], Curves]  # of a record and its references


class Cost(NamedTuple):
    """What its jobs need for each MB of a record's file."""

    memory: float = 10  # Two stored bytes become eight, and some kernels hold a profile as well.
    passes: float = 1
    table_memory: float = 0


class Analysis(Model):
    """A subclass is the declaration, and its fields are the settings that it reads.

    The least that it gives is a name, a title, its measures and the method `measure`. If that
    yields a value for each channel under a measure's name, or under "name/band" or "name/range",
    all else follows: the table, the scalp maps, the contrasts and `load_record`.
    """

    name: ClassVar[str]  # also the setting that switches it on, and the suffix of its array files
    title: ClassVar[str]
    measures: ClassVar[tuple[Measure, ...]] = ()
    # The class with the settings that `measure` reads, if not all. Others rerun only the tables.
    method: ClassVar[type[Model] | None] = None
    fewest_channels: ClassVar[int] = 1
    needs_waveform: ClassVar[bool] = False  # so it is left out of a study of envelopes
    cleanings: ClassVar[tuple[Eyes, ...]] = ()  # that it applies itself, whatever `eyes` is
    compared: ClassVar[tuple[str, ...]] = ()  # its arrays that are measured without artefacts too

    tables: ClassVar[tuple[str, ...]]
    tabulate: ClassVar[str] = "analyses.tables:value_table"  # their work, as study/work.py calls it
    table_step: ClassVar[str] = ""  # if it was released under another name than <name>_tables
    tables_on_demand: ClassVar[bool] = False  # only if a figure or a claim needs one
    # The function that gives a record's curves, and the columns. A row needs the first value.
    curve_tables: ClassVar[Mapping[str, tuple[CurvesOf, list[str]]]] = {}

    figures: ClassVar[Mapping[str, FigureKind]]
    works: ClassVar[Mapping[str, str]] = {}  # by the name that `described` cites them under

    @classmethod
    def __pydantic_init_subclass__(cls, **_: Any) -> None:
        cls.tables = getattr(cls, "tables", (cls.name,))
        if not hasattr(cls, "figures"):
            drawn = any(measure.drawn for measure in cls.measures)
            cls.figures = maps_of_table(cls.name, cls.title) if drawn else {}

    def measure(self, recording: Recording, entry: Entry) -> Arrays:
        """One record's arrays, each with the name to store it under."""
        raise NotImplementedError

    def measurer(self) -> Measurer:
        """`measure` with only the settings that it reads."""
        settings: Any = self.part(self.method or type(self))
        return partial(type(self).measure, settings)

    def values(self, entries: Sequence[Entry]) -> Iterable[ChannelValues]:
        """The records' values for each channel, for the cohort to pool. Curves are not such."""
        names = [] if self.curve_tables else [measure.name for measure in self.measures]
        for entry in entries:
            for array in entry.arrays():
                name, _, within = array.partition("/")
                if name in names:
                    yield ChannelValues(entry, name, within, entry.array(array))

    def curves(self, entry: Entry, references: Sequence[str]) -> Iterable[Curves]:
        """One record's values against scale. The cohort pools those named in `measures`."""
        return (curves(entry, references) for curves, _ in self.curve_tables.values())

    def matrices(self, entry: Entry, scales: Ints) -> Mapping[str, Floats]:
        """Every pair's values at the scales with these indices, by measure, for the cohort."""
        return {}

    @classmethod
    def load(cls, entry: Entry) -> Mapping[str, object]:
        """The arrays that it adds to the result of `load_record`."""
        return {cls.name: {name: entry.array(name) for name in entry.arrays()}}

    @staticmethod
    def headline(tables: Tables) -> str:
        """Its main result in one sentence, if it has one and the study has its tables."""
        return ""

    def described(self, tables: Tables) -> str:
        """Its part of the methods paragraph, which says only what the tables show was done."""
        return f"For each channel, we computed {self.title}."

    def problems(self) -> Iterable[str]:
        """A message for each combination of its settings that cannot work."""
        return ()

    def check(self, entry: Entry) -> None:
        """Raise InputError if the record's rate, channels or lengths rule it out."""

    def named_channels(self) -> Mapping[str, Sequence[str]]:
        """The channels that its settings name, by setting. Some record must have each of them."""
        return {}

    def resolved(self, labels: Labels) -> Self:
        """A copy whose channels have their standard names, and whose defaults are filled in."""
        return self

    def cost(self) -> Cost:
        return Cost()

    def caveats(self) -> Iterable[str]:
        """Sentences for the report's list of caveats."""
        return ()

    def notes(self, entry: Entry) -> Iterable[str]:
        """Notes on one record, which only records.csv shows."""
        return ()

    def warnings(self, entry: Entry, references: Sequence[str]) -> Iterable[RecordWarning]:
        """Warnings about one record, which the terminal shows too."""
        return ()


def require_results(analyses: Sequence[Analysis], entries: Mapping[str, list[Entry]]) -> None:
    """Stop if the first analysis gives nothing. Any other is then left out, with its reasons."""
    # What a lone channel does give is still worth having.
    possible = [
        analysis
        for analysis in analyses
        if any(len(entry.channels) >= analysis.fewest_channels for entry in entries[analysis.name])
    ]
    first = (possible or analyses)[0]
    if not usable(found := entries[first.name]):
        reasons = "".join(f"\n{entry.path}: {entry.error}" for entry in found)
        raise InputError(f"No record gives {first.name.replace('_', '-')} results.{reasons}")
