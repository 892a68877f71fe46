"""Figures of wavelet synchrony. Each shows the chance level."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from eegfluct.analyses.synchrony.compute import WHOLE_RECORD
from eegfluct.errors import plural
from eegfluct.layout import file_name
from eegfluct.plotting.axes import colour_scale, head_outline, name_ticks, pair_matrix
from eegfluct.plotting.builder import Axes, Colours, Drawing, FigureBuilder, NothingToDraw
from eegfluct.plotting.colours import MOST_CURVES, condition_style
from eegfluct.plotting.kinds import FigureKinds, StudyParts, each_record, grouped
from eegfluct.records.channels.positions import channel_positions
from eegfluct.values import Rows

FIGURES = FigureKinds("Synchrony")
CHANCE = "chance level (independent signals with these spectra)"
MOST_LINKS = 60
_EVENT_COLOURS = ("#DDDDDD", "#88CCEE", "#DDCC77", "#EE99AA", "#99DDCC", "#CCBBEE")


def _each_session(study: StudyParts) -> list[Drawing]:
    return grouped(study, lambda source: f"{source.subject} {source.condition}".strip())


def _each_pair(study: StudyParts) -> list[Drawing]:
    return [
        replace(drawing, rank=rank, suffix="_".join(map(file_name, pair)))
        for drawing in _each_session(study)
        for rank, pair in enumerate(dict(study.analyses["synchrony"])["pairs"] or [()])
    ]


@FIGURES.kind("Synchrony over time", each_record, "synchrony_time", "events")
def tau_time(builder: FigureBuilder) -> None:
    """τ is 1 when two channels keep a fixed phase difference through the window. Independent noise
    averages the dashed line and exceeds the dotted one 5 % of the time. Shading marks the
    events."""
    rows = builder.rows("synchrony_time")
    events = builder.tables["events"][builder.tables["events"].record.isin(rows.record)]
    types = builder.first(sorted(events.event_type.unique()), len(_EVENT_COLOURS), "event types")
    bands = list(rows.groupby("band", sort=False))
    panels = builder.panels(len(bands), 1, 1.1, sharex=True)
    for axes, (band, group) in zip(panels, bands, strict=True):
        pairs = list(group.groupby(["reference", "channel"], sort=False))
        for index, ((first, second), course) in enumerate(
            builder.first(pairs, MOST_CURVES, "pairs")
        ):
            # A line across a left-out stretch would look like a measurement.
            jumps = np.flatnonzero(np.diff(course.seconds) > 1.5 * course.seconds.diff().min()) + 1
            seconds, tau = (
                np.insert(course[c].to_numpy(), jumps, np.nan) for c in ("seconds", "tau")
            )
            (line,) = axes.plot(seconds, tau, color=condition_style(index)["color"], linewidth=0.5)
            builder.legend[_pair_name(builder, str(first), str(second))] = line
        _chance_line(builder, axes, group, "black")
        upper = axes.axhline(group.chance_95.max(), color="black", linestyle=":", linewidth=0.7)
        builder.legend["their 95th percentile"] = upper
        for kind, colour in zip(types, _EVENT_COLOURS, strict=False):
            spans = events[events.event_type == kind][["onset", "duration"]].to_numpy()
            axes.broken_barh(
                list(map(tuple, spans)), (0, 1.02), color=colour, alpha=0.6, linewidth=0
            )
            builder.key_area(f"event {kind}", color=colour, alpha=0.6)
        axes.set(ylim=(0, 1.02), ylabel=f"τ, {band}")
    panels[-1].set(xlabel="time (s)", xlim=(max(0, rows.seconds.min() - 4), rows.seconds.max() + 1))


@FIGURES.kind("Synchrony since the start of each event", _each_pair, "synchrony_distribution")
def tau_distribution(builder: FigureBuilder) -> None:
    """At each time since onset, the share of events whose τ falls in each bin; every column sums to
    1. Events count for as long as they last. The dashed line is the chance level."""
    _heat_maps(builder, ["all"], most_types=6)


@FIGURES.kind("Synchrony in the first and the last events", _each_pair, "synchrony_distribution")
def tau_first_last(builder: FigureBuilder) -> None:
    """The first third of each type's events beside the last third, in the order of the records. The
    dashed line is the chance level."""
    _heat_maps(builder, ["first", "last"], most_types=3)


@FIGURES.kind("Mean synchrony of every pair of electrodes", _each_session, "synchrony")
def tau_network(builder: FigureBuilder) -> None:
    """Over the whole records. Lines on each head join the pairs whose mean τ is above chance, after
    correction for the number of pairs. At most the 60 highest are drawn. The colour bar marks the
    mean chance level. Neighbouring electrodes pick up the same sources, which raises τ without any
    interaction."""
    rows = builder.rows("synchrony")
    if "chance_limit" not in rows:
        raise NothingToDraw("Version 1 kept no limits of chance. Run the study again.")
    rows = rows[rows.event_type == WHOLE_RECORD]
    bands = list(rows.groupby("band", sort=False))
    panels = builder.panels(2 * len(bands), 4, 1.95)
    colours = colour_scale(min(0.4, rows.tau.min()), max(0.6, rows.tau.max()), "viridis_r")
    places = channel_positions(builder.tables["channels"])
    channels = builder.front_to_back(builder.channels)
    for index, (band, group) in enumerate(bands):
        weighted = group.assign(
            total=group.tau * group.times,
            expected=group.chance * group.times,
            margin=((group.chance_limit - group.chance) * group.times) ** 2,
        )
        # Records may list a pair either way round.
        total, expected, margin, times = (
            np.nansum([pair_matrix(r, c, channels) for _, r in weighted.groupby("record")], axis=0)
            for c in ("total", "expected", "margin", "times")
        )
        matrix = total / np.where(times > 0, times, np.nan)
        beyond = np.triu(total > expected + np.sqrt(margin), 1)
        square, head = panels[2 * index : 2 * index + 2]
        square.imshow(colours.to_rgba(matrix), interpolation="nearest")
        for side in "xy":
            name_ticks(square, side, channels, 16)
        square.set_title(str(band))
        head.set_title(f"{plural(beyond.sum(), 'pair')} beyond chance")
        _links(head, matrix, channels, places, beyond, colours)
    bar = builder.figure.colorbar(colours, ax=panels, label="mean τ", shrink=0.5)
    _chance_line(builder, bar.ax, rows, "#D55E00")


def _links(
    axes: Axes,
    matrix: np.ndarray,
    channels: Sequence[str],
    places: dict[str, np.ndarray],
    beyond: np.ndarray,
    colours: Colours,
) -> None:
    from matplotlib.collections import LineCollection

    head_outline(axes)
    if len(places) < 2:
        axes.text(0, 0, "no known\npositions", ha="center", va="center")
        return
    links = sorted(
        (matrix[a, b], channels[a], channels[b])
        for a, b in np.argwhere(beyond)
        if channels[a] in places and channels[b] in places
    )[-MOST_LINKS:]
    segments = [[places[first], places[second]] for _, first, second in links]
    shades = colours.to_rgba(np.array([link[0] for link in links]))
    axes.add_collection(LineCollection(segments, colors=shades, linewidths=1.1))
    axes.plot(*np.transpose(list(places.values())), "o", color="0.2", markersize=1.8)


def _heat_maps(builder: FigureBuilder, parts: list[str], most_types: int) -> None:
    rows = builder.tables["synchrony_distribution"]
    rows = rows[rows.part.isin(parts)].merge(
        builder.records[["subject", "condition"]].drop_duplicates()
    )
    step = min(np.diff(np.unique([0, *rows.seconds])), default=0.1)
    pairs = builder.tables["synchrony_distribution"][["reference", "channel"]].drop_duplicates()
    rows = rows.merge(pairs[builder.drawing.rank : builder.drawing.rank + 1])
    if rows.empty:
        raise NothingToDraw(
            f"This figure needs {len(parts)} or more events of a type, within the record and with "
            "a duration. The results for the whole record are in the other figures."
        )
    builder.remarks.append(_pair_name(builder, rows.reference.iloc[0], rows.channel.iloc[0]))
    types = builder.first(sorted(rows.event_type.unique()), most_types, "event types")
    bands = list(rows.band.unique())
    columns = [(kind, part) for kind in types for part in parts]
    panels = builder.panels(
        len(bands) * len(columns), len(columns), 1.15, sharex="col", sharey=True
    )
    for index, axes in enumerate(panels):
        band = bands[index // len(columns)]
        kind, part = columns[index % len(columns)]
        own = rows[(rows.event_type == kind) & (rows.part == part)]
        shown = own[own.band == band]
        if index < len(columns):
            which = "" if part == "all" else f"{part} "
            axes.set_title(f"{kind}\n{which}{plural(max(own.events, default=0), 'event')}")
        axes.set_ylabel(f"τ, {band}" if index % len(columns) == 0 else "")
        axes.set_xlabel("since onset (s)" if band == bands[-1] else "")
        axes.set_facecolor("0.8")
        if len(shown):
            _heat_map(axes, shown, step)
            _chance_line(builder, axes, shown, "#D55E00")
    colours = colour_scale(0, 1, "Blues")
    builder.figure.colorbar(colours, ax=panels, label="share of events", shrink=0.5)


def _heat_map(axes: Axes, rows: Rows, step: float) -> None:
    lags = np.round(rows.seconds / step).astype(int)
    shares = rows.assign(lag=lags).pivot(index="tau_low", columns="lag", values="share")
    extent = (-step / 2, (lags.max() + 0.5) * step, 0, 1)
    image = shares.reindex(columns=range(lags.max() + 1)).to_numpy()
    axes.imshow(image, cmap="Blues", vmin=0, vmax=1, origin="lower", extent=extent, aspect="auto")


def _chance_line(builder: FigureBuilder, axes: Axes, rows: Rows, colour: str) -> None:
    axes.axhline(rows.chance.mean(), color=colour, linestyle="--", linewidth=0.9)
    builder.key(CHANCE, color=colour, linestyle="--")


def _pair_name(builder: FigureBuilder, first: str, second: str) -> str:
    return f"{builder.name(first)} with {builder.name(second)}"
