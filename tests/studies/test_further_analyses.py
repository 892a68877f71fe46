"""Envelope and multifractal DFA through the shared code, alone in one study of own files."""

import numpy as np
import pytest

import eegfluct
import literal
from helpers import computed, read, saved, table, write_edf


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """In the task, F3's envelope remembers and T7 comes in bursts."""
    folder, rng = tmp_path_factory.mktemp("further"), np.random.default_rng(0)
    lines = ["file,subject,condition,group"]
    for subject in range(8):
        for condition in ("rest", "task"):
            signals = rng.normal(size=(3, 15_000))
            if condition == "task":
                slow = literal.power_law(rng, 1.3, (2, 15_000))
                signals[:2] *= np.exp(0.7 * (slow - slow.mean(1)[:, None]) / slow.std(1)[:, None])
            write_edf(folder / f"{subject}{condition}.edf", np.round(200 * signals))
            lines.append(f"{subject}{condition}.edf,{subject},{condition},{'ab'[subject % 2]}")
    signals[1, 5000:5040] = 0
    write_edf(folder / "dropout.edf", np.round(200 * signals))
    write_edf(folder / "short.edf", np.round(200 * signals[:, :500]))
    saved(folder / "sheet.csv", "\n".join([*lines, "dropout.edf,8,odd,", "short.edf,9,odd,"]))
    options = {"fluctuation": False, "cross_correlation": False, "contrasts": "[[task, rest]]"}
    options |= {"band_dfa": True, "multifractal": True, "dfa_bands": "8-13,13-30,40-60"}
    computed(folder, recordings="sheet.csv", figures="[]", permutations=999, **options)
    return folder


def test_the_tables_and_load_record_hold_the_librarys_values(folder):
    signals, found = (
        read(folder / "0task.edf").signals,
        eegfluct.load_record(folder / "results/custom", "0task"),
    )
    alpha = eegfluct.envelope_dfa(signals, 100, (8, 13))
    rows = table(folder, "custom", "band_exponents").query(
        "record == '0task' and band == '8-13 Hz'"
    )
    np.testing.assert_allclose([rows.alpha, found["band_dfa"]["8-13 Hz"]["alpha"]], [alpha] * 2)
    assert ((rows.low < rows.alpha) & (rows.alpha < rows.high)).all()
    own = found["multifractal"]
    np.testing.assert_allclose(own["fq"], eegfluct.mfdfa(signals, own["n"], own["q"]))
    h = table(folder, "custom", "multifractal").query("record == '0task' and channel == 'T7'").h
    np.testing.assert_allclose(h, np.polyfit(np.log(own["n"]), np.log(own["fq"][..., 1]).T, 1)[0])


def test_the_planted_changes_are_found_and_groups_are_compared(folder):
    rows = table(folder, "custom", "contrasts")
    assert rows.groupby("design").measure.nunique().to_dict() == {"groups": 7, "paired": 7}
    found = rows.query("design == 'paired' and p_corrected < 0.05 and difference > 0")
    for measure in ("band_alpha", "excess_width"):
        assert set(found.channel[found.measure == measure]) == {"F3", "T7"}


def test_a_reason_stands_where_there_is_no_number(folder):
    bands, spectra = (table(folder, "custom", name) for name in ("band_exponents", "multifractal"))
    assert (bands.alpha.isna() == ((bands.record == "short") | (bands.band == "40-60 Hz"))).all()
    assert bands.warning[bands.alpha.isna()].str.contains("Too short|Nyquist").all()
    flat = (spectra.record == "dropout") & (spectra.channel == "T7") & (spectra.q <= 0)
    assert (spectra.h.isna() == (flat | (spectra.record == "short"))).all()
    assert spectra.warning[spectra.h.isna()].str.contains("flat|too short").all()
