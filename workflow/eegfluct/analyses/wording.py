"""What was really done, read from the tables, for headlines and the methods paragraph."""

from typing import Any

from eegfluct.values import Rows, Tables


def seconds_fitted(starts: Any, ends: Any) -> str:
    """Such as "0.4-1.8 s". Where the records' ends differ much, it says so."""
    shortest, longest = ends.min(), ends.max()
    if longest <= 1.15 * shortest:
        return f"{starts.median():.2g}-{ends.median():.3g} s"
    return f"{starts.median():.2g} s to between {shortest:.2g} and {longest:.2g} s"


def fitted_scales(rows: Rows, rates: Any) -> str:
    """Of rows with `n_min` and `n_max`. `rates` are by record."""
    rate = rows.record.map(rates)
    return seconds_fitted(rows.n_min / rate, rows.n_max / rate)


def reference_names(tables: Tables) -> str:
    ranked = tables["channels"].dropna(subset="reference_rank").sort_values("reference_rank")
    return " or ".join(ranked.channel.unique())
