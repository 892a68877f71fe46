"""Where the header and the samples of a text recording are, judged by its first lines."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain, repeat
from pathlib import Path
from statistics import median_high
from typing import NamedTuple

from eegfluct.formats.labels import is_eeg_label, microvolts_per
from eegfluct.formats.typed_files import clean_cell, is_missing, start_of_text

TEXT_ENDINGS = (".csv", ".tsv", ".txt", ".csv.gz", ".tsv.gz", ".txt.gz")
BLANKS = " "  # as a delimiter: any run of them
JUDGED_LINES = 300
JUDGED_BYTES = 2**16
FEWEST_ROWS = 100  # A shorter table is one of results or of subjects.
ACCOUNTING_NEGATIVE = r"\(\d[\d.,]*\)|\d[\d.,]*-"  # (1.5) or 1.5-
_NUMBER_OR_TIME = re.compile(
    r"[+\u2212-]?[.,]?\d[\d.,]*([eE][+-]?\d+)?|[\d./T -]*\d+:\d\d\b.{0,20}|" + ACCOUNTING_NEGATIVE
)
_SIDECAR = re.compile(r"(?i)(^|_)(events|channels|electrodes|scans|sessions|participants)\.")
_UNIT_IN_HEADING = re.compile(r"(.+?)[ _]*(?:[(\[](.*)[)\]]|(?<=[ _])(\S+))")
TIME_UNITS = {"s": 1, "sec": 1, "seconds": 1, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9}


class Heading(NamedTuple):
    label: str
    unit: str


class Layout(NamedTuple):
    delimiter: str
    preamble: str  # the lines above the header
    headings: list[Heading]  # none without a header
    start: int  # how many lines lie above the samples
    rows: list[list[str]]  # the first ones

    @property
    def is_openbci(self) -> bool:
        return "%OpenBCI" in self.preamble

    @property
    def has_labels(self) -> bool:
        return bool(self.headings) or self.is_openbci


def holds_samples(path: Path) -> bool:
    return not _SIDECAR.search(path.name) and _layout_of(path) is not None


def holds_eeg(path: Path) -> bool:
    """Is it a table of EEG?

    Labs keep many tables of numbers beside their recordings, so a heading must say so.
    """
    if (layout := _layout_of(path)) is None:
        return False
    eeg = sum(is_eeg_label(heading.label) for heading in layout.headings)
    # A table of events may have a column called P3, but hardly more of those than of others.
    return layout.is_openbci or eeg > (
        len(layout.headings) / 2 if _SIDECAR.search(path.name) else 0
    )


def find_layout(lines: Sequence[str]) -> Layout | None:
    """Find the header and the samples among these lines.

    The result is None unless they are mostly numbers.
    """
    lines = lines[:JUDGED_LINES]
    readings = {mark: _split(lines, mark) for mark in ("\t", ";", "|", ",", BLANKS)}
    delimiter = max(readings, key=lambda mark: _merit(readings[mark]))
    rows = readings[delimiter]
    numeric = _numeric_columns(rows)
    first = next((index for index, row in enumerate(rows) if _is_samples(row, numeric)), None)
    if first is None:
        return None
    # Titles and comments are narrower than the table.
    above = [index for index in range(first) if _spans(rows[index], numeric)]
    title = "\n".join(lines[:first])
    if (listed := _in_title(title, len(rows[first]))) or not above:
        return Layout(delimiter, title, listed, first, rows[first:])
    header = max(reversed(above), key=lambda index: _likeness_to_header(rows[index]))
    has_units = header + 1 in above and not any(map(_NUMBER_OR_TIME.fullmatch, rows[header + 1]))
    start = header + 2 if has_units else header + 1
    units = [unit.strip("()[]") for unit in rows[header + 1]] if has_units else []
    headings = list(map(_heading, rows[header], chain(units, repeat(""))))
    return Layout(delimiter, "\n".join(lines[:header]), headings, start, rows[start:])


def _in_title(title: str, width: int) -> list[Heading]:
    """Emotiv's older programs list the labels in one cell of the title."""
    found = re.search(r"\blabels:([^,;\n]+)", title)
    labels = found[1].split() if found else []
    return [_heading(label, "") for label in labels] if len(labels) == width else []


def _layout_of(path: Path) -> Layout | None:
    if not path.name.lower().endswith(TEXT_ENDINGS):
        return None
    lines = start_of_text(path, JUDGED_BYTES).split("\n")[:-1]
    if len(lines) < FEWEST_ROWS and (not lines or path.stat().st_size <= JUDGED_BYTES):
        return None
    layout = find_layout(lines)
    is_sheet = layout and any(
        re.fullmatch(r"(?i)file.?(name)?|path", heading.label) for heading in layout.headings
    )
    return None if is_sheet else layout


def _split(lines: Sequence[str], delimiter: str) -> list[list[str]]:
    if delimiter == BLANKS:
        return [[cell.strip('"') for cell in line.split()] for line in lines]
    try:
        rows = [
            next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in lines
        ]
    except csv.Error:
        return []
    return [list(map(clean_cell, row)) for row in rows]


def _later_rows(rows: Sequence[list[str]]) -> list[list[str]]:
    """These lie below any title."""
    filled = [row for row in rows if any(row)]
    return filled[len(filled) // 2 :]


def _merit(rows: Sequence[list[str]]) -> tuple[bool, float]:
    """A score for a delimiter.

    The right one gives several cells to a row, and most of them are numbers.
    """
    later = _later_rows(rows)
    cells = [cell for row in later for cell in row if not is_missing(cell)]
    if not cells:
        return False, 0
    numbers = sum(bool(_NUMBER_OR_TIME.fullmatch(cell)) for cell in cells)
    return median_high(map(len, later)) > 1 and numbers > 0, round(numbers / len(cells), 1)


def _numeric_columns(rows: Sequence[list[str]]) -> set[int]:
    later = _later_rows(rows)
    counts = Counter(
        column
        for row in later
        for column, cell in enumerate(row)
        if _NUMBER_OR_TIME.fullmatch(cell)
    )
    return {column for column, count in counts.items() if count > len(later) / 2}


def _is_samples(row: Sequence[str], numeric: set[int]) -> bool:
    cells = [cell for column, cell in enumerate(row) if column in numeric and not is_missing(cell)]
    return len(cells) > len(numeric) / 2 and all(map(_NUMBER_OR_TIME.fullmatch, cells))


def _spans(row: Sequence[str], numeric: set[int]) -> bool:
    cells = [cell for column, cell in enumerate(row) if column in numeric and not is_missing(cell)]
    words = [cell for cell in cells if not _NUMBER_OR_TIME.fullmatch(cell)]
    return bool(words) and len(cells) >= max(len(numeric) - 1, len(numeric) / 2 + 0.5)


def _likeness_to_header(row: Sequence[str]) -> tuple[int, int]:
    """A score that is higher for a header than for a row of units, or of samples with a faulty
    cell."""
    words = {_heading(cell, "").label for cell in row if not _NUMBER_OR_TIME.fullmatch(cell)}
    return sum(map(is_eeg_label, words)), len(words)


def _is_unit(text: str) -> bool:
    return text in TIME_UNITS or microvolts_per(text) is not None


def _heading(text: str, unit_below: str) -> Heading:
    """`Fp1 (uV)`, `Fp1 [µV]` and `Fp1_uV` give their unit."""
    text = text.lstrip("%# ")
    found = _UNIT_IN_HEADING.fullmatch(text)
    if found:
        unit = found[2] or found[3] or ""
        if _is_unit(unit):
            return Heading(found[1], unit)
    return Heading(text, unit_below)
