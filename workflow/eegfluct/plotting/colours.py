"""A colour for every curve of a figure, and no two alike."""

from collections.abc import Sequence
from typing import Any

import numpy as np

Style = dict[str, Any]  # matplotlib's keyword arguments

# Colour-blind-safe colours (Okabe & Ito, Paul Tol, ColorBrewer), fixed for the papers' channels.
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
    "O2": "#8C510A",
    "Iz": "#888888",
}
_MARKERS = "os^Dv<>PX*h"
_CONDITION_COLOURS = ["#542788", "#E08214", "#998EC3", "#7F3B08", "#555555"]
_CONDITION_COLOURS += ["#1B9E77", "#C51B7D", "#2166AC", "#A6D854", "#E6AB02"]
MOST_CURVES = len(_CONDITION_COLOURS)  # of conditions, groups or pairs in one panel


def channel_styles(channels: Sequence[str]) -> dict[str, Style]:
    """A colour and a marker for each of these channels, which come from the front to the back.

    Up to twelve get colours that are easy to tell apart. More get a rainbow from red to blue.
    """
    fixed = list(_PAPER_COLOURS)
    if len(channels) <= len(fixed):
        unused = (slot for slot in reversed(range(len(fixed))) if fixed[slot] not in channels)
        slots = [fixed.index(name) if name in fixed else next(unused) for name in channels]
        colours: list[Any] = [_PAPER_COLOURS[fixed[slot]] for slot in slots]
    else:
        from matplotlib import colormaps

        slots = list(range(len(channels)))
        rainbow = colormaps["turbo"](np.linspace(0.97, 0.03, 200))[:, :3]
        places = np.linspace(0, len(rainbow) - 1, len(channels))
        mixed = [np.interp(places, range(len(rainbow)), part) for part in rainbow.T]
        colours = list(map(tuple, np.transpose(mixed).tolist()))
    return {
        name: {"color": colour, "marker": _MARKERS[slot % len(_MARKERS)]}
        for name, colour, slot in zip(channels, colours, slots, strict=True)
    }


def condition_style(index: int) -> Style:
    """A colour and a dash for anything that is not a channel: conditions, event types and pairs."""
    return {"color": _CONDITION_COLOURS[index], "linestyle": ("-", "--", "-.", ":")[index % 4]}
