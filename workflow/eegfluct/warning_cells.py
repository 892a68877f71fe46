"""A table's `warning` cell: reasons joined by "; ", each with any remedy as a second sentence."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # The jobs that measure do without pandas.
    import pandas as pd


def reasons(cells: Iterable[str]) -> list[str]:
    """Each once, in order."""
    return list(dict.fromkeys(part for cell in cells for part in cell.split("; ") if part))


def joined(*cells: str) -> str:
    return "; ".join(reasons(cells))


def with_reason(cells: Sequence[str], reason: str, applies: Iterable[bool]) -> list[str]:
    added = {cell: joined(cell, reason) for cell in set(cells)}
    return [added[cell] if is_so else cell for cell, is_so in zip(cells, applies, strict=True)]


def one_row_each(rows: "pd.DataFrame") -> "pd.DataFrame":
    """A row for each reason in the column `warning`, and none for a row without any."""
    warned = rows[rows.warning != ""]
    parts = {cell: reasons([cell]) for cell in warned.warning.unique()}
    return warned.assign(warning=[parts[cell] for cell in warned.warning]).explode("warning")
