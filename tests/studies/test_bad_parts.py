"""One bad part costs only that part, and its advice works."""

import re

import numpy as np
import pandas as pd
import pytest

import eegfluct
import writers
from eegfluct.analyses.registry import ANALYSES
from eegfluct.errors import InputError
from helpers import computed, noise, read, saved, table, write_edf

FOUR = ["F3", "F6", "P3", "P6"]


def with_events(folder, rows):
    saved(folder / "a_events.tsv", f"onset\tduration\ttrial_type\n{rows}")
    return write_edf(folder / "a.edf")


@pytest.mark.slow
def test_the_first_analysis_outlasts_all_others(tmp_path, monkeypatch):
    def refuse(self, *_):
        raise InputError(f"It is not for {type(self).__name__}.")

    for name in list(ANALYSES)[1:]:
        monkeypatch.setattr(ANALYSES[name], "measure", refuse)
    rows = [f"{n}.edf,s{n // 2},{'ab'[n % 2]}\n" for n in range(4)]
    for n in range(4):
        write_edf(tmp_path / f"{n}.edf", noise(5, seed=n), labels=[*FOUR, "Fp1"])
    saved(tmp_path / "sheet.csv", "".join(["file,subject,condition\n", *rows]))
    said = computed(tmp_path, recordings="sheet.csv", report=True, **dict.fromkeys(ANALYSES, True))
    assert all(f"no {name.replace('_', '-')}: It is not" in said for name in list(ANALYSES)[1:])
    assert set(table(tmp_path, "custom", "effects").measure) == {"alpha", "log_f", "delta_log_f"}


def test_bands_too_slow_or_too_fast_cost_no_other(tmp_path):
    with_events(tmp_path, "1\t4\tgo\n8\t4\tgo\n")
    settings = {"synchrony": True, "bands": "2-4,9-12,45-55"}
    said = computed(tmp_path, recordings=".", split_events="go", **settings)
    assert set(table(tmp_path, "custom", "synchrony").band) == {"9-12 Hz"}
    assert re.search(r"(?s)no synchrony at 2-4 Hz: 4 s is too short.*45-55 Hz: .*Nyquist", said)


@pytest.mark.parametrize("setting", [{"during": "rest"}, {"exclude_events": ["rest"]}])
def test_each_event_that_a_setting_may_mean_is_used_or_named(tmp_path, setting):
    recording = read(with_events(tmp_path, "1\t5\trest\n8\t5\tRest\nn/a\t5\trest\n"), **setting)
    said = " ".join(warning.text for warning in recording.remarks.warnings)
    assert "1 event of type rest without an onset" in said
    assert "1 event of type Rest not used" in said
    assert [event.onset for event in recording.events()[0]] == [1, 8]


@pytest.mark.parametrize("blip", [0, 1, 3])
def test_padding_goes_with_all_its_levels(tmp_path, blip):
    digital = noise()
    digital[:, 1800:1900] = 0
    digital[:, 1900 + blip :] = 7
    path = write_edf(tmp_path / "a.edf", digital)
    assert read(path).signals.shape[1] == 1800
    assert read(path, keep_inner_padding=True).signals.shape[1] == 1900 + blip


def test_an_arithmetic_record_has_a_multifractal_width(tmp_path, physionet):
    path = physionet / "eegmat/1.0.0/Subject00_2.edf"
    computed(tmp_path, recordings=path, channels="F3,O1", multifractal=True)
    assert table(tmp_path, "custom", "multifractal_widths").width.between(0.05, 1).all()


def test_a_pair_that_only_rounding_tells_apart_costs_only_its_own_dmc(tmp_path):
    """Steps of 4 µV put it past the limit for a bridge."""
    signals = noise(6) / 10.0
    signals[1] = signals[0] + np.random.default_rng(0).normal(0, 1, 2000)
    write_edf(
        tmp_path / "a.edf", np.round(signals / 4), physical_min=[-4000] * 6, physical_max=[4000] * 6
    )
    said = computed(tmp_path, recordings="a.edf", scales="8,16,32")
    assert "no DMCx² or partial ρ for F3, T7, which are collinear" in said
    assert "exclude_channels=T7" in said
    rows = table(tmp_path, "custom", "dmc").query("n == 8")
    assert rows.channel.tolist() == ["Cz", "P3", "P4", "O1"]
    rho = eegfluct.rho_dcca(np.round(signals / 4), [8], "sliding")
    np.testing.assert_allclose(rows.dmc, eegfluct.dmc(rho)[0, 2:], atol=1e-9)
    assert "collinear" not in computed(tmp_path, recordings="a.edf", exclude_channels="T7")


def test_unequal_amounts_at_two_rates_get_a_crop_that_evens_them(tmp_path):
    rows = []
    for n in range(4):
        rate, seconds = [(100, 20), (200, 30)][n % 2]
        writers.fif(tmp_path / f"{n}.fif", noise(3, rate * seconds, n) / 10, FOUR[:3], rate)
        rows.append(f"{n}.fif,s{n // 2},{'ab'[n % 2]}\n")
    saved(tmp_path / "sheet.csv", "".join(["file,subject,condition\n", *rows]))
    assert "Set crop=0-20" in computed(tmp_path, recordings="sheet.csv")
    assert "amount" not in computed(tmp_path, recordings="sheet.csv", crop="0-20")


@pytest.mark.parametrize("seconds", [6, 30])
def test_a_shorter_envelope_fit_is_advised_only_where_it_works(seconds):
    signals = noise(1, 100 * seconds)
    with pytest.raises(InputError) as refusal:
        eegfluct.envelope_dfa(signals, 100, (8, 13), fit=(2, 10))
    end = re.search(r"End the fit at (\S+) s", str(refusal.value))
    assert bool(end) == (seconds == 30)
    if end:
        assert 0.2 < eegfluct.envelope_dfa(signals, 100, (8, 13), fit=(2, float(end[1])))[0] < 1


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_groups_without_any_curve_say_so_in_their_figure():
    people = pd.DataFrame({"subject": list("1234"), "group": list("aabb")})
    settings = {"band_dfa": True, "fluctuation": False, "cross_correlation": False}
    recordings = [noise(2, 6000, seed) / 10 for seed in range(4)]
    results = eegfluct.analyse(recordings, rate=100, participants=people, **settings)
    assert "Not drawn" in "".join(text.get_text() for text in results.plot("group_curves").texts)
