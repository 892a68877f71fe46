"""Claims judged on every subject: each criterion, and a cohort with a planted share."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from eegfluct.analyses.eye_effects.declaration import FOUR
from eegfluct.analyses.scaling import paper_scales
from eegfluct.formats.file import SIMULATED_MARK
from eegfluct.papers.claims import claims_table, exact_interval, share_of_subjects
from eegfluct.papers.paper import load_paper
from eegfluct.papers.subject_criteria import SUBJECT_CRITERIA, Run
from helpers import computed, noise, table, write_edf

N = paper_scales(1200)
MOTOR = load_paper("motor_all")
TWELVE = MOTOR.cohort.electrodes[0]


def runs(used, alpha=0.8, raised=(), imagining=0.0):
    rng, made = np.random.default_rng(0), []
    for condition in ["left/right real", "left/right imagined"] * 3:
        log_f = alpha * np.log10(N)[:, None] + rng.normal(0, 0.01, (len(N), len(used.channels)))
        log_f += 0.3 * np.isin(used.channels, raised)
        log_f[:, 0] += imagining * condition.endswith("imagined")
        dmc = np.tile(0.5 + 0.1 * np.isin(FOUR, raised), (len(N), 1))
        made.append(Run(condition, N, N.astype(float), log_f, dmc))
    return made


# What makes the claim hold, and what makes it fail.
CASES = {
    "lowest_curve": ({"raised": ["Fp2", "F3"]}, {"raised": ["Fp1"]}),
    "largest_fluctuation": ({"raised": ["F3", "F6"]}, {"raised": ["F3", "Fp1"]}),
    "real_imagined_distance": ({}, {"imagining": 0.1}),
    "frontal_excess": ({"raised": ["F3"]}, {"raised": ["P6"]}),
    "highest_for_most_subjects": ({"raised": ["F3"]}, {"raised": ["P3"]}),
    "exponents_above": ({"alpha": 1.1}, {"alpha": 0.95}),
    "exponents_mostly_between": ({"alpha": 0.8}, {"alpha": 1.05}),
    "mean_delta_positive": ({"raised": ["Cz"]}, {"raised": ["P3"]}),
}


@pytest.mark.parametrize("name", SUBJECT_CRITERIA)
def test_a_criterion_holds_and_fails(name):
    papers = (MOTOR, load_paper("arithmetic_all"), load_paper("motor_eyes"))
    paper, claim = next((p, c) for p in papers for c in p.claims if c.criterion == name)
    used = paper.cohort.electrodes[0]
    found = [
        SUBJECT_CRITERIA[name](runs(used, **how), used, **claim.arguments) for how in CASES[name]
    ]
    assert [finding.holds for finding in found] == [True, False]


@pytest.mark.parametrize("imagining", [0, 0.05, 0.2])
def test_the_ratio_is_that_of_the_planted_distances(imagining):
    # Each Δlog F has two noises, so two runs lie 0.02 apart. One channel in ten is moved.
    expected = np.sqrt(1 + imagining**2 / 10 / 0.02**2)
    found = SUBJECT_CRITERIA["real_imagined_distance"](runs(TWELVE, imagining=imagining), TWELVE)
    assert found.measured == pytest.approx(expected, rel=0.06)


@pytest.mark.parametrize(("count", "total"), [(0, 2), (3, 12), (33, 109), (36, 36)])
def test_the_interval_agrees_with_scipy(count, total):
    assert exact_interval(count, total) == pytest.approx(
        stats.binomtest(count, total).proportion_ci()
    )


def findings(count, total, **others):
    columns = {"claim": MOTOR.claims[0].claim, "measured": 1.0, "quantity": "x", "is_ratio": False}
    columns |= dict.fromkeys(["sets", "sets_holding", "runs_lacking"], np.nan)
    return pd.DataFrame(columns | {"holds": np.arange(total) < count, "records": 12} | others)


@pytest.mark.parametrize(
    ("count", "total", "verdict"),
    [
        (70, 109, "reproduced"),
        (55, 109, "undecided"),
        (40, 109, "not reproduced"),
        (0, 9, "not reproduced"),
    ],
)
def test_the_verdict_follows_the_interval_and_says_how_much_was_used(count, total, verdict):
    columns = {"condition": "top/down real", "status": "used", "data": "recorded"}
    records = pd.DataFrame(columns | {"subject": range(total)})
    tables = {"records": records, "cohort_claims": findings(count, total, note="")}
    row = claims_table(MOTOR, [], tables)["claims"].iloc[0]
    assert (row.verdict, row.share, row.subjects) == (verdict, count / total, total)
    assert row.cohort == f"{total} of 109 subjects and {total} of 1,308 records"


def test_a_ratio_comes_with_its_interval():
    ratios = [0.9, 1.0, 1.3, 1.1]
    low, high = np.exp(stats.ttest_1samp(np.log(ratios), 0).confidence_interval())
    text = share_of_subjects(findings(4, 4, measured=ratios, is_ratio=True, note="")).measured
    assert f"{stats.gmean(ratios):.2f} (95 % interval {low:.2f} to {high:.2f})" in text


@pytest.mark.slow
def test_a_share_planted_among_109_subjects_is_found(tmp_path):
    planted = range(3, 110, 3)
    for number in range(1, 110):
        gain = 1 + 2 * np.isin(TWELVE.channels, ["F3", "F6"] if number in planted else ["Fp2"])
        for run in (3, 4, 7):
            path = tmp_path / f"m/eegmmidb/1.0.0/S{number:03}/S{number:03}R{run:02}.edf"
            digital = noise(12, 640, seed=100 * number + run) * gain[:, None]
            write_edf(path, digital, rate=160, labels=TWELVE.channels, recording=SIMULATED_MARK)
    options = {"channels": ",".join(TWELVE.channels), "cross_correlation": "false", "runs": "3,4,7"}
    computed(
        tmp_path,
        "motor_all",
        mirror="m",
        cohort="false",
        curve_tables="false",
        figures="[]",
        **options,
    )
    rows = table(tmp_path, "motor_all", "cohort_claims").query(
        "claim == '32 and 37 fluctuate most'"
    )
    assert rows.subject[rows.holds].tolist() == [f"S{number:03}" for number in planted]
    claims = table(tmp_path, "motor_all", "claims")
    assert claims.share[:2].tolist() == [73 / 109, 36 / 109]
    assert set(claims.verdict) == {"not checked"}
    ranks = table(tmp_path, "motor_all", "channel_ranks")
    assert ((ranks.channel == "Fp2") & (ranks["rank"] == 1)).sum() == 73


def test_a_quantity_keeps_its_capitals():
    rows = findings(1, 1, measured=0.2, quantity="excess in log F", note="")
    assert "Excess in log F: median 0.20" in share_of_subjects(rows).measured


def test_a_claim_about_every_run_is_judged_on_each_set_of_four(tmp_path):
    """Everybody fails it in run 9 alone, so in one set of three."""
    for number, run in product(range(1, 7), range(3, 15)):
        gain = 1 + 3 * np.isin(TWELVE.channels, ["Fp1" if run == 9 else "Fp2"])
        path = tmp_path / f"m/eegmmidb/1.0.0/S{number:03}/S{number:03}R{run:02}.edf"
        digital = noise(12, 1600, seed=100 * number + run) * gain[:, None]
        write_edf(path, digital, rate=160, labels=TWELVE.channels)
    options = {"channels": ",".join(TWELVE.channels), "cross_correlation": "false", "mirror": "m"}
    options |= {"cohort": "false", "curve_tables": "false", "spectrum": "false", "figures": "[]"}

    def first_claim(runs):
        summary = computed(tmp_path, "motor_all", subjects="1-6", runs=runs, report=True, **options)
        return table(tmp_path, "motor_all", "claims").iloc[0], summary

    row, summary = first_claim("3-14")
    assert (row.share, row.share_of_scales) == pytest.approx((2 / 3, 11 / 12))
    assert row.measured.startswith("holds for 12 of 18 sets of runs, from 6 subjects")
    assert f"{row.statement} (true at 92 % of scales)" in summary
    assert first_claim("3-6")[0].verdict == "reproduced"
    row, _ = first_claim("4")
    assert (row.share, row.verdict) == (1, "undecided")
    assert "upper bound" in row.measured
