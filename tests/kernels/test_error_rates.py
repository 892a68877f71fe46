"""The tests of pairs, groups and scores keep their level and their power."""

import numpy as np
import pytest
from null_designs import MOST_ERRORS, membership
from scipy import stats

from eegfluct.kernels.statistics.pairs import paired_test
from eegfluct.kernels.statistics.regression import regression_test
from helpers import REPEATS, measured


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
