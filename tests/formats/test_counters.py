"""A counter or a clock is never EEG, and it keeps time where it can."""

import gzip

import numpy as np
import pytest

import eegfluct
from eegfluct.errors import InputError
from eegfluct.formats.counters import RISING_SHARE
from helpers import measured, noise, plan, read, saved, write_edf

EEG, LABELS = noise(3, 1500) / 10, "F3,T7,Cz"
ROWS = np.arange(1500)
GAP = 5 * (ROWS >= 600)


def written(folder, columns, header="", name="a.csv"):
    np.savetxt(folder / name, np.vstack(columns).T, "%.3f", ",", header=header, comments="")
    return folder / name


def assert_eeg(path, lengths=(1500,), **options):
    recording = read(path, unit="uV", **options)
    np.testing.assert_allclose(recording.signals, EEG)
    assert (recording.rate, recording.stretches.lengths.tolist()) == (250, list(lengths))
    return recording


@pytest.mark.parametrize(
    ("columns", "lengths"),
    [
        ([ROWS % 256, EEG, EEG / 2000, 0 * ROWS + 192, 1.7e9 + ROWS / 250 + GAP], [600, 900]),
        ([ROWS % 32, EEG, ROWS * np.nan, 1.6e12 + 4 * ROWS], [1500]),
        ([EEG, (ROWS + GAP) % 128], [600, 900]),
        ([EEG[:2], ROWS / 250 + GAP, EEG[2]], [600, 900]),
    ],
)
def test_without_a_header_the_eeg_is_told_from_the_rest(tmp_path, columns, lengths):
    recording = assert_eeg(written(tmp_path, columns), lengths, rate=250)
    assert "have no labels" in recording.remarks.warnings[0].text


@pytest.mark.parametrize("other", [ROWS % 8, ROWS % 256, ROWS // 12, ROWS - 700])
def test_a_counter_with_an_electrodes_name_is_left_out_of_any_format(tmp_path, other):
    recording = read(write_edf(tmp_path / "a.edf", [other, *noise(2, 1500)]))
    assert list(recording.channels) == ["T7", "Cz"]
    assert "as a counter" in recording.remarks.warnings[0].text


def test_real_eeg_rises_about_as_often_as_it_falls(physionet):
    shares = []
    for path in sorted(physionet.glob("eegmmidb/*/*/*0R04.edf")):
        steps = np.diff(read(path).signals)
        shares += list((steps > 0).sum(axis=1) / (steps != 0).sum(axis=1))
    assert 0.5 < measured("largest share of rises", max(shares)) < RISING_SHARE - 0.2


@pytest.mark.parametrize(
    ("counter", "stated", "rate"), [("Sample Index", 250, 250), ("Unnamed: 0", 250, 265.6)]
)
def test_only_a_devices_counter_outranks_a_computers_stamps(tmp_path, counter, stated, rate):
    bursts = 500 + ROWS // 120 * 0.452
    path = written(tmp_path, [ROWS, EEG, bursts], f"{counter},{LABELS},Timestamp")
    assert read(path, unit="uV", rate=stated).rate == pytest.approx(rate, rel=0.01)
    assert read(path, unit="uV", rate=125).rate == pytest.approx(265.6, rel=0.01)


def test_steady_stamps_outrank_the_stated_rate(tmp_path):
    path = written(tmp_path, [ROWS, EEG, ROWS / 250], f"Counter,{LABELS},time")
    assert "said to be 256 Hz" in assert_eeg(path, rate=256).remarks.warnings[0].text


def test_repeated_rows_go_if_a_counter_shows_them_and_are_refused_if_not(tmp_path):
    twice = np.repeat(np.vstack([ROWS % 256, EEG, ROWS / 250]), 2, axis=1)
    recording = assert_eeg(written(tmp_path, twice, f"Counter,{LABELS},time"))
    assert "1500 rows" in recording.remarks.warnings[0].text
    with pytest.raises(InputError, match="a slower signal"):
        read(written(tmp_path, twice[1:4], LABELS), unit="uV", rate=500)


@pytest.mark.parametrize("heading", ["epoch", "Trial", "segment_id"])
def test_epochs_are_cut_unless_a_clock_runs_through_them(tmp_path, heading):
    assert_eeg(written(tmp_path, [ROWS // 500, EEG], f"{heading},{LABELS}"), [500] * 3, rate=250)
    assert_eeg(written(tmp_path, [ROWS / 250, ROWS // 25, EEG], f"time,{heading},{LABELS}"))


@pytest.mark.parametrize(("zeros", "offset"), [(1, 60_000), (3, 900), (40, 0)])
def test_zeros_before_the_first_sample_are_left_out(tmp_path, zeros, offset):
    path = written(tmp_path, np.pad(EEG + offset, ((0, 0), (zeros, 0))), LABELS)
    recording = read(path, unit="uV", rate=250)
    np.testing.assert_allclose(recording.signals, EEG + offset)
    assert "of zeros left out" in recording.remarks.notes[-1]


def test_a_signal_may_start_at_zero(tmp_path):
    path = written(tmp_path, EEG - EEG[:, :1], LABELS)
    assert read(path, unit="uV", rate=250).signals.shape == EEG.shape


def test_labels_and_rate_may_stand_in_the_title(tmp_path):
    title = "title:a, sampling:250, labels:COUNTER F3 T7 Cz GYROX, chan:5, units:emotiv"
    recording = assert_eeg(written(tmp_path, [ROWS % 128, EEG, EEG[0]], title))
    assert list(recording.channels) == LABELS.split(",")


def test_an_old_ganglion_has_four_channels(tmp_path):
    rows = np.vstack([ROWS % 201, EEG, EEG[0, ::-1], np.zeros((3, 1500))]).T
    text = "".join(f"{', '.join(map(str, r))}, 10:00:{n / 200:06.3f}\n" for n, r in enumerate(rows))
    recording = read(saved(tmp_path / "a.txt", f"%OpenBCI Raw EEG Data\n{text}"), unit="uV")
    assert (recording.rate, len(recording.channels)) == (200, 4)


@pytest.mark.parametrize("name", ["three_channels.csv", "a.csv.gz", "b.TXT.gz"])
def test_a_recording_is_found_under_any_name_and_packed(tmp_path, name):
    write_edf(tmp_path / "other.edf")
    path = written(tmp_path, [ROWS / 250, EEG], f"time,{LABELS}", name)
    written(tmp_path, [ROWS, ROWS, EEG[0]], "onset,duration,P3", "other_events.csv")
    records = {source.record for source in plan("custom", recordings=tmp_path).sources}
    assert records == {"other", name.partition(".")[0]}
    assert_eeg(path)


def test_a_packed_file_that_is_cut_short_says_so(tmp_path):
    whole = gzip.compress(written(tmp_path, EEG, LABELS).read_bytes())
    with pytest.raises(InputError, match="cannot be unpacked"):
        read(saved(tmp_path / "a.csv.gz", whole[:-200]), unit="uV", rate=250)


@pytest.mark.parametrize("named", ["", "a.npy"])
def test_an_array_file_points_to_the_call_that_takes_it(tmp_path, named):
    np.save(tmp_path / "a.npy", EEG)
    with pytest.raises(InputError, match=r"NumPy file.*eegfluct\.analyse\(array, rate="):
        eegfluct.analyse(tmp_path / named)
    write_edf(tmp_path / "b.edf")
    assert [source.record for source in plan("custom", recordings=tmp_path).sources] == ["b"]
