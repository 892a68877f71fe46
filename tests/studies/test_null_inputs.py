"""Inputs with nothing to find, from files to tables. `make calibrate` runs more of them."""

import numpy as np
import pytest
from scipy import signal

import eegfluct
import literal
from eegfluct import dfa
from eegfluct.formats.file import SIMULATED_MARK
from helpers import REPEATS, computed, measured, outside_captions, table, write_edf

RATE = 250
NOISES = {
    "H 0.5": lambda rng, shape: rng.normal(size=shape),
    "H 0.7": lambda rng, shape: literal.fractional_noise(rng, 0.7, shape),
    "H 0.9": lambda rng, shape: literal.fractional_noise(rng, 0.9, shape),
    "pink 1.0": lambda rng, shape: literal.power_law(rng, 1, shape),
}


def save(path, signals, rate=RATE, **fields):
    labels = [f"E{n}" for n in range(len(signals))]
    digital = np.round(3000 * signals / signals.std())
    write_edf(path, digital, rate=rate, labels=labels, recording=SIMULATED_MARK, **fields)


def filtered(signals, order, edges, kind):
    return signal.sosfiltfilt(signal.butter(order, edges, kind, fs=RATE, output="sos"), signals)


def bend(rng, shape, n):
    """White noise and a random walk whose F meet at n."""
    parts = rng.normal(size=shape), rng.normal(size=shape).cumsum(axis=1)
    return sum(part / np.sqrt(np.mean(dfa(part, [n]) ** 2)) for part in parts)


@pytest.fixture(scope="module")
def singles(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("singles"), np.random.default_rng(10)
    for repeat in range(REPEATS):
        shape = (32, 120 * RATE)
        made = {
            f"{name} {seconds}": noise(rng, (40, seconds * RATE))
            for name, noise in NOISES.items()
            for seconds in (60, 120)
        }
        made["high-passed"] = filtered(NOISES["H 0.7"](rng, (4, shape[1])), 4, 0.5, "high")
        made["low-passed"] = filtered(NOISES["H 0.7"](rng, (4, shape[1])), 4, 30, "low")
        made |= {f"bend {n}": bend(rng, shape, n) for n in (300, 1000)}
        for name, signals in made.items():
            save(folder / f"in/sub-{repeat}_task-{name}.edf", signals)
    save(
        folder / "in/sub-0_task-stated.edf",
        rng.normal(size=(1, 6000)),
        filters=["HP:0.3s LP:120Hz"],
    )
    options = {"cross_correlation": "false", "curve_tables": "false", "cohort": "false"}
    summary = computed(folder, recordings="in", figures="[]", report=True, **options)
    return folder, summary


def test_the_interval_of_alpha_covers_the_truth_and_is_not_too_wide(singles):
    rows = table(singles[0], "custom", "exponents").query("condition.str.match('H|pink')")
    truth = rows.condition.str.split().str[1].astype(float)
    rows = rows.assign(covers=truth.between(rows.low, rows.high), error=rows.alpha - truth)
    assert rows.alpha.between(rows.low, rows.high).all()
    for scales, own in rows.groupby("range"):
        assert measured(f"α's coverage at {scales}", own.covers.mean()) >= 0.9
        needed = 2 * own.error.abs().quantile(0.95)
        assert measured("  width over that needed", (own.high - own.low).mean() / needed) < 1.3
        measured("  lowest coverage of one kind", own.groupby("condition").covers.mean().min())


def test_a_filter_in_the_file_flags_the_ranges_it_shapes_and_no_other(singles):
    folder, summary = singles
    rows = table(folder, "custom", "exponents")
    flagged = rows[rows.warning != ""].groupby(["condition", "range"]).warning.count()
    assert flagged.to_dict() == {
        ("high-passed", "0.4-8 s"): 4 * REPEATS,
        ("low-passed", "0.04-0.4 s"): 4 * REPEATS,
        ("stated", "0.4-8 s"): 1,
    }
    for place in (summary, (folder / "results/custom/report.html").read_text()):
        assert outside_captions(place).count("a filter shapes the scales under") == 1


def test_a_crossover_is_a_real_bend_within_its_interval_or_is_flagged(singles):
    rows = table(singles[0], "custom", "crossovers")
    nulls = rows[rows.condition.str.match("H|pink")]
    assert measured("crossovers in pure power laws", (nulls.crossover == "found").mean()) < 0.01
    assert (rows.query("condition == 'high-passed'").warning != "").all()
    bends = rows[rows.condition.str.startswith("bend")]
    truth = bends.condition.str[5:].astype(int)
    assert set(bends.warning) == {""}
    assert (
        measured("a crossover's coverage", truth.between(bends.n_low, bends.n_high).mean()) >= 0.9
    )


def test_a_crossover_whose_interval_runs_past_the_scales_says_not_to_quote_it():
    """The stronger the white noise, the later the bend. Half a minute cannot place them all."""
    rng = np.random.default_rng(3)  # With this seed, each end of the scales is passed alone.
    slow = np.vstack([literal.power_law(rng, alpha, (1, 4000)) for alpha in [1.1, 1.5] * 48])
    white = np.geomspace(0.3, 4, len(slow))[:, None] * rng.normal(size=slow.shape)
    signals = slow / slow.std(axis=1, keepdims=True) + white
    signals *= 20 / signals.std(axis=1, keepdims=True)
    found = eegfluct.analyse(signals, rate=128, cross_correlation=False)
    rows, n = found["crossovers"], found["fluctuation"].n
    are_short, are_long = rows.n_low < n.min(), rows.n_high > n.max()
    assert (are_short & ~are_long).any()
    assert (are_long & ~are_short).any()
    assert rows.warning.str.endswith("Do not quote its n").equals(are_short | are_long)
    assert (rows.query("crossover == 'found'").warning == "").any()


def test_the_envelope_of_white_noise_has_no_memory_and_no_unflagged_crossover(tmp_path):
    rng = np.random.default_rng(11)
    for repeat in range(REPEATS):
        save(tmp_path / f"in/{repeat}.edf", rng.normal(size=(40, 30_000)), rate=100)
    options = {"bandpass": "8-13", "envelope": "true", "cross_correlation": "false"}
    computed(tmp_path, recordings="in", **options)
    rows = table(tmp_path, "custom", "exponents")
    assert (set(rows["range"]), set(rows.warning)) == ({"2-30 s"}, {""})
    assert measured("α of white noise's envelope", rows.alpha.mean()) == pytest.approx(
        0.5, abs=0.06
    )
    assert measured("  its coverage", ((rows.low < 0.5) & (rows.high > 0.5)).mean()) >= 0.9
    found = table(tmp_path, "custom", "crossovers").query("crossover == 'found'")
    assert found.warning.str.contains("envelope's filter").all()


def test_dmc_of_unequal_lengths_is_not_contrasted_and_has_its_chance_level(tmp_path):
    rng, subjects = np.random.default_rng(12), 6 if REPEATS == 1 else 20
    for subject in range(subjects):
        for name, seconds in {"long": 60, "short": 20, "twin": 20}.items():
            noise = literal.power_law(rng, 1, (19, 100 * seconds))
            save(tmp_path / f"in/sub-{subject}_task-{name}.edf", noise, rate=100)
    summary = computed(
        tmp_path, recordings="in", fluctuation="false", curve_tables="false", figures="[]"
    )
    rows = table(tmp_path, "custom", "contrasts")
    tested = rows.groupby(["measure", "contrast"]).p_corrected.count().unstack() > 0
    assert tested.sum(axis=1)[["dmc", "partial_rho", "rho"]].tolist() == [1, 1, 3]
    effects = table(tmp_path, "custom", "effects").query("measure == 'dmc'").dropna(subset="low")
    assert set(effects.contrast) == {"twin minus short"}
    assert tested["twin minus short"].all()
    assert "samples=" in summary
    means = table(tmp_path, "custom", "cohort_curves").query("measure == 'dmc'")
    means = means.groupby(["condition", "seconds"])[["mean", "chance"]].mean()
    assert (
        measured("DMCx² from its chance level, at most", (means["mean"] - means.chance).abs().max())
        < 0.04
    )


def test_independent_rhythms_are_not_synchronous(tmp_path):
    rng = np.random.default_rng(13)
    for repeat in range(2 * REPEATS):
        rhythm = filtered(rng.normal(size=(12, 60 * RATE)), 2, (9.5, 10.5), "band")
        save(tmp_path / f"in/{repeat}.edf", rhythm + 0.2 * rng.normal(size=rhythm.shape))
    options = {"fluctuation": "false", "cross_correlation": "false", "synchrony": "true"}
    pairs = str([[f"E{n}", f"E{n + 1}"] for n in range(11)])
    computed(tmp_path, recordings="in", bands="4-8,9-12", pairs=pairs, **options)
    course, means = (table(tmp_path, "custom", name) for name in ("synchrony_time", "synchrony"))
    for band, rows in course.groupby("band"):
        assert (
            0.03
            < measured(f"τ above chance_95, {band}", (rows.tau > rows.chance_95).mean())
            < 0.075
        )
    networks = (means.tau > means.chance_limit).groupby([means.record, means.band]).any()
    assert measured("networks with any pair", networks.mean()) <= 0.05
    assert means.groupby("band").chance.mean().diff().iloc[-1] > 0.1
