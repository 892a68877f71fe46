"""The shape of the library, as docs/architecture.md gives it."""

import ast
import re
import subprocess
import sys
from functools import cache

import pytest

from eegfluct.analyses.registry import ANALYSES
from eegfluct.layout import PACKAGE, ROOT

LAYERS = re.findall(r"^\| `(\w+)/` \|", (ROOT / "docs/architecture.md").read_text(), re.MULTILINE)
MODULES = sorted(PACKAGE.rglob("*.py"))


@cache
def imported(path):
    nodes = list(ast.walk(ast.parse(path.read_text())))
    plain = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    return plain + [node.module for node in nodes if isinstance(node, ast.ImportFrom)]


def layer(name):
    """0 is the top. Single modules lie below all folders, but for the two entry points."""
    return -1 if name in ("cli", "__init__") else [*LAYERS, name].index(name)


def test_the_manual_lists_every_folder():
    assert set(LAYERS) == {path.parent.name for path in PACKAGE.glob("*/__init__.py")}


def test_imports_point_down():
    for path in MODULES:
        own = path.relative_to(PACKAGE).with_suffix("").parts[0]
        for name in imported(path):
            if name.startswith("eegfluct."):
                assert layer(name.split(".")[1]) >= layer(own), f"{path} imports {name}"


@pytest.mark.parametrize("analysis", ANALYSES)
def test_shared_code_names_no_analysis(analysis):
    folder = PACKAGE / "analyses" / analysis
    own = (folder, folder.with_suffix(".py"))
    # Kernels, the list itself and the papers' claims may.
    exempt = (*own, PACKAGE / "kernels", PACKAGE / "papers", PACKAGE / "analyses/registry.py")
    for path in (path for path in MODULES if not any(map(path.is_relative_to, exempt))):
        assert not any(f"analyses.{analysis}." in f"{name}." for name in imported(path)), path
        if path.name != "__init__.py":
            assert f'"{analysis}"' not in path.read_text(), path


def test_only_the_engine_touches_snakemake():
    users = [p for p in MODULES if any(name.startswith("snakemake") for name in imported(p))]
    users += [p for p in MODULES if re.search(r"\b_?workflow\.\w", p.read_text())]
    assert {path.name for path in users} == {"engine.py"}


def test_planning_loads_neither_pandas_nor_matplotlib():
    code = "import sys, eegfluct.runner.session; print({'pandas', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=PACKAGE.parent) == b"set()\n"


def test_the_notch_does_not_load_scipy():
    code = (
        "import sys, numpy; from eegfluct.kernels.filters import preprocess\n"
        "preprocess(numpy.ones((1, 99)), 160, 60, None, False); print('scipy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


def test_no_number_depends_on_the_code_of_figures():
    """The digests of arrays and tables leave that code out."""
    for folder in (
        "kernels",
        "formats",
        "store",
        "records",
        "sources",
        "cohort",
        "analyses",
        "papers",
    ):
        for name in imported_by(folder, but=("figures.py", "declaration.py")):
            assert not name.startswith("eegfluct.plotting"), folder
            assert not name.endswith("figures"), folder


def imported_by(folder, but=()):
    paths = (path for path in (PACKAGE / folder).rglob("*.py") if not path.name.endswith(but))
    return [name for path in paths for name in imported(path)]
