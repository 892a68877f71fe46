"""F_DFA, ρDCCA, DMCx², α and crossovers against their definitions and known values."""

import subprocess
import sys
from unittest.mock import Mock, patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

import literal
from eegfluct import dfa, dmc, partial_rho, rho_dcca
from eegfluct.analyses.scaling import paper_scales
from eegfluct.kernels.dfa import (
    box_response,
    disjoint,
    lines,
    long_stretch,
    overhang,
    pieces,
    sliding,
)
from eegfluct.kernels.dfa.exponents import find_crossovers, fit_exponents
from eegfluct.kernels.filters import band_passed
from eegfluct.layout import PACKAGE
from helpers import read

BOXES = pytest.mark.parametrize("boxes", ["disjoint", "sliding"])
ORDERS = pytest.mark.parametrize("order", [1, 2, 3])


def coupled(samples=4000, channels=3, seed=0):
    rng = np.random.default_rng(seed)
    return (
        10 * rng.normal(size=(channels, channels)) @ literal.power_law(rng, 1, (channels, samples))
    )


def by_running_sums():
    """They are tried on every scale, whether or not that is quicker."""
    return patch.object(disjoint, "_for_running_sums", lambda _, scales, __: np.arange(len(scales)))


def assert_literal(signals, scales, boxes, order):
    f, rho = literal.f_and_rho(signals, scales, boxes, order)
    np.testing.assert_allclose(dfa(signals, scales, boxes, order), f, rtol=1e-8)
    np.testing.assert_allclose(rho_dcca(signals, scales, boxes, order), rho, rtol=0, atol=1e-8)


@BOXES
@ORDERS
@pytest.mark.parametrize(
    "added",
    [
        0,
        1e6,
        np.linspace(0, 5e4, 4000),
        1e5 * (np.arange(4000) < 3),
        1e4 * (np.arange(4000) > 1500),
    ],
    ids=["clean", "1 V offset", "50 mV drift", "spike at the start", "step"],
)
def test_equals_the_literal_long_double_evaluation(boxes, order, added):
    assert_literal(coupled() + added, [order + 3, 13, 104, 1000], boxes, order)
    if (boxes, order) == ("disjoint", 1):
        with by_running_sums():
            assert_literal(coupled() + added, [4, 13, 104, 1000], boxes, order)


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


@pytest.fixture
def all_are_long(monkeypatch):
    monkeypatch.setattr(sliding, "LONG", 3000)
    monkeypatch.setattr(long_stretch, "SHORT", 16)
    monkeypatch.setattr(long_stretch, "FEWEST_TO_POOL", 2)
    monkeypatch.setattr(pieces, "FEWEST_PIECES", 7)
    for module in (long_stretch, pieces):
        monkeypatch.setattr(module, "HELD_VALUES", 3000)
    for module in (long_stretch, box_response):
        monkeypatch.setattr(module, "BLOCK", 64)
    monkeypatch.setattr(box_response, "LARGEST_KEPT_TABLE", 0)


@ORDERS
@pytest.mark.parametrize(
    "added",
    [
        1e6 + np.linspace(0, 5e4, 4000),
        1e5 * (np.arange(4000) < 3),
        3e3 * np.sin(2.5 * np.arange(4000)),
    ],
    ids=["offset and drift", "spike at the start", "hum"],
)
def test_the_way_for_long_records_equals_the_literal_one(all_are_long, order, added):
    assert_literal(coupled() + added, [order + 3, 16, 17, 250, 3990], "sliding", order)


@ORDERS
@pytest.mark.parametrize("band", [None, (0.02, 0.3)])
def test_long_and_short_stretches_add_up_within_the_tolerance(monkeypatch, order, band):
    """The usual way is held to the literal one above, and has no cut at fast waves."""
    signals = coupled(120_000) + np.random.default_rng(1).normal(0, 30, (3, 120_000))
    signals = band_passed(signals, np.array([120_000]), 1, *band) if band else signals
    options = {"order": order, "keep": ~np.isin(np.arange(120_000), [900, 2000, 70_000, 119_000])}
    scales = paper_scales(60_000)[3:]
    usual = [measure(signals, scales, "sliding", **options) for measure in (dfa, rho_dcca)]
    monkeypatch.setattr(sliding, "LONG", 30_000)
    monkeypatch.setattr(long_stretch, "HELD_VALUES", 80_000)
    np.testing.assert_allclose(dfa(signals, scales, "sliding", **options), usual[0], rtol=2e-9)
    np.testing.assert_allclose(rho_dcca(signals, scales, **options), usual[1], rtol=0, atol=8e-9)


@ORDERS
@pytest.mark.parametrize(
    "added",
    [
        np.random.default_rng(1).normal(size=(3, 12_000)).cumsum(axis=1),
        1e6 + np.linspace(0, 5e4, 12_000),
        1e5 * (np.arange(12_000) < 3),
        1e4 * np.sin(0.35 * np.arange(12_000) + np.arange(3)[:, None]),
    ],
    ids=["steep", "offset and drift", "spike at the start", "the slowest wave in single precision"],
)
def test_the_way_for_many_channels_equals_the_usual_one(order, added):
    signals = coupled(12_000) + added
    for scales in ([order + 3, 384, 385, 3000], [384, 11_950]):
        with patch.object(sliding, "DENSE_CHANNELS", 3):
            dense = rho_dcca(signals, scales, order=order)
        np.testing.assert_allclose(dense, rho_dcca(signals, scales, order=order), rtol=0, atol=3e-9)


@pytest.mark.parametrize("unit", [1e-60, 1, 1e60])
@pytest.mark.parametrize("scales", [[4, 100], [4, 200, 400], [400, 900], paper_scales(9000)])
def test_many_channels_in_stretches_equal_a_few_of_them(unit, scales):
    signals = coupled(17_000, 32)
    keep = ~np.isin(np.arange(17_000), [50, 9500, 9503, 10_000])
    few = rho_dcca(signals[::6], scales, keep=keep)
    many = rho_dcca(unit * signals, scales, keep=keep)
    np.testing.assert_allclose(many[:, ::6, ::6], few, rtol=0, atol=1e-10)


@given(st.lists(st.integers(1, 700), min_size=1, max_size=5), st.integers(0, 99))
def test_each_tenth_holds_its_boxes_residuals(lengths, seed):
    lengths, scales = np.array([*lengths, 300]), np.array([3, 4, 13, 104, 300])
    signals = coupled(lengths.sum(), seed=seed)
    signals[1, 150:] = 7  # Its running sums cancel, so it is done box by box.
    slow_way = Mock(wraps=disjoint._box_by_box)
    with by_running_sums(), patch.multiple(disjoint, CACHED_VALUES=500, _box_by_box=slow_way):
        sums, counts = disjoint.block_sums(signals, scales, 1, lengths)
    np.testing.assert_array_equal(slow_way.call_args.args[0], signals[1:2])
    for index, n in enumerate(scales):
        stretches = np.split(signals, np.cumsum(lengths)[:-1], axis=1)
        boxes = np.hstack([own[:, : own.shape[1] // n * n] for own in stretches]).reshape(3, -1, n)
        squares = (signal.detrend((boxes - boxes[..., :1]).cumsum(axis=2)) ** 2).sum(axis=2)
        tenths = np.split(squares, np.cumsum(counts[:, index])[:-1], axis=1)
        expected = [tenth.sum(axis=1) for tenth in tenths]
        np.testing.assert_allclose(sums[:, index], expected, rtol=1e-8, atol=1e-15)


def test_a_real_record_with_much_drift_keeps_its_digits(physionet):
    signals = read(physionet / "eegmmidb/1.0.0/S086/S086R04.edf").signals
    f, _ = literal.f_and_rho(signals, [7, 9, 104, 4564], "disjoint", 1)
    scales = paper_scales(4564)
    ours = dfa(signals, scales)[np.isin(scales, [7, 9, 104, 4564])]
    np.testing.assert_allclose(ours, f, rtol=2e-9)


@by_running_sums()
def test_no_size_of_a_slow_wave_costs_the_short_boxes_their_digits():
    waves = np.outer(np.geomspace(0.1, 30, 40), np.cos(np.arange(10_000) * 2 * np.pi / 10_000))
    for one in np.random.default_rng(0).normal(size=waves.shape) + waves:
        f, _ = literal.f_and_rho(one[None], [7, 13], "disjoint", 1)
        np.testing.assert_allclose(dfa(one, [7, 13]), f, rtol=2e-9)


@by_running_sums()
def test_running_sums_that_overflow_still_give_the_longest_boxes():
    wave = 1e3 * np.cos(np.arange(300_000) / 3000) + coupled(300_000)
    assert_literal(wave, [1000, lines.LONGEST_BOX], "disjoint", 1)


def test_working_in_pieces_changes_nothing(monkeypatch):
    monkeypatch.setattr(sliding, "VALUES_AT_ONCE", 500)
    monkeypatch.setattr(overhang, "VALUES_AT_ONCE", 500)
    assert_literal(coupled(), [5, 104, 1000], "sliding", 2)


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


def test_importing_the_package_loads_nothing_heavy():
    code = (
        "import sys, eegfluct; print({'pandas', 'matplotlib', 'mne', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=PACKAGE.parent) == b"set()\n"
