"""Whoever follows the advice of a refusal gets a result."""

import gzip
import os
import re
import shutil

import numpy as np
import pybv
import pytest

import writers
from eegfluct.errors import InputError
from eegfluct.records.formats import opening
from helpers import computed, noise, saved, table, time_stamps, write_edf

SIGNALS, LABELS = noise() / 10, ["F3", "T7", "Cz"]
QUICK = {"cross_correlation": "false", "figures": "[]", "skip_bad_records": "false"}


def edf(folder, **fields):
    return write_edf(folder / "a.edf", **fields)


def csv(folder, rows=SIGNALS.T, header="t,F3,T7,Cz", step=0.01):
    timed = np.column_stack([np.arange(len(rows)) * step, rows])
    np.savetxt(folder / "a.csv", timed, "%.2f", ",", header=header, comments="")
    return folder / "a.csv"


def brainvision(folder):
    options = {"fname_base": "a", "folder_out": folder, "overwrite": True}
    pybv.write_brainvision(data=SIGNALS / 1e6, sfreq=100, ch_names=LABELS, **options)
    return folder / "a.vhdr"


def events(folder, text):
    edf(folder)
    return saved(folder / "a_events.csv", text)


def sheet(folder, text):
    edf(folder)
    write_edf(folder / "b.edf", noise(seed=1))
    return saved(folder / "sheet.csv", text)


def cut_short(path):
    os.truncate(path, path.stat().st_size - 303)


def edit(path, old, new):
    saved(path, path.read_text().replace(old, new))


def split_fif(folder):
    info = writers.mne.create_info(LABELS, 100, "eeg")
    raw = writers.mne.io.RawArray(np.tile(SIGNALS, 50) / 1e6, info, verbose=False)
    raw.save(folder / "a_raw.fif", split_size="2MB", verbose=False)[1].unlink()


def refusal(folder, settings):
    with pytest.raises(InputError) as raised:
        computed(folder, **QUICK | {"recordings": "in"} | settings)
    return str(raised.value)


def assert_result(folder, settings):
    computed(folder, **QUICK | {"recordings": "in"} | settings)
    assert "left out" not in set(table(folder, "custom", "records").status)
    assert table(folder, "custom", "exponents").alpha.median() == pytest.approx(0.5, abs=0.15)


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
    edit(header := brainvision(folder), "BINARY", "ASCII")
    edit(header, "MULTIPLEXED\n", "VECTORIZED\n")


def two_streams(folder):
    streams = (writers.eeg_stream(SIGNALS, LABELS, np.arange(2000) / 100, name) for name in "ab")
    writers.xdf(folder / "a.xdf", *streams)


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


def unreadable_annotation(folder):
    edf(folder, annotations=[b"soon\x14go\x14\0", *time_stamps(19)])


def hypnogram_apart(folder):
    stamps = [b"+0\x14\x14\0+2\x1515\x14N2\x14\0"]
    only = {"labels": ["EDF Annotations"], "annotations": stamps}
    write_edf(folder / "stages.edf", [np.zeros(100)], **only)
    sheet(folder, "file,subject\nstages.edf,1\n")


GO, SHEET, UV = {"split_events": "go"}, {"recordings": "in/sheet.csv"}, {"unit": "uV"}
# By the advice: how the input is made, its settings, and what the user then does or sets.
ADVISES_A_STEP = {
    "Export it as binary": (in_rows, {}, brainvision),
    "Export it as EDF": (lambda f: saved(f / "a.trc", "x"), {}, replaced_by(edf)),
    "Otherwise export it as EDF": (lambda f: saved(f / "a.cnt", "x"), {}, replaced_by(edf)),
    "Export each as a file": (two_streams, {}, replaced_by(edf)),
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
    "Its types are: Go. Correct": (
        lambda f: events(f, "onset,duration,type\n1,15,Go\n"),
        GO,
        {"split_events": "Go"},
    ),
    "Give their onsets in seconds": (
        lambda f: events(f, "onset,duration,type\n1000,15000,go\n"),
        GO,
        lambda f: edit(f / "a_events.csv", "000", ""),
    ),
    "put an events table beside it": (
        unreadable_annotation,
        GO,
        lambda f: saved(f / "a_events.csv", "onset,duration,type\n1,15,go\n"),
    ),
    "write ? if it is an epoch": (
        lambda f: events(f, "W\ngo\n\ngo\n"),
        GO | {"epoch_seconds": 5},
        lambda f: edit(f / "a_events.csv", "\n\n", "\n?\n"),
    ),
    "Number the epochs from 0 or 1": (
        lambda f: events(f, "epoch,stage\n7,go\n"),
        GO | {"epoch_seconds": 15},
        lambda f: edit(f / "a_events.csv", "7", "1"),
    ),
    "Name it in the column events": (
        hypnogram_apart,
        SHEET | {"split_events": "N2"},
        lambda f: saved(f / "sheet.csv", "file,subject,events\na.edf,1,stages.edf\n"),
    ),
    "Correct the JSON": (
        lambda f: (edf(f), saved(f / "a_eeg.json", '{"a": 1,}')),
        {},
        lambda f: edit(f / "a_eeg.json", ",", ""),
    ),
    "Use one spelling": (
        lambda f: sheet(f, "file,subject,group\na.edf,1,x\nb.edf,2,X\n"),
        SHEET,
        lambda f: edit(f / "sheet.csv", "X", "x"),
    ),
    "leave them out with subjects=": (
        lambda f: (
            write_edf(f / "c.edf", noise(seed=2)),
            sheet(f, "file,subject,group,age\na.edf,1,x,30\nb.edf,2,y,30\nc.edf,3,y,NA\n"),
        ),
        SHEET | {"covariates": "age"},
        {"subjects": "1,2"},
    ),
}


@pytest.mark.parametrize("advice", ADVISES_A_STEP)
def test_the_step_that_a_refusal_advises_gives_a_result(tmp_path, advice):
    make, settings, remedy = ADVISES_A_STEP[advice]
    (folder := tmp_path / "in").mkdir()
    make(folder)
    assert advice in refusal(tmp_path, settings)
    if callable(remedy):
        remedy(folder)
    assert_result(tmp_path, settings if callable(remedy) else settings | remedy)


def test_an_absent_reader_gets_the_command_that_installs_it(tmp_path, monkeypatch):
    (tmp_path / "in").mkdir()
    writers.xdf(tmp_path / "in/a.xdf", writers.eeg_stream(SIGNALS, LABELS, np.arange(2000) / 100))
    with monkeypatch.context() as patch:
        patch.setattr(opening, "find_spec", lambda _: None)
        assert "Run `pip install pyxdf`" in refusal(tmp_path, {})
    assert_result(tmp_path, {})
