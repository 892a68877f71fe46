"""Text and tables as people, Windows and spreadsheets save them."""

import codecs
import csv
import gzip
import io
import json
import re
import unicodedata
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf, isfinite
from pathlib import Path
from typing import Any

from eegfluct.errors import LASTING_FAULTS, InputError, listing

# "None", "null" and "-" are not among them, since groups and trials are called that.
MISSING = ("", "n/a", "na", "nan", "n.a.", "#n/a", "<na>")
GROUPED_DIGITS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,250: a thousand, or one?
_DELIMITERS = ",;\t|"
_HEADER_WITHIN_ROWS = 50
_BROKEN_GZIP = (gzip.BadGzipFile, EOFError, zlib.error)
Lines = list[tuple[int, list[str]]]  # each one's number and cells


class NoHeader(InputError):
    """The table lacks a column that it must have."""


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def opened(path: Path) -> io.BufferedIOBase:
    """The file for reading, and unpacked if it is gzip's."""
    with path.open("rb") as file:
        is_packed = file.read(3) == b"\x1f\x8b\x08"
    return gzip.open(path) if is_packed else path.open("rb")


def read_text(path: Path) -> tuple[str, list[str]]:
    """The file's text with plain line ends, and a note if its encoding had to be assumed."""
    try:
        with opened(path) as file:
            data = file.read()
    except _BROKEN_GZIP as error:
        raise InputError(f"{path} cannot be unpacked ({error}). Copy it again.") from None
    except LASTING_FAULTS as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check the path.") from None
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path} is a spreadsheet workbook, not text. Save it as UTF-8 text.")
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        del data  # A recording's text is large, and each step below may copy it.
        text = text.lstrip("\ufeff").rstrip("\x1a\0")
        if "\0" in text:
            break
        note = f"{path} is not UTF-8 and was read as Windows-1252; check its accents"
        while "\r\r" in text:
            text = text.replace("\r\r", "\r")
        text = text.replace("\r\n", "\n")
        return text.replace("\r", "\n"), [note] if encoding == "cp1252" else []
    raise InputError(f"{path} is not text in a known encoding. Save it as UTF-8.")


def read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(read_text(path)[0])
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: {error.msg}. Correct the JSON.") from None
    if not isinstance(content, dict):
        raise InputError(f"{path} is not a JSON object. Correct it.")
    return content


def first_bytes(path: Path, size: int) -> bytes:
    """The start of a file. It is empty if the file cannot be read, and its reader will say why."""
    with suppress(OSError, *_BROKEN_GZIP):
        if path.is_file():
            with opened(path) as file:
                return file.read(size)
    return b""


def start_of_text(path: Path, size: int) -> str:
    data = first_bytes(path, size)
    text = data.decode(_encodings(data)[0], errors="replace")
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff"))


def _encodings(data: bytes) -> list[str]:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return ["utf-32"]
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return ["utf-16"]
    if b"\0" in data[:2]:
        return ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    if re.search(rb"\xc3[\x80-\xbf]", data):  # an accent in UTF-8, so not Windows-1252
        return ["utf-8"]
    return ["utf-8", "cp1252"]


@dataclass(frozen=True)
class Table:
    path: Path
    delimiter: str
    rows: dict[int, dict[str, str]]  # by line number; every cell stays text
    notes: list[str]
    columns: list[str]  # those that the file has
    unused: list[str]  # the headings of its other columns

    def only(self, lines: Sequence[int]) -> "Table":
        return replace(self, rows={line: self.rows[line] for line in lines})

    def error(self, line: int, problem: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {problem}")

    def numbers(
        self, columns: Sequence[str], kind: str = "seconds"
    ) -> dict[tuple[int, str], float]:
        """The cells of these columns that are not blank or n/a, by line and column."""
        cells = {
            (line, column): row[column].replace("\u2212", "-")
            for line, row in self.rows.items()
            for column in columns
            if not is_missing(row[column])
        }
        commas = any("," in text and not GROUPED_DIGITS.fullmatch(text) for text in cells.values())
        points = any("." in text for text in cells.values())
        comma_is_decimal = not points and (commas or self.delimiter == ";")
        values = {}
        for (line, column), text in cells.items():
            mark_is_decimal = not commas if "." in text else comma_is_decimal
            if GROUPED_DIGITS.fullmatch(text) and not mark_is_decimal:
                raise self.error(
                    line, f"{column} '{text}' is ambiguous. Write it without digit grouping."
                )
            number = re.fullmatch(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", text)
            value = float(text.replace(",", ".")) if number else inf
            if not isfinite(value):
                raise self.error(
                    line, f"{column} '{text}' is not a plain number. Write {kind}, such as 12.5."
                )
            values[line, column] = value
        return values


def read_table(
    path: Path, columns: Mapping[str, Sequence[str]], required: Sequence[str], alias: str = ""
) -> Table:
    """Read the `columns`, each under any of its spellings. Rows above the header are skipped.

    Errors in its rows name the `alias`, for a file that the user never saw.
    """
    notes: list[str] = []
    looks_like_samples = False
    for delimiter, lines in _workbook_sheets(path, notes) or _readings_as_text(path, notes):
        looks_like_samples |= _are_samples([cells for _, cells in lines[1:20]])
        lines = [(line, cells) for line, cells in lines if any(cells)]
        for index, (line, cells) in enumerate(lines[:_HEADER_WITHIN_ROWS]):
            header = [column_key(cell) for cell in cells]
            found = {
                name: present[0]
                for name, spellings in columns.items()
                if (present := [spelling for spelling in spellings if spelling in header])
            }
            if set(required) <= set(found):
                used = ("", *found.values())
                unused = [cell for cell in cells if column_key(cell) not in used]
                table = Table(Path(alias or path), delimiter, {}, notes, list(found), unused)
                if twice := [name for name in found.values() if header.count(name) > 1]:
                    raise table.error(line, f"Column '{twice[0]}' appears twice. Remove one.")
                if unused:
                    notes.append(f"{path}: columns not used: {listing(unused)}")
                _fill(table, lines[index + 1 :], header, dict.fromkeys(columns, "") | found)
                return table
    if looks_like_samples and "file" in required:
        raise InputError(
            f"{path} looks like the samples of a recording, not a sample sheet. Save it as CSV, "
            "with one row for each sample, and at least 100 of them."
        )
    raise NoHeader(
        f"{path} has no header row with the columns {listing(required)}. Add one, and separate "
        "the cells by commas, semicolons or tabs."
    )


def _readings_as_text(path: Path, notes: list[str]) -> Iterator[tuple[str, Lines]]:
    """The file's cells with each delimiter in turn, the commonest first."""
    text, encoding_notes = read_text(path)
    notes += encoding_notes
    for delimiter in sorted(_DELIMITERS, key=lambda mark: -text.count(mark)):
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        with suppress(csv.Error):
            yield (
                delimiter,
                [(reader.line_num, [clean_cell(cell) for cell in row]) for row in reader],
            )


def _workbook_sheets(path: Path, notes: list[str]) -> list[tuple[str, Lines]]:
    if path.suffix.lower() not in (".xlsx", ".xlsm", ".xls", ".ods"):
        return []
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            sheets = [
                book.get_sheet_by_name(name).to_python(skip_empty_area=False)
                for name in book.sheet_names
            ]
    except (CalamineError, *LASTING_FAULTS) as error:
        raise InputError(
            f"{path} cannot be read as a workbook ({error}). Save it again, or as CSV."
        ) from None
    if len(sheets) > 1:
        notes.append(f"{path}: only the first sheet with the needed columns is read")
    return [
        ("", [(line, list(map(_cell_text, row))) for line, row in enumerate(rows, 1)])
        for rows in sheets
    ]


def _cell_text(value: object) -> str:
    """A workbook keeps the subject 7 as 7.0."""
    if not isinstance(value, float):
        return clean_cell(str(value))
    return str(int(value)) if value.is_integer() else repr(value)


def _are_samples(rows: Sequence[list[str]]) -> bool:
    cells = [cell for row in rows for cell in row if cell]
    numbers = [cell for cell in cells if re.fullmatch(r"[+-]?[\d.,]+([eE][+-]?\d+)?", cell)]
    return len(rows) >= 10 and len(numbers) > 0.7 * len(cells)


def column_key(heading: str) -> str:
    return re.sub(r"[\s_-]+", "_", heading.casefold())


def _fill(table: Table, lines: Lines, header: list[str], found: dict[str, str]) -> None:
    named = max(index for index, name in enumerate(header) if name) + 1
    for line, cells in lines:
        if any(cells[named:]):
            raise table.error(
                line, f"The row has more cells than the header. Quote any '{table.delimiter}'."
            )
        by_name = dict(zip(header, cells, strict=False)) | {"": ""}
        row = {column: by_name.get(name, "") for column, name in found.items()}
        if any("\n" in cell for cell in row.values()):
            raise table.error(line, "A cell runs over several lines. Close its quotation mark.")
        table.rows[line] = row


def bare_name(path: str) -> str:
    """The file's name in a path that a header gives, which may be from Windows."""
    return re.split(r"[\\/]", path)[-1]


def clean_cell(cell: str) -> str:
    return unicodedata.normalize(
        "NFC", re.sub("[\u200b\ufeff]", "", cell).replace("\xa0", " ")
    ).strip()
