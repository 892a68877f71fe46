"""Real records with no true difference. `make calibrate` takes all 100 people."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import accidents
from eegfluct.analyses.pooling import pooled_tables
from eegfluct.cohort.designs import Contrast
from eegfluct.kernels.statistics.least_squares import adjusted_effect
from eegfluct.kernels.statistics.pairs import paired_test
from eegfluct.kernels.statistics.regression import regression_test
from eegfluct.store.arrays import read_entries
from helpers import REPEATS, computed, measured, plan, table

pytestmark = pytest.mark.slow

SUBJECTS = range(1, 101) if REPEATS > 1 else range(5, 85, 5)
QUICK = {"recordings": "in", "curve_tables": "false", "figures": "[]", "permutations": 999}
# Each accident, the factor that must be named, and what it is compared with.
ACCIDENTS = {
    "short_stretches": ("fitted range", "plain"),
    "marked_time": ("time removed", "plain"),
    "shorter": ("amount of data", "plain"),
    "averaged": ("reference", "plain"),
    "dropped_and_averaged": ("channel set", "mean"),
    "blinks": ("blinks", "plain"),
    "burst": ("transients", "plain"),
    "hum": ("line noise", "plain"),
    "high_passed": ("high-pass filter", "plain"),
    "low_passed": ("low-pass filter", "plain"),
    "resampled": ("rate", "plain"),
    "bridged": ("bridges", "plain"),
}


def write_halves(folder, physionet, changes):
    """Of each person, one half as it is, and the other in each of the changed forms."""
    rng = np.random.default_rng(0)
    for number in SUBJECTS:
        one, other = accidents.halves(accidents.real(physionet, number), rng)
        takes = {"plain": one} | {name: change(other, rng) for name, change in changes.items()}
        if "averaged" in changes:
            takes["mean"] = accidents.averaged(one, rng)
        for name, take in takes.items():
            take.save(folder / f"in/sub-{number:03}_task-{name.replace('_', '')}")


def study(folder, physionet, pairs, **options):
    """The rows of contrasts.csv and confounds.csv, by the name of each accident."""
    write_halves(folder, physionet, {name: getattr(accidents, name) for name in pairs})
    contrasts = [[name.replace("_", ""), other] for name, other in pairs.items()]
    computed(folder, contrasts=str(contrasts), **QUICK | options)
    tables = [table(folder, "custom", name) for name in ("contrasts", "confounds")]
    return {
        name: [rows[rows.contrast == " minus ".join(pair)] for rows in tables]
        for name, pair in zip(pairs, contrasts, strict=True)
    }


def differing(confounds):
    return set(confounds.query("differs == 'yes'").factor)


@pytest.fixture(scope="module")
def changed(tmp_path_factory, physionet):
    pairs = {name: other for name, (_, other) in ACCIDENTS.items()}
    pairs |= {"alpha_waves": "plain", "unchanged": "plain"}
    return study(tmp_path_factory.mktemp("accidents"), physionet, pairs, band_dfa="true")


def made_significant(changed, name):
    """The cells at p ≤ 0.01, less those in which the halves differ by chance without the change."""
    cell = ["measure", "reference", "channel", "seconds", "range"]
    by_chance = changed["unchanged"][0].query("p_corrected <= 0.05")[cell].assign(by_chance=True)
    cells = changed[name][0].merge(by_chance, "left", on=cell)
    return cells[(cells.p_corrected <= 0.01) & cells.by_chance.isna()]


@pytest.mark.parametrize("name", ACCIDENTS)
def test_an_accident_is_named_on_what_it_makes_significant(changed, name):
    _, confounds = changed[name]
    assert ACCIDENTS[name][0] in differing(confounds)
    found = made_significant(changed, name)
    measured(f"{name}, named {sorted(differing(confounds))}: cells at p ≤ 0.01", len(found))
    assert found[~found.warning.str.contains("the sides differ in")].empty


def test_an_average_reference_loses_a_dimension_and_no_other_accident_does(changed):
    lost = [name for name, (_, rows) in changed.items() if "lost dimensions" in differing(rows)]
    assert lost == ["averaged"]


def test_a_factor_is_not_named_on_what_it_cannot_move(changed):
    back = changed["blinks"][0].query("channel == 'O1' and seconds < 1")
    warned = back.warning.str.contains("differ in blinks").groupby(back.measure).mean()
    assert (warned["delta_log_f"], warned["log_f"]) == (1, 0)
    hummed = changed["hum"][0].query("measure == 'log_f'")
    assert 0.1 < hummed[hummed.warning.str.contains("line noise")].seconds.max() < 1


def test_a_true_effect_is_found_and_blamed_on_nothing(changed):
    found = made_significant(changed, "alpha_waves").query("measure == 'log_f'")
    assert set(found.channel) == {"O1", "O2"}
    assert differing(changed["alpha_waves"][1]) == differing(changed["unchanged"][1]) == set()


def test_a_mask_that_takes_more_from_one_side_is_named(tmp_path, physionet):
    options = {"eyes": "mask", "cross_correlation": "false", "skip_bad_records": "true"}
    cells, confounds = study(tmp_path, physionet, {"blinks": "plain"}, **options)["blinks"]
    assert "time removed" in differing(confounds)
    assert cells.dropna(subset="p_corrected").warning.str.contains("differ in time removed").all()


@pytest.fixture(scope="module")
def clean(tmp_path_factory, physionet):
    folder = tmp_path_factory.mktemp("clean")
    write_halves(folder, physionet, {"other": accidents.unchanged})
    computed(folder, **QUICK)
    planned = plan("custom", **QUICK | {"recordings": folder / "in"})
    entries = read_entries(sorted(folder.glob("results/custom/arrays/*.npz")))
    return planned, entries, table(folder, "custom", "channels")


def relabelled(entries, swapped, design):
    other = {"plain": "other", "other": "plain"}
    return [
        replace(entry, condition=other[entry.condition]) if entry.subject in swapped else entry
        for entry in entries
        if design == "paired" or entry.condition == "plain"
    ]


@pytest.mark.parametrize("design", ["paired", "groups"])
def test_clean_nulls_are_seldom_warned_of_and_seldom_significant(clean, design):
    """Pairs are the two halves of each record, and groups a random split of the people."""
    planned, entries, channels = clean
    (contrast,), rng = planned.contrasts, np.random.default_rng(1)
    people, warned, significant = sorted({e.subject for e in entries["quality"]}), [], []
    heads = []
    for _ in range(100 if REPEATS > 1 else 20):
        swapped = set(rng.permutation(people)[: len(people) // 2])
        drawn = {name: relabelled(entries[name], swapped, design) for name in planned.pooled}
        if design == "groups":
            predictor = {name: float(name in swapped) for name in people}
            contrast = Contrast(contrast.name, ["plain", "other"], predictor=predictor)
        analyses = list(planned.pooled.values())
        tables = pooled_tables(
            analyses,
            planned.settings,
            [contrast],
            None,
            drawn,
            {"channels": channels},
            [Path("contrasts")],
        )
        warned.append(bool(differing(tables["confounds"])))
        cells = tables["contrasts"].dropna(subset="p_corrected")
        significant.append(cells.groupby("measure").p_corrected.min() <= 0.05)
        heads += list(tables["effects"].p_corrected.dropna() < 0.05)
    assert measured(f"{design}: clean nulls with a confound", np.mean(warned)) <= 0.2
    rate = np.mean(np.concatenate(significant))
    assert measured("  their measures with a significant cell", rate) <= 0.065
    assert measured("  their significant head means", np.mean(heads)) <= 0.065


@pytest.fixture(scope="module")
def regional(clean):
    """Each measure's means over the head and the lobes."""
    planned, entries, channels = clean
    settings = planned.settings.model_copy(update={"regions": "lobes"})
    pooled = list(planned.pooled.values())
    long = pooled_tables(pooled, settings, [], None, entries, {"channels": channels}, [])
    cell = ["measure", "reference", "range", "region"]
    return long["subject_means"].pivot_table("value", ["condition", "subject"], cell)


@pytest.mark.parametrize("size", [12, 24, 36, 100] if REPEATS > 1 else [12])
@pytest.mark.parametrize("design", ["paired", "groups", "score", "skewed score"])
def test_head_means_and_regions_keep_their_level_and_their_intervals_cover(regional, design, size):
    """Each trial draws its people. Their halves are swapped, or their scores dealt, at random."""
    rng, plain, other = np.random.default_rng(size), regional.loc["plain"], regional.loc["other"]
    families = plain.columns.to_frame(index=False)
    families = families.groupby([*families.columns[:3], families.region == "head"]).indices
    power = plain["log_relative_power", "", "8-13 Hz", "head"].to_numpy()
    found = []
    for seed in range(15 * REPEATS):
        rows = rng.permutation(len(plain))[:size]
        values, control = plain.to_numpy()[rows], power[rows]
        for (measure, *_, is_head), cells in families.items():
            x = {
                "paired": rng.choice([-1.0, 1.0], size),
                "groups": rng.permutation(size) % 2.0,
                "score": rng.normal(size=size),
                "skewed score": rng.exponential(size=size),
            }[design]
            if design == "paired":
                y = x[:, None] * (other.to_numpy()[rows] - values)[:, cells]
                test = paired_test(y, 399, seed)
                change = (
                    other["log_relative_power", "", "8-13 Hz", "head"].to_numpy()[rows] - control
                )
                model = np.ones(size), (x * change)[:, None]
            else:
                y = values[:, cells]
                test = regression_test(y, x, np.empty((size, 0)), 399, seed)
                model = x, np.column_stack([np.ones(size), control])
            if np.isnan(test.p_corrected).all():
                continue
            misses = ((test.low > 0) | (test.high < 0)).any()
            found.append(("head" if is_head else "lobes", (test.p_corrected < 0.05).any(), misses))
            if is_head and measure == "alpha":
                _, low, high = adjusted_effect(y[:, 0], *model)
                found.append(("adjusted", low * high > 0, low * high > 0))
    rates = pd.DataFrame(found, columns=["test", "errors", "misses"]).groupby("test")
    for name, own in rates:
        # The quick run has too few trials for the limit itself.
        slack = 0 if REPEATS > 1 else 2 * np.sqrt(0.05 / len(own))
        errors = measured(
            f"{design} of {size}, {name}, {len(own)} tests: errors", own.errors.mean()
        )
        assert errors <= 0.065 + slack
        assert measured("  covered", 1 - own.misses.mean()) >= 0.93 - slack
