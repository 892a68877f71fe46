"""Figures of how far repeats agree."""

import numpy as np

from eegfluct.cohort.figures import first_reference, measure_label
from eegfluct.errors import plural
from eegfluct.kernels.arrays import nearest_scale
from eegfluct.plotting.axes import scale_axis, well_supported, zero_line
from eegfluct.plotting.builder import MOST_CONDITIONS, Axes, Drawing, FigureBuilder
from eegfluct.plotting.colours import condition_style
from eegfluct.plotting.kinds import FigureKinds, StudyParts
from eegfluct.plotting.maps import MapRow, draw_maps
from eegfluct.values import Rows

FIGURES = FigureKinds("Reliability")
_ICC = ["icc", "low", "high"]


def _if_repeats(study: StudyParts) -> list[Drawing]:
    return [study.figure()] if study.has_repeats else []


@FIGURES.kind("Agreement between repeats", _if_repeats, "reliability", always=True)
def reliability(builder: FigureBuilder) -> None:
    """ICC(2,1) is 1 if every subject gets the same value again, and 0 if a repeat says nothing
    about who it is. Lines and points are the median channel, for the first reference. Bands and
    bars are the median ends of the channels' 95 % intervals. Those assume normal values, and are
    too narrow for those of real people."""
    rows = _rows(builder)
    conditions = builder.first(list(rows.condition.unique()), MOST_CONDITIONS, "conditions")
    measures = list(rows.groupby("measure", sort=False))
    panels = builder.panels(len(measures), 3, 2.1, sharey=True)
    for axes, (measure, own) in zip(panels, measures, strict=True):
        draw = _by_range if own.seconds.isna().all() else _by_scale
        draw(builder, axes, own, list(conditions))
        zero_line(axes)
        axes.set(title=measure_label(builder, str(measure)), ylim=(-0.5, 1.03))
    for axes in panels[::3]:
        axes.set_ylabel("ICC(2,1)")
    for index, condition in enumerate(conditions):
        own = rows[rows.condition == condition]
        sizes = f"{plural(own.subjects.max(), 'subject')}, {own.repeats.max()} repeats"
        builder.key(f"{condition} ({sizes})".strip(), **condition_style(index))


@FIGURES.kind("Agreement between repeats, on the scalp", _if_repeats, "reliability", always=True)
def reliability_maps(builder: FigureBuilder) -> None:
    """ICC(2,1) of each channel, seen from above, nose up, with negative values shown as 0. With
    few subjects most of a pattern is chance: reliability.csv has each value's interval."""
    rows = _rows(builder)
    maps: list[MapRow] = []
    for measure, own in rows.assign(mean=rows.icc, warning="").groupby("measure", sort=False):
        if not builder.measures[measure].drawn:
            continue
        label = measure_label(builder, str(measure))
        if own.seconds.isna().all():
            if builder.measures[measure].mapped or own["range"].nunique() <= 5:
                maps += [
                    (f"{label}\n{name}".strip(), part, False)
                    for name, part in own.groupby("range", sort=False)
                ]
        else:
            scales = own.seconds.unique()
            seconds = scales[nearest_scale(scales, builder.drawing.seconds[0])]
            maps.append((f"{label}\n{seconds:.3g} s", own[own.seconds == seconds], False))
    draw_maps(builder, maps, limits=(0, 1))


def _rows(builder: FigureBuilder) -> Rows:
    builder.warnings.append("repeats within one sitting agree more than those on other days would")
    return well_supported(first_reference(builder, builder.rows("reliability")))


def _by_scale(builder: FigureBuilder, axes: Axes, rows: Rows, conditions: list[str]) -> None:
    for index, condition in enumerate(conditions):
        median = rows[rows.condition == condition].groupby("seconds")[_ICC].median()
        n = median.index * builder.rate
        style = condition_style(index)
        axes.fill_between(n, median.low, median.high, color=style["color"], alpha=0.15, lw=0)
        axes.plot(n, median.icc, **style)
    scale_axis(axes, builder.rate, pooled=True)
    builder.shade_filtered(axes)


def _by_range(builder: FigureBuilder, axes: Axes, rows: Rows, conditions: list[str]) -> None:
    names = list(rows["range"].unique())
    for index, condition in enumerate(conditions):
        median = rows[rows.condition == condition].groupby("range")[_ICC].median().reindex(names)
        x = np.arange(len(names)) + 0.12 * (index - (len(conditions) - 1) / 2)
        colour = condition_style(index)["color"]
        axes.vlines(x, median.low, median.high, color=colour)
        axes.plot(x, median.icc, "o", color=colour, markersize=4)
    axes.set_xticks(range(len(names)), names, rotation=90 if len(names) > 3 else 0)
    axes.set_xlim(-0.5, len(names) - 0.5)
