"""What a user reads on the terminal, and the list of studies."""

import sys
from pathlib import Path

import pandas as pd
import pytest

from eegfluct import cli
from eegfluct.errors import InputError
from eegfluct.layout import ROOT
from eegfluct.plotting.builder import Drawing, NothingToDraw
from eegfluct.plotting.draw import draw, save
from eegfluct.report.index import write_index
from eegfluct.runner.terminal import check_targets, opening, say
from eegfluct.study.config import Config
from helpers import computed, noise, plan, run, saved, touch, write_edf

QUICK = ["mirror=none", "recordings=in", "figures=[]", "curve_tables=false"]


def eegfluct(folder, *words, **options):
    start = [sys.executable, "-c", "from eegfluct.cli import main; main()"]
    return run([*start, *words], folder, **options)


@pytest.mark.slow
def test_a_run_says_little_and_a_failure_ends_with_its_one_message(tmp_path):
    write_edf(tmp_path / "in/a.edf")
    lines = eegfluct(tmp_path, "custom", "--config", *QUICK).splitlines()
    assert lines[0].startswith("Study custom: Design: 1 subject in 1 record; no condition;")
    assert lines[1].startswith("Running custom: 1 record, ")
    assert len(lines) < 15
    assert "rule report_page" in next(tmp_path.glob(".snakemake/log/*")).read_text()
    assert "custom/report.html" in (index := tmp_path / "results/index.html").read_text()
    assert 'id="explorer-data"' in (tmp_path / "results/custom/report.html").read_text()

    output = eegfluct(
        tmp_path, "custom", "--config", *QUICK, "notch=70", "skip_bad_records=false", succeeds=False
    )
    assert output.count("Error") == 1
    assert "Nyquist" in output.splitlines()[-2]
    assert "No current report" in index.read_text()

    assert "rule record_tables" in eegfluct(
        tmp_path, "results/custom/tables/records.csv", "--verbose", "--force", "--config", *QUICK
    )


def test_a_cohorts_warnings_are_grouped_by_their_kind(tmp_path):
    for number in range(6):
        digital = noise(6, seed=number)
        digital[number] = 0
        write_edf(tmp_path / f"in/{number}.edf", digital)
    options = {"cross_correlation": "false", "curve_tables": "false", "figures": "[]"}
    lines = computed(tmp_path, recordings="in", **options).splitlines()
    (line,) = (line for line in lines if "left out" in line)
    assert line == (
        "  Warning: 6 records, such as 0: faulty channels are left out. In 0: channel F3 left out: "
        "it is flat (constant)"
    )


def test_a_failure_that_is_not_ours_is_left_to_snakemake(tmp_path):
    output = eegfluct(tmp_path, "results/none.txt", "--config", "mirror=none", succeeds=False)
    assert "No rule to produce" in output


@pytest.mark.parametrize(
    ("target", "advice"),
    [
        ("motor_s03", "Did you mean 'motor_s003'"),
        ("subjects=3", "write --config before it"),
        ("recordings=my/eeg", "write --config before it"),
        ("my eeg", "eegfluct custom --config 'recordings=my eeg'"),
    ],
)
def test_a_slip_gets_one_helpful_line(tmp_path, monkeypatch, target, advice):
    monkeypatch.chdir(tmp_path)
    touch(tmp_path, "my eeg/a.edf", "results/dmc/report.html")
    config = Config([ROOT / "config.yaml"])
    check_targets(["results/dmc/report.html"], config)
    with pytest.raises(InputError, match=advice):
        check_targets([target], config)


@pytest.mark.parametrize(
    ("words", "every_core"),
    [([], True), (["-n"], True), (["-c1"], False), (["--jobs", "2"], False)],
)
def test_the_command_takes_all_cores_unless_told(monkeypatch, words, every_core):
    monkeypatch.setattr(cli, "run_snakemake", (calls := []).append)
    monkeypatch.setattr(sys, "argv", ["eegfluct", "dmc", *words])
    cli.main()
    assert ("--cores=all" in calls[0]) == every_core
    monkeypatch.setattr(sys, "argv", ["eegfluct", "--config", "runs=3", "dmc"])
    with pytest.raises(SystemExit, match="Name a study before --config"):
        cli.main()


def test_the_first_line_gives_the_size_of_the_download(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = plan("dmc_all")
    touch(tmp_path, *(source.path for source in study.sources[:648]))
    assert "about 1.7 GB to download" in opening([study], [None], study.records.missing_megabytes())


def test_a_name_cannot_steer_the_terminal(capsys):
    say(["a\x1b[2Jb\rc"])
    assert capsys.readouterr().err == "a\ufffd[2Jb\ufffdc\n"


def test_somebodys_own_index_stays(tmp_path):
    touch(tmp_path, "dmc/tables/records.csv")
    own = saved(Path(tmp_path, "index.html"), "mine")
    assert write_index(tmp_path) is None
    assert own.read_text() == "mine"


def test_a_figure_with_nothing_to_draw_is_saved_without_a_remark(tmp_path, capsys):
    def nothing(_):
        raise NothingToDraw("No rows.")

    records = {"record": ["a"], "rate": 100, "status": "used", "unit": "µV", "data": "recorded"}
    channels = {
        "record": ["a"],
        "channel": "F3",
        "number": 1,
        "reference_rank": 1,
        "front_to_back": 0,
    }
    tables = {"records": pd.DataFrame(records), "channels": pd.DataFrame(channels)}
    save(
        draw(nothing, Drawing({}, [], [], {}, title="Empty"), tables),
        [tmp_path / n for n in ("a.png", "a.pdf", "b.png")],
    )
    assert (tmp_path / "a.png").exists()
    assert capsys.readouterr().err == ""


@pytest.mark.slow
def test_a_quiet_preview_gives_the_design_and_no_banner(tmp_path):
    settings = ["--config", "mirror=http://127.0.0.1:1", "subjects=0-11"]
    (line,) = eegfluct(tmp_path, "arithmetic_all", "-n", "--quiet", *settings).strip().splitlines()
    assert line.startswith("Study arithmetic_all: Design: 12 subjects in 24 records; 2 conditions")
    assert "'during minus before'" in line
    assert "no group" not in line
