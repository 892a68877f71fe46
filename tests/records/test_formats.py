"""Every reader gives the same record."""

import os
import subprocess
import sys

import eeglabio.epochs
import eeglabio.raw
import mne
import numpy as np
import pandas as pd
import pybv
import pytest
import scipy.io

from eegfluct.errors import InputError
from eegfluct.plan.requests import measure_memory
from eegfluct.records.channels.positions import scalp_positions
from helpers import computed, noise, plan, read, saved, table, time_stamps, write_edf

LABELS, DIGITAL = ["F3", "T7", "Cz", "P3", "ECG"], noise(5)
VOLTS, EVENTS = DIGITAL * 1e-7, [(3.0, 2.0, "go"), (10.0, 1.5, "BAD_move")]


def raw(volts=VOLTS, labels=LABELS, types="eeg"):
    made = mne.io.RawArray(
        volts, mne.create_info(labels, 100, types), first_samp=700, verbose=False
    )
    made.info["subject_info"] = {"last_name": "Jane_Roe"}
    return made.set_annotations(mne.Annotations(*zip(*EVENTS, strict=True)))


def save_edf(path):
    stamps = time_stamps()
    for onset, duration, kind in EVENTS:
        stamps[int(onset)] += f"+{onset}\x15{duration}\x14{kind}\x14\0".encode()
    write_edf(path, DIGITAL, labels=LABELS, annotations=stamps, bdf=path.suffix == ".bdf")


def save_brainvision(path):
    events = [
        {"onset": int(100 * t), "duration": int(100 * d), "description": kind, "type": "Comment"}
        for t, d, kind in EVENTS
    ]
    options = {"fname_base": path.stem, "folder_out": path.parent, "fmt": "binary_float32"}
    pybv.write_brainvision(data=VOLTS, sfreq=100, ch_names=LABELS, events=events, **options)


def save_eeglab(path, events=EVENTS):
    onsets, durations, kinds = zip(*events, strict=True)
    marks = [np.array(kinds), np.array(onsets), np.array(durations)]
    options = {"fmt": "v7.3"} if "73" in path.name else {}
    eeglabio.raw.export_set(str(path), VOLTS, 100, LABELS, annotations=marks, **options)
    if "fdt" in path.name:
        content = {k: v for k, v in scipy.io.loadmat(path).items() if not k.startswith("__")}
        content["data"].T.astype("<f4").tofile(path.with_suffix(".fdt"))
        scipy.io.savemat(path, content | {"data": path.with_suffix(".fdt").name})


def save_fif(path):
    raw().save(path, fmt="double", verbose=False)


WRITERS = {
    **dict.fromkeys(["a.edf", "b.bdf", "c.rec", "no-ending"], save_edf),
    "d.vhdr": save_brainvision,
    **dict.fromkeys(["e.set", "f-fdt.set", "g-73.set"], save_eeglab),
    **dict.fromkeys(["h_raw.fif", "i_raw.fif.gz"], save_fif),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("formats") / "in"
    made.mkdir()
    for name, save in WRITERS.items():
        save(made / name)
    return made


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_record(folder, name):
    recording = read(folder / name)
    assert (list(recording.channels), recording.rate) == (LABELS[:4], 100)
    np.testing.assert_allclose(
        recording.signals, np.delete(DIGITAL[:4], np.s_[1000:1150], 1) / 10, atol=1e-4
    )
    assert recording.stretches.lengths.tolist() == [1000, 850]
    events, _ = recording.events()
    assert [(round(e.onset, 6), round(e.duration, 6), e.type) for e in events] == EVENTS


def test_every_format_gives_the_same_tables_and_none_is_passed_over(folder):
    assert b"7.3" in (folder / "g-73.set").read_bytes()[:20]
    saved(
        folder / "j.vhdr", "Brain Vision Data Exchange Header File Version 1.0\nDataFile=gone.eeg"
    )
    saved(folder / "k.set", b"MATLAB 5.0 MAT-file".ljust(300))
    saved(folder / "l.trc", "Micromed")
    (folder / "m.edf").symlink_to("../.git/annex/objects/ab/m.edf")
    terminal = computed(
        folder.parent, recordings="in", figures="[]", curve_tables="false", report=True
    )
    alpha = table(folder.parent, "custom", "exponents").pivot(
        index=["channel", "range"], columns="record", values="alpha"
    )
    assert alpha.shape == (8, len(WRITERS))
    assert np.ptp(alpha, axis=1).max() < 1e-6
    records = table(folder.parent, "custom", "records").set_index("record")
    reasons = {"j": "names the file gone.eeg, which is missing", "k": "cannot be read as EEGLAB"}
    for record, reason in (
        reasons | {"l": ".trc recordings are not read", "m": "datalad get"}
    ).items():
        assert reason in records.note[record]
        assert reason in terminal
    assert "not EEG, left out: ECG" in terminal
    assert "d.eeg" in records.companions["d"]
    outputs = (path for path in (folder.parent / "results").rglob("*") if path.is_file())
    assert not any(b"Jane_Roe" in path.read_bytes() for path in outputs)


@pytest.mark.parametrize(
    ("name", "companion"), [("a.vhdr", "a.eeg"), ("a.vhdr", "a.vmrk"), ("fdt.set", "fdt.fdt")]
)
def test_a_companion_counts_for_the_hash_and_for_reruns(tmp_path, name, companion):
    (save_brainvision if "vhdr" in name else save_eeglab)(tmp_path / name)
    before, content = read(tmp_path / name).fingerprint.sha256, (tmp_path / companion).read_bytes()
    saved(tmp_path / companion, content + b"\n" if "vmrk" in companion else bytes(4) + content[4:])
    assert read(tmp_path / name).fingerprint.sha256 != before
    (source,) = plan("custom", recordings=tmp_path).sources
    assert str(tmp_path / companion) in source.files


def swap_names(folder, *endings):
    for ending in endings:
        first, second = (folder / f"{stem}{ending}" for stem in ("fdt1", "fdt2"))
        first.rename(spare := folder / "spare")
        second.rename(first)
        spare.rename(second)


def test_renumbered_eeglab_files_read_and_hash_their_own_data(tmp_path):
    for stem in ("fdt1", "fdt2"):
        save_eeglab(tmp_path / f"{stem}.set")
    (5 * np.fromfile(tmp_path / "fdt2.fdt", "<f4")).tofile(tmp_path / "fdt2.fdt")
    before = read(tmp_path / "fdt2.set")
    swap_names(tmp_path, ".set", ".fdt")
    after = read(tmp_path / "fdt1.set")
    np.testing.assert_array_equal(after.signals, before.signals)
    assert after.fingerprint.sha256 == before.fingerprint.sha256
    assert "its own fdt1.fdt was read" in after.remarks.notes[0]


def test_an_eeglab_file_lists_only_the_data_file_that_it_reads(tmp_path):
    for name in ("fdt1.set", "fdt2.set", "whole.set"):
        save_eeglab(tmp_path / name)
    (tmp_path / "fdt1.set").rename(tmp_path / "renamed.set")
    (tmp_path / "fdt2.set").unlink()
    saved(tmp_path / "whole.fdt", "left over")
    assert read(tmp_path / "renamed.set").source.companions == (str(tmp_path / "fdt1.fdt"),)
    assert read(tmp_path / "whole.set").source.companions == ()
    save_eeglab(tmp_path / "fdt1.set")
    (warning,) = (w for w in read(tmp_path / "renamed.set").remarks.warnings if "fdt" in w.text)
    assert "belongs to fdt1.set" in warning.text


def test_renumbered_brainvision_files_read_and_hash_their_own_data(tmp_path):
    for stem in ("fdt1", "fdt2"):
        save_brainvision(tmp_path / f"{stem}.vhdr")
    (5 * np.fromfile(tmp_path / "fdt2.eeg", "<f4")).tofile(tmp_path / "fdt2.eeg")
    before = read(tmp_path / "fdt2.vhdr")
    swap_names(tmp_path, ".vhdr", ".vmrk", ".eeg")
    after = read(tmp_path / "fdt1.vhdr")
    np.testing.assert_array_equal(after.signals, before.signals)
    assert after.fingerprint.sha256 == before.fingerprint.sha256
    assert "its own fdt1.eeg was read" in after.remarks.warnings[0].text


def test_brainvision_is_one_record_when_renamed_and_needs_no_markers(tmp_path):
    save_brainvision(tmp_path / "old.vhdr")
    for path in list(tmp_path.iterdir()):
        path.rename(path.with_stem("new"))
    assert [source.record for source in plan("custom", recordings=tmp_path).sources] == ["new"]
    assert read(tmp_path / "new.vhdr").stretches.lengths.tolist() == [1000, 850]
    (tmp_path / "new.vmrk").unlink()
    recording = read(tmp_path / "new.vhdr")
    np.testing.assert_allclose(recording.signals, DIGITAL[:4] / 10, atol=1e-4)
    assert "marker file old.vmrk is missing" in recording.remarks.warnings[1].text


@pytest.mark.parametrize(
    ("name", "naming"),
    [("a_raw.fif", "neuromag"), ("a_raw.fif.gz", "neuromag"), ("a_eeg.fif", "bids")],
)
def test_a_split_fif_says_which_part_it_lacks(tmp_path, name, naming):
    long = raw(np.tile(VOLTS, 70)).set_annotations(None)
    parts = long.save(tmp_path / name, split_size="2MB", split_naming=naming, verbose=False)
    assert len(parts) > 2
    (source,) = plan("custom", recordings=tmp_path).sources
    assert source.files == list(map(str, parts))
    parts[1].unlink()
    with pytest.raises(InputError, match=f"its part {parts[1].name} is missing"):
        read(parts[0])
    assert "is missing" in read(parts[0], allow_truncated=True).remarks.notes[0]
    if parts[2].suffix == ".fif":
        assert f"follows {parts[1].name}" in read(parts[2]).remarks.warnings[0].text
    else:  # MNE numbers a packed part so that it has no known ending.
        assert parts[2].name in plan("custom", recordings=tmp_path).notes[0]


def test_the_parts_of_a_fif_file_are_those_that_are_read(tmp_path):
    long = raw(np.tile(VOLTS, 40))
    for stem in ("fdt1", "fdt2"):
        parts = long.save(tmp_path / f"{stem}_raw.fif", split_size="2MB", verbose=False)
    with mne.use_log_level("error"):
        raw().save(other := tmp_path / "fdt2_raw-99.fif")
    assert read(parts[0]).source.files == list(map(str, parts))
    assert len(parts) > 1
    assert str(other) in [source.path for source in plan("custom", recordings=tmp_path).sources]
    swap_names(tmp_path, *(part.name[4:] for part in parts))
    with pytest.raises(InputError, match="does not have its name"):
        read(parts[0])


def test_every_file_of_a_record_is_hashed_and_counts_for_its_memory(tmp_path):
    save_brainvision(path := tmp_path / "a.vhdr")
    saved(tmp_path / "a_events.tsv", "onset\tduration\ttype\n1\t2\tBAD\n")
    assert set(read(path).fingerprint.companions) == set(map(str, tmp_path.iterdir()))
    os.truncate(tmp_path / "a.eeg", 500_000_000)
    planned = plan("custom", recordings=tmp_path)
    assert measure_memory(planned, planned.sources) > 7000


@pytest.mark.parametrize(
    ("name", "cut"),
    [("a.edf", "a.edf"), ("a.vhdr", "a.eeg"), ("a_raw.fif", "a_raw.fif"), ("fdt.set", "fdt.fdt")],
)
def test_a_truncated_file_is_refused_in_every_format(tmp_path, name, cut):
    {"edf": save_edf, "hdr": save_brainvision, "fif": save_fif, "set": save_eeglab}[name[-3:]](
        tmp_path / name
    )
    os.truncate(tmp_path / cut, (tmp_path / cut).stat().st_size - 303)
    with pytest.raises(InputError, match=r"truncated|incomplete"):
        read(tmp_path / name)


def test_the_whole_seconds_of_a_truncated_edf_can_be_used(tmp_path):
    os.truncate(path := write_edf(tmp_path / "a.edf"), path.stat().st_size - 300)
    with pytest.raises(InputError, match="19 whole seconds, add allow_truncated=true"):
        read(path)
    np.testing.assert_allclose(
        read(path, allow_truncated=True).signals, noise()[:, :1900] / 10, atol=1e-9
    )


def test_a_files_types_bad_channels_and_positions_are_honoured(tmp_path):
    labels = ["F3", "Cz", "P4", "O1", "T8", "mine", "up"]
    made = raw(noise(7) * 1e-7, labels, [*["eeg"] * 6, "eog"])
    made.set_montage("spherical_1005", on_missing="ignore", verbose="error").info["bads"] = ["T8"]
    made.save(tmp_path / "a_raw.fif", verbose=False)
    recording = read(tmp_path / "a_raw.fif")
    assert list(recording.channels) == ["F3", "Cz", "P4", "O1", "mine"]
    places = recording.places
    for name in labels[:4]:
        assert places[recording.channels[name]][2:] == pytest.approx(
            scalp_positions()[name], abs=0.2
        )
    assert "marked bad, but used" in read(tmp_path / "a_raw.fif", ["T8"]).remarks.warnings[0].text


def test_boundaries_and_epochs_make_stretches(tmp_path):
    save_eeglab(tmp_path / "cut.set", [(4.995, 30.0, "boundary"), (8.0, 0, "go")])
    assert read(tmp_path / "cut.set").stretches.lengths.tolist() == pytest.approx(
        [500, 1500], abs=1
    )
    epochs = mne.make_fixed_length_epochs(
        raw().set_annotations(None), 4, preload=True, verbose=False
    )
    epochs.save(tmp_path / "a-epo.fif", verbose=False)
    events = np.column_stack([np.arange(5) * 400, np.zeros(5), np.ones(5)]).astype(int)
    eeglabio.epochs.export_set(
        str(tmp_path / "b.set"), epochs.get_data(), 100, events, 0, 3.99, LABELS, {"go": 1}
    )
    for name in ("a-epo.fif", "b.set"):
        recording = read(tmp_path / name)
        assert recording.stretches.lengths.tolist() == [400] * 5
        np.testing.assert_allclose(recording.signals, DIGITAL[:4] / 10, atol=1e-4)


def test_a_job_on_edf_does_not_load_mne(tmp_path):
    code = f"""if True:
        import sys, eegfluct.overview.quality
        from eegfluct.records.extract import Extraction, Source, extract
        source = Source("", "", "", {str(write_edf(tmp_path / "a.edf"))!r})
        extract(source, Extraction()).places
        print("mne" in sys.modules)"""
    assert subprocess.check_output([sys.executable, "-c", code]) == b"False\n"


@pytest.mark.filterwarnings("ignore")
def test_every_sample_of_the_other_formats_has_mnes_values(format_samples):
    sources = plan("custom", recordings=format_samples).sources
    assert len(sources) == 6
    for source in sources:
        recording = read(source.path)
        theirs = (
            mne.read_epochs_eeglab(source.path)
            if "epochs" in source.path
            else mne.io.read_raw(source.path)
        )
        volts = theirs.get_data([channel.number - 1 for channel in recording.channels.values()])
        volts = np.hstack(volts) if volts.ndim == 3 else volts
        np.testing.assert_allclose(recording.signals, 1e6 * volts, atol=1e-6)


def test_a_sheet_may_be_a_workbook(tmp_path):
    write_edf(tmp_path / "a.edf")
    rows = pd.DataFrame({"Participant ID": [7], "Filename": ["a.edf"], "Condition": ["rest"]})
    with pd.ExcelWriter(tmp_path / "sheet.xlsx") as book:
        pd.DataFrame({"About": ["my study"]}).to_excel(book, sheet_name="notes")
        rows.to_excel(book, sheet_name="files", startrow=2, index=False)
    (source,) = plan("custom", recordings=tmp_path / "sheet.xlsx").sources
    assert (source.subject, source.record, source.condition) == ("7", "a", "rest")
