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


def neuroscan(path, signals, labels, rate, size=2, stated=None, marks=()):
    """`marks` are the sample and the fourth byte of each event."""
    header = bytearray(b"Version 3.0".ljust(900, b"\0"))
    samples = np.round(signals.T * 10).astype(f"<i{size}").tobytes()
    start = 900 + 75 * len(labels)
    struct.pack_into("<H", header, 370, len(labels))
    struct.pack_into("<H", header, 376, rate)
    struct.pack_into("<i", header, 864, signals.shape[1] if stated is None else stated)
    struct.pack_into("<i", header, 886, start + len(samples))
    for index, label in enumerate(labels):
        entry = bytearray(label.encode().ljust(75, b"\0"))
        struct.pack_into("<2f", entry, 19, index, index**2)
        struct.pack_into("<f", entry, 59, 20.48)
        struct.pack_into("<f", entry, 71, 1)
        header += entry
    events = b"".join(
        struct.pack("<HBBl11x", 7, 0, code, start + sample * size * len(labels))
        for sample, code in marks
    )
    path.write_bytes(header + samples + struct.pack("<Bll", 2, len(events), 0) + events)
    return path


def ant(path, signals, labels, rate, references=None):
    from antio.libeep import pyeep

    channels = pyeep.create_channel_info()
    for label, reference in zip(labels, references or ["ref"] * len(labels), strict=True):
        pyeep.add_channel(channels, label, reference, "uV")
    handle = pyeep.write_cnt(str(path), rate, channels, 0)
    pyeep.add_samples(handle, signals.T.ravel().tolist(), len(labels))
    pyeep.close(handle)
    return path


def egi(path, signals, labels, rate, bits=0, epochs=None):
    """With `bits`, the samples are in A/D units of a range of 5,000 µV."""
    rows = signals / (5000 / 2**bits) if bits else signals
    if epochs:
        rows = np.vstack([rows, np.isin(np.arange(signals.shape[1]), epochs)])
    shape = (rate, len(labels), 1, bits, 5000 if bits else 0, signals.shape[1], bool(epochs))
    header = struct.pack(">i6hi5hih", 4, 2020, 1, 2, 3, 4, 5, 0, *shape) + b"epoc" * bool(epochs)
    path.write_bytes(header + rows.T.astype(">f4").tobytes())
    return path


def egi_folder(path, signals, labels, rate):
    from mffpy.writer import BinWriter, Writer

    samples = BinWriter(sampling_rate=rate, data_type="EEG")
    samples.add_block(np.resize(signals, (33, signals.shape[1])).astype(np.float32))
    writer = Writer(str(path))
    writer.addxml("fileInfo", recordTime=datetime(2020, 1, 2, tzinfo=UTC))
    writer.add_coordinates_and_sensor_layout("HydroCel GSN 32 1.0")
    writer.addbin(samples)
    writer.write()


def nihon_kohden(path, signals, labels, rate, codes=None, seams=()):
    """Its channels are known by their codes. Those from 0 are Fp1, Fp2, F3 and F4."""
    content = bytearray(0x17FE)
    content[:16] = content[0x81:0x91] = b"EEG-1100C V01.00"
    struct.pack_into("<BI", content, 0x91, 1, 0x400)
    content[0x400 + 17] = len(seams) + 1
    for index, block in enumerate(np.split(signals, seams, axis=1)):
        struct.pack_into("<I", content, 0x400 + 18 + 20 * index, len(content))
        head = bytearray(b"\1".ljust(0x27 + 10 * len(labels), b"\0"))
        struct.pack_into("<HI", head, 0x1A, rate, block.shape[1] * 10 // rate)
        head[0x26] = len(labels)
        head[0x27::10] = codes or range(len(labels))
        steps = np.round(np.vstack([block, 0 * block[0]]).T / (6399.902 / 65535))
        content += head + (steps + 0x8000).astype("<u2").tobytes()
    path.write_bytes(content)
    return path


def bci2000(path, signals, labels, rate, gain="0.1"):
    def listed(name, values):
        return f"Source list {name}= {len(labels)} {' '.join(values)} % % % // a comment\r\n"

    rest = (
        f"SourceCh= {len(labels)} StatevectorLen= 2\r\n[ State Vector Definition ]\r\n"
        f"Running 8 0 0 0\r\n[ Parameter Definition ]\r\nSource int SamplingRate= {rate}Hz\r\n"
        + listed("SourceChGain", [gain] * len(labels))
        + listed("SourceChOffset", ["50"] * len(labels))
        + listed("ChannelNames", labels)
    )
    frames = np.vstack([np.round(10 * signals) + 50, np.ones(signals.shape[1])]).T.astype("<i2")
    path.write_bytes(f"HeaderLen= {len(rest) + 17:5} {rest}".encode() + frames.tobytes())
    return path


def gdf(path, signals, labels, rate):
    """Version 1. `rate` may be a list with one for each signal."""
    count, rates = len(labels), np.broadcast_to(rate, len(labels))
    seconds = len(signals[0]) // rates[0]
    header = bytearray(b"GDF 1.25X X".ljust(168) + b"2020010203040500" + bytes(72))
    struct.pack_into("<q", header, 184, 256 * (count + 1))
    struct.pack_into("<q3I", header, 236, seconds, 1, 1, count)
    header += b"".join(label.encode().ljust(16) for label in labels)
    header += b" " * 80 * count + b"uV".ljust(8) * count
    for kind, value in (("<d", -100), ("<d", 100), ("<q", -1000), ("<q", 1000)):
        header += struct.pack(kind, value) * count
    header += b" " * 80 * count + rates.astype("<i4").tobytes() + struct.pack("<i", 3) * count
    records = np.hstack([np.round(10 * row).reshape(seconds, -1) for row in signals])
    no_events = b"\1" + bytes(7)
    path.write_bytes(header + bytes(32 * count) + records.astype("<i2").tobytes() + no_events)
    return path


def nedf(path, signals, labels, rate):
    """Five samples make a chunk, which begins with the accelerometer's."""
    channels = "".join(f"<Channel{n}>{label}</Channel{n}>" for n, label in enumerate(labels, 1))
    header = (
        "<nedf><NEDFversion>1.4</NEDFversion><AccelerometerData>ON</AccelerometerData>"
        "<NumberOfChannelsOfAccelerometer>3</NumberOfChannelsOfAccelerometer><EEGSettings>"
        f"<TotalNumberOfChannels>{len(labels)}</TotalNumberOfChannels><EEGSamplingRate>{rate}"
        f"</EEGSamplingRate><EEGMontage>{channels}</EEGMontage><NumberOfRecordsOfEEG>"
        f"{signals.shape[1]}</NumberOfRecordsOfEEG></EEGSettings><StepDetails>"
        "<StartDate_firstEEGTimestamp>1577934245000</StartDate_firstEEGTimestamp></StepDetails></nedf>"
    )
    steps = np.round(signals.T / (2.4e6 / 6 / 8388607)).astype(">i4", order="C")
    samples = steps.view(np.uint8).reshape(len(steps), -1, 4)[..., 1:].reshape(len(steps), -1)
    chunks = np.pad(
        np.pad(samples, ((0, 0), (0, 4))).reshape(len(steps) // 5, -1), ((0, 0), (6, 0))
    )
    path.write_bytes(header.encode().ljust(10240, b"\0") + chunks.tobytes())
    return path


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
    return path
