"""Sample sheets, events tables, folders and configs as people really save them."""

import re

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eegfluct.errors import InputError
from eegfluct.layout import ROOT
from eegfluct.records.events import read_events_table
from eegfluct.records.own_recordings import find_recordings
from eegfluct.study.setup.config import read_yaml
from eegfluct.study.setup.names import file_name
from eegfluct.study.setup.settings import Settings
from eegfluct.study.tables.files import read_table, write_table
from helpers import plan

SHEET = "file,subject,condition\nsub/é.edf,007,rest\nb.edf,NA,task\n"


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()


def saved(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize(
    "content",
    [
        SHEET,
        *(SHEET.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        SHEET.replace(",", ";").replace("\n", "\r\n"),
        SHEET.replace(",", "\t").replace("/", "\\"),
        SHEET.replace("file,subject,condition", " File , SUBJECT,Condition,,"),
        "sep=;\nMy study, 2026;;\n;;\n" + SHEET.replace(",", ";").replace("\n", "\n;;\n\n"),
    ],
)
def test_sample_sheets_read_alike(tmp_path, content):
    touch(tmp_path, "sub/é.edf", "b.edf")
    sources, _ = find_recordings(saved(tmp_path / "sheet.csv", content))
    assert [(s.subject, s.record, s.condition) for s in sources] == [
        ("007", "é", "rest"),
        ("NA", "b", "task"),
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("name,subject\nb.edf,1", "no header row with the columns file, subject"),
        ("file,subject\nc.edf,1", "line 2: There is no file 'c.edf'"),
        ("file,subject\nb.edf,1\n./b.edf,2", "line 3: .*also on line 2"),
        ("file,subject\nb.edf,", "subject is blank"),
        ("file,subject\nb.edf,1,rest", "more cells than the header"),
        ('file,subject\nb.edf,"1\na.edf,2', "quotation mark"),
        ("file,subject,condition\na.edf,1,rest\nb.edf,2,Rest", "Use one spelling"),
        (b"PK\x03\x04", "workbook"),
        ("file,subject\na.edf,é".encode() + b"\xff", "Save it as UTF-8"),
    ],
)
def test_bad_sample_sheets_name_the_line_and_the_cause(tmp_path, content, cause):
    touch(tmp_path, "a.edf", "b.edf")
    with pytest.raises(InputError, match=rf"sheet\.csv.*{cause}"):
        find_recordings(saved(tmp_path / "sheet.csv", content))


def test_folders_give_unique_records_and_bids_names(tmp_path):
    bids = "sub-01/eeg/sub-01_task-rest"
    touch(tmp_path, "a/x.EDF", "b/x.edf", "b/x.Bdf", "a/._x.edf", "notes.txt", "derivatives/y.edf")
    touch(tmp_path, "dataset_description.json", f"{bids}_eeg.edf", f"{bids}_events.tsv")
    sources, notes = find_recordings(tmp_path)
    assert [s.record for s in sources] == ["a/x", "b/x.Bdf", "b/x.edf", "sub-01_task-rest_eeg"]
    assert (sources[-1].subject, sources[-1].condition) == ("sub-01", "rest")
    assert sources[-1].events == str(tmp_path / f"{bids}_events.tsv")
    assert "derivatives" in notes[0]


@pytest.mark.parametrize(
    "content",
    [
        "onset\tduration\ttrial_type\n1.5\t2.25\t01\n1250\tn/a\tnap\n",
        "Events\nOnset;Duration;Type\n1250;;nap\n1,500;2,25;01\n".encode("utf-16"),
        'onset,duration,Trial Type\n"1,5","2,250",01\n125e1,0,nap\n',
    ],
)
def test_events_tables_read_alike(tmp_path, content):
    events, _ = read_events_table(saved(tmp_path / "events.tsv", content))
    assert events == [(1.5, 2.25, "01"), (1250, 0, "nap")]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1,250\t1\ta", "ambiguous"),
        ("1.250\t0,5\ta", "ambiguous"),
        ("00:10\t1\ta", "not a plain number"),
        ("1\t-1\ta", "negative"),
        ("\t1\ta", "no onset"),
    ],
)
def test_doubtful_events_are_refused(tmp_path, row, cause):
    with pytest.raises(InputError, match=rf"events\.tsv, line 2: .*{cause}"):
        read_events_table(saved(tmp_path / "events.tsv", f"onset\tduration\ttype\n{row}\n"))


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
    assert study.measures == ["fluctuation"]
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


def test_every_key_has_a_default_a_comment_and_a_row_in_the_docs():
    config, page = (ROOT / "config.yaml").read_text(), (ROOT / "docs/configuration.md").read_text()
    content = read_yaml(ROOT / "config.yaml")
    assert list(content["defaults"]) == list(Settings.model_fields)
    assert set(re.findall(r"^\| `(\w+)` \|", page.split("## Figures")[0], re.MULTILINE)) == {
        *content,
        *content["defaults"],
    }
    assert set(Settings.model_fields) - set(re.findall(r"^  (\w+): .*#", config, re.MULTILINE)) == {
        "figures"
    }


TEXT = st.text(st.sampled_from("=+-@'\"07NA,; é山<$"), min_size=1, max_size=5)


@given(st.lists(TEXT, min_size=1, max_size=4), st.floats(allow_nan=False))
def test_tables_keep_text_and_precision_and_hold_no_formula(tmp_path_factory, texts, number):
    path = tmp_path_factory.getbasetemp() / "table.csv"
    write_table([pd.DataFrame({"subject": texts, "alpha": number})], path)
    assert read_table(path).to_dict("list") == {"subject": texts, "alpha": [number] * len(texts)}
    assert not any(
        cell[0] in "=+-@" for cell in pd.read_csv(path, dtype=str, na_filter=False).subject
    )


@given(TEXT, TEXT)
def test_file_names_are_safe_and_distinct(first, second):
    assert re.fullmatch(r"[\w-]+", file_name(first), re.ASCII)
    assert (file_name(first) == file_name(second)) == (first == second)
