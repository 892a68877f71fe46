"""A variant gives what a run of its own gives, and measures only what it changes."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml

import accidents
import eegfluct
import literal
from accidents import NAMES, RATE, Take
from eegfluct.cohort.wording import change_of
from eegfluct.errors import InputError
from eegfluct.study.dag import step_for_file, task_of
from helpers import computed, plan, snakemake, table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FOUR = ["Fp1", "Cz", "P3", "O1"]
QUICK = {"cross_correlation": False, "spectrum": False, "fit_ranges": "0.04-0.4", "figures": []}
OWN = {
    "no hum": {"notch": 60},
    "=later": {"fit_ranges": [[0.5, 4]]},
    "local": {"laplacian": True},
    "fewer": {"subjects": list("012345")},
    "nobody": {"subjects": ["x"]},
}


def pink(rng, names, seconds):
    signals = literal.power_law(rng, 1, (len(names), RATE * seconds))
    return Take(20 * signals / signals.std(axis=1, keepdims=True), names)


def peaked(rng):
    """Among Gaussian sources ICA has nothing to find, and takes long over it."""
    signals = pink(rng, NAMES, 40).signals
    return Take(signals * rng.exponential(size=signals.shape) ** 0.5, NAMES)


@pytest.fixture(scope="module")
def humming():
    """Hum alone tells b from a."""
    rng = np.random.default_rng(0)
    changes = {"a": accidents.unchanged, "b": accidents.hum}
    return {
        (str(subject), name): change(pink(rng, FOUR, 20), rng).signals
        for subject in range(8)
        for name, change in changes.items()
    }


def analysed(recordings, **options):
    return eegfluct.analyse(recordings, rate=RATE, labels=FOUR, **QUICK | options)


@pytest.fixture(scope="module")
def varied(humming):
    return analysed(humming, robustness=OWN)


def assert_same(rows, variant, own):
    rows = rows[rows.variant == variant].reset_index(drop=True)
    assert list(rows)[: len(own.columns)] == ["variant", *own.columns[:-1]]
    pd.testing.assert_frame_equal(rows[own.columns], own, check_dtype=False, rtol=1e-12)


@pytest.mark.parametrize("name", ["as set", "no hum", "=later", "fewer"])
def test_a_variant_equals_a_run_of_its_own(humming, varied, name):
    assert_same(varied["robustness"], name, analysed(humming, **OWN.get(name, {}))["effects"])


def test_a_variants_size_is_printed_as_it_is_with_its_interval(varied):
    sentence = repr(varied).splitlines()[1]
    alone = re.search(r"shrinks under no hum \((.+?)\)", sentence)
    assert f"line noise, it is {alone[1]} (" in sentence


@pytest.mark.parametrize(("name", "said"), [("fewer", "holds"), ("=later", "shrinks")])
def test_a_single_variant_is_named_and_not_counted(humming, name, said):
    sentence = repr(analysed(humming, robustness={name: OWN[name]})).splitlines()[1]
    assert f"It {said} under {name}" in sentence
    assert "of 1 variant" not in sentence


def test_the_sentence_says_what_is_left_without_the_confound(varied):
    rows = varied["robustness"].query("measure == 'alpha'").set_index("variant")
    assert rows.change.to_dict() == {
        "as set": "",
        "no hum": "shrinks",
        "=later": "shrinks",
        "fewer": "holds",
    }
    assert set(rows.study_range) == {"0.04-0.4 s"}
    sentence = repr(varied).splitlines()[1]
    assert "It holds under 1 of 3 variants: fewer. It shrinks under no hum (" in sentence
    assert " at 0.5-4 s)" in sentence
    left = sentence.partition("Under no hum, which removes the difference in line noise, it is")[2]
    numbers = [float(text) for text in re.findall(r"-?\d\.\d+", left.replace("\u2212", "-"))]
    assert numbers == pytest.approx(
        rows.loc["no hum", ["difference", "low", "high"]].tolist(), abs=1e-3
    )


def test_without_variants_the_sentence_names_one_that_works(humming):
    (typed,) = re.findall(r'or robustness="(.*)" to see', repr(analysed(humming)))
    rows = analysed(humming, robustness=yaml.safe_load(typed))["robustness"]
    assert rows.removes.iloc[-1] == "line noise"


def test_a_variant_that_cannot_run_is_listed_with_its_reason(varied):
    rows = varied["robustness"].query("change == 'not run'").set_index("variant")
    assert list(rows.index) == ["local", "nobody"]
    assert "The Laplacian needs 16 EEG channels" in rows.note["local"]
    assert f"The variant local could not run. {rows.note['local']}" in repr(varied)
    labels = [text.get_text() for text in varied.plot("robustness").axes[0].get_yticklabels()]
    assert "local (not run)" in labels


def test_a_variant_without_a_test_says_so_in_its_row_of_the_forest_plot(humming):
    variants = {"three": {"subjects": list("012")}, "no power": {"spectrum": False}}
    variants["local"] = OWN["local"]
    alpha, *_, slope = analysed(humming, spectrum=True, robustness=variants).plot("robustness").axes
    names = [label.get_text() for label in alpha.get_yticklabels()]
    for axes, blank in ((alpha, ["three"]), (slope, ["three", "no power"])):
        found = [(names[text.get_position()[1]], text.get_text()) for text in axes.texts]
        assert found == [(name, "no test") for name in blank]


def test_a_figure_from_python_keeps_its_margin_at_the_resolution_of_print(varied):
    figure = varied.plot("robustness")
    for dpi in (300, 600):
        figure.set_dpi(dpi)
        assert figure.get_tightbbox().x0 > 0.02


@pytest.mark.parametrize("skips", [True, False])
def test_a_record_that_only_a_variant_refuses_is_named_and_does_not_stop_the_study(humming, skips):
    recordings = dict(humming)
    recordings["0", "a"] = recordings["0", "a"][:, : 8 * RATE]
    variants = {"late": {"crop": [10, 20]}}
    row = analysed(recordings, robustness=variants, skip_bad_records=skips)["robustness"].iloc[-1]
    assert "without 1 more record" in row.warning if skips else "before crop= begins" in row.note


@pytest.mark.parametrize(
    ("robustness", "message"),
    [
        ("maybe", "write true, or names with their settings"),
        ("{notch: 50}", "write true, or names with their settings"),
        ("{x: {noch: 50}}", "variant 'x': unknown key 'noch'. Did you mean 'notch'?"),
        ("{x: {notch: high}}", "variant 'x': notch cannot be 'high'"),
        ("{x: {dataset: eegmat}}", "cannot change dataset"),
        ("{as set: {notch: 50}}", "stands for the study itself"),
    ],
)
def test_a_slip_in_a_variant_stops_the_study(robustness, message):
    with pytest.raises(InputError, match=re.escape(message)):
        plan("motor_s003", robustness=robustness)


def test_the_usual_variants_switch_off_what_the_study_has():
    options = {"eyes": "ica", "transients": "mask", "laplacian": "true", "fit_ranges": "8-64"}
    variants = plan("motor_s003", robustness="true", **options).variants.values()
    assert {variant.name: variant.changes for variant in variants} == {
        "eyes=keep": {"eyes": "keep"},
        "eyes=mask": {"eyes": "mask"},
        "transients=flag": {"transients": "flag"},
        "bad_channels=drop": {"bad_channels": "drop"},
        "average_reference=true": {"average_reference": True, "laplacian": False},
        "laplacian=false": {"laplacian": False},
        "fit_ranges halved": {"fit_ranges": [[4, 32]]},
        "fit_ranges doubled": {"fit_ranges": [[16, 128]]},
    }


def test_a_variant_measures_only_what_it_changes():
    variants = "{fit: {fit_ranges: 9-99}, a: {eyes: ica}, b: {eyes: ica, notch: 60}, c: {runs: 1}}"
    planned = plan("motor_s003", robustness=variants)
    files = ["tables/robust_claims.csv"]
    for file in files:
        step, wildcards = step_for_file(file)
        files += set(task_of(step, planned, wildcards).inputs) - set(files)
    own = {"S003@a.eyes", "S003@a.fluctuation", "S003@b.fluctuation"}
    assert {file[7:-4] for file in files if "@" in file} == own
    assert "lacks S003R01" in planned.variants["c"].refusal


@pytest.mark.parametrize(
    ("study", "variant", "change"),
    [
        ((-1, 0.01), (-0.7, 0.04), "holds"),
        ((-1, 0.01), (-0.7, 0.06), "uncertain"),
        ((-1, 0.01), (-0.6, 0.01), "shrinks"),
        ((-1, 0.01), (0.1, 0.6), "shrinks"),
        ((-1, 0.01), (0.5, 0.01), "turns"),
        ((1, 0.2), (-2, 0.01), "appears"),
        ((1, 0.2), (-2, 0.06), "stays unclear"),
    ],
)
def test_each_change_has_its_word(study, variant, change):
    assert change_of(study, variant) == change


def test_envelope_alpha_has_a_contrast_after_the_mask_that_its_warning_advises():
    rng = np.random.default_rng(1)
    recordings = {}
    for subject in "012345":
        recordings[subject, "a"] = pink(rng, FOUR, 60).signals
        recordings[subject, "b"] = accidents.burst(pink(rng, FOUR, 60), rng).signals
    options = {"fluctuation": False, "band_dfa": True, "dfa_bands": "13-30"}
    results = analysed(recordings, robustness={"calm": {"transients": "mask"}}, **options)
    study, calm = results["robustness"].itertuples()
    assert study.low > 0.2
    assert (calm.change, calm.removes, calm.subjects) == ("shrinks", "transients", 6)
    assert calm.low < 0 < calm.high
    first, last = map(float, re.search(r"over ([\d.]+)-([\d.]+) s", calm.warning).groups())
    # The records of a have no transient, so the kernel alone can give their α over that range.
    plain = (signals for (_, name), signals in recordings.items() if name == "a")
    alphas = [eegfluct.envelope_dfa(own, RATE, (13, 30), fit=(first, last)) for own in plain]
    assert calm.second == pytest.approx(np.mean(alphas), abs=0.01)


def test_a_papers_claims_are_judged_under_each_variant_as_in_its_own_run(tmp_path, physionet):
    options = {"mirror": physionet, "figures": "[]", "cross_correlation": "false"}
    summary = computed(tmp_path, "motor_s003", robustness="{cleaned: {eyes: ica}}", **options)
    computed(tmp_path, "motor_s003", results="own", eyes="ica", **options)
    study, cleaned = (
        rows for _, rows in table(tmp_path, "motor_s003", "robust_claims").groupby("variant")
    )
    assert (
        cleaned.measured.tolist()
        == table(tmp_path, "motor_s003", "claims", "own").measured.tolist()
    )
    assert (study.verdict.iloc[0], cleaned.verdict.iloc[0]) == ("partly", "not reproduced")
    assert "goes from “partly” to “not reproduced” under cleaned" in summary


@pytest.mark.slow
def test_every_usual_variant_through_snakemake_equals_a_run_of_its_own(tmp_path):
    rng = np.random.default_rng(2)
    for subject in range(6):
        spoilt = accidents.bridged(accidents.burst(peaked(rng), rng), rng)
        accidents.blinks(spoilt, rng).save(tmp_path / f"in/sub-{subject}_task-b")
        peaked(rng).save(tmp_path / f"in/sub-{subject}_task-a")
    options = {"recordings": "in", "figures": "[]", "curve_tables": "false", "permutations": 99}
    options["fit_ranges"] = "0.1-1"
    snakemake(tmp_path, "custom", robustness="true", **options)
    rows = table(tmp_path, "custom", "robustness")
    variants = rows[["variant", "settings"]].drop_duplicates()[1:]
    assert len(variants) == 8
    for index, (name, typed) in enumerate(variants.itertuples(index=False)):
        computed(tmp_path, results=f"own{index}", **options | dict([typed.split("=")]))
        assert_same(rows, name, table(tmp_path, "custom", "effects", f"own{index}"))
    assert rows.query("measure == 'alpha'").difference.nunique() == 9

    folder = tmp_path / "results/custom"
    assert "Nothing to be done" in snakemake(tmp_path, "custom", robustness="true", **options)
    snakemake(tmp_path, "custom", **options)
    assert [*folder.rglob("*@*"), *folder.glob("variants/*"), *folder.glob("tables/robust*")] == []
