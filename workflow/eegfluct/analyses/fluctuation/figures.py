"""Figures of F_DFA, Δlog F and crossovers."""

import numpy as np

from eegfluct.plotting.axes import (
    draw_trace,
    fluctuation_axis,
    head_outline,
    make_room,
    record_scale_axis,
    scale_axis,
    well_supported,
    zero_line,
)
from eegfluct.plotting.builder import GUIDE, WIDTH, Axes, Drawing, FigureBuilder, NothingToDraw
from eegfluct.plotting.colours import Style
from eegfluct.plotting.kinds import (
    FigureKinds,
    StudyParts,
    each_condition,
    each_record,
    in_words,
    once,
)
from eegfluct.records.channels.positions import channel_positions
from eegfluct.values import Rows, grouped_by

FIGURES = FigureKinds("Fluctuation")


def _first_records(study: StudyParts) -> list[Drawing]:
    subjects = grouped_by(study.sources, lambda source: source.subject)
    return [study.figure(own[0].record, own[:1], series=name) for name, own in subjects.items()]


def _two_records(study: StudyParts) -> list[Drawing]:
    groups = grouped_by(study.sources, lambda source: source.subject).values()
    pairs = (group[i : i + 2] for group in groups for i in range(0, len(group), 2))
    return [
        study.figure(" ".join(s.record for s in pair), pair, series=pair[0].subject)
        for pair in pairs
    ]


def _each_reference(study: StudyParts) -> list[Drawing]:
    return [
        study.figure(
            f"{source.record} {reference}".strip(),
            [source],
            words=f"{in_words(source)}, against {reference or 'the first channel'}",
            rank=rank,
            series=source.subject,
        )
        for source in study.sources
        for rank, reference in enumerate(study.references or [""])
    ]


@FIGURES.kind(
    "From two signals to the difference of their fluctuations",
    _first_records,
    "traces",
    "fluctuation",
)
def steps(builder: FigureBuilder) -> None:
    """Panels a and b show two signals, c their fluctuation functions, and d the difference of the
    logarithms. Above zero, the first-named channel fluctuates more at that scale. The head shows
    the study's electrodes from above, nose up."""
    traces = builder.rows("traces")
    fluctuation = builder.rows("fluctuation")
    pair = [name for name in builder.chosen_channels() if name in set(traces.channel)][:2]
    if len(pair) < 2:
        raise NothingToDraw("This figure needs two channels.")
    builder.colour(builder.channels)
    builder.figure.set_size_inches(WIDTH, 4.4)
    panels = builder.figure.subplot_mosaic("aaabbb;ccddhh", height_ratios=[1, 1.4])
    panels["b"].sharey(panels["a"])
    for letter, channel in zip("ab", pair, strict=True):
        draw_trace(
            panels[letter], traces[traces.channel == channel], builder.styles[channel]["color"]
        )
        panels[letter].set(
            title=f"({letter}) {builder.name(channel)}", ylabel=f"signal ({builder.unit})"
        )
    both = fluctuation[fluctuation.channel.isin(pair)]
    _fluctuation_panel(builder, panels["c"], both, "(c)", both)
    reference, other = sorted(pair, key=lambda name: name not in builder.references)
    log_f = np.log10(both.pivot(index="n", columns="channel", values="f_dfa"))
    delta = both[both.channel == other].assign(
        reference=reference, delta_log_f=(log_f[reference] - log_f[other]).to_numpy()
    )
    _delta_panel(builder, panels["d"], delta, f"(d) {reference} minus {other}", delta)
    _electrodes(builder, panels["h"])


@FIGURES.kind(
    "Fluctuation, and its differences",
    each_record,
    "fluctuation",
    "delta_log_f",
)
def curves(builder: FigureBuilder) -> None:
    """F says how far a channel wanders within each scale, and its slope on these axes is α. Δlog F
    is above zero where the reference fluctuates more than the channel."""
    every = builder.rows("fluctuation", chosen_channels=True)
    records = builder.by_record(every)
    deltas = builder.tables["delta_log_f"]
    deltas = deltas[
        deltas.channel.isin(builder.chosen_channels()) & deltas.record.isin(every.record)
    ]
    references = builder.first(builder.references, 5, "references") if len(deltas) else []
    panels = iter(builder.panels(len(records) * (1 + len(references)), 2, 2.5))
    for record in records:
        _fluctuation_panel(builder, next(panels), record, builder.record_title(record), every)
    for reference in references:
        for record in records:
            rows = deltas[deltas.record == record.record.iloc[0]]
            _delta_panel(builder, next(panels), _against(builder, rows, reference), "", deltas)


@FIGURES.kind(
    "Fluctuation, and its differences",
    _two_records,
    "fluctuation",
    "delta_log_f",
)
def run_pairs(builder: FigureBuilder) -> None:
    """One column per run: F_DFA of every channel, then Δlog F from each reference. The lowest Δlog
    F curve belongs to the channel that fluctuates most."""
    curves(builder)


@FIGURES.kind("Differences in fluctuation", _each_reference, "delta_log_f")
def delta_log_f(builder: FigureBuilder) -> None:
    """log F of the reference minus log F of each other channel. Above zero the reference fluctuates
    more; 0.3 is a factor of two. All of a subject's figures of this kind have the same axes."""
    channels = builder.tables["channels"]
    ranked = channels.channel[channels.reference_rank == builder.drawing.rank + 1]
    if not (found := [name for name in builder.references if name in set(ranked)]):
        raise NothingToDraw("The record lacks this reference.")
    reference = found[0]
    rows = _against(builder, builder.rows("delta_log_f", chosen_channels=True), reference)
    every = builder.tables["delta_log_f"]
    every = every[every.subject.isin(rows.subject) & every.channel.isin(rows.channel)]
    _delta_panel(builder, builder.panels(1, 1, 3.8)[0], rows, "", every)


@FIGURES.kind("Each subject's fluctuation", each_condition, "fluctuation")
def fluctuation_by_subject(builder: FigureBuilder) -> None:
    """One panel per record. The slope is α: 0.5 for white noise, 1 for 1/f noise and 1.5 for
    Brownian noise."""
    records = builder.by_record(builder.rows("fluctuation", chosen_channels=True))
    every = builder.tables["fluctuation"]  # The conditions' figures are compared too.
    every = every[every.channel.isin(builder.chosen_channels())]
    for axes, rows in zip(builder.panels(len(records), 3, 2.3), records, strict=True):
        _fluctuation_panel(builder, axes, rows, builder.record_title(rows), every)


@FIGURES.kind("How each subject's electrodes differ in fluctuation", each_condition, "delta_log_f")
def delta_by_subject(builder: FigureBuilder) -> None:
    """One panel per record. Above zero the reference fluctuates more than the channel."""
    reference = builder.first(builder.references, 1, "references")[0]
    rows = _against(builder, builder.rows("delta_log_f", chosen_channels=True), reference)
    records = builder.by_record(rows)
    builder.remarks.append(f"reference {builder.name(reference)}")
    every = builder.tables["delta_log_f"]
    every = every[(every.reference == reference) & every.channel.isin(rows.channel)]
    for axes, rows in zip(builder.panels(len(records), 3, 2.3), records, strict=True):
        _delta_panel(builder, axes, rows, builder.record_title(rows), every)
        axes.set_ylabel("Δlog F")


@FIGURES.kind(
    "How the electrodes differ in fluctuation, as a mean over subjects", once, "cohort_curves"
)
def delta_mean(builder: FigureBuilder) -> None:
    """One panel per condition. Below zero the reference fluctuates less than the channel, on
    average. Curves end where fewer than half of the subjects reach the scale."""
    reference = builder.first(builder.references, 1, "references")[0]
    rows = builder.rows("cohort_curves", chosen_channels=True)
    rows = well_supported(_against(builder, rows[rows.measure == "delta_log_f"], reference))
    if not (
        groups := list(rows.assign(n=rows.seconds * builder.rate).groupby("condition", sort=False))
    ):
        raise NothingToDraw("Δlog F needs two channels.")
    for axes, (condition, group) in zip(
        builder.panels(len(groups), 2, 2.8, sharex=True, sharey=True), groups, strict=True
    ):
        builder.curves(axes, group, "n", "mean")
        zero_line(axes)
        scale_axis(axes, builder.rate, pooled=True)
        axes.set_title(f"{condition}, {group.subjects.max()} subjects")
        axes.set_ylabel(f"Δlog F from {builder.name(reference)}")


@FIGURES.kind(
    "Where the slope of the fluctuation changes", each_record, "fluctuation", "crossovers"
)
def crossovers(builder: FigureBuilder) -> None:
    """A ring marks where the slope of a channel's F_DFA changes by more than noise explains. The
    second panel gives the exponents on either side; channels without a crossover are not in it."""
    fluctuation = builder.rows("fluctuation", chosen_channels=True)
    rows = builder.rows("crossovers", chosen_channels=True)
    found = rows[rows.crossover == "found"]
    left, right = builder.panels(2, 2, 3.1)
    _fluctuation_panel(builder, left, fluctuation, "", fluctuation)
    marks = found[["channel", "n", "n_low", "n_high"]].astype({"n": int}).merge(fluctuation)
    ring: Style = {
        "marker": "o",
        "fillstyle": "none",
        "markersize": 7,
        "markeredgewidth": 0.8,
    }
    left.plot(marks.n, marks.f_dfa, linestyle="", color="black", **ring)
    left.hlines(marks.f_dfa, marks.n_low, marks.n_high, color="black", linewidth=0.5)
    builder.warn("The crossovers", found, right)
    builder.key("crossover, with its 95 % interval", linestyle="", color="black", **ring)
    right.plot([0, 2], [0, 2], **GUIDE)
    for channel, point in found.groupby("channel"):
        right.plot(
            point.alpha_below, point.alpha_above, markersize=5, **builder.styles[str(channel)]
        )
    searched = (rows.crossover != "too few scales").all()
    right.set(xlabel="α below the crossover", ylabel="α above the crossover", aspect="equal")
    right.set_title(
        f"found in {len(found)} of {len(rows)} channels" if searched else "too few scales to look"
    )


def _against(builder: FigureBuilder, rows: Rows, reference: str) -> Rows:
    """The rows of one reference. As in the papers, other references are left out of them."""
    rows = rows[rows.reference == reference]
    others = rows[~rows.channel.isin(builder.references)]
    return others if len(others) else rows


def _fluctuation_panel(
    builder: FigureBuilder, axes: Axes, rows: Rows, title: str, every: Rows
) -> None:
    """`every` has the rows of all the panels that it is compared with."""
    builder.curves(axes, rows, "n", "f_dfa")
    make_room(axes, every, "n", "f_dfa")
    record_scale_axis(axes, rows)
    fluctuation_axis(axes, builder.unit)
    builder.shade_filtered(axes, rows.record.iloc[0])
    axes.set_title(title)


def _delta_panel(builder: FigureBuilder, axes: Axes, rows: Rows, title: str, every: Rows) -> None:
    if rows.empty:
        axes.set_axis_off()
        axes.set_title("no Δlog F: the record lacks this reference")
        return
    builder.curves(axes, rows, "n", "delta_log_f")
    make_room(axes, every, "n", "delta_log_f")
    zero_line(axes)
    record_scale_axis(axes, rows)
    axes.set(title=title, ylabel=f"Δlog F from {builder.name(rows.reference.iloc[0])}")


def _electrodes(builder: FigureBuilder, axes: Axes) -> None:
    head_outline(axes)
    placed = channel_positions(builder.tables["channels"])
    for name, (x, y) in placed.items():
        axes.plot(x, y, markersize=5, **builder.styles[name])
        if len(placed) <= 21:
            label = builder.name(name).split(",")[0].replace(" ", "\n")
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
