"""Cohorts with odd records."""

import os
import shutil

import numpy as np
import pytest
from scipy import stats

from eegfluct.errors import InputError
from eegfluct.sources.catalogue import EEGMMIDB
from eegfluct.sources.simulate import write_mirror
from helpers import computed, snakemake, table, write_edf

SMALL = {"runs": "4,5", "channels": "F3,F6,Cz", "max_scale": 1570, "figures": "[]"}
SUBJECTS = "1-3,88,106"


@pytest.fixture(scope="module")
def mirror(tmp_path_factory):
    root = tmp_path_factory.mktemp("mirror")
    write_mirror(root, EEGMMIDB, ["S001", "S002", "S003", "S088", "S106"], [4, 5])
    os.truncate(root / "eegmmidb/1.0.0/S002/S002R04.edf", 50_000)
    damaged = root / "eegmmidb/1.0.0/S003/S003R05.edf"
    damaged.write_bytes(damaged.read_bytes()[:-1] + b"!")
    return root


@pytest.fixture(scope="module")
def whole(tmp_path_factory, mirror):
    folder = tmp_path_factory.mktemp("whole")
    return folder, snakemake(folder, "motor_all", mirror=mirror, subjects=SUBJECTS, **SMALL)


@pytest.mark.slow
def test_bad_records_are_left_out_with_their_reason_everywhere(whole):
    folder, terminal = whole
    left_out = table(folder, "motor_all", "records").query("status == 'left out'")
    assert left_out.record.tolist() == ["S002R04", "S003R05"]
    assert not set(left_out.record) & set(table(folder, "motor_all", "fluctuation").record)
    for place in (
        " ".join(left_out.note),
        terminal[-2000:],
        (folder / "results/motor_all/report.html").read_text(),
    ):
        assert "truncated" in place
        assert "hash differs" in place


def test_a_paper_study_stops_at_a_bad_record(tmp_path, mirror):
    with pytest.raises(InputError, match=r"S003R05\.edf: Its SHA-256 hash differs"):
        computed(tmp_path, "motor_s003", mirror=mirror, runs=5)
    assert not list(tmp_path.rglob("*.csv"))


@pytest.mark.slow
def test_pooled_values_carry_counts_and_a_short_run_gives_only_its_scales(whole):
    folder, _ = whole
    pooled = table(folder, "motor_all", "cohort_curves")
    pooled = pooled.query("measure == 'dmc' and channel == 'Cz' and condition == 'top/down real'")
    subjects = dict(zip(np.round(pooled.seconds * 160), pooled.subjects, strict=True))
    # n = 4 at 160 Hz is shorter than any scale at 128 Hz; S106's run ends below n = 1570.
    assert (subjects[4], subjects[5], subjects[1407], subjects[1570]) == (3, 4, 4, 3)

    rows = table(folder, "motor_all", "dmc").query(
        "channel == 'Cz' and condition == 'top/down real'"
    )
    values = [np.interp(np.log(0.65), np.log(r.seconds), r.dmc) for _, r in rows.groupby("record")]
    interval = stats.ttest_1samp(values, 0).confidence_interval()
    (row,) = pooled[np.isclose(pooled.seconds, 0.65)].itertuples()
    assert (row.mean, row.low, row.high) == pytest.approx((np.mean(values), *interval))


def test_one_signal_at_two_rates_pools_to_one_curve(tmp_path):
    rng = np.random.default_rng(0)
    hertz, phases = rng.uniform(0.2, 4, size=(2, 40, 1)), rng.uniform(0, 7, size=(2, 40, 1))
    for rate in (100, 250):
        waves = np.sin(2 * np.pi * hertz * np.arange(40 * rate) / rate + phases).sum(axis=1)
        write_edf(tmp_path / f"in/sub-1_task-r{rate}.edf", np.round(40 * waves), rate=rate)
    computed(tmp_path, recordings="in", boxes="sliding", cohort="true")
    pooled = table(tmp_path, "custom", "cohort_curves").query(
        "measure == 'log_f' and seconds > 0.5"
    )
    curves = pooled.pivot(index=["channel", "seconds"], columns="condition", values="mean").dropna()
    assert len(curves) > 40
    np.testing.assert_allclose(curves.r100, curves.r250, atol=0.01)


def test_dmc_all_pools_by_n_and_says_so(tmp_path, mirror):
    computed(
        tmp_path, "dmc_all", mirror=mirror, subjects="1,88", runs="4,5", figures="[]", report=True
    )
    runs, pooled = (
        table(tmp_path, "dmc_all", name).query("n == 69") for name in ("dmc", "dmc_global")
    )
    np.testing.assert_allclose(
        pooled["mean"], runs.groupby(["condition", "channel"], sort=False).dmc.mean()
    )
    assert pooled.seconds.isna().all()
    assert "They are pooled by n" in (tmp_path / "results/dmc_all/report.html").read_text()


def test_a_mirror_without_checksums_works_and_is_reported_as_unverified(tmp_path, mirror):
    shutil.copytree(mirror / "eegmmidb/1.0.0/S001", tmp_path / "m/eegmmidb/1.0.0/S001")
    computed(tmp_path, "dmc", mirror="m", subjects=1, runs=4, figures="[]", report=True)
    assert not table(tmp_path, "dmc", "records").verified.any()
    assert "the rest are unverified" in (tmp_path / "results/dmc/report.html").read_text()
