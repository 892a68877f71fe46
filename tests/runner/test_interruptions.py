"""Runs that grow, are killed, or meet another run."""

import os
import signal
import subprocess
import time
from contextlib import contextmanager

import pytest

from eegfluct.sources.catalogue import EEGMMIDB
from eegfluct.sources.simulate import write_mirror
from eegfluct.study.dag import written_with
from helpers import snakemake, snakemake_command, table_bytes

pytestmark = pytest.mark.slow
SMALL = {"runs": "4,5", "channels": "F3,F6,Cz", "max_scale": 1570, "figures": "[]"}
SUBJECTS = "1,2,88,106"


@pytest.fixture(scope="module")
def mirror(tmp_path_factory):
    root = tmp_path_factory.mktemp("mirror")
    write_mirror(root, EEGMMIDB, ["S001", "S002", "S088", "S106"], [4, 5])
    os.truncate(root / "eegmmidb/1.0.0/S002/S002R04.edf", 50_000)
    return root


@pytest.fixture(scope="module")
def whole(tmp_path_factory, mirror):
    folder = tmp_path_factory.mktemp("whole")
    snakemake(folder, "motor_all", mirror=mirror, subjects=SUBJECTS, **SMALL)
    return table_bytes(folder, "motor_all")


def test_adding_subjects_on_one_core_computes_only_those_and_gives_the_same_tables(
    tmp_path, mirror, whole
):
    snakemake(tmp_path, "motor_all", cores=1, mirror=mirror, subjects="1,2,88", **SMALL)
    output = snakemake(
        tmp_path, "motor_all", "--verbose", cores=1, mirror=mirror, subjects=SUBJECTS, **SMALL
    )
    assert output.count("rule measure_") == output.count("subject=S106") == 4
    assert table_bytes(tmp_path, "motor_all") == whole


@contextmanager
def started(folder, options, until):
    """A run that has printed `until`. It is killed, jobs and all, at the end of the block."""
    command = snakemake_command("motor_all", "--verbose", **options)
    with subprocess.Popen(
        command, cwd=folder, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        try:
            next(line for line in process.stderr if until in line)
            yield process
        finally:
            os.killpg(process.pid, signal.SIGKILL)


def test_a_run_killed_twice_resumes_to_identical_tables(tmp_path, mirror, whole):
    options = {"mirror": mirror, "subjects": SUBJECTS, **SMALL}
    with started(tmp_path, options, until="3 of "):
        pass
    with started(tmp_path, options, until="rule cohort_tables") as process:
        while not (tmp_path / "results/motor_all/logs/cohort_curves.log").exists():
            assert process.poll() is None
            time.sleep(0.01)
    for name in written_with(["contrasts"]):
        (tmp_path / f"results/motor_all/tables/{name}.csv").write_text("half a tab")
    snakemake(tmp_path, "motor_all", **options)
    assert table_bytes(tmp_path, "motor_all") == whole


def test_a_live_run_keeps_its_lock(tmp_path, mirror):
    options = {"mirror": mirror, "subjects": SUBJECTS, **SMALL}
    with started(tmp_path, options, until="rule measure_") as process:
        os.killpg(process.pid, signal.SIGSTOP)
        assert "cannot be locked" in snakemake(tmp_path, "motor_all", succeeds=False, **options)
