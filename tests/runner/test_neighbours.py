"""Beside other workflows, and on a cluster."""

import re
import shutil
import sys

import pytest
import yaml

from eegfluct.analyses.registry import ANALYSES
from eegfluct.layout import ROOT
from eegfluct.study.steps import STEPS
from helpers import noise, run, saved, snakemake, table, write_edf


@pytest.fixture
def recordings(tmp_path):
    return [write_edf(tmp_path / f"in/s{n}.edf", noise(seed=n)) for n in (1, 2)]


@pytest.mark.slow
def test_as_a_module_it_takes_its_config_and_follows_the_users_rule(tmp_path, recordings):
    given = {"recordings": "in", "subjects": [2], "order": 2, "figures": [], "mirror": "none"}
    given |= {"cross_correlation": False, "curve_tables": False}
    saved(tmp_path / "config.yaml", "not_ours: 1")
    saved(
        tmp_path / "Snakefile",
        f"module eeg:\n    snakefile: {str(ROOT / 'Snakefile')!r}\n    config: {given}\n"
        "    prefix: 'sub'\nuse rule * from eeg as eeg_*\n"
        "rule clean:\n    input: 'raw.edf'\n    output: 'in/s2.edf'\n"
        "    shell: 'cp {input} {output}'\n"
        "assert {f'eeg_download_{x}' for x in ('file', 'record')} < workflow._localrules\n",
    )
    command = [sys.executable, "-m", "snakemake", "eeg_custom", "-c2", "--config", "samples=x"]
    for seconds in (10, 15):
        write_edf(tmp_path / "raw.edf", noise(samples=100 * seconds))
        run(command, tmp_path)
        records = table(tmp_path / "sub", "custom", "records")
        assert records[["subject", "samples"]].to_numpy().tolist() == [["s2", 100 * seconds]]
    assert '"order": 2' in (tmp_path / "sub/results/custom/logs/settings.json").read_text()
    assert "Nothing to be done" in run(command, tmp_path)


# The second run is as on a Mac, without forks.
THROUGH_THE_API = """
import os, sys
from pathlib import Path
from snakemake.api import SnakemakeApi
from snakemake.settings.types import ConfigSettings, DAGSettings, ResourceSettings
from eegfluct.errors import InputError
from eegfluct.runner import engine

def study(folder, **config):
    config |= dict(mirror="none", recordings=str(Path("in").absolute()), subjects=[1], figures=[])
    config |= dict(cross_correlation=False, curve_tables=False)
    with SnakemakeApi() as api:
        workflow = api.workflow(
            ResourceSettings(cores=2), ConfigSettings(config=config), snakefile=Path(sys.argv[1]),
            workdir=Path(folder),
        )
        workflow.dag(DAGSettings(targets={"custom"})).execute_workflow()

study("first", title="it's 007")
try:
    study("first", channels="F33")
except InputError as error:
    print("Caught:", error)
study("second", order=2)
engine.CAN_FORK = False
study("first", title="it's 007")
assert not [name for name in os.environ if name.startswith("EEGFLUCT_REPEATS_")]
try:
    print("A child is left:", os.waitpid(-1, os.WNOHANG))
except ChildProcessError:
    pass
"""


@pytest.mark.slow
def test_through_the_api_it_runs_again_and_leaves_the_caller_and_others_alone(tmp_path, recordings):
    (locks := tmp_path / "first/.snakemake/locks").mkdir(parents=True)
    theirs = saved(locks / "0.output.lock", "somebody/elses.txt\n")
    output = run([sys.executable, "-c", THROUGH_THE_API, str(ROOT / "Snakefile")], tmp_path)
    assert re.search(r"Caught: .*\n.*s1\.edf: Channel F33 is missing", output)
    assert "child is left" not in output
    assert re.findall(r"Running custom: 1 record, (\d+) job", output)[-1] == "1"  # the report
    first, second = (table(tmp_path / f, "custom", "exponents") for f in ("first", "second"))
    assert (first.alpha != second.alpha).all()
    assert "it&#39;s 007" in (tmp_path / "first/results/custom/report.html").read_text()
    assert list(locks.iterdir()) == [theirs]


def test_the_slurm_profile_batches_the_rules_of_each_subject_and_of_each_analysis():
    profile = yaml.safe_load((ROOT / "workflow/profiles/slurm/config.yaml").read_text())
    rules = {step.name for step in STEPS} | {"simulate"}
    measuring = {name for name in rules if name.startswith("measure_")}
    works = {analysis.tabulate for analysis in ANALYSES.values()}
    tabulating = {step.name for step in STEPS if step.work in works}
    assert measuring | tabulating < set(profile["groups"]) < rules
    assert set(profile["groups"].values()) == set(profile["group-components"])


@pytest.mark.slow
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


@pytest.mark.slow
def test_a_users_own_rule_beside_ours_keeps_its_target(tmp_path):
    rule = 'rule mine:\n    output: "mine.txt"\n    shell: "touch {output}"\n'
    saved(tmp_path / "Snakefile", f'include: "{ROOT / "Snakefile"}"\n{rule}')
    snakemake(tmp_path, "mine.txt", root=tmp_path)
    assert (tmp_path / "mine.txt").exists()
