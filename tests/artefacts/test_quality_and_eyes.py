"""Planted faults are flagged, and planted blinks are removed."""

import numpy as np
import pytest
from scipy import signal

from eegfluct import dfa, load_record
from eegfluct.kernels.filters import band_passed
from eegfluct.records.artefacts.blinks import count_blinks
from eegfluct.records.artefacts.cleaning import blinked
from eegfluct.records.artefacts.quality import judge_quality
from eegfluct.sources.catalogue import EEGMAT, SIMULATED
from eegfluct.sources.simulate import simulated_blinks, write_record
from eegfluct.store.arrays import read_usable
from helpers import computed, noise, read, table, write_edf

NAMES, RATE = list(EEGMAT.channels), 160


@pytest.fixture(scope="module")
def brain(tmp_path_factory):
    write_record(path := tmp_path_factory.mktemp("brain") / "a.edf", SIMULATED, "Sim01", 3, 91)
    signals = read(path, NAMES).signals[:, : 90 * RATE]
    return 0.6 * (signals + 0.8 * signals.mean(axis=0))  # with a shared reference, as real EEG has


@pytest.fixture(scope="module")
def blinks(brain):
    return simulated_blinks(np.random.default_rng(0), NAMES, RATE, brain.shape[1])[0]


def judged(signals, **options):
    quality = judge_quality(signals, np.array([signals.shape[1]]), RATE, **options)
    return {
        name: ", ".join(flag) for name, flag in zip(NAMES, quality.flags, strict=True) if flag
    }, quality


def test_each_fault_gets_its_flag_and_blinks_get_none(brain, blinks):
    rng, signals = np.random.default_rng(1), brain + 3 * blinks
    assert judged(signals)[0] == {}
    signals[2] = rng.normal(0, 0.4, brain.shape[1])
    signals[4] = 0.15 * signals[[0, 6, 8]].mean(axis=0)
    signals[8] = signals[8].clip(-25, 25)
    signals[12] = 5 * signals[12]
    signals[15] = brain[15, ::-1]
    assert judged(signals)[0] == {
        "F3": "flat",
        "F7": "flat",
        "C3": "clipped",
        "P3": "noisy",
        "O2": "uncorrelated",
    }


def test_line_noise_is_found_at_its_frequency(brain):
    hum = 20 * np.sin(2 * np.pi * 60 * np.arange(brain.shape[1]) / RATE)
    assert judged(brain)[1].line_decibels < 2
    quality = judged(brain + hum)[1]
    assert quality.line_hertz == 60
    hertz, power = signal.welch(brain + hum, RATE, nperseg=RATE)
    beside = (np.abs(hertz - 60) > 2.5) & (np.abs(hertz - 60) < 8)
    ratio = np.median(power[:, 60] / np.median(power[:, beside], axis=1))
    assert quality.line_decibels == pytest.approx(10 * np.log10(ratio), abs=0.5)


def test_an_electrode_by_the_ear_may_be_quiet_but_not_dead(brain):
    signals, row = brain.copy(), NAMES.index("T8")
    signals[row] *= 0.25
    assert (judged(signals)[0], judged(signals, by_ear=[row])[0]) == ({"T8": "flat"}, {})
    signals[row] *= 0.2
    assert judged(signals, by_ear=[row])[0] == {"T8": "flat"}


def test_waves_all_over_the_head_are_no_blinks(brain):
    time, lengths = np.arange(brain.shape[1]) / RATE, np.array([brain.shape[1]])
    bursts = 150 * np.sin(2 * np.pi * 8 * time) * (time % 6 < 0.5)
    blinks = np.zeros_like(brain)
    blinks[0] = np.convolve(time % 6 == 3, 200 * np.hanning(64), "same")
    counts = [
        count_blinks(signals[:1], signals[8:].mean(axis=0), lengths, RATE)
        for signals in (brain, brain + bursts, brain + blinks)
    ]
    assert counts == [0, 0, 15]


def test_the_fft_filter_is_scipys_butterworth():
    signals = noise(2, 4000) / 10
    theirs = signal.sosfiltfilt(signal.butter(4, (1, 10), "band", fs=RATE, output="sos"), signals)
    ours = band_passed(signals, np.array([4000]), RATE, 1, 10)
    np.testing.assert_allclose(ours[:, 900:-900], theirs[:, 900:-900], atol=0.01)


@pytest.fixture(scope="module")
def folder(tmp_path_factory, brain, blinks):
    made = tmp_path_factory.mktemp("eyes")
    dead = brain + blinks
    dead[0] = np.random.default_rng(2).normal(0, 0.4, brain.shape[1])
    with_eog = np.vstack([(brain + blinks)[2:], blinks[0] + 0.2 * brain[0]])
    muscle, bridged = brain + blinks, brain + blinks
    muscle[:2] += band_passed(
        80 * noise(1, brain.shape[1]) / 520, np.array([90 * RATE]), RATE, 20, 60
    )
    bridged[1] = bridged[0]
    for name, signals, labels in [
        ("muscle", muscle, NAMES),
        ("bridged", bridged, NAMES),
        ("small", brain + 0.3 * blinks, NAMES),
        ("still", brain, NAMES),
        ("blinking", brain + blinks, NAMES),
        ("large", brain + 1.5 * blinks, NAMES),
        ("dead", dead, NAMES),
        ("eog", with_eog, [*NAMES[2:], "VEOG"]),
        ("blind", brain[2:], NAMES[2:]),
    ]:
        write_edf(made / f"in/{name}.edf", np.round(10 * signals), rate=RATE, labels=labels)
    return made


def delta_log_f(folder, results, record):
    loaded = load_record(folder / results / "custom", record)
    log_f = dict(zip(loaded["channels"], np.log10(loaded["f_dfa"][:25]).T, strict=True))
    return np.array([log_f[name] - log_f["O1"] for name in ("F7", "F4", "Fz", "Cz")])


def masked_truth(folder, brain, record):
    """What a mask leaves is other data, so the truth is the brain's over the same time."""
    (entry,) = read_usable([folder / f"mask/custom/arrays/{record}.eyes.npz"])
    scales = load_record(folder / "mask/custom", record)["n"][:25]
    log_f = dict(zip(NAMES, np.log10(dfa(brain, scales, keep=~blinked(entry))).T, strict=True))
    return np.array([log_f[name] - log_f["O1"] for name in ("F7", "F4", "Fz", "Cz")])


def test_blinks_are_removed_and_a_record_without_is_left_alone(folder, brain):
    options = {
        "recordings": "in",
        "cross_correlation": "false",
        "references": "O1",
        "curve_tables": "false",
    }
    computed(folder, results="keep", **options)
    quality = table(folder, "custom", "quality", "keep").set_index("record")
    flagged = quality.query("flag != ''")
    assert (flagged.channel + " " + flagged.flag).groupby("record").agg(list).to_dict() == {
        "bridged": ["Fp1 bridged", "Fp2 bridged"],
        "dead": ["Fp1 flat"],
        "muscle": ["Fp1 noisy", "Fp2 noisy"],
    }
    assert quality.blinks_per_minute["still"].max() == 0
    # Of the 21 that were planted in a minute and a half, four come within 0.7 s of another.
    assert 17 <= 1.5 * quality.blinks_per_minute["blinking"].max() <= 21
    truth = delta_log_f(folder, "keep", "still")
    assert np.abs(delta_log_f(folder, "keep", "blinking") - truth).max() > 0.15

    # The manual names both limits: with one forehead electrode ICA takes more of the brain, and
    # the smallest blinks stay under the mask's threshold.
    for eyes, limits in {
        "ica": {"blinking": 0.06, "eog": 0.06, "dead": 0.08, "bridged": 0.08},
        "mask": {"large": 0.005, "blinking": 0.03, "eog": 0.03, "dead": 0.03, "muscle": 0.03},
    }.items():
        figures = "[{kind: eye_cleaning}]" if eyes == "ica" else "[]"
        summary = computed(
            folder,
            results=eyes,
            eyes=eyes,
            bad_channels="drop",
            figures=figures,
            report=True,
            **options,
        )
        assert np.abs(delta_log_f(folder, eyes, "still") - truth).max() < 0.005
        errors = {}
        for record in limits:
            expected = truth if eyes == "ica" else masked_truth(folder, brain, record)
            errors[record] = np.abs(delta_log_f(folder, eyes, record) - expected).max()
        assert all(errors[record] < limit for record, limit in limits.items()), (eyes, errors)
        assert ("muscle: ICA may take much frontal brain" in summary) == (eyes == "ica")
        assert "no EOG channel and no good Fp1" in summary
        assert "Flagged channels were left out of 3 records: Fp2, Fp1." in summary
        assert "bad_channels=drop" not in summary
        warned = table(folder, "custom", "records", eyes).set_index("record").note
        assert "channel Fp1 left out: it is flagged as flat" in warned["dead"]
    removed = table(folder, "custom", "eye_removal", "ica").set_index("record").components
    assert removed.pop("still") == 0
    assert removed.tolist() == [1] * 7


@pytest.mark.parametrize(("eyes", "name"), [("ica", "ICA"), ("mask", "the mask")])
def test_blinks_that_outlast_a_cleaning_are_named(tmp_path, brain, blinks, eyes, name):
    # ICA leaves a component that peaks away from the eyes, and the mask what is under 50 µV.
    hidden = 0.2 * brain + 0.42 * blinks
    hidden[NAMES.index("F3")] += 0.6 * blinks[0]
    for record, signals in {"hidden": hidden, "plain": brain + 1.5 * blinks}.items():
        write_edf(tmp_path / f"in/{record}.edf", np.round(10 * signals), rate=RATE, labels=NAMES)
    options = {"cross_correlation": "false", "curve_tables": "false", "figures": "[]"}
    summary = computed(tmp_path, recordings="in", eyes=eyes, **options)
    warned = table(tmp_path, "custom", "records").set_index("record").warning
    assert warned["plain"] == ""
    assert f"outlast {name}" in warned["hidden"]
    assert all(text in summary for text in warned["hidden"].split("; "))


def test_the_eye_study_sets_the_treatments_side_by_side(tmp_path):
    (simulated := tmp_path / "resources/simulated/Sim102").mkdir(parents=True)
    write_record(simulated / "Sim102R03.edf", SIMULATED, "Sim102", 3)
    computed(tmp_path, "demo_eyes", subjects=102, figures="[]")
    rows = (
        table(tmp_path, "demo_eyes", "eyes")
        .query("n == 69")
        .pivot(index="cleaning", columns="channel")
    )
    excess = (rows.log_f.F3 + rows.log_f.F6 - rows.log_f.P3 - rows.log_f.P6) / 2
    assert excess["keep"] - 0.08 > max(excess["ica"], excess["mask"])
    assert excess["ica"] == pytest.approx(excess["mask"], abs=0.05)
    assert rows.dmc.count(axis=1).tolist() == [4] * 3
    findings = table(tmp_path, "demo_eyes", "cohort_claims")
    assert findings.measured[:3].astype(float).tolist() == pytest.approx(
        excess[["keep", "ica", "mask"]].tolist()
    )
    # Its Fpz is clipped and left out of the ICA, so the blinks peak further back.
    assert table(tmp_path, "demo_eyes", "eye_removal").components[0] == 1
    assert table(tmp_path, "demo_eyes", "claims").verdict.tolist() == ["as planted"] * 3
