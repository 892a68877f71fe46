"""Configs as people really type them."""

import re
import runpy

import pytest

from eegfluct.analyses.declaration import Analysis
from eegfluct.analyses.registry import ANALYSES
from eegfluct.errors import InputError
from eegfluct.layout import ROOT
from eegfluct.study.config import KEYS, read_yaml
from eegfluct.study.figures import KINDS
from eegfluct.study.settings import with_analyses
from helpers import plan, saved, touch


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_configs_read_alike_and_010_is_ten(tmp_path, encoding):
    text = "Subjects: [010]\r\n\r\nwindow_cycles: 6,5\r\nskip_bad_records: 'false'\r\n"
    study = plan("dmc_all", saved(tmp_path / "c.yaml", text.encode(encoding)))
    assert list(study.subjects) == ["S010"]
    assert (study.settings.window_cycles, study.settings.skip_bad_records) == (6.5, False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("subjcts: 3", "c.yaml: unknown key 'subjcts'. Did you mean 'subjects'?"),
        ("studies: {dmc: {boxs: sliding}}", "Did you mean 'boxes'?"),
        ("figures: [{kind: steps, limt: 1}]", "Did you mean 'limit'?"),
        ("figures: [{kind: stepz}]", "Did you mean 'steps'?"),
        ("order: 1\norder: 2", "line 2: 'order' is set twice"),
        ("order: 4", "c.yaml: order cannot be '4'"),
        ("subjects: S110", "eegmmidb has S001 to S109"),
        ("subjects: 5-2", "Unknown subject '5-2'"),
        ("runs: 15", "runs 1 to 14"),
        ("channels: [F3, F66]", "Did you mean 'F6'? eegmmidb has FC5 (1)"),
        ("channels: [F3-F4]", "Unknown channel"),
        ("envelope: true", "add bandpass"),
        ("bands: [[8, 4]]", "lower value first"),
        ("cohort: true\ncontrasts: [[real, dreamt]]", "two separate groups"),
        ("recordings: here", "name the study custom"),
        ("results: out/{study}", "without the characters"),
        ("defaults: {results: out}", "Move it to the top level"),
    ],
)
def test_bad_settings_are_refused_with_help(tmp_path, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        plan("dmc", saved(tmp_path / "c.yaml", text))


def test_overrides_take_names_numbers_and_ranges():
    study = plan(
        "motor_s003", subjects="S015,1-2", runs="3,13-14", channels="t3,32,Cz..", references="Cz"
    )
    assert [source.record for source in study.sources][:4] == [
        "S001R03",
        "S001R13",
        "S001R14",
        "S002R03",
    ]
    assert (study.channels, study.references) == (["T7", "F3", "Cz"], ["Cz"])
    assert len(plan("dmc", subjects="all").subjects) == 109
    assert "S106" not in plan("dmc_all").subjects


def test_one_channel_gets_fluctuation_only_and_a_note():
    study = plan("motor_s003", channels="F3")
    assert list(study.analyses) == ["fluctuation"]
    assert "no ρDCCA" in study.notes[-1]


def test_references_and_channels_are_reconciled_with_a_note():
    narrowed, widened = plan("motor_s003", channels="C3,F6"), plan("dmc", references="Cz")
    assert (narrowed.channels, narrowed.references) == (["C3", "F6"], ["F6"])
    assert widened.channels == ["F3", "F6", "P3", "P6", "Cz"]
    assert "F3" in narrowed.notes[0]
    assert "Cz" in widened.notes[0]


def test_a_mirror_folder_that_lacks_records_gets_one_message(tmp_path):
    touch(tmp_path, "eegmmidb/1.0.0/S003/S003R04.edf")
    with pytest.raises(InputError, match="lacks 3 of 4 records: S003R03, S003R05, S003R06"):
        plan("motor_s003", mirror=tmp_path)


def test_every_key_has_a_default_and_a_description_that_the_manual_shows():
    page = runpy.run_path(ROOT / "docs/settings_page.py")["page"]()
    assert page == (ROOT / "docs/settings.md").read_text(), "Run make docs."
    content = read_yaml(ROOT / "config.yaml")
    assert sorted(content["defaults"]) == sorted(KEYS)
    described = re.findall(r"^\| `(\w+)` \|.*\| \S.* \|$", page, re.MULTILINE)
    assert {*described, "defaults", "studies"} == {*content, *KEYS}


def test_two_analyses_cannot_declare_the_same_setting():
    class Second(Analysis):
        name = title = "second"
        bins: int

    with pytest.raises(TypeError, match=r"bins is declared by both .*synchrony.* and .*Second"):
        with_analyses([*ANALYSES.values(), Second])


def test_every_kind_of_figure_is_shown_and_documented():
    page = (ROOT / "docs/configuration.md").read_text().split("## Figures")[1]
    shown = {
        figure.kind
        for study in ("demo", "demo_eyes", "arithmetic_all", "dmc")
        for figure in plan(study, robustness="true").figures.values()
    }
    assert shown == set(KINDS)
    assert shown <= set(re.findall(r"`(\w+)`", page))
