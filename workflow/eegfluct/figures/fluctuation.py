"""Figures of signals, F_DFA, Δlog F and exponents."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from eegfluct.figures.axes import (
    fluctuation_axis,
    head_outline,
    record_scale_axis,
    scale_axis,
    well_supported,
    zero_line,
)
from eegfluct.figures.sheet import NothingToDraw, Sheet
from eegfluct.figures.style import GUIDE, WIDTH
from eegfluct.records.positions import scalp_positions

MOST_PANELS = 36


def steps(sheet: Sheet) -> None:
    traces, fluctuation = sheet.rows("traces"), sheet.rows("fluctuation")
    pair = [name for name in sheet.chosen_channels() if name in set(traces.channel)][:2]
    if len(pair) < 2:
        raise NothingToDraw("This figure needs two channels.")
    sheet.figure.set_size_inches(WIDTH, 4.4)
    panels = sheet.figure.subplot_mosaic("aaabbb;ccddhh", height_ratios=[1, 1.4])
    panels["b"].sharey(panels["a"])
    for letter, channel in zip("ab", pair, strict=True):
        _trace(panels[letter], traces[traces.channel == channel], sheet.styles[channel]["color"])
        panels[letter].set(title=f"({letter}) {sheet.name(channel)}", ylabel="signal (µV)")
    both = fluctuation[fluctuation.channel.isin(pair)]
    _fluctuation_panel(sheet, panels["c"], both, "(c)")
    reference, other = sorted(pair, key=lambda name: name not in sheet.references)
    log_f = np.log10(both.pivot(index="n", columns="channel", values="f_dfa"))
    delta = both[both.channel == other].assign(
        reference=reference, delta_log_f=(log_f[reference] - log_f[other]).to_numpy()
    )
    _delta_panel(sheet, panels["d"], delta, f"(d) {reference} minus {other}")
    _electrodes(sheet, panels["h"])


def signals(sheet: Sheet) -> None:
    rows = sheet.rows("traces", chosen_channels=True)
    channels = sheet.first(list(rows.channel.unique()), 12, "channels")
    records = _by_record(sheet, rows[rows.channel.isin(channels)])
    for axes, record in zip(
        sheet.panels(len(records), 2, 0.75 + 0.2 * len(channels)), records, strict=True
    ):
        traces = dict(tuple(record.groupby("channel")))
        spacing = float(f"{1.05 * max(t.high.max() - t.low.min() for t in traces.values()):.2g}")
        for row, channel in enumerate(channels):
            if (trace := traces.get(channel)) is not None:
                shift = -row * spacing - (trace.high.max() + trace.low.min()) / 2
                _trace(axes, trace, sheet.styles[channel]["color"], shift)
                sheet.enter(channel)
        axes.set_yticks(-spacing * np.arange(len(channels)), channels)
        axes.set(title=_record_title(sheet, record), ylabel=f"rows {spacing:g} µV apart")


def curves(sheet: Sheet) -> None:
    """F_DFA, then Δlog F from each reference; two records stand side by side."""
    records = _by_record(sheet, sheet.rows("fluctuation", chosen_channels=True))
    deltas = sheet.tables["delta_log_f"]
    deltas = deltas[deltas.channel.isin(sheet.chosen_channels())]
    references = sheet.first(sheet.references, 5, "references") if len(deltas) else []
    panels = iter(sheet.panels(len(records) * (1 + len(references)), 2, 2.5))
    for record in records:
        _fluctuation_panel(sheet, next(panels), record, _record_title(sheet, record))
    for reference in references:
        for record in records:
            rows = deltas[deltas.record == record.record.iloc[0]]
            _delta_panel(sheet, next(panels), _against(sheet, rows, reference), "")


def delta_log_f(sheet: Sheet) -> None:
    channels = sheet.tables["channels"]
    ranked = channels.channel[channels.reference_rank == sheet.options["index"] + 1]
    if not (found := [name for name in sheet.references if name in set(ranked)]):
        raise NothingToDraw("The record lacks this reference.")
    reference = found[0]
    rows = _against(sheet, sheet.rows("delta_log_f", chosen_channels=True), reference)
    _delta_panel(sheet, sheet.panels(1, 1, 3.8)[0], rows, sheet.records.condition.iloc[0])


def fluctuation_by_subject(sheet: Sheet) -> None:
    records = _by_record(sheet, sheet.rows("fluctuation", chosen_channels=True))
    for axes, rows in zip(sheet.panels(len(records), 3, 2.3), records, strict=True):
        _fluctuation_panel(sheet, axes, rows, _record_title(sheet, rows))


def delta_by_subject(sheet: Sheet) -> None:
    reference = sheet.first(sheet.references, 1, "references")[0]
    rows = _against(sheet, sheet.rows("delta_log_f", chosen_channels=True), reference)
    records = _by_record(sheet, rows)
    sheet.remarks.append(f"reference {sheet.name(reference)}")
    for axes, rows in zip(sheet.panels(len(records), 3, 2.3), records, strict=True):
        _delta_panel(sheet, axes, rows, _record_title(sheet, rows))
        axes.set_ylabel("Δlog F")


def delta_mean(sheet: Sheet) -> None:
    reference = sheet.first(sheet.references, 1, "references")[0]
    rows = sheet.rows("cohort_curves", chosen_channels=True)
    rows = well_supported(_against(sheet, rows[rows.measure == "delta_log_f"], reference))
    if not (
        groups := list(rows.assign(n=rows.seconds * sheet.rate).groupby("condition", sort=False))
    ):
        raise NothingToDraw("Δlog F needs two channels.")
    for axes, (condition, group) in zip(
        sheet.panels(len(groups), 2, 2.8, sharey=True), groups, strict=True
    ):
        sheet.curves(axes, group, "n", "mean")
        zero_line(axes)
        scale_axis(axes, sheet.rate, pooled=True)
        axes.set_title(f"{condition}, {group.subjects.max()} subjects")
        axes.set_ylabel(f"Δlog F from {sheet.name(reference)}")


def published_exponents(sheet: Sheet) -> None:
    rows = sheet.rows("published_exponents")
    groups = list(rows.groupby("range", sort=False))
    expected = "published" if rows.paper_channel.any() else "planted"
    for axes, (scales, group) in zip(sheet.panels(len(groups), 2, 3.4), groups, strict=True):
        both = group[["alpha_published", "alpha"]].to_numpy()
        span = np.array([both.min() - 0.05, both.max() + 0.05])
        axes.fill_between(span, span - 0.05, span + 0.05, color="0.9", linewidth=0)
        axes.plot(span, span, **GUIDE)
        for channel, points in group.groupby("channel", sort=False):
            style = sheet.styles[str(channel)]
            axes.plot(points.alpha_published, points.alpha, linestyle="", markersize=4, **style)
            sheet.enter(str(channel))
        close = (group.distance.abs() <= 0.05).sum()
        axes.set(
            xlim=span, ylim=span, aspect="equal", xlabel=f"{expected} α", ylabel="recomputed α"
        )
        axes.set_title(f"{scales}: {close} of {len(group)} within 0.05")


def crossovers(sheet: Sheet) -> None:
    fluctuation = sheet.rows("fluctuation", chosen_channels=True)
    rows = sheet.rows("crossovers", chosen_channels=True)
    found = rows[rows.crossover == "found"]
    left, right = sheet.panels(2, 2, 3.1)
    _fluctuation_panel(sheet, left, fluctuation, "")
    marks = found[["channel", "n"]].astype({"n": int}).merge(fluctuation)
    ring: dict[str, Any] = {
        "marker": "o",
        "fillstyle": "none",
        "markersize": 7,
        "markeredgewidth": 0.8,
    }
    left.plot(marks.n, marks.f_dfa, linestyle="", color="black", **ring)
    sheet.legend["crossover"] = Line2D([], [], linestyle="", color="black", **ring)
    right.plot([0, 2], [0, 2], **GUIDE)
    for channel, point in found.groupby("channel"):
        right.plot(point.alpha_below, point.alpha_above, markersize=5, **sheet.styles[str(channel)])
    searched = (rows.crossover != "too few scales").all()
    right.set(xlabel="α below the crossover", ylabel="α above the crossover", aspect="equal")
    right.set_title(
        f"found in {len(found)} of {len(rows)} channels" if searched else "too few scales to look"
    )


def _by_record(sheet: Sheet, rows: pd.DataFrame) -> list[pd.DataFrame]:
    records = [group for _, group in rows.groupby("record", sort=False)]
    if not records:
        raise NothingToDraw("No record has both the reference and another channel.")
    return list(sheet.first(records, MOST_PANELS, "records"))


def _record_title(sheet: Sheet, rows: pd.DataFrame) -> str:
    first = rows.iloc[0]
    condition = f", {first.condition}" if sheet.records.condition.nunique() > 1 else ""
    return f"{first.record}{sheet.in_paper(first.subject)}{condition}"


def _against(sheet: Sheet, rows: pd.DataFrame, reference: str) -> pd.DataFrame:
    """As in the papers, the references are set against the other channels, not each other."""
    rows = rows[rows.reference == reference]
    others = rows[~rows.channel.isin(sheet.references)]
    return others if len(others) else rows


def _trace(axes: Axes, rows: pd.DataFrame, colour: str, shift: float = 0) -> None:
    axes.fill_between(
        rows.seconds, rows.low + shift, rows.high + shift, color=colour, linewidth=0.3
    )
    axes.set_xlabel("time (s)")
    axes.margins(x=0)


def _fluctuation_panel(sheet: Sheet, axes: Axes, rows: pd.DataFrame, title: str) -> None:
    sheet.curves(axes, rows, "n", "f_dfa")
    record_scale_axis(axes, rows)
    fluctuation_axis(axes)
    axes.set_title(title)


def _delta_panel(sheet: Sheet, axes: Axes, rows: pd.DataFrame, title: str) -> None:
    if rows.empty:
        axes.set_axis_off()
        axes.set_title("no Δlog F: the record lacks this reference")
        return
    sheet.curves(axes, rows, "n", "delta_log_f")
    zero_line(axes)
    record_scale_axis(axes, rows)
    axes.set(title=title, ylabel=f"Δlog F from {sheet.name(rows.reference.iloc[0])}")


def _electrodes(sheet: Sheet, axes: Axes) -> None:
    head_outline(axes)
    placed = {name: scalp_positions()[name] for name in sheet.channels if name in scalp_positions()}
    for name, (x, y) in placed.items():
        axes.plot(x, y, markersize=5, **sheet.styles[name])
        if len(placed) <= 21:
            label = sheet.name(name).split(",")[0].replace(" ", "\n")
            axes.text(
                x,
                y + 0.06,
                label,
                ha="center",
                va="bottom",
                fontsize=5,
                linespacing=0.9,
                bbox={"facecolor": "white", "linewidth": 0, "pad": 0.3},
            )
