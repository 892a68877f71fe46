"""What the figures of ρDCCA, DMCx² and synchrony must show.

Each function bears the name of a kind, and compares its first figure with the tables.
"""

import numpy as np
from matplotlib.colors import same_color

from eegfluct.records.channels.positions import scalp_positions
from figures.reading import (
    assert_colours,
    assert_lines,
    cell_colour,
    colour_bars,
    legend,
    lines,
    panel,
    panels,
    ticks,
)

FIRST = "S001R03"
FIRST_SESSION = "subject == 'S001' and condition == 'left/right real'"
CHANCE = "chance level"


def _assert_dmc(axes, rows, column):
    assert_lines(axes, rows, "n", column, others=[CHANCE])
    np.testing.assert_allclose(lines(axes)[CHANCE], rows.groupby("n").chance.mean().reset_index())


def _cell(axes, row, column):
    return cell_colour(axes, ticks(axes, "y")[row], ticks(axes, "x")[column])


def cross_correlation(figure, tables):
    rho = tables["rho_dcca"].query("record == @FIRST and reference == 'F3'")
    assert_lines(panel(figure, ylabel="ρDCCA with F3"), rho, "n", "rho")
    assert_lines(panel(figure, ylabel="partial ρ with F3"), rho, "n", "partial_rho")
    _assert_dmc(panel(figure, ylabel="DMCx²"), tables["dmc"].query("record == @FIRST"), "dmc")


def dmc_subject(figure, tables):
    for task, rows in tables["dmc_subjects"].query("subject == 'S001'").groupby("condition"):
        _assert_dmc(panel(figure, task), rows, "dmc")


def dmc_global(figure, tables):
    for task, rows in tables["dmc_global"].groupby("condition"):
        _assert_dmc(panel(figure, task, "mean of DMCx²"), rows, "mean")


def dmc_difference(figure, tables):
    axes = panel(figure, "left/right", "DMCx², imagined minus real")
    assert_lines(axes, tables["dmc_difference"], "n", "difference")


def dmc_mse(figure, tables):
    places = ticks(panels(figure)[-1], "x")
    channel = figure.get_suptitle().split()[-1]
    for task, rows in tables["dmc_mse"].query("channel == @channel").groupby("condition"):
        (axes,) = [a for a in panels(figure) if a.get_title().endswith(task)]
        assert axes.get_title().startswith(channel)
        bars = [(bar.get_center()[0], bar.get_height()) for bar in axes.patches]
        np.testing.assert_allclose(bars, np.transpose([rows.subject.map(places), rows.mse]))


def dmc_pattern(figure, tables):
    axes = panel(figure)
    rows = tables["dmc_pattern"].assign(x=lambda own: own.subject.map(ticks(axes, "x")))
    assert_lines(axes, rows, "x", "dmc")
    shaded = {round(span.get_center()[0]) for span in axes.patches}
    assert shaded == set(rows.x[rows.highest != "F6"])


def rho_matrices(figure, tables):
    (bar,) = colour_bars(figure)
    for (condition, seconds), rows in tables["cohort_rho"].groupby(["condition", "seconds"]):
        axes = panel(figure, f"{condition}\n{seconds:.3g} s")
        colours = []
        for row in rows.itertuples():
            first, second = sorted((row.reference, row.channel), key=ticks(axes, "x").get)
            is_lower_left = row.measure == "rho"
            colours.append(_cell(axes, *((second, first) if is_lower_left else (first, second))))
        assert_colours(bar, colours, rows["mean"])


def tau_time(figure, tables):
    events = tables["events"].query("record == @FIRST")
    for band, rows in tables["synchrony_time"].query("record == @FIRST").groupby("band"):
        axes = panel(figure, ylabel=f"τ, {band}")
        drawn = lines(axes)
        (pair,) = set(rows.reference + " with " + rows.channel)
        assert pair in drawn
        np.testing.assert_allclose(drawn[pair], rows[["seconds", "tau"]])
        np.testing.assert_allclose(drawn[CHANCE][:, 1], rows.chance.mean())
        for kind, own in events.groupby("event_type"):
            colour = legend(figure)[f"event {kind}"].get_facecolor()
            (shading,) = [a for a in axes.collections if same_color(a.get_facecolor()[0], colour)]
            spans = [path.get_extents().intervalx for path in shading.get_paths()]
            np.testing.assert_allclose(spans, np.transpose([own.onset, own.onset + own.duration]))


def _assert_heat_maps(figure, tables, parts):
    rows = tables["synchrony_distribution"].query(FIRST_SESSION + " and part in @parts")
    assert f"{rows.reference.iloc[0]} with {rows.channel.iloc[0]}" in figure.get_suptitle()
    grid = np.reshape(panels(figure), (rows.band.nunique(), -1))
    bands = [axes.get_ylabel().removeprefix("τ, ") for axes in grid[:, 0]]
    titles = [axes.get_title() for axes in grid[0]]
    for (band, kind, part), own in rows.groupby(["band", "event_type", "part"]):
        start = f"{kind}\n" + ("" if part == "all" else part)
        (column,) = [index for index, title in enumerate(titles) if title.startswith(start)]
        axes = grid[bands.index(band), column]
        (image,) = axes.images
        left, right, bottom, top = image.get_extent()
        height, width = image.get_array().shape
        assert (image.origin, bottom, top) == ("lower", 0, 1)
        across = ((own.seconds - left) / (right - left) * width).astype(int)
        up = ((own.tau_low + own.tau_high) / 2 * height).astype(int)
        colours = image.to_rgba(image.get_array())[up, across]
        assert_colours(colour_bars(figure)[0], colours, own.share)


def tau_distribution(figure, tables):
    _assert_heat_maps(figure, tables, ["all"])


def tau_first_last(figure, tables):
    _assert_heat_maps(figure, tables, ["first", "last"])


def tau_network(figure, tables):
    (bar,) = colour_bars(figure)
    whole = tables["synchrony"].query(FIRST_SESSION + " and event_type == '(whole record)'")
    names = {tuple(scalp_positions()[name]): name for name in {*whole.reference, *whole.channel}}
    for band, rows in whole.groupby("band"):
        square = panel(figure, band)
        tau = rows.groupby(["reference", "channel"]).tau.mean()  # The records are equally long.
        for order in (1, -1):
            assert_colours(bar, [_cell(square, *pair[::order]) for pair in tau.index], tau)
        (links,) = panels(figure)[panels(figure).index(square) + 1].collections
        joined = [{names[tuple(end)] for end in link} for link in links.get_segments()]
        by_pair = {frozenset(pair): value for pair, value in tau.items()}
        assert set(tau.idxmax()) in joined
        assert_colours(bar, links.get_colors(), [by_pair[frozenset(pair)] for pair in joined])
