"""Settings are tried on the headers, and a record that does not fit is left out."""

import pytest

from eegfluct.errors import InputError
from eegfluct.records import opening
from eegfluct.store.arrays import read_entries
from eegfluct.study.trial import try_on_headers
from helpers import computed, noise, plan, table, write_edf


@pytest.fixture
def folder(tmp_path):
    write_edf(tmp_path / "a.edf", noise(3, 1000))
    write_edf(tmp_path / "b.edf", noise(4, 10_000), rate=200)
    return tmp_path


ALONE = {"fluctuation": "false", "cross_correlation": "false", "spectrum": "false"}


def tried(folder, coming=(), **config):
    try_on_headers(plan("custom", recordings=folder, **config), coming)


@pytest.mark.parametrize(
    "config",
    [
        {"channels": "F33"},
        {"references": "O2"},
        {"split_events": "go"},
        {"crop": "500-600"},
        {"bandpass": "1-120"},
        {"notch": 150},
        {"samples": 5},
        {"scales": "5000"},
        ALONE | {"eye_effects": "true"},
        ALONE | {"synchrony": "true", "bands": "90-110"},
        {"synchrony": "true", "pairs": "[[F3, O2]]"},
        {"channels": "P3", "skip_bad_records": "false"},
    ],
    ids=str,
)
def test_the_headers_give_the_error_that_the_run_would(folder, config):
    with pytest.raises(InputError) as early:
        tried(folder, **config)
    with pytest.raises(InputError) as late:
        computed(folder / "work", recordings=folder, **config)
    assert str(late.value).startswith(str(early.value))


@pytest.mark.parametrize(
    "config", [{}, {"references": "P3"}, {"crop": "20-40"}, {"bandpass": "1-70"}], ids=str
)
def test_what_suits_some_record_passes(folder, config):
    tried(folder, **config)
    computed(folder / "work", recordings=folder, **config)
    assert table(folder / "work", "custom", "records").status.iloc[1] != "left out"


def test_a_file_that_will_be_made_anew_is_not_judged(folder):
    with pytest.raises(InputError, match="Channel O2 is missing"):
        tried(folder, channels="O2")
    tried(folder, [str(folder / "a.edf")], channels="O2")


def test_a_record_too_big_for_memory_is_left_out_for_now(folder, monkeypatch):
    monkeypatch.setattr(opening, "machine_memory", lambda: 140_000)
    assert "b.edf: It does not fit in memory" in computed(folder / "work", recordings=folder)
    assert table(folder / "work", "custom", "records").status.tolist() == ["used", "left out"]
    entries = read_entries(sorted(folder.glob("work/results/custom/arrays/*")))
    assert [entry.short_of_memory for entry in entries["fluctuation"]] == [False, True]
    with pytest.raises(InputError, match=r"b\.edf: It does not fit in memory"):
        computed(folder / "work", recordings=folder, skip_bad_records="false")
