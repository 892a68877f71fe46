"""Snakemake's flags do what its help says, or the terminal says that they do not."""

import shutil

import pytest

from helpers import snakemake, table, write_edf

pytestmark = pytest.mark.slow
SMALL = {"figures": "[]", "cross_correlation": "false", "spectrum": "false"}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("flags")
    options = SMALL | {"recordings": write_edf(folder / "a.edf")}
    snakemake(folder / "run", "custom", **options)
    return folder / "run", options


@pytest.fixture
def run(finished, tmp_path):
    folder, options = finished
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    return lambda *flags, **more: snakemake(tmp_path, "custom", *flags, **options | more)


def test_flags_that_would_keep_old_numbers_say_that_they_do_not(run, tmp_path):
    before = table(tmp_path, "custom", "exponents").alpha
    assert "--touch is not followed" in run("--touch", order=2)
    assert "--rerun-triggers is not followed" in run("--rerun-triggers", "mtime", order=2)
    assert (table(tmp_path, "custom", "exponents").alpha != before).all()


def test_a_run_that_stops_short_names_what_it_deleted(run, tmp_path):
    said = run("--forcerun", "exponent_tables", "--until", "exponent_tables")
    assert "Deleted, since" in said
    assert "warnings.csv" in said
    assert "Deleted" not in run()
    assert (tmp_path / "results/custom/report.html").exists()


def test_deleting_all_output_keeps_an_edited_table_and_empties_the_index(run, tmp_path):
    edited = tmp_path / "results/custom/tables/exponents.csv"
    edited.write_text(content := edited.read_text() + "my note\n")
    assert "kept as" in run("--delete-all-output")
    assert (tmp_path / "results/custom/logs/kept/1-exponents.csv").read_text() == content
    assert not list(tmp_path.glob("results/custom/tables/*"))
    assert not (tmp_path / "results/index.html").exists()
