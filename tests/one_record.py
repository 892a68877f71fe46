"""One record with events and a splice, to be saved in each of the common formats."""

import eeglabio.raw
import mne
import numpy as np
import pybv
import scipy.io

from helpers import noise, time_stamps, write_edf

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
