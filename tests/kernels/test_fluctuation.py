"""F_DFA, ρDCCA and DMCx² against their definitions and known values."""

import subprocess
import sys

import numpy as np
import pytest
from dfa_checks import BOXES, HARD_SIGNALS, ORDERS, assert_literal, coupled
from hypothesis import given
from hypothesis import strategies as st

import literal
from eegfluct import dfa, dmc, partial_rho, rho_dcca
from eegfluct.analyses.scaling import paper_scales
from eegfluct.kernels.dfa.exponents import fit_exponents
from eegfluct.layout import PACKAGE


@BOXES
@ORDERS
@HARD_SIGNALS
def test_equals_the_literal_long_double_evaluation(boxes, order, added):
    assert_literal(coupled() + added, [order + 3, 13, 104, 1000], boxes, order)


@BOXES
@pytest.mark.parametrize("order", [1, 3])
def test_stays_exact_on_a_400_000_sample_random_walk(boxes, order):
    walk = np.random.default_rng(1).normal(size=(2, 400_000)).cumsum(axis=1)
    # Sliding boxes can be checked literally only where boxes × points stays small.
    assert_literal(walk, [order + 3, 16, 399_990 if boxes == "sliding" else 100_000], boxes, order)


@BOXES
@given(st.integers(20, 200), st.integers(1, 3), st.integers(0, 99), st.data())
def test_any_length_and_any_order_of_scales(boxes, samples, order, seed, data):
    scales = data.draw(st.lists(st.integers(order + 2, samples - 1), min_size=1, max_size=4))
    assert_literal(np.random.default_rng(seed).normal(size=(2, samples)), scales, boxes, order)


@BOXES
@pytest.mark.parametrize("alpha", [0.5, 1.0, 1.5])
def test_white_pink_and_brownian_noise_give_their_exponents(boxes, alpha):
    scales = paper_scales(2000)[6:]
    signals = literal.power_law(np.random.default_rng(2), alpha, (6, 60_000))
    assert fit_exponents(scales, dfa(signals, scales, boxes)).alpha.mean() == pytest.approx(
        alpha, abs=0.02
    )


@BOXES
@pytest.mark.parametrize("factor", [1e-15, 1e-6, -1e9])
def test_results_do_not_depend_on_the_unit(boxes, factor):
    signals, scales = coupled(), [4, 50, 900]
    np.testing.assert_allclose(
        dfa(signals * factor, scales, boxes), abs(factor) * dfa(signals, scales, boxes), rtol=1e-10
    )
    np.testing.assert_allclose(
        rho_dcca(signals * factor, scales, boxes), rho_dcca(signals, scales, boxes), atol=1e-10
    )


@BOXES
def test_the_input_is_left_as_it_was(boxes):
    signals = coupled()
    signals.flags.writeable = False
    assert rho_dcca(signals, [8], boxes).shape == (1, 3, 3)


@given(st.integers(3, 6), st.integers(0, 99))
def test_dmc_and_partial_rho_equal_their_regression_forms(channels, seed):
    (rho,) = rho_dcca(coupled(1000, channels, seed), [20])
    r, among = rho[0, 1:], rho[1:, 1:]
    assert dmc([rho])[0, 0] == pytest.approx(r @ np.linalg.solve(among, r), abs=1e-8)
    left = rho[:2, :2] - rho[:2, 2:] @ np.linalg.solve(rho[2:, 2:], rho[2:, :2])
    expected = left[0, 1] / np.sqrt(left[0, 0] * left[1, 1])
    assert partial_rho([rho])[0, 0, 1] == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("channels", [10, 23, 64])
def test_dmc_of_many_channels_equals_each_ones_regression(channels):
    (rho,) = rho_dcca(coupled(2000, channels), [20])
    for row, value in enumerate(dmc([rho])[0]):
        others = np.delete(np.arange(channels), row)
        r, among = rho[row, others], rho[np.ix_(others, others)]
        assert value == pytest.approx(r @ np.linalg.solve(among, r), abs=1e-10)


def with_row(values):
    return np.vstack([coupled()[:2], np.broadcast_to(values, 4000)])


@pytest.mark.parametrize("measure", [dfa, rho_dcca])
@pytest.mark.parametrize(
    ("signals", "options", "cause"),
    [
        (with_row(np.where(np.arange(4000) == 7, np.nan, 1)), {}, "Channel 2 has a NaN.*sample 7"),
        (with_row(0.1), {}, "Channel 2 is constant"),
        (with_row(np.arange(4000) * 0.1), {"order": 2}, "Channel 2 has no fluctuation"),
        (with_row(np.arange(4000) == 0), {}, "Channel 2 has no fluctuation"),
        (coupled(), {"scales": [4001]}, "Scale 4001 is too long"),
        (coupled().T, {}, r"shaped \(channels, samples\)"),
        (coupled(), {"scales": [1]}, "too short"),
        (coupled(), {"scales": [4.5]}, "whole numbers"),
        (coupled(), {"order": 4}, "1, 2 or 3"),
        (coupled(), {"boxes": "overlapping"}, "'disjoint' or 'sliding'"),
        (coupled() * 1j, {}, "complex"),
    ],
)
@pytest.mark.filterwarnings("ignore:The signals have shape")
def test_bad_input_names_its_cause(measure, signals, options, cause):
    with pytest.raises(ValueError, match=cause):
        measure(signals, **{"scales": [16]} | options)


def test_a_large_offset_is_not_taken_for_a_lack_of_fluctuation():
    steps = np.random.default_rng(0).integers(-3, 4, (2, 4096)).astype(float)
    np.testing.assert_allclose(dfa(steps + 2.0**40, [16, 64]), dfa(steps, [16, 64]), rtol=1e-8)


def test_collinear_channels_are_named():
    a, b, c = coupled()
    with pytest.raises(ValueError, match=r"Channels \[0, 2, 3\] are collinear"):
        dmc(rho_dcca([a, b, c, a - 2 * c], [16, 64]))


def test_the_grid_is_the_authors():
    scales = paper_scales(19_920 // 4).tolist()
    assert scales[:10] == [4, 5, 7, 9, 11, 13, 16, 20, 23, 28]
    assert (scales[16], scales[24], scales[41], scales[-1], len(scales)) == (
        79,
        223,
        1570,
        4564,
        52,
    )


def test_importing_the_package_loads_nothing_heavy():
    code = (
        "import sys, eegfluct; print({'pandas', 'matplotlib', 'mne', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=PACKAGE.parent) == b"set()\n"
