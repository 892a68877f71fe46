"""The tutorial's code runs as it is printed, and prints what the page says."""

import os
import re
import runpy
import sys
from pathlib import Path

import pytest

from eegfluct.layout import ROOT
from helpers import run, saved, table

BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
INTERPRETERS = {"sh": ["bash", "-ec"], "python": [sys.executable, "-c"]}


@pytest.mark.slow
def test_the_tutorial_gives_what_it_shows(tmp_path, physionet):
    saved(tmp_path / "config.yaml", f"mirror: {physionet}")
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    output = ""
    for language, text in BLOCK.findall((ROOT / "docs/tutorial.md").read_text()):
        if language == "text":
            assert [line for line in text.splitlines() if line not in output] == [], output
        else:
            output = run([*INTERPRETERS[language], text], tmp_path, env=path)
            assert language == "sh" or "Nothing to be done" in output
    assert list(tmp_path.glob("results/custom/figures/robustness_arithmetic_minus_rest.pdf"))
    assert (tmp_path / "figure.pdf").read_bytes().startswith(b"%PDF")
    assert output.count("Warning") == len(table(tmp_path, "custom", "warnings")) == 3
    records = table(tmp_path, "custom", "records")
    assert records.clear_from.max() < 0.1 < 1 <= records.clear_to.min()


def test_every_link_of_the_manual_leads_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name} links to {file}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]|²", "", text).replace(" ", "-") for text in headings]
                assert anchor in anchors, f"{page.name} links to {file}#{anchor}"


def test_the_reference_has_every_public_function_as_it_is():
    page = runpy.run_path(str(ROOT / "docs/functions_page.py"))["page"]()
    assert page == (ROOT / "docs/functions.md").read_text(), "Run make docs."
    assert 'dfa(signals, scales, boxes="disjoint", order=1, keep=None)' in page
