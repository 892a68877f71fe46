"""Whoever follows the advice on a sheet, an events table or a sidecar gets a result."""

import numpy as np
import pytest

from helpers import noise, saved, time_stamps, write_edf
from remedies import SHEET, edf, edit, events, follow, holding, sheet

GO = {"split_events": "go"}


def unreadable_annotation(folder):
    edf(folder, annotations=[b"soon\x14go\x14\0", *time_stamps(19)])


def stages(folder):
    stamps = [b"+0\x14\x14\0+2\x1515\x14N2\x14\0"]
    only = {"labels": ["EDF Annotations"], "annotations": stamps}
    write_edf(folder / "stages.edf", [np.zeros(100)], **only)


def hypnogram_apart(folder):
    stages(folder)
    sheet(folder, "file,subject\nstages.edf,1\n")


def typed(name, wrong, right, settings=GO):
    """A file beside two recordings, as it was typed and as it is corrected."""
    return lambda f: (sheet(f, ""), saved(f / name, wrong)), settings, holding(name, right)


def in_events(wrong):
    settings = GO | {"recordings": "in/a.edf"}
    return typed("a_events.csv", wrong, "onset,duration,type\n1,15,go\n", settings)


def in_sheet(wrong, **settings):
    right = "file,subject,group,age\na.edf,1,x,30\nb.edf,2,y,30\n"
    return typed("sheet.csv", wrong, right, SHEET | settings)


# By the advice: how the input is made, its settings, and what the user then does or sets.
ADVISES_A_STEP = {
    "Its types are: Go. Correct": (
        lambda f: events(f, "onset,duration,type\n1,15,Go\n"),
        GO,
        {"split_events": "Go"},
    ),
    "Give their onsets in seconds": (
        lambda f: events(f, "onset,duration,type\n1000,15000,go\n"),
        GO,
        lambda f: edit(f / "a_events.csv", "000", ""),
    ),
    "put an events table beside it": (
        unreadable_annotation,
        GO,
        lambda f: saved(f / "a_events.csv", "onset,duration,type\n1,15,go\n"),
    ),
    "write ? if it is an epoch": (
        lambda f: events(f, "W\ngo\n\ngo\n"),
        GO | {"epoch_seconds": 5},
        lambda f: edit(f / "a_events.csv", "\n\n", "\n?\n"),
    ),
    "Number the epochs from 0 or 1": (
        lambda f: events(f, "epoch,stage\n7,go\n"),
        GO | {"epoch_seconds": 15},
        lambda f: edit(f / "a_events.csv", "7", "1"),
    ),
    "Name it in the column events": (
        hypnogram_apart,
        SHEET | {"split_events": "N2"},
        lambda f: saved(f / "sheet.csv", "file,subject,events\na.edf,1,stages.edf\n"),
    ),
    "stages.edf: ": (
        lambda f: (
            saved(f / "stages.edf", "<html>"),
            sheet(f, "file,subject,events\na.edf,1,stages.edf\n"),
        ),
        SHEET | {"split_events": "N2"},
        stages,
    ),
    "Correct the JSON": (
        lambda f: (edf(f), saved(f / "a_eeg.json", '{"a": 1,}')),
        {},
        lambda f: edit(f / "a_eeg.json", ",", ""),
    ),
    "Use one spelling": (
        lambda f: sheet(f, "file,subject,group\na.edf,1,x\nb.edf,2,X\n"),
        SHEET,
        lambda f: edit(f / "sheet.csv", "X", "x"),
    ),
    "leave them out with subjects=": (
        lambda f: (
            write_edf(f / "c.edf", noise(seed=2)),
            sheet(f, "file,subject,group,age\na.edf,1,x,30\nb.edf,2,y,30\nc.edf,3,y,NA\n"),
        ),
        SHEET | {"covariates": "age"},
        {"subjects": "1,2"},
    ),
    "Save it as UTF-8.": in_events(b"\x81\x8d\0\x90"),
    "Save it as UTF-8 text": in_events(b"PK\x03\x04"),
    "Write it without digit grouping": in_events('onset,duration,type\n"1,000",1.5,go\n'),
    "Write seconds, such as 12.5": in_events("onset,duration,type\n1 s,15,go\n"),
    "has no onset. Fill it in": in_events("onset,duration,type\n,15,go\n"),
    "Give the event's length": in_events("onset,duration,type\n1,-15,go\n"),
    "Quote any ','": in_events("onset,duration,type\n1,15,go,now\n"),
    "Close its quotation mark": in_events('onset,duration,type\n1,15,"go\n16,1,go\n'),
    "appears twice. Remove one": in_events("onset,onset,type\n1,15,go\n"),
    "not good, bad or n/a": typed(
        "a_channels.tsv", "name\tstatus\nF3\tok", "name\tstatus\nF3\tgood", {}
    ),
    "not a JSON object": typed("a_eeg.json", "[]", "{}", {}),
    "Give its path from the sheet's folder": in_sheet("file,subject\nin/a.edf,1\n"),
    "List it once": in_sheet("file,subject\na.edf,1\na.edf,2\n"),
    "Use nV, uV, mV or V": in_sheet("file,subject,force_unit\na.edf,1,counts\n"),
    "is blank. Fill it in": in_sheet("file,subject\na.edf,\n"),
    "'A' is 'a' above": in_sheet("file,subject\na.edf,a\nb.edf,A\n"),
    "A subject can have only one": in_sheet("file,subject,group\na.edf,1,x\nb.edf,1,y\n"),
    "Add it, or correct covariates=": in_sheet(
        "file,subject,group\na.edf,1,x\nb.edf,2,y\n", covariates="age"
    ),
    "Save it again, or as CSV": (
        lambda f: saved(sheet(f, "file,subject\na.edf,1\n").with_suffix(".xlsx"), "x"),
        {"recordings": "in/sheet.xlsx"},
        SHEET,
    ),
    **{
        advice: (
            lambda f: sheet(f, "file,subject,group,site,age\na.edf,1,x,p,30\nb.edf,2,y,q,30\n"),
            SHEET | {"covariates": f"age,{column}"},
            {"covariates": "age"},
        )
        for advice, column in [("the group itself", "group"), ("repeats the group", "site")]
    },
}


@pytest.mark.parametrize("advice", ADVISES_A_STEP)
def test_the_step_that_a_refusal_advises_gives_a_result(tmp_path, advice):
    follow(advice, tmp_path, *ADVISES_A_STEP[advice])
