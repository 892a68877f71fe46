"""The rate and the breaks of a text recording, from its columns of times, counts and epochs."""

from collections.abc import Iterator, Sequence

import numpy as np

from eegfluct.errors import InputError, plural
from eegfluct.formats.clock import Clock, read_clock
from eegfluct.formats.counters import after_lost_samples
from eegfluct.formats.file import Segment
from eegfluct.formats.text_cells import Cells, times_of_day
from eegfluct.formats.text_columns import EPOCH, TIME
from eegfluct.formats.text_layout import TIME_UNITS, Heading
from eegfluct.kernels.arrays import Floats, Ints
from eegfluct.remarks import Remarks

# In Hz. They are a thousandfold apart, so that only one unit of time fits a column.
SLOWEST_RATE = 20
FASTEST_RATE = 20_000


def keep_time(
    headings: Sequence[Heading],
    cells: Cells,
    lines: Ints,
    counters: Sequence[int],
    stated_rate: float | None,
    remarks: Remarks,
) -> tuple[float, list[Segment], Ints]:
    """The rate and the unbroken parts by the first column that keeps time, and any other cuts."""
    epochs = [column for column, (label, _) in enumerate(headings) if EPOCH.fullmatch(label)]
    rising = {c: cells.column(c, lines) for c in counters if c not in epochs}
    clocks = [column for column, values in rising.items() if _keeps_time(values)]
    skips = {
        column: after
        for column, values in rising.items()
        if column not in clocks and (after := after_lost_samples(values)) is not None
    }
    cuts = np.concatenate([np.zeros(0, np.int64), *skips.values()])
    # A spreadsheet's row numbers are whole whatever was lost.
    is_counted = any("unnamed" not in headings[column].label.lower() for column in skips)

    too_slow = None
    for label, stamps, unit in _time_columns(headings, cells, lines, clocks):
        if np.isfinite(stamps).sum() < 2:
            continue
        if (clock := _clock(_filled(stamps), unit, stated_rate)) is None:
            continue
        if clock.measured_rate < SLOWEST_RATE:
            too_slow = clock.measured_rate
            continue
        rate = clock.rate(stated_rate, remarks, is_counted)
        remarks.note_in_table(f"{rate:g} Hz, by the column {label}")
        return rate, clock.segments(rate), cuts
    # Beside a time column, epochs may be mere buffers. Without one, nothing says that they join.
    for column in epochs:
        numbers = cells.numbers.loc[lines, column].ffill().bfill().to_numpy()
        cuts = np.append(cuts, np.flatnonzero(np.diff(numbers)) + 1)
    return _rate_without_clock(stated_rate, too_slow, remarks), [Segment(0, 0)], cuts


def _keeps_time(rising: Floats) -> bool:
    """Without a header, only its fractions or its size tell a clock from a counter."""
    return bool(rising[0] > 1e9 or (rising % 1 > 0).any())


def _rate_without_clock(stated: float | None, too_slow: float | None, remarks: Remarks) -> float:
    """`too_slow` is the rate by a time column that was passed over."""
    if too_slow and stated:
        remarks.warn_user(
            "the time stamps contradict the stated rate",
            f"its rate is taken as {stated:g} Hz, but its time column, if in seconds, gives "
            f"{too_slow:.3g} Hz. Check that it is the raw signal, and not band powers",
        )
    if stated:
        remarks.note_in_table(
            f"{stated:g} Hz, as stated. Without a time column, no gap can be seen"
        )
        return stated
    if too_slow:
        raise InputError(
            f"By its time column it has {plural(round(too_slow), 'row')} a second, which is too "
            "few for EEG. Export the raw signal at its full rate. If the times are not in "
            "seconds, put their unit in the heading, as in 'time (ms)'."
        )
    raise InputError("No time column gives its sampling rate. Give that in Hz, as in rate=256.")


def _time_columns(
    headings: Sequence[Heading], cells: Cells, lines: Ints, clocks: Sequence[int]
) -> Iterator[tuple[str, Floats, float | None]]:
    """Each one's label and stamps, and their unit in seconds if it is known."""
    for column, (label, unit) in enumerate(headings):
        if TIME.fullmatch(label) or column in clocks:
            yield label, cells.column(column, lines), TIME_UNITS.get(unit)
    for column, words in cells.words.items():
        if (seconds := times_of_day(words[lines])) is not None:
            yield headings[column].label, seconds, 1


def _filled(stamps: Floats) -> Floats:
    """Fill in the missing time stamps, at the pace of their neighbours."""
    rows = np.arange(len(stamps))
    known = np.flatnonzero(np.isfinite(stamps))
    steady = rows * np.median(np.diff(stamps[known]) / np.diff(known))
    between = steady + np.interp(rows, known, (stamps - steady)[known])
    return np.where(np.isfinite(stamps), stamps, between)


def _clock(stamps: Floats, unit: float | None, stated_rate: float | None) -> Clock | None:
    """Stamps without a unit are seconds, unless only another unit gives a rate that EEG has."""
    clock = read_clock((stamps - stamps[0]) * (unit or 1), stated_rate)
    is_unix_time = 1e9 < stamps[0] < 4e9
    if unit or is_unix_time or (clock and SLOWEST_RATE <= clock.measured_rate <= FASTEST_RATE):
        return clock
    may_count_rows = stamps[0] < 1e9 and np.median(np.diff(stamps)) == 1
    if may_count_rows:
        return None
    for factor in (1e-3, 1e-6, 1e-9):
        other = read_clock((stamps - stamps[0]) * factor, stated_rate)
        if other and (other.common_rate() or (stated_rate and other.fits(stated_rate))):
            return other
    return clock if clock and clock.measured_rate < SLOWEST_RATE else None
