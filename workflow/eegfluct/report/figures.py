"""Figures of the records themselves."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from eegfluct.errors import plural
from eegfluct.kernels.arrays import Floats
from eegfluct.plotting.axes import draw_trace, head_outline, name_ticks
from eegfluct.plotting.builder import PANELS_HEIGHT, TREATMENTS, WIDTH, Axes, FigureBuilder
from eegfluct.plotting.colours import condition_style
from eegfluct.plotting.kinds import FigureKinds, each_condition, once
from eegfluct.records.channels.montage import STANDARD
from eegfluct.records.channels.positions import channel_positions, scalp_positions
from eegfluct.values import Rows

FIGURES = FigureKinds("Signals")
_FLAGS = {
    "flat": "#000000",
    "clipped": "#D55E00",
    "noisy": "#E69F00",
    "uncorrelated": "#0072B2",
    "bridged": "#009E73",
}
HEAD_INCHES = 3.0


@FIGURES.kind("The signals", each_condition, "traces")
def signals(builder: FigureBuilder) -> None:
    """One panel per record, after trimming and any preprocessing. Each trace is centred on its own
    row, and spans its lowest and highest value in each thousandth of the record."""
    rows = builder.rows("traces", chosen_channels=True)
    channels = builder.first(list(rows.channel.unique()), 12, "channels")
    builder.colour(channels)
    rows = rows[rows.channel.isin(channels)]
    height = 0.75 + 0.2 * len(channels)
    records = builder.first(builder.by_record(rows), 2 * int(PANELS_HEIGHT / height), "records")
    each = rows.groupby(["record", "channel"])
    spacing = float(f"{1.05 * (each.high.max() - each.low.min()).max():.2g}")
    panels = builder.panels(len(records), 2, height, sharey=True)
    for axes, record in zip(panels, records, strict=True):
        traces = dict(tuple(record.groupby("channel")))
        for row, channel in enumerate(channels):
            if (trace := traces.get(channel)) is not None:
                shift = -row * spacing - (trace.high.max() + trace.low.min()) / 2
                draw_trace(axes, trace, builder.styles[channel]["color"], shift)
                builder.enter(channel)
        axes.set_yticks(-spacing * np.arange(len(channels)), channels)
        axes.set(
            title=builder.record_title(record), ylabel=f"rows {spacing:g} {builder.unit} apart"
        )


@FIGURES.kind("Signal quality", once, "quality", always=True)
def quality(builder: FigureBuilder) -> None:
    """One row per record. A cell has the colour of its channel's first flag; quality.csv has them
    all. Flagged channels stay in the results unless bad_channels=drop. Line noise is the median
    channel's power at 50 or 60 Hz over that beside it. If gel has bridged any electrodes, a head
    shows which, from above and nose up; a line is thicker the more records have that bridge."""
    rows = builder.rows("quality")
    height = min(5.2, 1.3 + 0.11 * rows.record.nunique())
    bridged = rows[rows.bridged_with != ""]
    places = _places(builder) if len(bridged) else {}
    layout = ["gbm", "hhh"]
    heights = [height, HEAD_INCHES]
    if not places:
        layout = layout[:1]
        heights = heights[:1]
    builder.figure.set_size_inches(WIDTH, sum(heights) + 0.5)
    panels = builder.figure.subplot_mosaic(
        ";".join(layout), width_ratios=[6, 1, 1], height_ratios=heights
    )
    _flag_grid(builder, panels["g"], rows)
    each = rows.drop_duplicates("record")
    for axes, name, label in (
        (panels["b"], "blinks_per_minute", "blinks a minute"),
        (panels["m"], "line_db", "line noise (dB)"),
    ):
        axes.plot(
            each[name], range(len(each)), "o", color="0.3", markersize=3 if len(each) < 99 else 1.5
        )
        axes.update_datalim([(0, 0), (10, 0)])
        axes.set(ylim=panels["g"].get_ylim(), yticks=[])
        axes.set_xlabel(label if each[name].notna().any() else f"{label}:\nnot measurable")
    if places:
        _bridges(panels["h"], bridged, places)
    builder.remarks.append(f"{(rows.flag != '').sum()} of {len(rows)} flagged")


def _flag_grid(builder: FigureBuilder, axes: Axes, rows: Rows) -> None:
    from matplotlib.colors import to_rgb

    records = list(rows.record.unique())
    channels = builder.front_to_back(list(rows.channel.unique()))
    image = np.ones((len(records), len(channels), 3))
    row = rows.record.map({name: index for index, name in enumerate(records)})
    column = rows.channel.map({name: index for index, name in enumerate(channels)})
    image[row, column] = to_rgb("0.9")
    builder.key_area("good", color="0.9")
    for flag, colour in _FLAGS.items():
        found = rows.flag.str.startswith(flag)
        image[row[found], column[found]] = to_rgb(colour)
        builder.key_area(flag, color=colour)
    axes.imshow(image, aspect="auto", interpolation="nearest")
    name_ticks(axes, "x", channels, 70)
    name_ticks(axes, "y", [name[-28:] for name in records], 60)


def _places(builder: FigureBuilder) -> dict[str, Floats]:
    """The map positions of the study's channels, and of bridged partners that were not analysed."""
    channels = builder.tables["channels"]
    quality = builder.tables["quality"]
    places = channel_positions(channels)
    if (channels.montage == STANDARD).any():
        names = {*quality.channel, *quality.bridged_with.str.split(", ").explode()}
        places |= {name: place for name, place in scalp_positions().items() if name in names}
    return places


def _bridges(axes: Axes, bridged: Rows, places: Mapping[str, Floats]) -> None:
    pairs = {
        (row.record, *sorted((row.channel, partner)))
        for row in bridged.itertuples()
        for partner in row.bridged_with.split(", ")
        if row.channel in places and partner in places
    }
    counts = Counter(pair[1:] for pair in sorted(pairs))
    most = max(counts.values(), default=1)
    head_outline(axes)
    for pair, count in counts.items():
        ends = np.array([places[name] for name in pair])
        share = count / most
        axes.plot(*ends.T, color=_FLAGS["bridged"], linewidth=3 * share, alpha=0.3 + 0.7 * share)
    axes.plot(*np.transpose(list(places.values())), "o", color="black", markersize=2)
    for name in sorted({name for pair in counts for name in pair}):
        axes.annotate(name, tuple(places[name]), (1.5, 1.5), textcoords="offset points", size=5)
    records = plural(bridged.record.nunique(), "record")
    axes.set_title(f"bridges in {records}; the thickest line stands for {most}")


@FIGURES.kind("Before and after cleaning", once, "eye_removal", "eye_traces", always=True)
def eye_cleaning(builder: FigureBuilder) -> None:
    """Above, the largest deflection in the first record of a few subjects. Below, how much was
    removed from every record: the share of that channel's variance by ICA, or of the time by the
    mask. ICA may also take frontal brain activity, and masking loses the long scales."""
    traces = builder.rows("eye_traces")
    removed = builder.rows("eye_removal")
    records = builder.first(
        [group for _, group in traces.groupby("record", sort=False)], 3, "subjects"
    )
    *panels, below = builder.panels(len(records) + 1, 1, 1.4)
    styles = {
        "keep": {"color": "0.75"},
        "mask": {"color": condition_style(0)["color"]},
        "ica": {"color": condition_style(1)["color"]},
    }
    for axes, record in zip(panels, records, strict=True):
        for cleaning, trace in record.groupby("cleaning", sort=False):
            line = axes.plot(trace.seconds, trace.microvolts, linewidth=0.6, **styles[cleaning])
            builder.legend[TREATMENTS[cleaning]] = line[0]
        axes.set(
            title=f"{record.record.iloc[0]}, {record.channel.iloc[0]}",
            xlabel="time (s)",
            ylabel="µV",
        )
    for cleaning, own in removed.groupby("cleaning", sort=False):
        share = np.sort(100 * own.variance_removed.fillna(own.time_removed))
        below.plot(np.arange(len(share)) + 1, share, "o", **styles[cleaning])
    below.set(
        xlabel="records in order",
        ylabel="removed (%)",
        ylim=(-5, 105),
        xticks=sorted({1, removed.record.nunique()}),
    )
