"""Ordinary files give the clean file's numbers; bad ones give a reason."""

import contextlib
import os

import numpy as np
import pyedflib
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eegfluct.errors import InputError
from eegfluct.formats.labels import named_kind, standard_label
from helpers import noise, read, time_stamps, write_edf

CLEAN = noise() / 10


def scaled(unit, limit):
    return {"units": [unit] * 3, "physical_min": [f"-{limit}"] * 3, "physical_max": [limit] * 3}


@pytest.mark.parametrize(
    ("fields", "note"),
    [
        ({}, None),
        ({"bdf": True}, None),
        ({"records": -1}, "record count was -1"),
        ({"records": "      20"}, "padded"),
        ({"records": b"20\0\0\0\0\0\0"}, None),
        ({"duration": "1,0", **scaled("uV", "100,0")}, "decimal commas"),
        ({"date": "2024/1/1", "time": "4:05 pm"}, "odd start date"),
        ({"date": "00.00.00"}, "odd start date"),
        ({"patient": "Zoë 山田".encode()}, "non-ASCII"),
        ({"patient": "Zoë".encode("latin-1")}, "non-ASCII"),
        ({"reserved": "EDF+D", "annotations": time_stamps(start=0.25)}, "without gaps"),
        (scaled("µV".encode("latin-1"), 100), None),
        (scaled("µV".encode(), 100), None),
        (scaled("\u03bcV".encode(), 100), None),
        (scaled("mV", 0.1), "converted from mV"),
        (scaled("V", "1e-4"), "converted from V"),
        ({"labels": ["EEG F3-REF", "t3", "Cz.."]}, None),
    ],
)
def test_ordinary_files_give_the_clean_numbers(tmp_path, fields, note):
    recording = read(write_edf(tmp_path / "a.edf", **fields))
    np.testing.assert_allclose(recording.signals, CLEAN, atol=1e-9)
    assert (list(recording.channels), recording.rate) == (["F3", "T7", "Cz"], 100)
    assert note in "; ".join(recording.remarks.notes) if note else not recording.remarks.notes


def test_trailing_bytes_are_ignored_with_a_note(tmp_path):
    path = write_edf(tmp_path / "a.edf")
    path.write_bytes(path.read_bytes() + b"junk")
    np.testing.assert_allclose(read(path).signals, CLEAN, atol=1e-9)
    assert "4 trailing bytes" in read(path).remarks.notes[0]


@pytest.mark.parametrize(
    ("label", "standard"),
    [
        ("Fc5.", "FC5"),
        ("FPZ", "Fpz"),
        ("EEG T5", "P7"),
        ("EEG FP1 - Ref", "Fp1"),
        ("fcc3H", "FCC3h"),
        ("EEG Fpz-Cz", "Fpz-Cz"),
        ("c3-m2", "C3-M2"),
        ("E17", "E17"),
        ("<b>x</b>", "<b>x</b>"),
    ],
)
def test_labels_are_standardised(label, standard):
    assert standard_label(label) == standard
    assert named_kind(label) is None


@pytest.mark.parametrize(
    "label", ["Status", "ECG ECG", "EEG EKG1-REF", "HEOG", "EXG3", "DC01", "SpO2", "LOC-A2"]
)
def test_other_signals_are_not_eeg(label):
    assert named_kind(label)


FLAT = np.vstack([noise()[:1], np.full((1, 2000), 5), noise()[2:]])
CHANNEL_FAULTS = [
    ({"digital": FLAT}, "flat"),
    ({"digital_min": [-1000, 1000, -1000]}, "no valid digital"),
    ({"physical_max": [100, "n/a", 100]}, "no valid digital or physical range"),
    ({"units": ["uV", "", "uV"]}, "has no unit"),
    ({"units": ["uV", "counts", "uV"]}, "unknown unit 'counts'"),
]
BACKWARDS = time_stamps(5) + time_stamps(15, start=3)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        *CHANNEL_FAULTS,
        ({"labels": ["F3", "C3", "Cz"]}, r"T7 is missing.*F3 \(1\), C3 \(2\)"),
        ({"labels": ["F3", "T7", "T3"]}, "duplicated, at positions 2, 3"),
        ({"rate": [100, 50, 100]}, "unequal sampling rates.*100 Hz: F3; 50 Hz: T7"),
        ({"digital": noise(samples=50), "rate": 50}, "too short: 50"),
        ({"records": 30}, "truncated: its header promises 19024 bytes, but it has 13024"),
        ({"records": 99_999_999}, "truncated"),
        ({"count": 9999}, "limit is 1 to 2048"),
        ({"duration": 0}, "no valid length"),
        ({"header_bytes": 512}, "does not fit"),
        ({"reserved": "EDF+D", "annotations": BACKWARDS}, "overlap in time at 3 s"),
        ({"reserved": "EDF+D"}, "gaps cannot be ruled out"),
        ({"labels": ["EDF Annotations"] * 3}, "annotations only"),
        ({"version": "<!DOCTYP"}, "HTML"),
        ({"version": "PK", "header_bytes": "?"}, "not an EDF"),
    ],
)
def test_bad_files_name_the_file_and_the_cause(tmp_path, fields, cause):
    with pytest.raises(InputError, match=rf"bad\.edf: .*{cause}"):
        read(write_edf(tmp_path / "bad.edf", **fields), ["F3", "T7"])


@pytest.mark.parametrize(("fields", "cause"), CHANNEL_FAULTS)
def test_a_fault_costs_only_its_channel_unless_that_is_asked_for(tmp_path, fields, cause):
    path = write_edf(tmp_path / "a.edf", **fields)
    for recording in (read(path, ["F3", "3"]), read(path)):
        np.testing.assert_allclose(recording.signals, CLEAN[[0, 2]], atol=1e-9)
    assert cause in recording.remarks.notes[0]
    assert recording.remarks.incomplete


def test_a_duplicated_label_can_be_chosen_by_position(tmp_path):
    recording = read(write_edf(tmp_path / "a.edf", labels=["F3", "T7", "T7"]), ["3"])
    assert list(recording.channels) == ["T7#3"]
    np.testing.assert_allclose(recording.signals, CLEAN[2:], atol=1e-9)


def test_padding_is_trimmed_alike_whichever_channels_are_asked(tmp_path):
    digital = noise()
    digital[:, -250:] = [[0], [3], [-2]]
    digital[0, -251] = 0
    path = write_edf(tmp_path / "a.edf", digital)
    assert read(path).signals.shape == (3, 1750)
    assert read(path, ["F3"]).signals.shape == (1, 1750)
    assert read(path).remarks.notes == ["250 samples of constant padding trimmed from the end"]


def test_256_channels_pass(tmp_path):
    path = write_edf(tmp_path / "a.edf", noise(256, 200), labels=[f"E{n}" for n in range(256)])
    assert read(path).signals.shape == (256, 200)


def test_a_record_past_the_limits_is_refused_without_reading_it(tmp_path):
    path = write_edf(tmp_path / "a.edf", records=2_000_000)
    os.truncate(path, 1024 + 2_000_000 * 600)  # sparse, so it takes no space
    with pytest.raises(InputError, match="past the limit"):
        read(path)


def test_annotations_are_timed_from_the_first_sample(tmp_path):
    stamps = time_stamps(start=0.5)
    stamps[3] += "+3.5\x151.25\x14go\x14é\x14\0+4\x14mark\x14\0".encode()
    file = read(write_edf(tmp_path / "a.edf", annotations=stamps)).file
    assert file.annotations() == [(3, 1.25, "go"), (3, 1.25, "é"), (3.5, 0, "mark")]


def test_filters_and_envelope_keep_what_they_should(tmp_path):
    time = np.arange(5000) / 250
    amplitude = 40 + 20 * np.sin(2 * np.pi * 0.2 * time)
    alpha, mains = amplitude * np.sin(2 * np.pi * 10 * time), 30 * np.sin(2 * np.pi * 50 * time)
    path = write_edf(tmp_path / "a.edf", np.round([10 * (alpha + mains)]), rate=250)
    for options, expected in [
        ({"notch": 50}, alpha),
        ({"bandpass": (8, 13)}, alpha),
        ({"bandpass": (8, 13), "envelope": True}, amplitude),
    ]:
        np.testing.assert_allclose(
            read(path, **options).signals[0, 750:-750], expected[750:-750], atol=0.5
        )
    # At its edge, a Butterworth filter that runs both ways passes half of the amplitude.
    at_edge = read(path, bandpass=(50, 70)).signals[0, 750:-750]
    np.testing.assert_allclose(at_edge, mains[750:-750] / 2, atol=0.1)
    with pytest.raises(InputError, match="Nyquist frequency is 125 Hz"):
        read(path, notch=150)


FIELD_TEXT = st.sampled_from(
    [b"-1", b"0", b"1e99", b"nan", b"inf", b"1e-300", b"99999999", b",", b"\x14"]
)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """The bytes of a sound file of each kind."""
    path, digital = tmp_path_factory.mktemp("whole") / "a.edf", noise(samples=200)
    return {
        kind: write_edf(path, digital, annotations=time_stamps(), reserved=kind).read_bytes()
        for kind in ("EDF+C", "EDF+D")
    }


@settings(max_examples=1500)
@given(
    st.lists(
        st.tuples(
            st.integers(0, 270), FIELD_TEXT.map(lambda t: t.ljust(8)) | st.binary(max_size=8)
        ),
        max_size=3,
    ),
    st.none() | st.integers(0, 2800),
    st.sampled_from(["EDF+C", "EDF+D"]),
)
def test_a_damaged_file_gives_finite_numbers_or_a_message(
    whole, tmp_path_factory, edits, cut, kind
):
    path = tmp_path_factory.getbasetemp() / "fuzzed.edf"
    path.unlink(missing_ok=True)  # To overwrite a file waits for the disk.
    data = bytearray(whole[kind])
    for field, text in edits:
        data[8 * field : 8 * field + len(text)] = text
    path.write_bytes(data[:cut])
    with contextlib.suppress(InputError):
        recording = read(path)
        assert np.isfinite(recording.signals).all()
        assert 0 < recording.rate < np.inf
        assert all(event.duration >= 0 for event in recording.file.annotations())


@pytest.mark.parametrize(
    ("name", "channels"),
    [
        ("pyedflib/test_generator.bdf", ["4"]),
        ("pyedflib/test_utf8.edf", None),
        ("edfio/short_psg.edf", None),
        ("mne/test_bdf_stim_channel.bdf", None),
    ],
)
def test_samples_and_annotations_agree_with_pyedflib(edf_samples, name, channels):
    recording = read(edf_samples / name, channels)
    with pyedflib.EdfReader(str(edf_samples / name)) as reader:
        for ours, signal in zip(recording.signals, recording.channels.values(), strict=True):
            np.testing.assert_allclose(
                ours, reader.readSignal(signal.number - 1)[: len(ours)], atol=1e-8
            )
        onsets, _, texts = reader.readAnnotations()
    events = recording.file.annotations()
    assert [event.type for event in events] == list(texts)
    assert [event.onset for event in events] == pytest.approx(onsets, abs=1e-6)


def test_a_dimension_that_is_only_rounding_or_only_the_heart_is_lost(tmp_path):
    a, b, c, heart = noise(4) / 30  # so coarse that the rounding is 1e-3 of the signal
    labels = ["F3", "T7", "Cz", "ECG"]
    for third, expected in ((-a - b, 3), (heart / 3 - a - b, 3), (c - a - b, 0)):
        path = write_edf(tmp_path / "a.edf", np.round([a, b, third, heart]), labels=labels)
        assert len(read(path).lost_dimensions()[1]) == expected


def test_an_average_reference_that_is_saved_at_the_same_resolution_loses_a_dimension(tmp_path):
    labels = [f"EEG {number}" for number in range(20)]
    whole = noise(20) // 20
    for digital, lost in ((whole, 0), (np.round(whole - whole.mean(axis=0)), 1)):
        count, names = read(write_edf(tmp_path / "a.edf", digital, labels=labels)).lost_dimensions()
        assert (count, len(names)) == (lost, 20 * lost)
