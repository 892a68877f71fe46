"""The surface Laplacian, against MNE's own on the same signals."""

import mne
import numpy as np
import pytest

import eegfluct
from eegfluct.errors import InputError
from eegfluct.sources.catalogue import EEGMAT
from helpers import computed, noise, read, saved, table, write_edf

LABELS, DIGITAL = list(EEGMAT.channels), noise(19) // 4
RADIUS = (0, 0, 0, 0.095)


def mnes(digital=DIGITAL, labels=LABELS, montage="colin27_1005"):
    """In µV/cm²."""
    raw = mne.io.RawArray(digital * 1e-7, mne.create_info(labels, 100, "eeg"), verbose=False)
    raw.set_montage(montage)
    csd = mne.preprocessing.compute_current_source_density(raw, RADIUS, verbose=False)
    return raw, 1e6 / 1e4 * csd.get_data()


def edf(folder, digital=DIGITAL, labels=LABELS):
    return write_edf(folder / "a.edf", digital, labels=labels)


def test_it_is_mnes_whatever_the_reference_and_the_channels_asked_for(tmp_path):
    _, expected = mnes()
    np.testing.assert_allclose(read(edf(tmp_path), laplacian=True).signals, expected, atol=1e-8)
    with_ears = edf(tmp_path, [*(DIGITAL + noise(1, seed=1) // 4), DIGITAL[0]], [*LABELS, "A2-A1"])
    recording = read(with_ears, ["Pz", "F3"], laplacian=True)
    np.testing.assert_allclose(recording.signals, expected[[18, 2]], atol=1e-8)


def test_a_files_own_positions_count(tmp_path):
    raw, expected = mnes(montage="easycap-M1")
    raw.save(tmp_path / "a_raw.fif", fmt="double", verbose=False)
    np.testing.assert_allclose(
        read(tmp_path / "a_raw.fif", laplacian=True).signals, expected, atol=1e-4
    )


def test_positions_with_a_far_origin_are_centred(tmp_path):
    points = mne.channels.make_standard_montage("easycap-M1").get_positions()["ch_pos"]
    found = []
    for offset in (0, 500):
        rows = ["\t".join([name, *map(str, 1000 * points[name] + offset)]) for name in LABELS]
        saved(tmp_path / "a_electrodes.tsv", "\n".join(["name\tx\ty\tz", *rows]))
        found.append(read(edf(tmp_path), laplacian=True).signals)
    np.testing.assert_allclose(*found, atol=1e-4)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_noisy_electrode_stays_out_and_the_unit_is_in_tables_and_figures(tmp_path):
    digital = DIGITAL.copy()
    digital[8] *= 8
    results = eegfluct.analyse(
        edf(tmp_path, digital), laplacian=True, channels="Cz,O1", scales="16,32,64"
    )
    _, expected = mnes(np.delete(DIGITAL, 8, axis=0), [name for name in LABELS if name != "C3"])
    f = results["fluctuation"].query("channel == 'Cz'").f_dfa
    np.testing.assert_allclose(f, eegfluct.dfa(expected[16], [16, 32, 64])[:, 0])
    assert results["records"].unit.tolist() == ["µV/cm²"]
    assert results.plot("curves").axes[0].get_ylabel() == "fluctuation F (µV/cm²)"


@pytest.mark.parametrize(
    ("channels", "is_given"),
    [("all", False), (",".join(LABELS[:-1]), False), ("F3,F4,O1,O2", True)],
)
def test_dmc_is_withheld_where_the_laplacian_itself_would_make_it(tmp_path, channels, is_given):
    said = computed(tmp_path, recordings=edf(tmp_path), laplacian=True, channels=channels)
    assert ("the Laplacian makes each" in said) != is_given
    rho = table(tmp_path, "custom", "rho_dcca")
    assert rho.rho.notna().all()
    assert rho.partial_rho.notna().any() == is_given
    assert table(tmp_path, "custom", "dmc").dmc.notna().any() == is_given


@pytest.mark.parametrize(
    ("labels", "options", "cause"),
    [
        ([f"Ch{n}" for n in range(19)], {}, "16 EEG channels with a position, and it has 0"),
        (LABELS, {"exclude_channels": LABELS[:4]}, "16 good EEG channels .* and it has 15"),
        ([f"{name}-M{1 + n % 2}" for n, name in enumerate(LABELS)], {}, "one reference .* M1, M2"),
    ],
)
def test_it_says_what_it_lacks(tmp_path, labels, options, cause):
    with pytest.raises(InputError, match=cause):
        read(edf(tmp_path, labels=labels), laplacian=True, **options)
