"""Effects on the head and its regions, against statsmodels on the tables of single records."""

import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats

from cohort.simulated import analysed, signals
from eegfluct.report.effects import effect_findings

LOBES = {
    "frontal": ["F3", "Fz"],
    "central": ["C3"],
    "temporal": ["T7"],
    "parietal": ["P4"],
    "occipital": ["O1"],
}
REGIONS = {"head": [name for names in LOBES.values() for name in names], **LOBES}
CHANGE = "a and b minus rest"


@pytest.fixture(scope="module")
def people():
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "group": ["well", "ill"] * 6,
            "age": rng.integers(20, 70, 12),
            "Memory score": rng.normal(100, 15, 12),
        },
        pd.Index([f"{number:03}" for number in range(12)], name="participant_id"),
    )


@pytest.fixture(scope="module")
def recordings(people):
    """The tasks weaken the alpha rhythm and change nothing else. The score raises α."""
    rng = np.random.default_rng(1)
    return {
        (subject, condition): signals(rng, score / 130, rhythm * rng.uniform(0.3, 1.7))
        for subject, score in people["Memory score"].items()
        for condition, rhythm in {"rest": 16, "a": 8, "b": 6}.items()
    }


@pytest.fixture(scope="module")
def results(recordings, people):
    return analysed(
        recordings,
        participants=people,
        contrasts=[[["a", "b"], "rest"]],
        scores=["Memory score"],
        covariates=["age"],
        regions="lobes",
        permutations=999,
        band_dfa=True,
        dfa_bands="13-30",
    )


def means(rows, column, region):
    """A row for each subject, with a column for each condition and one for the change."""
    rows = rows[rows.channel.isin(REGIONS[region])]
    table = rows.pivot_table(column, "subject", "condition")
    return table.assign(change=(table.a + table.b) / 2 - table.rest)


def frame(results, people, table, region, column):
    power = results["band_power"].query("band == '8-13 Hz'")
    power = power.assign(log=np.log10(power.relative_power))
    return people.assign(
        y=means(results[table], "alpha", region)[column],
        power=means(power, "log", region)[column],
        score=people["Memory score"],
        ill=1.0 * (people.group == "ill"),
    )


def effect(results, contrast, measure="alpha", region="head"):
    rows = results["effects"].query("contrast == @contrast and measure == @measure")
    return rows[rows.region == region].squeeze()


def satterthwaite(model, term):
    """The degrees of freedom of an HC2 variance, from its eigenvalues as a quadratic form."""
    solver = np.linalg.pinv(model.exog)
    rest = np.eye(len(model.exog)) - model.exog @ solver
    weights = solver[model.exog_names.index(term)] ** 2 / rest.diagonal()
    roots = np.linalg.eigvalsh(rest @ np.diag(weights) @ rest)
    return roots.sum() ** 2 / (roots**2).sum()


@pytest.mark.parametrize("region", ["head", "frontal"])
@pytest.mark.parametrize(
    ("measure", "table"), [("alpha", "exponents"), ("band_alpha", "band_exponents")]
)
@pytest.mark.parametrize(
    ("contrast", "column", "formula", "term"),
    [
        (CHANGE, "change", "y ~ 1", "Intercept"),
        ("ill minus well, in rest", "rest", "y ~ age + ill", "ill"),
        (f"ill minus well, in {CHANGE}", "change", "y ~ age + ill", "ill"),
        ("slope on Memory score, in a", "a", "y ~ age + score", "score"),
        (f"slope on Memory score, in {CHANGE}", "change", "y ~ age + score", "score"),
    ],
)
def test_an_effect_and_its_adjusted_value_are_those_of_statsmodels(
    results, people, region, measure, table, contrast, column, formula, term
):
    data = frame(results, people, table, region, column)
    row = effect(results, contrast, measure, region)
    plain = smf.ols(formula, data).fit()
    assert (row.subjects, row.difference) == pytest.approx((12, plain.params[term]))
    assert row.covariates == ("age" if "age" in formula else "")
    adjusted = smf.ols(f"{formula} + power", data).fit(cov_type="HC3")
    margin = stats.t.ppf(0.975, satterthwaite(adjusted.model, term)) * adjusted.bse[term]
    expected = adjusted.params[term] + np.array([0, -margin, margin])
    assert [row.adjusted, row.adjusted_low, row.adjusted_high] == pytest.approx(expected)
    t = plain.tvalues[term]
    sizes = {
        "Intercept": t / np.sqrt(12),
        "ill": plain.params[term] / np.sqrt(plain.scale),
        "score": t / np.sqrt(t**2 + plain.df_resid),
    }
    assert row.effect_size == pytest.approx(sizes[term])
    if region == "head":  # Resampling gives about the t interval.
        error = smf.ols(formula, data).fit(cov_type="HC2").bse[term]
        assert 2 < (row.high - row.difference) / error < 3.2


def test_both_sides_have_their_means(results):
    alpha = means(results["exponents"], "alpha", "head")
    pairs, groups = (effect(results, name) for name in (CHANGE, "ill minus well, in rest"))
    assert (pairs["first"], pairs.second) == pytest.approx(
        (alpha[["a", "b"]].mean(axis=None), alpha.rest.mean())
    )
    assert (groups["first"], groups.second) == pytest.approx(
        (alpha.rest[1::2].mean(), alpha.rest[::2].mean())
    )


def test_the_head_is_one_test_and_the_lobes_are_corrected_for_each_other(recordings):
    exact = {"permutations": 2**12 - 1, "cross_correlation": False, "spectrum": False}
    exact |= {"band_dfa": True, "dfa_bands": "13-30"}
    results = analysed(recordings, contrasts=[[["a", "b"], "rest"]], regions="lobes", **exact)

    def flipped(regions):
        changes = np.transpose(
            [means(results["band_exponents"], "alpha", r).change for r in regions]
        )
        signs = 1 - 2 * (np.arange(4096)[:, None] >> np.arange(12) & 1)
        t = np.abs(stats.ttest_1samp(signs[..., None] * changes, 0, axis=1).statistic)
        return (t.max(axis=1)[:, None] >= t[0] - 1e-9).mean(axis=0).tolist()

    rows = results["effects"].query("contrast == @CHANGE and measure == 'band_alpha'")
    assert rows.region.tolist() == list(REGIONS)
    assert rows.electrodes.tolist() == ["", *map(" ".join, LOBES.values())]
    assert rows.p_corrected.tolist() == pytest.approx(flipped(["head"]) + flipped(LOBES))


@pytest.mark.parametrize("name", ["effects", "contrasts"])
def test_an_interval_excludes_zero_exactly_where_p_is_under_five_per_cent(results, name):
    rows = results[name].dropna(subset="p_corrected")
    assert set(rows.design) == {"paired", "groups", "score"}
    assert ((rows.low > 0) | (rows.high < 0)).equals(rows.p_corrected < 0.05)
    assert (rows.p_cautious >= rows.p_corrected).all()
    assert set(results["effects"].measure) == set(results["contrasts"].measure)
    assert set(results["contrasts"].channel) == set(REGIONS["head"])


def test_curves_are_taken_at_matrix_seconds(results):
    rows = results["effects"].query("contrast == @CHANGE and measure == 'rho' and region == 'head'")
    assert rows["range"].tolist() == ["0.11 s", "1.04 s"]
    for row in rows.itertuples():
        curves = results["rho_dcca"].query("seconds == @row.seconds")
        assert row.difference == pytest.approx(means(curves, "rho", "head").change.mean())


def test_the_summary_says_which_effect_is_only_alpha_power(results):
    row = effect(results, CHANGE)
    first = repr(results).splitlines()[1]
    assert re.match(r"Over the whole head, α at 0.05-0.5 s was \S+ higher in “a and b” than", first)
    numbers = [float(text) for text in re.findall(r"\d\.\d+", first)[2:5]]
    assert numbers == pytest.approx([row.difference, row.low, row.high], abs=0.001)
    assert "cannot be told from a change in that power" in first
    scored = results["effects"].query("contrast == 'slope on Memory score, in b'")
    sentence = next(effect_findings({**results, "effects": scored})).text
    assert re.search(r"head, in b, .* 0\.00\d+ higher for each unit of Memory score", sentence)
    assert re.search(r" the effect is \+0\.00\d+ \([^)]*\)\.", sentence)


def test_a_fall_is_said_as_a_fall_and_each_cell_has_its_own_two_means(results):
    fallen = results["effects"].query("contrast == @CHANGE")[:1]
    size, low, high = fallen[["difference", "low", "high"]].iloc[0]
    fallen = fallen.assign(difference=-size, low=-high, high=-low)
    sentence = next(effect_findings({**results, "effects": fallen})).text
    assert f"{size:.3f} lower in “a and b” than in “rest” ({low:.3f} to {high:.3f};" in sentence
    cells = results["contrasts"].query("design == 'paired'").dropna(subset="difference")
    np.testing.assert_allclose(cells["first"] - cells.second, cells.difference, atol=1e-12)


def test_the_tables_for_r_and_spss_hold_each_subjects_means(results, people):
    frontal = means(results["exponents"], "alpha", "frontal")
    long = results["subject_means"].query("measure == 'alpha' and region == 'frontal'")
    np.testing.assert_allclose(
        long.pivot_table("value", "subject", "condition"), frontal.iloc[:, :3]
    )
    assert long.groupby("subject").group.first().tolist() == people.group.tolist()
    wide = results["subjects"]
    assert wide.subject.tolist() == people.index.tolist()
    assert wide.columns[:4].tolist() == ["subject", "group", "Memory_score", "age"]
    np.testing.assert_allclose(wide[["age", "Memory_score"]], people[["age", "Memory score"]])
    np.testing.assert_allclose(wide["alpha_0.05_0.5_s_frontal_b"], frontal.b)
    assert len(wide.columns) - 5 == len(results["subject_means"]) / 12
    assert all(re.fullmatch(r"[A-Za-z][\w.]{0,63}", name) for name in wide)


@pytest.mark.parametrize("contrast", ["ill minus well, in rest", "slope on Memory score, in a"])
def test_the_figure_shows_every_subject_of_groups_and_scores(results, people, contrast):
    alpha = means(results["exponents"], "alpha", "head")
    row = effect(results, contrast)
    axes = results.plot("effect", contrast).axes[0]
    dots, summary = (line.get_xydata() for line in axes.lines)
    if row.design == "score":
        np.testing.assert_allclose(dots, np.transpose([people["Memory score"], alpha.a]))
        slope, level = np.polyfit(*summary.T, 1)
        assert slope == pytest.approx(row.difference)
        assert level + slope * dots[:, 0].mean() == pytest.approx(alpha.a.mean())
        return
    names = np.array([label.get_text() for label in axes.get_xticklabels()])
    dots = dots[np.isfinite(dots[:, 1])]
    assert names[dots[:, 0].round().astype(int)].tolist() == people.group.tolist()
    np.testing.assert_allclose(dots[:, 1], alpha.rest)
    np.testing.assert_allclose(summary[:, 1], alpha.rest.groupby(people.group).mean()[names])


def test_the_diagonals_of_a_two_by_two_give_half_its_interaction_in_those_who_have_all_four():
    rng = np.random.default_rng(2)
    exponents = {"=a x": 0.6, "=a y": 0.8, "b x": 0.7, "b y": 1.1}
    recordings = {
        (s, c): signals(rng, exponents[c], seconds=10) for s in range(7) for c in exponents
    }
    del recordings[6, "b x"]
    diagonals = [["=a x", "b y"], ["=a y", "b x"]]
    found = analysed(recordings, contrasts=[diagonals], cross_correlation=False)
    alpha = found["exponents"].pivot_table("alpha", "subject", "condition").dropna()
    interaction = (alpha["b y"] - alpha["b x"]) - (alpha["=a y"] - alpha["=a x"])
    row = effect(found, "=a x and b y minus =a y and b x")
    assert (row.subjects, row.difference) == pytest.approx((6, interaction.mean() / 2))
    assert row.low < 0.1 < row.high
