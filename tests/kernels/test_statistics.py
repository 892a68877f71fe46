"""The permutation test and the surrogate band hold their levels."""

import numpy as np
import pytest
from scipy import stats

import literal
from eegfluct import dfa, dmc, rho_dcca
from eegfluct.kernels.arrays import median, random_phasors
from eegfluct.kernels.chance import significance_band
from eegfluct.kernels.statistics.pairs import paired_test

SCALES = [4, 8, 16, 32, 64]


def cohort_differences(rng, effect):
    """log F, one condition minus the other: 10 subjects × (5 scales × 4 correlated channels)."""
    signals = rng.normal(size=(2, 10, 4, 400)) + rng.normal(size=(2, 10, 1, 400))
    signals[0, :, 2] *= 1 + effect
    log_f = np.log10(dfa(signals.reshape(-1, 400), SCALES)).reshape(5, 2, 10, 4)
    return (log_f[:, 0] - log_f[:, 1]).transpose(1, 0, 2).reshape(10, -1)


def test_the_corrected_test_holds_its_false_positive_rate():
    rng = np.random.default_rng(0)
    alarms = [
        paired_test(cohort_differences(rng, 0), 499, seed).p_corrected.min() <= 0.05
        for seed in range(600)
    ]
    assert stats.binomtest(int(sum(alarms)), len(alarms), 0.05).pvalue > 0.01


def test_the_corrected_test_finds_a_planted_effect_and_nothing_else():
    p = paired_test(cohort_differences(np.random.default_rng(1), 0.5), 9999, 0).p_corrected
    found = p.reshape(5, 4) < 0.05
    assert found[:3, 2].all()
    assert not found[:, [0, 1, 3]].any()


def test_p_and_effect_size_agree_with_scipy():
    differences = np.random.default_rng(2).normal(0.6, 1, size=(8, 5))
    t = stats.ttest_1samp(differences, 0).statistic

    def largest_t(signs):
        return np.abs(stats.ttest_1samp(signs[:, None] * differences, 0).statistic).max()

    null = stats.permutation_test(
        (np.ones(8),), largest_t, permutation_type="samples"
    ).null_distribution
    result = paired_test(differences, 9999, 0)
    np.testing.assert_allclose(
        result.p_corrected, [(null >= abs(value) - 1e-9).mean() for value in t]
    )
    np.testing.assert_allclose(result.effect_size, t / np.sqrt(8))


def test_cells_with_too_few_subjects_get_no_p():
    differences = np.random.default_rng(3).normal(5, 1, size=(6, 2))
    differences[0, 1] = np.nan
    result = paired_test(differences, 999, 0)
    assert result.subjects.tolist() == [6, 5]
    assert result.p_corrected[0] == pytest.approx(2 / 64)
    assert np.isnan(result.p_corrected[1])
    assert result.difference[1] == pytest.approx(differences[1:, 1].mean())


def test_the_same_seed_gives_the_same_p():
    differences = np.random.default_rng(4).normal(0.3, 1, size=(30, 6))
    first, again, other = (paired_test(differences, 999, seed).p_corrected for seed in (1, 1, 2))
    assert first.tolist() == again.tolist() != other.tolist()


@pytest.mark.slow
def test_the_surrogate_band_holds_its_level_on_independent_pink_noise():
    rng, scales = np.random.default_rng(5), [8, 64, 250]
    rho_hits, dmc_hits = [], []
    for _ in range(200):
        signals = literal.power_law(rng, 1, (5, 1000))
        rho = rho_dcca(signals, scales)
        rho_band, dmc_band = significance_band(
            signals, np.array([1000]), np.array(scales), "sliding", 1, 19, rng
        )
        rho_hits.append((np.abs(rho) > rho_band)[:, *np.triu_indices(5, 1)].mean(axis=1))
        dmc_hits.append((dmc(rho) > dmc_band).mean(axis=1))
    assert np.mean(rho_hits, axis=0) == pytest.approx(0.05, abs=0.015)
    assert np.mean(dmc_hits, axis=0) == pytest.approx(0.05, abs=0.025)


def test_coupled_channels_leave_the_band():
    rng = np.random.default_rng(6)
    a, b = literal.power_law(rng, 1, (2, 4000))
    band, _ = significance_band(
        np.array([a, a + b]), np.array([4000]), np.array(SCALES), "sliding", 1, 99, rng
    )
    assert (rho_dcca([a, a + b], SCALES)[:, 0, 1] > band[:, 0, 1]).all()


@pytest.mark.parametrize("count", [1, 2, 7, 40])
def test_the_quick_median_is_numpys(count):
    values = np.random.default_rng(count).normal(size=(3, 4, count))
    np.testing.assert_allclose(median(values), np.median(values, axis=-1))


def test_random_phasors_are_the_complex_exponential_of_uniform_phases():
    turns = np.random.default_rng(0).random((4, 50_000))
    found = random_phasors(turns.shape, np.random.default_rng(0))
    np.testing.assert_allclose(found, np.exp(2j * np.pi * turns), rtol=0, atol=1e-14)
