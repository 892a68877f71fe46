"""Snakemake's internals are as plan/engine.py takes them to be. If not, mend it or keep the pin."""

import inspect
from importlib.metadata import version

import pytest
import snakemake.api  # noqa: F401  Its modules can only be loaded in this order.
from snakemake.script import PythonScript
from snakemake.workflow import DAG, Workflow

from eegfluct.errors import InputError
from eegfluct.plan.engine import TESTED_WITH, Engine


@pytest.mark.parametrize(
    ("method", "steps"),
    [
        (DAG.init, ["self.update(", "self.check_incomplete()", "self.update_needrun("]),
        (Workflow.execute, ["self._build_dag()", ".lock()", "dag.postprocess(", ".schedule()"]),
        (Workflow.create_report, ["self._build_dag()"]),
        (DAG.update_needrun, ["self.forcefiles", "self._dependencies", "self.depending"]),
        (PythonScript.execute_script, ["(self, fname, edit=False)", "sys.executable"]),
    ],
)
def test_the_steps_that_the_engine_joins_come_in_this_order(method, steps):
    source = inspect.getsource(method)
    for step in steps:
        assert step in source, f"Snakemake's {method.__qualname__} no longer has {step} there"
        source = source[source.index(step) :]


def test_the_engine_names_the_version_that_it_is_tested_with():
    assert version("snakemake").startswith(f"{TESTED_WITH}.")


def test_a_missing_internal_stops_the_run_with_a_remedy():
    with pytest.raises(InputError, match=r"has no workflow\._build_dag.*snakemake=="):
        Engine(object(), None)
