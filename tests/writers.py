"""Small files in the amplifiers' own formats, by their published layouts. Signals are in µV."""

import struct
from datetime import UTC, datetime

import mne
import numpy as np


def fif(path, microvolts, labels, rate=100, marks=()):
    info = mne.create_info(list(labels), rate, "eeg")
    raw = mne.io.RawArray(np.asarray(microvolts) * 1e-6, info, verbose=False)
    if marks:
        raw.set_annotations(mne.Annotations(*zip(*marks, strict=True)))
    raw.save(path, fmt="double", overwrite=True, verbose="error")
    return path


def xdf(path, *streams):
    """Each stream is its XML fields, its time stamps and its rows."""

    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    def cells(row):
        if isinstance(row, str):
            return struct.pack("<BB", 1, len(row)) + row.encode()
        return np.asarray(row, "<f8").tobytes()

    parts = [b"XDF:", chunk(1, b"<info><version>1.0</version></info>")]
    for number, (fields, stamps, rows) in enumerate(streams, 1):
        is_text, key = isinstance(rows[0], str), struct.pack("<I", number)
        shape = {"channel_count": 1 if is_text else len(rows[0])}
        shape["channel_format"] = "string" if is_text else "double64"
        xml = "".join(f"<{name}>{value}</{name}>" for name, value in (fields | shape).items())
        samples = (struct.pack("<Bd", 8, t) + cells(r) for t, r in zip(stamps, rows, strict=True))
        parts.append(chunk(2, key + f"<info>{xml}</info>".encode()))
        parts.append(chunk(3, key + struct.pack("<BI", 4, len(rows)) + b"".join(samples)))
    path.write_bytes(b"".join(parts))
    return path


def eeg_stream(signals, labels, stamps, name="amp", unit="microvolts"):
    channels = "".join(f"<channel><label>{n}</label><unit>{unit}</unit></channel>" for n in labels)
    fields = {"name": name, "type": "EEG", "nominal_srate": 100}
    return fields | {"desc": f"<channels>{channels}</channels>"}, stamps, signals.T


def neuroscan(path, signals, labels, rate):
    header = bytearray(b"Version 3.0".ljust(900, b"\0"))
    samples = np.round(signals.T * 10).astype("<i2").tobytes()
    struct.pack_into("<H", header, 370, len(labels))
    struct.pack_into("<H", header, 376, rate)
    struct.pack_into("<i", header, 864, signals.shape[1])
    struct.pack_into("<i", header, 886, 900 + 75 * len(labels) + len(samples))
    for index, label in enumerate(labels):
        entry = bytearray(label.encode().ljust(75, b"\0"))
        struct.pack_into("<2f", entry, 19, index, index**2)
        struct.pack_into("<f", entry, 59, 20.48)
        struct.pack_into("<f", entry, 71, 1)
        header += entry
    path.write_bytes(header + samples + struct.pack("<Bll", 2, 0, 0))


def ant(path, signals, labels, rate):
    from antio.libeep import pyeep

    channels = pyeep.create_channel_info()
    for label in labels:
        pyeep.add_channel(channels, label, "ref", "uV")
    handle = pyeep.write_cnt(str(path), rate, channels, 0)
    pyeep.add_samples(handle, signals.T.ravel().tolist(), len(labels))
    pyeep.close(handle)


def egi(path, signals, labels, rate):
    shape = (rate, len(labels), 1, 0, 0, signals.shape[1], 0)
    header = struct.pack(">i6hi5hih", 4, 2020, 1, 2, 3, 4, 5, 0, *shape)
    path.write_bytes(header + signals.T.astype(">f4").tobytes())


def egi_folder(path, signals, labels, rate):
    from mffpy.writer import BinWriter, Writer

    samples = BinWriter(sampling_rate=rate, data_type="EEG")
    samples.add_block(np.resize(signals, (33, signals.shape[1])).astype(np.float32))
    writer = Writer(str(path))
    writer.addxml("fileInfo", recordTime=datetime(2020, 1, 2, tzinfo=UTC))
    writer.add_coordinates_and_sensor_layout("HydroCel GSN 32 1.0")
    writer.addbin(samples)
    writer.write()


def nihon_kohden(path, signals, labels, rate):
    """Its first channels are always Fp1, Fp2, F3 and F4."""
    content = bytearray(0x17FE + 0x27 + 10 * len(labels))
    content[:16] = content[0x81:0x91] = b"EEG-1100C V01.00"
    struct.pack_into("<BI", content, 0x91, 1, 0x400)
    struct.pack_into("<BI", content, 0x400 + 17, 1, 0x17FE)
    content[0x17FE] = 1
    struct.pack_into("<HI", content, 0x17FE + 0x1A, rate, signals.shape[1] * 10 // rate)
    content[0x17FE + 0x26] = len(labels)
    content[0x17FE + 0x27 :: 10] = range(len(labels))
    steps = np.round(np.vstack([signals, 0 * signals[0]]).T / (6399.902 / 65535))
    path.write_bytes(content + (steps + 0x8000).astype("<u2").tobytes())


def curry(path, signals, labels, rate):
    def block(name, fields="", rows=()):
        listed = "".join(f"{row}\n" for row in rows)
        return f"{name} START\n{fields}{name} END\n{name} START_LIST\n{listed}{name} END_LIST\n"

    start = "".join(f"Start{part} = 1\n" for part in "Year Month Day Hour Min Sec Millisec".split())
    positions = [f"{20 * (-1) ** n} {-10 * n} {80 + n * n}" for n in range(len(labels))]
    path.with_suffix(".cdt.dpa").write_text(
        f"FileVersion = 804\nNumSamples = {signals.shape[1]}\nNumChannels = {len(labels)}\n"
        f"NumTrials = 1\nSampleFreqHz = {rate}\nSampleTimeUsec = {1e6 / rate}\n{start}"
        "DataByteOrder = INTEL\nAmplifierInfo = x\nCommentsMode = 0\n"
        f"DEVICE_PARAMETERS START\nDataUnit = uV\nNumChanThisGroup = {len(labels)}\n"
        "DEVICE_PARAMETERS END\n"
        + block("LABELS", rows=labels)
        + block("SENSORS", rows=positions)
        + block("IMPEDANCE_VALUES", rows=["1 " * len(labels)])
    )
    signals.T.astype("<f4").tofile(path)


def nicolet(path, signals, labels, rate):
    path.with_suffix(".head").write_text(
        f"elec_names=[{','.join(labels)}]\nsample_freq={rate}\nconversion_factor=0.1\n"
        f"num_channels={len(labels)}\nnum_samples={signals.shape[1]}\n"
        "start_ts=2020-01-02 03:04:05.000\n"
    )
    np.round(signals.T * 10).astype("<i2").tofile(path)


def persyst(path, signals, labels, rate):
    channels = "".join(f"{label}={number}\n" for number, label in enumerate(labels, 1))
    path.write_text(
        f"[FileInfo]\nFile={path.stem}.dat\nFileType=Interleaved\nSamplingRate={rate}\n"
        f"HeaderLength=0\nCalibration=0.1\nWaveformCount={len(labels)}\nDataType=0\n"
        "[Patient]\nFirst=\nMiddle=\nLast=\nSex=m\nHand=r\nID=\nBirthDate=01/02/90\n"
        f"TestDate=01/02/2020\nTestTime=03:04:05\n[ChannelMap]\n{channels}[Comments]\n"
    )
    np.round(signals.T * 10).astype("<i2").tofile(path.with_suffix(".dat"))
