"""What MNE misreads or overlooks. Every file is simulated, by its published layout."""

import mne
import numpy as np
import pytest

import writers
from eegfluct.errors import InputError
from eegfluct.formats.vendors import broken_trials
from eegfluct.sources.catalogue import EEGMAT
from helpers import computed, noise, read, saved, table, write_edf
from remedies import edit

SIGNALS, LABELS = noise(4) / 10, ["Fp1", "Fp2", "F3", "F4"]
FOUR = (SIGNALS, LABELS, 100)


def lengths(path, **options):
    return read(path, **options).stretches.lengths.tolist()


@pytest.mark.parametrize("size", [2, 4])
@pytest.mark.parametrize("stated", [0, 1234, -7])
@pytest.mark.parametrize(("factor", "offset"), [(1, 0), (0.03, 0), (1, 2500)])
def test_neuroscans_bits_are_found_without_its_count(tmp_path, size, stated, factor, offset):
    signals = factor * SIGNALS + offset * size**2 / 4
    path = writers.neuroscan(tmp_path / "a.cnt", signals, LABELS, 100, size, stated)
    np.testing.assert_allclose(read(path).signals, signals, atol=0.051)


@pytest.mark.parametrize("size", [2, 4])
def test_neuroscan_is_cut_at_its_discontinuities_and_at_no_other_event(tmp_path, size):
    marks = [(500, 0xE0), (900, 0x01), (1200, 0xB0)]
    path = writers.neuroscan(tmp_path / "a.cnt", *FOUR, size, marks=marks)
    assert lengths(path) == [500, 700, 800]
    saved(path, path.read_bytes()[:9000])
    with pytest.raises(InputError, match="Neuroscan file is truncated"):
        read(path)


def test_egi_is_in_microvolts_by_its_range_and_cut_at_its_epochs(tmp_path):
    recording = read(writers.egi(tmp_path / "a.raw", *FOUR, bits=16, epochs=[0, 800]))
    np.testing.assert_allclose(recording.signals, SIGNALS, atol=1e-4)
    assert recording.stretches.lengths.tolist() == [800, 1200]


def test_persyst_is_cut_at_a_gap_in_its_times_and_not_for_drift(tmp_path):
    path = writers.persyst(tmp_path / "a.lay", *FOUR)
    saved(path, path.read_text() + "[SampleTimes]\n0=100.000\n500=105.004\n1200=112.104\n")
    assert lengths(path) == [1200, 800]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("HeaderLength=0", "HeaderLength=10", "HeaderLength=10"),
        ("Interleaved", "Block", "FileType=Block"),
        ("Fp1=1\nFp2=2", "Fp1=2\nFp2=1", "ChannelMap out of order"),
    ],
)
def test_persyst_that_mne_would_shuffle_is_refused_by_name(tmp_path, old, new, cause):
    edit(writers.persyst(tmp_path / "a.lay", *FOUR), old, new)
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "a.lay")


def test_curry_in_the_order_of_channels_gets_its_true_reason(tmp_path):
    writers.curry(tmp_path / "a.cdt", *FOUR)
    edit(tmp_path / "a.cdt.dpa", "NumTrials", "DataSampOrder = CHAN\nNumTrials")
    with pytest.raises(InputError, match="one channel after another"):
        read(tmp_path / "a.cdt")


def test_nihon_kohden_has_its_midline_and_any_part_of_its_blocks(tmp_path):
    path = writers.nihon_kohden(tmp_path / "a.EEG", *FOUR, [4, 16, 17, 18], [600, 1100])
    recording = read(path, crop=(2, 15))
    assert list(recording.channels) == ["C3", "Fz", "Cz", "Pz"]
    assert recording.stretches.lengths.tolist() == [400, 500, 400]
    np.testing.assert_allclose(recording.signals, SIGNALS[:, 200:1500], atol=0.05)


@pytest.mark.parametrize("gain", ["0.1", "0.1muV", "1e-4mV"])
def test_bci2000_has_its_gains_offsets_and_names(tmp_path, gain):
    recording = read(writers.bci2000(tmp_path / "a.dat", *FOUR, gain))
    assert list(recording.channels) == LABELS
    np.testing.assert_allclose(recording.signals, SIGNALS, atol=1e-9)


def test_each_channel_of_gdf_keeps_its_own_rate(tmp_path):
    rows, labels = [noise(1, 10_000)[0] / 10, *SIGNALS[:2]], ["EMG", "C3", "C4"]
    path = writers.gdf(tmp_path / "a.gdf", rows, labels, [500, 100, 100])
    eeg, muscle = read(path), read(path, ["EMG"])
    assert (eeg.rate, muscle.rate, eeg.channels["C4"].number) == (100, 500, 3)
    np.testing.assert_allclose(eeg.signals, SIGNALS[:2], atol=1e-9)
    np.testing.assert_allclose(muscle.signals[0], rows[0], atol=1e-9)


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.EEG", writers.nihon_kohden),
        ("a.lay", writers.persyst),
        ("a.gdf", writers.gdf),
        ("a.cnt", writers.neuroscan),
        ("a.dat", writers.bci2000),
    ],
)
def test_an_average_reference_is_seen_through_any_formats_rounding(tmp_path, name, write):
    write(tmp_path / name, (SIGNALS - SIGNALS.mean(axis=0)) / 8, LABELS, 100)
    assert "collinear" in computed(tmp_path, recordings=name, spectrum=False)
    assert table(tmp_path, "custom", "dmc").empty


def test_ant_has_its_marker_file_and_its_references(tmp_path):
    labels = EEGMAT.channels[:19]
    path = writers.ant(tmp_path / "a.cnt", noise(19) / 10, labels, 100, ["CPz"] * 18 + ["M1"])
    (tmp_path / "a.evt").unlink(missing_ok=True)
    assert "a.evt is missing" in read(path).remarks.warnings[0].text
    saved(tmp_path / "a.trg", "0.01 40\n")
    assert any(name.endswith("a.trg") for name in read(path).fingerprint.companions)
    with pytest.raises(InputError, match=r"one reference .* CPz, M1"):
        read(path, laplacian=True)


@pytest.mark.parametrize(("clock", "cuts"), [("SCLK01", [1000]), ("other", [500, 1000, 1500])])
def test_trials_of_ctf_are_joined_only_where_its_clock_runs_on(clock, cuts):
    seconds = np.arange(2000) / 100 + 3 * (np.arange(2000) >= 1000)
    raw = mne.io.RawArray([seconds], mne.create_info([clock], 100), verbose=False)
    raw.buffer_size_sec = 5
    assert broken_trials(raw) == cuts


@pytest.mark.parametrize("samples", [1, 10])
def test_what_fills_a_skip_goes_whatever_is_excluded(tmp_path, samples):
    marks = [(7, samples / 100, "BAD_ACQ_SKIP")]
    path = writers.fif(tmp_path / "a.fif", *FOUR, marks)
    assert lengths(path, exclude_events=[]) == [700, 1300 - samples]


def test_bad_time_within_epochs_is_left_out(tmp_path):
    marks = [(5.5, 1, "BAD_move"), (14.5, 2, "BAD_blink")]
    raw = mne.io.read_raw(writers.fif(tmp_path / "a.fif", *FOUR, marks), verbose="error")
    events = [[500, 0, 1], [1200, 0, 1]]
    options = {"baseline": None, "reject_by_annotation": False, "verbose": "error"}
    mne.Epochs(raw, events, tmin=-1, tmax=2.99, **options).save(
        tmp_path / "b-epo.fif", fmt="double"
    )
    kept = np.r_[400:550, 650:800, 1100:1450]
    np.testing.assert_allclose(read(tmp_path / "b-epo.fif").signals, SIGNALS[:, kept], atol=1e-5)


def test_an_edf_with_a_date_for_its_version_is_read_with_a_note(tmp_path):
    recording = read(write_edf(tmp_path / "a.edf", version="20160817"))
    np.testing.assert_allclose(recording.signals, noise() / 10, atol=1e-9)
    assert "version field" in recording.remarks.notes[0]
