"""The one style of all figures."""

from collections.abc import Sequence
from itertools import chain, count
from typing import Any

Style = dict[str, Any]  # matplotlib's keyword arguments
WIDTH = 7.2  # inches: two journal columns
GUIDE: Style = {"color": "0.45", "linewidth": 0.7, "linestyle": "--"}
TREATMENTS = {"keep": "as recorded", "ica": "after ICA", "mask": "blinks masked"}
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


def channel_styles(channels: Sequence[str]) -> dict[str, Style]:
    """A colour and a marker per channel. Others take unused colours first, from the end."""
    fixed = list(_PAPER_COLOURS)
    colours = list(_PAPER_COLOURS.values())
    unused = (slot for slot in reversed(range(len(fixed))) if fixed[slot] not in channels)
    free = chain(unused, count(len(fixed)))
    slots = {name: fixed.index(name) if name in fixed else next(free) for name in channels}
    return {
        name: {"color": colours[slot % len(colours)], "marker": _MARKERS[slot % len(_MARKERS)]}
        for name, slot in slots.items()
    }


def condition_style(index: int) -> Style:
    """A colour and a dash for anything that is not a channel: conditions, event types and pairs."""
    return {
        "color": _CONDITION_COLOURS[index % len(_CONDITION_COLOURS)],
        "linestyle": ("-", "--", "-.", ":")[index % 4],
    }
