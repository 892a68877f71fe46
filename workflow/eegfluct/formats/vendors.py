"""What MNE misreads or overlooks in the amplifiers' own formats. Each function reads one."""

import re
import struct
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import mne
import numpy as np

from eegfluct.errors import InputError
from eegfluct.formats.file import Channel, File
from eegfluct.formats.labels import is_eeg_label, microvolts_per
from eegfluct.formats.mne_file import MneFile
from eegfluct.formats.typed_files import first_bytes
from eegfluct.kernels.arrays import Floats

_NEUROSCAN_BREAKS = (0xB, 0xE)  # in the upper half of an event's fourth byte
_NEUROSCAN_LARGEST = 2e9  # bytes; beyond, the place of the event table overflows
_PERSYST_DRIFT = 2e-4  # between two clocks; a crystal keeps within half of that


def mark_splices(raw: Any, samples: Sequence[int]) -> None:
    """Each of the `samples` begins a new part."""
    if len(samples):
        onsets = raw.first_time + np.array(samples) / raw.info["sfreq"]
        raw.annotations.append(onsets, 0, "boundary")


def neuroscan(path: Path) -> File:
    """No field says whether a sample has 16 or 32 bits, and their count is often wrong."""
    header = first_bytes(path, 900)
    (channels,) = struct.unpack_from("<H", header, 370)
    (samples,) = struct.unpack_from("<i", header, 864)
    (table,) = struct.unpack_from("<i", header, 886)
    start = 900 + 75 * channels
    is_large = path.stat().st_size >= _NEUROSCAN_LARGEST
    if table > path.stat().st_size and not is_large:
        raise InputError("The Neuroscan file is truncated, and lacks its events. Copy it again.")
    stated = [size for size in (2, 4) if table - start == size * channels * samples]
    size = stated[0] if stated else _bytes_per_value(path, start)
    raw = mne.io.read_raw_cnt(path, data_format=f"int{8 * size}", recompute_n_samples=not is_large)
    frame = size * channels
    table = start + frame * raw.n_times if is_large else table
    mark_splices(raw, _neuroscan_breaks(path, table, start, frame))
    file = MneFile(raw, "Neuroscan")
    if not stated:
        file.remarks.note_in_table(f"{8 * size} bits a sample, as its values show")
    return file


def _bytes_per_value(path: Path, start: int) -> int:
    """In 32-bit values every second word is nearly empty. In 16-bit ones all are alike."""
    words = np.fromfile(path, "<i2", 2**17, offset=start).astype(float)
    low, high = words[:-1:2], words[1::2]
    beyond_sign = high + (low < 0)
    return 4 if 30 * np.median(np.abs(beyond_sign)) < np.median(np.abs(low)) else 2


def _neuroscan_breaks(path: Path, table: int, start: int, frame: int) -> list[int]:
    with path.open("rb") as file:
        file.seek(table)
        kind, size, _ = struct.unpack("<Bll", file.read(9))
        events = struct.iter_unpack("<3xBl" if kind == 1 else "<3xBl11x", file.read(size))
    places = [place for accept, place in events if accept >> 4 in _NEUROSCAN_BREAKS]
    return places if kind == 3 else [(place - start) // frame for place in places]


def egi(path: Path) -> File:
    raw = mne.io.read_raw_egi(path)
    if "epoc" in raw.annotations.description:
        raw.annotations.rename({"epoc": "boundary"})
    file = MneFile(raw, "EGI")
    # The header's bits and range turn A/D units into µV, which MNE takes for volts.
    if path.is_file() and all(struct.unpack_from(">2h", first_bytes(path, 30), 26)):
        file.channels = [replace(channel, gain=1) for channel in file.channels]
    return file


def bci2000(path: Path) -> File:
    """MNE gives the stored numbers, without their gains, offsets or names."""
    file = MneFile(mne.io.read_raw_bci2k(path, preload=True), "BCI2000")
    header = first_bytes(path, 2**22).decode("latin-1")

    def listed(parameter: str) -> list[str]:
        found = re.search(rf"\s{parameter}= *(\d+) +(.*)", header)
        return found[2].split()[: int(found[1])] if found else []

    gains, offsets, names = map(listed, ("SourceChGain", "SourceChOffset", "ChannelNames"))
    for row, channel in enumerate(file.channels):
        if channel.kind != "trigger":
            gain = _bci2000_gain(gains[row]) if row < len(gains) else None
            file.channels[row] = replace(
                channel,
                label=unquote(names[row]) if row < len(names) else channel.label,
                unit="uV" if gain else "",
                gain=gain or 1,
                offset=-(gain or 1) * float(offsets[row]) if row < len(offsets) else 0,
            )
    return file


def _bci2000_gain(text: str) -> float | None:
    """A bare number is in µV."""
    found = re.fullmatch(r"([-+.\deE]+)(\D*)", text)
    unit = found and microvolts_per(found[2].replace("mu", "u") or "uV")
    return float(found[1]) * unit if found and unit else None


def nihon_kohden(path: Path) -> File:
    raw = mne.io.read_raw_nihon(path)
    # To MNE, no name with a Z in it is EEG.
    types = dict.fromkeys(filter(is_eeg_label, raw.ch_names), "eeg")
    raw.set_channel_types(types, on_unit_change="ignore")
    marks = raw.annotations
    seams = np.ceil(marks.onset[marks.description == "EDGE boundary"] * raw.info["sfreq"])
    return MneFile(raw, "Nihon Kohden", seams.astype(int).tolist())


def nedf(path: Path) -> File:
    """MNE reads it right only as a whole."""
    return MneFile(mne.io.read_raw_nedf(path, preload=True), "NEDF")


def nicolet(path: Path) -> File:
    return MneFile(mne.io.read_raw_nicolet(path, ch_type="eeg"), "Nicolet")


def curry(path: Path) -> File:
    for ending in (".cdt.dpa", ".cdt.dpo", ".dap"):
        header = first_bytes(path.with_suffix(ending), 2**16)
        if re.search(rb"(DataSampOrder|DATA_SAMP_ORDER)\s*=\s*(CHAN|1)", header):
            raise InputError(
                "This Curry file holds one channel after another, which cannot be read. Save it "
                "in the order of samples, or export it as EDF."
            )
    return MneFile(mne.io.read_raw_curry(path), "Curry")


def require_plain_persyst(header: str) -> None:
    """MNE takes every data file for bare samples, with the channels in the order of their lines."""
    order = [int(number) for _, number in _persyst_section(header, "ChannelMap")]
    is_shuffled = order != sorted(order)
    odd = re.search(r"(?im)^(HeaderLength=0*[1-9]\d*|FileType=(?!Interleaved)\w+)", header)
    if odd or is_shuffled:
        cause = odd[1] if odd else "a ChannelMap out of order"
        raise InputError(f"A Persyst file with {cause} cannot be read. Export it as EDF.")


def persyst_breaks(header: str, rate: float) -> list[int]:
    """The listed samples that come later than the one before lets expect."""
    times = np.array(_persyst_section(header, "SampleTimes"), dtype=float).reshape(-1, 2)
    expected = np.diff(times[:, 0]) / rate
    allowed = 1.5 / rate + 0.001 + _PERSYST_DRIFT * expected  # The times are in whole ms.
    return list(times[1:, 0][np.abs(np.diff(times[:, 1]) - expected) > allowed].astype(int))


def _persyst_section(header: str, name: str) -> list[tuple[str, str]]:
    found = re.search(rf"(?ims)^\[{name}\](.*?)(^\[|\Z)", header)
    return re.findall(r"(?m)^(.+)=([\d.]+)", found[1] if found else "")


def ctf(path: Path) -> File:
    raw = mne.io.read_raw_ctf(path)
    mark_splices(raw, broken_trials(raw))
    return MneFile(raw, "CTF")


def broken_trials(raw: Any) -> list[int]:
    """CTF stores all as trials. Only its system clock shows that one continues the last."""
    length = round(raw.buffer_size_sec * raw.info["sfreq"])
    firsts = np.arange(length, raw.n_times, length)
    if len(firsts) and (clocks := [name for name in raw.ch_names if name.startswith("SCLK")]):
        steps = np.abs(np.diff(raw.get_data(clocks[:1])[0]))
        firsts = firsts[steps[firsts - 1] > 1.5 * steps[: length - 1].max()]
    return list(firsts.tolist())


class GdfFile(MneFile):
    """MNE resamples slower channels to the fastest, and told to skip any, it reads the wrong ones.

    So those are read here, by its parsed header, since nothing public has a channel's own rate.
    """

    def __init__(self, path: Path) -> None:
        raw = mne.io.read_raw_gdf(path)
        super().__init__(raw, "GDF")
        self._path = path
        self._header = header = raw._raw_extras[0]
        self._fastest = self.channels[0].rate
        for row, count in enumerate(header["n_samps"][header["sel"]].tolist()):
            rate = float(f"{self._fastest * count / header['max_samp']:.12g}")
            samples = count * int(header["n_records"])
            self.channels[row] = replace(self.channels[row], rate=rate, samples=samples)

    def read(self, channels: Sequence[Channel], start: int, stop: int) -> Floats:
        if channels[0].rate == self._fastest:
            return super().read(channels, start, stop)
        return np.array([self._volts(channel.number - 1, start, stop) for channel in channels])

    def _volts(self, row: int, start: int, stop: int) -> Floats:
        header = self._header
        edges = np.cumsum([0, *header["n_samps"]])
        shape = (header["n_records"], edges[-1])
        records = np.memmap(self._path, header["dtype_np"], "r", header["data_offset"], shape)
        first, last = edges[header["sel"][row] :][:2]
        stored = records[:, first:last].ravel()[start:stop]
        value: Floats = stored * header["cal"][row] + header["offsets"][row]
        return value * float(header["units"][row])
