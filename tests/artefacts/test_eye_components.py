"""What ICA takes out must depend on the eyes alone, and a glance at a cue must be seen."""

import numpy as np
import pytest

import eegfluct
import literal
from accidents import NAMES, RATE, Take, blinks
from eegfluct.formats.labels import is_near_gaze
from helpers import computed, saved, table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
QUICK = {"cross_correlation": False, "spectrum": False, "eyes": "ica", "references": ["O1"]}
SIDEWAYS = {"F7": 1, "F8": -1, "Fp1": 0.3, "Fp2": -0.3, "F3": 0.4, "F4": -0.4, "C3": 0.3}


def brain(rng, seconds=60):
    signals = literal.power_law(rng, 0.9, (len(NAMES), RATE * seconds))
    signals = 12 * signals / signals.std(axis=1, keepdims=True)
    return Take(signals + signals.mean(axis=0))


def field(weights):
    return np.array([weights.get(name, 0) for name in NAMES])[:, None]


def cleaned(recording, **options):
    rows = eegfluct.analyse(recording, **QUICK | options)["fluctuation"]
    return rows.pivot(index="n", columns="channel", values="f_dfa")[["F3", "O1"]]


def test_a_cleaned_channel_does_not_depend_on_the_others_that_are_analysed(physionet, monkeypatch):
    path = physionet / "eegmmidb/1.0.0/S010/S010R04.edf"
    whole = cleaned(path)
    np.testing.assert_allclose(cleaned(path, channels=["O1", "Fp2", "P6", "F3"]), whole, rtol=1e-6)
    assert (cleaned(path, eyes="keep") / whole).F3.max() > 1.2
    monkeypatch.setattr("eegfluct.records.extract.MOST_CONTEXT", 0)  # as for a very long record
    np.testing.assert_allclose(cleaned(path, channels=["O1", "F3"]), whole, rtol=1e-6)


def test_a_named_channel_that_is_no_eeg_takes_no_part_in_the_fit():
    rng = np.random.default_rng(0)
    take = blinks(brain(rng), rng)
    signals = np.vstack([take.signals, 10 * rng.laplace(size=len(take.time))])
    options = {"rate": RATE, "labels": [*NAMES, "ECG"]}
    with_heart = cleaned(signals, channels=["ECG", "F3", "O1"], **options)
    np.testing.assert_allclose(with_heart, cleaned(signals, **options), rtol=1e-6)


@pytest.mark.parametrize(("weights", "components"), [(SIDEWAYS, 1), ({"F7": 1}, 0)])
def test_both_temples_show_the_eyes_and_one_alone_its_own_drift(weights, components):
    rng = np.random.default_rng(1)
    take = brain(rng)
    bumps = sum(np.exp(-(((take.time - at) / 0.1) ** 2)) for at in rng.uniform(1, 59, 15))
    signals = take.signals + 80 * field(weights) * bumps
    results = eegfluct.analyse(signals, rate=RATE, labels=NAMES, **QUICK)
    assert results["eye_removal"].components.tolist() == [components]


def test_a_glance_at_the_cue_is_a_confound_and_ica_removes_it(tmp_path):
    rng = np.random.default_rng(2)
    events = [(1 + 4 * index, "left" if index % 2 else "right") for index in range(10)]
    for subject in range(6):
        take = brain(rng, 42)
        since = [(take.time - onset - 0.2, 1 if kind == "left" else -1) for onset, kind in events]
        glances = sum(sign * (t > 0) * np.exp(-np.abs(t) / 0.3) for t, sign in since)
        take.plus(80 * field(SIDEWAYS) * glances).save(tmp_path / f"in/sub-{subject}_eeg")
        rows = "".join(f"{onset}\t3\t{kind}\n" for onset, kind in events)
        saved(tmp_path / f"in/sub-{subject}_events.tsv", f"onset\tduration\ttrial_type\n{rows}")
    options = {"recordings": "in", "split_events": "right,left", "fit_ranges": "0.1-1"}
    options |= {"cross_correlation": "false", "spectrum": "false", "figures": "[]"}
    summary = computed(tmp_path, robustness="{cleaned: {eyes: ica}}", **options)
    (row,) = table(tmp_path, "custom", "confounds").query("differs == 'yes'").itertuples()
    assert (row.factor, row.remedy) == ("gaze", "laplacian=true")
    # The two temples part by 160 µV, of which 0.41 is left in the mean from 0.25 to 0.75 s.
    sides = [float(text.split()[0]) for text in (row.first, row.second)]
    assert sides == pytest.approx([66, -66], abs=8)
    assert "Under cleaned, which removes the difference in gaze, it is " in summary


def cued(physionet, subject, **options):
    path = physionet / f"eegmmidb/1.0.0/{subject}/{subject}R04.edf"
    given = {"split_events": "T1,T2", "cross_correlation": False, "spectrum": False}
    return eegfluct.analyse(path, **given | options)


def test_the_laplacian_keeps_a_glance_from_the_channels_away_from_the_temples(physionet):
    def warned(**options):
        results = cued(physionet, "S001", references="Cz", **options)
        cells = results["contrasts"].query("measure == 'log_f'")
        said = [own for own in results["warnings"].warning if "gaze" in own]
        return set(cells.channel[cells.warning.str.contains("gaze")]), said

    channels, (said,) = warned(channels="F7,FC6,F3,Cz,O1")
    assert channels == {"F7", "FC6", "F3", "Cz", "O1"}
    assert "Set laplacian=true, which confines it" in said
    channels, (said,) = warned(channels="F7,FC6,F3,Cz,O1", laplacian=True)
    assert channels == {"F7", "FC6"}
    assert "It can move F7, FC6, and" in said
    assert warned(channels="F3,Cz,O1", laplacian=True) == (set(), [])


def test_a_channel_of_unknown_place_may_show_a_glance():
    names = ["E33", "F7-M1", "FT8", "F4-M1", "Cz"]
    assert list(filter(is_near_gaze, names)) == names[:3]


def test_one_deflection_that_outlasts_ica_is_no_confound(physionet):
    results = cued(physionet, "S001", channels="F3,Cz", eyes="ica")
    blinks = results["confounds"].set_index("factor").loc["blinks"]
    assert (blinks["first"], blinks["second"]) == ("2.09 a minute", "0 a minute")
    assert (blinks.differs, blinks.warning) == ("no", "")
