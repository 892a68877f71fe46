"""ICC(2,1) and its interval, and which records count as repeats."""

import numpy as np
import pandas as pd
import pytest

import eegfluct
from eegfluct.kernels.statistics.reliability import RepeatSums
from helpers import computed, measured, noise, plan, saved, table, write_edf


def agreement(values):
    """`values` is shaped (subjects, repeats, cells)."""
    sums = RepeatSums(*np.shape(values)[1:])
    for own in values:
        sums.add(np.asarray(own, dtype=float))
    return sums.agreement()


def test_shrout_and_fleiss_example():
    ratings = [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]]
    icc, low, high, _ = agreement(np.array(ratings)[..., None])
    assert [icc[0], low[0], high[0]] == pytest.approx([0.29, 0.02, 0.76], abs=0.005)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The inplace keyword")  # pingouin's own use of pandas
@pytest.mark.parametrize("repeats", [2, 3])
def test_it_equals_pingouin_also_with_a_missing_value(repeats, monkeypatch):
    import pingouin

    monkeypatch.setitem(pingouin.options, "round.column.CI95", None)
    rng = np.random.default_rng(repeats)
    values = (
        3 + rng.normal(size=(11, 1, 5)) + rng.normal(size=(11, repeats, 5)) * np.arange(1, 6) / 3
    )
    values[4, 1, 2] = np.nan
    ours = agreement(values + 0.2 * np.arange(repeats)[:, None])
    for cell in range(5):
        rows = (
            pd.DataFrame(values[..., cell] + 0.2 * np.arange(repeats)).reset_index().melt("index")
        )
        theirs = pingouin.intraclass_corr(rows, "index", "variable", "value", "omit").iloc[1]
        assert [ours.icc[cell], ours.low[cell], ours.high[cell]] == pytest.approx(
            [theirs.ICC, *theirs.CI95]
        )
    assert ours.subjects.tolist() == [11, 11, 10, 11, 11]


@pytest.mark.parametrize(("subjects", "repeats"), [(11, 2), (11, 3), (100, 3)])
@pytest.mark.parametrize("icc", [0.2, 0.5, 0.9])
def test_the_interval_covers_the_icc_of_simulated_subjects(subjects, repeats, icc):
    rng, cells = np.random.default_rng(0), 4000
    values = np.sqrt(icc) * rng.normal(size=(subjects, 1, cells))
    values = values + np.sqrt(0.1 * (1 - icc)) * rng.normal(size=(repeats, cells))  # a drift
    values += np.sqrt(0.9 * (1 - icc)) * rng.normal(size=values.shape)
    found = agreement(values)
    share = np.mean((found.low <= icc) & (icc <= found.high))
    assert 0.94 <= measured(f"ICC of {icc}, {subjects} × {repeats}, covered", share) <= 0.98


def study(folder, runs_of):
    for subject, runs in enumerate(runs_of):
        for run in range(runs):
            digital = noise(4, seed=10 * subject + run) * (subject + 3) // 10
            write_edf(folder / f"in/sub-{subject}_task-a_run-{run}_eeg.edf", digital)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_study_with_repeats_gets_the_icc_of_each_measure_in_its_own_tables(tmp_path):
    study(tmp_path, [3, 3, 3, 4, 2, 3])
    saved(tmp_path / "in/sub-5_task-a_run-1_eeg.edf", "damaged")
    results = eegfluct.analyse(tmp_path / "in", fit_ranges="0.04-0.4,0.4-3")
    rows = results["reliability"]
    assert set(rows.measure) == {
        *results["cohort_curves"].measure,
        "alpha",
        *results["cohort_values"].measure,
    }
    assert set(zip(rows.subjects, rows.repeats, strict=True)) == {(4, 3)}
    used = [f"sub-{subject}_task-a_run-{run}_eeg" for subject in range(4) for run in range(3)]
    log_f = np.log10(
        results["fluctuation"].query("channel == 'Cz' and n == 20").set_index("record").f_dfa
    )
    alpha = (
        results["exponents"]
        .query("channel == 'T7' and range == '0.4-3 s'")
        .set_index("record")
        .alpha
    )
    for values, cell in (
        (log_f, "measure == 'log_f' and channel == 'Cz' and seconds == 0.2"),
        (alpha, "channel == 'T7' and range == '0.4-3 s'"),
    ):
        expected = agreement(values[used].to_numpy().reshape(4, 3, 1))
        assert rows.query(cell)[["icc", "low", "high"]].iloc[0].tolist() == pytest.approx(
            np.ravel(expected[:3])
        )
    assert rows.query("measure == 'log_f' and seconds < 0.3").icc.min() > 0.9
    for kind in ("reliability", "reliability_maps"):
        assert "one sitting" in results.plot(kind).caption


def test_without_repeats_there_is_no_reliability(tmp_path):
    study(tmp_path, [2, 1, 1])
    computed(tmp_path, recordings="in", cohort=True)
    assert table(tmp_path, "custom", "reliability").empty
    assert "reliability" not in plan("custom", recordings=tmp_path / "in", cohort=True).figures
    assert "reliability" in plan("dmc").figures
