"""Figures of ρDCCA and DMCx²."""

from math import ceil

import numpy as np

from eegfluct.errors import plural
from eegfluct.plotting.axes import (
    colour_scale,
    make_room,
    name_ticks,
    pair_matrix,
    record_scale_axis,
    scale_axis,
    well_supported,
    zero_line,
)
from eegfluct.plotting.builder import GUIDE, MOST_CONDITIONS, Drawing, FigureBuilder, NothingToDraw
from eegfluct.plotting.kinds import FigureKinds, StudyParts, each_record, each_subject, once
from eegfluct.values import Rows

FIGURES = FigureKinds("Cross-correlation")
PAPER_MARK = 67
_STATISTICS = {"std": "standard deviation", "std_pop": "population standard deviation"}
_PAPER_ORDER = ["left/right imagined", "left/right real", "top/down imagined", "top/down real"]


def _statistic(study: StudyParts) -> list[Drawing]:
    return [study.figure(study.statistic, words=_STATISTICS.get(study.statistic, ""))]


def _each_channel(study: StudyParts) -> list[Drawing]:
    return [study.figure(name) for name in study.channels]


@FIGURES.kind("How closely the electrodes follow each other", each_record, "rho_dcca", "dmc")
def cross_correlation(builder: FigureBuilder) -> None:
    """ρDCCA and partial ρ against the first reference, and DMCx² of each channel against all
    others. With surrogates, dotted lines mark what independent channels with the same
    autocorrelation exceed 5 % of the time, at each scale on its own."""
    rho = builder.rows("rho_dcca", chosen_channels=True)
    reference = rho.reference.iloc[0]
    rho = rho[rho.reference == reference]
    dmc = builder.tables["dmc"]
    dmc = dmc[dmc.record.isin(rho.record) & dmc.channel.isin([reference, *rho.channel])]
    builder.colour([reference, *rho.channel.unique()])
    shown = {"rho": rho, "partial_rho": rho, "dmc": dmc}
    for axes, (column, rows) in zip(builder.panels(3, 3, 2.9), shown.items(), strict=True):
        if rows[column].isna().all():
            axes.set_axis_off()
            reason = "the channels are\ncollinear or bridged"
            axes.text(0.5, 0.5, f"no {builder.measures[column].label}:\n{reason}", ha="center")
            continue
        builder.curves(axes, rows, "n", column)
        if withheld := (rows.groupby("channel")[column].count() == 0).sum():
            bridged = plural(withheld, "bridged channel")
            builder.remarks.append(f"no partial ρ or DMCx² for {bridged}")
        if (band := f"{column}_band") in rows:
            for channel, curve in rows.groupby("channel"):
                limits = curve[[band]].to_numpy() * ([1, -1] if column == "rho" else [1])
                axes.plot(curve.n, limits, ":", color=builder.styles[str(channel)]["color"])
            builder.key("5 % limit of surrogates", color="0.3", linestyle=":")
        record_scale_axis(axes, rows)
        if column == "dmc":
            levels = rows.groupby("n").chance.mean()
            builder.chance_line(axes, levels.index, levels)
            axes.set(ylim=(0, 1.05), ylabel="DMCx²")
        else:
            zero_line(axes)
            axes.set(
                ylim=(-1.05, 1.05),
                ylabel=f"{builder.measures[column].label} with {builder.name(reference)}",
            )


@FIGURES.kind("How much of each electrode the others explain", each_subject, "dmc_subjects")
def dmc_subject(builder: FigureBuilder) -> None:
    """The share of a channel's fluctuation that the other channels explain, as the mean of a task's
    runs. The dashed line is the paper's mark at n = 67."""
    _task_panels(builder, builder.rows("dmc_subjects", chosen_channels=True), "dmc", "DMCx²")


@FIGURES.kind(
    "How much of each electrode the others explain, over all runs", _statistic, "dmc_global"
)
def dmc_global(builder: FigureBuilder) -> None:
    """The statistic that the title names, taken over all runs of a task as in the paper, and not
    over subjects' means. The dashed line is the paper's mark at n = 67."""
    statistic = builder.drawing.about
    rows = well_supported(builder.rows("dmc_global", chosen_channels=True), "runs")
    _task_panels(
        builder, rows, statistic, f"{statistic.replace('std_pop', 'population std')} of DMCx²"
    )


@FIGURES.kind("How imagining a movement changes the mean DMCx²", once, "dmc_difference")
def dmc_difference(builder: FigureBuilder) -> None:
    """Below zero, the other channels explain less in imagined than in real movement."""
    if builder.tables["dmc_difference"].empty:
        raise NothingToDraw("No task has DMCx² of both real and imagined runs.")
    rows = builder.rows("dmc_difference", chosen_channels=True)
    groups = list(rows.groupby("task", sort=False))
    for axes, (task, group) in zip(
        builder.panels(len(groups), 2, 2.8, sharey=True), groups, strict=True
    ):
        builder.curves(axes, well_supported(group, "runs_real", within=["task"]), "n", "difference")
        zero_line(axes)
        scale_axis(axes, builder.rate, pooled=True)
        axes.set(title=task, ylabel="DMCx², imagined minus real")


@FIGURES.kind("Each subject's distance from the global mean DMCx²", _each_channel, "dmc_mse")
def dmc_mse(builder: FigureBuilder) -> None:
    """The mean over scales of (subject - global mean)². A tall bar is a subject whose curve is
    unlike the cohort's."""
    rows = builder.rows("dmc_mse")
    channel = builder.drawing.about
    subjects = list(rows.subject.unique())
    groups = _by_task(rows)
    panels = builder.panels(len(groups), 1, 1.35, sharex=True, sharey=True)
    for axes, (task, group) in zip(panels, groups, strict=True):
        bars = group[group.channel == channel]
        colour = builder.styles.get(channel, {}).get("color")
        axes.bar([subjects.index(name) for name in bars.subject], bars.mse, color=colour)
        axes.set(title=f"{builder.name(channel)}, {task}", ylabel="MSE", xlim=(-1, len(subjects)))
    name_ticks(panels[-1], "x", subjects, 110)


@FIGURES.kind("Which channel has the highest DMCx²", once, "dmc_pattern")
def dmc_pattern(builder: FigureBuilder) -> None:
    """Each subject's mean over all runs and scales. In the shaded subjects, the highest channel is
    not the one that the study lists first."""
    rows = builder.rows("dmc_pattern")
    leader = builder.channels[0]
    highest = rows.groupby("subject", sort=False).highest.first()
    subjects = list(highest.index)
    pages = ceil(len(subjects) / 55)
    per_panel = ceil(len(subjects) / pages)
    starts = range(0, len(subjects), per_panel)
    for axes, start in zip(builder.panels(len(starts), 1, 2.6, sharey=True), starts, strict=True):
        names = subjects[start : start + per_panel]
        for channel, points in rows[rows.subject.isin(names)].groupby("channel", sort=False):
            places = [names.index(name) for name in points.subject]
            axes.plot(
                places, points.dmc, linestyle="", markersize=4, **builder.styles[str(channel)]
            )
            builder.enter(str(channel))
        for place, name in enumerate(names):
            if highest[name] not in (leader, ""):
                axes.axvspan(place - 0.45, place + 0.45, color="0.88", linewidth=0, zorder=0)
        name_ticks(axes, "x", names, 110)
        axes.set(ylabel="mean DMCx²", xlim=(-0.7, per_panel - 0.3))
    builder.key_area(f"{leader} is not highest", color="0.88")
    wins = (highest == leader).sum()
    judged = (highest != "").sum()
    builder.remarks.append(f"{leader} is highest in {wins} of {judged} subjects with every channel")


@FIGURES.kind(
    "Correlation of every pair of electrodes: ρDCCA at the lower left, and partial ρ",
    once,
    "cohort_rho",
)
def rho_matrices(builder: FigureBuilder) -> None:
    """Means over subjects, one row per scale. Partial ρ is what remains of a pair's correlation
    when all other channels are held fixed. Grey cells have no value."""
    rows = builder.rows("cohort_rho")
    builder.remark_fewer_subjects(rows)
    conditions = builder.first(list(rows.condition.unique()), MOST_CONDITIONS, "conditions")
    cells = [
        (seconds, condition)
        for seconds in sorted(rows.seconds.unique())
        for condition in conditions
    ]
    channels = builder.front_to_back(builder.channels)
    side = min(3.0, 6.4 / len(conditions))
    colours = colour_scale(-1, 1)
    panels = builder.panels(len(cells), len(conditions), side + 0.35)
    for axes, (seconds, condition) in zip(panels, cells, strict=True):
        shown = rows[(rows.seconds == seconds) & (rows.condition == condition)]
        rho, partial = (
            pair_matrix(shown[shown.measure == name], "mean", channels)
            for name in ("rho", "partial_rho")
        )
        matrix = np.where(np.tri(len(rho), dtype=bool), rho, partial)
        axes.imshow(matrix, colours.cmap, vmin=-1, vmax=1, interpolation="nearest")
        axes.set_title(f"{condition}\n{seconds:.3g} s, n = {seconds * builder.rate:.0f}")
        for axis in "xy":
            name_ticks(axes, axis, channels, int(side * 11))
    builder.figure.colorbar(colours, ax=panels, label="mean ρ", shrink=0.6)


def _by_task(rows: Rows) -> list[tuple[str, Rows]]:
    groups = {str(task): group for task, group in rows.groupby("condition", sort=False)}
    order = dict.fromkeys([*_PAPER_ORDER, *groups])
    return [(task, groups[task]) for task in order if task in groups]


def _task_panels(builder: FigureBuilder, rows: Rows, column: str, label: str) -> None:
    groups = _by_task(rows)
    rates = (rows.n / rows.seconds).round(6)
    if rates.isna().any():
        builder.remarks.append(
            f"pooled by n across rates; seconds hold for {builder.rate:g} Hz only"
        )
    has_one_rate = rates.notna().all() and rates.nunique() == 1
    rate = float(rates.iloc[0]) if has_one_rate else builder.rate
    for axes, (task, group) in zip(
        builder.panels(len(groups), 2, 2.6, sharex=True), groups, strict=True
    ):
        make_room(axes, rows, "n", column)
        builder.curves(axes, group, "n", column)
        if column in ("dmc", "mean", "median"):
            levels = group.groupby("n").chance.mean()
            builder.chance_line(axes, levels.index, levels)
        axes.axvline(PAPER_MARK, zorder=0, **GUIDE)
        scale_axis(axes, rate, pooled=True)
        axes.set(title=f"{task}, {plural(group.runs.max(), 'run')}", ylabel=label, ylim=(0, 1.1))
