"""The test between groups agrees with its peers and holds its level."""

import numpy as np
import pytest
from scipy import stats

from eegfluct.measures.groups import group_test
from eegfluct.measures.permutation import paired_test
from helpers import REPEATS, measured


def membership(first, second):
    return np.repeat([1.0, 0.0], [first, second])


def test_without_covariates_it_is_scipys_permutation_t_test():
    values, first = np.random.default_rng(0).normal(size=(11, 4)), membership(5, 6)
    values[:5] += 1
    t = stats.ttest_ind(values[:5], values[5:]).statistic

    def largest_t(a, b):
        return np.abs(stats.ttest_ind(values[a], values[b]).statistic).max()

    null = stats.permutation_test((np.arange(5), np.arange(5, 11)), largest_t).null_distribution
    result = group_test(values, first, np.empty((11, 0)), 49_999, 0)
    np.testing.assert_allclose(result.effect_size, t * np.sqrt(1 / 5 + 1 / 6))
    exact = [(null >= abs(value) - 1e-9).mean() for value in t]
    np.testing.assert_allclose(result.p_corrected, exact, atol=0.01)


def test_with_covariates_and_gaps_it_is_the_linear_model():
    rng, first = np.random.default_rng(1), membership(25, 35)
    covariates = rng.normal(size=(60, 2)) + first[:, None]
    values = rng.normal(size=(60, 2)) + covariates @ [[1, 2], [0, 1]] + 0.6 * first[:, None]
    values[[3, 40], 1] = np.nan
    for column in values.T:
        has = np.isfinite(column)
        design = np.column_stack([np.ones(60), covariates, first])[has]
        weights, (squares,), *_ = np.linalg.lstsq(design, column[has])
        spread = np.sqrt(squares / (has.sum() - 4))
        t = weights[-1] / spread / np.sqrt(np.linalg.inv(design.T @ design)[-1, -1])
        result = group_test(column[:, None], first, covariates, 19_999, 0)
        assert np.ravel(result[:3]) == pytest.approx([has.sum(), weights[-1], weights[-1] / spread])
        assert result.p_corrected[0] == pytest.approx(
            2 * stats.t.sf(abs(t), has.sum() - 4), abs=0.01
        )


def test_three_against_three_get_no_p_and_one_group_no_difference():
    values = np.random.default_rng(2).normal(size=(8, 3))
    values[[0, 7], 1] = values[:4, 2] = np.nan
    result = group_test(values, membership(4, 4), np.empty((8, 0)), 999, 0)
    assert np.isnan(result.p_corrected).tolist() == [False, True, True]
    assert np.isnan(result.difference).tolist() == [False, False, True]


def error_rate(sizes, trials, confounded=False, spread=1, skewed=False, gaps=False):
    rng, first, alarms = np.random.default_rng(3), membership(*sizes), 0
    for seed in range(trials):
        noise = rng.normal(size=(len(first), 20)) + rng.normal(size=(len(first), 1))
        values = np.exp(noise / 2) if skewed else noise
        values *= np.where(first, spread, 1)[:, None]
        age = (rng.normal(size=len(first)) + 1.5 * first)[:, None][:, : int(confounded)]
        values += 2 * age.sum(axis=1, keepdims=True)
        values[::5, -3:] = np.nan if gaps else values[::5, -3:]
        alarms += group_test(values, first, age, 199, seed).p_corrected.min() <= 0.05
    return alarms / trials


@pytest.mark.parametrize(
    ("sizes", "options"),
    [
        ((12, 12), {}),
        ((7, 21), {"confounded": True}),
        ((7, 21), {"skewed": True, "gaps": True}),
    ],
)
def test_the_family_wise_error_is_three_to_seven_per_cent(sizes, options):
    assert (
        0.03
        <= measured(f"groups {sizes} {options}", error_rate(sizes, 800 * REPEATS, **options))
        <= 0.07
    )


@pytest.mark.parametrize(
    ("sizes", "low", "high"), [((14, 14), 0.03, 0.12), ((7, 21), 0.2, 1), ((21, 7), 0, 0.03)]
)
def test_unequal_variances_matter_when_the_groups_are_unequal(sizes, low, high):
    rate = measured(
        f"groups {sizes}, the first twice as spread", error_rate(sizes, 200 * REPEATS, spread=2)
    )
    assert low <= rate <= high


def test_skewed_differences_raise_the_paired_tests_error():
    rng, trials = np.random.default_rng(4), 300 * REPEATS
    skewed = rng.exponential(size=(trials, 12, 20)) - 1
    alarms = [paired_test(values, 199, 0).p_corrected.min() <= 0.05 for values in skewed]
    assert measured("paired, exponential differences", np.mean(alarms)) > 0.07
