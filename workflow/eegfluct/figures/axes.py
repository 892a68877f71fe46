"""Axes that many figures share."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, NullLocator

from eegfluct.figures.style import GUIDE

_PLAIN = FuncFormatter(lambda value, _: f"{value:g}")
MEASURE_NAMES = {
    "log_f": "log F (F in µV)",
    "delta_log_f": "Δlog F",
    "rho": "ρDCCA",
    "partial_rho": "partial ρ",
    "dmc": "DMCx²",
    "alpha": "α",
}


def scale_axis(axes: Axes, rate: float, pooled: bool = False) -> None:
    """Scale n in samples below, and in seconds above."""
    axes.set_xscale("log")
    low, high = axes.get_xlim()
    steps = (1, 3) if high < 30 * low else (1,)
    seconds = LogLocator(subs=steps, numticks=12).tick_values(low / rate, high / rate)
    axes.xaxis.set_major_locator(LogLocator(subs=steps, numticks=12))
    axes.xaxis.set_major_formatter(_PLAIN)
    # Minor ticks carry the seconds, since a second axis would double the time to draw.
    axes.xaxis.remove_overlapping_locs = False
    axes.xaxis.set_minor_locator(
        FixedLocator([s * rate for s in seconds if low <= s * rate <= high])
    )
    axes.xaxis.set_minor_formatter(FuncFormatter(lambda n, _: f"{n / rate:g} s"))
    axes.tick_params("x", which="minor", size=2.5, pad=1.5, top=True, labeltop=True)
    axes.tick_params("x", which="minor", bottom=False, labelbottom=False)
    axes.set_xlabel(f"n (samples at {rate:g} Hz)" if pooled else "scale n (samples)")


def record_scale_axis(axes: Axes, rows: pd.DataFrame) -> None:
    scale_axis(axes, float(rows.n.iloc[0] / rows.seconds.iloc[0]))


def fluctuation_axis(axes: Axes) -> None:
    axes.set_yscale("log")
    low, high = axes.get_ylim()
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 30 * low else (1,)))
    axes.yaxis.set_major_formatter(_PLAIN)
    axes.yaxis.set_minor_locator(NullLocator())
    axes.set_ylabel("fluctuation F (µV)")


def zero_line(axes: Axes) -> None:
    axes.axhline(0, zorder=0, **GUIDE)


def name_ticks(axes: Axes, side: str, names: Sequence[str], room: int) -> None:
    """Label categories at 0, 1, …; with more than `room` of them, label every few."""
    places = range(0, len(names), -(-len(names) // room))
    size = 6.5 if len(places) <= room / 1.5 else 4.8
    axis = axes.xaxis if side == "x" else axes.yaxis
    axis.set_ticks(places, [names[i] for i in places], fontsize=size, rotation=90 * (side == "x"))
    axis.set_tick_params(length=1.5, pad=1)


def head_outline(axes: Axes) -> None:
    axes.add_patch(Circle((0, 0), 1, fill=False, linewidth=0.7))
    axes.plot([-0.12, 0, 0.12], [0.99, 1.14, 0.99], color="black", linewidth=0.7)
    axes.set(xlim=(-1.2, 1.2), ylim=(-1.2, 1.2), aspect="equal")
    axes.set_axis_off()


def pair_matrix(rows: pd.DataFrame, column: str, channels: Sequence[str]) -> np.ndarray:
    """A symmetric matrix from rows of reference and channel; NaN where there is no row."""
    index = {name: place for place, name in enumerate(channels)}
    first, second = ([index[name] for name in rows[side]] for side in ("reference", "channel"))
    matrix = np.full((len(channels), len(channels)), np.nan)
    matrix[first, second] = matrix[second, first] = rows[column]
    return matrix


def well_supported(rows: pd.DataFrame, count: str = "subjects") -> pd.DataFrame:
    """Drop the scales that only a few long records reach, where a mean would jump."""
    groups = [name for name in ("condition", "measure") if name in rows]
    return rows[rows[count] >= rows.groupby(groups)[count].transform("max") / 2]
