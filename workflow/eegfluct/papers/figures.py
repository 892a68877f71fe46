"""Figures that set this run beside a paper."""

import numpy as np

from eegfluct.analyses.kinds import Kinds, once
from eegfluct.plotting.sheet import Sheet
from eegfluct.plotting.style import GUIDE

FIGURES = Kinds("Papers")


@FIGURES.kind("Expected and recomputed exponents", once, "published_exponents")
def published_exponents(sheet: Sheet) -> None:
    """Each point is one exponent: across, the published value (for simulated records, the planted
    one); up, the value from this run. Points in the grey band agree within 0.05."""
    rows = sheet.rows("published_exponents")
    groups = list(rows.groupby("range", sort=False))
    expected = "published" if rows.paper_channel.any() else "planted"
    for axes, (scales, group) in zip(sheet.panels(len(groups), 2, 3.4), groups, strict=True):
        both = group[["alpha_published", "alpha"]].to_numpy()
        span = np.array([both.min() - 0.05, both.max() + 0.05])
        axes.fill_between(span, span - 0.05, span + 0.05, color="0.9", linewidth=0)
        axes.plot(span, span, **GUIDE)
        for channel, points in group.groupby("channel", sort=False):
            style = sheet.styles[str(channel)]
            axes.plot(points.alpha_published, points.alpha, linestyle="", markersize=4, **style)
            sheet.enter(str(channel))
        close = (group.distance.abs() <= 0.05).sum()
        axes.set(
            xlim=span, ylim=span, aspect="equal", xlabel=f"{expected} α", ylabel="recomputed α"
        )
        axes.set_title(f"{scales}: {close} of {len(group)} within 0.05")
