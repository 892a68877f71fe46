"""What each column of a text recording is, by its heading or, without one, by its values."""

import re
from collections.abc import Sequence

from eegfluct.errors import InputError
from eegfluct.formats.counters import unlabelled_kinds
from eegfluct.formats.file import SignalType
from eegfluct.formats.labels import is_eeg_label, named_kind
from eegfluct.formats.text_cells import Cells
from eegfluct.formats.text_layout import Heading, Layout

TIME = re.compile(r"(?i)(unix|lsl|original|date)?[ _]?(time.?(stamp)?s?|t|sec(ond)?s?)(\W.*|_.*)?")
COUNTER = re.compile(r"(?i).*counter|(sample.?)?(index|number)|samples?|packe?t.*|unnamed.*")
MARKER = re.compile(r"(?i).*(marker|trigger|event|annotation|stim).*|elements|label|condition")
EPOCH = re.compile(r"(?i)(epoch|trial|segment)s?([ _]?(number|no|id|index))?")


def column_headings(layout: Layout, cells: Cells) -> list[Heading]:
    """One for each column."""
    width = cells.numbers.shape[1]
    if width > len(cells.numbers):
        raise InputError("It has more columns than rows. Save one row for each sample.")
    if layout.headings:
        beyond = cells.numbers.iloc[:, len(layout.headings) :].notna().any(axis=1)
        if beyond.any():
            raise InputError(
                f"Line {beyond.idxmax()} has more cells than the header, so the labels may not "
                "fit the columns. Give each column a heading."
            )
        return layout.headings + [Heading("", "")] * (width - len(layout.headings))
    if layout.is_openbci:  # Its older files: a counter, the EEG, the accelerometer and the time.
        stated = re.search(r"Number of channels = (\d+)", layout.preamble)
        numeric = [*cells.numbers.notna().any(), False].index(False)
        count = int(stated[1]) if stated else max(n for n in (0, 1, 4, 8, 16) if n < numeric)
        labels = ["Sample Index", *(f"EXG Channel {n}" for n in range(count))]
        return [Heading(label, "") for label in [*labels, *["Other"] * width][:width]]
    is_timed = cells.numbers[0].dropna().is_monotonic_increasing
    labels = ["time"] if is_timed else []
    labels += [f"Ch{number}" for number in range(1, width + 1 - len(labels))]
    return [Heading(label, "") for label in labels]


def signal_kinds(
    layout: Layout, headings: Sequence[Heading], cells: Cells
) -> dict[int, SignalType | None]:
    """The columns that become channels, with None for those that are taken for EEG."""
    signals = _signal_columns(headings, cells)
    if not layout.has_labels:
        kinds = unlabelled_kinds([cells.numbers[column].to_numpy() for column in signals])
        return dict(zip(signals, kinds, strict=True))
    eeg = [column for column in signals if is_eeg_label(headings[column].label)]
    eeg = eeg or [column for column in signals if not EPOCH.fullmatch(headings[column].label)]
    return {column: None if column in eeg else _kind(headings[column].label) for column in signals}


def _kind(label: str) -> SignalType:
    return "counter" if EPOCH.fullmatch(label) else named_kind(label) or "other"


def _signal_columns(headings: Sequence[Heading], cells: Cells) -> list[int]:
    """The columns that hold numbers, and are not headed as a time, counter or marker."""
    signals = []
    for column, (label, _) in enumerate(headings):
        words = (cells.words[column] != "").sum() if column in cells.words else 0
        is_other = any(kind.fullmatch(label) for kind in (TIME, COUNTER, MARKER))
        is_numeric = cells.numbers[column].count() > words
        if is_eeg_label(label) or (label and is_numeric and not is_other):
            signals.append(column)
    return signals
