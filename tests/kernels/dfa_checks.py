"""The signals and the literal check that the tests of F and ρ share."""

from functools import lru_cache

import numpy as np
import pytest

import literal
from eegfluct import dfa, rho_dcca

BOXES = pytest.mark.parametrize("boxes", ["disjoint", "sliding"])
ORDERS = pytest.mark.parametrize("order", [1, 2, 3])
HARD_SIGNALS = pytest.mark.parametrize(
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


def coupled(samples=4000, channels=3, seed=0):
    return _coupled(samples, channels, seed).copy()


@lru_cache(1)  # A test's cases follow one another.
def _coupled(samples, channels, seed):
    rng = np.random.default_rng(seed)
    mixing = 10 * rng.normal(size=(channels, channels))
    return mixing @ literal.power_law(rng, 1, (channels, samples))


def assert_literal(signals, scales, boxes, order):
    f, rho = literal.f_and_rho(signals, scales, boxes, order)
    np.testing.assert_allclose(dfa(signals, scales, boxes, order), f, rtol=1e-8)
    np.testing.assert_allclose(rho_dcca(signals, scales, boxes, order), rho, rtol=0, atol=1e-8)
