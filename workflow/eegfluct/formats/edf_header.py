"""The header of an EDF, EDF+ or BDF file.

pyedflib refuses many ordinary files (a record count of -1, an odd date, a non-ASCII name, one
broken channel), so the few fields that matter are read here. Patient fields are never decoded.
"""

import re
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from math import isfinite, pi
from pathlib import Path

from eegfluct.errors import InputError
from eegfluct.formats.file import SIMULATED_MARK
from eegfluct.kernels.passband import Passband

MOST_SIGNALS = 2048
_SIGNAL_FIELDS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical minimum": 8,
    "physical maximum": 8,
    "digital minimum": 8,
    "digital maximum": 8,
    "prefiltering": 80,
    "samples per record": 8,
}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_EXPORT_AGAIN = "Export the recording again as EDF or BDF."


@dataclass(frozen=True)
class Signal:
    number: int  # 1-based position in the file
    label: str
    unit: str
    per_record: int
    start: int  # first byte within a data record
    gain: float | None  # physical = gain × digital + offset; None without a usable range
    offset: float
    passband: Passband  # as its header states it

    @property
    def is_annotations(self) -> bool:
        return self.label in ("EDF Annotations", "BDF Annotations")


@dataclass(frozen=True)
class Header:
    path: Path
    sample_bytes: int
    records: int
    record_seconds: float
    record_bytes: int
    signals: tuple[Signal, ...]
    discontinuous: bool
    simulated: bool
    repairs: tuple[str, ...]
    start: datetime | None  # only to align an annotation file; it appears in no output

    @property
    def data_start(self) -> int:
        return 256 * (len(self.signals) + 1)

    def rate(self, signal: Signal) -> float:
        # Twelve digits make 25 samples in 0.1 s the same rate as 250 in 1 s.
        return float(f"{signal.per_record / self.record_seconds:.12g}")


def read_header(
    path: Path, allow_truncated: bool = False, annotations_only: bool = False
) -> Header:
    """Parse the header and check it against the size of the file."""
    size = path.stat().st_size
    with path.open("rb") as file:
        fixed = file.read(256)
        sample_bytes = _sample_bytes(fixed)
        count = _whole(fixed[252:256], "number of signals")
        if not 1 <= count <= MOST_SIGNALS:
            raise InputError(
                f"The header lists {count} signals; the limit is 1 to {MOST_SIGNALS}. "
                "Export the channels that you need."
            )
        table = file.read(256 * count)
    data_start = 256 * (count + 1)
    if size < data_start:
        raise _truncated(data_start, size, "the header alone needs")
    if _whole(fixed[184:192], "header size") != data_start:
        raise InputError(f"The header's size does not fit its {count} signals. {_EXPORT_AGAIN}")

    repairs = _oddities(fixed, table[104 * count : 136 * count])
    if sample_bytes == 2 and not _is_version_0(fixed):
        repairs.append("its version field is not 0, but the rest of its header is EDF's")
    signals = _signals(table, count, sample_bytes)
    record_bytes = sample_bytes * sum(signal.per_record for signal in signals)
    if not annotations_only and all(signal.is_annotations for signal in signals):
        raise InputError(
            "The file holds annotations only. Name it in the column events of a sample sheet."
        )
    seconds = 1 if annotations_only else _number(fixed[244:252])
    if seconds is None or not 1e-6 <= seconds <= 1e8 or record_bytes == 0:
        raise InputError(f"The header gives its data records no valid length. {_EXPORT_AGAIN}")

    records = _whole(fixed[236:244], "number of data records")
    if records in (-1, 0):
        stated = records
        records = (size - data_start) // record_bytes
        repairs.append(f"record count was {stated}; the file's size gives {records}")
    if records <= 0:
        raise InputError(f"The file holds no data records. {_EXPORT_AGAIN}")
    expected = data_start + records * record_bytes
    if size < expected:
        whole = (size - data_start) // record_bytes
        if not (allow_truncated and whole):
            offer = f" To use its {whole * seconds:g} whole seconds, add allow_truncated=true."
            raise InputError(
                f"{_truncated(expected, size, 'its header promises')}{offer if whole else ''}"
            )
        repairs.append(f"truncated: {whole} of {records} data records are there, and used")
        records = whole
    if size > expected:
        repairs.append(f"{size - expected} trailing bytes after data record {records} ignored")
    return Header(
        path=path,
        sample_bytes=sample_bytes,
        records=records,
        record_seconds=seconds,
        record_bytes=record_bytes,
        signals=signals,
        discontinuous=fixed[192:197] in (b"EDF+D", b"BDF+D"),
        simulated=SIMULATED_MARK.encode() in fixed[88:168],
        repairs=tuple(repairs),
        start=_start(fixed[168:184]),
    )


def decode(field: bytes) -> str:
    """Header and annotation text: UTF-8 where that is valid, else Latin-1."""
    try:
        text = field.decode("utf-8")
    except UnicodeDecodeError:
        text = field.decode("latin-1")
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text).strip()


def stated_passband(text: str) -> Passband:
    """Read a field such as "HP:0.1Hz LP:75Hz". A high-pass may be given as a time constant."""
    return Passband(_stated_edge("HP", text), _stated_edge("LP", text))


def _stated_edge(side: str, text: str) -> float:
    found = re.search(rf"{side}\s*:?\s*(\d+(?:[.,]\d+)?)\s*(s\b|sec|k)?", text, re.IGNORECASE)
    if not found:
        return 0
    value = float(found[1].replace(",", "."))
    unit = (found[2] or "").lower()
    if value and unit in ("s", "sec"):
        return 1 / (2 * pi * value)
    return 1000 * value if unit == "k" else value


def _start(field: bytes) -> datetime | None:
    try:
        return datetime.strptime(decode(field), "%d.%m.%y%H.%M.%S")
    except ValueError:
        return None


def _sample_bytes(fixed: bytes) -> int:
    if re.match(rb"(\xef\xbb\xbf)?\s*<", fixed):
        raise InputError(
            "This is an HTML or XML page, not a recording; a download may have saved an error or "
            "login page. Download the file again."
        )
    is_bdf = fixed[:8] == b"\xffBIOSEMI"
    has_sizes = re.match(rb"(?s).{184} *\d+ *.{59,}\d *$", fixed)
    if fixed and not is_bdf and not _is_version_0(fixed) and not has_sizes:
        raise InputError(f"This is not an EDF or BDF file. {_EXPORT_AGAIN}")
    if len(fixed) < 256:
        raise _truncated(256, len(fixed), "the header alone needs at least")
    return 3 if is_bdf else 2


def _is_version_0(fixed: bytes) -> bool:
    return fixed[:8].strip(b" \0") == b"0"


@lru_cache(maxsize=4)  # A subject's files mostly share one table.
def _signals(table: bytes, count: int, sample_bytes: int) -> tuple[Signal, ...]:
    signals = []
    start = 0
    for index in range(count):
        fields = {}
        column = 0
        for name, width in _SIGNAL_FIELDS.items():
            first = column + index * width
            fields[name] = table[first : first + width]
            column += count * width
        per_record = _whole(
            fields["samples per record"], f"samples per record (signal {index + 1})"
        )
        if per_record < 0:
            raise InputError(f"Signal {index + 1} has a negative sample count. {_EXPORT_AGAIN}")
        label = decode(fields["label"])
        unit = decode(fields["unit"])
        signals.append(
            Signal(
                index + 1,
                label,
                unit,
                per_record,
                start,
                *_scaling(fields),
                stated_passband(decode(fields["prefiltering"])),
            )
        )
        start += per_record * sample_bytes
    return tuple(signals)


def _scaling(fields: dict[str, bytes]) -> tuple[float | None, float]:
    low, high = _number(fields["physical minimum"]), _number(fields["physical maximum"])
    least, most = _number(fields["digital minimum"]), _number(fields["digital maximum"])
    if low is None or high is None or least is None or most is None or least == most:
        return None, 0.0
    gain = (high - low) / (most - least)
    whole = least.is_integer() and most.is_integer() and max(abs(least), abs(most)) <= 2**24
    usable = whole and 1e-30 < abs(gain) < 1e30
    return (gain, low - gain * least) if usable else (None, 0.0)


def _oddities(fixed: bytes, ranges: bytes) -> list[str]:
    found = {
        "decimal commas in the header read as points": b"," in fixed[236:252] + ranges,
        "odd start date or time ignored": not re.fullmatch(
            rb"(0[1-9]|[12]\d|3[01])\.(0[1-9]|1[0-2])\.(\d\d|yy)([01]\d|2[0-3])(\.[0-5]\d){2}",
            fixed[168:184],
        ),
        "non-ASCII patient or recording field ignored": not fixed[8:168].isascii(),
        "record count was padded with leading spaces": fixed[236:237] == b" ",
    }
    return [note for note, present in found.items() if present]


def _number(field: bytes) -> float | None:
    text = decode(field).replace(",", ".")
    return float(text) if _NUMBER.fullmatch(text) and isfinite(float(text)) else None


def _whole(field: bytes, name: str) -> int:
    value = _number(field)
    if value is None or not value.is_integer() or abs(value) >= 1e8:
        raise InputError(f"The header's {name} is not a valid whole number. {_EXPORT_AGAIN}")
    return int(value)


def _truncated(expected: int, size: int, claim: str) -> InputError:
    return InputError(
        f"The file is truncated: {claim} {expected} bytes, but it has {size}. "
        "Copy or download it again."
    )
