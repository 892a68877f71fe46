"""A record of several files reads, hashes and watches just its own."""

import os

import mne
import numpy as np
import pytest

from eegfluct.errors import InputError
from eegfluct.runner.jobs import rule_values
from eegfluct.study.dag import step_for_file
from helpers import plan, read, saved
from one_record import DIGITAL, VOLTS, raw, save_brainvision, save_eeglab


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
    (subject,) = planned.subjects
    assert rule_values(planned, *step_for_file(f"arrays/{subject}.quality.npz"))["mem_mb"] > 5000
