"""One figure in the making: its tables, its panels, its colours and its legend.

The planner imports the drawing functions for their declarations, so matplotlib loads late.
"""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numpy as np

from eegfluct.errors import plural
from eegfluct.plotting.colours import Style, channel_styles
from eegfluct.remarks import causes
from eegfluct.store.filters import pooled_limits
from eegfluct.store.measures import Measure
from eegfluct.values import Rows, Tables

WIDTH = 7.2  # inches: two journal columns
PAGE = 9.4  # inches: the height of the text on one
PANELS_HEIGHT = 8.2  # what a title and a legend leave of that
WARNED = "0.88"  # the grey behind values that have a warning
GUIDE: Style = {"color": "0.45", "linewidth": 0.7, "linestyle": "--"}
TREATMENTS = {"keep": "as recorded", "ica": "after ICA", "mask": "blinks masked"}

if TYPE_CHECKING:
    import matplotlib.axes
    import matplotlib.cm
    from matplotlib.artist import Artist
    from matplotlib.figure import Figure

Axes: TypeAlias = "matplotlib.axes.Axes"
Colours: TypeAlias = "matplotlib.cm.ScalarMappable"
T = TypeVar("T")
MOST_IN_LEGEND = 80
MOST_PANELS = 15
MOST_CONDITIONS = 6
LETTERS_PER_INCH = 13.8  # of a title


@dataclass(frozen=True)
class Drawing:
    """One figure: its name, and all that decides how it looks, its tables aside."""

    paper_names: dict[str, str]
    seconds: list[float]  # the scales of maps
    marked: list[str]  # the paper's own subjects
    measures: dict[str, Measure]
    numbers_channels: bool = False  # by their place in the file, as the papers do
    readings: Sequence[str] = ()  # the sets of electrodes that a cohort's claims are judged on
    kind: str = ""
    title: str = ""
    label: str = ""  # such as "Fig. 3", if the paper has it
    number: int = 0
    about: str = ""  # what tells it from the others of its kind, and names its file
    words: str = ""  # the same for its title, if `about` will not do
    records: list[str] | None = None  # None for all
    channels: list[str] | None = None
    measure: str = ""  # if the user chose one
    rank: int = 0  # among the references or pairs
    prefix: str = ""  # of the file's name
    suffix: str = ""
    one_word: bool = False  # in the file's name, whatever spaces it has
    series: str = ""  # Each series repeats the paper's set of figures.


class NothingToDraw(Exception):
    """The tables have no rows for this figure. The message takes the figure's place."""


class FigureBuilder:
    def __init__(self, figure: "Figure", drawing: Drawing, tables: Tables) -> None:
        self.figure = figure
        self.drawing = drawing
        self.tables = tables
        self.measures = drawing.measures
        self.legend: dict[str, Artist] = {}
        self.remarks: list[str] = []  # shown under the title
        self.warnings: list[str] = []  # for the caption
        self.absence = ""  # why nothing is drawn
        records = tables["records"]
        self.records = records[records.record.isin(drawing.records or records.record)]
        self.rate = float(records.rate[records.status != "left out"].mode().max())
        self.unit = max(records.unit)
        channels = tables["channels"]
        self.channels: list[str] = list(channels.channel.unique())
        own = channels[channels.record.isin(self.records.record)]
        # A record without any reference still needs one to name in its figure.
        ranked = (own if own.reference_rank.notna().any() else channels).dropna(
            subset="reference_rank"
        )
        self.references = list(ranked.sort_values("reference_rank", kind="stable").channel.unique())
        self.colour(self.chosen_channels())
        numbers = own.groupby("channel").number
        numbered = numbers.first()[numbers.nunique() == 1]
        self._numbers = numbered.to_dict() if drawing.numbers_channels else {}

    def colour(self, shown: Sequence[str]) -> None:
        """Give the best colours to the channels that are shown."""
        every, own = (self.front_to_back(names) for names in (self.channels, shown))
        self.styles = channel_styles(every) | channel_styles(own)

    def rows(self, table: str, *, chosen_channels: bool = False) -> Rows:
        """The rows of a table that this figure is about."""
        rows = self.tables[table]
        for column in ("subject", "record", "condition"):
            if column in rows:
                rows = rows[rows[column].isin(self.records[column])]
        if chosen_channels:
            rows = rows[rows.channel.isin(self.chosen_channels())]
        if rows.empty:
            causes = "; ".join(list(dict.fromkeys(filter(None, self.records.warning)))[:3])
            raise NothingToDraw(f"{table}.csv has no rows for this figure. {causes}")
        return rows

    def chosen_channels(self) -> list[str]:
        """The figure's own channels if the study has them all, else the study's."""
        asked = self.drawing.channels
        return asked if asked and set(asked) <= set(self.channels) else self.channels

    def front_to_back(self, names: Sequence[str]) -> list[str]:
        """Sort channels from the front to the back, and from left to right.

        Those without a position come last.
        """
        places = self.tables["channels"].groupby("channel").front_to_back.first()
        return sorted(names, key=lambda name: np.nan_to_num(places.get(name, np.nan), nan=np.inf))

    def first(self, items: Sequence[T], most: int, what: str) -> Sequence[T]:
        if len(items) > most:
            self.remarks.append(f"the first {most} of {len(items)} {what}")
        return items[:most]

    def name(self, channel: str) -> str:
        """In a paper's study, with its number in the file and the paper's name if that differs."""
        number = f" ({self._numbers[channel]})" if channel in self._numbers else ""
        return channel + number + self.in_paper(channel)

    def in_paper(self, name: str) -> str:
        printed = self.drawing.paper_names.get(name)
        return f", paper's {printed}" if printed else ""

    def by_record(self, rows: Rows) -> Sequence[Rows]:
        if not (records := [group for _, group in rows.groupby("record", sort=False)]):
            raise NothingToDraw("No record has both the reference and another channel.")
        return self.first(records, MOST_PANELS, "records")

    def record_title(self, rows: Rows) -> str:
        first = rows.iloc[0]
        condition = f", {first.condition}" if self.records.condition.nunique() > 1 else ""
        return f"{first.record}{self.in_paper(first.subject)}{condition}"

    def warn(self, what: str, rows: Rows, *panels: Axes) -> None:
        """If the rows have warnings, grey these panels, and keep the words for the caption."""
        from matplotlib.patches import Rectangle

        found = causes(rows.warning.unique())
        self.warnings += [f"{what}: {cause}" if what else cause for cause in found]
        for axes in panels if found else ():
            backdrop = Rectangle((0, 0), 1, 1, transform=axes.transAxes, color=WARNED, zorder=-2)
            axes.add_artist(backdrop)
            self.key_area("has a warning, which the caption gives", color=WARNED)

    def shade_filtered(self, axes: Axes, record: str | None = None) -> None:
        """Shade the scales that a filter shapes on an axis of n, in this record or the cohort."""
        rows = self.records[self.records.status != "left out"]
        rows = rows[rows.record == record] if record else rows
        rate = rows.rate.iloc[0] if record else self.rate
        shortest, longest = pooled_limits(rows.clear_from, rows.clear_to)
        left, right = axes.get_xlim()
        for start, stop in ((left, shortest * rate), (longest * rate, right)):
            if start < stop:
                axes.axvspan(start, stop, color="0.9", linewidth=0, zorder=-1)
                self.key_area("shaped by a filter", color="0.9")
        axes.set_xlim(left, right)

    def chance_line(self, axes: Axes, n: Any, levels: Any) -> None:
        style: Style = {"color": "0.3", "linestyle": (0, (1, 1)), "linewidth": 1.2}
        if np.isfinite(levels).any():
            (self.legend["chance level"],) = axes.plot(n, levels, **style)

    def remark_fewer_subjects(self, rows: Rows) -> None:
        """A measure that some records or channels lack rests on part of the cohort."""
        everyone = rows.groupby("condition").subjects.max()
        counts = rows.groupby(["measure", "condition", "channel"], sort=False).subjects.max()
        fewest = counts.groupby(["measure", "condition"], sort=False).min()
        fewer = fewest[fewest.lt(everyone, level="condition")]
        for measure, size in fewer.groupby("measure", sort=False).min().items():
            label = self.measures[str(measure)].label
            self.remarks.append(f"{label}: as few as {plural(size, 'subject')}")

    def panels(self, count: int, columns: int, height: float, **shared: Any) -> list[Axes]:
        """`count` panels in rows of `columns`, each row `height` inches high if a page allows."""
        columns = min(columns, count)
        rows = ceil(count / columns)
        self.figure.set_size_inches(WIDTH, min(rows * height + 0.5, PANELS_HEIGHT))
        axes = list(self.figure.subplots(rows, columns, squeeze=False, **shared).flat)
        for spare in axes[count:]:
            spare.remove()
        for lowest in axes[count - columns : count]:
            lowest.tick_params(labelbottom=True)
        return axes[:count]

    def curves(self, axes: Axes, rows: Rows, x: str, y: str) -> None:
        """One line per channel, entered in the legend."""
        spacing = 0.09 if rows.channel.nunique() <= 16 else 0.3
        for channel, curve in rows.groupby("channel", sort=False):
            if curve[y].isna().all():  # Matplotlib cannot space markers along an empty line.
                continue
            style = self.styles[str(channel)]
            axes.plot(curve[x].to_numpy(), curve[y].to_numpy(), markevery=spacing, **style)
            self.enter(str(channel))

    def enter(self, channel: str) -> None:
        self.key(self.name(channel), markersize=4, **self.styles[channel])

    def key(self, label: str, **style: Any) -> None:
        from matplotlib.lines import Line2D

        self.legend[label] = Line2D([], [], **style)

    def key_area(self, label: str, **style: Any) -> None:
        from matplotlib.patches import Patch

        self.legend[label] = Patch(**style)

    def finish(self) -> None:
        for axes in self.figure.axes:
            if not axes.xaxis.get_tick_params().get("labelbottom", True):
                axes.set_xlabel("")  # It shares the axis of the panel below.
        order = {self.name(channel): index for index, channel in enumerate(self.channels)}
        labels = sorted(self.legend, key=lambda label: order.get(label, len(order)))
        extra_height = 0.0
        if len(labels) > MOST_IN_LEGEND:
            self.remarks.append("too many channels for a legend")
        elif labels:
            columns = int(np.clip(105 // (max(map(len, labels)) + 6), 1, 8))
            rows = ceil(len(labels) / columns)
            handles = [self.legend[label] for label in labels]
            self.figure.legend(
                handles,
                labels,
                loc="outside lower center",
                ncols=ceil(len(labels) / rows),
                columnspacing=1.2,
            )
            extra_height = 0.16 * rows
        width = int(LETTERS_PER_INCH * self.figure.get_figwidth())
        lines = textwrap.wrap(self.drawing.title, width)
        lines += textwrap.wrap("; ".join(dict.fromkeys(self.remarks)), width)
        if self.simulated:
            lines.insert(0, "SIMULATED DATA, not a recording")
        self.figure.suptitle("\n".join(lines), color="#A50F15" if self.simulated else "black")
        height = self.figure.get_figheight() + extra_height + 0.15 * len(lines)
        self.figure.set_figheight(min(height, PAGE))

    @property
    def caution(self) -> str:
        """The warnings' sentence for the caption."""
        return f"Warning: {'; '.join(dict.fromkeys(self.warnings))}." if self.warnings else ""

    @property
    def simulated(self) -> bool:
        return bool((self.records.data == "simulated").any())
