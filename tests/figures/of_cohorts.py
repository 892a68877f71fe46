"""What the figures of cohorts, papers and artefacts must show.

Each function bears the name of a kind, and compares its first figure with the tables.
"""

import numpy as np
from matplotlib.colors import same_color

from eegfluct.records.channels.positions import scalp_positions
from figures.reading import (
    assert_band,
    assert_colours,
    assert_lines,
    assert_maps,
    cell_colour,
    colour_at,
    colour_bars,
    legend,
    lines,
    panel,
    panels,
    ticks,
)

CURVES = {"log F": "log_f", "Δlog F from F3": "delta_log_f", "ρDCCA with F3": "rho", "DMCx²": "dmc"}
MEASURES = CURVES | {"partial ρ with F3": "partial_rho", "α": "alpha", "envelope α": "band_alpha"}
MEASURES |= {"h(q)": "h", "spectrum width": "width", "width above surrogates": "excess_width"}
SPECTRUM = {"log power": "log_power", "log relative power": "log_relative_power"}
SPECTRUM |= {"spectral slope": "spectral_slope"}
TREATMENTS = {"keep": "as recorded", "ica": "after ICA", "mask": "blinks masked"}
CHANCE = "chance level"


def _rows(tables, name):
    """The rows of the first reference, with their scale in samples."""
    rows = tables[name]
    if "reference" in rows:
        rows = rows[rows.reference.isin(["", "F3"])]
    return rows.assign(n=160 * rows.seconds)


def _at(rows, seconds):
    """The rows of the scale that is nearest to this, and its name."""
    nearest = rows.seconds.iloc[np.abs(np.log(rows.seconds / seconds)).argmin()]
    return rows[rows.seconds == nearest], nearest


def _assert_means(axes, rows, by, others=()):
    assert_lines(axes, rows, "n", "mean", by, others)
    for label, own in rows.groupby(by):
        assert_band(axes, legend(axes.figure)[label].get_color(), own.n, own.low, own.high)


def _assert_mean_curves(figure, rows):
    grid = np.reshape(panels(figure), (len(CURVES), -1))
    for row in grid:
        measure = CURVES[row[0].get_ylabel().partition(" (")[0]]
        for axes, top in zip(row, grid[0], strict=True):
            own = rows[(rows.measure == measure) & (rows.channel == top.get_title().split()[0])]
            _assert_means(axes, own, "condition", [CHANCE])
            if measure == "dmc":
                np.testing.assert_allclose(lines(axes)[CHANCE], own[["n", "chance"]])


def cohort_curves(figure, tables):
    _assert_mean_curves(figure, _rows(tables, "cohort_curves"))


def group_curves(figure, tables):
    rows = _rows(tables, "cohort_groups")
    _assert_mean_curves(figure, rows.assign(condition=rows.group + ", " + rows.condition))


def scalp_maps(figure, tables):
    alpha = tables["cohort_exponents"].query("measure == 'alpha'")
    expected = {f"α\n{name}": rows for name, rows in alpha.groupby("range")}
    for label in ("Δlog F from F3", "DMCx²"):
        own = _rows(tables, "cohort_curves").query("measure == @CURVES[@label]")
        for rows, seconds in (_at(own, 0.1), _at(own, 1)):
            expected[f"{label}\n{seconds:.3g} s"] = rows
    assert_maps(figure, expected)


def contrast(figure, tables):
    name = "left/right imagined minus left/right real"
    assert name in figure.get_suptitle()
    tested = _rows(tables, "contrasts").query("contrast == @name")
    assert (tested.p_corrected < 0.05).any()
    for axes in panels(figure):
        rows = tested[tested.measure == (MEASURES | SPECTRUM)[axes.get_title()]]
        x = rows.n if rows.n.notna().all() else rows["range"].map(ticks(axes, "x"))
        y = rows.channel.map(ticks(axes, "y"))
        (mesh,) = axes.collections
        corners = mesh.get_coordinates()
        cells = np.searchsorted(corners[:, 0, 1], y) - 1, np.searchsorted(corners[0, :, 0], x) - 1
        colours = np.array(mesh.get_array())[cells]
        warned = (rows.warning != "").to_numpy()
        colours[warned, :3] = (colours[warned, :3] - 0.45 * 0.6) / 0.55  # without their grey
        assert_colours(colour_bars(figure)[0], colours, rows.effect_size)
        dots = np.transpose([x, y])[rows.p_corrected < 0.05]
        assert set(map(tuple, axes.lines[0].get_xydata())) == set(map(tuple, dots))


def effect(figure, tables):
    name = "left/right imagined minus left/right real"
    assert name in figure.get_suptitle()
    grid = np.reshape(panels(figure), (-1, 3))
    labels = [people.get_ylabel().split("\n") for people in grid[:, 0]]
    assert [label for label, _ in labels] == ["α", "α", "log relative power"]
    for (people, size, head), (label, within), bar in zip(
        grid, labels, colour_bars(figure), strict=True
    ):
        cell = {"contrast": name, "measure": (MEASURES | SPECTRUM)[label], "range": within}
        effects, channels = (_matching(tables[t], cell) for t in ("effects", "contrasts"))
        (row,) = effects.itertuples()
        del cell["contrast"]
        means = _matching(tables["subject_means"], cell).pivot_table(
            "value", "subject", "condition"
        )
        means = means[list(ticks(people, "x"))]
        drawn = lines(people)
        np.testing.assert_allclose(drawn["one subject"][:, 1], means.to_numpy().ravel())
        np.testing.assert_allclose(drawn["all subjects"][:, 1], means.mean())
        plain, *adjusted, _ = (line.get_ydata() for line in size.lines)
        np.testing.assert_allclose(plain, [row.low, row.difference, row.high])
        if label == "α":
            np.testing.assert_allclose(
                adjusted, [[row.adjusted_low, row.adjusted, row.adjusted_high]]
            )
        places = np.array([scalp_positions()[channel] for channel in channels.channel])
        assert_colours(bar, [colour_at(head, at) for at in places], channels.difference, steps=16)
        np.testing.assert_allclose(head.lines[-1].get_xydata(), places[channels.p_corrected < 0.05])


def _matching(rows, cell):
    return rows[(rows[list(cell)] == list(cell.values())).all(axis=1)]


def reliability(figure, tables):
    every = _rows(tables, "reliability")
    for axes in panels(figure):
        rows = every[every.measure == (MEASURES | SPECTRUM)[axes.get_title()]]
        if rows.n.notna().all():
            medians = rows.groupby(["condition", "n"])[["icc", "low", "high"]].median()
            _assert_means(axes, medians.reset_index().eval("mean = icc"), "condition")
            continue
        for condition, own in rows.groupby("condition"):
            colour = legend(figure)[condition].get_color()
            (dots,) = [line for line in axes.lines if line.get_color() == colour]
            medians = own.groupby(own["range"].map(ticks(axes, "x"))).icc.median()
            np.testing.assert_allclose(dots.get_xdata(), medians.index, atol=0.2)
            np.testing.assert_allclose(dots.get_ydata(), medians)


def reliability_maps(figure, tables):
    every = _rows(tables, "reliability").assign(mean=lambda own: own.icc)
    expected = {}
    for label, measure in MEASURES.items():
        own = every[every.measure == measure]
        if label in CURVES:
            rows, seconds = _at(own, 0.1)
            expected[f"{label}\n{seconds:.3g} s"] = rows
        elif measure != "partial_rho":
            expected |= {f"{label}\n{name}": rows for name, rows in own.groupby("range")}
    assert_maps(figure, expected)


def published_exponents(figure, tables):
    for part, rows in tables["published_exponents"].groupby("part"):
        axes = panel(figure, part, "recomputed α")
        assert_lines(axes, rows, "alpha_published", "alpha")


def cohort_delta(figure, tables):
    rows = tables["cohort_delta"].query("electrodes == ''").assign(n=lambda own: 160 * own.seconds)
    assert len(legend(figure)) == rows.channel.nunique() == 10
    for (condition, reference), own in rows.groupby(["condition", "reference"]):
        axes = panel(figure, f"{condition}, 3 subjects", f"Δlog F from {reference}")
        drawn = lines(axes)
        assert sum(line.get_marker() != "None" for line in axes.lines) == own.channel.nunique()
        for channel, curve in own.groupby("channel"):
            np.testing.assert_allclose(drawn[channel], curve[["n", "mean"]])


def claims_by_subject(figure, tables):
    by_title = {axes.get_title().replace("\n", " "): axes for axes in panels(figure)}
    for claim, rows in tables["cohort_claims"].dropna(subset="holds").groupby("claim"):
        axes = by_title[tables["claims"].set_index("claim").statement[claim]]
        rows = rows.sort_values("measured")
        (dots,) = axes.collections
        np.testing.assert_allclose(dots.get_offsets()[:, 1], rows.measured)
        assert (dots.get_facecolors()[:, 0] < 0.5).tolist() == rows.holds.tolist()
        assert lines(axes)["S003"][0, 1] == rows.measured[rows.subject == "S003"].item()


def channel_ranks(figure, tables):
    axes = panel(figure)
    ranks = tables["channel_ranks"]
    ranks = ranks.groupby(ranks.channel.map(ticks(axes, "x")))["rank"]
    whole, quartiles, medians = axes.collections
    np.testing.assert_allclose(medians.get_offsets(), ranks.median().reset_index())
    for bars, ends in ((whole, [0, 1]), (quartiles, [0.25, 0.75])):
        drawn = np.array(bars.get_segments())[..., 1]
        np.testing.assert_allclose(drawn, ranks.quantile(ends).unstack())


def quality(figure, tables):
    grid, blinks, hum, head = panels(figure)
    rows = tables["quality"]
    assert rows.flag.nunique() > 2
    down, across, key = ticks(grid, "y"), ticks(grid, "x"), legend(figure)
    for row in rows.itertuples():
        colour = key[row.flag.split(", ")[0] or "good"].get_facecolor()
        assert same_color(cell_colour(grid, down[row.record], across[row.channel]), colour)
    each = rows.drop_duplicates("record")
    for axes, column in ((blinks, "blinks_per_minute"), (hum, "line_db")):
        points = np.transpose([each[column], each.record.map(down)])
        np.testing.assert_allclose(axes.lines[0].get_xydata(), points)
    bridged = sorted(set(rows.channel[rows.bridged_with != ""]))
    (link,) = [line for line in head.lines if line.get_color() != "black"]
    np.testing.assert_allclose(link.get_xydata(), [scalp_positions()[name] for name in bridged])


def _treated(rows):
    return rows.assign(condition=rows.cleaning.map(TREATMENTS))


def _eye_summary(tables, measure):
    return _treated(_rows(tables, "eye_summary").query("measure == @measure"))


def eye_cleaning(figure, tables):
    for (record, channel), rows in _treated(tables["eye_traces"]).groupby(["record", "channel"]):
        axes = panel(figure, f"{record}, {channel}")
        assert_lines(axes, rows, "seconds", "microvolts", by="condition")
    removed = _treated(tables["eye_removal"])
    for treatment, column in (("after ICA", "variance_removed"), ("blinks masked", "time_removed")):
        colour = legend(figure)[treatment].get_color()
        (dots,) = [d for d in panel(figure, ylabel="removed").lines if d.get_color() == colour]
        shares = removed[column][removed.condition == treatment]
        np.testing.assert_allclose(dots.get_ydata(), sorted(100 * shares))


def frontal_excess(figure, tables):
    _assert_means(panel(figure), _eye_summary(tables, "frontal_excess"), "condition")


def eye_maps(figure, tables):
    scales = (_at(_eye_summary(tables, "log_f"), seconds) for seconds in (0.1, 0.43, 1.6))
    assert_maps(figure, {f"log F (F in µV)\n{seconds:.2g} s": rows for rows, seconds in scales})


def eye_dmc(figure, tables):
    for treatment, rows in _eye_summary(tables, "dmc").groupby("condition"):
        axes = panel(figure, treatment, "DMCx²")
        assert_lines(axes, rows, "n", "mean", others=[CHANCE])
        chance = _eye_summary(tables, "chance").query("condition == @treatment")
        np.testing.assert_allclose(lines(axes)[CHANCE][:, 1], chance.groupby("n")["mean"].mean())


def robustness(figure, tables):
    every = tables["robustness"].query("reference in ('', 'F3')")
    assert len(panels(figure)) == (every.variant == "as set").sum()
    places = ticks(panels(figure)[0], "y")
    for axes in panels(figure):
        label, within = axes.get_title().split(", ")
        rows = _matching(every, {"measure": MEASURES[label], "study_range": within})
        drawn = lines(axes)
        assert sum(map(len, drawn.values())) == 3 * len(places)
        for row in rows.itertuples():
            points = drawn[row.change or "as set"]
            values = points[points[:, 1] == places[row.variant], 0]
            np.testing.assert_allclose(values, [row.low, row.difference, row.high])


def robust_claims(figure, tables):
    (axes,) = panels(figure)
    texts = {text.get_position(): text.get_text() for text in axes.texts}
    assert len(texts) == len(tables["robust_claims"])
    for row in tables["robust_claims"].itertuples():
        x, y = ticks(axes, "x")[row.variant], ticks(axes, "y")[row.statement]
        assert texts[x, y] == ("" if np.isnan(row.share) else f"{100 * row.share:.0f}")
        colour = legend(figure)[row.verdict].get_facecolor()
        np.testing.assert_allclose(cell_colour(axes, y, x), colour, atol=0.01)
