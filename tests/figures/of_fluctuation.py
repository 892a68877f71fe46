"""What the figures of signals, F, Δlog F, envelope α and h(q) must show.

Each function bears the name of a kind, and compares its first figure with the tables.
"""

import numpy as np

from figures.reading import (
    assert_band,
    assert_lines,
    assert_maps,
    legend,
    lines,
    panel,
    panels,
    ticks,
)

FIRST, SECOND = "S001R03", "S001R04"
REFERENCES = ["F3", "P3"]


def _against(tables, record, reference):
    rows = tables["delta_log_f"].query("record == @record and reference == @reference")
    return rows[~rows.channel.isin(REFERENCES)]


def _over_subjects(rows, column, keys):
    each = rows.groupby([*keys, "subject"])[column].mean()
    return each.groupby(keys).mean().reset_index(name="mean")


def steps(figure, tables):
    rows = tables["fluctuation"].query("record == @FIRST and channel in ['F3', 'F6']")
    for title in ("(a) F3", "(b) F6"):
        channel = title[-2:]
        trace = tables["traces"].query("record == @FIRST and channel == @channel")
        colour = legend(figure)[channel].get_color()
        assert_band(panel(figure, title), colour, trace.seconds, trace.low, trace.high)
    assert_lines(panel(figure, "(c)"), rows, "n", "f_dfa")
    delta = _against(tables, FIRST, "F3").query("channel == 'F6'")
    assert_lines(panel(figure, "(d) F3 minus F6"), delta, "n", "delta_log_f")


def curves(figure, tables):
    rows = tables["fluctuation"].query("record == @FIRST")
    assert_lines(panel(figure, FIRST, "fluctuation F"), rows, "n", "f_dfa")
    for reference in REFERENCES:
        axes = panel(figure, ylabel=f"Δlog F from {reference}")
        assert_lines(axes, _against(tables, FIRST, reference), "n", "delta_log_f")


def run_pairs(figure, tables):
    for top, *below in np.reshape(panels(figure), (3, 2)).T:
        record = top.get_title().split(",")[0]
        assert_lines(top, tables["fluctuation"].query("record == @record"), "n", "f_dfa")
        for axes in below:
            reference = axes.get_ylabel().split()[3]
            assert_lines(axes, _against(tables, record, reference), "n", "delta_log_f")
    assert [axes.get_title()[:7] for axes in panels(figure)[:2]] == [FIRST, SECOND]


def delta_log_f(figure, tables):
    assert "S001, run 3 (left/right real), against F3" in " ".join(figure.get_suptitle().split())
    axes = panel(figure, ylabel="Δlog F from F3")
    assert_lines(axes, _against(tables, FIRST, "F3"), "n", "delta_log_f")


def fluctuation_by_subject(figure, tables):
    real = tables["fluctuation"].query("condition == 'left/right real'")
    for record, rows in real.groupby("record"):
        assert_lines(panel(figure, record), rows, "n", "f_dfa")


def delta_by_subject(figure, tables):
    assert "reference F3" in figure.get_suptitle()
    for record in tables["records"].query("condition == 'left/right real'").record:
        assert_lines(panel(figure, record), _against(tables, record, "F3"), "n", "delta_log_f")


def delta_mean(figure, tables):
    rows = tables["cohort_curves"].query("measure == 'delta_log_f' and reference == 'F3'")
    rows = rows[rows.channel != "P3"].assign(n=lambda own: 160 * own.seconds)
    for condition, own in rows.groupby("condition"):
        assert_lines(panel(figure, condition, "Δlog F from F3"), own, "n", "mean")


def crossovers(figure, tables):
    rows = tables["fluctuation"].query("record == @FIRST")
    found = tables["crossovers"].query("record == @FIRST and crossover == 'found'")
    left = panel(figure, ylabel="fluctuation F")
    ring = "crossover, with its 95 % interval"
    assert_lines(left, rows, "n", "f_dfa", others=[ring])
    marks = found[["channel", "n", "n_low", "n_high"]].merge(rows)
    np.testing.assert_allclose(lines(left)[ring], marks[["n", "f_dfa"]])
    bars = np.array(left.collections[0].get_segments())
    np.testing.assert_allclose(bars[..., 0], marks[["n_low", "n_high"]])
    assert_lines(panel(figure, ylabel="α above"), found, "alpha_below", "alpha_above")


def signals(figure, tables):
    axes = panel(figure, FIRST)
    for channel, trace in tables["traces"].query("record == @FIRST").groupby("channel"):
        shift = ticks(axes, "y")[channel] - (trace.high.max() + trace.low.min()) / 2
        colour = legend(figure)[channel].get_color()
        assert_band(axes, colour, trace.seconds, trace.low + shift, trace.high + shift)


def band_spectrum(figure, tables):
    for condition, rows in tables["band_exponents"].groupby("condition"):
        axes = panel(figure, condition)
        places = ticks(panels(figure)[-1], "x")
        rows = rows.assign(x=rows.band.str.removesuffix(" Hz").map(places))
        alpha = _over_subjects(rows, "alpha", ["x", "channel"]).set_index(["x", "channel"])
        alpha = alpha["mean"].unstack()
        *grey, mean, noise, random = axes.lines
        np.testing.assert_allclose([line.get_ydata() for line in grey], alpha.T)
        np.testing.assert_allclose(mean.get_xydata(), alpha.mean(axis=1).reset_index())
        np.testing.assert_allclose(noise.get_ydata(), rows.groupby("x").white_noise.mean())
        assert legend(figure)["random phases"].get_marker() == random.get_marker()
        np.testing.assert_allclose(random.get_ydata(), rows.groupby("x").random_phases.mean())


def band_maps(figure, tables):
    means = _over_subjects(tables["band_exponents"], "alpha", ["band", "condition", "channel"])
    assert_maps(figure, {f"α, {band}": rows for band, rows in means.groupby("band")})


def multifractal_spectrum(figure, tables):
    ends = tables["multifractal_curves"].query("record == @FIRST and q != 0")
    ends = ends.assign(label=ends.q.map("q = {:g}".format))
    assert_lines(panel(figure, FIRST), ends, "n", "log_fq", by="label")
    for condition, rows in tables["multifractal"].groupby("condition"):
        colour = legend(figure)[condition].get_color()
        for prefix, dashes in (("", "-"), ("surrogate_", ":")):
            h, strength, dimension = (
                _over_subjects(rows, prefix + column, ["q"])
                for column in ("h", "singularity", "dimension")
            )
            spectrum = np.transpose([strength["mean"], dimension["mean"]])
            for ylabel, points in (("h(q)", h), ("dimension", spectrum)):
                (line,) = [
                    line
                    for line in panel(figure, ylabel=ylabel).lines
                    if (line.get_color(), line.get_linestyle()) == (colour, dashes)
                ]
                np.testing.assert_allclose(line.get_xydata(), points)


def multifractal_maps(figure, tables):
    columns = {"width": "width", "surrogates'": "surrogate_width", "difference": "excess_width"}
    rows = tables["multifractal_widths"]
    keys = ["condition", "channel"]
    assert_maps(figure, {label: _over_subjects(rows, c, keys) for label, c in columns.items()})
