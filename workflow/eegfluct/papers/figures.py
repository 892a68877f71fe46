"""Figures that set this run beside a paper."""

import textwrap

import numpy as np

from eegfluct.errors import plural
from eegfluct.papers.paper import NOT_CHECKED, NOT_REPRODUCED, PARTLY, REPRODUCED, UNDECIDED, tally
from eegfluct.plotting.axes import name_ticks, scale_axis, well_supported, zero_line
from eegfluct.plotting.builder import GUIDE, Drawing, FigureBuilder, NothingToDraw
from eegfluct.plotting.colours import Style, condition_style
from eegfluct.plotting.kinds import FigureKinds, StudyParts, once

FIGURES = FigureKinds("Papers")
_VERDICTS = {  # each one's colour, and its mark for print without colour
    REPRODUCED: ("#74B9E0", "yes"),
    PARTLY: ("#D3E8F4", "partly"),
    UNDECIDED: ("#F7E9A6", "?"),
    NOT_REPRODUCED: ("#F0A67B", "no"),
    NOT_CHECKED: ("#E8E8E8", ""),
}


@FIGURES.kind("Expected and recomputed exponents", once, "published_exponents")
def published_exponents(builder: FigureBuilder) -> None:
    """Each point is one exponent: across, the published value (for simulated records, the planted
    one); up, the value from this run. Points in the grey band agree within 0.05."""
    rows = builder.rows("published_exponents")
    groups = list(rows.groupby("part", sort=False))
    expected = "published" if rows.paper_channel.any() else "planted"
    for axes, (scales, group) in zip(builder.panels(len(groups), 2, 3.4), groups, strict=True):
        both = group[["alpha_published", "alpha"]].to_numpy()
        span = np.array([both.min() - 0.05, both.max() + 0.05])
        axes.fill_between(span, span - 0.05, span + 0.05, color="0.9", linewidth=0)
        axes.plot(span, span, **GUIDE)
        for channel, points in group.groupby("channel", sort=False):
            style = builder.styles[str(channel)]
            axes.plot(points.alpha_published, points.alpha, linestyle="", markersize=4, **style)
            builder.enter(str(channel))
        axes.set(
            xlim=span, ylim=span, aspect="equal", xlabel=f"{expected} α", ylabel="recomputed α"
        )
        if expected == "published":
            ends = ", ends fitted" if group["range"].nunique() > 1 else ""
            title = (
                f"{scales} range{ends}: {group.equal.sum()} of {len(group)} to the printed digit"
            )
        else:
            title = f"{scales}: {(group.distance.abs() <= 0.05).sum()} of {len(group)} within 0.05"
        axes.set_title(title)


def _each_reading(study: StudyParts) -> list[Drawing]:
    """The first keeps the kind's plain name."""
    names = {"": "as the papers number them", "shifted": "one position lower"}
    return [
        study.figure(name if rank else "", rank=rank, words=names.get(name, f"the {name} ones"))
        for rank, name in enumerate(study.common.readings)
    ]


@FIGURES.kind("How the papers' electrodes differ in fluctuation", _each_reading, "cohort_delta")
def cohort_delta(builder: FigureBuilder) -> None:
    """One panel for each condition and reference. Lines are means over subjects, and bands their
    95 % t intervals. The lowest curve belongs to the channel that fluctuates most. Curves end
    where fewer than half of the subjects reach the scale."""
    rows = well_supported(builder.rows("cohort_delta"))
    every = rows.assign(n=rows.seconds * builder.rate)
    rows = every[every.electrodes == builder.drawing.readings[builder.drawing.rank]]
    if not (groups := list(rows.groupby(["condition", "reference"], sort=False))):
        raise NothingToDraw("No record has all of these electrodes.")
    builder.colour(list(rows.channel.unique()))
    panels = builder.panels(len(groups), 2, 2.1, sharex=True, sharey=True)
    for axes, ((condition, reference), shown) in zip(panels, groups, strict=True):
        for channel, curve in shown.groupby("channel"):
            colour = builder.styles[str(channel)]["color"]
            axes.fill_between(curve.n, curve.low, curve.high, color=colour, alpha=0.13, lw=0)
        builder.curves(axes, shown, "n", "mean")
        zero_line(axes)
        scale_axis(axes, builder.rate, pooled=True)
        axes.set_title(f"{condition}, {plural(shown.subjects.max(), 'subject')}")
        axes.set_ylabel(f"Δlog F from {builder.name(reference)}")
        # A few subjects' bands would flatten the curves.
        axes.set_ylim(every["mean"].min() - 0.15, every["mean"].max() + 0.15)


@FIGURES.kind("The papers' subjects among all", once, "cohort_claims", "claims")
def claims_by_subject(builder: FigureBuilder) -> None:
    """Each dot is a subject, in order of the value that the claim is judged by. Filled dots are
    those for whom it holds, or holds in most sets of four runs. The dashed line is the value that
    it needs. The papers' own subjects are marked."""
    rows = builder.rows("cohort_claims").dropna(subset="holds")
    if not (claims := list(rows.groupby("claim", sort=False))):
        raise NothingToDraw("No subject has the channels that the claims are about.")
    if absent := [name for name in builder.drawing.marked if name not in set(rows.subject)]:
        builder.remarks.append(f"not in this run: {', '.join(absent)}")
    statements = builder.tables["claims"].set_index("claim").statement
    claims = list(builder.first(claims, 10, "claims"))
    for axes, (claim, group) in zip(builder.panels(len(claims), 2, 2.0), claims, strict=True):
        group = group.astype({"holds": bool}).sort_values("measured")
        group = group.assign(place=np.arange(len(group)) + 1)
        faces = np.where(group.holds, "0.2", "white")
        axes.scatter(group.place, group.measured, 9, faces, edgecolors="0.2", linewidths=0.5)
        for index, name in enumerate(builder.drawing.marked):
            style = {"color": condition_style(index)["color"], "marker": "sD^vo"[index % 5]}
            if len(own := group[group.subject == name]):
                ring: Style = {"fillstyle": "none", "markersize": 8, "markeredgewidth": 1.2}
                (builder.legend[name],) = axes.plot(own.place, own.measured, ls="", **style, **ring)
        axes.axhline(group.needed.iloc[0], zorder=0, **GUIDE)
        axes.set_title(textwrap.fill(statements[claim], 56))
        axes.set_xlabel(f"subjects in order; it holds for {group.holds.sum()} of {len(group)}")
        axes.set(ylabel=textwrap.fill(group.quantity.iloc[0], 24), xticks=sorted({1, len(group)}))
        if not group.is_ratio.all() and group.needed.iloc[0]:  # a share
            axes.set_ylim(-0.07, 1.07)


@FIGURES.kind("Each channel's rank by fluctuation", once, "channel_ranks", "cohort_delta")
def channel_ranks(builder: FigureBuilder) -> None:
    """Rank 1 is the channel with the highest mean log F over a subject's scales and runs. Dots are
    medians over subjects, thick lines their quartiles and thin lines the whole range. The papers'
    channels are in colour; for the motor papers, as they number them."""
    rows = builder.rows("channel_ranks")
    papers = builder.tables["cohort_delta"]
    spread = rows.groupby("channel")["rank"].describe().sort_values(["50%", "mean"])
    papers = papers[~papers.electrodes.str.endswith("shifted")]
    theirs = {*papers.reference, *papers.channel}
    builder.colour(list(theirs))
    colours = [builder.styles[name]["color"] if name in theirs else "0.75" for name in spread.index]
    (axes,) = builder.panels(1, 1, 3.2)
    places = np.arange(len(spread))
    axes.vlines(places, spread["min"], spread["max"], colours, linewidth=0.6)
    axes.vlines(places, spread["25%"], spread["75%"], colours, linewidth=2.6)
    axes.scatter(places, spread["50%"], 14, "white", edgecolors=colours, zorder=3)
    name_ticks(axes, "x", list(spread.index), 110)
    for label in axes.get_xticklabels():
        if label.get_text() in theirs:  # The cut font has no bold.
            label.set(fontweight="bold", fontfamily="sans-serif")
    axes.set(
        ylabel=f"rank among {len(spread)} channels",
        ylim=(len(spread) + 1, 0),
        xlim=(-1, len(spread)),
    )
    builder.remarks.append(plural(rows.subject.nunique(), "subject"))


@FIGURES.kind("The claims under other settings", once, "robust_claims", always=True)
def robust_claims(builder: FigureBuilder) -> None:
    """Each cell is one claim's verdict under one variant. For a cohort, the number is the share
    of the subjects for whom the claim holds, in per cent of those who keep its channels.
    robust_claims.csv has what was measured, and why a claim is not checked."""
    from matplotlib.colors import to_rgb

    rows = builder.rows("robust_claims")
    claims, variants = (list(rows[column].unique()) for column in ("statement", "variant"))
    (axes,) = builder.panels(1, 1, 1.0 + 0.3 * len(claims))
    image = np.ones((len(claims), len(variants), 3))
    for row in rows.itertuples():
        y, x = claims.index(row.statement), variants.index(row.variant)
        colour, mark = _VERDICTS[row.verdict]
        image[y, x] = to_rgb(colour)
        if not np.isnan(row.share) and row.verdict != NOT_CHECKED:
            mark = f"{100 * row.share:.0f}"
        axes.text(x, y, mark, ha="center", va="center", size=6.5)
    axes.imshow(image, aspect="auto", interpolation="nearest")
    axes.hlines(np.arange(len(claims)) + 0.5, -0.5, len(variants) - 0.5, "white", linewidth=1.5)
    axes.vlines(np.arange(len(variants)) + 0.5, -0.5, len(claims) - 0.5, "white", linewidth=1.5)
    names = [textwrap.fill(name, 26, max_lines=1) for name in variants]
    axes.set_xticks(range(len(variants)), names, rotation=35, ha="right", rotation_mode="anchor")
    axes.set_yticks(range(len(claims)), [textwrap.fill(claim, 52) for claim in claims])
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    for verdict in tally(rows.verdict):
        builder.key_area(verdict, color=_VERDICTS[verdict][0])
    builder.remarks += filter(None, rows.cohort[:1])
