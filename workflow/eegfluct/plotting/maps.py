"""Scalp maps of any measure."""

import textwrap
from collections.abc import Sequence
from functools import lru_cache
from math import ceil

import numpy as np

from eegfluct.errors import plural
from eegfluct.plotting.axes import colour_scale, head_outline
from eegfluct.plotting.builder import (
    MOST_CONDITIONS,
    WIDTH,
    Axes,
    Colours,
    FigureBuilder,
    NothingToDraw,
)
from eegfluct.plotting.kinds import FigureKind, FigureKinds, once
from eegfluct.records.channels.positions import channel_positions
from eegfluct.remarks import joined
from eegfluct.values import Rows

# A label; rows of condition, channel and mean; and whether zero is the middle of the colours.
MapRow = tuple[str, Rows, bool]
MOST_ROWS = 7
PIXELS = 128
LETTERS_BESIDE_A_HEAD = 20  # with MOST_ROWS on a page
# On a head of radius 1. The 10-20 system leaves no spot further from an electrode.
FURTHEST = 0.5


def over_subjects(rows: Rows, column: str, *keys: str) -> Rows:
    """For each value of the keys, the `mean` over subjects of each subject's mean."""
    own = rows.groupby([*keys, "subject"], sort=False)[column].mean()
    means = own.groupby(list(keys), sort=False).mean().rename("mean").reset_index()
    return means.assign(warning=joined(*rows.warning.unique())) if "warning" in rows else means


def draw_maps(
    builder: FigureBuilder, maps: Sequence[MapRow], limits: tuple[float, float] | None = None
) -> None:
    """For each of `maps`, a head for each condition. If the conditions are few, maps share a row.

    Without `limits`, each map has its own colour scale.
    """
    places = channel_positions(builder.tables["channels"])
    if len(places) < 4 or not maps:
        raise NothingToDraw(
            "Scalp maps need values for four channels or more with a position: from the file, from "
            "electrodes.tsv, from 10-05 names, or from the whole set of a known cap's labels."
        )
    if unplaced := len(builder.channels) - len(places):
        builder.remarks.append(f"{plural(unplaced, 'channel')} without a known position")
    every = dict.fromkeys(name for _, rows, _ in maps for name in rows.condition)
    conditions = builder.first(list(every), MOST_CONDITIONS, "conditions")
    abreast = min(ceil(len(maps) / 4), {1: 3, 2: 2}.get(len(conditions), 1))
    maps = builder.first(maps, MOST_ROWS * abreast, "maps")
    panels = builder.panels(len(maps) * len(conditions), abreast * len(conditions), 1.4)
    builder.figure.set_figwidth(min(WIDTH, 1 + abreast * (1.2 + 1.4 * len(conditions))))
    for index, (label, rows, signed) in enumerate(maps):
        row = panels[index * len(conditions) : (index + 1) * len(conditions)]
        rows = rows[rows.channel.isin(places)]
        if signed:
            largest = rows["mean"].abs().max()
            colours = colour_scale(-largest, largest)
        else:
            low, high = limits or (rows["mean"].min(), rows["mean"].max())
            colours = colour_scale(low, high, "viridis")
        for axes, condition in zip(row, conditions, strict=True):
            own = rows[rows.condition == condition]
            draw_head(
                axes,
                np.array([places[name] for name in own.channel]),
                own["mean"].to_numpy(),
                colours,
            )
            axes.set_title(textwrap.fill(condition, 22, max_lines=2) if index < abreast else "")
            if "warning" in own:
                builder.warn(label.replace("\n", ", "), own, axes)
        lines = (textwrap.fill(line, LETTERS_BESIDE_A_HEAD) for line in label.splitlines())
        builder.figure.colorbar(colours, ax=row, label="\n".join(lines), shrink=0.85, aspect=10)


def draw_head(axes: Axes, points: np.ndarray, values: np.ndarray, colours: Colours) -> None:
    """Draw one head.

    The colours follow a thin-plate spline, and never pass the electrodes' own extremes. They fill
    the head if the electrodes cover it, and otherwise end at the outermost ones.
    """
    from matplotlib.patches import Polygon

    head_outline(axes)
    points, values = points[np.isfinite(values)], values[np.isfinite(values)]
    if len(points) < 4 or np.linalg.matrix_rank(points - points[0], tol=1e-3) < 2:
        axes.text(0, 0, "too few\nelectrodes", ha="center", va="center")
        return
    weights, edge, reach = _spline(tuple(map(tuple, points.tolist())))
    image = np.clip(weights @ values, values.min(), values.max()).reshape(PIXELS, PIXELS)
    extent = (-reach, reach, -reach, reach)
    shades = colours.to_rgba(image, bytes=True)
    shown = axes.imshow(shades, origin="lower", extent=extent, interpolation="bilinear")
    shown.set_clip_path(Polygon(edge, transform=axes.transData))
    axes.plot(*points.T, "o", color="black", markersize=1.1)
    axes.set(xlim=extent[:2], ylim=extent[2:])


@lru_cache(maxsize=2)  # A figure's heads mostly share their electrodes.
def _spline(places: tuple[tuple[float, ...], ...]) -> tuple[np.ndarray, np.ndarray, float]:
    """Each pixel's weights on the electrodes, the edge of the colours, and the image's reach."""
    from scipy.interpolate import RBFInterpolator
    from scipy.spatial import ConvexHull, distance

    points = np.array(places)
    radius = max(1, np.linalg.norm(points, axis=1).max() + 0.04)
    reach = max(1.2, radius)
    across = (np.arange(PIXELS) + 0.5) * 2 * reach / PIXELS - reach
    pixels = np.reshape(np.meshgrid(across, across), (2, -1)).T
    weights = RBFInterpolator(points, np.eye(len(points)), smoothing=1e-8)(pixels)
    on_head = pixels[np.linalg.norm(pixels, axis=1) < 1]
    if distance.cdist(on_head, points).min(axis=1).max() > FURTHEST:
        return weights, points[ConvexHull(points).vertices], reach
    angles = np.linspace(0, 2 * np.pi, 181)
    return weights, radius * np.column_stack([np.cos(angles), np.sin(angles)]), reach


def maps_of_table(table: str, title: str) -> FigureKinds:
    """The figure of an analysis that declares none."""
    kinds = FigureKinds(title[0].upper() + title[1:])
    kinds[f"{table}_maps"] = FigureKind(
        table_maps, f"{kinds.category} on the scalp", once, [table], kinds.category, always=True
    )
    return kinds


def table_maps(builder: FigureBuilder) -> None:
    """Means over subjects, seen from above, nose up. Each row has its own colour scale."""
    rows = builder.rows(builder.drawing.kind.removesuffix("_maps"))
    maps: list[MapRow] = []
    for measure in (builder.measures[name] for name in rows if name in builder.measures):
        label = measure.label + measure.unit.format(builder.unit)
        for within, own in rows.dropna(subset=measure.name).groupby("range", sort=False):
            means = over_subjects(own, measure.name, "condition", "channel")
            maps.append((f"{label}\n{within}".strip(), means, False))
    draw_maps(builder, maps)
