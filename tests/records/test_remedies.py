"""Whoever follows the advice on a refused recording gets a result."""

import gzip
import os
import re
import shutil

import numpy as np
import pybv
import pytest

import writers
from eegfluct.formats import recognition
from eegfluct.sources.catalogue import EEGMAT
from helpers import computed, noise, saved, time_stamps, write_edf
from remedies import QUICK, SHEET, assert_result, edf, edit, events, follow, holding, refusal, sheet

SIGNALS, LABELS = noise() / 10, ["F3", "T7", "Cz"]
SECONDS = np.arange(2000) / 100
UV, LAPLACIAN = {"unit": "uV"}, {"laplacian": "true"}


def csv(folder, rows=SIGNALS.T, header="t,F3,T7,Cz", step=0.01):
    timed = np.column_stack([np.arange(len(rows)) * step, rows])
    np.savetxt(folder / "a.csv", timed, "%.2f", ",", header=header, comments="")
    return folder / "a.csv"


def brainvision(folder):
    options = {"fname_base": "a", "folder_out": folder, "overwrite": True}
    pybv.write_brainvision(data=SIGNALS / 1e6, sfreq=100, ch_names=LABELS, **options)
    return folder / "a.vhdr"


def cut_short(path):
    os.truncate(path, path.stat().st_size - 303)


def split_fif(folder):
    info = writers.mne.create_info(LABELS, 100, "eeg")
    raw = writers.mne.io.RawArray(np.tile(SIGNALS, 50) / 1e6, info, verbose=False)
    raw.save(folder / "a_raw.fif", split_size="2MB", verbose=False)[1].unlink()


# How the input is made, and the settings that it is tried with.
ADVISES_A_SETTING = {
    "unit=uV": (csv, {}),
    "force_unit=uV": (lambda f: edf(f, units=["counts"] * 3), {}),
    "rate=256": (lambda f: csv(f, step=1), {"unit": "uV"}),
    "allow_truncated=true EDF": (lambda f: cut_short(edf(f)), {}),
    "allow_truncated=true BrainVision": (
        lambda f: cut_short(brainvision(f).with_suffix(".eeg")),
        {},
    ),
    "allow_truncated=true split": (split_fif, {}),
    "channels=1": (lambda f: edf(f, labels=["F3"] * 3), {}),
    "epoch_seconds=30": (lambda f: events(f, "stage\nN2\nW\n"), {"split_events": "N2"}),
    "events_until_next=true": (lambda f: events(f, "onset,type\n1,go\n"), {"split_events": "go"}),
}


@pytest.mark.parametrize("case", ADVISES_A_SETTING)
def test_the_setting_that_a_refusal_spells_out_gives_a_result(tmp_path, case):
    make, settings = ADVISES_A_SETTING[case]
    (folder := tmp_path / "in").mkdir()
    make(folder)
    key, value = re.search(r"(\w+)=(\w+)", refusal(tmp_path, settings)).groups()
    assert f"{key}={value}" == case.split()[0]
    assert_result(tmp_path, settings | {key: value})


def without(name, make):
    """The file is put aside, to be put back."""
    return lambda f: (make(f), shutil.move(f / name, f.parent))


def put_back(name):
    return lambda f: shutil.move(f.parent / name, f)


def replaced_by(make):
    return lambda f: (shutil.rmtree(f), f.mkdir(), make(f))


def in_rows(folder):
    edit(brainvision(folder), "BINARY", "ASCII")
    edit(folder / "a.vhdr", "MULTIPLEXED\n", "VECTORIZED\n")


def packed(folder):
    saved(folder / "a.edf.gz", gzip.compress(edf(folder).read_bytes()))
    (folder / "a.edf").unlink()


def unpack(folder):
    saved(folder / "a.edf", gzip.decompress((folder / "a.edf.gz").read_bytes()))
    (folder / "a.edf.gz").unlink()


def with_nan(folder):
    signals = SIGNALS.copy()
    signals[0, 500] = np.nan
    writers.fif(folder / "a.fif", signals, LABELS)


def header(**fields):
    """A damaged EDF header, which a new export replaces."""
    return lambda f: edf(f, **fields), {}, edf


def xdf_with(stamps, *types):
    fields, _, rows = writers.eeg_stream(SIGNALS, LABELS, stamps)
    streams = [(fields | {"type": kind, "name": kind}, stamps, rows) for kind in types]
    return lambda f: writers.xdf(f / "a.xdf", *streams), {}, replaced_by(edf)


def average(folder):
    info = writers.mne.create_info(LABELS, 100, "eeg")
    writers.mne.EvokedArray(SIGNALS / 1e6, info).save(folder / "a-ave.fif", verbose=False)


def renamed_parts(folder, ending="fif"):
    info = writers.mne.create_info(LABELS, 100, "eeg")
    raw = writers.mne.io.RawArray(np.tile(SIGNALS, 50) / 1e6, info, verbose=False)
    first, *_ = raw.save(folder / f"a_raw.{ending}", split_size="2MB", verbose=False)
    first.rename(folder / f"b_raw.{ending}")


def cap(folder, labels=EEGMAT.channels):
    write_edf(folder / "a.edf", noise(len(labels)), labels=list(labels))


# By the advice: how the input is made, its settings, and what the user then does or sets.
ADVISES_A_STEP = {
    "Export it as binary": (in_rows, {}, brainvision),
    "Export it as EDF": (lambda f: saved(f / "a.trc", "x"), {}, replaced_by(edf)),
    "Otherwise export it as EDF": (lambda f: saved(f / "a.cnt", "x"), {}, replaced_by(edf)),
    "Export it as continuous": (lambda f: edf(f, reserved="EDF+D"), {}, edf),
    "Export the recording again": (lambda f: edf(f, duration="x"), {}, edf),
    "Download the file again": (lambda f: saved(f / "a.edf", "<html>"), {}, edf),
    "git lfs pull": (lambda f: saved(f / "a.edf", "version https://git-lfs"), {}, edf),
    "Unpack it": (packed, {}, unpack),
    "Put it beside the header": (without("a.eeg", brainvision), {}, put_back("a.eeg")),
    "no BrainVision .vhdr beside it": (without("a.vhdr", brainvision), {}, put_back("a.vhdr")),
    "Save one row for each sample": (
        lambda f: np.savetxt(f / "a.csv", np.tile(SIGNALS, (4, 1))),
        UV,
        csv,
    ),
    "Give each column a heading": (lambda f: csv(f, header="F3,T7,Cz"), UV, csv),
    "Correct it, or delete the row": (lambda f: edit(csv(f), "\n9.00,", "\n9.00,x"), UV, csv),
    "Name the EEG with channels=": (
        lambda f: edf(f, labels=["AUX1", "AUX2", "AUX3"]),
        {},
        {"channels": "AUX1"},
    ),
    "Leave it out with channels=": (with_nan, {"channels": "F3,Cz"}, {"channels": "Cz"}),
    "Choose with channels= from: F3": (edf, {"channels": "Oz"}, {"channels": "F3"}),
    "Choose channels of one rate": (
        lambda f: edf(f, rate=[100, 100, 50]),
        {"channels": "F3,Cz"},
        {"channels": "F3,T7"},
    ),
    "Write label:2": (
        lambda f: edf(f, labels=list("231")),
        {"channels": "2"},
        {"channels": "label:2"},
    ),
    "Lower bandpass": (edf, {"bandpass": "0.01-60"}, {"bandpass": "0.01-49"}),
    "Give crop in seconds": (edf, {"crop": "2000-18000"}, {"crop": "2-18"}),
    "leave less of it out": (edf, {"crop": "1-1.5"}, {"crop": "1-15"}),
    "holds no table of samples": (
        lambda f: (sheet(f, "file,subject\na.csv,1\n"), saved(f / "a.csv", "t,F3\n")),
        SHEET | UV,
        csv,
    ),
    "header's size does not fit": header(header_bytes=256),
    "is not a valid whole number": header(records="x"),
    "This is not an EDF or BDF file": header(version="9", header_bytes="?"),
    "Export the channels that you need": header(count=9999),
    "negative sample count": header(per_record=[100, -100, 100]),
    "overlap in time": header(reserved="EDF+D", annotations=time_stamps(1) * 20),
    "holds no data records": (lambda f: os.truncate(edf(f, records=-1), 1024), {}, edf),
    "the header alone needs 1024": (lambda f: os.truncate(edf(f), 500), {}, edf),
    "the header alone needs at least": (lambda f: os.truncate(edf(f), 100), {}, edf),
    "datalad get": (holding("a.edf", "/annex/objects/x"), {}, edf),
    "cannot be read as ANT": (holding("a.cnt", "RIFF"), {}, replaced_by(edf)),
    "cannot be read as XDF": (holding("a.xdf", "x"), {}, replaced_by(edf)),
    "names no data file": (holding("a.lay", "[FileInfo]"), {}, replaced_by(edf)),
    "do not advance": xdf_with(np.zeros(2000), "EEG"),
    "Export the one that holds the EEG": xdf_with(SECONDS, "Gaze", "Audio"),
    "Use the raw file": (average, {}, replaced_by(edf)),
    "give them their old names again": (
        renamed_parts,
        {},
        lambda f: (f / "b_raw.fif").rename(f / "a_raw.fif"),
    ),
    "It goes on in a file of another name": (
        lambda f: renamed_parts(f, "fif.gz"),
        {},
        replaced_by(edf),
    ),
    "Export the raw signal at its full rate": (lambda f: csv(f, step=0.1), UV, csv),
    "as in 'time (ms)'": (
        lambda f: csv(f, step=0.8),
        UV,
        lambda f: edit(f / "a.csv", "t,", "time (ms),"),
    ),
    "hold no plain numbers": (lambda f: csv(f, np.full((2000, 3), np.nan)), UV, csv),
    "Head each with its electrode": (lambda f: csv(f, header="t,index,marker,event"), UV, csv),
    "an open quotation mark": (lambda f: edit(csv(f), "\n9.00,", "\n9.00,1,2,"), UV, csv),
    "with a decimal point": (holding("a.csv", "F3\tCz\n" + "1,250\t2,500\n" * 200), UV, csv),
    "holds no recording": (holding("notes.md", ""), {}, edf),
    "Name a folder of recordings": (edf, {"recordings": "inn"}, {"recordings": "in"}),
    "Switch it off": (
        edf,
        {"channels": "F3", "average_reference": "true"},
        {"average_reference": "false"},
    ),
    "Use eyes=keep": (edf, {"eyes": "mask"}, {"eyes": "keep"}),
    "Give them 10-05 names": (lambda f: cap(f, [f"Ch{n}" for n in range(19)]), LAPLACIAN, cap),
    "Exclude fewer": (
        cap,
        LAPLACIAN | {"exclude_channels": "O1,O2,P3,P4"},
        {"exclude_channels": "O1"},
    ),
    "Export them against one": (
        lambda f: cap(f, [f"{name}-A{1 + i % 2}" for i, name in enumerate(EEGMAT.channels)]),
        LAPLACIAN,
        cap,
    ),
    "no file has acq- in its name": (
        edf,
        {"condition_entities": "acq"},
        lambda f: (f / "a.edf").rename(f / "sub-1_acq-x_eeg.edf"),
    ),
    "and at least 100 of them": (
        lambda f: csv(f, SIGNALS.T[:30]),
        UV | {"recordings": "in/a.csv"},
        csv,
    ),
}


@pytest.mark.parametrize("advice", ADVISES_A_STEP)
def test_the_step_that_a_refusal_advises_gives_a_result(tmp_path, advice):
    follow(advice, tmp_path, *ADVISES_A_STEP[advice])


def test_an_absent_reader_gets_the_command_that_installs_it(tmp_path, monkeypatch):
    (tmp_path / "in").mkdir()
    writers.xdf(tmp_path / "in/a.xdf", writers.eeg_stream(SIGNALS, LABELS, np.arange(2000) / 100))
    with monkeypatch.context() as patch:
        patch.setattr(recognition, "find_spec", lambda _: None)
        assert "Run `pip install pyxdf`" in refusal(tmp_path, {})
    assert_result(tmp_path, {})


def test_a_stated_rate_does_not_silence_a_slow_time_column(tmp_path):
    (tmp_path / "in").mkdir()
    csv(tmp_path / "in", step=0.1)
    said = computed(tmp_path, recordings="in", rate=256, **QUICK | UV)
    assert "taken as 256 Hz, but its time column, if in seconds, gives 10 Hz" in said
