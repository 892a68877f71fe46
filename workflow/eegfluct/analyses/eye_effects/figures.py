"""The three treatments of the eyes, side by side."""

from eegfluct.errors import plural
from eegfluct.kernels.arrays import nearest_scale
from eegfluct.plotting.axes import scale_axis, well_supported, zero_line
from eegfluct.plotting.builder import TREATMENTS, FigureBuilder
from eegfluct.plotting.colours import condition_style
from eegfluct.plotting.kinds import FigureKinds, once
from eegfluct.plotting.maps import draw_maps
from eegfluct.values import Rows

FIGURES = FigureKinds("Eyes")
BLINK_SECONDS = 0.43
MAP_SECONDS = (0.1, BLINK_SECONDS, 1.6)


@FIGURES.kind(
    "How much more the front fluctuates than the back, with and without the eyes",
    once,
    "eye_summary",
)
def frontal_excess(builder: FigureBuilder) -> None:
    """Mean log F of F3 and F6 minus that of P3 and P6; 0.3 is a factor of two. Lines are means
    over subjects and bands their 95 % t intervals. A curve ends where fewer than half of its
    records reach the scale, which masking brings about early."""
    (axes,) = builder.panels(1, 1, 3.2)
    rows = _supported(builder, "frontal_excess")
    for index, (cleaning, curve) in enumerate(rows.groupby("cleaning", sort=False)):
        n = curve.seconds * builder.rate
        style = condition_style(index)
        axes.fill_between(n, curve.low, curve.high, color=style["color"], alpha=0.15, lw=0)
        (builder.legend[TREATMENTS[cleaning]],) = axes.plot(
            n, curve["mean"], linewidth=1.5, **style
        )
    zero_line(axes)
    scale_axis(axes, builder.rate, pooled=True)
    axes.set(
        ylabel="frontal excess in log F",
        ylim=(rows["mean"].min() - 0.15, rows["mean"].max() + 0.15),
    )


@FIGURES.kind("Where the fluctuation lies, with and without the eyes", once, "eye_summary")
def eye_maps(builder: FigureBuilder) -> None:
    """Mean log F over subjects, seen from above, nose up. Each row has one colour scale."""
    rows = _supported(builder, "log_f")
    rows = rows.assign(condition=rows.cleaning.map(TREATMENTS))
    scales = rows.seconds.unique()
    nearest = sorted({scales[nearest_scale(scales, seconds)] for seconds in MAP_SECONDS})
    draw_maps(
        builder,
        [
            (f"log F (F in {builder.unit})\n{s:.2g} s", rows[rows.seconds == s], False)
            for s in nearest
        ],
    )


@FIGURES.kind("DMCx² of the paper's four channels, with and without the eyes", once, "eye_summary")
def eye_dmc(builder: FigureBuilder) -> None:
    """Each channel against the other three, as the mean over subjects. Masking leaves fewer boxes,
    which raises the chance level at the longer scales."""
    groups = list(_supported(builder, "dmc").groupby("cleaning", sort=False))
    chance = _supported(builder, "chance")
    builder.colour(list(groups[0][1].channel.unique()))
    for axes, (cleaning, rows) in zip(
        builder.panels(len(groups), 3, 2.6, sharex=True), groups, strict=True
    ):
        builder.curves(axes, rows.assign(n=rows.seconds * builder.rate), "n", "mean")
        levels = chance[chance.cleaning == cleaning].groupby("seconds")["mean"].mean()
        builder.chance_line(axes, levels.index * builder.rate, levels)
        scale_axis(axes, builder.rate, pooled=True)
        axes.set(title=TREATMENTS[cleaning], ylabel="DMCx²", ylim=(0, 1.02))


def _supported(builder: FigureBuilder, measure: str) -> Rows:
    rows = builder.rows("eye_summary")
    builder.remarks.append(plural(rows.subjects.max(), "subject"))
    return well_supported(rows[rows.measure == measure], "records", within=["cleaning"])
