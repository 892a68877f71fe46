"""Figures of ρDCCA and DMCx²."""

import pandas as pd
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from eegfluct.figures.axes import (
    MEASURE_NAMES,
    name_ticks,
    record_scale_axis,
    scale_axis,
    well_supported,
    zero_line,
)
from eegfluct.figures.sheet import Sheet
from eegfluct.figures.style import GUIDE

PAPER_MARK = 67
_PAPER_ORDER = ["left/right imagined", "left/right real", "top/down imagined", "top/down real"]


def cross_correlation(sheet: Sheet) -> None:
    rho = sheet.rows("rho_dcca", chosen_channels=True)
    reference = rho.reference.iloc[0]
    rho = rho[rho.reference == reference]
    dmc = sheet.tables["dmc"]
    dmc = dmc[dmc.record.isin(rho.record) & dmc.channel.isin([reference, *rho.channel])]
    shown = {"rho": rho, "partial_rho": rho, "dmc": dmc}
    for axes, (column, rows) in zip(sheet.panels(3, 3, 2.9), shown.items(), strict=True):
        if rows[column].isna().all():
            axes.set_axis_off()
            axes.text(
                0.5, 0.5, f"no {MEASURE_NAMES[column]}:\nthe channels are collinear", ha="center"
            )
            continue
        sheet.curves(axes, rows, "n", column)
        if (band := f"{column}_band") in rows:
            for channel, curve in rows.groupby("channel"):
                limits = curve[[band]].to_numpy() * ([1, -1] if column == "rho" else [1])
                axes.plot(curve.n, limits, ":", color=sheet.styles[str(channel)]["color"])
            sheet.legend["5 % limit of surrogates"] = Line2D([], [], color="0.3", linestyle=":")
        record_scale_axis(axes, rows)
        if column == "dmc":
            axes.set(ylim=(0, 1.05), ylabel="DMCx²")
        else:
            zero_line(axes)
            axes.set(
                ylim=(-1.05, 1.05), ylabel=f"{MEASURE_NAMES[column]} with {sheet.name(reference)}"
            )


def dmc_subject(sheet: Sheet) -> None:
    _task_panels(sheet, sheet.rows("dmc_subjects", chosen_channels=True), "dmc", "DMCx²")


def dmc_global(sheet: Sheet) -> None:
    statistic = sheet.options["statistic"]
    rows = well_supported(sheet.rows("dmc_global", chosen_channels=True), "runs")
    _task_panels(
        sheet, rows, statistic, f"{statistic.replace('std_pop', 'population std')} of DMCx²"
    )


def dmc_difference(sheet: Sheet) -> None:
    rows = sheet.rows("dmc_difference", chosen_channels=True)
    groups = list(rows.groupby("task", sort=False))
    for axes, (task, group) in zip(
        sheet.panels(len(groups), 2, 2.8, sharey=True), groups, strict=True
    ):
        sheet.curves(
            axes, well_supported(group.assign(condition=task), "runs_real"), "n", "difference"
        )
        zero_line(axes)
        scale_axis(axes, sheet.rate, pooled=True)
        axes.set(title=task, ylabel="DMCx², imagined minus real")


def dmc_mse(sheet: Sheet) -> None:
    rows, channel = sheet.rows("dmc_mse"), sheet.options["channel"]
    subjects = list(rows.subject.unique())
    groups = _by_task(rows)
    panels = sheet.panels(len(groups), 1, 1.35, sharex=True, sharey=True)
    for axes, (task, group) in zip(panels, groups, strict=True):
        bars = group[group.channel == channel]
        colour = sheet.styles.get(channel, {}).get("color")
        axes.bar([subjects.index(name) for name in bars.subject], bars.mse, color=colour)
        axes.set(title=f"{sheet.name(channel)}, {task}", ylabel="MSE", xlim=(-1, len(subjects)))
    name_ticks(panels[-1], "x", subjects, 110)


def dmc_pattern(sheet: Sheet) -> None:
    rows, leader = sheet.rows("dmc_pattern"), sheet.channels[0]
    highest = rows.groupby("subject", sort=False).highest.first()
    subjects = list(highest.index)
    per_panel = -(-len(subjects) // -(-len(subjects) // 55))
    starts = range(0, len(subjects), per_panel)
    for axes, start in zip(sheet.panels(len(starts), 1, 2.6, sharey=True), starts, strict=True):
        names = subjects[start : start + per_panel]
        for channel, points in rows[rows.subject.isin(names)].groupby("channel", sort=False):
            places = [names.index(name) for name in points.subject]
            axes.plot(places, points.dmc, linestyle="", markersize=4, **sheet.styles[str(channel)])
            sheet.enter(str(channel))
        for place, name in enumerate(names):
            if highest[name] != leader:
                axes.axvspan(place - 0.45, place + 0.45, color="0.88", linewidth=0, zorder=0)
        name_ticks(axes, "x", names, 110)
        axes.set(ylabel="mean DMCx²", xlim=(-0.7, per_panel - 0.3))
    sheet.legend[f"{leader} is not highest"] = Patch(color="0.88")
    sheet.remarks.append(
        f"{leader} is highest in {(highest == leader).sum()} of {len(highest)} subjects"
    )


def _by_task(rows: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    groups = {str(task): group for task, group in rows.groupby("condition", sort=False)}
    order = dict.fromkeys([*_PAPER_ORDER, *groups])
    return [(task, groups[task]) for task in order if task in groups]


def _task_panels(sheet: Sheet, rows: pd.DataFrame, column: str, label: str) -> None:
    groups = _by_task(rows)
    rates = (rows.n / rows.seconds).round(6)
    if rates.isna().any():
        sheet.remarks.append(f"pooled by n across rates; seconds hold for {sheet.rate:g} Hz only")
    rate = (
        float(rates.iloc[0])
        if rates.nunique(dropna=False) == 1 and rates.notna().all()
        else sheet.rate
    )
    for axes, (task, group) in zip(sheet.panels(len(groups), 2, 2.6), groups, strict=True):
        sheet.curves(axes, group, "n", column)
        axes.axvline(PAPER_MARK, zorder=0, **GUIDE)
        scale_axis(axes, rate, pooled=True)
        axes.set(title=f"{task}, {group.runs.max()} run(s)", ylabel=label, ylim=(0, 1.1))
