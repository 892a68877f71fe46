"""The format of a table's `warning` cell, which is how warnings reach figures and reports.

A cell holds any number of reasons, joined by "; ". A reason is its cause, and may go on after a
full stop with a remedy. No other module takes a cell apart, and none searches a reason's words.
"""

from collections.abc import Iterable, Sequence

from eegfluct.values import Rows

_BETWEEN_REASONS = "; "
_BEFORE_REMEDY = ". "


def reasons(cells: Iterable[str]) -> list[str]:
    """Each reason in these cells once, in order."""
    parts = (part for cell in cells for part in cell.split(_BETWEEN_REASONS))
    return list(dict.fromkeys(filter(None, parts)))


def causes(cells: Iterable[str]) -> list[str]:
    """The reasons without their remedies, in alphabetical order."""
    return [reason.partition(_BEFORE_REMEDY)[0] for reason in sorted(reasons(cells))]


def joined(*cells: str) -> str:
    return _BETWEEN_REASONS.join(reasons(cells))


def with_reason(cells: Sequence[str], reason: str, applies: Iterable[bool]) -> list[str]:
    """The cells, with this reason added to each for which `applies` is true."""
    added = {cell: joined(cell, reason) for cell in set(cells)}
    return [added[cell] if is_so else cell for cell, is_so in zip(cells, applies, strict=True)]


def one_row_each(rows: Rows) -> Rows:
    """A row for each reason in the column `warning`, and none for a row without any."""
    warned = rows[rows.warning != ""]
    parts = {cell: reasons([cell]) for cell in warned.warning.unique()}
    return warned.assign(warning=[parts[cell] for cell in warned.warning]).explode("warning")
