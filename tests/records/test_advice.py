"""Whoever types the setting that a warning spells out is not refused, and the warning goes."""

import re
from contextlib import nullcontext

import numpy as np
import pytest

import eegfluct
import writers
from eegfluct.errors import InputError
from eegfluct.formats.file import SIMULATED_MARK
from eegfluct.records.channels.positions import standard_points
from eegfluct.sources.catalogue import EEGMAT
from eegfluct.sources.simulate import simulated_blinks
from eegfluct.store.arrays import read_usable
from helpers import computed, noise, read, saved, table, write_edf
from remedies import edit

EEG = noise(4) / 10
SITES = ["Fp1", "Fp2", *reversed(EEGMAT.channels[2:])]
COUNTER = np.arange(2000) % 256
QUICK = {"recordings": "in", "figures": "[]", "spectrum": "false", "scales": "4,8,16,32"}


def warnings_of(folder, **settings):
    computed(folder, **QUICK | settings)
    assert "left out" not in set(table(folder, "custom", "records").status)
    return table(folder, "custom", "warnings").warning.tolist()


def advised(warning):
    return dict(re.findall(r"(\w+)=([\w:][\w:,-]*(?<!,))", warning)[:1])


def text(path, columns, header=""):
    np.savetxt(path, np.vstack(columns).T, "%.3f", ",", header=header, comments="")


def unlabelled_xdf(path, rows):
    fields = {"name": "amp", "type": "EEG", "nominal_srate": 100}
    writers.xdf(path, (fields, np.arange(2000) / 100, np.vstack(rows).T))


def openbci(path):
    railed = np.where(np.arange(2000) < 1950, 187500, EEG[1])
    header = "Sample Index," + ",".join(f"EXG Channel {n}" for n in range(4))
    text(path, [COUNTER, EEG[0], railed, EEG[2:]], header)


GUESSES = {
    "channels=2-5": lambda f: text(f / "a.csv", [COUNTER, EEG, EEG[0] / 2000]),
    "channels=1-4": lambda f: unlabelled_xdf(f / "a.xdf", [EEG, EEG[:2] / 2000, COUNTER]),
    "channels=1": lambda f: unlabelled_xdf(f / "a.xdf", [EEG[0]]),
    "channels=1,3-4": lambda f: openbci(f / "a.csv"),
    "exclude_channels=X5,position:4": lambda f: write_edf(
        f / "a.edf", noise(4), labels=["F3", "Cz", "X5", "it's, odd"]
    ),
}


@pytest.mark.parametrize("setting", GUESSES)
def test_a_guess_of_the_eeg_is_confirmed_by_the_setting_that_it_names(tmp_path, setting):
    (tmp_path / "in").mkdir()
    GUESSES[setting](tmp_path / "in")
    given = {"unit": "uV", "rate": 100, "cross_correlation": "false"}
    (warning,) = (own for own in warnings_of(tmp_path, **given) if "onfirm" in own)
    before = table(tmp_path, "custom", "fluctuation")[["channel", "f_dfa"]]
    assert advised(warning) == dict([setting.split("=")])
    assert warnings_of(tmp_path, **given | advised(warning)) == []
    assert table(tmp_path, "custom", "fluctuation")[["channel", "f_dfa"]].equals(before)


def test_each_records_warning_has_a_row_with_its_cause_and_its_origin(tmp_path):
    (tmp_path / "in").mkdir()
    write_edf(tmp_path / "in/a.edf", labels=["F3", "Cz", "X5"], recording=SIMULATED_MARK)
    write_edf(tmp_path / "in/b.edf", noise(seed=1), labels=["F3", "Cz", "X6"])
    warnings_of(tmp_path)
    rows = table(tmp_path, "custom", "record_warnings")
    assert rows.cause.tolist() == ["signals that may be EEG are left out"] * 2
    assert [advised(own)["exclude_channels"] for own in rows.warning] == ["X5", "X6"]
    assert rows.data.tolist() == ["simulated", "recorded"]


def blinking(path, count, has_lost_one=False):
    names = SITES[:count]
    brain = noise(count + 1, 6000) / 60
    blinks = simulated_blinks(np.random.default_rng(0), names, 100, 6000)[0]
    signals = brain[1:] + 1.5 * brain[0] + 2 * blinks
    if has_lost_one:
        signals[-1] = signals[-4:-1].mean(axis=0)
    path.parent.mkdir(exist_ok=True)
    writers.fif(path, signals, names)


@pytest.mark.parametrize(
    ("count", "has_lost_one", "eyes"),
    [(4, False, "mask"), (7, False, "mask"), (8, False, "ica"), (8, True, "mask")],
)
def test_ica_is_advised_against_blinks_only_where_it_can_run(tmp_path, count, has_lost_one, eyes):
    blinking(tmp_path / "in/a.fif", count, has_lost_one)
    given = {"cross_correlation": "false", "multifractal": "true"}
    warnings = [own for own in warnings_of(tmp_path, **given) if own.startswith("blinks")]
    assert list(map(advised, warnings)) == [{"eyes": eyes}] * 2
    assert not [own for own in warnings_of(tmp_path, **given, eyes=eyes) if "blinks" in own]


@pytest.mark.parametrize(("counts", "remedy"), [((9, 9), "eyes=ica"), ((9, 4), "eyes=mask")])
def test_a_confound_gets_a_remedy_that_every_record_allows(tmp_path, counts, remedy):
    for subject, count in enumerate(counts):
        blinking(tmp_path / f"in/{subject}a.fif", count)
        still = noise(count + 1, 6000, subject) / 60
        writers.fif(tmp_path / f"in/{subject}b.fif", still[1:] + still[0], SITES[:count])
    rows = [f"{subject}{state}.fif,s{subject},{state}\n" for subject in "01" for state in "ab"]
    saved(tmp_path / "in/sheet.csv", "".join(["file,subject,condition\n", *rows]))
    given = {"recordings": "in/sheet.csv", "cross_correlation": "false"}
    warnings_of(tmp_path, **given)
    assert table(tmp_path, "custom", "confounds").set_index("factor").remedy["blinks"] == remedy
    warnings_of(tmp_path, **given | advised(remedy))
    assert table(tmp_path, "custom", "confounds").set_index("factor").warning["blinks"] == ""


@pytest.mark.parametrize("count", [15, 16])
def test_the_laplacian_is_a_remedy_only_with_enough_channels(tmp_path, count):
    blinking(tmp_path / "in/a.fif", count)
    warnings_of(tmp_path, cross_correlation="false")
    (entry,) = read_usable(tmp_path.glob("results/custom/*/*.fluctuation.npz"))
    is_advised = "laplacian=true" in entry.traits.remedies
    with nullcontext() if is_advised else pytest.raises(InputError, match="needs 16"):
        warnings_of(tmp_path, cross_correlation="false", laplacian="true")


def test_fewer_channels_give_the_dmc_that_an_average_reference_took(tmp_path):
    (tmp_path / "in").mkdir()
    writers.fif(tmp_path / "in/a.fif", EEG - EEG.mean(axis=0), ["F3", "F4", "P3", "P4"])
    assert any("Use fewer of them with channels=" in own for own in warnings_of(tmp_path))
    assert warnings_of(tmp_path, channels="F3,F4,P3") == []
    assert table(tmp_path, "custom", "dmc").dmc.notna().all()


def test_a_table_of_electrodes_mends_positions_that_do_not_fit(tmp_path):
    names = list(EEGMAT.channels)
    points = np.array([standard_points("colin27_1005")[name] for name in names])
    raw = writers.mne.io.RawArray(
        noise(len(names)) / 1e7, writers.mne.create_info(names, 100, "eeg"), verbose=False
    )
    for channel, point in zip(
        raw.info["chs"], np.random.default_rng(0).permutation(points), strict=True
    ):
        channel["loc"][:3] = point
    raw.save(path := tmp_path / "a_raw.fif", verbose="error")
    assert "<stem>_electrodes.tsv" in read(path).remarks.warnings[0].text
    rows = [f"{name}\t{x}\t{y}\t{z}\n" for name, (x, y, z) in zip(names, points, strict=True)]
    saved(tmp_path / "a_raw_electrodes.tsv", "".join(["name\tx\ty\tz\n", *rows]))
    assert read(path).remarks.warnings == []


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_end_that_is_advised_for_an_envelope_fit_suits_every_band():
    given = {"rate": 100, "band_dfa": True, "cross_correlation": False}
    signals = noise(1, 3000) / 10
    (warning,) = eegfluct.analyse(signals, envelope_fit="2-10", **given)["warnings"].warning
    end = re.search(r"End the fit at (\S+) s", warning)[1]
    rows = eegfluct.analyse(signals, envelope_fit=f"2-{end}", **given)["band_exponents"]
    assert rows.alpha.count() == len(rows) > 1


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_python_takes_the_variant_of_a_confound_as_the_warning_spells_it():
    recordings = {("s", "a"): noise(2, 2000) / 10, ("s", "b"): noise(2, 3000, 1) / 10}
    given = {"rate": 100, "cross_correlation": False, "spectrum": False}
    warning = eegfluct.analyse(recordings, **given)["warnings"].warning[0]
    variants = re.search(r'robustness="(.+)"', warning)[1]
    rows = eegfluct.analyse(recordings, robustness=variants, **given)["robustness"]
    assert rows.removes.iloc[-1].startswith("amount of data")


def test_the_channels_to_exclude_cover_every_collinear_pair_and_the_earlier_ones(tmp_path):
    """Steps of 4 µV put the pairs past the limit for a bridge."""
    signals = noise(10) / 10.0
    signals[[1, 3]] = signals[[0, 2]] + np.random.default_rng(0).normal(0, 1, (2, 2000))
    (tmp_path / "in").mkdir()
    ranges = {"physical_min": [-4000] * 10, "physical_max": [4000] * 10}
    write_edf(tmp_path / "in/a.edf", np.round(signals / 4), labels=SITES[2:12], **ranges)
    (warning,) = warnings_of(tmp_path, exclude_channels=SITES[11])
    assert warnings_of(tmp_path, **advised(warning)) == []
    assert set(table(tmp_path, "custom", "dmc").channel) == {SITES[2], *SITES[6:11]}


def test_events_count_once_their_onset_and_spelling_are_mended(tmp_path):
    (tmp_path / "in").mkdir()
    write_edf(tmp_path / "in/a.edf")
    events = saved(
        tmp_path / "in/a_events.csv", "onset,duration,type\n0,4,rest\n5,4,Rest\nn/a,4,rest\n"
    )
    unplaced, misspelt = sorted(warnings_of(tmp_path, split_events="rest"), reverse=True)
    assert "Fill it in" in unplaced
    assert "use one spelling" in misspelt
    edit(events, "n/a", "10")
    assert not [own for own in warnings_of(tmp_path, split_events="rest,Rest") if "spell" in own]
    edit(events, "Rest", "rest")
    assert warnings_of(tmp_path, split_events="rest") == []
    assert table(tmp_path, "custom", "records").samples_used.tolist() == [1200]


def test_a_band_too_slow_for_the_record_names_the_bands_that_fit(tmp_path):
    (tmp_path / "in").mkdir()
    write_edf(tmp_path / "in/a.edf", noise(3, 500))
    (warning,) = warnings_of(tmp_path, synchrony="true", bands="2-4,9-12,12-20")
    assert advised(warning) == {"bands": "9-12,12-20"}
    assert warnings_of(tmp_path, synchrony="true", **advised(warning)) == []


def test_an_analysis_that_lacks_an_electrode_says_how_to_do_without_it(tmp_path):
    blinking(tmp_path / "in/a.fif", 8)
    (warning,) = (own for own in warnings_of(tmp_path, eye_effects="true") if "lacks" in own)
    assert not [own for own in warnings_of(tmp_path, **advised(warning)) if "lacks" in own]
    assert advised(warning) == {"eye_effects": "false"}
