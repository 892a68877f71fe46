"""BIDS folders, by the specification."""

import json

import pytest

from eegfluct.errors import InputError
from helpers import noise, plan, read, saved, write_edf

FILE = "sub-01/ses-a/eeg/sub-01_ses-a_task-rest_run-1_eeg.edf"


@pytest.fixture
def root(tmp_path):
    write_edf(
        tmp_path / FILE, noise(6), labels=[f"X{n}" for n in range(1, 7)], units=["", *["uV"] * 5]
    )
    saved(tmp_path / "dataset_description.json", "{}")
    return tmp_path


def tsv(path, text):
    saved(path, text.replace(" ", "\t").replace("|", "\n"))


def events(root):
    recording = read(root / FILE)
    return recording.events()[0]


def test_types_status_and_units_come_from_an_inherited_channels_tsv(root):
    tsv(root / "task-other_channels.tsv", "name type|X1 MISC")
    rows = (
        "X1 EEG µV good|X2 EEG uV bad|X3 eeg n/a n/a|X4 VEOG uV good|X5 MISC uV good|X6 n/a uV good"
    )
    tsv(root / "task-rest_channels.tsv", f"name type units status|{rows}")
    recording = read(root / FILE)
    assert list(recording.channels) == ["X1", "X3", "X6"]
    bad, unknown = (warning.text for warning in recording.remarks.warnings)
    assert unknown.startswith("left out, with no sign of being EEG: X5.")
    assert bad == "marked bad, left out: X2"
    assert recording.choice.other_signals == ["X4", "X5"]
    assert len(read(root / FILE, exclude_channels=["X5"]).remarks.warnings) == 1
    assert len(recording.eye_leads()) == 1


def test_the_nearest_events_apply_and_no_other_runs(root):
    tsv(root / "task-rest_events.tsv", "onset duration trial_type|1 2 far")
    tsv(
        root / FILE.replace("run-1_eeg.edf", "run-2_events.tsv"),
        "onset duration trial_type|1 2 other",
    )
    assert events(root) == [(1, 2, "far")]
    tsv(root / "sub-01/sub-01_task-rest_events.tsv", "onset duration trial_type|1 2 near")
    assert events(root) == [(1, 2, "near")]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "onset duration trial_type value|2 3 n/a 11|8 n/a go 12|n/a n/a go 1",
            [(2, 3, "11"), (8, 0, "go")],
        ),
        ("onset duration response_time|2 3 0.4", [(2, 3, "unnamed")]),
        ("onset duration", []),
    ],
)
def test_events_need_no_more_than_the_specification_asks(root, text, expected):
    tsv(root / FILE.replace("eeg.edf", "events.tsv"), text)
    assert events(root) == expected


@pytest.mark.parametrize(("system", "first"), [("CapTrak", (0.4, 0)), ("EEGLAB", (0, 0.4))])
def test_positions_come_from_electrodes_tsv_in_its_coordinate_system(root, system, first):
    stem = root / f"sub-01/ses-a/eeg/sub-01_ses-a_space-{system}"
    rows = "X2 70 0 70|X3 -70 0 70|X4 0 70 70|X5 0 0 99|X6 n/a n/a n/a"
    tsv(stem.with_name(f"{stem.name}_electrodes.tsv"), f"name x y z|{rows}")
    saved(
        stem.with_name(f"{stem.name}_coordsystem.json"), json.dumps({"EEGCoordinateSystem": system})
    )
    recording = read(root / FILE)
    places = recording.places
    assert places[recording.channels["X2"]][2:] == pytest.approx(first, abs=1e-3)
    assert recording.channels["X6"] not in places


def test_only_eeg_is_analysed_and_sessions_become_conditions_on_request(root):
    write_edf(root / FILE.replace("ses-a", "ses-b"))
    for kind in ("emg", "ieeg"):
        write_edf(root / FILE.replace("eeg", kind))
    study = plan("custom", recordings=root)
    assert [source.condition for source in study.sources] == ["rest", "rest"]
    assert "ses-a/emg" in study.notes[0]
    assert "ses-a, ses-b are averaged. sessions_as_conditions=true" in study.notes[1]
    study = plan("custom", recordings=root, sessions_as_conditions="true")
    assert [contrast.name for contrast in study.contrasts] == ["b minus a"]


def test_a_faulty_sidecar_is_named_with_its_line(root):
    tsv(root / "channels.tsv", "name status|X1 broken")
    with pytest.raises(InputError, match=r"channels\.tsv, line 2: The status 'broken'"):
        read(root / FILE)
