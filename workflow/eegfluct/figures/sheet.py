"""One figure in the making: its tables, its panels and its legend."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from eegfluct.figures.style import WIDTH, channel_styles

MOST_IN_LEGEND = 80
T = TypeVar("T")


class NothingToDraw(Exception):
    """The tables have no rows for this figure. The message takes the figure's place."""


class Sheet:
    def __init__(
        self,
        tables: Mapping[str, pd.DataFrame],
        options: Mapping[str, Any],
        paper_names: Mapping[str, str],
    ) -> None:
        self.tables, self.options, self._paper_names = tables, options, paper_names
        self.figure = Figure(figsize=(WIDTH, 1.6), layout="constrained")
        FigureCanvasAgg(self.figure)  # keeps one renderer for measuring text
        self.legend: dict[str, Artist] = {}
        self.remarks: list[str] = []  # shown under the title
        records = tables["records"]
        self.records = records[records.record.isin(options.get("records", records.record))]
        self.rate = float(records.rate[records.status != "left out"].mode().max())
        channels = tables["channels"]
        self.channels: list[str] = list(channels.channel.unique())
        own = channels[channels.record.isin(self.records.record)]
        # A record without any reference still needs one to name in its figure.
        ranked = (own if own.reference_rank.notna().any() else channels).dropna(
            subset="reference_rank"
        )
        self.references = list(ranked.sort_values("reference_rank", kind="stable").channel.unique())
        self.styles = channel_styles(self.channels)
        numbers = own.groupby("channel").number
        self._numbers = numbers.first()[numbers.nunique() == 1].to_dict()

    def rows(self, table: str, *, chosen_channels: bool = False) -> pd.DataFrame:
        """The rows of a table that this figure is about."""
        rows = self.tables[table]
        for column in ("subject", "record", "condition"):
            if column in rows:
                rows = rows[rows[column].isin(self.records[column])]
        if chosen_channels:
            rows = rows[rows.channel.isin(self.chosen_channels())]
        if rows.empty:
            notes = "; ".join(dict.fromkeys(filter(None, self.records.note[:3])))
            raise NothingToDraw(f"{table}.csv has no rows for this figure. {notes}")
        return rows

    def chosen_channels(self) -> list[str]:
        """The figure's own channels if the study has them all, else the study's."""
        asked = self.options.get("channels") or []
        return asked if asked and set(asked) <= set(self.channels) else self.channels

    def first(self, items: Sequence[T], most: int, what: str) -> Sequence[T]:
        if len(items) > most:
            self.remarks.append(f"the first {most} of {len(items)} {what}")
        return items[:most]

    def name(self, channel: str) -> str:
        """The electrode with its number in the file, and the paper's name where that differs."""
        number = f" ({self._numbers[channel]})" if channel in self._numbers else ""
        return channel + number + self.in_paper(channel)

    def in_paper(self, name: str) -> str:
        return f", paper's {self._paper_names[name]}" if name in self._paper_names else ""

    def panels(self, count: int, columns: int, height: float, **shared: Any) -> list[Axes]:
        """`count` panels in rows of `columns`, each row `height` inches high."""
        columns = min(columns, count)
        rows = -(-count // columns)
        self.figure.set_size_inches(WIDTH, rows * height + 0.5)
        axes = list(self.figure.subplots(rows, columns, squeeze=False, **shared).flat)
        for spare in axes[count:]:
            spare.remove()
        return axes[:count]

    def curves(self, axes: Axes, rows: pd.DataFrame, x: str, y: str) -> None:
        """One line per channel, entered in the legend."""
        spacing = 0.09 if rows.channel.nunique() <= 16 else 0.3
        for channel, curve in rows.groupby("channel", sort=False):
            style = self.styles[str(channel)]
            axes.plot(curve[x].to_numpy(), curve[y].to_numpy(), markevery=spacing, **style)
            self.enter(str(channel))

    def enter(self, channel: str) -> None:
        self.legend[self.name(channel)] = Line2D([], [], markersize=4, **self.styles[channel])

    def finish(self, title: str) -> None:
        order = {self.name(channel): index for index, channel in enumerate(self.channels)}
        labels = sorted(self.legend, key=lambda label: order.get(label, len(order)))
        extra_height = 0.0
        if len(labels) > MOST_IN_LEGEND:
            self.remarks.append("too many channels for a legend")
        elif labels:
            columns = int(np.clip(105 // (max(map(len, labels)) + 6), 1, 8))
            rows = -(-len(labels) // columns)
            handles = [self.legend[label] for label in labels]
            self.figure.legend(
                handles,
                labels,
                loc="outside lower center",
                ncols=-(-len(labels) // rows),
                columnspacing=1.2,
            )
            extra_height = 0.16 * rows
        lines = textwrap.wrap(title, 100) + textwrap.wrap(
            "; ".join(dict.fromkeys(self.remarks)), 100
        )
        if self.simulated:
            lines.insert(0, "SIMULATED DATA, not a recording")
        self.figure.suptitle("\n".join(lines), color="#A50F15" if self.simulated else "black")
        self.figure.set_figheight(self.figure.get_figheight() + extra_height + 0.15 * len(lines))

    @property
    def simulated(self) -> bool:
        return bool((self.records.data == "simulated").any())
