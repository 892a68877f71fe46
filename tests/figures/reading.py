"""Read a figure as a person does: by its legend, titles, tick labels and colour bars."""

import numpy as np
from matplotlib.colors import same_color, to_rgba
from matplotlib.lines import Line2D

from eegfluct.records.channels.positions import scalp_positions


def panels(figure):
    return [axes for axes in figure.axes if axes.get_label() != "<colorbar>"]


def panel(figure, title="", ylabel=""):
    """The one panel whose title and label of y begin so."""
    (found,) = [
        axes
        for axes in panels(figure)
        if axes.get_title().startswith(title) and axes.get_ylabel().startswith(ylabel)
    ]
    return found


def legend(figure):
    """Each entry's handle, by its text up to any bracket: F3 for "F3 (32)"."""
    (box,) = figure.legends
    labels = (text.get_text().partition(" (")[0] for text in box.get_texts())
    return dict(zip(labels, box.legend_handles, strict=True))


def lines(axes):
    """The points of each line, by the entry of the legend that looks like it."""
    found = {}
    for label, handle in legend(axes.figure).items():
        alike = [line for line in axes.lines if _looks_like(line, handle)]
        if alike:
            found[label] = np.vstack([line.get_xydata() for line in alike])
    return found


def _looks_like(line, handle):
    return (
        isinstance(handle, Line2D)
        and same_color(line.get_color(), handle.get_color())
        and line.get_marker() == handle.get_marker()
        and (line.get_marker() != "None" or line.get_linestyle() == handle.get_linestyle())
    )


def band(axes, colour):
    """The corners of the area that is filled in this colour."""
    (area,) = [a for a in axes.collections if same_color(a.get_facecolor()[0][:3], colour)]
    return np.vstack([path.vertices for path in area.get_paths()])


def ticks(axes, side):
    """Each tick's place, by its text up to any bracket."""
    axis = axes.xaxis if side == "x" else axes.yaxis
    names = (label.get_text().partition(" (")[0] for label in axis.get_ticklabels())
    return dict(zip((name.replace("\n", " ") for name in names), axis.get_ticklocs(), strict=True))


def colour_bars(figure):
    return [axes._colorbar for axes in figure.axes if axes.get_label() == "<colorbar>"]


def assert_lines(axes, rows, x, y, by="channel", others=()):
    """The panel has a line for each value of `by` and no other, and each runs through its rows."""
    drawn = {label: points for label, points in lines(axes).items() if label not in others}
    assert drawn
    assert set(drawn) == set(rows[by])
    for label, own in rows.groupby(by):
        np.testing.assert_allclose(drawn[label], own[[x, y]], atol=1e-12, err_msg=label)


def assert_band(axes, colour, x, low, high):
    edges = np.column_stack([np.tile(x, 2), np.concatenate([low, high])])
    edges = edges[np.isfinite(edges).all(axis=1)]
    assert len(edges)
    drawn, edges = (np.unique(points.round(9), axis=0) for points in (band(axes, colour), edges))
    np.testing.assert_allclose(drawn, edges, atol=1e-8)


def assert_colours(bar, colours, values, steps=1):
    """On this bar, the colours stand for these values, within so many of its 256 steps."""
    scale = bar.cmap(np.arange(256))
    read = np.abs(np.array(colours)[:, None, :3] - scale[:, :3]).sum(axis=2).argmin(axis=1)
    assert len(read)
    wanted = np.clip(255 * bar.norm(np.asarray(values, dtype=float)), 0, 255)
    np.testing.assert_allclose(read, wanted, atol=steps + 1)


def cell_colour(axes, row, column):
    """The colour of a cell of a panel's image."""
    (image,) = axes.images
    return to_rgba(image.to_rgba(image.get_array())[round(row), round(column)])


def assert_maps(figure, expected):
    """`expected` has each row of heads by the start of its bar's label, as rows of condition,
    channel and mean. The colour at each electrode must stand for its mean."""
    bars = colour_bars(figure)
    heads = np.reshape(panels(figure), (len(bars), -1))
    conditions = [axes.get_title() for axes in heads[0]]
    assert len(bars) == len(expected)
    names = [bar.ax.get_ylabel().replace("\n", " ") for bar in bars]
    for label, rows in expected.items():
        (index,) = [i for i, name in enumerate(names) if name.startswith(label.replace("\n", " "))]
        assert set(conditions) == set(rows.condition)
        for axes, condition in zip(heads[index], conditions, strict=True):
            own = rows[rows.condition == condition]
            colours = [colour_at(axes, scalp_positions()[name]) for name in own.channel]
            # The nearest pixel lies a little way towards the next electrode.
            assert_colours(bars[index], colours, own["mean"], steps=16)


def colour_at(axes, place):
    (image,) = axes.images
    pixels = np.asarray(image.get_array())
    left, right, bottom, top = image.get_extent()
    assert image.origin == "lower"
    x, y = np.meshgrid(
        np.linspace(left, right, pixels.shape[1]), np.linspace(bottom, top, len(pixels))
    )
    distance = np.where(pixels[..., 3] > 0, np.hypot(x - place[0], y - place[1]), np.inf)
    assert distance.min() < 0.05
    return pixels.reshape(-1, 4)[distance.argmin()] / 255
