"""Where an artefact decides a value, its row has the value that the advised setting gives."""

import numpy as np
import pytest
from scipy import signal

from eegfluct.kernels.filters import preprocess
from eegfluct.records.artefacts.steps import find_splices
from helpers import REPEATS, computed, measured, noise, read, table, write_edf

RATE, SECONDS = 250, 24
CLEAN = noise(4, RATE * SECONDS) // 20
TIME = np.arange(RATE * SECONDS) / RATE
SPIKES = 20_000 * np.isin(TIME, [5, 17.5])
SPLICES = np.repeat([0, 900, -400], 8 * RATE)
HUM = np.round(2000 * np.sin(2 * np.pi * 50 * TIME + 1))
RECORDS = {
    "clean": CLEAN,
    "spikes": CLEAN + SPIKES,
    "splices": CLEAN + SPLICES,
    "hum": CLEAN + HUM,
    "one hums": CLEAN + np.outer([0, 0, 1, 0], HUM),
}
SETTINGS = {"plain": {}, "transients=mask": {"transients": "mask"}, "notch=50": {"notch": 50}}
ADVICE = dict.fromkeys(["spikes", "splices"], "transients=mask")
ADVICE |= dict.fromkeys(["hum", "one hums"], "notch=50")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("moved")
    for name, digital in RECORDS.items():
        write_edf(folder / f"in/{name}.edf", digital, rate=RATE)
    for name, settings in SETTINGS.items():
        computed(folder, recordings="in", results=name, spectrum=False, max_scale=500, **settings)
    return folder


@pytest.mark.parametrize("record", ADVICE)
@pytest.mark.parametrize(
    ("name", "value", "key"),
    [("exponents", "alpha", "range"), ("rho_dcca", "rho", "n"), ("dmc", "dmc", "n")],
)
def test_just_the_moved_rows_have_the_setting_and_its_value(folder, record, name, value, key):
    plain, advised = (
        table(folder, "custom", name, results).set_index(["record", "channel", key]).loc[record]
        for results in ("plain", ADVICE[record])
    )
    moved = (plain[value] - advised[value]).abs().reindex(plain.index) > 0.1
    assert moved.any() or record == "one hums"
    assert plain.artefact.str.endswith(f"Set {ADVICE[record]}").tolist() == moved.tolist()
    expected = advised[value].reindex(plain.index).where(moved)
    np.testing.assert_allclose(plain.without_artefact, expected, atol=1e-9)
    assert set(advised.artefact) == {""}


@pytest.mark.parametrize("record", ADVICE)
def test_the_advice_gives_white_noise_its_values_and_ends_the_warning(folder, record):
    def rows(name, results=ADVICE[record]):
        return table(folder, "custom", name, results).loc[lambda rows: rows.record == record]

    assert f"Set {ADVICE[record]}" in rows("records", "plain").warning.item()
    assert rows("exponents", "plain").warning.str.contains(ADVICE[record]).any()
    assert rows("records").warning.item() == ""
    assert rows("exponents").query("n_max < 101").alpha.to_numpy() == pytest.approx(0.53, abs=0.06)
    assert rows("rho_dcca").query("n < 20").rho.abs().max() < 0.06


def test_a_clean_record_is_measured_once_and_each_warning_stands_once(folder):
    records = table(folder, "custom", "records", "plain").set_index("record")
    assert records.warning["clean"] == ""
    assert "at 8.00, 16.00 s" in records.warning["splices"]
    with np.load(folder / "plain/custom/arrays/clean.fluctuation.npz") as arrays:
        assert not [name for name in arrays if "without" in name]
    warnings = table(folder, "custom", "warnings", "plain")
    assert warnings[warnings.warning.str.contains("hum moves α")]["count"].sum() == 2


def test_a_warning_beside_a_finding_counts_its_records(tmp_path):
    for seed in range(4):
        write_edf(tmp_path / f"in/{seed}.edf", CLEAN + (1 + seed) * HUM, rate=RATE)
    only_alpha = {"spectrum": False, "cross_correlation": False, "figures": "[]"}
    said = computed(tmp_path, recordings="in", report=True, **only_alpha)
    assert "    Warning: 4 records, such as 0: 50 Hz hum moves α" in said
    for page in ("index.html", "custom/report.html"):
        assert "(4 records, such as 0): 50 Hz hum" in (tmp_path / "results" / page).read_text()


def test_a_warning_counts_channels_for_alpha_and_pairs_for_rho(folder):
    said = table(folder, "custom", "records", "plain").set_index("record").warning["hum"]
    assert "(4 of 4 channels moved)" in said
    assert "(3 of 3 pairs moved)" in said


def test_the_mask_cuts_at_each_splice(folder):
    records = table(folder, "custom", "records", "transients=mask")
    assert records.stretches.tolist() == [1, 1, 1, 3, 3]


def test_a_limit_on_the_samples_and_a_known_cut_do_not_hide_an_artefact(tmp_path):
    write_edf(tmp_path / "a.edf", CLEAN + SPIKES + SPLICES, rate=RATE)
    (tmp_path / "a_events.csv").write_text("onset,type\n8,boundary\n16,boundary\n")
    said = computed(tmp_path, recordings="a.edf", samples=3000, spectrum=False)
    assert "nothing marks: at 5.00 s" in said
    assert "transients move α" in said


@pytest.mark.parametrize("hertz", [50, 50.05])
@pytest.mark.parametrize("samples", [250, 2000])
def test_the_notch_is_scipys_within_a_stretch_and_does_not_ring_at_its_ends(hertz, samples):
    hum = 300 * np.sin(2 * np.pi * hertz * TIME[:samples] + np.arange(4)[:, None])
    clean = CLEAN[:, :samples] / 10 + 5000
    ours = clean + hum
    preprocess(ours, RATE, 50, None, False)
    scipys = signal.filtfilt(*signal.iirnotch(50, 30, fs=RATE), clean + hum)
    np.testing.assert_allclose(ours[:, 700:-700], scipys[:, 700:-700], atol=1e-3)
    assert np.abs(ours - clean).max() < 15 < 100 < np.abs(scipys - clean).max()


@pytest.mark.parametrize(("rate", "notch"), [(160, 60), (128, 50), (2048, 50), (101, 50)])
def test_the_notch_is_scipys_across_the_blocks_of_a_long_stretch(rate, notch):
    ours = 60_000 + np.random.default_rng(0).normal(size=(2, 200_000)).cumsum(axis=1)
    scipys = signal.filtfilt(*signal.iirnotch(notch, 30, fs=rate), ours)
    preprocess(ours, rate, notch, None, False)
    np.testing.assert_allclose(ours[:, 15_000:-15_000], scipys[:, 15_000:-15_000], rtol=1e-12)


def test_few_real_records_step_and_a_planted_splice_is_found(physionet):
    rng, alarms, found = np.random.default_rng(0), [], []
    for path in sorted(physionet.glob("*/*/**/*.edf"))[:: 1 if REPEATS > 1 else 8]:
        recording = read(path)
        signals, lengths = recording.signals, recording.stretches.lengths
        alarms.append(len(find_splices(signals, lengths)) > 0)
        signals[:, 5000:] += rng.normal(0, 1000, (len(signals), 1))
        found.append(5000 in find_splices(signals, lengths))
    assert measured("real records with a step", np.mean(alarms)) < 0.1
    assert measured("planted splices of 1,000 µV found", np.mean(found)) > 0.9
