"""A marked splice is a cut, whatever holds the marker."""

import json

import numpy as np
import pytest

import eegfluct
import writers
from helpers import noise, read, saved, time_stamps, write_edf

# White noise, in four parts with different offsets.
DIGITAL = noise() // 10 + np.repeat([0, 800, -700, 300], 500)
LABELS, ONSETS = ["F3", "T7", "Cz"], (5, 10, 15)


def in_edf(folder, marker):
    stamps = time_stamps()
    for onset in ONSETS:
        stamps[onset] += f"+{onset}\x1530\x14{marker}\x14\0".encode()
    return write_edf(folder / "a.edf", DIGITAL, annotations=stamps)


def in_table(folder, marker):
    rows = "".join(f"{onset - 0.005}\tn/a\tn/a\t{marker}\n" for onset in ONSETS)
    saved(folder / "a_events.tsv", f"onset\tduration\ttrial_type\tvalue\n{rows}")
    return write_edf(folder / "a.edf", DIGITAL)


def in_fif(folder, marker):
    marks = [(onset, 0, marker) for onset in ONSETS]
    return writers.fif(folder / "a.fif", DIGITAL / 10, LABELS, marks=marks)


def described(folder, name="a_eeg.json", **fields):
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    saved(folder / name, json.dumps(fields))


@pytest.mark.parametrize("holder", [in_edf, in_table, in_fif])
@pytest.mark.parametrize("marker", ["boundary", "BAD boundary", "-99.0", "32766", "New Segment/"])
def test_every_marker_cuts_in_every_holder_and_is_no_event(tmp_path, holder, marker):
    recording = read(holder(tmp_path, marker), exclude_events=[])
    assert recording.stretches.lengths.tolist() == [500] * 4
    assert (recording.events()[0], recording.remarks.warnings) == ([], [])


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_cut_white_noise_has_its_exponent(tmp_path):
    joined, cut = (
        eegfluct.analyse(in_edf(tmp_path, marker), fit_ranges="0.1-3")["exponents"].alpha
        for marker in ("go", "boundary")
    )
    assert cut.to_numpy() == pytest.approx(0.5, abs=0.08)
    assert joined.min() > 0.9


def test_a_splice_is_one_cut_if_file_and_table_differ_by_a_sample_and_outlasts_a_bad_table(
    tmp_path,
):
    path = in_edf(tmp_path, "boundary")
    saved(tmp_path / "a_events.tsv", "onset\ttype\tvalue\n5.01\tSTATUS\tboundary\n7\tgo\t-99\n")
    assert read(path).stretches.lengths.tolist() == [500, 499, 500, 500]
    saved(tmp_path / "a_events.tsv", "onset\nsoon\n")
    assert read(path).stretches.lengths.tolist() == [500] * 4


def test_the_filling_of_a_pause_goes_with_its_splice(tmp_path):
    signals = DIGITAL / 10
    signals[:, 500:600] = signals[:, 940:1000] = signals[:, 1700:1750] = -100
    marks = [(5, 0, "32766"), (10, 0, "32766")]
    stretches = read(writers.fif(tmp_path / "a.fif", signals, LABELS, marks=marks)).stretches
    assert stretches.firsts.tolist() == [0, 600, 1000]
    assert stretches.lengths.tolist() == [500, 340, 1000]


@pytest.mark.parametrize(
    ("holes", "channels", "lengths"),
    [
        ([np.s_[:, 700:710], np.s_[:, 1990:]], LABELS, [700, 1280]),
        ([np.s_[:, 700:710], np.s_[0, 50]], LABELS[1:], [700, 1290]),
        ([np.s_[0, 300:310], np.s_[1, 900], np.s_[2, 100:]], LABELS[:2], [300, 590, 1099]),
    ],
)
def test_missing_values_cut_where_no_channel_is_whole(tmp_path, holes, channels, lengths):
    signals = DIGITAL / 10
    for hole in holes:
        signals[hole] = np.nan
    recording = read(writers.fif(tmp_path / "a.fif", signals, LABELS))
    assert (list(recording.channels), recording.stretches.lengths.tolist()) == (channels, lengths)
    assert "of missing values left out" in recording.remarks.warnings[0].text


@pytest.mark.parametrize("seconds", [5, "5", 4.99])
def test_epochs_come_from_an_inherited_sidecar(tmp_path, seconds):
    described(tmp_path, "dataset_description.json")
    described(tmp_path, "task-a_eeg.json", RecordingType="epoched", EpochLength=1)
    described(tmp_path, "sub-1/eeg/sub-1_task-a_eeg.json", EpochLength=seconds)
    recording = read(write_edf(tmp_path / "sub-1/eeg/sub-1_task-a_eeg.edf", DIGITAL))
    assert recording.stretches.lengths.tolist() == [500] * 4
    assert len(recording.fingerprint.companions) == 3


@pytest.mark.parametrize(
    ("fields", "warning"),
    [
        ({"RecordingType": "discontinuous"}, "nothing says where its parts meet"),
        ({"RecordingType": "epoched", "EpochLength": "n/a"}, "nothing says where its parts meet"),
        ({"SamplingFrequency": 250}, "as 250 Hz and the file as 100 Hz"),
    ],
)
def test_a_sidecar_that_the_file_does_not_bear_out_is_a_warning(tmp_path, fields, warning):
    described(tmp_path, **fields)
    assert warning in read(write_edf(tmp_path / "a.edf")).remarks.warnings[0].text


@pytest.mark.parametrize(
    ("filters", "band"),
    [
        ({"HighpassFilter": {"CutoffFrequency": 0.3, "Order": 1}}, (0.3, 0)),
        ({"Highpass RC filter": {"Half amplitude cutoff (Hz)": 0.3, "Roll-off": "6dB"}}, (0.3, 0)),
        ({"Anti-aliasing filter": {"half-amplitude cutoff (Hz)": 30}}, (0, 30)),
        ({"HighPass": 0.3, "LowPass": "30 Hz", "Notch": {"low cutoff": 9}}, (0.3, 30)),
        ({"FIR": {"type": "bandpass", "cutoff": [0.3, 30], "transition": 2}}, (0.3, 30)),
        ({"Bandpass": {"LowCutoff": "0,3", "HighCutoff": 30}}, (0.3, 30)),
        ({"first": {"FilterType": "high-pass", "time constant (s)": 0.53}}, (0.3, 0)),
        ("band-pass 0.3-30 Hz, notch at 50 Hz", (0.3, 30)),
        ("high-pass 0.3 Hz and low-pass 30 Hz", (0.3, 30)),
        ("n/a", (0, 0)),
    ],
)
def test_filters_come_from_the_sidecar_in_any_wording(tmp_path, filters, band):
    described(tmp_path, SoftwareFilters=filters)
    assert read(write_edf(tmp_path / "a.edf")).passband() == pytest.approx(band, rel=0.01)
