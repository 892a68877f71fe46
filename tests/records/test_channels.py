"""Which channels are EEG, what they are called, and where they lie."""

import numpy as np
import pytest

from eegfluct.errors import InputError
from eegfluct.records.channels.montage import STANDARD, Place, front_to_back
from eegfluct.records.channels.positions import scalp_positions
from helpers import noise, plan, read, write_edf


def recording(folder, labels, channels=None, digital=None, options=None, **fields):
    digital = noise(len(labels), 200) if digital is None else digital
    return read(
        write_edf(folder / "a.edf", digital, labels=labels, **fields), channels, **options or {}
    )


def lettered(letters, count):
    return [f"{letter}{n}" for letter in letters for n in range(1, count + 1)]


@pytest.mark.parametrize(
    ("labels", "eeg"),
    [
        ("E1-M2,E2:M1,F4-M1,C3-A2,Leg/L,Tib R,Unknown", "F4-M1,C3-A2"),
        ("E1,E2,C3M2,O1_M2", "C3M2,O1_M2"),
        ("EEG Fp1-Ref,POL E,POL X1,POL X2,POL $A1,POL BN1", "Fp1"),
        ("Seconds,AF3,T7,Quality AF3,Quality T7,Signal,Lost", "AF3,T7"),
        ("EEG FP1-LE,EEG T4-AVG,EEG EKG1-LE,EEG 26-LE,Cz-A1A2", "Fp1,T8,Cz"),
        ("F3-LE,F3-REF", "F3-LE,F3-REF"),
        ("E1,E2,E3,Cz,ECG", "E1,E2,E3,Cz"),
        ("EEG 001,EEG 002,STI 014,Belt", "001,002"),
        ("left,right,EMG", "left,right"),
        ("EEG-Fz,EEG,EEG,EEG-C3,EEG-Cz,EOG-left", "Fz,EEG#2,EEG#3,C3,Cz"),
        ("Fz,Cz,EXG1,EXG2", "Fz,Cz"),
    ],
)
def test_eeg_needs_positive_evidence(tmp_path, labels, eeg):
    found = recording(tmp_path, labels.split(","))
    assert list(found.channels) == eeg.split(",")
    unused = set(labels.split(",")) - {channel.label for channel in found.channels.values()}
    assert all(label in found.choice.other_signals for label in unused)


def test_a_reference_does_not_hide_an_electrode(tmp_path):
    found = recording(
        tmp_path, ["EEG F3-LE", "EEG T3-LE", "C4-M1", "Fp1-F7"], ["F3", "T7", "c4", "Fp1-F7"]
    )
    places = found.places
    assert [places.get(c, Place()).electrode for c in found.channels.values()] == [
        "F3",
        "T7",
        "C4",
        "",
    ]


@pytest.mark.parametrize(
    ("labels", "montage"),
    [
        (lettered("ABCD", 32), "biosemi128"),
        (lettered("ABCDEFGH", 32), "biosemi256"),
        ([*lettered("E", 128), "VREF"], "GSN-HydroCel-129"),
        (lettered("E", 256), "GSN-HydroCel-257"),
        (lettered("ABCDEF", 6), None),
        (lettered("AB", 32), None),
        (lettered("E", 130), None),
    ],
)
def test_a_cap_is_known_by_its_whole_set_and_never_guessed(tmp_path, labels, montage):
    found = recording(tmp_path, labels)
    assert list(found.channels) == labels
    places = list(found.places.values())
    assert {place.montage for place in places} == ({montage} if montage else set())
    assert all(place.electrode in scalp_positions(montage) for place in places)


@pytest.mark.parametrize(
    ("odd", "fields", "fault"),
    [
        (np.arange(2000) // 1000, {}, "flat but for steps"),
        (noise(1, 500, 1)[0].repeat(4), {}, "flat but for steps"),
        (noise(1, 640, 1)[0], {"rate": [100, 100, 32]}, "has 32 Hz"),
    ],
)
def test_one_odd_channel_costs_only_itself_and_is_named(tmp_path, odd, fields, fault):
    labels, digital = ["F3", "T7", "Cz"], [*noise(2), odd]
    found = recording(tmp_path, labels, digital=digital, **fields)
    assert list(found.channels) == labels[:2]
    assert (
        f"channel Cz left out: it {'is ' if 'flat' in fault else ''}{fault}"
        in found.remarks.warnings[0].text
    )
    with pytest.raises(InputError, match="Cz"):
        recording(tmp_path, labels, labels, digital, **fields)


def test_of_identical_copies_one_is_kept(tmp_path):
    found = recording(tmp_path, ["T8-P8", "-", "C3-P3", "T8-P8"], digital=noise()[[0, 1, 2, 0]])
    assert list(found.channels) == ["T8-P8", "C3-P3"]


def test_a_number_that_is_a_label_and_another_position_is_refused(tmp_path):
    labels = ["ECG", "EEG 1", "EEG 2"]
    with pytest.raises(InputError, match=r"Channel 2 is ambiguous.*label:2 or position:2"):
        recording(tmp_path, labels, ["2"])
    found = recording(tmp_path, labels, ["label:2", "position:2"])
    assert [channel.number for channel in found.channels.values()] == [3, 2]


@pytest.mark.parametrize(
    "unit",
    [
        *(("\u03bcV").encode(code) for code in ("shift_jis", "gbk", "euc_kr", "big5")),
        b"\xe6V",
        "uVolt",
    ],
)
def test_microvolts_in_other_code_pages(tmp_path, unit):
    np.testing.assert_allclose(
        read(write_edf(tmp_path / "a.edf", units=[unit] * 3)).signals, noise() / 10, atol=1e-9
    )


def test_a_missing_unit_must_be_given_and_replaces_no_other(tmp_path):
    with pytest.raises(InputError, match="unit=uV"):
        read(write_edf(tmp_path / "a.edf", units=[""] * 3))
    signals = read(write_edf(tmp_path / "a.edf", units=["", "uV", "n/a"]), unit="mV").signals
    np.testing.assert_allclose(signals, noise() * [[100], [0.1], [100]], atol=1e-6)


def test_excluded_channels_are_left_out_and_a_typo_is_noticed(tmp_path):
    found = read(write_edf(tmp_path / "a.edf"), exclude_channels=["t3", "Cx"])
    assert list(found.channels) == ["F3", "Cz"]
    assert "names Cx" in found.remarks.warnings[0].text
    study = plan("dmc", exclude_channels="F6")
    assert study.channels == study.references == ["F3", "P3", "P6"]
    with pytest.raises(InputError, match="also among the references"):
        plan("dmc", exclude_channels="F6", references="F6")


def test_electrodes_sort_row_by_row():
    names = "Fp1 Fp2 F7 F3 Fz F4 FT7 FC1 A1 T7 C3 Cz C4 T8 A2 P3 PO8 O1 Oz Iz".split()
    assert sorted(sorted(names), key=lambda name: front_to_back(Place(STANDARD, name))) == names
