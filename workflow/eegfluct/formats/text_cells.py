"""The columns of a text recording as numbers or as words, however a spreadsheet wrote them."""

import re
import warnings
from itertools import islice
from typing import IO, NamedTuple

import numpy as np
import pandas as pd

from eegfluct.errors import InputError
from eegfluct.formats.text_layout import ACCOUNTING_NEGATIVE, BLANKS, Layout
from eegfluct.formats.typed_files import GROUPED_DIGITS, MISSING
from eegfluct.kernels.arrays import Floats, Ints

_WITH_COMMA = re.compile(r"[+\u2212-]?[\d. ]*,\d+([eE][+-]?\d+)?")
_WITH_POINT = re.compile(r"[+\u2212-]?[\d, ]*\.\d+([eE][+-]?\d+)?")
_HOURS_MINUTES_SECONDS = r"(\d+):(\d\d):(\d\d(?:[.,:]\d+)?)"
_MINUTES_SECONDS = r"^()(\d+):(\d\d[.,]\d+)$"  # how Excel saves a time with its fraction


class Cells(NamedTuple):
    """All are indexed by the line's number. The tables have the file's columns."""

    numbers: pd.DataFrame  # NaN where a cell has none
    words: pd.DataFrame  # of the columns that have any; blank where a cell has none
    has_content: pd.Series  # A row of NaN is a lost sample, but a blank line is nothing.

    def column(self, column: int, lines: Ints) -> Floats:
        return np.asarray(self.numbers[column].to_numpy()[lines - self.numbers.index[0]])


def read_cells(body: IO[bytes], layout: Layout) -> Cells:
    """`body` holds the text below the header, as UTF-8."""
    decimal = _decimal_mark(layout)
    frame = _frame(body, layout, decimal)
    # It is read in blocks, to spare memory, and only some of a column's may have held words.
    if mixed := [column for column, cells in frame.items() if cells.dtype == object]:
        frame[mixed] = _frame(body, layout, decimal, dtype=str, usecols=mixed)
    lines, columns = frame.index, dict(frame.items())
    del frame  # Each column is let go once it is converted.
    numbers = {}
    words = {}
    for column in list(columns):
        if pd.api.types.is_numeric_dtype(cells := columns.pop(column)):
            numbers[column] = cells.astype(float)
            continue
        texts = cells.fillna("").astype(str).str.strip()
        numbers[column] = _as_numbers(texts, decimal)
        words[column] = texts.where(numbers[column].isna() & ~texts.str.lower().isin(MISSING), "")
    body.seek(0)
    has_content = [bool(line.strip(b' \t,;|"\n')) for line in islice(body, len(lines))]
    return Cells(
        pd.DataFrame(numbers, copy=False),
        pd.DataFrame(words, index=lines),
        pd.Series(has_content, index=lines),
    )


def _frame(body: IO[bytes], layout: Layout, decimal: str, **options: object) -> pd.DataFrame:
    body.seek(0)
    try:
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            frame = pd.read_csv(
                body,
                sep=r"\s+" if layout.delimiter == BLANKS else layout.delimiter,
                names=range(max(len(layout.headings), *map(len, layout.rows))),
                decimal=decimal,
                skipinitialspace=layout.delimiter != "\t",
                skip_blank_lines=False,
                keep_default_na=False,
                na_values=[spelt for text in MISSING for spelt in (text, text.upper(), "NaN")],
                **options,
            )
    except pd.errors.ParserError as error:
        found = re.search(r"in line (\d+)", str(error))
        where = f"Line {layout.start + int(found[1])}" if found else "A row"
        raise InputError(
            f"{where} has more cells than the rows above it, or an open quotation mark. Correct it."
        ) from None
    frame.index += layout.start + 1
    return frame


def times_of_day(words: pd.Series) -> Floats | None:
    """Times of day in seconds, or None.

    The date is not read, so its order of day and month cannot mislead.
    """
    for pattern, cycle in ((_HOURS_MINUTES_SECONDS, 12 * 3600), (_MINUTES_SECONDS, 3600)):
        if not any(re.search(pattern, text) for text in words[:10]):
            continue
        parts = words.str.extract(pattern).replace({"": "0"}).replace("[,:]", ".", regex=True)
        seconds = parts.astype(float).to_numpy() @ [3600, 60, 1]
        known = np.isfinite(seconds)
        seconds[known] = np.unwrap(seconds[known], period=cycle)
        return seconds
    return None


def _decimal_mark(layout: Layout) -> str:
    cells = [cell.strip("()-") for row in layout.rows for cell in row]
    commas, points = (list(filter(mark.fullmatch, cells)) for mark in (_WITH_COMMA, _WITH_POINT))
    if not all(map(GROUPED_DIGITS.fullmatch, commas)):
        return ","
    if not all(map(GROUPED_DIGITS.fullmatch, points)) or not commas:
        return "."
    if layout.delimiter == ";" and not points:
        return ","
    raise InputError(
        f"The number '{commas[0]}' is ambiguous. Save the file without digit grouping, and with "
        "a decimal point."
    )


def _as_numbers(texts: pd.Series, decimal: str) -> pd.Series:
    """The slow way, for a column with grouped digits, another sign for minus or a word in it."""
    grouping = "[. '\xa0\u202f]" if decimal == "," else "[, '\xa0\u202f]"
    whole = rf"(\d{{1,3}}({grouping}\d{{3}})+|\d*)"
    texts = texts.str.replace("\u2212", "-")
    is_negative = texts.str.fullmatch(ACCOUNTING_NEGATIVE)
    # A format holds for the whole column. One such cell, or one beside a minus, may be a remark.
    if is_negative.sum() > 1 and not texts.str.match(r"-\d").any():
        texts = texts.mask(is_negative, "-" + texts.str.strip("()-"))
    is_number = texts.str.fullmatch(rf"[+-]?(?=.?\d){whole}([{decimal}]\d*)?([eE][+-]?\d+)?")
    plain = texts[is_number].str.replace(grouping, "", regex=True).str.replace(",", ".")
    return plain.map(float).reindex(texts.index).astype(float)
