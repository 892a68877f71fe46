"""Fill the pools with the records' curves, values and matrices."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import combinations

import numpy as np
import pandas as pd

from eegfluct.cohort.grid import Grid, commonest_rate, same_channels
from eegfluct.cohort.pool import WHOLE, Pool
from eegfluct.cohort.repeats import Repeats
from eegfluct.cohort.settings import CohortSettings
from eegfluct.kernels.arrays import Floats, Ints
from eegfluct.records.channels.references import References
from eegfluct.store.arrays import Entry
from eegfluct.store.filters import Filters
from eegfluct.store.measures import ChannelValues, Curves, Key, Measure, single_keys


def pool_curves(
    measures: Sequence[Measure],
    entries: Sequence[Entry],
    found: Iterable[Curves],
    references: References,
    settings: CohortSettings,
    repeats: Repeats,
) -> dict[Measure, Pool]:
    """`found` are the curves of these entries, one at a time so that the memory stays bounded."""
    grid = Grid(entries, settings.pool_by)
    filters = Filters(entries)
    comparable = same_channels(entries)
    channels = _channels(entries)
    every_reference = dict.fromkeys(name for names in references.values() for name in names)
    pools: dict[Measure, Pool] = {}
    for curves in found:
        for measure in (measure for measure in measures if measure.name in curves.values):
            if measure not in pools:
                firsts = every_reference if measure.preposition else [""]
                keys = [(first, name) for first in firsts for name in channels if name != first]
                pools[measure] = _curve_pool(measure, keys, grid, repeats)
            if curves.entry.record in comparable or not measure.joins_all_channels:
                _add_curves(pools[measure], measure, curves, grid, filters)
    return pools


def _curve_pool(measure: Measure, keys: Sequence[Key], grid: Grid, repeats: Repeats) -> Pool:
    rows = pd.DataFrame(dict.fromkeys(["seconds", "shortest", "longest"], grid.seconds))
    pool = Pool(rows, keys, repeats)
    if measure.chance:
        pool.chance = Pool(rows, keys)
    if measure.joins_all_channels:
        pool.amount = Pool(rows, [WHOLE])
    return pool


def _add_curves(pool: Pool, measure: Measure, curves: Curves, grid: Grid, filters: Filters) -> None:
    entry = curves.entry
    n = entry.array("n")
    values = np.asarray(curves.values[measure.name], dtype=float)
    if measure.log_of_a_sum:  # The same signal at twice the rate has twice the sum.
        values = values + np.log10(grid.rate_ratio(entry))
    aligned = grid.align(entry, n, values)
    pool.add(entry, curves.keys, aligned)
    if measure.follows_filters and filters.mark_means:
        scales = grid.n / grid.rate_ratio(entry)
        for row in np.flatnonzero(np.isfinite(aligned).any(axis=1)).tolist():
            pool.warn(entry, row, filters.warning(entry, scales[row], scales[row]))
    if pool.chance:
        levels = np.asarray(curves.values[measure.chance], dtype=float)
        pool.chance.add(entry, curves.keys, grid.align(entry, n, levels))
    if pool.amount and np.isfinite(aligned).any():
        amounts = grid.align(entry, n, entry.seconds_in_boxes(n)[:, None])
        pool.amount.add(entry, [WHOLE], amounts)


def pool_values(
    measures: Sequence[Measure],
    found: Sequence[ChannelValues],
    settings: CohortSettings,
    repeats: Repeats,
) -> dict[Measure, Pool]:
    if not found:
        return {}
    rate = commonest_rate(list({part.entry.record: part.entry for part in found}.values()))
    if settings.pool_by != "n":
        found = [part for part in found if part.any_rate or part.entry.rate == rate]
    pools = {}
    for measure in measures:
        if not (own := [part for part in found if part.measure == measure.name]):
            continue
        ranges = list(dict.fromkeys(part.range for part in own))
        rows = pd.DataFrame(_span(name, own) for name in ranges)
        keys = [("", name) for name in _channels([part.entry for part in own])]
        pools[measure] = pool = Pool(rows, keys, repeats)
        for part in own:
            entry = part.entry
            row = ranges.index(part.range)
            values = np.full((len(ranges), len(entry.channels)), np.nan)
            values[row] = part.values
            pool.add(entry, single_keys(entry), values)
            if part.amount is not None:
                pool.amount = pool.amount or Pool(pool.rows, [WHOLE])
                amounts = np.where(np.array(ranges) == part.range, part.amount, np.nan)
                pool.amount.add(entry, [WHOLE], amounts[:, None])
            if part.chance is not None:
                pool.chance = pool.chance or Pool(pool.rows, pool.keys)
                values[row] = part.chance
                pool.chance.add(entry, single_keys(entry), values)
            if part.warning:
                pool.warn(entry, row, part.warning)
    return pools


def _span(name: str, found: Sequence[ChannelValues]) -> dict[str, object]:
    """The scales that any record's range of this name covers."""
    starts, ends = zip(*(part.seconds for part in found if part.range == name), strict=True)
    return {"range": name, "shortest": min(starts), "longest": max(ends)}


def pool_matrices(
    measures: Sequence[Measure],
    entries: Sequence[Entry],
    matrices_of: Callable[[Entry, Ints], Mapping[str, Floats]],
    settings: CohortSettings,
) -> dict[Measure, Pool]:
    """Pool every pair of channels once, at the scales nearest to `matrix_seconds`."""
    grid = Grid(entries, settings.pool_by)
    comparable = same_channels(entries)
    channels = tuple(_channels(entries))
    grid.keep_nearest(settings.matrix_seconds)
    pools: dict[Measure, Pool] = {}
    for entry in entries:
        n = entry.array("n")
        needed = grid.neighbours(entry, n)
        if not (by_measure := matrices_of(entry, needed)):
            break
        pairs, first, second = _pairs(tuple(entry.channels), channels)
        for measure in (measure for measure in measures if measure.name in by_measure):
            matrices = by_measure[measure.name]
            if measure not in pools:
                pools[measure] = Pool(
                    pd.DataFrame({"seconds": grid.seconds}), combinations(channels, 2)
                )
            if entry.record in comparable or not measure.joins_all_channels:
                pools[measure].add(
                    entry, pairs, grid.align(entry, n[needed], matrices[:, first, second])
                )
    return pools


@lru_cache(maxsize=1)  # Most records have the channels of the one before.
def _pairs(names: tuple[str, ...], order: tuple[str, ...]) -> tuple[list[Key], Ints, Ints]:
    """Each pair of these channels once, as `order` has it, and the rows of both."""
    place = np.array([order.index(name) for name in names])
    first, second = np.nonzero(place[:, None] < place)
    return [(names[a], names[b]) for a, b in zip(first, second, strict=True)], first, second


def _channels(entries: Sequence[Entry]) -> list[str]:
    return list(dict.fromkeys(name for entry in entries for name in entry.channels))
