"""XDF and the amplifiers' own formats. But for XDF's examples, no file here is a vendor's."""

import logging
import os

import numpy as np
import pytest
import pyxdf

import eegfluct
import writers
from eegfluct.errors import InputError
from helpers import computed, noise, plan, read, table

SIGNALS, LABELS = noise(4) / 10, ["Fp1", "Fp2", "F3", "F4"]
STAMPS = 5000 + np.arange(2000) / 100


@pytest.mark.parametrize(
    ("name", "write", "files"),
    [
        ("a.cnt", writers.neuroscan, 1),
        ("a.cnt", writers.ant, 1),
        ("a.raw", writers.egi, 1),
        ("a.mff", writers.egi_folder, None),
        ("a.EEG", writers.nihon_kohden, 1),
        ("a.cdt", writers.curry, 2),
        ("a.data", writers.nicolet, 2),
        ("a.lay", writers.persyst, 2),
        ("a.dat", writers.bci2000, 1),
        ("a.gdf", writers.gdf, 1),
        ("a.nedf", writers.nedf, 1),
    ],
)
def test_each_format_is_one_record_with_the_written_values(tmp_path, capfd, name, write, files):
    write(tmp_path / name, SIGNALS, LABELS, 100)
    handlers, planned = list(logging.root.handlers), plan("custom", recordings=tmp_path)
    assert ([source.record for source in planned.sources], planned.notes) == (["a"], [])
    recording = read(tmp_path / name)
    assert recording.rate == 100
    np.testing.assert_allclose(recording.signals[:4], SIGNALS, atol=0.05)
    part = read(tmp_path / name, crop=(3.02, 11.13))
    np.testing.assert_array_equal(part.signals, recording.signals[:, 302:1113])
    hashed = recording.fingerprint.companions or [recording.source.path]
    assert len(hashed) == (files or len(list((tmp_path / name).iterdir())))
    assert (capfd.readouterr(), logging.root.handlers) == (("", ""), handlers)


def test_xdf_is_cut_at_a_short_gap_and_keeps_its_markers_in_place(tmp_path):
    stamps = 5000 + np.arange(2000) / 100.3 + 0.05 * (np.arange(2000) >= 700)
    markers = {"name": "m", "type": "Markers", "nominal_srate": 0}, stamps[[300, 1900]], ["a", "b"]
    other = {"name": "gaze", "type": "Gaze", "nominal_srate": 100}, stamps, SIGNALS[:2].T
    path = writers.xdf(
        tmp_path / "a.xdf", markers, writers.eeg_stream(SIGNALS, LABELS, stamps), other
    )
    recording = read(path)
    assert (list(recording.channels), recording.rate) == (LABELS, 100)
    np.testing.assert_allclose(recording.signals, SIGNALS)
    assert recording.stretches.lengths.tolist() == [700, 1300]
    onsets = np.array([event.onset for event in recording.events()[0]])
    np.testing.assert_allclose(recording.stretches.samples_before(onsets), [300, 1900])
    assert "and not gaze" in recording.remarks.warnings[0].text


def test_xdf_that_is_cut_short_says_so(tmp_path, capfd):
    marks = {"name": "m", "type": "Markers", "nominal_srate": 0}, STAMPS[:50], ["mark"] * 50
    path = writers.xdf(tmp_path / "a.xdf", writers.eeg_stream(SIGNALS, LABELS, STAMPS), marks)
    os.truncate(path, path.stat().st_size - 100)
    with pytest.raises(InputError, match="truncated"):
        read(path)
    np.testing.assert_allclose(read(path, allow_truncated=True).signals, SIGNALS)
    assert capfd.readouterr() == ("", "")


def test_the_xdf_projects_example_has_pyxdfs_values_and_parts(xdf_samples):
    path = xdf_samples / "clock_resets.xdf"
    with pytest.raises(InputError, match="has no unit"):
        read(path)
    recording, (markers, eeg) = read(path, unit="uV"), pyxdf.load_xdf(path)[0]
    np.testing.assert_array_equal(recording.signals, eeg["time_series"].T)
    parts = [last + 1 - first for first, last in eeg["info"]["segments"]]
    assert recording.stretches.lengths.tolist() == parts
    assert recording.rate == pytest.approx(eeg["info"]["effective_srate"], rel=0.001)
    assert "said to be 100 Hz" in recording.remarks.warnings[0].text
    assert len(recording.events()[0]) == len(markers["time_stamps"])


@pytest.mark.parametrize("lost", [0, 0.2])
def test_a_stall_is_a_cut_only_if_the_stamps_never_catch_up(tmp_path, lost):
    since_stall = (np.arange(2000) - 350) % 400
    late = np.where(np.arange(2000) < 350, 0, np.maximum(0.3 - since_stall / 500, 0))
    stamps = STAMPS + late + lost * (np.arange(2000) >= 750)
    recording = read(writers.xdf(tmp_path / "a.xdf", writers.eeg_stream(SIGNALS, LABELS, stamps)))
    assert recording.stretches.lengths.tolist() == ([750, 1250] if lost else [2000])
    assert (recording.rate, recording.remarks.warnings) == (100, [])


def test_each_of_two_headsets_is_a_subject(tmp_path):
    streams = (writers.eeg_stream(rows, LABELS[:2], STAMPS) for rows in (SIGNALS[:2], SIGNALS[2:]))
    writers.xdf(tmp_path / "a.xdf", *streams)
    computed(tmp_path, recordings="a.xdf", scales="4,8,16")
    rows = table(tmp_path, "custom", "fluctuation").query("n == 8")
    assert rows.subject.tolist() == ["a_stream1"] * 2 + ["a_stream2"] * 2
    np.testing.assert_allclose(rows.f_dfa, eegfluct.dfa(SIGNALS, [8])[0])


def test_a_stream_without_labels_loses_its_counter_and_sensors_and_says_so(tmp_path):
    rows = np.vstack([SIGNALS, SIGNALS[:2] / 1000, SIGNALS[0] / 10, np.arange(2000)])
    fields = {"name": "amp", "type": "EEG", "nominal_srate": 100}
    recording = read(writers.xdf(tmp_path / "a.xdf", (fields, STAMPS, rows.T)), unit="uV")
    np.testing.assert_allclose(recording.signals, SIGNALS)
    assert "have no labels" in recording.remarks.warnings[0].text
