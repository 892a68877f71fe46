"""The figure of one contrast that a paper prints."""

import textwrap
from typing import Any

import numpy as np

from eegfluct.cohort.figures import first_reference, measure_label
from eegfluct.cohort.settings import HEAD
from eegfluct.cohort.wording import p_value, with_interval
from eegfluct.errors import listing, plural
from eegfluct.plotting.axes import colour_scale, zero_line
from eegfluct.plotting.builder import Axes, FigureBuilder, NothingToDraw
from eegfluct.plotting.colours import Style, condition_style
from eegfluct.plotting.kinds import FigureKinds, each_contrast
from eegfluct.plotting.maps import draw_head
from eegfluct.records.channels.positions import channel_positions
from eegfluct.values import Rows

FIGURES = FigureKinds("Cohort")
MOST_RANGES = 4
_CELL = ["contrast", "measure", "reference", "range"]
_SUBJECT: Style = {"color": "0.6", "marker": "o", "markersize": 2.4, "linewidth": 0.5}
_MEAN: Style = {"color": condition_style(0)["color"], "marker": "D", "markersize": 4.5, "lw": 1.6}
_ADJUSTED: Style = _MEAN | {"color": condition_style(1)["color"], "marker": "s"}
_SIGNIFICANT: Style = {"color": "white", "marker": "o", "linestyle": "", "markersize": 3.6}
_SIGNIFICANT |= {"markeredgecolor": "black", "markeredgewidth": 0.7}


@FIGURES.kind(
    "The effect in each subject, in all, and on the scalp",
    each_contrast,
    "effects",
    "effect_subjects",
    "contrasts",
    always=True,
)
def effect(builder: FigureBuilder) -> None:
    """Left: each subject's mean over all channels, with the mean or the line of all subjects.
    Middle: the effect with its 95 % interval, adjusted for any covariates, and for an α also with
    relative alpha power held fixed. The last row then shows that power itself. Right: the effect at
    each electrode, seen from above, nose up. White electrodes have p < 0.05, corrected over that
    measure's electrodes and ranges."""
    shown = _shown(builder)
    if covariates := shown.covariates.iloc[0]:  # The effect can then run against the means.
        builder.remarks.append(f"effects are adjusted for {covariates}")
    panels = builder.panels(3 * len(shown), 3, 1.85, width_ratios=[1.15, 1, 1.1])
    for index, (_, row) in enumerate(shown.iterrows()):
        people, size, head = panels[3 * index : 3 * index + 3]
        points = builder.tables["effect_subjects"]
        points = points[(points[_CELL] == row[_CELL]).all(axis=1)]
        (_scatter if row.design == "score" else _sides)(people, row, points)
        people.set_ylabel(f"{measure_label(builder, row.measure)}\n{row['range']}".strip())
        people.set_title(plural(row.subjects, "subject"))
        _interval(builder, size, row)
        builder.warn("", shown[index : index + 1], size)
        _scalp(builder, head, row)
        for axes in (people, size):
            axes.spines[["top", "right"]].set_visible(False)
    builder.key("one subject", **_SUBJECT)
    builder.key("all subjects", **_MEAN)


def _shown(builder: FigureBuilder) -> Rows:
    """The head's rows of the chosen measure, or else of the first, and then of its control."""
    every = builder.rows("effects")
    every = every[(every.contrast == builder.drawing.about) & (every.region == HEAD)]
    rows = first_reference(builder, every).dropna(subset="difference")
    name = builder.drawing.measure or next(iter(rows.measure), every.measure.iloc[0])
    if (own := rows[rows.measure == name]).empty:
        notes = "; ".join(every.note[every.measure == name].unique())
        raise NothingToDraw(f"No effect on {builder.measures[name].label}: {notes or 'it is off'}.")
    chosen = list(builder.first(list(own.index), MOST_RANGES, "ranges"))
    if control := builder.measures[name].control:
        chosen += list(rows.index[(rows.measure == control[0]) & (rows["range"] == control[1])])
    return rows.loc[chosen]


def _sides(axes: Axes, row: Any, points: Rows) -> None:
    """The second side stands on the left, so that a positive difference rises."""
    names = list(points.side.unique())[::-1]
    table = points.pivot(index="subject", columns="side", values="value")[names].to_numpy()
    if row.design == "paired":
        axes.plot([0, 1], table.T, **_SUBJECT)
    else:
        spread = np.random.default_rng(0).uniform(-0.15, 0.15, (len(table), 1))
        axes.plot((spread + np.arange(2)).ravel(), table.ravel(), linestyle="", **_SUBJECT)
    joined = "-" if row.design == "paired" else ""
    axes.plot([0, 1], [row.second, row["first"]], linestyle=joined, **_MEAN)
    axes.set_xticks([0, 1], [textwrap.fill(name, 16, max_lines=4) for name in names])
    axes.set_xlim(-0.4, 1.4)


def _scatter(axes: Axes, row: Any, points: Rows) -> None:
    axes.plot(points.score, points.value, linestyle="", **_SUBJECT)
    ends = np.array([points.score.min(), points.score.max()])
    line = points.value.mean() + row.difference * (ends - points.score.mean())
    axes.plot(ends, line, markevery=[], **_MEAN)
    axes.set_xlabel(textwrap.fill(points.side.iloc[0], 30, max_lines=2))


def _interval(builder: FigureBuilder, axes: Axes, row: Any) -> None:
    what = "slope" if row.design == "score" else "difference"
    found = [(what, _MEAN, row.difference, row.low, row.high)]
    if np.isfinite(row.adjusted):
        found.append(
            (
                "adjusted for\nalpha power",
                _ADJUSTED,
                row.adjusted,
                row.adjusted_low,
                row.adjusted_high,
            )
        )
    for place, (_, style, value, low, high) in enumerate(found):
        axes.plot([place] * 3, [low, value, high], markevery=[1], **style)
    zero_line(axes)
    axes.set_xticks(range(len(found)), [name for name, *_ in found])
    axes.set_xlim(-0.6, len(found) - 0.4)
    p = p_value(row.p_corrected) if np.isfinite(row.p_corrected) else "no test"
    axes.set_title(f"{with_interval(row.difference, row.low, row.high)}\n{p}")


def _scalp(builder: FigureBuilder, axes: Axes, row: Any) -> None:
    places = channel_positions(builder.tables["channels"])
    cell = [*_CELL[:-1], "range" if np.isnan(row.seconds) else "seconds"]
    rows = builder.tables["contrasts"]
    rows = rows[(rows[cell] == row[cell]).all(axis=1) & rows.channel.isin(places)]
    rows = _well_measured(builder, rows.dropna(subset="difference"), row.subjects)
    points = np.reshape([places[name] for name in rows.channel], (-1, 2))
    largest = np.abs(rows.difference.to_numpy()).max(initial=1e-12)
    colours = colour_scale(-largest, largest)
    draw_head(axes, points, rows.difference.to_numpy(), colours)
    if axes.images:
        axes.plot(*points[rows.p_corrected < 0.05].T, **_SIGNIFICANT)
        builder.key("electrode with corrected p < 0.05", **_SIGNIFICANT)
        what = "slope" if row.design == "score" else "difference"
        builder.figure.colorbar(colours, ax=axes, label=what, shrink=0.8, aspect=12)


def _well_measured(builder: FigureBuilder, rows: Rows, subjects: int) -> Rows:
    """The tested electrodes. If there are none, those that half of the subjects have."""
    is_tested = rows.p_corrected.notna()
    is_shown = is_tested if is_tested.any() else rows.subjects >= subjects / 2
    if others := list(rows.channel[~is_shown]):
        builder.remarks.append(f"too few subjects, and so not on the scalp: {listing(others, 4)}")
    return rows[is_shown]
