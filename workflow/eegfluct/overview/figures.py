"""Figures of the records themselves."""

import numpy as np

from eegfluct.analyses.kinds import Kinds, each_condition
from eegfluct.plotting.axes import draw_trace
from eegfluct.plotting.sheet import Sheet

FIGURES = Kinds("Signals")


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
