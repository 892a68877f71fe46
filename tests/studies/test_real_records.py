"""The studies on PhysioNet's records, against the authors' numbers."""

import numpy as np
import pandas as pd
import pytest

from eegfluct import load_record
from eegfluct.analyses.cross_correlation.tables import pool_dmc
from eegfluct.papers.claims import claims_table
from eegfluct.papers.cohort_claims import cohort_claim_tables
from eegfluct.papers.paper import load_paper
from eegfluct.sources.catalogue import EEGMAT
from eegfluct.store.arrays import read_entries
from helpers import computed, plan, read, table
from real_records import ARITHMETIC, MOTOR, RUN_4

CHANNELS = ["F3", "F6", "P3", "P6"]


def tidy(authors, name):
    """One of the authors' tables, in this project's names."""
    rows = pd.read_csv(authors / name).rename(columns={"y_channel": "channel"})
    task = rows.pop("activity").map({"Left Right": "left/right", "Top Down": "top/down"})
    rows["condition"] = task + rows.pop("type").map({"Real": " real", "Imaginary": " imagined"})
    if "n4" not in rows:
        return rows
    rows = rows.melt([name for name in rows if not name[1:].isdigit()], var_name="n")
    return rows.assign(n=rows.n.str[1:].astype(int))


def test_dmc_and_rho_match_the_authors(tmp_path, physionet, authors):
    computed(tmp_path, "dmc", mirror=physionet, subjects="S001,S015")
    theirs = tidy(authors, "dmc_per_run.csv")
    theirs["record"] = theirs.subject + theirs.run.map("R{:02}".format)
    both = table(tmp_path, "dmc", "dmc").merge(theirs)
    assert len(both) == 4032
    np.testing.assert_allclose(both.dmc, both.value, rtol=0, atol=1e-6)

    published = pd.read_csv(authors / "rho_S001_R03.txt", sep=r"\s+", index_col="n")
    rho = (
        table(tmp_path, "dmc", "rho_dcca")
        .set_index(["record", "reference", "channel", "n"])
        .rho.sort_index()
    )
    for column, values in published.items():
        ours = rho["S001R03", CHANNELS[int(column[3]) - 1], CHANNELS[int(column[4]) - 1]]
        np.testing.assert_allclose(ours[values.index], values, rtol=0, atol=1e-6)
    assert set(table(tmp_path, "dmc", "claims").verdict) == {"not checked"}
    assert table(tmp_path, "dmc", "records").verified.all()


def test_pooling_the_authors_runs_gives_their_statistics(authors):
    runs = tidy(authors, "dmc_per_run.csv").rename(columns={"value": "dmc"})
    pooled = pool_dmc(runs.assign(seconds=runs.n / 160))
    ours = pooled["dmc_global"].rename(columns={"std_pop": "std pop"})
    ours = ours.melt(["condition", "channel", "n"], var_name="stat", value_name="ours")
    statistics = tidy(authors, "dmc_global_stats.csv").merge(ours)
    assert len(statistics) == 64 * 42
    np.testing.assert_allclose(statistics.ours, statistics.value, rtol=0, atol=1e-9)
    mse = tidy(authors, "dmc_mse.csv").merge(
        pooled["dmc_mse"], on=["subject", "condition", "channel"]
    )
    assert len(mse) == 108 * 16
    np.testing.assert_allclose(mse.mse_x, mse.mse_y, rtol=0, atol=1e-9)
    difference = pooled["dmc_difference"].set_index(["task", "channel", "n"]).difference
    assert difference["left/right", "F3", 69] == pytest.approx(0.8283 - 0.8501, abs=1e-4)

    records = pd.DataFrame({"record": ["r"], "status": "used", "data": "recorded"})
    claims = claims_table(load_paper("dmc"), [], pooled | {"records": records})["claims"]
    assert claims.measured[1] == "76 of 108 subjects"
    assert set(claims.verdict) == {"reproduced"}


def test_motor_s003_gives_the_checked_values_and_verdicts(tmp_path, physionet):
    computed(tmp_path, "motor_s003", mirror=physionet, report=True)
    f = table(tmp_path, "motor_s003", "fluctuation").query(
        "record == 'S003R03' and channel == 'F3'"
    )
    assert f.set_index("n").f_dfa[[4, 104, 4564]].tolist() == pytest.approx(
        [9.393797, 570.43762, 6177.5759], rel=1e-7
    )
    claims = table(tmp_path, "motor_s003", "claims")
    assert claims.verdict.tolist() == [
        "partly",
        "not reproduced",
        "not checked",
        *["not reproduced"] * 4,
    ]
    assert (
        "44 of 44 in S003R03, 30 of 44 in S003R04, 33 of 44 in S003R05, 16 of 44"
        in claims.measured[0]
    )
    assert claims.measured[1] == "Fp1 and Fp2 lead in 4 of 4 runs"
    assert len(list(tmp_path.glob("results/motor_s003/figures/fig*.png"))) == 3

    entries = read_entries([tmp_path / "results/motor_s003/arrays/S003.fluctuation.npz"])
    findings = cohort_claim_tables(load_paper("motor_all"), entries)["cohort_claims"]
    assert findings.measured[:2].tolist() == pytest.approx([(44 + 30 + 33 + 16) / 176, 0])


@pytest.mark.parametrize(
    ("study", "statements"),
    [
        ("motor_s010", "no no yes yes undecided no no no"),
        ("motor_s010_shifted", "yes yes yes no no partly yes partly"),
        ("motor_s003_shifted", "yes yes no"),
    ],
)
def test_the_statements_on_single_figures_under_each_reading(
    tmp_path, physionet, study, statements
):
    computed(tmp_path, study, mirror=physionet, figures="[]")
    claims = table(tmp_path, study, "claims").query("claim.str.startswith('Run ')")
    words = {
        "reproduced": "yes",
        "not reproduced": "no",
    }
    assert claims.verdict.replace(words).tolist() == statements.split()


def test_motor_s010_plans_its_nine_figures(physionet):
    figures = plan("motor_s010", mirror=physionet).figures.values()
    assert [figure.label for figure in figures if figure.label] == [
        f"Fig. {number}" for number in range(1, 10)
    ]


def test_a_128_hz_record_and_a_bridged_one_match_the_authors_too(tmp_path, physionet, authors):
    summary = computed(
        tmp_path, "dmc_all", mirror=physionet, subjects="7,10,88", runs=4, figures="[]"
    )
    theirs = tidy(authors, "dmc_per_run.csv").query("run == 4")
    both = table(tmp_path, "dmc_all", "dmc").merge(theirs)
    assert len(both) == 3 * 4 * 42
    np.testing.assert_allclose(both.dmc, both.value, rtol=0, atol=1e-6)
    assert (both.n / both.seconds)[both.subject == "S088"].tolist() == pytest.approx([128] * 168)
    assert "S007R04: F3+F6 are bridged" in summary


def test_a_noisy_forehead_still_shows_blinks_and_a_quiet_t10_is_not_flat(tmp_path, physionet):
    computed(tmp_path, "motor_eyes", mirror=physionet, subjects="23,24", runs=4, figures="[]")
    removed = table(tmp_path, "motor_eyes", "eye_removal").query("record == 'S024R04'")
    assert removed.components.iloc[0] >= 1
    assert removed.time_removed.iloc[1] > 0.05
    assert not table(tmp_path, "motor_eyes", "quality").flag.str.contains("flat").any()


def test_arithmetic_matches_83_of_table_1_to_the_printed_digit(tmp_path, physionet):
    computed(tmp_path, "arithmetic", mirror=physionet, figures="[]", report=True)
    exponents = table(tmp_path, "arithmetic", "published_exponents")
    assert len(exponents) == 100
    same = np.floor(100 * exponents.alpha) == np.round(100 * exponents.alpha_published)
    assert same.groupby(exponents.part).sum().to_dict() == {"short": 42, "long": 41}
    assert (tmp_path / "results/arithmetic/report.html").read_text().count("still differ") == 2
    assert set(table(tmp_path, "arithmetic", "records").samples_used) == {65_536, 30_514}
    claims = table(tmp_path, "arithmetic", "claims")
    assert claims.measured[0].startswith("83 of 100")
    assert "recovered by search" in claims.measured[0]
    assert claims.verdict[4] == "not reproduced"


def test_two_subjects_are_too_few_for_a_test_and_the_report_says_so(tmp_path, physionet):
    computed(
        tmp_path,
        "motor_all",
        mirror=physionet,
        subjects="S001,S015",
        runs="3,4",
        figures="[]",
        report=True,
    )
    contrasts = table(tmp_path, "motor_all", "contrasts")
    assert contrasts.p_corrected.isna().all()
    claims = table(tmp_path, "motor_all", "claims").set_index("claim")
    assert claims.verdict["32 and 37 fluctuate most"] == "undecided"
    assert claims.measured["32 and 37 fluctuate most"].startswith("holds for 0 of 2 subjects")
    assert "repeats" in claims.reason["Real and imagined runs differ little"]
    assert "too few subjects" in (tmp_path / "results/motor_all/report.html").read_text()
    assert load_record(tmp_path / "results/motor_all", "S001R03")["rho"].shape == (52, 64, 64)


def test_every_sample_file_gives_results_or_a_reason(tmp_path, edf_samples):
    output = computed(
        tmp_path, recordings=edf_samples, figures="[{kind: curves, limit: 2}]", report=True
    )
    records = table(tmp_path, "custom", "records").set_index("record")
    refused = {
        "SC4001EC-Hypnogram": "annotations only",
    }
    assert len(records) == len(list(edf_samples.glob("*/*.?df")))
    assert set(table(tmp_path, "custom", "fluctuation").record) == set(records.index) - set(refused)
    assert all(
        "unequal" in records.warning[name] for name in ("test_uneven_samp", "test_generator")
    )
    for record, cause in refused.items():
        assert cause in records.note[record]
        assert records.warning[record] in output
    references = table(tmp_path, "custom", "delta_log_f").groupby("record").reference.first()
    assert (references["short_psg"], references["test"]) == ("Fpz-Cz", "Fp1")


def test_lost_dimensions_and_filters_are_found_in_eegmat_and_no_filter_in_eegmmidb(physionet):
    lost = set()
    for path in map(physionet.joinpath, ARITHMETIC):
        recording = read(path, list(EEGMAT.channels), samples=30_000)
        # The data set's description gives these edges.
        assert recording.passband() == pytest.approx((0.5, 45), rel=0.35)
        lost |= {path.stem[-4:]} if recording.lost_dimensions()[0] else set()
    # In these three, what is left of the dimension is the ECG.
    assert {"04_2", "06_1", "07_2"} < lost
    assert not {"00_2", "03_1", "08_2", "10_2"} & lost
    for path in map(physionet.joinpath, [*MOTOR, *RUN_4[:15]]):
        assert read(path).passband() == (0, 0), path
