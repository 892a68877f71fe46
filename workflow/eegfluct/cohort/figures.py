"""Figures of cohort means and contrasts."""

import re
from collections.abc import Iterator
from math import ceil

import numpy as np

from eegfluct.cohort.wording import EFFECT_SIZES
from eegfluct.errors import listing, plural
from eegfluct.kernels.arrays import nearest_scale, step_for
from eegfluct.plotting.axes import colour_scale, name_ticks, scale_axis, well_supported
from eegfluct.plotting.builder import (
    PANELS_HEIGHT,
    Axes,
    Colours,
    Drawing,
    FigureBuilder,
    NothingToDraw,
)
from eegfluct.plotting.colours import MOST_CURVES, Style, condition_style
from eegfluct.plotting.kinds import FigureKinds, StudyParts, each_contrast, once
from eegfluct.plotting.maps import MapRow, draw_maps
from eegfluct.values import Rows

FIGURES = FigureKinds("Cohort")
VEIL = 0.45  # the share of grey in a cell that has a warning
_NO_VALUE: Style = {"facecolor": "white", "edgecolor": "0.6", "hatch": "/////", "linewidth": 0}


def _if_groups(study: StudyParts) -> list[Drawing]:
    return [study.figure()] if study.has_groups else []


@FIGURES.kind("Mean curves with 95 % confidence bands", once, "cohort_curves")
def cohort_curves(builder: FigureBuilder) -> None:
    """Means over subjects, for a few channels and the first reference; cohort_curves.csv has the
    rest. Bands are t intervals at each scale and need two subjects. Curves end where fewer than
    half of the subjects reach the scale. Overlapping bands do not rule out a paired effect."""
    _mean_curves(builder, builder.rows("cohort_curves"))


@FIGURES.kind("Each group's mean curves with 95 % confidence bands", _if_groups, "cohort_groups")
def group_curves(builder: FigureBuilder) -> None:
    """Means over each group's subjects, for a few channels and the first reference, and not
    adjusted for covariates. cohort_groups.csv has the rest."""
    rows = builder.rows("cohort_groups").dropna(subset="seconds")
    _mean_curves(
        builder, rows.assign(condition=(rows.group + ", " + rows.condition).str.removesuffix(", "))
    )


def _mean_curves(builder: FigureBuilder, rows: Rows) -> None:
    if rows.empty:
        raise NothingToDraw("None of the study's measures is a curve.")
    rows = well_supported(first_reference(builder, rows))
    channels = [name for name in builder.chosen_channels() if name != builder.references[0]]
    channels = channels[:: step_for(len(channels), 4)] if channels else builder.channels
    measures = [name for name in rows.measure.unique() if builder.measures[name].drawn]
    sizes = rows.groupby("condition", sort=False).subjects.max()
    conditions = builder.first(list(sizes.items()), MOST_CURVES, "conditions")
    builder.remark_fewer_subjects(rows[rows.measure.isin(measures) & rows.channel.isin(channels)])
    panels = iter(builder.panels(len(measures) * len(channels), len(channels), 2.0, sharey="row"))
    for measure in measures:
        for channel in channels:
            axes = next(panels)
            shown = rows[(rows.measure == measure) & (rows.channel == channel)]
            for index, (condition, subjects) in enumerate(conditions):
                curve = shown[shown.condition == condition]
                style = condition_style(index)
                n = curve.seconds * builder.rate
                axes.fill_between(n, curve.low, curve.high, color=style["color"], alpha=0.18, lw=0)
                (line,) = axes.plot(n, curve["mean"], **style)
                builder.legend[f"{condition} ({plural(subjects, 'subject')})".strip()] = line
                builder.chance_line(axes, n, curve.chance)
            axes.set_xlim(rows.seconds.min() * builder.rate, rows.seconds.max() * builder.rate)
            scale_axis(axes, builder.rate, pooled=True)
            builder.shade_filtered(axes)
            axes.set_title(builder.name(channel) if measure == measures[0] else "")
            if channel == channels[0]:
                unit = builder.measures[measure].unit.format(builder.unit)
                axes.set_ylabel(measure_label(builder, measure) + unit)
            # With few subjects, a t interval passes the bounds.
            if bounds := builder.measures[measure].bounds:
                extent = rows[rows.measure == measure][["low", "mean", "chance"]].min().min()
                axes.set_ylim(max(1.02 * bounds[0], extent - 0.02), 1.02 * bounds[1])


@FIGURES.kind("Means over subjects on the scalp", once, "cohort_curves", "cohort_exponents")
def scalp_maps(builder: FigureBuilder) -> None:
    """Means over subjects, seen from above, nose up. Dots are electrodes, and the colour between
    them is interpolated. Channels without a known position are not on the maps."""
    draw_maps(builder, list(_map_rows(builder)))


@FIGURES.kind("The effect at each electrode and scale", each_contrast, "contrasts")
def contrast(builder: FigureBuilder) -> None:
    """Colour is the effect size, and red means larger in the first condition or group. Between
    conditions it is dz, the subjects' mean difference over its standard deviation. Between groups
    it is Cohen's d, and for a score the correlation r, both adjusted for any covariates. Dots mark
    p < 0.05 in a resampling test corrected over that measure's channels, references and scales, but
    not across measures. The first reference is shown. contrasts.csv has the others, the spectrum,
    and the reason why a measure has no test."""
    rows = builder.rows("contrasts")
    rows = first_reference(builder, rows[rows.contrast == builder.drawing.about])
    is_shown = rows.seconds.notna() | rows.measure.map(lambda name: builder.measures[name].drawn)
    rows = rows[is_shown] if is_shown.any() else rows
    if rows.effect_size.isna().all():
        raise NothingToDraw(f"No effect size: {'; '.join(rows.note.unique())}.")
    rows = well_supported(_tested_effects(builder, rows))
    groups = list(rows.groupby("measure", sort=False))
    columns = 3 if len(groups) <= 6 else 4
    if len(groups) == 4:  # or one panel would stand alone
        columns = 2
    height = min(1.3 + 0.1 * len(builder.channels), 5, PANELS_HEIGHT / ceil(len(groups) / columns))
    panels = builder.panels(len(groups), columns, height)
    limit = float(np.clip(rows.effect_size.abs().max(), 0.5, 3))
    colours = colour_scale(-limit, limit)
    for axes, (measure, group) in zip(panels, groups, strict=True):
        _effect_panel(
            builder, axes, group, "range" if group.seconds.isna().all() else "seconds", colours
        )
        names = [builder.name(name) for name in builder.front_to_back(builder.channels)]
        name_ticks(axes, "y", names, round(14 * (height - 0.8)))
        title = measure_label(builder, str(measure))
        builder.warn(title, group)
        if group.subjects.max() < rows.subjects.max():
            title += f"\n{group.subjects.max()} subjects"
        axes.set_title(title)
    label = f"effect size {EFFECT_SIZES[rows.design.iloc[0]]} (dots: corrected p < 0.05)"
    builder.figure.colorbar(colours, ax=panels, label=label, shrink=0.5, extend="both")


def _tested_effects(builder: FigureBuilder, rows: Rows) -> Rows:
    """All, if none has a test. Beside tested ones, the chance effects of a few people stand out."""
    is_tested = rows.measure.isin(rows.measure[rows.p_corrected.notna()])
    if not is_tested.any():
        rows = rows[rows.channel != ""]
        builder.remarks.append(f"{rows.subjects.max()} subjects, no test")
        return rows
    builder.remarks.append(f"{rows.subjects[is_tested].max()} subjects")
    if others := [builder.measures[name].label for name in rows.measure[~is_tested].unique()]:
        builder.remarks.append(f"not tested, and so not shown: {listing(others)}")
    # A colour without a dot would read as tested, and not significant.
    return rows.assign(effect_size=rows.effect_size.where(rows.p_corrected.notna()))[is_tested]


def _effect_panel(
    builder: FigureBuilder, axes: Axes, rows: Rows, across: str, colours: Colours
) -> None:
    channels = builder.front_to_back(builder.channels)
    steps = list(rows[across].unique()) if across == "range" else sorted(rows.seconds.unique())
    effect, p, warned = (
        rows.assign(warned=rows.warning != "")
        .pivot(index="channel", columns=across, values=column)
        .reindex(index=channels, columns=steps)
        .to_numpy(dtype=float)
        for column in ("effect_size", "p_corrected", "warned")
    )
    if across == "range":
        x = np.arange(len(steps), dtype=float)
        edges = np.arange(len(steps) + 1) - 0.5
        crowded = len(steps) > 4
        names = [str(name) if crowded else re.sub(r" (?!s$)", "\n", name) for name in steps]
        axes.set_xticks(x, names, rotation=90 if crowded else 0)
    else:
        x = np.array(steps) * builder.rate
        edges = np.concatenate([x[:1] / 1.1, np.sqrt(x[1:] * x[:-1]), x[-1:] * 1.1])
    heights = np.arange(len(builder.channels) + 1) - 0.5
    shades = colours.to_rgba(effect)
    if np.isnan(effect).any():
        shades[np.isnan(effect), 3] = 0
        axes.patch.set(**_NO_VALUE)
        builder.key_area("no value, or too few subjects", **_NO_VALUE)
    if (warned == 1).any():
        shades[warned == 1, :3] = (1 - VEIL) * shades[warned == 1, :3] + VEIL * 0.6
        builder.key_area("greyed: has a warning, which the caption gives", color="0.8")
    mesh = axes.pcolormesh(edges, heights, shades)
    # An image keeps a PDF of many cells small, but costs a buffer as large as the figure.
    mesh.set_rasterized(across != "range")
    channel, step = np.nonzero(p < 0.05)
    dot: Style = {"markersize": 2.2, "markeredgecolor": "black", "markeredgewidth": 0.3}
    axes.plot(x[step], channel, "o", color="white", **dot)
    axes.set(xlim=edges[[0, -1]], ylim=heights[[-1, 0]])
    if across != "range":
        scale_axis(axes, builder.rate, pooled=True)


def _map_rows(builder: FigureBuilder) -> Iterator[MapRow]:
    """Each map's label and values, and whether they are differences from the reference."""
    for (name, scales), rows in builder.tables["cohort_exponents"].groupby(
        ["measure", "range"], sort=False
    ):
        if builder.measures[name].mapped:
            yield f"{builder.measures[name].label}\n{scales}".strip(), rows, False
    curves = well_supported(first_reference(builder, builder.rows("cohort_curves")))
    present = [builder.measures[name] for name in curves.measure.unique()]
    builder.remark_fewer_subjects(
        curves[curves.measure.isin([m.name for m in present if m.mapped])]
    )
    for measure in present:
        if not measure.mapped or builder.measures.get(measure.mapped_instead) in present:
            continue
        rows = curves[curves.measure == measure.name]
        scales = rows.seconds.unique()
        nearest = {scales[nearest_scale(scales, s)] for s in builder.drawing.seconds}
        for seconds in sorted(nearest):
            shown = rows[rows.seconds == seconds]
            if measure.preposition:  # The reference against itself is zero by definition.
                own = shown.drop_duplicates("condition").assign(
                    channel=builder.references[0], mean=0.0, warning=""
                )
                shown = shown.merge(own, how="outer")
            label = measure_label(builder, measure.name) + measure.unit.format(builder.unit)
            label += f"\n{seconds:.3g} s"
            if measure.chance:
                label += f"\nchance {shown.chance.mean():.2f}"
            yield label, shown, bool(measure.preposition)


def first_reference(builder: FigureBuilder, rows: Rows) -> Rows:
    return rows[rows.reference.isin(["", builder.references[0]])]


def measure_label(builder: FigureBuilder, name: str) -> str:
    measure = builder.measures[name]
    return measure.label + (
        f" {measure.preposition} {builder.references[0]}" if measure.preposition else ""
    )
