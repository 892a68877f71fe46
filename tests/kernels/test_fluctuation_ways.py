"""The quicker ways to F and ρ, for long records, many channels and lines, lose no digits."""

from unittest.mock import Mock, patch

import numpy as np
import pytest
from dfa_checks import HARD_SIGNALS, ORDERS, assert_literal, coupled
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

import literal
from eegfluct import dfa, partial_rho, rho_dcca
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
from eegfluct.kernels.filters import band_passed
from helpers import read


def by_running_sums():
    """They are tried on every scale, whether or not that is quicker."""
    return patch.object(disjoint, "_for_running_sums", lambda _, scales, __: np.arange(len(scales)))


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
    ids=["steep", "offset and drift", "spike at the start", "a strong wave near the cut"],
)
def test_the_way_for_many_channels_equals_the_usual_one(order, added):
    signals = coupled(12_000) + added
    for scales in ([order + 3, 384, 385, 3000], [384, 11_950]):
        with patch.object(sliding, "DENSE_CHANNELS", 3):
            dense = rho_dcca(signals, scales, order=order)
        np.testing.assert_allclose(dense, rho_dcca(signals, scales, order=order), rtol=0, atol=3e-9)


@pytest.mark.parametrize("scales", [[4, 100], [4, 200, 400], [400, 900], paper_scales(9000)])
@pytest.mark.parametrize("gaps", [[50, 9500, 9503, 10_000], [900, 1802, 2503, 4000, 13_100]])
def test_many_channels_in_stretches_equal_a_few_of_them(scales, gaps):
    signals = coupled(17_000, 32)
    keep = ~np.isin(np.arange(17_000), gaps)
    few = rho_dcca(signals[::6], scales, keep=keep)
    for unit in (1e-60, 1, 1e60):
        many = rho_dcca(unit * signals, scales, keep=keep)
        np.testing.assert_allclose(many[:, ::6, ::6], few, rtol=0, atol=1e-10)


def test_partial_rho_of_a_real_record_keeps_its_digits_at_long_scales(physionet):
    """Its matrices are nearly singular there, and magnify any rounding of ρ."""
    signals = read(physionet / "eegmmidb/1.0.0/S091/S091R04.edf").signals
    scales = paper_scales(signals.shape[1] // 4)
    dense = partial_rho(rho_dcca(signals, scales))
    with patch.object(sliding, "DENSE_CHANNELS", 65):
        usual = partial_rho(rho_dcca(signals, scales))
    np.testing.assert_allclose(dense, usual, rtol=0, atol=2e-8)


@HARD_SIGNALS
@by_running_sums()
def test_running_sums_equal_the_literal_evaluation(added):
    assert_literal(coupled() + added, [4, 13, 104, 1000], "disjoint", 1)


@given(st.lists(st.integers(1, 700), min_size=1, max_size=5), st.integers(0, 99))
def test_each_tenth_holds_its_boxes_residuals(lengths, seed):
    lengths, scales = np.array([*lengths, 300]), np.array([3, 4, 13, 104, 300])
    signals = coupled(lengths.sum(), seed=seed)
    signals[1, 150:] = 7  # Its running sums cancel, so it is done box by box.
    slow_way = Mock(wraps=disjoint._box_by_box)
    small = {"CACHED_VALUES": 500, "RUN_VALUES": 30}
    with by_running_sums(), patch.multiple(disjoint, _box_by_box=slow_way, **small):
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


def test_disjoint_boxes_in_pieces_keep_their_tenths(monkeypatch):
    given = (coupled(), np.array([5, 13, 104]), 1, np.array([4000]))
    whole, _ = disjoint.block_sums(*given)
    monkeypatch.setattr(disjoint, "CACHED_VALUES", 500)
    np.testing.assert_allclose(disjoint.block_sums(*given)[0], whole, rtol=1e-9)


def test_working_in_pieces_changes_nothing(monkeypatch):
    monkeypatch.setattr(sliding, "VALUES_AT_ONCE", 500)
    monkeypatch.setattr(overhang, "VALUES_AT_ONCE", 500)
    assert_literal(coupled(), [5, 104, 1000], "sliding", 2)
