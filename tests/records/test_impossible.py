"""What a file says is checked against what is possible."""

import re

import eeglabio.raw
import numpy as np
import pytest

import writers
from eegfluct.errors import InputError
from eegfluct.records.channels.positions import scalp_positions, standard_points
from eegfluct.records.inspection import LEAST_MICROVOLTS, MOST_MICROVOLTS, amplitude
from helpers import computed, noise, read, saved, table, write_edf
from real_records import ARITHMETIC, RUN_4

SIGNALS, LABELS = noise() / 10, ["F3", "T7", "Cz"]
TEN_TWENTY = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()


def warnings_of(recording):
    return " ".join(warning.text for warning in recording.remarks.warnings)


def as_edf(folder, factor):
    limits = {"physical_min": [f"{-100 * factor:g}"] * 3, "physical_max": [f"{100 * factor:g}"] * 3}
    return write_edf(folder / "a.edf", **limits)


def as_fif(folder, factor):
    return writers.fif(folder / "a.fif", SIGNALS * factor, LABELS)


def as_eeglab(folder, factor):
    eeglabio.raw.export_set(str(folder / "a.set"), SIGNALS * factor / 1e6, 100, LABELS)
    return folder / "a.set"


@pytest.mark.parametrize("write", [as_edf, as_fif, as_eeglab])
@pytest.mark.parametrize("factor", [1e-6, 1e-3, 1e3, 1e6])
def test_the_unit_that_the_warning_names_gives_the_true_signals(tmp_path, write, factor):
    path = write(tmp_path, factor)
    recording = read(path, force_unit=re.search(r"force_unit=(\w+)", warnings_of(read(path)))[1])
    np.testing.assert_allclose(recording.signals, SIGNALS, atol=1e-4)
    assert not recording.remarks.warnings


def test_a_record_that_its_wrong_unit_gets_refused_is_told_the_unit(tmp_path):
    write_edf(tmp_path / "a.edf", labels=["Fp1", "Fp2", "Cz"], units=["V"] * 3)
    with pytest.raises(InputError, match=r"too short.*force_unit=uV"):
        computed(tmp_path, recordings="a.edf", eyes="mask")


def test_a_sheet_corrects_single_records_and_their_eye_leads(tmp_path):
    write_edf(tmp_path / "a.edf", labels=["F3", "Cz", "EOG"])
    path = write_edf(tmp_path / "b.edf", labels=["F3", "Cz", "EOG"], units=["V"] * 3)
    np.testing.assert_allclose(read(path, force_unit="uV").eye_leads(), SIGNALS[2:], atol=1e-9)
    saved(tmp_path / "sheet.csv", "file,subject,force_unit\na.edf,1,\nb.edf,2,uV\n")
    assert "amplitude" not in computed(tmp_path, recordings="sheet.csv")
    first, second = (
        rows.f_dfa for _, rows in table(tmp_path, "custom", "fluctuation").groupby("record")
    )
    np.testing.assert_allclose(first, second)


def test_no_real_amplitude_is_doubted_and_every_thousandfold_one_is(physionet):
    paths = [physionet / name for name in (*RUN_4, *ARITHMETIC)]
    sizes = np.array([amplitude(found.signals, found.rate) for found in map(read, paths)])
    assert len(sizes) >= 100
    assert sizes.max() / 1000 < LEAST_MICROVOLTS < sizes.min() / 10
    assert sizes.max() * 10 < MOST_MICROVOLTS < sizes.min() * 1000


def test_a_unit_in_channels_tsv_that_differs_from_the_files_is_named(tmp_path):
    saved(tmp_path / "a_channels.tsv", "name\tunits\nF3\tmV\nT7\tµV\n")
    recording = read(write_edf(tmp_path / "a.edf"))
    assert "gives the unit as mV and the file as uV" in warnings_of(recording)
    np.testing.assert_allclose(recording.signals, SIGNALS, atol=1e-9)


@pytest.mark.parametrize(
    ("row", "is_outside"), [("9000\t500", True), ("-30\t1", True), ("19\t4", False)]
)
def test_events_outside_the_record_are_named_and_not_said_to_be_left_out(tmp_path, row, is_outside):
    saved(tmp_path / "a_events.tsv", f"onset\tduration\ttype\n{row}\tBAD\n")
    said = warnings_of(read(write_edf(tmp_path / "a.edf")))
    assert ("outside the record's 20 s" in said) == is_outside
    assert ("is left out" in said) != is_outside


def placed(folder, points, labels=TEN_TWENTY):
    rows = "".join(f"{n}\t{x}\t{y}\t{z}\n" for n, (x, y, z) in zip(labels, points, strict=False))
    saved(folder / "a_electrodes.tsv", f"name\tx\ty\tz\n{rows}")
    return read(write_edf(folder / "a.edf", noise(19), labels=TEN_TWENTY))


@pytest.fixture(scope="module")
def head():
    return np.array([standard_points("fsaverage_1020")[name] for name in TEN_TWENTY])


@pytest.mark.parametrize(
    ("order", "signs"),
    [([1, 0, 2], [1, -1, 1]), ([0, 1, 2], [-1, 1, 1]), ([0, 1, 2], [1, 1, -1]), ([2, 0, 1], 1)],
)
def test_a_head_that_is_turned_or_mirrored_is_put_right_by_its_labels(tmp_path, head, order, signs):
    upright, turned = placed(tmp_path, head), placed(tmp_path, head[:, order] * signs)
    assert not upright.remarks.warnings
    assert "were turned" in warnings_of(turned)
    assert list(turned.places.values()) == list(upright.places.values())
    for name in ("Fp1", "T7"):
        place = turned.places[turned.channels[name]]
        assert (place.x, place.y) == pytest.approx(scalp_positions()[name], abs=0.2)


def test_positions_that_no_turn_explains_are_a_warning(tmp_path, head):
    assert "do not fit their labels" in warnings_of(placed(tmp_path, head, sorted(TEN_TWENTY)))


def test_electrodes_without_a_position_of_their_own_get_their_labels(tmp_path, head):
    assert [place.electrode for place in placed(tmp_path, head[:6]).places.values()] == TEN_TWENTY


@pytest.mark.parametrize("live", [np.s_[:60], np.s_[1970:], np.s_[900:1350]])
def test_a_channel_at_its_rail_is_left_out_and_costs_no_other(tmp_path, live):
    digital = noise()
    digital[0] = 1000
    digital[0, live] = noise()[0, live]
    write_edf(tmp_path / "a.edf", digital)
    said = computed(tmp_path, recordings="a.edf", band_dfa=True, multifractal=True)
    assert "channel F3 left out: it is flat or railed" in said
    assert "the results include" not in said
    assert set(table(tmp_path, "custom", "exponents").channel) == {"T7", "Cz"}
