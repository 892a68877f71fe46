"""Each criterion passes on tables that agree with its claim and fails on tables that do not."""

import pandas as pd
import pytest

from eegfluct.papers.claims import claims_table
from eegfluct.papers.criteria import CRITERIA
from eegfluct.papers.paper import load_paper
from eegfluct.papers.planted import PLANTED
from eegfluct.papers.statements import STATEMENTS
from helpers import plan


def frame(**columns):
    return pd.DataFrame(columns)


def lowest(*values):
    n, delta = [30, 30, 40, 40, 10, 10], [values[0], 0, values[1], 0, 1, 0]
    return {
        "delta_log_f": frame(
            record="r", reference="A", channel=["B", "C"] * 3, n=n, delta_log_f=delta
        )
    }


def largest(*values):
    f = [values[0], 5, values[1], 5]
    return {"fluctuation": frame(record=["r", "r", "s", "s"], channel=["A", "B"] * 2, f_dfa=f)}


def alphas(*values):
    return {"exponents": frame(condition="c", n_min=4, n_max=60, channel=["A", "B"], alpha=values)}


def delta_means(*values):
    return {
        "cohort_curves": frame(measure="delta_log_f", reference="A", condition="c", mean=values)
    }


def global_means(*values):
    mean = [values[0], 0.5, values[1], 0.4]
    return {
        "dmc_global": frame(condition=["c", "c", "d", "d"], channel=["A", "B"] * 2, n=9, mean=mean)
    }


# The options, a maker of tables from two values, a value that agrees, and one that does not.
CASES = {
    "lowest_curve": ({"reference": "A", "channel": "B", "above": 20}, lowest, -1, 1),
    "largest_fluctuation": ({"channels": ["A"]}, largest, 9, 1),
    "electrode_names": (
        {"names": {"CZ": 1, "Cz": 2}},
        lambda *v: {"channels": frame(number=[1, 2], channel=v)},
        "Cz",
        "Fp2",
    ),
    "printed_digits_match": (
        {"table": "t", "remark": ""},
        lambda *v: {"t": frame(part="short", equal=v, alpha_printed=1, alpha_published=1)},
        True,
        False,
    ),
    "exponents_above": ({"scales": [4, 60], "limit": 1}, alphas, 1.01, 0.99),
    "exponents_mostly_between": ({"scales": [4, 60], "low": 0.5, "high": 0.9}, alphas, 0.7, 1),
    "mean_delta_positive": ({"reference": "A"}, delta_means, 0.1, -0.1),
    "highest_global_mean": ({"channel": "A", "from_n": 9}, global_means, 0.9, 0.1),
    "global_means_match": (
        {"n": 9, "means": {"c": {"A": 0.7}, "d": {"A": 0.7}}},
        global_means,
        0.70004,
        0.7002,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_a_criterion_passes_holds_partly_and_fails(name):
    options, tables, good, bad = CASES[name]
    verdicts = [
        CRITERIA[name](tables(*v), **options).verdict
        for v in [(good, good), (good, bad), (bad, bad)]
    ]
    assert verdicts == ["reproduced", "partly", "not reproduced"]


@pytest.mark.parametrize(
    ("highest", "verdict"), [("AAAB", "reproduced"), ("AAAA", "partly"), ("AABB", "not reproduced")]
)
def test_the_count_of_subjects(highest, verdict):
    tables = {"dmc_pattern": frame(channel="A", highest=list(highest))}
    assert CRITERIA["highest_for_most_subjects"](tables, "A", 3).verdict == verdict


@pytest.mark.parametrize(("seconds", "verdict"), [(0.6, "reproduced"), (60, "not reproduced")])
def test_the_duration_of_a_scale(seconds, verdict):
    judged = CRITERIA["scale_duration"]({"records": frame(rate=[160])}, 100, seconds)
    assert (judged.measured, judged.verdict) == ("0.625 s at 160 Hz", verdict)


def test_claims_without_a_criterion_are_measured_but_not_judged():
    conditions = ["left/right real", "left/right imagined"]
    delta = frame(
        subject="s",
        reference="A",
        channel="B",
        seconds=1,
        condition=conditions,
        delta_log_f=[0.1, 0.35],
    )
    tau = frame(event_type="(whole record)", band="4-8 Hz", tau=[0.5, 0.7], chance=0.44)
    distance = CRITERIA["real_imagined_distance"]({"delta_log_f": delta})
    level = CRITERIA["synchrony_level"]({"synchrony": tau})
    assert distance.measured.endswith("0.250")
    assert "0.60 at 4-8 Hz" in level.measured
    assert distance.verdict == level.verdict == "not checked"


def test_no_criterion_is_untested():
    own_tests = {
        "highest_for_most_subjects",
        "scale_duration",
        "real_imagined_distance",
        "synchrony_level",
    }
    assert set(CRITERIA) == {*CASES, *own_tests}


@pytest.mark.parametrize(
    ("differences", "record", "reason"),
    [
        ([], {}, ""),
        (["order is 2"], {}, "order is 2"),
        ([], {"data": "simulated"}, "simulated"),
        ([], {"status": "left out"}, "not all of r"),
    ],
)
def test_a_verdict_needs_the_papers_settings_and_real_whole_data(differences, record, reason):
    records = frame(**{"record": ["r"], "rate": 160, "status": "used", "data": "recorded"} | record)
    claims = claims_table(load_paper("motor_s003"), differences, {"records": records})["claims"]
    (row,) = claims[claims.measured != "not available"].itertuples()
    assert row.measured == "0.625 s at 160 Hz"
    assert row.verdict == ("not checked" if reason else "not reproduced")
    assert reason in row.reason


@pytest.mark.parametrize(
    "study",
    [
        "motor_s003",
        "motor_s010",
        "motor_s003_shifted",
        "motor_s010_shifted",
        "arithmetic",
        "dmc_all",
    ],
)
def test_the_shipped_studies_have_their_papers_settings(study):
    assert plan(study).departures() == []
    for change in (
        {"subjects": 7},
        {"order": 2},
        {"notch": 50},
        {"channels": "Cz,Pz"},
        {"samples": 999},
    ):
        assert next(iter(change)) in plan(study, **change).departures()[0]


def test_table_2_as_kept_is_the_mean_of_table_1_as_kept():
    paper = load_paper("arithmetic")
    rows = [[channel, *values] for _, channel, values in paper.exponents.rows]
    means = pd.DataFrame(rows).groupby(0).mean()
    for channel, published in paper.exponents.means:
        assert means.loc[channel].tolist() == pytest.approx(published, abs=0.011)


@pytest.mark.parametrize(
    ("name", "arguments", "verdict"),
    [
        ("curves_between", {"low": 0}, "not reproduced"),
        ("curves_between", {"low": 0, "but": "B"}, "reproduced"),
        ("curves_between", {"low": 0.6, "high": 0.8, "channel": "C"}, "reproduced"),
        ("negative_curves", {"channels": ["B"]}, "reproduced"),
        ("negative_curves", {"channels": ["C", "D"]}, "partly"),
        ("negative_curves", {"channels": ["B", "C", "D"]}, "not reproduced"),
        ("curve_reaches", {"channel": "C", "level": 0.75}, "reproduced"),
        ("curve_reaches", {"channel": "D", "level": 0.75}, "partly"),
        ("curve_reaches", {"channel": "C", "level": 0.5}, "not reproduced"),
    ],
)
def test_a_statement_is_judged_on_its_own_run_and_scales(name, arguments, verdict):
    own = frame(condition="c", reference="A", n=4, channel=list("BCD"), delta_log_f=[-1, 0.7, 0.1])
    others = [own.assign(delta_log_f=-9, **change) for change in ({"n": 9}, {"condition": "d"})]
    tables = {"delta_log_f": pd.concat([own, *others])}
    reference = ["A"] if name == "curve_reaches" else "A"
    assert STATEMENTS[name](tables, "c", reference, [4, 5], **arguments).verdict == verdict


def test_a_shifted_paper_names_the_true_electrodes_and_a_cohort_has_both_readings():
    claim = load_paper("motor_s003_shifted").claims[0]
    assert claim.arguments == {"reference": "F5", "channel": "Fpz", "above": 20}
    assert claim.published.startswith("F5 (the paper's 32) against Fpz (the paper's 24)")
    cohort = load_paper("motor_all")
    assert claim.claim in [own.claim for own in cohort.claims]
    assert [used.channels for used in cohort.cohort.electrodes] == [
        plan(study).channels for study in ("motor_s003", "motor_s003_shifted")
    ]


def test_what_was_not_found_is_not_as_planted():
    found = frame(channel=["Fp1", "Fp2", "Fz"], difference=0.15, p_corrected=[0.03, 0.03, 0.2])
    tau = frame(reference="C3", channel="C4", band="b", event_type=["T1", "T2"], tau=[0.6, 0.5])
    tables = {
        "published_exponents": frame(record=list("abcd"), channel="A", range="r", distance=0.06),
        "contrasts": found.assign(measure="alpha", contrast="imagined minus real"),
        "crossovers": frame(channel=["Oz", "Cz"], crossover="found", alpha_below=2, alpha_above=1),
        "synchrony": tau,
        "records": frame(record=["Sim100R03"], subject="Sim100", samples_used=9680, rate=160),
        "quality": frame(record=["Sim100R03"], blinks_per_minute=3),
        "eyes": frame(
            subject="Sim100", n=69, channel=["F3", "F6", "P3", "P6"], log_f=[2, 2, 1, 1]
        ).merge(frame(cleaning=["keep", "ica"]), how="cross"),
    }
    arguments = {"coupling": ["b"], "blinks_removed": ["ica", 69]}
    for name, criterion in PLANTED.items():
        assert criterion(tables, *arguments.get(name, [])).verdict == "not as planted", name


@pytest.mark.parametrize(
    ("value", "verdicts"),
    [
        (-0.02, ["reproduced", "reproduced"]),
        (-0.0001, ["undecided", "partly"]),
        (0.0001, ["undecided", "partly"]),
        (0.02, ["not reproduced", "partly"]),
    ],
)
def test_a_value_near_zero_has_no_sign(value, verdicts):
    rows = frame(condition="c", reference="A", n=4, channel=["B", "C"], delta_log_f=[value, 1])
    place = ({"delta_log_f": rows}, "c", "A", [4, 4])
    assert [
        STATEMENTS["curves_between"](*place, high=0, channel="B").verdict,
        STATEMENTS["negative_curves"](*place, channels=["B"]).verdict,
    ] == verdicts
