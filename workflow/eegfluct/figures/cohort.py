"""Figures of cohort means and contrasts."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

from eegfluct.figures.axes import MEASURE_NAMES, name_ticks, pair_matrix, scale_axis, well_supported
from eegfluct.figures.sheet import NothingToDraw, Sheet
from eegfluct.figures.style import condition_style
from eegfluct.records.positions import scalp_positions

DIVERGING = colormaps["RdBu_r"].with_extremes(bad="0.8")
MOST_CONDITIONS = 6


def cohort_curves(sheet: Sheet) -> None:
    rows = well_supported(_first_reference(sheet, sheet.rows("cohort_curves")))
    channels = [name for name in sheet.chosen_channels() if name != sheet.references[0]]
    channels = channels[:: -(-len(channels) // 4)] if channels else sheet.channels
    measures = [m for m in ("log_f", "delta_log_f", "rho", "dmc") if m in set(rows.measure)]
    conditions = rows.groupby("condition", sort=False).subjects.max()
    _remark_fewer_subjects(sheet, rows[rows.measure.isin(measures)])
    panels = iter(sheet.panels(len(measures) * len(channels), len(channels), 2.0, sharey="row"))
    for measure in measures:
        for channel in channels:
            axes = next(panels)
            shown = rows[(rows.measure == measure) & (rows.channel == channel)]
            for index, (condition, subjects) in enumerate(conditions.items()):
                curve, style = shown[shown.condition == condition], condition_style(index)
                n = curve.seconds * sheet.rate
                axes.fill_between(n, curve.low, curve.high, color=style["color"], alpha=0.18, lw=0)
                (line,) = axes.plot(n, curve["mean"], **style)
                sheet.legend[f"{condition} ({subjects} subjects)"] = line
            axes.set_xlim(rows.seconds.min() * sheet.rate, rows.seconds.max() * sheet.rate)
            scale_axis(axes, sheet.rate, pooled=True)
            axes.set_title(sheet.name(channel) if measure == measures[0] else "")
            axes.set_ylabel(_label(sheet, measure) if channel == channels[0] else "")
            if measure in ("rho", "dmc"):  # With few subjects a t interval can pass the bounds.
                extent = rows[rows.measure == measure][["low", "mean"]].min().min()
                axes.set_ylim(max(-1.02 if measure == "rho" else 0, extent - 0.02), 1.02)


def scalp_maps(sheet: Sheet) -> None:
    from mne.viz import plot_topomap  # slow to load, so only for this figure

    places = {name: scalp_positions()[name] for name in sheet.channels if name in scalp_positions()}
    if len(places) < 4:
        raise NothingToDraw("Scalp maps need four channels or more with standard 10-05 names.")
    if len(places) < len(sheet.channels):
        sheet.remarks.append(f"{len(sheet.channels) - len(places)} channels have no known position")
    maps = [(label, rows[rows.channel.isin(places)]) for label, rows in _map_rows(sheet)]
    conditions = sheet.first(list(maps[0][1].condition.unique()), MOST_CONDITIONS, "conditions")
    panels = sheet.panels(len(maps) * len(conditions), len(conditions), 1.4)
    sheet.figure.set_figwidth(min(7.2, 2.2 + 1.4 * len(conditions)))
    for index, (label, rows) in enumerate(maps):
        row = panels[index * len(conditions) : (index + 1) * len(conditions)]
        signed, largest = label.startswith("Δ"), rows["mean"].abs().max()
        limits = (-largest, largest) if signed else (rows["mean"].min(), rows["mean"].max())
        colours = ScalarMappable(Normalize(*limits), DIVERGING if signed else "viridis")
        for axes, condition in zip(row, conditions, strict=True):
            values = rows[rows.condition == condition]
            points = np.array([places[name] for name in values.channel])
            axes.set_title(condition if index == 0 else "")
            if len(points) < 4 or np.linalg.matrix_rank(points - points[0], tol=1e-3) < 2:
                axes.set_axis_off()
                axes.text(0.5, 0.5, "too few\nelectrodes", ha="center", va="center")
                continue
            plot_topomap(
                values["mean"].to_numpy(),
                points * 0.095,
                axes=axes,
                sphere=(0, 0, 0, 0.095),
                cmap=colours.get_cmap(),
                vlim=limits,
                contours=0,
                image_interp="linear",  # Cubic overshoots, and would show values nobody measured.
                show=False,
            )
        sheet.figure.colorbar(colours, ax=row, label=label, shrink=0.85, aspect=10)


def rho_matrices(sheet: Sheet) -> None:
    rows = sheet.rows("cohort_rho")
    _remark_fewer_subjects(sheet, rows)
    conditions = sheet.first(list(rows.condition.unique()), MOST_CONDITIONS, "conditions")
    cells = [
        (seconds, condition)
        for seconds in sorted(rows.seconds.unique())
        for condition in conditions
    ]
    side = min(3.0, 6.4 / len(conditions))
    panels = sheet.panels(len(cells), len(conditions), side + 0.35)
    for axes, (seconds, condition) in zip(panels, cells, strict=True):
        shown = rows[(rows.seconds == seconds) & (rows.condition == condition)]
        rho, partial = (
            pair_matrix(shown[shown.measure == name], "mean", sheet.channels)
            for name in ("rho", "partial_rho")
        )
        matrix = np.where(np.tri(len(rho), dtype=bool), rho, partial)
        image = axes.imshow(matrix, cmap=DIVERGING, vmin=-1, vmax=1, interpolation="nearest")
        axes.set_title(f"{condition}\n{seconds:.3g} s, n = {seconds * sheet.rate:.0f}")
        for axis in "xy":
            name_ticks(axes, axis, sheet.channels, int(side * 11))
    sheet.figure.colorbar(image, ax=panels, label="mean ρ", shrink=0.6)


def contrast(sheet: Sheet) -> None:
    rows = sheet.rows("contrasts")
    rows = _first_reference(sheet, rows[rows.contrast == sheet.options["contrast"]])
    if rows.effect_size.isna().all():
        raise NothingToDraw(
            f"No effect size: {rows.subjects.max()} subject(s) have both conditions."
        )
    untested = "" if rows.p_corrected.notna().any() else ", too few for a test"
    sheet.remarks.append(f"{rows.subjects.max()} subjects{untested}")
    rows = rows[rows.subjects >= rows.groupby("measure").subjects.transform("max") / 2]
    groups = list(rows.groupby("measure", sort=False))
    panels = sheet.panels(len(groups), 3, 1.3 + min(3.8, 0.1 * len(sheet.channels)))
    limit = float(np.clip(rows.effect_size.abs().max(), 0.5, 3))
    for axes, (measure, group) in zip(panels, groups, strict=True):
        _effect_panel(sheet, axes, group, "range" if measure == "alpha" else "seconds", limit)
        title = _label(sheet, str(measure)).removesuffix(" (F in µV)")
        if group.subjects.max() < rows.subjects.max():
            tested = "" if group.p_corrected.notna().any() else ", no test"
            title += f"\n{group.subjects.max()} subjects{tested}"
        axes.set_title(title)
    colours = ScalarMappable(Normalize(-limit, limit), DIVERGING)
    label = "effect size dz (dots: corrected p < 0.05)"
    sheet.figure.colorbar(colours, ax=panels, label=label, shrink=0.5, extend="both")


def _effect_panel(sheet: Sheet, axes: Axes, rows: pd.DataFrame, across: str, limit: float) -> None:
    steps = list(rows[across].unique()) if across == "range" else sorted(rows.seconds.unique())
    effect, p = (
        rows.pivot(index="channel", columns=across, values=column)
        .reindex(index=sheet.channels, columns=steps)
        .to_numpy(dtype=float)
        for column in ("effect_size", "p_corrected")
    )
    if across == "range":
        x, edges = np.arange(len(steps), dtype=float), np.arange(len(steps) + 1) - 0.5
        axes.set_xticks(x, [str(name).replace(" ", "\n") for name in steps])
    else:
        x = np.array(steps) * sheet.rate
        edges = np.concatenate([x[:1] / 1.1, np.sqrt(x[1:] * x[:-1]), x[-1:] * 1.1])
    heights = np.arange(len(sheet.channels) + 1) - 0.5
    axes.pcolormesh(
        edges, heights, effect, cmap=DIVERGING, vmin=-limit, vmax=limit, rasterized=True
    )
    channel, step = np.nonzero(p < 0.05)
    dot: dict[str, Any] = {"markersize": 2.2, "markeredgecolor": "black", "markeredgewidth": 0.3}
    axes.plot(x[step], channel, "o", color="white", **dot)
    axes.set(xlim=edges[[0, -1]], ylim=heights[[-1, 0]])
    if across != "range":
        scale_axis(axes, sheet.rate, pooled=True)
    name_ticks(axes, "y", [sheet.name(name) for name in sheet.channels], 64)


def _map_rows(sheet: Sheet) -> Iterator[tuple[str, pd.DataFrame]]:
    for scales, rows in sheet.tables["cohort_exponents"].groupby("range", sort=False):
        yield f"α\n{scales}", rows
    curves = well_supported(_first_reference(sheet, sheet.rows("cohort_curves")))
    _remark_fewer_subjects(sheet, curves[curves.measure != "partial_rho"])
    for measure in ("log_f", "delta_log_f", "dmc"):
        rows = curves[curves.measure == measure]
        if rows.empty or (measure == "log_f" and "delta_log_f" in set(curves.measure)):
            continue
        scales = rows.seconds.unique()
        nearest = {scales[np.abs(np.log(scales / s)).argmin()] for s in sheet.options["seconds"]}
        for seconds in sorted(nearest):
            shown = rows[rows.seconds == seconds]
            if measure == "delta_log_f":  # The reference against itself is zero by definition.
                own = shown.drop_duplicates("condition").assign(
                    channel=sheet.references[0], mean=0.0
                )
                shown = pd.concat([shown, own])
            yield f"{_label(sheet, measure)}\n{seconds:.3g} s", shown


def _remark_fewer_subjects(sheet: Sheet, rows: pd.DataFrame) -> None:
    """Collinear records have no DMCx² or partial ρ, so these may rest on part of the cohort."""
    everyone = rows.groupby("condition").subjects.max()
    counts = rows.groupby(["measure", "condition"], sort=False).subjects.max()
    for (measure, condition), count in counts.items():
        if count < everyone[condition]:
            sheet.remarks.append(f"{MEASURE_NAMES[measure]}, {condition}: {count} subjects only")


def _first_reference(sheet: Sheet, rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows.reference.isin(["", sheet.references[0]])]


def _label(sheet: Sheet, measure: str) -> str:
    joint = {"delta_log_f": "from", "rho": "with", "partial_rho": "with"}.get(measure)
    return MEASURE_NAMES[measure] + (f" {joint} {sheet.references[0]}" if joint else "")
