"""Awkward scores and covariates, and what the results say of them."""

import numpy as np
import pandas as pd
import pytest

from cohort.simulated import analysed, signals


@pytest.fixture(scope="module")
def people():
    rng = np.random.default_rng(0)
    columns = {"age": rng.integers(20, 70, 12), "memory": rng.normal(100, 15, 12)}
    return pd.DataFrame(columns).rename_axis("subject")


@pytest.fixture(scope="module")
def scored(people):
    """A function that analyses the same recordings with any table. Memory raises α."""
    rng = np.random.default_rng(1)
    recordings = {
        subject: signals(rng, score / 130, 8 * rng.uniform(0.3, 1.7))
        for subject, score in people.memory.items()
    }
    return lambda table, **settings: analysed(
        recordings, participants=table, permutations=999, cross_correlation=False, **settings
    )


@pytest.mark.parametrize(
    ("unit", "origin"), [(1e-15, 0), (1e15, 0), (0.1, 2e7)], ids=["tiny", "huge", "like a date"]
)
def test_the_unit_and_origin_of_a_score_change_only_the_unit_of_its_slope(
    scored, people, unit, origin
):
    row, usual = (
        scored(table, scores="memory", covariates="age")["effects"].iloc[0]
        for table in (origin + unit * people, people)
    )
    slopes = ["difference", "low", "high", "adjusted", "adjusted_low", "adjusted_high"]
    assert list(row[slopes] * unit) == pytest.approx(list(usual[slopes]))
    assert (row.effect_size, row.p_corrected) == pytest.approx(
        (usual.effect_size, usual.p_corrected)
    )


def test_covariates_that_use_up_the_subjects_are_named_as_the_cause(scored, people):
    """Eleven sites and a score are as many terms as there are subjects."""
    table = people.assign(site=list("aabcdefghijk"))
    found = scored(table, scores="age", covariates="site", robustness={"notch": {"notch": 40}})
    rows = found["effects"]
    assert rows.p_corrected.isna().all()
    assert set(rows.note) == {
        "not tested: the covariates leave nothing to test. Name fewer covariates"
    }
    assert rows.warning.str.contains("the covariates leave nothing").all()
    where = found["warnings"].query("warning.str.contains('leave nothing')")["where"].item()
    assert where.startswith(f"{rows.measure.nunique()} comparisons, such as log F of ")
    said = found.plot("robustness").texts[0].get_text()
    assert said.startswith("Not drawn. No effect was tested: the covariates leave nothing")


def test_the_one_subject_who_sets_the_groups_apart_from_a_covariate_is_named(scored, people):
    table = people.assign(group=list("aaaaaabbbbbb"), sex=list("mmmfmmffffff"))
    found = scored(table, covariates="sex")
    assert found["effects"][["p_corrected", "adjusted"]].isna().all(axis=None)
    assert found["findings"].text.str.contains("no test .* would rest on 3 alone").any()
    assert found.plot("effect").axes[1].get_title().endswith("\nno test")
    assert "12 subjects, no test" in found.plot("contrast").get_suptitle()


def test_a_subject_who_is_alone_in_a_category_adds_nothing_as_its_note_says(scored, people):
    table = people.assign(site=list("aaaaabbbbbbc"))
    row, others = (
        scored(own, scores="memory", covariates="site")["effects"].iloc[0]
        for own in (table, table[:-1])
    )
    assert (row.difference, row.effect_size) == pytest.approx(
        (others.difference, others.effect_size)
    )


def test_two_names_of_a_forest_plot_stand_apart_above_an_axis_with_a_power_of_ten(scored, people):
    found = scored(people * 1e6, scores="age", robustness={"longer": {"fit_ranges": "0.1-1"}})
    axes = found.plot("robustness").axes[0]
    upper, lower = (label.get_window_extent() for label in axes.get_yticklabels())
    assert axes.xaxis.get_offset_text().get_text()
    assert not upper.overlaps(lower)


def test_a_covariate_that_nearly_repeats_the_score_is_named_beside_the_finding(scored, people):
    """Without a word, an effect that is plain alone would read as no effect."""
    table = people.assign(rounded=people.memory.round(-1))
    found = scored(table, scores="memory", covariates="rounded")
    share = table.memory.corr(table.rounded) ** 2
    said = f"the covariates explain {int(100 * share)} % of the score"
    assert found["effects"].warning.str.contains(said).all()
    assert found["warnings"].set_index("warning").finding.filter(like=said).tolist() == [1]
    other = scored(table, scores="memory", covariates="age")
    assert not other["effects"].warning.str.contains("covariates").any()


def test_a_covariate_that_the_groups_were_made_from_gets_a_warning(scored, people):
    table = people.assign(group=["young", "old"] * 6, age=np.tile([20, 65], 6) + np.arange(12))
    rows = scored(table, covariates="age")["effects"]
    share = table.age.corr(table.group == "old") ** 2
    assert rows.warning.str.contains(f"{int(100 * share)} % of who is in which group").all()


def test_an_effect_and_each_variant_say_what_they_are_adjusted_for(scored, people):
    """It need not be the difference between the sides that stand beside it."""
    table = people.assign(group=list("ab") * 6).rename(columns={"age": "=age <y>"})
    found = scored(
        table,
        covariates=["=age <y>", "memory"],
        robustness={"plain": {"covariates": None}},
    )
    assert "12 subjects, adjusted for =age <y>, memory, p" in found["findings"].text[0]
    by_variant = found["robustness"].groupby("variant").covariates.unique().map(list).to_dict()
    assert by_variant == {"as set": ["=age <y>, memory"], "plain": [""]}
    assert "effects are adjusted for =age <y>, memory" in found.plot("effect").get_suptitle()
    plain = scored(table)
    assert "adjusted for" not in plain["findings"].text[0] + plain.plot("effect").get_suptitle()


def test_the_findings_say_which_contrast_has_no_test_and_why(scored, people):
    """One far value lifts the mean above all the others."""
    table = people.assign(memory=[*people.memory[:-1], 9999])
    found = scored(table, scores="age,memory")["findings"].set_index("kind").text
    assert "slope on age" in found["effect"]
    assert found["untested"].startswith("There is no test of “slope on memory”: too few subjects")
    assert list(scored(table, scores="memory")["findings"].kind[:2]) == ["untested", "result"]
    assert "untested" not in set(scored(people, scores="age,memory")["findings"].kind)


def test_the_findings_name_the_contrasts_whose_effects_they_do_not_state(scored, people):
    """Five scores are one more than the sentences hold."""
    table = people.assign(a=people.age**2, b=people.age % 7, c=people.age % 11)
    found = scored(table, scores="age,memory,a,b,c")["findings"]
    assert list(found.kind[3:6]) == ["effect", "other contrasts", "other tests"]
    assert found.text[4] == "effects.csv also has “slope on c”."
    assert "other contrasts" not in set(scored(table, scores="age,memory,a,b")["findings"].kind)
