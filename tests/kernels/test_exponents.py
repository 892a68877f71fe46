"""The fit of α, and crossovers."""

import numpy as np
import pytest
from dfa_checks import BOXES, coupled
from scipy import signal, stats

import literal
from eegfluct import dfa
from eegfluct.analyses.scaling import paper_scales
from eegfluct.kernels.dfa.exponents import find_crossovers, fit_exponents


def test_the_fit_agrees_with_scipy():
    scales = paper_scales(900)
    f = dfa(coupled(), scales)
    expected = stats.linregress(np.log10(scales), np.log10(f[:, 1]))
    ours = [values[1] for values in fit_exponents(scales, f)]
    assert ours == pytest.approx([expected.slope, expected.stderr, expected.rvalue**2])


@BOXES
@pytest.mark.parametrize(("order", "samples"), [(1, 2000), (1, 20_000), (3, 20_000)])
def test_a_pure_power_law_has_no_crossover(boxes, order, samples):
    rng, scales = np.random.default_rng(3), paper_scales(samples // 4)[1:]
    signals = np.vstack([literal.power_law(rng, alpha, (20, samples)) for alpha in (0.5, 1, 1.5)])
    assert np.isnan(
        find_crossovers(scales, dfa(signals, scales, boxes, order), samples, order).n
    ).all()


def test_an_exact_bend_is_recovered_exactly():
    scales = paper_scales(5000)
    f = np.where(scales < 104, (scales / 104) ** 1.4, (scales / 104) ** 0.6)[:, None]
    assert np.ravel(find_crossovers(scales, f, 20_000, 1)) == pytest.approx([104, 1.4, 0.6])


def test_an_autoregressive_process_bends_from_brownian_to_white():
    memory, scales = 20, paper_scales(25_000)
    white = np.random.default_rng(4).normal(size=(4, 100_000))
    f = dfa(signal.lfilter([1], [1, -np.exp(-1 / memory)], white), scales, "sliding")
    found = find_crossovers(scales, f, 100_000, 1)
    assert ((found.n > 3 * memory) & (found.n < 15 * memory)).all()
    short, long = (scales >= 9) & (scales <= 5 * memory), (scales >= 5 * memory) & (scales <= 5000)
    assert found.alpha_below == pytest.approx(fit_exponents(scales[short], f[short]).alpha, abs=0.1)
    assert found.alpha_above == pytest.approx(fit_exponents(scales[long], f[long]).alpha, abs=0.1)
