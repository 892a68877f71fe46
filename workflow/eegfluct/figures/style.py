"""The one style of all figures."""

from collections.abc import Sequence
from itertools import chain, count
from typing import Any

from matplotlib import font_manager, rcParams

WIDTH = 7.2  # inches: two journal columns
GUIDE: dict[str, Any] = {"color": "0.45", "linewidth": 0.7, "linestyle": "--"}
# Colour-blind-safe colours of Okabe & Ito and of Paul Tol, fixed for the papers' channels.
_PAPER_COLOURS = {
    "F3": "#D55E00",
    "F6": "#000000",
    "P3": "#0072B2",
    "P6": "#009E73",
    "Fp1": "#E69F00",
    "Fp2": "#CC79A7",
    "Cz": "#56B4E9",
    "T9": "#332288",
    "T10": "#999933",
    "O1": "#882255",
    "O2": "#44AA99",
    "Iz": "#888888",
}
_MARKERS = "os^Dv<>PX*h"  # one fewer than the colours, so that the combinations repeat late
_CONDITION_COLOURS = ("#542788", "#E08214", "#998EC3", "#7F3B08", "#555555")
_FALLBACK_FONTS = ("Noto Sans CJK JP", "Noto Sans CJK SC", "Arial Unicode MS", "Microsoft YaHei")


def use_style(text: str) -> None:
    """`text` is what users wrote. Fallback fonts slow drawing down, so they load only if needed."""
    installed = font_manager.get_font_names() if max(text) >= "\u0500" else []
    rcParams.update(
        {
            "font.family": ["DejaVu Sans", *(f for f in _FALLBACK_FONTS if f in installed)],
            "font.size": 7.5,
            "axes.titlesize": 8,
            "figure.titlesize": 9,
            "axes.linewidth": 0.6,
            "axes.formatter.useoffset": False,
            "xtick.labelsize": 7,
            "ytick.labelsize": 7,
            "xtick.major.size": 2.5,
            "ytick.major.size": 2.5,
            "lines.linewidth": 0.9,
            "lines.markersize": 2.6,
            "lines.markeredgewidth": 0,
            "legend.frameon": False,
            "savefig.dpi": 300,
            "pdf.fonttype": 42,
            "text.parse_math": False,  # so that a label such as $x^$ stays text
        }
    )


def channel_styles(channels: Sequence[str]) -> dict[str, dict[str, Any]]:
    """A colour and a marker per channel. Others take unused colours first, from the end."""
    fixed, colours = list(_PAPER_COLOURS), list(_PAPER_COLOURS.values())
    unused = (slot for slot in reversed(range(len(fixed))) if fixed[slot] not in channels)
    free = chain(unused, count(len(fixed)))
    slots = {name: fixed.index(name) if name in fixed else next(free) for name in channels}
    return {
        name: {"color": colours[slot % len(colours)], "marker": _MARKERS[slot % len(_MARKERS)]}
        for name, slot in slots.items()
    }


def condition_style(index: int) -> dict[str, Any]:
    """For anything that is not a channel: conditions, event types and pairs."""
    return {
        "color": _CONDITION_COLOURS[index % len(_CONDITION_COLOURS)],
        "linestyle": ("-", "--", "-.", ":")[index % 4],
    }
