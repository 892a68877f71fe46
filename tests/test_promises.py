"""What version 1 exported still works, and what it stored still opens.

version1.zip was written by commit bbf9bb2: `--write-config`, then the study custom on four
simulated files. It must never be written again.
"""

import inspect
import re
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import eegfluct
from eegfluct.errors import InputError, did_you_mean, listing
from eegfluct.records.checksums import list_is_usable
from helpers import plan, snakemake, table

SIGNATURES = {
    "dfa": "signals, scales, boxes='disjoint', order=1",
    "rho_dcca": "signals, scales, boxes='sliding', order=1",
    "dmc": "rho",
    "partial_rho": "rho",
    "wavelet_synchrony": "signals, rate, band, cycles=8, step=0.1",
    "load_record": "study_folder, record",
}
STUDIES = "motor_s003 motor_s010 arithmetic dmc synchrony dmc_all motor_all arithmetic_all demo"
RULES = f"""all custom {STUDIES} download_checksums download_record simulate measure_fluctuation
    measure_cross_correlation measure_synchrony record_tables curve_table exponent_tables
    cohort_tables dmc_tables synchrony_tables trace_table published_tables figure claims
    report_page"""

CORRECTED = {"synchrony": ["chance", "chance_95"]}  # docs/upgrading.md names each


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """The stored folder as it was, and a copy of it after a rerun."""
    stored, rerun = tmp_path_factory.mktemp("stored"), tmp_path_factory.mktemp("rerun")
    for folder in (stored, rerun):
        with zipfile.ZipFile(Path(__file__).with_name("version1.zip")) as archive:
            archive.extractall(folder)
    snakemake(rerun, "custom", "--configfile", "mine.yaml")
    return stored, rerun


@pytest.mark.parametrize("name", SIGNATURES)
def test_released_functions_keep_their_arguments(name):
    parameters = inspect.signature(getattr(eegfluct, name)).parameters.values()
    written = [str(p.replace(annotation=p.empty)) for p in parameters]
    released = SIGNATURES[name].split(", ")
    assert written[: len(released)] == released
    assert all("=" in added for added in written[len(released) :])
    assert name in eegfluct.__all__


def test_released_errors_work():
    with pytest.raises(InputError, match="constant"):
        eegfluct.dfa(np.ones((1, 100)), [10])
    assert issubclass(InputError, ValueError)
    assert did_you_mean("ordr", ["order"]) == " Did you mean 'order'?"
    assert listing("abc", most=2) == "a, b and 1 more"


def test_released_studies_and_rules_keep_their_names(folders):
    listed = re.findall(r"\w+", snakemake(folders[0], "--list-rules"))
    assert set(RULES.split()) <= set(listed)


@pytest.mark.parametrize("study", STUDIES.split())
def test_a_stored_config_plans_every_study(folders, study):
    planned = plan(study, folders[0] / "config.yaml")
    assert planned.sources == plan(study).sources
    assert planned.figures


def test_a_rerun_gives_the_stored_paths_columns_and_numbers(folders):
    stored, rerun = folders
    files = [path for path in stored.glob("results/custom/**/*.*") if "logs" not in path.parts]
    assert len(files) > 25
    assert all((rerun / path.relative_to(stored)).exists() for path in files)
    for name in (path.stem for path in files if path.suffix == ".csv"):
        old, new = (table(folder, "custom", name) for folder in folders)
        old = old.drop(columns=CORRECTED.get(name.split("_")[0], []))
        assert set(table(stored, "custom", name)) <= set(new)
        pd.testing.assert_frame_equal(new[old.columns], old, rtol=1e-5, obj=name)


def test_stored_arrays_open_whole(folders):
    old, new = (eegfluct.load_record(f / "results/custom", "007_task") for f in folders)
    arrays = ["n", "seconds", "f_dfa", "rho", "dmc", "rho_band", "dmc_band"]
    assert set(old) == {"channels", "rate", "simulated", "synchrony", *arrays}
    for name in arrays:
        np.testing.assert_allclose(old[name], new[name], atol=1e-9)
    before, after = (record["synchrony"]["9-12 Hz"] for record in (old, new))
    np.testing.assert_allclose(before["tau"], after["tau"], atol=1e-5)
    assert before["counts"]["go"].sum() == after["counts"]["go"].sum() > 0


def test_stored_downloads_are_used_without_a_source(tmp_path):
    (folder := tmp_path / "eegmat/1.0.0").mkdir(parents=True)
    (folder / "SHA256SUMS.txt").write_text(f"{'0' * 64} a.edf\n")
    (tmp_path / ".last-source").write_text("http://127.0.0.1:1")
    arguments = (folder / "SHA256SUMS.txt", [folder / "a.edf"])
    assert list_is_usable(*arguments, ["http://127.0.0.1:1"])
    assert not list_is_usable(*arguments, ["http://127.0.0.1:2"])
