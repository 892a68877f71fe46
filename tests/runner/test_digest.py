"""A job's digest changes with the code that it can run, and with nothing else."""

import shutil

import pytest

from eegfluct.layout import PACKAGE
from eegfluct.runner import digest
from eegfluct.runner.jobs import rule_values
from eegfluct.study.dag import step_for_file
from helpers import plan, saved

FILES = {
    "quality": "arrays/Sim01.quality.npz",
    "fluctuation": "arrays/Sim01.fluctuation.npz",
    "synchrony": "arrays/Sim01.synchrony.npz",
    "exponents": "tables/exponents.csv",
    "claims": "tables/claims.csv",
    "curves": "figures/curves_Sim01R03.png",
    "contrast": "figures/contrast_imagined_minus_real.png",
}


def forget():
    for cached in (digest.code_digest, digest._read, digest._file_at):
        cached.cache_clear()


@pytest.fixture
def library(tmp_path, monkeypatch):
    """A copy of the library, which the digests are then taken of."""
    copy = shutil.copytree(PACKAGE, tmp_path / "eegfluct", ignore=shutil.ignore_patterns("*.pyc"))
    monkeypatch.setattr(digest, "PACKAGE", copy)
    forget()
    yield copy
    forget()


def changed_by(path, edit):
    """The jobs whose own digest changes."""
    demo = plan("demo")

    def digests():
        forget()
        return {job: rule_values(demo, *step_for_file(FILES[job]))["code"] for job in FILES}

    before = digests()
    assert edit(path.read_text()) != path.read_text()
    saved(path, edit(path.read_text()))
    return {job for job, code in digests().items() if code != before[job]}


@pytest.mark.parametrize(
    ("module", "jobs"),
    [
        ("kernels/synchrony/wavelets.py", "synchrony claims"),
        ("analyses/fluctuation/tables.py", "exponents"),
        ("analyses/fluctuation/figures.py", "curves"),
        ("kernels/dfa/sliding.py", "fluctuation exponents claims"),
    ],
)
def test_code_counts_only_for_the_jobs_that_use_it(library, module, jobs):
    assert changed_by(library / module, lambda text: f"{text}EDITED = 1\n") == set(jobs.split())


def test_comments_and_layout_count_for_nothing(library):
    def commented(text):
        return "# One\n\n" + text.replace(":\n", ":  # two\n\n", 3)

    assert changed_by(library / "formats/xdf.py", commented) == set()


def test_a_docstring_counts_only_where_it_is_shown(library):
    def reworded(text):
        return text.replace('"""', '"""Now ', 1)

    assert changed_by(library / "formats/xdf.py", reworded) <= {"claims"}
    assert changed_by(library / "papers/criteria.py", reworded) == {"claims"}


@pytest.mark.parametrize(
    "statement",
    [
        "from eegfluct.kernels.new import x",
        "from eegfluct.kernels import arrays, new as other",
        "from eegfluct.kernels import (\n    new,\n)",
        "from ...kernels.new import *",
        "from ...kernels import new",
        "from . import passing_on",
        "from .passing_on import x",
        "import eegfluct.kernels.new",
        "import os, eegfluct.kernels.new as other",
        "def late():\n    if True: from eegfluct.kernels.new import x",
        "x = importlib.import_module('eegfluct.kernels.new').x",
        "x = import_module('...kernels.new', __package__).x",
        "from eegfluct import x",
    ],
)
def test_every_form_of_import_is_followed(library, statement):
    kernel = saved(library / "kernels/new.py", "x = 1")
    saved(library / "analyses/synchrony/passing_on.py", "from ...kernels.new import x")
    saved(
        library / "__init__.py", "from .kernels.new import x" * (statement.endswith("t import x"))
    )
    user = saved(library / "analyses/synchrony/user.py", statement)
    assert kernel in digest.files_used([user])
