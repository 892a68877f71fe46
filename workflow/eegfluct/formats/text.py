"""CSV and text recordings, as headbands, OpenBCI and spreadsheets write them: a row a sample."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from eegfluct.errors import InputError, plural
from eegfluct.formats.counters import counts
from eegfluct.formats.file import SIMULATED_MARK, ArrayFile, Channel, Event, File, seconds_at
from eegfluct.formats.text_cells import Cells, read_cells
from eegfluct.formats.text_columns import COUNTER, MARKER, TIME, column_headings, signal_kinds
from eegfluct.formats.text_layout import FEWEST_ROWS, JUDGED_LINES, Heading, Layout, find_layout
from eegfluct.formats.text_time import keep_time
from eegfluct.formats.typed_files import read_text
from eegfluct.kernels.arrays import Ints
from eegfluct.remarks import Remarks

MOST_TOTALS = 10  # rows; a longer end without times is samples whose formula stops short
_STATED_RATE = re.compile(
    r"(?i)(?:sampl\w*(?:.?rate|.?freq\w*)|\bsampling(?=:)|\bs?rate|\bfs)\W+(?:eeg_)?(\d+[.,]?\d*)"
)
_STATED_UNIT = re.compile(r"(?i)\b(?:units?\W+|in )((?:micro|milli)volts?|[uµμm]V)\b")


def read_text_recording(path: Path, given_rate: float | None) -> File:
    layout, cells, remarks = _table(path)
    headings = column_headings(layout, cells)
    kinds = signal_kinds(layout, headings, cells)
    if not (eeg := [column for column, kind in kinds.items() if kind is None]):
        raise InputError("It has no column of samples. Head each with its electrode's name.")
    counters = [
        column
        for column, (label, _) in enumerate(headings)
        if COUNTER.fullmatch(label) or kinds.get(column) == "counter"
    ]
    lines = _lines_of_samples(cells, eeg, headings, remarks)
    lines = _without_totals(lines, cells, eeg, headings, remarks)
    lines = _without_repeats(lines, cells, eeg, counters, remarks)

    stated = _STATED_RATE.search(layout.preamble)
    stated_rate = given_rate or (float(stated[1].replace(",", ".")) if stated else None)
    rate, segments, cuts = keep_time(headings, cells, lines, counters, stated_rate, remarks)
    unit = _STATED_UNIT.search(layout.preamble)
    channels = [
        Channel(
            number,
            headings[column].label,
            headings[column].unit or (unit[1] if unit else ""),
            rate,
            len(lines),
            kind=kind,
        )
        for number, (column, kind) in enumerate(kinds.items(), 1)
    ]
    events = [Event(t, 0, "boundary") for t in seconds_at(segments, cuts, rate).tolist()]
    for first, stop, name in _marks(headings, cells, lines):
        onset, last = seconds_at(segments, np.array([first, stop - 1]), rate).tolist()
        events.append(Event(onset, last - onset + 1 / rate if stop - first > 1 else 0, name))
    values = [cells.column(column, lines) for column in kinds]
    file = ArrayFile(values, channels, sorted(events), segments)
    file.remarks = remarks
    file.has_labels = layout.has_labels
    file.simulated = SIMULATED_MARK in layout.preamble
    return file


def _table(path: Path) -> tuple[Layout, Cells, Remarks]:
    """The text goes through a file, so that it is never in memory beside its numbers."""
    text, notes = read_text(path)
    first_lines = [found[0] for found in islice(re.finditer(r"(?m)^.*$", text), JUDGED_LINES)]
    if (layout := find_layout(first_lines)) is None:
        raise InputError("It holds no table of samples. Save one row for each sample.")
    start = sum(len(line) + 1 for line in first_lines[: layout.start])
    with tempfile.TemporaryFile() as body:
        for first in range(start, len(text), 2**20):
            body.write(text[first : first + 2**20].encode())
        del text
        return layout, read_cells(body, layout), Remarks(notes=notes)


def _lines_of_samples(
    cells: Cells, eeg: list[int], headings: Sequence[Heading], remarks: Remarks
) -> Ints:
    """The numbers of the lines that are samples.

    A blank line is none, and nor is one with only an event or a remark.
    """
    present = cells.numbers.notna()[eeg]
    has_samples = present.any(axis=1)
    if not has_samples.any():
        raise InputError("Its columns of EEG hold no plain numbers. Export it again.")
    is_event = pd.Series(False, index=present.index)
    for column, words in cells.words.items():
        if column in eeg and (wrong := words[has_samples & (words != "")]).size:
            raise InputError(
                f"Line {wrong.index[0]}: {headings[column].label} '{wrong.iloc[0]}' is not a plain "
                "number. Correct it, or delete the row."
            )
        if MARKER.fullmatch(headings[column].label):
            is_event |= (words != "") & (words != words.shift())  # A running label is none.
    is_row = has_samples | (cells.has_content & ~is_event)
    lines = is_row.index[is_row].to_numpy()
    lines = lines[lines <= present.index[has_samples][-1]]
    if len(lines) > 1 and present.loc[lines[-1]].sum() < present.loc[lines[-2]].sum():
        remarks.note_in_table("the last row is incomplete, and left out")
        return lines[:-1]
    return lines


def _without_totals(
    lines: Ints, cells: Cells, eeg: list[int], headings: Sequence[Heading], remarks: Remarks
) -> Ints:
    """A spreadsheet's sum would otherwise be one sample that outweighs all the rest."""
    totals = _rows_without_stamps(lines, cells, headings)
    last = np.hstack([cells.column(column, lines[-1:]) for column in eeg])
    sums = [np.nansum(cells.column(column, lines[:-1])) for column in eeg]
    if not totals and np.allclose(last, sums, rtol=1e-3) and last.any():
        totals = 1
    if not totals:
        return lines
    remarks.warn_user(
        "the last rows are taken for totals, and left out",
        f"{plural(totals, 'row')} from line {lines[-totals]} on taken for totals, and left out",
    )
    return lines[:-totals]


def _without_repeats(
    lines: Ints, cells: Cells, eeg: list[int], counters: list[int], remarks: Remarks
) -> Ints:
    """A row that repeats both the count and the EEG of the last is that sample once more."""
    counters = [c for c in counters if counts(cells.column(c, lines))]
    if not counters:
        return lines
    same = [np.diff(cells.column(column, lines)) == 0 for column in (counters[0], *eeg)]
    repeats = np.append(False, np.all(same, axis=0))
    if repeats.any():
        remarks.warn_user(
            "repeated rows are left out",
            f"left out: {plural(int(repeats.sum()), 'row')} with the count and the EEG of the row "
            f"above, from line {lines[repeats][0]} on",
        )
    return lines[~repeats]


def _rows_without_stamps(lines: Ints, cells: Cells, headings: Sequence[Heading]) -> int:
    """How many rows at the end lack the time or the count which the rows above them all have."""
    last = lines[-FEWEST_ROWS:]
    for column, (label, _) in enumerate(headings):
        if not (TIME.fullmatch(label) or COUNTER.fullmatch(label)):
            continue
        is_stamped = cells.numbers.loc[last, column].notna()
        if column in cells.words:
            is_stamped |= cells.words.loc[last, column].str.contains(r"\d")
        others = int((~is_stamped).sum())
        if 0 < others <= MOST_TOTALS and not is_stamped.iloc[-others:].any():
            return others
    return 0


def _marks(
    headings: Sequence[Heading], cells: Cells, lines: Ints
) -> Iterator[tuple[int, int, str]]:
    """The first and stop sample of each event, and its type."""
    for column, (label, _) in enumerate(headings):
        if MARKER.fullmatch(label):
            numbers = cells.numbers[column]
            names = numbers[numbers.fillna(0) != 0].map("{:.10g}".format).astype(str)
            if column in cells.words:
                names = pd.concat([names, cells.words[column][lambda words: words != ""]])
            yield from _runs(names.sort_index(), lines)


def _runs(names: pd.Series, lines: Ints) -> Iterator[tuple[int, int, str]]:
    """A name that stands on several rows in a row is one event, which lasts as long."""
    samples = np.minimum(np.searchsorted(lines, names.index), len(lines) - 1)
    begins = (names != names.shift()).to_numpy() | (np.diff(samples, prepend=-2) > 1)
    for run in np.split(np.arange(len(names)), np.flatnonzero(begins))[1:]:
        yield int(samples[run[0]]), int(samples[run[-1]]) + 1, names.iloc[run[0]]
