"""Users' own recordings, through the installed command."""

import csv
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import literal
from eegfluct import analyse, load_results
from eegfluct.errors import InputError
from eegfluct.layout import ROOT
from eegfluct.plotting.draw import draw
from eegfluct.store.tables import TableFiles
from eegfluct.study.config import Config, standing_files
from eegfluct.study.figures import KINDS
from helpers import computed, noise, plan, run, table, write_edf

FOLDER = "my {data} #1 é 脑'电\""
LABELS = ["<b>x</b>", "$x^$", "=1+1"]
SUBJECTS = ["=1+1", "<b>x</b>", "007", "$x^$"]


@pytest.fixture(scope="module")
def eegfluct(tmp_path_factory):
    """The command from a wheel, unpacked away from the clone."""
    site = tmp_path_factory.mktemp("site")
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", site],
        cwd=ROOT,
        check=True,
    )
    with zipfile.ZipFile(next(site.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    start = [sys.executable, "-c", "from eegfluct.cli import main; main()"]
    return lambda folder, *words, **options: run(
        [*start, *words], folder, env={"PYTHONPATH": str(site)}, **options
    )


@pytest.fixture(scope="module")
def study(tmp_path_factory, eegfluct):
    work = tmp_path_factory.mktemp("custom")
    rows = [["File", "Subject", "Condition"]]
    for index, subject in enumerate(SUBJECTS):
        for condition in ("$rest", "<i>task"):
            name = f"{index}{condition[-4:]}/{{x}} 1.EDF"
            digital = noise(seed=len(rows))
            digital[2] *= (index, condition) != (3, "$rest")
            write_edf(work / FOLDER / name, digital, labels=LABELS, patient="P1 F X Jane_Roe")
            rows.append([name, subject, condition])
    (work / FOLDER / "0rest/{x} 1_events.tsv").write_text(
        "onset\tduration\ttype\n4\t2\t=go\n9\t3\t=go\n"
    )
    with (work / FOLDER / "sheet.csv").open("w", encoding="utf-16", newline="") as file:
        csv.writer(file, delimiter=";").writerows(rows)
    kinds = "curves, cohort_curves, scalp_maps, contrast, tau_time, tau_distribution".split(", ")
    figures = ", ".join(f"{{kind: {kind}, limit: 1}}" for kind in kinds)
    (work / "mine.yaml").write_text(
        f"synchrony: true\nbands: [[9, 12]]\nfigures: [{figures}]\n", "utf-16"
    )
    before = {p: p.stat().st_mtime_ns for p in (work / FOLDER).rglob("*")}
    options = [
        "--configfile",
        "mine.yaml",
        "--config",
        f"recordings={FOLDER}/sheet.csv",
        "mirror=none",
    ]
    terminal = eegfluct(work, "custom", "--cores", "2", *options)
    assert before == {p: p.stat().st_mtime_ns for p in (work / FOLDER).rglob("*")}
    return work, terminal


def test_the_numbers_are_those_of_the_definitions(study):
    signals = noise(seed=1) / 10
    f, _ = literal.f_and_rho(signals, [33], "disjoint")
    _, rho = literal.f_and_rho(signals, [33], "sliding")
    first = "record == '0rest/{x} 1' and n == 33"
    rows = {
        name: table(study[0], "custom", name).query(first)
        for name in ("fluctuation", "delta_log_f", "rho_dcca")
    }
    np.testing.assert_allclose(rows["fluctuation"].f_dfa, f[0])
    np.testing.assert_allclose(rows["delta_log_f"].delta_log_f, np.log10(f[0, 0] / f[0, 1:]))
    np.testing.assert_allclose(rows["rho_dcca"].rho, rho[0, 0, 1:])
    assert set(rows["rho_dcca"].reference) == {LABELS[0]}


def test_the_python_call_gives_the_workflows_tables(study, monkeypatch):
    monkeypatch.chdir(study[0])
    with pytest.warns(UserWarning, match="flat|not pooled|shapes|no events|stands in|differ in"):
        called = analyse(f"{FOLDER}/sheet.csv", synchrony=True, bands=[(9, 12)])
    stored = load_results("results/custom")
    assert list(called) == list(stored)
    assert len(stored) == len(list(Path("results/custom/tables").iterdir()))
    for name in stored:
        pd.testing.assert_frame_equal(called[name], stored[name], rtol=1e-10, obj=name)


def test_users_text_stays_text(study, monkeypatch):
    work, _ = study
    assert list(table(work, "custom", "records").subject.unique()) == SUBJECTS
    for path in work.glob("results/custom/tables/*.csv"):
        with path.open(encoding="utf-8", newline="") as file:
            assert not any(cell.startswith("=") for row in csv.reader(file) for cell in row)
    page = (work / "results/custom/report.html").read_text()
    assert "&lt;b&gt;x&lt;/b&gt;" in page
    assert "<b>x" not in page
    assert "<i>" not in page

    monkeypatch.chdir(work)
    planned = plan("custom", recordings=f"{FOLDER}/sheet.csv")
    figure = next(f for f in planned.figures.values() if f.kind == "curves")
    tables = TableFiles(planned.paths(f"tables/{name}.csv" for name in planned.tables))
    builder = draw(KINDS[figure.kind].draw, figure, tables)
    labels = builder.figure.findobj(
        lambda artist: isinstance(artist, Text) and "$x^$" in artist.get_text()
    )
    assert labels
    assert not any(label.get_parse_math() for label in labels)


def test_patient_names_appear_in_no_output(study):
    work, terminal = study
    files = [
        p for folder in ("results", ".snakemake") for p in (work / folder).rglob("*") if p.is_file()
    ]
    assert files
    assert "Jane" not in terminal
    assert not any(b"Jane_Roe" in path.read_bytes() for path in files)


def test_a_flat_channel_costs_only_itself(study):
    work, terminal = study
    (row,) = table(work, "custom", "records").query("status != 'used'").itertuples()
    assert "channel =1+1 left out: it is flat" in row.note
    assert all(warning in terminal for warning in row.warning.split("; "))
    pooled = table(work, "custom", "cohort_curves").query("condition == '$rest'")
    counts = pooled.groupby(["measure", "channel"]).subjects.max()
    assert [counts["log_f", "$x^$"], counts["log_f", "=1+1"], counts["dmc", "$x^$"]] == [4, 3, 3]


def test_events_come_from_a_table_and_a_record_without_gets_a_note(study):
    work, _ = study
    rows = table(work, "custom", "synchrony_distribution").query("part == 'all'")
    assert set(rows.event_type) == {"=go"}
    assert rows.groupby(rows.seconds < 2).events.unique().map(list).to_dict() == {
        True: [2],
        False: [1],
    }
    assert table(work, "custom", "records").note.str.contains("no events").sum() == 7
    assert table(work, "custom", "synchrony").record.nunique() == 8


def test_help_lists_the_studies_and_a_written_config_is_read(tmp_path, eegfluct, monkeypatch):
    shown = eegfluct(tmp_path, "--help")
    assert all(name in shown for name in ("motor_s003*", "custom", "dmc_all"))
    eegfluct(tmp_path, "--write-config")
    assert "cannot be written" in eegfluct(tmp_path, "--write-config", succeeds=False)
    config = tmp_path / "config.yaml"
    config.write_text(config.read_text().replace("subjects: 1-6", "subjects: 42"))
    monkeypatch.chdir(tmp_path)
    assert Config(standing_files()).settings("demo").subjects == ["42"]


def test_an_average_reference_explains_the_missing_dmc(tmp_path):
    write_edf(tmp_path / "in/a.edf")
    figures = "[{kind: cross_correlation}]"
    output = computed(
        tmp_path, recordings="in", average_reference="true", figures=figures, report=True
    )
    assert "after an average reference the channels add up to zero" in output
    assert table(tmp_path, "custom", "dmc").empty
    assert table(tmp_path, "custom", "rho_dcca").rho.mean() == pytest.approx(-0.5, abs=0.02)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (b"<html>Not found</html>", {}, "a.edf: This is an HTML"),
        (None, {"references": "O2"}, "references names channel O2"),
        (None, {"bandpass": "40-60"}, "the Nyquist frequency is 50 Hz"),
    ],
)
def test_without_a_usable_record_there_is_a_message_and_no_number(
    tmp_path, content, options, cause
):
    path = write_edf(tmp_path / "in/a.edf")
    path.write_bytes(content or path.read_bytes())
    with pytest.raises(InputError, match=cause):
        computed(tmp_path, recordings="in", **options)
    assert not list(tmp_path.rglob("*.csv"))


def test_channels_collinear_but_for_rounding_get_no_dmc(tmp_path):
    a, b, c = noise()
    jitter = np.random.default_rng(1).integers(2, size=len(a))
    write_edf(tmp_path / "in/averaged.edf", [a, b, jitter - a - b])
    write_edf(tmp_path / "in/similar.edf", [a, a + b // 25, c])
    computed(tmp_path, recordings="in")
    averaged, similar = table(tmp_path, "custom", "records").itertuples()
    assert (averaged.status, similar.status) == ("partly used", "used")
    assert "F3, T7, Cz are collinear" in averaged.note
    dmc = table(tmp_path, "custom", "dmc")
    assert set(dmc.record) == {"similar"}
    assert dmc.dmc[dmc.channel == "F3"].min() > 0.997
