"""Beside other workflows, and on a cluster."""

import shutil
import sys

import pytest

from eegfluct.layout import ROOT
from helpers import noise, run, saved, snakemake, table, write_edf


@pytest.fixture
def recordings(tmp_path):
    return [write_edf(tmp_path / f"in/s{n}.edf", noise(seed=n)) for n in (1, 2)]


def test_as_a_module_it_takes_the_config_it_is_given(tmp_path, recordings):
    given = {"recordings": "in", "subjects": [2], "order": 2, "figures": [], "mirror": "none"}
    given |= {"cross_correlation": False, "curve_tables": False}
    (tmp_path / "config.yaml").write_text("not_ours: 1")
    (tmp_path / "Snakefile").write_text(
        f"module eeg:\n    snakefile: {str(ROOT / 'Snakefile')!r}\n    config: {given}\n"
        "    prefix: 'sub'\nuse rule * from eeg as eeg_*\n"
    )
    command = [sys.executable, "-m", "snakemake", "eeg_custom", "-c2", "--config", "samples=x"]
    run(command, tmp_path)
    assert table(tmp_path / "sub", "custom", "records").subject.tolist() == ["s2"]
    assert '"order": 2' in (tmp_path / "sub/results/custom/logs/settings.json").read_text()
    assert "Nothing to be done" in run(command, tmp_path)


def test_without_sacct_a_slurm_run_stops_instead_of_hanging(tmp_path, recordings):
    (tools := tmp_path / "bin").mkdir()
    for name in ("sbatch", "sinfo", "squeue", "scontrol"):
        (tools / name).write_text("#!/bin/sh\n")
        (tools / name).chmod(0o755)
    for name in ("which", "bash"):
        (tools / name).symlink_to(shutil.which(name))
    profile = ["--profile", ROOT / "workflow/profiles/slurm"]
    output = snakemake(
        tmp_path, "custom", *profile, recordings="in", succeeds=False, env={"PATH": str(tools)}
    )
    assert "needs the command sacct" in output


def test_a_users_own_rule_beside_ours_keeps_its_target(tmp_path):
    rule = 'rule mine:\n    output: "mine.txt"\n    shell: "touch {output}"\n'
    saved(tmp_path / "Snakefile", f'include: "{ROOT / "Snakefile"}"\n{rule}')
    snakemake(tmp_path, "mine.txt", root=tmp_path)
    assert (tmp_path / "mine.txt").exists()
