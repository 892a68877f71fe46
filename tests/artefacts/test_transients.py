"""A brief burst is found, warned of where it moves a value, and left out on request."""

import numpy as np
import pytest

import eegfluct
from accidents import NAMES, Take, burst, real
from eegfluct.formats.labels import is_frontal
from eegfluct.records.artefacts.transients import find_transients
from helpers import REPEATS, computed, measured, table

OPTIONS = {"recordings": "in", "cross_correlation": "false", "figures": "[]", "cohort": "false"}
FURTHER = {"band_dfa": "true", "dfa_bands": "8-13,13-30", "multifractal": "true"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("burst"), np.random.default_rng(0)
    calm = Take(rng.normal(0, 10, (len(NAMES), 80 * 160)))
    calm.save(folder / "in/calm")
    burst(calm, rng).save(folder / "in/burst")
    for treatment in ("flag", "mask"):
        computed(folder, transients=treatment, results=treatment, **OPTIONS | FURTHER)
    return folder


def test_quality_has_the_bursts_share(folder):
    share = table(folder, "custom", "quality", "flag").groupby("record").transient_share.max()
    assert share["calm"] == 0
    assert 3 / 80 <= share["burst"] <= 4.5 / 80


@pytest.mark.parametrize(
    ("name", "column"),
    [("band_exponents", "alpha"), ("multifractal", "h"), ("multifractal_widths", "width")],
)
def test_the_values_that_it_moves_are_warned_of_and_no_other(folder, name, column):
    flagged, masked = (table(folder, "custom", name, results) for results in ("flag", "mask"))
    moved, warned = (
        abs(flagged[column] - masked[column]),
        flagged.warning.str.contains("transients"),
    )
    assert set(warned[moved > 0.125]) == {True}
    assert not warned[moved < 0.05].any()
    assert not masked.warning.str.contains("transients").any()


def test_the_mask_brings_alpha_back(folder):
    def shifts(treatment):
        rows = table(folder, "custom", "band_exponents", treatment)
        return rows.groupby(["band", "record"]).alpha.mean().unstack().eval("burst - calm")

    assert (shifts("flag") > 0.25).all()
    assert (shifts("mask").abs() < 0.05).all()
    notes = table(folder, "custom", "records", "mask").set_index("record").note
    assert "transients masked: 5" in notes["burst"]


def test_alpha_of_an_envelope_that_was_asked_for_is_warned_of_too(folder):
    computed(folder, bandpass="13-30", envelope="true", results="envelope", **OPTIONS)
    rows = table(folder, "custom", "exponents", "envelope")
    assert (rows.warning.str.contains("transients move α") == (rows.record == "burst")).all()


def test_slow_waves_at_the_front_are_left_to_the_eyes_and_a_pop_is_not():
    signals, lengths = np.random.default_rng(1).normal(0, 10, (8, 9600)), np.array([9600])
    signals[0, 4000:4064] += 300 * np.hanning(64)
    assert not find_transients(signals, lengths, 160, [0]).marked.any()
    assert find_transients(signals, lengths, 160, [1]).marked[4000:4064].all()


def test_a_burst_in_real_records_is_found_and_masked(physionet):
    """The limits were set on the odd subjects. `make calibrate` takes all 50 even ones."""
    rng, errors, shares = np.random.default_rng(2), [], []
    frontal = [row for row, name in enumerate(NAMES) if is_frontal(name)]

    def masked(take):
        marked, _ = find_transients(take.signals, np.array([len(take.time)]), take.rate, frontal)
        return eegfluct.envelope_dfa(take.signals, take.rate, (13, 30), ~marked).mean(), marked

    for number in range(2, 101, 2 if REPEATS > 1 else 10):
        take = real(physionet, number)
        take.signals = take.signals[:, : 80 * take.rate]
        (before, marked), (after, _) = masked(take), masked(burst(take, rng))
        errors.append(abs(after - before))
        shares.append(marked.mean())
    assert measured("share of a real record in transients, median", np.median(shares)) < 0.02
    measured("  largest", max(shares))
    assert measured("α back within 0.05 after the mask", np.mean(np.array(errors) < 0.05)) >= 0.9
    assert measured("  largest error", max(errors)) < 0.1
