"""α against frequency, and on the scalp."""

import numpy as np

from eegfluct.errors import listing, plural
from eegfluct.plotting.builder import MOST_CONDITIONS, FigureBuilder, NothingToDraw
from eegfluct.plotting.colours import condition_style
from eegfluct.plotting.kinds import FigureKinds, once
from eegfluct.plotting.maps import draw_maps, over_subjects
from eegfluct.values import Rows

FIGURES = FigureKinds("Envelope DFA")


@FIGURES.kind(
    "How long each rhythm's amplitude remembers: envelope α by band",
    once,
    "band_exponents",
    always=True,
)
def band_spectrum(builder: FigureBuilder) -> None:
    """Means over subjects: each grey line is a channel, and the coloured one their mean. White
    noise gives over 0.5 through the same filter and fit. Random phases keep a record's spectrum and
    destroy its memory, so α shows memory only where it lies above their line."""
    rows = _fitted(builder)
    rows = rows.assign(hertz=np.sqrt(rows.hertz_from * rows.hertz_to))
    groups = builder.first(
        list(rows.groupby("condition", sort=False)), MOST_CONDITIONS, "conditions"
    )
    ticks = rows.groupby("band").hertz.first()
    panels = builder.panels(len(groups), 2, 2.4, sharex=True, sharey=True)
    for index, (axes, (condition, own)) in enumerate(zip(panels, groups, strict=True)):
        alpha, noise, random = (
            over_subjects(own, column, "hertz", "channel").pivot(
                index="hertz", columns="channel", values="mean"
            )
            for column in ("alpha", "white_noise", "random_phases")
        )
        axes.plot(alpha, ".-", color="0.75", linewidth=0.5)
        axes.plot(alpha.mean(axis=1), marker="o", markersize=4, lw=1.6, **condition_style(index))
        (builder.legend["white noise"],) = axes.plot(noise.mean(axis=1), "x:", color="0.2", mew=1)
        if random.notna().any(axis=None):
            (builder.legend["random phases"],) = axes.plot(
                random.mean(axis=1), "+--", color="0.2", mew=1
            )
        subjects = plural(own.subject.nunique(), "subject")
        axes.set(xscale="log", xlabel="band (Hz)", ylabel="α of the envelope")
        axes.set_title(f"{condition}, {subjects}".removeprefix(", "))
        rotation = 45 if len(ticks) > 6 else 0
        axes.set_xticks(ticks, ticks.index.str.removesuffix(" Hz"), rotation=rotation)
        axes.minorticks_off()
        builder.warn("", own, axes)


@FIGURES.kind("Envelope α on the scalp", once, "band_exponents", always=True)
def band_maps(builder: FigureBuilder) -> None:
    """Means over subjects, seen from above, nose up. Each band has its own colour scale."""
    maps = []
    for band, rows in _fitted(builder).groupby("band", sort=False):
        label = f"α, {band}\nwhite noise {rows.white_noise.mean():.2f}"
        maps.append((label, over_subjects(rows, "alpha", "condition", "channel"), False))
    draw_maps(builder, maps)


def _fitted(builder: FigureBuilder) -> Rows:
    rows = builder.rows("band_exponents")
    fitted = rows.alpha.notna()
    if not fitted.any():
        raise NothingToDraw(" ".join(rows.warning.unique()))
    if not fitted.all():
        builder.remarks.append(
            f"no α in some or all records for {listing(rows.band[~fitted].unique())}"
        )
    if (rows.convention == "hardstone").any():
        builder.remarks.append("Hardstone's convention")
    return rows[fitted]
