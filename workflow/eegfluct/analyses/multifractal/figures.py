"""Fq(n), h(q), the singularity spectrum, and its width on the scalp."""

from eegfluct.errors import plural
from eegfluct.plotting.axes import colour_scale, record_scale_axis
from eegfluct.plotting.builder import MOST_CONDITIONS, FigureBuilder, NothingToDraw
from eegfluct.plotting.colours import Style, condition_style
from eegfluct.plotting.kinds import FigureKinds, once
from eegfluct.plotting.maps import draw_maps, over_subjects
from eegfluct.values import Rows

FIGURES = FigureKinds("Multifractal DFA")
_WIDTHS = {"width": "width", "surrogate_width": "surrogates' width", "excess_width": "difference"}


@FIGURES.kind("Multifractal spectrum", once, "multifractal", "multifractal_curves", always=True)
def multifractal_spectrum(builder: FigureBuilder) -> None:
    """Means over channels. Left: Fq(n) of the first record; h(q) means little unless these lines
    are straight. Middle and right: means over subjects, beside Gaussian noise with the same spectra
    and lengths, which is monofractal. Only a spectrum wider than theirs is evidence of
    multifractality."""
    rows = builder.rows("multifractal")
    rows = _fitted(
        builder, rows, rows.groupby(["record", "channel"]).h.transform("count") == rows.q.nunique()
    )
    left, middle, right = builder.panels(3, 3, 2.6)
    curves = builder.rows("multifractal_curves")
    curves = curves[curves.record == curves.record.iloc[0]]
    colours = colour_scale(curves.q.min(), curves.q.max(), "viridis")
    for q, curve in curves.groupby("q"):
        (line,) = left.plot(curve.n, curve.log_fq, color=colours.to_rgba(q))
        if q in (curves.q.min(), curves.q.max()):
            builder.legend[f"q = {q:g}"] = line
    record_scale_axis(left, curves)
    builder.shade_filtered(left, curves.record.iloc[0])
    left.set(ylabel=f"log Fq (Fq in {builder.unit})", title=curves.record.iloc[0])
    groups = builder.first(
        list(rows.groupby("condition", sort=False)), MOST_CONDITIONS, "conditions"
    )
    for index, (condition, own) in enumerate(groups):
        colour = condition_style(index)["color"]
        styles: dict[str, Style] = {"surrogate_": {"linestyle": ":"}, "": {"marker": "o"}}
        for prefix, style in styles.items():
            h, singularity, dimension = (
                over_subjects(own, prefix + column, "q").sort_values("q").set_index("q")["mean"]
                for column in ("h", "singularity", "dimension")
            )
            (line,) = middle.plot(h, color=colour, **style)
            right.plot(singularity, dimension, color=colour, **style)
        builder.legend[f"{condition} ({plural(own.subject.nunique(), 'subject')})".strip()] = line
    builder.key("surrogates", color="0.3", linestyle=":")
    builder.warn("", rows, middle, right)
    middle.set(xlabel="q", ylabel="h(q)")
    right.set(xlabel="singularity strength dτ/dq", ylabel="dimension f")


@FIGURES.kind("Multifractal width on the scalp", once, "multifractal_widths", always=True)
def multifractal_maps(builder: FigureBuilder) -> None:
    """Means over subjects, seen from above, nose up: the width of the singularity spectrum, that of
    the surrogates, and their difference."""
    rows = builder.rows("multifractal_widths")
    rows = _fitted(builder, rows, rows.width.notna())
    maps = [
        (label, over_subjects(rows, name, "condition", "channel"), name == "excess_width")
        for name, label in _WIDTHS.items()
    ]
    draw_maps(builder, maps)


def _fitted(builder: FigureBuilder, rows: Rows, whole: Rows) -> Rows:
    if not whole.any():
        raise NothingToDraw(f"{'; '.join(rows.warning.unique())}.")
    if lost := len(rows[~whole].drop_duplicates(["record", "channel"])):
        builder.remarks.append(f"without {plural(lost, 'channel')} of records too short or flat")
    return rows[whole]
