"""Snakemake behaves as runner/engine.py takes it to. If not, mend the engine or keep the pin."""

import subprocess
import sys
from importlib.metadata import version

import psutil
import pytest

from eegfluct.errors import InputError
from eegfluct.layout import ROOT, machine_memory
from eegfluct.runner import engine
from eegfluct.runner.worker import Workers, needs_fork
from helpers import run, saved

# A workflow of two jobs, in which each step that the engine calls writes what it sees.
SNAKEFILE = """
from contextlib import contextmanager, nullcontext
from pathlib import Path
from eegfluct.runner.engine import Engine

def log(*words):
    with open("steps", "a") as file:
        print(*words, file=file)

def outputs(jobs):
    return sorted(job.outputs[0].name for job in jobs)

class Session:
    guard = nullcontext

    def before_planning(self):
        log("before")

    def whole_studies(self):
        return ["b"]

    def review(self, jobs):
        log("review", engine.mode, *outputs(jobs))
        return [Path(name) for name in config.get("stale", "").split()]

    def begin(self, jobs):
        is_locked = any(Path(".snakemake/locks").iterdir())
        log("begin", "locked" if is_locked else "free", *outputs(jobs))

    @contextmanager
    def running(self):
        yield
        log("end")

engine = Engine(workflow)
engine.join(Session())

rule b:
    input: "a"
    output: "b"
    log: "b.log"
    params: code="eegfluct b"
    shell: "echo job b >> steps; touch b"

rule a:
    output: "a"
    log: "a.log"
    params: code="eegfluct a"
    shell: "echo job a >> steps; touch a"
"""


@pytest.mark.slow
def test_its_steps_are_called_in_order_and_decide_what_runs(tmp_path):
    saved(tmp_path / "Snakefile", SNAKEFILE)

    def steps(*arguments):
        saved(tmp_path / "steps", "")
        run([sys.executable, "-m", "snakemake", "-c1", *arguments], tmp_path)
        return ", ".join((tmp_path / "steps").read_text().splitlines())

    # The whole study is reviewed, but only the target is made.
    assert steps("a") == "before, review run a b, begin locked a, job a, end"
    assert steps("-n") == "before, review dry run a b, end"
    # To Snakemake, a is current.
    assert steps("--config", "stale=a") == (
        "before, review run a b, begin locked a b, job a, job b, end"
    )
    assert steps("--report", "all.html") == "before, review report a b"


# Each job takes most of the machine's memory, or more. It then waits a little for another to start.
HUNGRY = """
rule all:
    input: "x1", "x2"

rule hungry:
    output: "x{n}"
    resources: mem_mb=lambda wildcards: int(wildcards.n) * config["mb"]
    shell: "echo start >> turns; timeout 2 sh -c 'until [ $(wc -l < turns) != 1 ]; do :; done' || :"
           "; echo stop >> turns; touch {output}"
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("budget", "second"), [([], "stop"), (["--resources", "mem_mb=99000000"], "start")]
)
def test_jobs_share_the_machines_memory_unless_given_a_budget(tmp_path, budget, second):
    saved(tmp_path / "Snakefile", SNAKEFILE + HUNGRY)
    most = f"mb={machine_memory() * 6 // 10**7}"
    run([sys.executable, "-m", "snakemake", "all", "-c2", *budget, "--config", most], tmp_path)
    assert (tmp_path / "turns").read_text().split()[:2] == ["start", second]


@pytest.mark.parametrize("name", ["memory.max", "memory/memory.limit_in_bytes"])
def test_a_containers_limit_is_the_machines_memory(tmp_path, name):
    for folder, limit in {"held": "2000000\n", "free": "max\n"}.items():
        (tmp_path / folder / "memory").mkdir(parents=True)
        saved(tmp_path / folder / name, limit)
    assert machine_memory(tmp_path / "held") == 2_000_000
    assert machine_memory(tmp_path / "free") == psutil.virtual_memory().total


def test_only_the_tested_version_is_allowed(monkeypatch):
    major, minor = engine.TESTED_WITH.split(".")
    assert version("snakemake").startswith(f"{major}.{minor}.")
    pin = f"snakemake>={major}.{minor},<{major}.{int(minor) + 1}"
    assert pin in (ROOT / "pyproject.toml").read_text()
    monkeypatch.setattr(engine, "version", lambda _: "9.99.0")
    with pytest.raises(InputError, match=r"9\.99\.0 is not tested.*snakemake=="):
        engine.Engine(None)


@pytest.mark.parametrize(
    "ending", ["os.kill(os.getpid(), 2); time.sleep(9)", "raise SystemExit(3)"]
)
def test_an_interrupted_fork_fails_and_its_worker_goes_on(tmp_path, ending):
    # Tests that were started in a shell's background inherit an ignored SIGINT.
    start = "import os, signal, time; signal.signal(2, signal.default_int_handler)"
    script = saved(tmp_path / "a.py", f"{start}\n{ending}")
    with Workers() as workers:
        with pytest.raises(subprocess.CalledProcessError):
            workers.run_script(str(script), "")
        workers.run_script(str(saved(script, f"open({str(tmp_path / 'b')!r}, 'w')")), "")
    assert (tmp_path / "b").exists()


def test_only_a_subjects_small_jobs_do_without_a_fork():
    assert not needs_fork({"subject": "S001"}, {"mem_mb": 726})
    assert needs_fork({"subject": "night"}, {"mem_mb": 5300})
    assert needs_fork({"subject": "S001"}, {})
    assert needs_fork({"figure": "curves"}, {"mem_mb": 726})


def test_jobs_without_a_fork_share_a_process_until_one_fails(tmp_path):
    seen = tmp_path / "seen"
    saved(tmp_path / "_job.py", "import __main__\nname = __main__.NAME")
    with Workers() as workers:

        def run(name, ending=""):
            text = (
                f"import os, sys; NAME = {name!r}; sys.path.append({str(tmp_path)!r})\n"
                f"import _job\nwith open({str(seen)!r}, 'a') as file:\n"
                f"    print(_job.name, os.getpid(), len(sys.path), file=file)\n{ending}"
            )
            workers.run_script(str(saved(tmp_path / "a.py", text)), "", forks=False)

        run("first")
        with pytest.raises(subprocess.CalledProcessError) as failure:
            run("killed", "os.kill(os.getpid(), 9)")
        run("last")
    names, processes, paths = zip(*map(str.split, seen.read_text().splitlines()), strict=True)
    assert failure.value.returncode == -9
    assert names == ("first", "killed", "last")
    assert processes[0] == processes[1] != processes[2]
    assert len(set(paths)) == 1
