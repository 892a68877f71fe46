"""Axes that many figures share."""

from collections.abc import Sequence

import numpy as np

from eegfluct.kernels.arrays import step_for
from eegfluct.plotting.builder import GUIDE, Axes, Colours
from eegfluct.values import Rows


def scale_axis(axes: Axes, rate: float, pooled: bool = False) -> None:
    """Scale n in samples below, and in seconds above."""
    from matplotlib.ticker import FixedLocator, LogLocator

    axes.set_xscale("log")
    low, high = axes.get_xlim()
    steps = (1, 3) if high < 30 * low else (1,)
    seconds = LogLocator(subs=steps, numticks=12).tick_values(low / rate, high / rate)
    axes.xaxis.set_major_locator(LogLocator(subs=steps, numticks=12))
    axes.xaxis.set_major_formatter("{x:g}")
    # Minor ticks carry the seconds, since a second axis would double the time to draw.
    axes.xaxis.remove_overlapping_locs = False
    axes.xaxis.set_minor_locator(
        FixedLocator([s * rate for s in seconds if low <= s * rate <= high])
    )
    axes.xaxis.set_minor_formatter(lambda n, _: f"{n / rate:g} s")
    axes.tick_params("x", which="minor", size=2.5, pad=1.5, top=True, labeltop=True)
    axes.tick_params("x", which="minor", bottom=False, labelbottom=False)
    axes.set_xlabel(f"n (samples at {rate:g} Hz)" if pooled else "scale n (samples)")


def record_scale_axis(axes: Axes, rows: Rows) -> None:
    scale_axis(axes, float(rows.n.iloc[0] / rows.seconds.iloc[0]))


def fluctuation_axis(axes: Axes, unit: str) -> None:
    from matplotlib.ticker import LogLocator, NullLocator

    axes.set_yscale("log")
    low, high = axes.get_ylim()
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 30 * low else (1,)))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_locator(NullLocator())
    axes.set_ylabel(f"fluctuation F ({unit})")


def make_room(axes: Axes, rows: Rows, x: str, y: str) -> None:
    """Let the panel span these rows, so that panels which are compared get the same axes.

    Matplotlib's own sharing would also share the seconds, which differ with a record's rate.
    """
    axes.update_datalim([(rows[x].min(), rows[y].min()), (rows[x].max(), rows[y].max())])
    axes.autoscale()


def zero_line(axes: Axes) -> None:
    axes.axhline(0, zorder=0, **GUIDE)


def name_ticks(axes: Axes, side: str, names: Sequence[str], room: int) -> None:
    """Label categories at 0, 1, …; with more than `room` of them, label every few."""
    places = range(0, len(names), step_for(len(names), room))
    size = 6.5 if len(places) <= room / 1.5 else 4.8
    axis = axes.xaxis if side == "x" else axes.yaxis
    rotation = 90 if side == "x" else 0
    axis.set_ticks(places, [names[i] for i in places], rotation=rotation)
    axis.set_tick_params(labelsize=size, length=1.5, pad=1)


def head_outline(axes: Axes) -> None:
    angle = np.linspace(0, 2 * np.pi, 181)
    axes.plot(np.cos(angle), np.sin(angle), color="black", linewidth=0.7)
    axes.plot([-0.12, 0, 0.12], [0.99, 1.14, 0.99], color="black", linewidth=0.7)
    axes.set(xlim=(-1.2, 1.2), ylim=(-1.2, 1.2), aspect="equal")
    axes.set_axis_off()


def pair_matrix(rows: Rows, column: str, channels: Sequence[str]) -> np.ndarray:
    """A symmetric matrix from rows of reference and channel; NaN where there is no row."""
    index = {name: place for place, name in enumerate(channels)}
    first, second = ([index[name] for name in rows[side]] for side in ("reference", "channel"))
    matrix = np.full((len(channels), len(channels)), np.nan)
    matrix[first, second] = matrix[second, first] = rows[column]
    return matrix


def well_supported(
    rows: Rows, count: str = "subjects", within: Sequence[str] = ("condition", "measure")
) -> Rows:
    """Drop the scales that only a few long records reach, where a mean would jump."""
    groups = [name for name in within if name in rows]
    return rows[rows[count] >= rows.groupby(groups)[count].transform("max") / 2]


def draw_trace(axes: Axes, rows: Rows, colour: str, shift: float = 0) -> None:
    # A band across a gap would look like a signal.
    steps = np.diff(rows.seconds)
    gaps = np.flatnonzero(steps > 2.5 * np.median(steps)) + 1
    x, low, high = (np.insert(rows[c].to_numpy(), gaps, np.nan) for c in ("seconds", "low", "high"))
    axes.fill_between(x, low + shift, high + shift, color=colour, linewidth=0.3)
    axes.set_xlabel("time (s)")
    axes.margins(x=0)


def colour_scale(low: float, high: float, colours: str = "RdBu_r") -> Colours:
    """A scale of colours from `low` to `high`, which is grey where there is no value."""
    from matplotlib import cm, colormaps, colors

    return cm.ScalarMappable(
        colors.Normalize(low, high), colormaps[colours].with_extremes(bad="0.8")
    )
