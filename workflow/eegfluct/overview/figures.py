"""Figures of the records themselves."""

import numpy as np

from eegfluct.analyses.kinds import Kinds, each_condition, once
from eegfluct.plotting.axes import draw_trace, name_ticks
from eegfluct.plotting.sheet import Sheet
from eegfluct.plotting.style import TREATMENTS, condition_style

FIGURES = Kinds("Signals")
_FLAGS = {"flat": "#000000", "clipped": "#D55E00", "noisy": "#E69F00", "uncorrelated": "#0072B2"}


@FIGURES.kind("Signals", each_condition, "traces")
def signals(sheet: Sheet) -> None:
    """One panel per record, after trimming and any preprocessing. Each trace is centred on its own
    row, and spans its lowest and highest value in each thousandth of the record."""
    rows = sheet.rows("traces", chosen_channels=True)
    channels = sheet.first(list(rows.channel.unique()), 12, "channels")
    records = sheet.by_record(rows[rows.channel.isin(channels)])
    for axes, record in zip(
        sheet.panels(len(records), 2, 0.75 + 0.2 * len(channels)), records, strict=True
    ):
        traces = dict(tuple(record.groupby("channel")))
        spacing = float(f"{1.05 * max(t.high.max() - t.low.min() for t in traces.values()):.2g}")
        for row, channel in enumerate(channels):
            if (trace := traces.get(channel)) is not None:
                shift = -row * spacing - (trace.high.max() + trace.low.min()) / 2
                draw_trace(axes, trace, sheet.styles[channel]["color"], shift)
                sheet.enter(channel)
        axes.set_yticks(-spacing * np.arange(len(channels)), channels)
        axes.set(title=sheet.record_title(record), ylabel=f"rows {spacing:g} µV apart")


@FIGURES.kind("Signal quality", once, "quality")
def quality(sheet: Sheet) -> None:
    """One row per record. A cell has the colour of its channel's first flag; quality.csv has them
    all. Flagged channels stay in the results unless bad_channels=drop. Line noise is the median
    channel's power at 50 or 60 Hz over that beside it."""
    from matplotlib.colors import to_rgb

    rows = sheet.rows("quality")
    records, channels = list(rows.record.unique()), sheet.front_to_back(list(rows.channel.unique()))
    image = np.ones((len(records), len(channels), 3))
    row, column = (
        rows[name].map({n: i for i, n in enumerate(names)})
        for name, names in (("record", records), ("channel", channels))
    )
    image[row, column] = to_rgb("0.9")
    height = min(7.5, 1.3 + 0.11 * len(records))
    grid, blinks, mains = sheet.panels(3, 3, height, sharey=True, width_ratios=[6, 1, 1])
    sheet.key_area("good", color="0.9")
    for flag, colour in _FLAGS.items():
        found = rows.flag.str.startswith(flag)
        image[row[found], column[found]] = to_rgb(colour)
        sheet.key_area(flag, color=colour)
    grid.imshow(image, aspect="auto", interpolation="nearest")
    name_ticks(grid, "x", channels, 70)
    name_ticks(grid, "y", [name[-28:] for name in records], 70)
    each = rows.drop_duplicates("record")
    for axes, name, label in (
        (blinks, "blinks_per_minute", "blinks a minute"),
        (mains, "line_db", "line noise (dB)"),
    ):
        axes.plot(
            each[name], range(len(each)), "o", color="0.3", markersize=3 if len(each) < 99 else 1
        )
        axes.update_datalim([(0, 0), (10, 0)])
        axes.set_xlabel(label if each[name].notna().any() else f"{label}:\nnot measurable")
    sheet.remarks.append(f"{(rows.flag != '').sum()} of {len(rows)} flagged")


@FIGURES.kind("Before and after cleaning", once, "eye_removal", "eye_traces")
def eye_cleaning(sheet: Sheet) -> None:
    """Above, the largest deflection in the first record of a few subjects. Below, how much was
    removed from every record: the share of that channel's variance by ICA, or of the time by the
    mask. ICA may also take frontal brain activity, and masking loses the long scales."""
    traces, removed = sheet.rows("eye_traces"), sheet.rows("eye_removal")
    records = sheet.first(
        [group for _, group in traces.groupby("record", sort=False)], 3, "subjects"
    )
    *panels, below = sheet.panels(len(records) + 1, 1, 1.4)
    styles = {name: {"color": condition_style(i)["color"]} for i, name in enumerate(TREATMENTS)}
    styles["keep"], styles["mask"] = {"color": "0.75"}, styles["keep"]
    for axes, record in zip(panels, records, strict=True):
        for cleaning, trace in record.groupby("cleaning", sort=False):
            line = axes.plot(trace.seconds, trace.microvolts, linewidth=0.6, **styles[cleaning])
            sheet.legend[TREATMENTS[cleaning]] = line[0]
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
