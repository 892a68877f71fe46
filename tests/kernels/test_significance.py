"""The tests of pairs and of groups agree with their literal forms, and give no p for too few."""

from itertools import product

import numpy as np
import pytest
from null_designs import membership
from scipy import stats

from eegfluct.kernels.statistics.pairs import FAR_T, far_subject, paired_test
from eegfluct.kernels.statistics.regression import regression_test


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


@pytest.mark.parametrize("subjects", [29, 30, 60])
@pytest.mark.parametrize("pull", [-1.01, 0.99, 1.01])
def test_a_subject_is_far_if_the_t_of_the_others_about_the_whole_mean_says_so(subjects, pull):
    differences = np.random.default_rng(subjects).normal(3, size=(subjects, 6))
    differences[:, 0] = 2
    differences[:8, 4] = np.nan
    others = np.delete(differences[:, 4], [*range(8), 11])
    differences[11, 4] = others.mean() + pull * FAR_T * (len(others) + 1) * stats.sem(others)
    t = stats.ttest_1samp(others, np.nanmean(differences[:, 4])).statistic
    assert far_subject(differences) == (11 if abs(t) > FAR_T and subjects >= 30 else None)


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


def test_the_cautious_p_of_few_pairs_is_the_larger_of_the_bootstrap_and_the_flips():
    rng = np.random.default_rng(9)
    differences = rng.exponential(size=(14, 5)) - 0.4
    drawn = (differences - differences.mean(axis=0))[rng.integers(14, size=(30_000, 14))]
    null = np.abs(stats.ttest_1samp(drawn, 0, axis=1).statistic).max(axis=1)
    literal = share_reaching(null, stats.ttest_1samp(differences, 0).statistic)
    test = paired_test(differences, 49_999, 0)
    assert (literal > test.p_corrected + 0.03).any()
    np.testing.assert_allclose(test.p_cautious, np.maximum(literal, test.p_corrected), atol=0.01)
