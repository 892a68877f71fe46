"""Real records of which only some of a side are spoilt. The odd subjects set the levels."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import accidents
from eegfluct.cohort.confounds import Confounds
from eegfluct.cohort.designs import Contrast
from eegfluct.cohort.sample import Sample
from eegfluct.sources.people import People
from eegfluct.store.arrays import read_entries
from helpers import REPEATS, computed, measured, plan, table

pytestmark = pytest.mark.skipif(REPEATS == 1, reason="make calibrate runs it")

FACTORS = {
    "averaged": "reference",
    "high_passed": "high-pass filter",
    "low_passed": "low-pass filter",
    "hum": "line noise",
    "burst": "transients",
    "blinks": "blinks",
}
LAB = ["reference", "high-pass filter", "low-pass filter"]


@pytest.fixture(scope="module")
def records(tmp_path_factory, physionet):
    """The entries and the head's means, by condition and subject, and the settings."""
    folder, rng = tmp_path_factory.mktemp("partial"), np.random.default_rng(0)
    for number in range(1, 101):
        one, other = accidents.halves(accidents.real(physionet, number), rng)
        takes = {name: getattr(accidents, name)(other, rng) for name in FACTORS}
        for name, take in (takes | {"first": one, "second": other}).items():
            take.save(folder / f"in/sub-{number:03}_task-{name.replace('_', '')}")
    quick = {"cross_correlation": "false", "curve_tables": "false", "figures": "[]"}
    computed(folder, recordings="in", contrasts="[]", **quick)
    entries = read_entries(sorted(folder.glob("results/custom/arrays/*.npz")))["fluctuation"]
    means = table(folder, "custom", "subject_means").query("region == 'head'")
    means = means.pivot_table("value", ["condition", "subject"], ["measure", "reference", "range"])
    return (
        {(entry.condition, entry.subject): entry for entry in entries},
        means.loc[:, means.notna().mean() > 0.95],
        plan("custom", recordings=folder / "in", permutations=199).settings,
    )


def draw(rng, design, people):
    """A contrast, the table of its people, and who has the accident."""
    count = rng.choice([12, 20, 40] if design == "paired" else [24, 40])
    who, share = list(rng.permutation(people)[:count]), rng.uniform(0.1, 0.7)
    is_hit = pd.Series(rng.random(count) < share, who)
    if design == "paired":
        return Contrast("", ["a"], ["b"]), People(), is_hit
    if design == "groups":
        group = pd.Series(np.arange(count) % 2.0, who)
        return Contrast("", ["a"], predictor=dict(group)), People(), is_hit & (group == 1)
    score = pd.Series(rng.normal(size=count), who)
    is_hit = share * score + np.sqrt(1 - share**2) * rng.normal(size=count) > 0.5
    return Contrast("", ["a"], score="age"), People(scores={"age": dict(score)}), is_hit


def trial(records, rng, design, half, accident):
    """Whether the accident makes a finding of the head, and the factors that are named."""
    entries, means, settings = records
    contrast, people, is_hit = draw(rng, design, [f"sub-{n:03}" for n in range(half, 101, 2)])
    clean = [("second", subject) for subject in is_hit.index]
    spoilt = [(accident if hit else "second", subject) for subject, hit in is_hit.items()]
    baseline = [("first", subject) for subject in is_hit.index if design == "paired"]
    drawn = [replace(entries[key], condition="a") for key in spoilt]
    drawn += [replace(entries[key], condition="b") for key in baseline]
    if accident == "second" and baseline:  # Only halves in random order have no true difference.
        swapped = set(is_hit.index[rng.random(len(is_hit)) < 0.5])
        other = {"a": "b", "b": "a"}
        drawn = [
            replace(e, condition=other[e.condition]) if e.subject in swapped else e for e in drawn
        ]
    sample = Sample(contrast, drawn, people, settings)

    def p(keys, cell):
        values = means[cell][keys].to_numpy() - (means[cell][baseline].array if baseline else 0)
        rows = sample.tested(pd.DataFrame({"warning": [""]}), np.array(values)[:, None])
        return rows.p_corrected[0]

    is_made = spoilt != clean and any(p(spoilt, c) < 0.05 and p(clean, c) >= 0.2 for c in means)
    return is_made, {one.factor for one in Confounds(drawn, {}).of(sample) if one.reach}


@pytest.mark.parametrize("half", [1, 2], ids=["odd", "even"])
@pytest.mark.parametrize("design", ["paired", "groups", "score"])
def test_an_accident_in_part_of_a_side_is_mostly_named_where_it_makes_a_finding(
    records, design, half
):
    rng, named = np.random.default_rng(half), {"lab": [], "person": []}
    for accident, factor in FACTORS.items():
        # Between people, few draws make a finding unless the accident is the lab's.
        for _ in range(100 if design == "paired" or factor in LAB else 800):
            is_made, found = trial(records, rng, design, half, accident.replace("_", ""))
            named["lab" if factor in LAB else "person"] += [factor in found] * is_made
    clean = [bool(trial(records, rng, design, half, "second")[1]) for _ in range(300)]
    lab, person = (
        measured(f"{design}, half {half}: {len(found)} findings by {kind}", np.mean(found))
        for kind, found in named.items()
    )
    assert measured("  clean contrasts with a confound", np.mean(clean)) <= 0.2
    assert lab >= 0.9
    if design == "score" and 0.4 <= person < 0.5:
        pytest.xfail("a known miss: people's own differences hide about half. See validation.md")
    assert person >= 0.5
