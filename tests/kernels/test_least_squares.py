"""The adjusted effect: its degrees of freedom, and how often its interval covers."""

import numpy as np
import pytest
from null_designs import MOST_ERRORS, membership
from scipy import stats

from eegfluct.kernels.statistics.least_squares import adjusted_effect
from helpers import REPEATS, measured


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
