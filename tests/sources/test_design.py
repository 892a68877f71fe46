"""Nothing about the design is guessed in silence."""

import json

import pytest

from eegfluct.errors import InputError
from eegfluct.sources.people import known_people
from helpers import computed, noise, plan, saved, table, touch, write_edf


def cohort(folder, participants, subjects=6, **settings):
    touch(folder, *(f"sub-0{n}/eeg/sub-0{n}_task-rest_eeg.edf" for n in range(1, subjects + 1)))
    saved(folder / "participants.tsv", participants.replace(" ", "\t").replace("|", "\n"))
    return plan("custom", recordings=folder, **settings)


def rows(header, *cells):
    return "|".join(
        [f"participant_id {header}", *(f"sub-0{n} {c}" for n, c in enumerate(cells, 1))]
    )


def test_the_design_is_told_in_full(tmp_path):
    touch(tmp_path, *(f"{n}.edf" for n in range(5)))
    sheet = (
        "file,subject,condition,group|0.edf,1,a,x|1.edf,1,a,|2.edf,1,b,NA|3.edf,2,a,y|4.edf,2,n/a,y"
    )
    planned = plan("custom", recordings=saved(tmp_path / "s.csv", sheet.replace("|", "\n")))
    assert planned.design.startswith(
        "Design: 2 subjects in 5 records, of which up to 2 of a subject and condition are "
        "averaged; "
        "2 conditions: a (2 subjects), b (1 subject); 2 groups: x (1 subject), y (1 subject); "
        "4 contrasts: 'b minus a', 'y minus x, in a', 'y minus x, in b', 'y minus x, in b minus a'"
    )
    assert planned.notes == ["In no condition, and so in no contrast of conditions: 4.edf"]


@pytest.mark.parametrize(
    ("names", "averaged", "setting", "conditions"),
    [
        (["_acq-pre", "_acq-post"], "acq-post, acq-pre", "task,acq", ["post", "pre"]),
        (["_run-1", "_run-2"], "run-1, run-2", "task,run", ["1", "2"]),
        (["", "_desc-clean"], "desc-clean, no desc", "task,desc", ["rest clean", "rest"]),
    ],
)
def test_what_is_averaged_is_named_with_the_setting_that_contrasts_it(
    tmp_path, names, averaged, setting, conditions
):
    touch(tmp_path, *(f"sub-1_task-rest{name}_eeg.edf" for name in names))
    (note,) = plan("custom", recordings=tmp_path).notes
    assert f"{averaged} are averaged. condition_entities={setting} contrasts" in note
    planned = plan("custom", recordings=tmp_path, condition_entities=setting)
    assert ([source.condition for source in planned.sources], planned.notes) == (conditions, [])
    assert len(planned.contrasts) == 1


@pytest.mark.parametrize(
    ("names", "are_copies"),
    [
        (["sub-1_task-a_eeg.edf", "tidy/sub-1_task-a_eeg.bdf"], True),
        (["p1.edf", "p1_cleaned.edf"], True),
        (["raw/p1.edf", "preprocessed/p1.edf"], True),
        (["one/rest.edf", "two/rest.edf"], False),
    ],
)
def test_a_cleaned_file_beside_its_raw_one_is_named(tmp_path, names, are_copies):
    touch(tmp_path, *names)
    assert ("look like copies" in str(plan("custom", recordings=tmp_path).notes)) == are_copies


def test_one_file_under_two_names_is_named(tmp_path):
    for name, seed in (("a", 0), ("b", 1), ("c", 0)):
        write_edf(tmp_path / f"in/{name}.edf", noise(seed=seed))
    assert computed(tmp_path, recordings="in").count("c: it is the same file as a") == 1


@pytest.mark.parametrize("missing", ["NA", "n/a", "nan", "#N/A", ""])
def test_a_missing_group_is_no_group(tmp_path, missing):
    planned = cohort(tmp_path, rows("group", *"aabb", missing, "None"))
    assert "3 groups: a (2 subjects), b (2 subjects), None (1 subject)" in planned.design
    assert planned.notes == ["In no group, and so in no contrast of groups: sub-05"]


def test_subjects_without_a_row_are_named_with_an_id_from_each_side(tmp_path):
    (note,) = cohort(tmp_path, "participant_id group|sub-01 a|02 a|3 b|4 b", 4).notes
    assert "for sub-03, sub-04. It has IDs such as '3', and the recordings 'sub-03'" in note


def test_columns_that_look_like_groups_are_named_and_can_be_used(tmp_path):
    people = rows("age Diagnosis site", *(f"{20 + n} {'ab'[n % 2]} x" for n in range(6)))
    (note,) = cohort(tmp_path, people).notes
    assert "but has diagnosis (a, b). To compare those, add group_column=diagnosis." in note
    assert "'b minus a, in rest'" in cohort(tmp_path, people, group_column="Diagnosis").design
    with pytest.raises(InputError, match=r"no column diagnose\. Did you mean 'Diagnosis'"):
        cohort(tmp_path, people, group_column="diagnose")


@pytest.mark.parametrize("age", ["89+", ">89", "≥89"])
def test_an_age_that_is_only_a_bound_is_read_as_that_bound(tmp_path, age):
    people = rows("group age", "a 70", "a 81", f"a {age}", "b 66", "b 75", "b 84")
    planned = cohort(tmp_path, people, covariates="age")
    assert known_people(planned.subject_table, ["sub-01", "sub-03"]).covariates["sub-03"] == [89]
    assert f"the age {age} of sub-03 is read as 89" in planned.notes[0]


@pytest.mark.parametrize(
    ("reference", "shown"),
    [("left mastoid", "left mastoid"), ("Common average", "average of 3 channels"), ("CZ", None)],
)
def test_sides_with_different_references_in_their_sidecars_differ(tmp_path, reference, shown):
    for seed, (task, stated) in enumerate([("a", "placed on Cz"), ("b", reference)]):
        write_edf(tmp_path / f"in/sub-1_task-{task}_eeg.edf", noise(seed=seed))
        saved(tmp_path / f"in/sub-1_task-{task}_eeg.json", json.dumps({"EEGReference": stated}))
    computed(tmp_path, recordings="in", figures="[]")
    row = table(tmp_path, "custom", "confounds").set_index("factor").loc["reference"]
    assert row.differs == ("yes" if shown else "no")
    assert row["first"] == (shown or "recorded")


def test_a_record_whose_sidecar_names_another_reference_is_named(tmp_path):
    for subject, stated in enumerate(["Cz", "FCz", "placed on CZ", "n/a"]):
        write_edf(tmp_path / f"in/sub-{subject}_eeg.edf", noise(seed=subject))
        saved(tmp_path / f"in/sub-{subject}_eeg.json", json.dumps({"EEGReference": stated}))
    summary = computed(tmp_path, recordings="in", figures="[]")
    assert "Warning: sub-1_eeg: its reference is FCz, and that of other records is Cz" in summary
    assert summary.count("that of other records") == 1
