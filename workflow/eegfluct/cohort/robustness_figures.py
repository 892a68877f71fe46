"""The forest plot: one contrast's effects under every variant."""

import textwrap

import numpy as np

from eegfluct.cohort import wording
from eegfluct.cohort.figures import first_reference, measure_label
from eegfluct.cohort.settings import HEAD
from eegfluct.cohort.wording import AS_SET, NOT_RUN
from eegfluct.plotting.builder import GUIDE, PANELS_HEIGHT, Axes, FigureBuilder, NothingToDraw
from eegfluct.plotting.colours import Style
from eegfluct.plotting.kinds import FigureKinds, each_contrast
from eegfluct.remarks import joined
from eegfluct.values import Rows

FIGURES = FigureKinds("Robustness")
COLUMNS = 4
# A note hides the guides behind it, but never an interval.
_NOTE: Style = {"size": 5, "va": "center", "in_layout": False, "zorder": 1}
_NOTE["bbox"] = {"color": "white", "pad": 0, "linewidth": 0}
_STYLES: dict[str, Style] = {
    AS_SET: {"color": "black", "marker": "D"},
    wording.HOLDS: {"color": "#0072B2", "marker": "o"},
    wording.UNCERTAIN: {"color": "#56B4E9", "marker": "s"},
    wording.SHRINKS: {"color": "#E69F00", "marker": "v"},
    wording.TURNS: {"color": "#D55E00", "marker": "X"},
    wording.APPEARS: {"color": "#CC79A7", "marker": "^"},
    wording.STAYS_UNCLEAR: {"color": "0.55", "marker": "o"},
}


@FIGURES.kind("Effects under other settings", each_contrast, "robustness", always=True)
def robustness(builder: FigureBuilder) -> None:
    """One panel for each effect on the whole head, with its 95 % interval under every variant. The
    dotted line is the effect as set. It shrinks if under two thirds of it are left, and turns if it
    clearly has the other sign. A note gives a row's range, and n its subjects, where they differ.
    robustness.csv has any regions and other references, and what kept a row from a test."""
    every = builder.rows("robustness")
    every = every[(every.contrast == builder.drawing.about) & (every.region == HEAD)]
    variants = list(every.variant.unique())
    rows = first_reference(builder, every).dropna(subset="p_corrected")
    rows = rows[(rows.variant == AS_SET) | (rows.change != "")]
    if measure := builder.drawing.measure:
        rows = rows[rows.measure == measure]
    if not (effects := list(rows.groupby(["measure", "study_range"], sort=False))):
        notes = every.note[every.variant == AS_SET].map(wording.reason_in)
        raise NothingToDraw(f"No effect was tested: {joined(*notes) or 'the measure is off'}.")
    height = 0.42 + (0.095 if len(effects) > 2 * COLUMNS else 0.2) * max(len(variants), 3)
    shown = builder.first(effects, COLUMNS * max(1, int((PANELS_HEIGHT + 0.8) / height)), "effects")
    panels = builder.panels(len(shown), COLUMNS, height, sharey=True)
    not_run = set(every.variant[every.change == NOT_RUN])
    for axes, ((measure, within), own) in zip(panels, shown, strict=True):
        _forest(axes, own, variants, 0.011 * min(len(shown), COLUMNS))
        for place, name in enumerate(variants):
            if name not in {*own.variant, *not_run}:
                axes.text(0.03, place, "no test", transform=axes.get_yaxis_transform(), **_NOTE)
        axes.set_title(f"{measure_label(builder, measure)}, {within}".rstrip(", "), size=7)
    names = [
        textwrap.fill(name, 40, max_lines=1) + " (not run)" * (name in not_run) for name in variants
    ]
    panels[0].set_yticks(range(len(names)), names)
    panels[0].set_ylim(len(names) - 0.4, -0.6)
    for axes in panels[-COLUMNS:]:
        axes.set_xlabel("slope" if rows.design.iloc[0] == "score" else "difference")
    for change in filter({AS_SET, *rows.change}.__contains__, _STYLES):
        builder.key(change, markersize=4, **_STYLES[change])


def _forest(axes: Axes, rows: Rows, variants: list[str], room: float) -> None:
    """`room` is the share of the panel that a letter takes."""
    study = rows.iloc[0]
    axes.axvline(0, zorder=0, **GUIDE)
    axes.axvline(study.difference, color="0.3", linewidth=0.6, linestyle=":", zorder=0)
    for name, own in rows.groupby("variant", sort=False):
        places = variants.index(name) + np.linspace(-0.5, 0.5, len(own) + 2)[1:-1]
        for place, row in zip(places, own.itertuples(), strict=True):
            points = [row.low, row.difference, row.high]
            style = _STYLES[row.change or AS_SET]
            axes.plot(points, [place] * 3, markevery=[1], markersize=3.6, **style)
            notes = [row.range] if row.range != study["range"] else []
            notes += [f"n = {row.subjects:.0f}"] if row.subjects != study.subjects else []
            if notes:
                axes.text(row.high, place, " " + ", ".join(notes), **_NOTE)
    if axes.texts:  # Make room for the longest note.
        left, right = axes.get_xlim()
        letters = max(len(text.get_text()) for text in axes.texts)
        axes.set_xlim(left, right + (right - left) * letters * room)
    axes.tick_params(labelsize=6)
    axes.locator_params("x", nbins=3)
    axes.spines[["top", "right"]].set_visible(False)
