"""analyse, run and load_results, as a notebook calls them."""

import tempfile
import warnings

import matplotlib as mpl
import mne
import numpy as np
import pandas as pd
import pytest

import eegfluct
import literal
from eegfluct.errors import InputError
from helpers import noise, write_edf

LABELS, RATE = ["F3", "F4", "Cz", "P3", "P4", "O1"], 100
OF_THE_FILE = ["sha256", "file"]


@pytest.fixture
def signals():
    return np.random.default_rng(0).normal(0, 20, (len(LABELS), 40 * RATE))


@pytest.fixture
def raw(signals):
    mne.set_log_level("error")
    info = mne.create_info([*LABELS, "eye"], RATE, ["eeg"] * len(LABELS) + ["eog"])
    made = mne.io.RawArray(1e-6 * np.vstack([signals, signals[0, ::-1]]), info, first_samp=500)
    made.info["bads"] = ["O1"]
    made.set_annotations(mne.Annotations([10], [5], ["BAD_movement"]))
    return made.set_montage("spherical_1005")


def quietly(*arguments, **settings):
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return eegfluct.analyse(*arguments, **settings)


def f_at(results, n):
    return results["fluctuation"].query("n == @n").f_dfa


def test_an_array_gives_the_numbers_of_the_definition(signals):
    results = eegfluct.analyse(signals, LABELS, rate=RATE, order=2, scales=np.array([8, 16, 33]))
    np.testing.assert_allclose(
        f_at(results, 33), literal.f_and_rho(signals, [33], "disjoint", 2)[0][0]
    )
    assert results["channels"].channel.tolist() == LABELS
    assert quietly(signals[0], rate=RATE)["channels"].channel.tolist() == ["Ch1"]


def test_a_raw_keeps_its_bads_annotations_and_positions(raw, signals):
    with pytest.warns(UserWarning, match="left out") as heard:
        results = eegfluct.analyse(raw)
    said = [str(warning.message) for warning in heard]
    assert said[:-1] == [f"recording: {text}" for text in results["warnings"].warning]
    assert all(any(word in text for text in said) for word in ("O1", "eye", "BAD_movement"))
    assert {warning.filename for warning in heard} == {__file__}
    keep = np.arange(signals.shape[1]) // (5 * RATE) != 2
    f, _ = literal.over_stretches(signals[:5], keep, [33], "disjoint", 1)
    np.testing.assert_allclose(f_at(results, 33), f[0])
    places = results["channels"].set_index("channel")
    assert places.x["F3"] < 0 < places.y["F3"]


@pytest.mark.parametrize("kind", ["raw", "epo"])
def test_an_object_gives_the_tables_of_its_file(tmp_path, raw, kind):
    data = raw if kind == "raw" else mne.make_fixed_length_epochs(raw, 5, preload=True)
    data.save(path := tmp_path / f"a_{kind}.fif", fmt="double")
    opened = mne.io.read_raw(path) if kind == "raw" else mne.read_epochs(path, preload=False)
    ours, files = (quietly(given, surrogates=19, max_scale=40) for given in (opened, path))
    assert list(ours) == list(files)
    for name in ours:
        tables = (r[name].drop(columns=OF_THE_FILE, errors="ignore") for r in (ours, files))
        pd.testing.assert_frame_equal(*tables, obj=name)


def test_nothing_is_changed_and_no_file_is_left(tmp_path, monkeypatch, raw, signals):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    epochs = mne.make_fixed_length_epochs(raw, 5)
    before = raw.get_data(), signals.copy(), len(epochs.events), dict(mpl.rcParams)
    for recording, more in ((raw, {}), (epochs, {}), (signals, {"rate": RATE})):
        quietly(recording, average_reference=True, notch=20, **more).plot("curves")
    np.testing.assert_equal((raw.get_data(), signals, len(epochs.events)), before[:3])
    assert dict(mpl.rcParams) == before[3]
    assert not list(tmp_path.iterdir())


def test_rounded_signals_in_memory_still_show_their_lost_dimension():
    rows = noise(6) // 30
    averaged = 0.3 * np.round(rows - rows.mean(axis=0))
    with pytest.warns(UserWarning, match="collinear"):
        assert eegfluct.analyse(averaged, LABELS, rate=RATE)["dmc"].empty


@pytest.mark.parametrize(
    ("recording", "settings", "message"),
    [
        (noise(), {}, "needs its rate"),
        (noise().T, {"rate": 100}, r"shape \(2000, 3\)"),
        (noise() * 1j, {"rate": 100}, "plain real samples"),
        (None, {}, "Pass an MNE Raw"),
        (noise(), {"rate": 100, "labels": ["F3"]}, "1 labels for 3 rows"),
        (noise(), {"rate": 100, "oder": 2}, "Did you mean 'order'"),
        (noise(), {"rate": 100, "order": 7}, "order cannot be '7'"),
        (noise(), {"rate": 100, "bandpass": (1, 70)}, "Nyquist"),
        (noise(), {"rate": 100, "results": "here"}, "use eegfluct.run"),
        ("gone.edf", {}, "gone.edf does not exist"),
        ("a.edf", {"labels": ["F3"]}, "use channels="),
    ],
)
def test_bad_input_gets_its_cause_and_remedy(recording, settings, message):
    with pytest.raises(InputError, match=message):
        eegfluct.analyse(recording, **settings)


@pytest.mark.parametrize(
    ("wrong", "advice"),
    [
        ({"recording": noise() * 1j}, "or an array in µV"),
        ({"recording": noise().T}, r"Pass \(channels, samples\)"),
        ({"rate": None}, "as in rate=250"),
        ({"labels": ["F3"]}, "Give one each"),
    ],
)
def test_an_array_passed_as_its_refusal_advises_gives_a_result(wrong, advice):
    advised = {"recording": noise() / 10, "rate": 250, "labels": LABELS[:3]}
    with pytest.raises(InputError, match=advice):
        eegfluct.analyse(**advised | wrong)
    assert quietly(**advised)["exponents"].alpha.median() == pytest.approx(0.5, abs=0.15)


def test_results_summarise_themselves_and_say_what_they_lack(signals):
    signals[0] = 0
    results = quietly(signals, ["<b>x</b>", *LABELS[1:]], rate=RATE)
    assert len(repr(results).splitlines()) < 10
    assert "channel &lt;b&gt;x&lt;/b&gt; left out" in results._repr_html_()
    assert results.plot("curves", "recording")._repr_png_().startswith(b"\x89PNG")
    mine = results["exponents"]
    before = mine.alpha.tolist()
    mine["alpha"] = 0
    assert results["exponents"].alpha.tolist() == before
    with pytest.raises(KeyError, match="Did you mean 'exponents'"):
        results["exponent"]
    with pytest.raises(InputError, match="They have curves"):
        results.plot("tau_time")
    with pytest.raises(InputError, match="Choose from 'recording'"):
        results.plot("curves", "other")


@pytest.mark.slow
def test_a_study_runs_again_and_again_in_one_process(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_edf(tmp_path / "my #1/a.edf", labels=["F3", "Cz", "ECG"])
    common = {"recordings": tmp_path / "my #1", "mirror": "none", "figures": [], "references": None}
    with pytest.warns(UserWarning, match="not EEG, left out: ECG"):
        first, second = (eegfluct.run("custom", 2, order=n, **common) for n in (1, 2))
    assert (f_at(first, 33) > f_at(second, 33)).all()
    assert "Running custom" in capsys.readouterr().err
    with pytest.raises(InputError, match=r"(?s)^\S*my #1/a\.edf: .*Nyquist"):
        eegfluct.run("custom", notch=70, skip_bad_records=False, **common)
    with pytest.raises(InputError, match="Did you mean 'custom'"):
        eegfluct.run("costum", **common)
    with pytest.raises(InputError, match="Run the study first"):
        eegfluct.load_results("results/dmc")


def test_each_recording_of_a_list_is_a_subject_and_a_list_of_rows_is_one_recording(raw, signals):
    epochs = mne.make_fixed_length_epochs(raw, 5, preload=True)
    people = pd.DataFrame({"subject": [3, 2, 1], "Group": [1, None, 2]})
    results = quietly([raw, epochs, signals[:, :3000]], LABELS, rate=RATE, participants=people)
    assert results["subjects"].subject.tolist() == ["1", "2", "3"]
    assert results["subjects"].group.tolist() == ["2", "", "1"]
    for subject, alone in (("1", quietly(raw)), ("2", quietly(epochs))):
        own = results["fluctuation"][results["fluctuation"].subject == subject]
        assert own.f_dfa.tolist() == alone["fluctuation"].f_dfa.tolist()
    for rows in (list(signals), signals.tolist()):
        assert len(quietly(rows, rate=RATE, cross_correlation=False)["records"]) == 1


@pytest.mark.parametrize(
    ("make", "settings", "message"),
    [
        (lambda x: [x, x.T], {}, r"Recording \[1\]: The array has shape \(4000, 6\)"),
        (lambda x: [x[0], x[1, 1:]], {}, "The rows differ in length"),
        (lambda x: {"a": "a.edf"}, {}, r"Recording \['a'\]: It is a path"),
        (lambda x: {("a", "b", "c"): x}, {}, "must be a subject, or"),
        (lambda x: {1: x, "1": x}, {}, "Two recordings would be called 1"),
        (lambda x: {}, {}, "is empty"),
        (lambda x: [x, x], {"participants": "people.tsv"}, "must be a DataFrame"),
        (lambda x: [x, x], {"participants": pd.DataFrame({"id": [1]})}, "has no column subject"),
        (
            lambda x: [x, x],
            {"participants": pd.DataFrame({"subject": [1], "group": ["a"], "Group": ["b"]})},
            "^participants, line 1: Column 'group' appears twice",
        ),
        (lambda x: [x, x], {"scores": "age"}, "scores: there is no table of subjects"),
        (
            lambda x: [x, x],
            {"scores": "agee", "participants": pd.DataFrame({"subject": [1], "age": [2]})},
            "^participants has no column agee. Did you mean 'age'",
        ),
        (lambda x: [x, x], {"regions": "lobes"}, "no channel has a 10-05 name"),
        (lambda x: [x, x], {"regions": {"a": ["Oz"]}}, "regions names channel Oz"),
        (lambda x: [x, x], {"regions": {"Head": ["Ch1"]}}, "give yours another name"),
        (lambda x: [x, x], {"regions": "frontal"}, "write lobes, or names with their channels"),
    ],
)
def test_faulty_people_and_regions_get_a_message(signals, make, settings, message):
    with pytest.raises(InputError, match=message):
        quietly(make(signals), rate=RATE, **settings)


def test_participants_may_have_the_subjects_in_both_index_and_column():
    people = pd.DataFrame({"subject": [2, 1], "group": ["x", "y"]}).set_index("subject", drop=False)
    results = quietly([noise(2, 3000), noise(2, 3000, seed=1)], rate=RATE, participants=people)
    assert results["subjects"][["subject", "group"]].values.tolist() == [["1", "y"], ["2", "x"]]
