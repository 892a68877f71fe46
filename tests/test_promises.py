"""What each release exported still works, and what it stored still opens.

version1.zip was written by commit bbf9bb2, version2.zip by 91758df and version3.zip by 7275faf:
`--write-config`, then the study custom on a few simulated files. They must never be written again.
"""

import inspect
import re
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import eegfluct
from eegfluct.errors import ChannelError, InputError, did_you_mean, listing, plural, system_fault
from eegfluct.records.checksums import list_is_usable
from eegfluct.runner.study_folder import StudyFolder
from figures.reading import assert_lines, panel
from helpers import plan, snakemake, table

SIGNATURES = {
    "dfa": "signals, scales, boxes='disjoint', order=1, keep=None",
    "rho_dcca": "signals, scales, boxes='sliding', order=1, keep=None",
    "dmc": "rho",
    "partial_rho": "rho",
    "wavelet_synchrony": "signals, rate, band, cycles=8, step=0.1, keep=None",
    "load_record": "study_folder, record",
    "envelope_dfa": "signals, rate, band, keep=None, convention='butterworth', fit=None",
    "mfdfa": "signals, scales, q, order=1, keep=None",
    "analyse": "recording, labels=None, **settings",
    "run": "study, cores=None, **settings",
    "load_results": "folder",
}
STUDIES = "motor_s003 motor_s010 arithmetic dmc synchrony dmc_all motor_all arithmetic_all demo"
RULES = f"""all custom {STUDIES} download_checksums download_record simulate measure_fluctuation
    measure_cross_correlation measure_synchrony record_tables curve_table exponent_tables
    cohort_tables dmc_tables synchrony_tables trace_table published_tables figure claims
    report_page motor_eyes demo_eyes band_tables cohort_claims download_file eye_effect_tables
    eye_tables measure_band_dfa measure_eye_effects measure_eyes measure_multifractal
    measure_quality multifractal_tables quality_table warning_table motor_s003_shifted
    motor_s010_shifted"""

# By version and table; docs/upgrading.md names each.
CORRECTED = {
    1: {"synchrony": ["chance", "chance_95"]},
    2: {"records": ["companions"], "band": ["low", "high"]},
    3: {},
}
SPECTRUM = ["log_power", "log_relative_power", "spectral_slope"]
FITTED = {  # Their cohort tables named the range that was asked for.
    1: {"0.4-8 s": "0.4-1.19 s"},
    2: {"0.4-8 s": "0.4-2.56 s", "0.1-8 s": "0.1-2.5 s"},
    3: {"0.1-8 s": "0.1-1.6 s"},
}
ANALYSES = {1: {"rho_band", "dmc_band"}, 2: {"dmc_chance", "band_dfa", "multifractal"}}
ANALYSES[3] = ANALYSES[2]
KINDS = {1: 21, 2: 28, 3: 30}  # how many kinds of figure their tables can give
# These say what they lack: imagined runs, a second event, or a fourth channel for a map.
UNDRAWN = {1: {"dmc_difference", "tau_first_last", "scalp_maps"}, 3: {"dmc_difference"}}
UNDRAWN[2] = UNDRAWN[1] | {"band_maps", "multifractal_maps"}
UNDRAWN[1].add("tau_network")  # and the limits of chance, which were corrected since


@pytest.fixture(scope="module", params=[1, 2, 3])
def version(request):
    return request.param


@pytest.fixture(scope="module")
def folders(tmp_path_factory, version):
    """The stored folder as it was, and a copy of it after a rerun."""
    stored, rerun = tmp_path_factory.mktemp("stored"), tmp_path_factory.mktemp("rerun")
    for folder in (stored, rerun):
        with zipfile.ZipFile(Path(__file__).with_name(f"version{version}.zip")) as archive:
            archive.extractall(folder)
    snakemake(rerun, "custom", "--configfile", "mine.yaml")
    return stored, rerun


@pytest.mark.parametrize("name", SIGNATURES)
def test_released_functions_keep_their_arguments(name):
    parameters = inspect.signature(getattr(eegfluct, name)).parameters.values()
    written = [str(p.replace(annotation=p.empty)) for p in parameters]
    released = SIGNATURES[name].split(", ")
    if released[-1] == "**settings":  # New arguments stand before it.
        assert written.pop() == released.pop()
    assert written[: len(released)] == released
    assert all("=" in added for added in written[len(released) :])
    assert name in eegfluct.__all__


def test_released_errors_work():
    with pytest.raises(ChannelError, match="constant"):
        eegfluct.dfa(np.ones((1, 100)), [10])
    assert issubclass(ChannelError, InputError)
    assert issubclass(InputError, ValueError)
    assert did_you_mean("ordr", ["order"]) == " Did you mean 'order'?"
    assert listing("abc", most=2) == "a, b and 1 more"
    assert plural(2, "record") == "2 records"
    assert "memory" in system_fault(MemoryError(), Path("a"))


def test_released_studies_and_rules_keep_their_names(tmp_path):
    listed = re.findall(r"\w+", snakemake(tmp_path, "--list-rules"))
    assert set(RULES.split()) <= set(listed)


@pytest.mark.slow
def test_a_stored_config_plans_every_study_as_the_papers_have_it(folders):
    for study in [*STUDIES.split(), "motor_eyes", "demo_eyes"]:
        planned = plan(study, folders[0] / "config.yaml")
        assert planned.sources == plan(study).sources
        assert planned.departures() == plan(study).departures()
        assert planned.figures


@pytest.mark.slow
def test_a_rerun_gives_the_stored_paths_columns_and_numbers(folders, version):
    stored, rerun = folders
    files = [path for path in stored.glob("results/custom/**/*.*") if "logs" not in path.parts]
    assert len(files) > 25
    assert all((rerun / path.relative_to(stored)).exists() for path in files)
    for name in (path.stem for path in files if path.suffix == ".csv"):
        old, new = (table(folder, "custom", name) for folder in folders)
        assert set(old) <= set(new)
        old = old.drop(columns=CORRECTED[version].get(name.split("_")[0], []))
        if name == "warnings":  # Each is now said once, and in other words.
            is_of_cells = old.kind == "Warnings in contrasts.csv"
            assert set(old["where"][~is_of_cells]) <= set(new["where"])
            assert is_of_cells.any() <= (new.kind == "Warnings in contrasts.csv").any()
            continue
        if "range" in old and name.startswith(("cohort", "contrasts", "reliability")):
            old["range"] = old["range"].replace(FITTED[version])
        if name == "records":  # What the spectrum and lost dimensions add is no change.
            new["arrays"] = new.arrays.str.replace(r" \S+spectrum.npz", "", regex=True)
        remedy = r"(by the eyes|not pooled|are unequal)\. [^;]*"  # Those now name a setting.
        old, new = (r.replace(remedy, r"\1", regex=True) for r in (old, new))
        if name in ("contrasts", "reliability", "cohort_groups"):
            new = new[~new.measure.isin(SPECTRUM)].reset_index(drop=True)
        if "measure" in old and version == 3:  # Its records differ in length; see upgrading.md.
            old, new = (r[r.measure != "band_alpha"].reset_index(drop=True) for r in (old, new))
        elif name == "cohort_groups":  # The level of envelope α under random phases is new.
            new["chance"] = new.chance.mask(new.measure == "band_alpha")
        if name == "confounds":
            new = new[~new.factor.isin(["lost dimensions", "gaze"])].reset_index(drop=True)
            added = ", as well as measures of all channels together"  # See upgrading.md.
            new["affects"] = new.affects.str.removesuffix(added)
        if "warning" in old:  # The words are no promise. p_cautious has replaced those on skew.
            was_warned = old.pop("warning").replace("this p may be too small[^;]*", "", regex=True)
            assert (new.warning[was_warned != ""] != "").all(), name
        pd.testing.assert_frame_equal(new[old.columns], old, rtol=1e-5, obj=name)


@pytest.mark.slow
def test_stored_results_load_whole_and_draw(folders, version):
    folder = folders[0] / "results/custom"
    results = eegfluct.load_results(folder)
    assert set(results) == {path.stem for path in folder.glob("tables/*")}
    for name, rows in results.items():
        assert rows.shape == pd.read_csv(folder / f"tables/{name}.csv").shape
    assert "earlier release" in repr(results)

    kinds = repr(results).split("Figures: ")[1].split(", ")
    assert len(kinds) >= KINDS[version]
    for kind in kinds:
        figure = results.plot(kind)
        assert figure.get_suptitle().startswith("SIMULATED")
        assert bool(figure.axes) == (kind not in UNDRAWN[version]), kind
    rows = results["fluctuation"].query("record == '007_task'")
    assert_lines(panel(results.plot("curves", "007_task"), "007_task"), rows, "n", "f_dfa")


@pytest.mark.slow
def test_stored_results_are_known_for_ours(folders):
    folder = folders[0] / "results/custom"
    files = [path for path in folder.rglob("*.*") if "logs" not in path.parts]
    assert all(map(StudyFolder(folder).wrote, files))


@pytest.mark.slow
def test_stored_arrays_open_whole(folders, version):
    old, new = (eegfluct.load_record(f / "results/custom", "007_rest") for f in folders)
    always = {
        "channels",
        "rate",
        "unit",
        "simulated",
        "synchrony",
        "n",
        "seconds",
        "f_dfa",
        "rho",
        "dmc",
    }
    assert set(old) == always | ANALYSES[version]
    assert old["synchrony"]["9-12 Hz"]["counts"]["go"].sum() > 0
    for band, fit in old["band_dfa"].items() if version == 2 else ():  # Its intervals were widened.
        assert (new["band_dfa"][band]["low"] <= fit.pop("low")).all()
        assert (new["band_dfa"][band]["high"] >= fit.pop("high")).all()
    assert_holds(new, old)


def assert_holds(new, old):
    if isinstance(old, dict):
        for key in old:
            assert_holds(new[key], old[key])
    elif isinstance(old, np.ndarray):
        np.testing.assert_allclose(new, old, atol=1e-5 if old.dtype == np.float32 else 1e-9)
    else:
        assert new == old


def test_stored_downloads_are_used_without_a_source(tmp_path):
    (folder := tmp_path / "eegmat/1.0.0").mkdir(parents=True)
    (folder / "SHA256SUMS.txt").write_text(f"{'0' * 64} a.edf\n")
    (tmp_path / ".last-source").write_text("http://127.0.0.1:1")
    arguments = (folder / "SHA256SUMS.txt", [folder / "a.edf"])
    assert list_is_usable(*arguments, ["http://127.0.0.1:1"])
    assert not list_is_usable(*arguments, ["http://127.0.0.1:2"])
