"""Gaps, marks, crops and stages all become stretches."""

import numpy as np
import pytest

import literal
from eegfluct import load_record
from eegfluct.errors import InputError
from eegfluct.records.inspection import flat_stretches
from helpers import computed, noise, read, saved, table, time_stamps, write_edf

CLEAN = noise() / 10


def marked(folder, *events, stamps=None, **fields):
    stamps = stamps or time_stamps()
    for index, (onset, duration, kind) in enumerate(events):
        stamps[index] += f"+{onset}\x15{duration}\x14{kind}\x14\0".encode()
    return write_edf(folder / "a.edf", annotations=stamps, **fields)


def assert_stretches(recording, *spans):
    assert recording.stretches.lengths.tolist() == [stop - start for start, stop in spans]
    np.testing.assert_allclose(
        recording.signals, np.hstack([CLEAN[:, a:b] for a, b in spans]), atol=1e-9
    )


@pytest.mark.parametrize(
    ("options", "spans"),
    [
        ({}, [(0, 500), (700, 1200), (1200, 2000)]),
        ({"exclude_events": []}, [(0, 2000)]),
        ({"exclude_events": ["talk"]}, [(0, 1500), (1800, 2000)]),
        ({"crop": (3, 9.5)}, [(300, 500), (700, 950)]),
        ({"samples": 600}, [(0, 500), (700, 800)]),
        ({"during": "talk"}, [(1500, 1800)]),
    ],
)
def test_each_setting_cuts_where_it_should(tmp_path, options, spans):
    path = marked(
        tmp_path, (5, 2, "bad move"), (12, 0, "BAD_pop"), (15, 1, "talk"), (16, 2, "talk")
    )
    assert_stretches(read(path, **options), *spans)


def test_a_pause_makes_two_stretches_and_events_keep_their_clock(tmp_path):
    stamps = time_stamps(5) + time_stamps(15, start=60)
    recording = read(marked(tmp_path, (62, 1, "BAD"), stamps=stamps, reserved="EDF+D"))
    assert_stretches(recording, (0, 500), (500, 700), (800, 2000))
    assert recording.stretches.onsets.tolist() == [0, 60, 63]


def test_no_filter_reaches_across_a_gap(tmp_path):
    whole = read(marked(tmp_path, (5, 2, "BAD")), bandpass=(1, 30)).signals
    alone = read(write_edf(tmp_path / "b.edf", noise()[:, 700:]), bandpass=(1, 30)).signals
    np.testing.assert_allclose(whole[:, 500:], alone, atol=1e-9)


def test_an_absent_type_is_refused_with_those_that_there_are(tmp_path):
    with pytest.raises(InputError, match=r"no event of type N3.*: talk"):
        read(marked(tmp_path, (1, 5, "talk")), during="N3")


def test_stages_from_a_hypnogram_are_contrasted_without_their_artefacts(tmp_path):
    rng, lines = np.random.default_rng(0), ["file,subject,events"]
    stages = ["Sleep stage W", "Sleep stage W", "Sleep stage 2"] * 2
    for subject in range(6):
        parts = [
            literal.power_law(rng, 0.6 if "W" in stage else 1.0, (3, 1000)) for stage in stages
        ]
        digital = np.round(np.hstack([200 * part / part.std() for part in parts]))
        digital[:, 2400:2600] += 20_000 * np.hanning(200).round(3)
        stamps = time_stamps(60)
        stamps[0] += b"+24\x152\x14BAD_movement\x14\0"
        write_edf(tmp_path / f"{subject}.edf", digital, annotations=stamps)
        # It starts two seconds before the recording.
        lists = [f"+{2 + 10 * i}\x1510\x14{stage}\x14\0".encode() for i, stage in enumerate(stages)]
        lists[0] = b"+0\x14\x14\0" + lists[0]
        write_edf(tmp_path / f"h{subject}.edf", noise(1, 600), annotations=lists, time="04.05.04")
        lines.append(f"{subject}.edf,{subject},h{subject}.edf")
    saved(tmp_path / "sheet.csv", "\n".join(lines))
    options = {
        "split_events": "Sleep stage W,Sleep stage 2",
        "fit_ranges": "0.1-2",
        "figures": "[]",
    }
    summary = computed(tmp_path, recordings="sheet.csv", curve_tables="false", **options)

    records = table(tmp_path, "custom", "records").query("subject == '5'")
    assert records[["samples_used", "stretches"]].to_numpy().tolist() == [[4000, 2], [1800, 3]]
    assert "BAD_movement is left out" in summary
    keep = np.isin(np.arange(6000) // 1000, [2, 5]) & ~np.isin(np.arange(6000) // 200, [12])
    loaded = load_record(tmp_path / "results/custom", "5_Sleep stage 2")
    f, _ = literal.over_stretches(digital.astype(int) / 10, keep, loaded["n"][::6], "disjoint", 1)
    np.testing.assert_allclose(loaded["f_dfa"][::6], f, rtol=1e-8)
    rows = table(tmp_path, "custom", "contrasts").set_index("measure")
    assert rows.difference["alpha"].tolist() == pytest.approx([0.4] * 3, abs=0.1)
    assert (rows.p_corrected["alpha"] < 0.05).all()
    assert rows.note["dmc"].startswith("withheld")


@pytest.mark.parametrize(("rate", "shortest"), [(10, 16), (100, 50), (160, 80)])
def test_a_constant_stretch_is_noted_wherever_it_lies(rate, shortest):
    note = f"a constant stretch of up to {shortest / rate:.1f} s is kept in Cz"
    for start in range(301 - shortest):
        for length, notes in ((shortest - 1, []), (shortest, [note])):
            signals = np.random.default_rng(0).normal(size=(2, 300))
            signals[1, start : start + length] = 7
            assert flat_stretches(signals, ["F3", "Cz"], rate) == notes
