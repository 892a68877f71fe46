"""Snakemake's internals are as plan/engine.py takes them to be. If not, mend it or keep the pin."""

import inspect
import subprocess
from importlib.metadata import version

import pytest
import snakemake.api  # noqa: F401  Its modules can only be loaded in this order.
from snakemake.persistence.file import FilePersistence
from snakemake.script import PythonScript
from snakemake.workflow import DAG, Workflow

from eegfluct.errors import InputError
from eegfluct.layout import ROOT
from eegfluct.plan import engine
from eegfluct.plan.worker import Workers
from helpers import saved


@pytest.mark.parametrize(
    ("method", "steps"),
    [
        (DAG.init, ["self.update(", "self.check_incomplete()", "self.update_needrun("]),
        (Workflow.execute, ["self._build_dag()", ".lock()", "dag.postprocess(", ".schedule()"]),
        (Workflow.create_report, ["self._build_dag()"]),
        (DAG.update_needrun, ["self.forcefiles", "self._dependencies", "self.depending"]),
        (PythonScript.execute_script, ["(self, fname, edit=False)", "sys.executable"]),
        (FilePersistence.lock, ["self._write_locks(", "self.unlock()"]),
        (FilePersistence._delete_locks, ["self._lockfile", "rmtree(self._lockdir)"]),
    ],
)
def test_the_steps_that_the_engine_joins_come_in_this_order(method, steps):
    source = inspect.getsource(method)
    for step in steps:
        assert step in source, f"Snakemake's {method.__qualname__} no longer has {step} there"
        source = source[source.index(step) :]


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
