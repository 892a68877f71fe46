"""The tests of pairs and of groups agree with their literal forms, and keep their level."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from eegfluct.kernels.statistics.least_squares import adjusted_effect
from eegfluct.kernels.statistics.pairs import paired_test
from eegfluct.kernels.statistics.regression import regression_test
from helpers import REPEATS, measured

MOST_ERRORS = 0.065


def membership(first, second):
    return np.repeat([1.0, 0.0], [first, second])


def share_reaching(null, observed):
    return np.array([(null >= abs(value) - 1e-9).mean() for value in observed])


def test_groups_get_the_larger_p_of_welchs_t_permuted_and_flipped():
    values, first = np.random.default_rng(0).normal(size=(11, 4)), membership(5, 6)
    values[:5] += 1

    def welch(a, b):
        return stats.ttest_ind(a, b, axis=-2, equal_var=False).statistic

    def largest(a, b):
        return np.abs(welch(values[a], values[b])).max()

    permuted = stats.permutation_test((np.arange(5), np.arange(5, 11)), largest).null_distribution
    errors = [(g - g.mean(axis=0)) / np.sqrt(1 - 1 / len(g)) for g in np.split(values, [5])]
    drawn = np.array(list(product([-1, 1], repeat=11)))[..., None] * np.vstack(errors)
    flipped = np.abs(welch(drawn[:, :5], drawn[:, 5:])).max(axis=1)
    t = welch(values[:5], values[5:])
    result = regression_test(values, first, np.empty((11, 0)), 49_999, 0)
    exact = np.maximum(share_reaching(permuted, t), share_reaching(flipped, t))
    np.testing.assert_allclose(result.p_corrected, exact, atol=0.01)
    pooled = stats.ttest_ind(values[:5], values[5:]).statistic
    np.testing.assert_allclose(result.effect_size, pooled * np.sqrt(1 / 5 + 1 / 6))


def linear_model(design, y):
    """The last term's effect, the residuals, one minus each leverage, and |t| with HC2 errors."""
    solver = np.linalg.pinv(design)
    hat = design @ solver
    effect, errors, freedom = y @ solver[-1], y - y @ hat, 1 - hat.diagonal()
    return effect, errors, freedom, np.abs(effect) / np.sqrt(errors**2 / freedom @ solver[-1] ** 2)


def test_with_covariates_and_gaps_it_is_the_linear_model_with_hc2_errors():
    rng, first = np.random.default_rng(1), membership(25, 35)
    covariates = rng.normal(size=(60, 2)) + first[:, None]
    values = rng.normal(size=(60, 2)) + covariates @ [[1, 2], [0, 1]] + 0.6 * first[:, None]
    values[[3, 40], 1] = np.nan
    for column in values.T:
        has = np.isfinite(column)
        design = np.column_stack([np.ones(60), covariates, first])[has]
        result = regression_test(column[:, None], first, covariates, 19_999, 0)
        y, nuisance = column[has], design[:, :-1]
        effect, errors, freedom, t = linear_model(design, y)
        size = effect / np.sqrt(errors @ errors / (has.sum() - 4))
        assert np.ravel(result[:3]) == pytest.approx([has.sum(), effect, size])
        permuted = rng.permuted(np.tile(linear_model(nuisance, y)[1], (20_000, 1)), axis=1)
        flipped = rng.choice([-1, 1], size=permuted.shape) * errors / np.sqrt(freedom)
        p = max(share_reaching(linear_model(design, null)[3], [t]) for null in (permuted, flipped))
        assert result.p_corrected == pytest.approx(p, abs=0.01)


def test_many_pairs_get_the_bootstrap_of_t():
    rng = np.random.default_rng(2)
    differences = rng.exponential(size=(36, 5)) - 0.75
    drawn = (differences - differences.mean(axis=0))[rng.integers(36, size=(30_000, 36))]
    null = np.abs(stats.ttest_1samp(drawn, 0, axis=1).statistic).max(axis=1)
    literal = share_reaching(null, stats.ttest_1samp(differences, 0).statistic)
    np.testing.assert_allclose(paired_test(differences, 49_999, 0).p_corrected, literal, atol=0.01)


def test_three_against_three_get_no_p_and_one_group_no_difference():
    values = np.random.default_rng(2).normal(size=(8, 3))
    values[[0, 7], 1] = values[:4, 2] = np.nan
    result = regression_test(values, membership(4, 4), np.empty((8, 0)), 999, 0)
    assert np.isnan(result.p_corrected).tolist() == [False, True, True]
    assert np.isnan(result.difference).tolist() == [False, False, True]


@pytest.mark.parametrize("pairs", [False, True])
def test_cells_that_few_subjects_reach_get_no_p_and_change_no_other(pairs):
    values, first = np.random.default_rng(5).normal(size=(24, 60)), np.arange(24.0) % 2
    values[:, 0] += 1 if pairs else 2 * first
    values[10:, 10:] = np.nan

    def p(cells):
        if pairs:
            return paired_test(cells, 999, 0).p_corrected
        return regression_test(cells, first, np.empty((24, 0)), 999, 0).p_corrected

    assert np.isnan(p(values)[10:]).all()
    assert p(values)[:10].tolist() == p(values[:, :10]).tolist()
    assert p(values)[0] < 0.05


def test_a_group_of_two_gets_no_p_however_large_the_other():
    values = np.random.default_rng(2).normal(size=(33, 2))
    values[0, 1] = np.nan
    result = regression_test(values, membership(3, 30), np.empty((33, 0)), 199, 0)
    assert np.isnan(result.p_corrected).tolist() == [False, True]


def test_an_effect_that_rests_on_one_subject_gets_no_p():
    """The site repeats the group for all but the first two, and then for all but the first."""
    values, first = np.random.default_rng(0).normal(size=(30, 2)), membership(15, 15)
    values[1, 1] = np.nan
    result = regression_test(values, first, np.r_[0, 0, first[2:]][:, None], 199, 0)
    assert np.isnan(result.p_corrected).tolist() == [False, True]
    assert result.difference[1] == pytest.approx(values[0, 1] - values[15:, 1].mean())


def null_groups(sizes, trials, confounded=False, spread=1, skewed=False, gaps=False):
    rng, first = np.random.default_rng(3), membership(*sizes)
    for seed in range(trials):
        noise = rng.normal(size=(len(first), 20)) + rng.normal(size=(len(first), 1))
        values = np.exp(noise / 2) - np.exp(1 / 4) if skewed else noise
        values *= np.where(first, spread, 1)[:, None]
        age = (rng.normal(size=len(first)) + 1.5 * first)[:, None][:, : int(confounded)]
        values += 2 * age.sum(axis=1, keepdims=True)
        values[::5, -3:] = np.nan if gaps else values[::5, -3:]
        yield regression_test(values, first, age, 199, seed)


def null_pairs(subjects, trials):
    skewed = np.random.default_rng(4).exponential(size=(trials, subjects, 20)) - 1
    return [paired_test(values, 199, seed) for seed, values in enumerate(skewed)]


def error_rates(tests):
    """The share with any significant cell, and with any that the cautious test confirms."""
    return np.mean([(t.p_corrected.min() <= 0.05, t.p_cautious.min() <= 0.05) for t in tests], 0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sizes", "options"),
    [
        ((12, 12), {}),
        ((7, 21), {"confounded": True}),
        ((7, 21), {"skewed": True, "gaps": True}),
        ((14, 14), {"spread": 2}),
        ((21, 7), {"spread": 2}),
        ((7, 21), {"spread": 2}),
        ((7, 21), {"spread": 2, "confounded": True}),
    ],
)
def test_groups_keep_their_level(sizes, options):
    errors, _ = error_rates(null_groups(sizes, 800 * REPEATS, **options))
    assert measured(f"groups {sizes} {options}", errors) <= MOST_ERRORS


def test_skewed_pairs_keep_their_level():
    errors, _ = error_rates(null_pairs(36, 800 * REPEATS))
    assert measured("36 skewed pairs", errors) <= MOST_ERRORS


@pytest.mark.slow
def test_the_cautious_p_keeps_its_level_for_a_group_of_three_that_is_more_spread():
    errors, unwarned = error_rates(null_groups((3, 30), 200 * REPEATS, spread=2))
    measured("3 and 30", errors)
    assert measured("  by the cautious test", unwarned) <= MOST_ERRORS


@pytest.mark.slow
@pytest.mark.parametrize("subjects", [12, 24, (7, 21), (40, 80)])
def test_under_skew_the_cautious_p_keeps_its_level(subjects):
    if isinstance(subjects, int):
        tests = null_pairs(subjects, 400 * REPEATS)
    else:
        tests = null_groups(subjects, 800 * REPEATS, spread=2, skewed=True)
    errors, unwarned = error_rates(tests)
    measured(f"{subjects} skewed", errors)
    assert measured("  by the cautious test", unwarned) <= MOST_ERRORS


def null_scores(subjects, trials):
    """A skewed score, as of symptoms. The values' spread triples from its lowest to its highest."""
    rng = np.random.default_rng(12)
    for seed in range(trials):
        score = rng.lognormal(size=subjects)
        noise = rng.normal(size=(subjects, 20)) + rng.normal(size=(subjects, 1))
        values = noise * (1 + 2 * (score - score.min()) / np.ptp(score))[:, None]
        test = regression_test(values, score, np.empty((subjects, 0)), 199, seed, is_score=True)
        if np.isfinite(test.p_corrected).all():
            yield test


@pytest.mark.slow
@pytest.mark.parametrize("subjects", [12, 30])
def test_the_cautious_p_keeps_its_level_for_a_skewed_score(subjects):
    errors, unwarned = error_rates(null_scores(subjects, 800 * REPEATS))
    measured(f"skewed score of {subjects}", errors)
    assert measured("  by the cautious test", unwarned) <= MOST_ERRORS


def test_the_cautious_test_confirms_most_true_slopes_on_a_normal_score():
    rng, tests = np.random.default_rng(13), []
    for seed in range(100 * REPEATS):
        score = rng.normal(size=30)
        values = rng.normal(size=(30, 20)) + rng.normal(size=(30, 1)) + 0.8 * score[:, None]
        tests.append(regression_test(values, score, np.empty((30, 0)), 199, seed, is_score=True))
    found, confirmed = error_rates(tests)
    assert measured("true slopes that are confirmed", confirmed / found) >= 0.85


def test_the_cautious_test_confirms_most_true_findings_in_normal_values():
    rng, first = np.random.default_rng(6), membership(7, 21)
    tests = [paired_test(rng.normal(1, size=(12, 20)), 199, 0) for _ in range(200)]
    for _ in range(200):
        values = rng.normal(size=(28, 20)) + 2 * first[:, None]
        tests.append(regression_test(values, first, np.empty((28, 0)), 199, 0))
    found, confirmed = error_rates(tests)
    assert measured("true findings that are confirmed", confirmed / found) >= 0.9


def test_the_cautious_p_of_groups_is_at_least_that_of_a_bootstrap_within_them():
    rng = np.random.default_rng(10)
    groups = [3 * rng.exponential(size=(10, 3)), rng.exponential(size=(18, 3))]
    errors = ((g - g.mean(axis=0)) / np.sqrt(1 - 1 / len(g)) for g in groups)
    drawn = (own[rng.integers(len(own), size=(30_000, len(own)))] for own in errors)
    null = stats.ttest_ind(*drawn, axis=1, equal_var=False).statistic
    t = stats.ttest_ind(*groups, equal_var=False).statistic
    literal = 2 * np.max([share_reaching(tail.max(axis=1), t) for tail in (null, -null)], axis=0)
    test = regression_test(np.vstack(groups), membership(10, 18), np.empty((28, 0)), 49_999, 0)
    assert (literal > test.p_corrected + 0.03).any()
    np.testing.assert_allclose(test.p_cautious, np.clip(literal, test.p_corrected, 1), atol=0.015)


@pytest.mark.slow
def test_equal_groups_lose_at_most_five_points_of_power_to_the_pooled_t():
    rng, first, found = np.random.default_rng(7), membership(14, 14), []
    for seed in range(400 * REPEATS):
        values = rng.normal(size=(28, 20))
        values[:14, :3] += 1.1
        labels = np.vstack([first, rng.permuted(np.tile(first, (399, 1)), axis=1)])
        # The pooled t rises with this correlation.
        largest = np.abs((labels - 0.5) @ stats.zscore(values)).max(axis=1)
        ours = regression_test(values, first, np.empty((28, 0)), 399, seed).p_corrected.min()
        found.append([(largest >= largest[0]).mean() <= 0.05, ours <= 0.05])
    pooled, ours = np.mean(found, axis=0)
    assert measured("power of 14 and 14", ours) >= measured("  of the pooled t", pooled) - 0.05
    assert 0.5 < pooled < 0.8


@pytest.mark.parametrize("effect", [0, 3])
@pytest.mark.parametrize("design", ["12 pairs", "36 pairs", "groups", "score"])
@pytest.mark.slow
def test_the_intervals_cover_all_cells_together_however_large_the_effect(design, effect):
    rng, covered = np.random.default_rng(8), []
    for seed in range(300 * REPEATS):
        size = 12 if design == "12 pairs" else 36
        noise = rng.normal(size=(size, 20)) + rng.normal(size=(size, 1))
        if design.endswith("pairs"):
            test = paired_test(noise + effect, 199, seed)
        else:
            x = rng.normal(size=size) if design == "score" else membership(12, 24)
            test = regression_test(noise + effect * x[:, None], x, np.empty((size, 0)), 199, seed)
        covered.append(((test.low <= effect) & (effect <= test.high)).all())
        assert (((test.low > 0) | (test.high < 0)) == (test.p_corrected < 0.05)).all()
    assert 0.93 <= measured(f"{design}, effect {effect}: covered", np.mean(covered)) <= 0.99


def test_the_cautious_p_of_few_pairs_is_the_larger_of_the_bootstrap_and_the_flips():
    rng = np.random.default_rng(9)
    differences = rng.exponential(size=(14, 5)) - 0.4
    drawn = (differences - differences.mean(axis=0))[rng.integers(14, size=(30_000, 14))]
    null = np.abs(stats.ttest_1samp(drawn, 0, axis=1).statistic).max(axis=1)
    literal = share_reaching(null, stats.ttest_1samp(differences, 0).statistic)
    test = paired_test(differences, 49_999, 0)
    assert (literal > test.p_corrected + 0.03).any()
    np.testing.assert_allclose(test.p_cautious, np.maximum(literal, test.p_corrected), atol=0.01)


def adjusted_null(design, rng):
    """Values without an effect, their predictor, and what it is adjusted for."""
    if design.endswith("pairs"):  # Everybody's power changes, and α scatters with it.
        change = rng.lognormal(size=24) if design == "skewed pairs" else rng.normal(size=10)
        values = rng.normal(0, 0.5 + np.abs(change))
        return values, np.ones(len(change)), 3 + change[:, None]
    first = membership(3, 27) if design == "3 and 27" else membership(15, 15)
    others = [np.ones(30), rng.normal(size=30)]
    if design == "sites":
        others.append(np.r_[0, 0, first[2:]])
    return rng.normal(size=30) * (1 + first), first, np.column_stack(others)


@pytest.mark.parametrize("design", ["pairs", "skewed pairs", "15 and 15", "3 and 27", "sites"])
def test_an_adjusted_interval_covers_however_few_subjects_carry_the_effect(design):
    rng = np.random.default_rng(11)
    least = 0.9 if design == "skewed pairs" else 1 - MOST_ERRORS  # validation.md names that limit.
    _, low, high = np.transpose(
        [adjusted_effect(*adjusted_null(design, rng)) for _ in range(1000 * REPEATS)]
    )
    assert measured(f"adjusted, {design}: covered", np.mean(low * high < 0)) >= least


def test_there_is_no_adjusted_effect_that_rests_on_one_subject():
    values, first, others = adjusted_null("sites", np.random.default_rng(0))
    others[1, 1] = np.nan
    assert np.isnan(adjusted_effect(values, first, others)).all()


def test_two_groups_get_the_degrees_of_freedom_of_imbens_and_kolesar():
    values, (m, n) = np.random.default_rng(0).normal(size=30), (3, 27)
    effect, _, high = adjusted_effect(values, membership(m, n), np.ones((30, 1)))
    degrees = (m + n) ** 2 * (m - 1) * (n - 1) / (m**2 * (m - 1) + n**2 * (n - 1))
    hc3 = np.sqrt(values[:m].var(ddof=1) / (m - 1) + values[m:].var(ddof=1) / (n - 1))
    assert high - effect == pytest.approx(stats.t.ppf(0.975, degrees) * hc3)
