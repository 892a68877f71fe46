"""Warnings as values: what there is to say about a record, and a table's `warning` cell.

A cell holds any number of reasons, joined by "; ". A reason is its cause, and may go on after a
full stop with a remedy. No other module takes a cell apart, and none searches a reason's words.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from eegfluct.values import Rows

_BETWEEN_REASONS = "; "
_BEFORE_REMEDY = ". "


class RecordWarning(NamedTuple):
    summary: str  # the same for every record, so that a cohort's warnings can be counted
    text: str  # with this record's channels and numbers


class Finding(NamedTuple):
    kind: str
    text: str
    reasons: Sequence[str] = ()  # of the warnings that can change it


@dataclass(kw_only=True)
class Remarks:
    notes: list[str] = field(default_factory=list)
    warnings: list[RecordWarning] = field(default_factory=list)
    incomplete: bool = False  # A channel or a measure had to be left out.

    def note_in_table(self, text: str) -> None:
        """Only records.csv and the report's list of records show it."""
        self.notes.append(text)

    def warn_user(self, summary: str, text: str) -> None:
        """The terminal and the top of the report show it too."""
        self.notes.append(text)
        self.warnings.append(RecordWarning(summary, text))

    def warn_partly_used(self, summary: str, text: str) -> None:
        """Warn the user, and give the record the status `partly used`."""
        self.warn_user(summary, text)
        self.incomplete = True

    def extend(self, other: "Remarks") -> None:
        self.notes += other.notes
        self.warnings += other.warnings
        self.incomplete |= other.incomplete


def reasons(cells: Iterable[str]) -> list[str]:
    """Each reason in these cells once, in order."""
    parts = (part for cell in cells for part in cell.split(_BETWEEN_REASONS))
    return list(dict.fromkeys(filter(None, parts)))


def causes(cells: Iterable[str]) -> list[str]:
    """The reasons without their remedies, in alphabetical order."""
    return list(map(cause, sorted(reasons(cells))))


def cause(reason: str) -> str:
    return reason.partition(_BEFORE_REMEDY)[0]


def with_remedy(reason: str, remedy: str) -> str:
    return reason + _BEFORE_REMEDY + remedy if remedy else reason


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
