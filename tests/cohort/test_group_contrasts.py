"""Groups from sheets, conditions and participants.tsv."""

import numpy as np
import pytest
from scipy import stats

import literal
from eegfluct.errors import InputError
from eegfluct.sources.people import SubjectTable, read_people
from helpers import computed, plan, saved, table, touch, write_edf


@pytest.mark.slow
def test_a_planted_difference_and_a_planted_change_are_found_but_not_one_of_age(tmp_path):
    rng, lines = np.random.default_rng(0), ["File;Subject;Condition;Group;Age"]
    for subject in range(14):
        ill = subject >= 8
        age = round(rng.normal(40 + 15 * ill, 8), 1)
        for condition in ("rest", "task"):
            alphas = [0.6 + 0.4 * ill, 0.6 + 0.4 * ill * (condition == "task"), age / 60]
            signals = np.array([literal.power_law(rng, alpha, (3000,)) for alpha in alphas])
            write_edf(
                tmp_path / f"{subject}{condition}.edf", np.round(300 * signals / signals.std())
            )
            cells = [
                f"{subject}{condition}.edf",
                subject,
                condition,
                "patient" if ill else "control",
                age,
            ]
            lines.append(";".join(map(str, cells)).replace(f"{age}", f"{age}".replace(".", ",")))
    saved(tmp_path / "sheet.csv", "\n".join(lines))
    options = {"fit_ranges": "0.1-2", "curve_tables": "false", "covariates": "age"}
    computed(
        tmp_path, recordings="sheet.csv", figures="[{kind: group_curves}]", report=True, **options
    )

    rows = table(tmp_path, "custom", "contrasts")
    assert rows.groupby("design").measure.nunique().to_dict() == {"groups": 9, "paired": 9}
    found = rows.query("measure == 'alpha' and design == 'groups' and p_corrected < 0.05")
    assert found.groupby("contrast").channel.agg(list).to_dict() == {
        "patient minus control, in rest": ["F3"],
        "patient minus control, in task": ["F3", "T7"],
        "patient minus control, in task minus rest": ["T7"],
    }
    assert found.difference.tolist() == pytest.approx([0.4] * 4, abs=0.1)
    alpha = (
        table(tmp_path, "custom", "exponents")
        .query("condition == 'rest' and channel == 'Cz'")
        .alpha
    )
    assert stats.ttest_ind(alpha[8:], alpha[:8]).pvalue < 0.01  # Age would have passed for illness.
    means = table(tmp_path, "custom", "cohort_groups").query(
        "measure == 'alpha' and channel == 'Cz'"
    )
    assert means.query("condition == 'rest'")["mean"].tolist() == pytest.approx(
        [alpha[:8].mean(), alpha[8:].mean()]
    )
    page = (tmp_path / "results/custom/report.html").read_text()
    assert page.count("adjusted for age. The sides' means are not.") == 3  # One is paired.


def sheet_plan(folder, text, **config):
    touch(folder, *(f"{name}.edf" for name in "abcd"))
    return plan("custom", recordings=saved(folder / "sheet.csv", text), **config)


def test_conditions_that_share_no_subject_are_groups(tmp_path):
    study = sheet_plan(tmp_path, "file,subject,condition\na.edf,1,ill\nb.edf,2,well\nc.edf,2,tired")
    designs = {contrast.name: contrast.design for contrast in study.contrasts}
    assert designs == {
        "well minus ill": "groups",
        "tired minus ill": "groups",
        "tired minus well": "paired",
    }


def test_groups_come_from_participants_tsv_and_can_be_named_in_contrasts(tmp_path):
    touch(tmp_path, *(f"sub-{n}/eeg/sub-{n}_task-rest_eeg.edf" for n in (1, 2, 3)))
    saved(tmp_path / "participants.tsv", "participant_id\tGroup\nsub-1\tA\nsub-2\tC\nsub-3\tn/a\n")
    study = plan("custom", recordings=tmp_path, contrasts="[[A, C]]")
    assert [contrast.name for contrast in study.contrasts] == ["A minus C, in rest"]
    assert "In no group" in study.notes[-1]


@pytest.mark.parametrize(
    ("rows", "covariates", "message"),
    [
        (
            "a.edf,1,x,20\nb.edf,1,y,20",
            "",
            "line 3: Subject 1 has the group 'y' here and 'x' above",
        ),
        ("a.edf,1,x,20\nb.edf,2,X,20", "", "Use one spelling"),
        ("a.edf,1,x,20\nb.edf,2,y,n/a", "age", "age is missing for 2"),
        ("a.edf,1,x,20\nb.edf,2,y,2o", "age", "line 3: age '2o' is not a plain number"),
        ("a.edf,1,x,20 y\nb.edf,2,y,30 y", "age", "line 2: age '20 y' is not a plain number"),
        ("a.edf,1,x,3T\nb.edf,2,y,7T", "age", "Write a category with a letter first"),
        ("a.edf,1,x,20\nb.edf,2,y,30", "sex", "has no column sex"),
        ("a.edf,1,x,20\nb.edf,2,y,30", "Group", "is the group itself"),
        (
            "a.edf,1,x,old\nb.edf,2,x,old\nc.edf,3,y,young\nd.edf,4,y,young",
            "age",
            "repeats the group",
        ),
        ("a.edf,1,x,20\nb.edf,2,x,30", "age", "this study has none"),
    ],
)
def test_faulty_groups_and_covariates_get_a_message(tmp_path, rows, covariates, message):
    with pytest.raises(InputError, match=message):
        sheet_plan(tmp_path, f"file,subject,group,age\n{rows}", covariates=covariates)


def test_covariates_are_numbers_in_any_spelling_and_bands_are_categories(tmp_path):
    text = "subject,group,a,b,c\n1,x,3.15E+01,\u22122,20-25\n2,y,4e1,\u22123,25-30"
    people = read_people(
        SubjectTable(str(saved(tmp_path / "p.csv", text)), list("abc")), ["1", "2"]
    )
    assert people.covariates == {"1": [31.5, -2, 0], "2": [40, -3, 1]}


def with_column(folder, name, cells, use="covariates"):
    """The people s0, s1 and so on, in two groups, with one of these cells each."""
    subjects = [f"s{n}" for n in range(len(cells))]
    rows = [f"s{n},{'xy'[n % 2]},{cell}" for n, cell in enumerate(cells)]
    path = saved(folder / "p.csv", "\n".join([f"subject,group,{name}", *rows]))
    return read_people(SubjectTable(str(path), **{"covariates": [], use: [name]}), subjects)


@pytest.mark.parametrize(
    ("cells", "is_noted"),
    [("1 2 3 1", True), ("2 0 1 1", True), ("1 2 2 1", False), ("21 22 23 21", False)],
)
def test_a_covariate_that_looks_like_codes_of_categories_gets_a_note(tmp_path, cells, is_noted):
    people = with_column(tmp_path, "site", cells.split())
    assert [*people.covariates.values()] == [[float(cell)] for cell in cells.split()]
    assert ["write them as words" in note for note in people.notes] == [True] * is_noted


@pytest.mark.parametrize("use", ["scores", "covariates"])
@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ("24 30 18 999 27 22 29 25 21 26", "999 of s3"),
        ("24 -99 18 28 27 22 29 25 -99 26", "-99 of s1, s8"),
        ("1 2 2 1 9 1 2 2 1 1", "9 of s4"),
        ("24 30 18 28 27 22 29 25 21 40", ""),
        ("21 24 22 25 20 70 68 73 66 71", ""),  # young and old
        ("0 0 0 0 0 0 0 0 1 0", ""),
        ("0 0 10 10 20 20 20 100 100 100", ""),  # doses
    ],
)
def test_a_number_far_from_all_others_may_stand_for_a_missing_one(tmp_path, use, cells, said):
    people = with_column(tmp_path, "mmse", cells.split(), use)
    assert [*people.columns["mmse"].values()] == [float(cell) for cell in cells.split()]
    assert [f"the mmse {said} lies far" in note for note in people.notes] == [True] * bool(said)


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ("f,m,F,M,Female,female", "the x 'f' and 'female' are two categories"),
        ("site 1,site1,site 2,site 1,site1,site 2", "the x 'site 1' and 'site1' are two"),
        ("left,right,left,rihgt,right,left", "no other subject has the x of s3 ('rihgt')"),
        ("Oslo,oslo,Oslo,Oslo,Oslo,Oslo", "all subjects have the same x"),
        ("3,3,3.0,3,3,3", "all subjects have the same x"),
        ("f,m,F,M,f,m", ""),
        ("site 1,site 10,site 1,site 10,site 1,site 10", ""),
        ("男,女,男,男,女,女", ""),
        ("A+,A-,A+,A+,A-,A-", ""),
    ],
)
def test_a_covariate_that_does_not_adjust_as_it_seems_to_gets_a_note(tmp_path, cells, said):
    notes = with_column(tmp_path, "x", cells.split(",")).notes
    assert [said in note for note in notes] == [True] * bool(said)


def test_one_fault_of_a_covariate_does_not_hide_another(tmp_path):
    text = "subject,group,sex\n1,a,f\n2,a,f\n3,b,female\n4,b,female\n5,b,n"
    path = saved(tmp_path / "p.csv", text)
    alone, alike = read_people(SubjectTable(str(path), ["sex"]), list("12345")).notes
    assert "5 ('n')" in alone
    assert "'f' and 'female'" in alike


SCORED = "file,subject,group,age\na.edf,1,x,20\nb.edf,2,x,{}\nc.edf,3,y,40\nd.edf,4,z,55"


def test_a_score_is_one_contrast_without_those_who_lack_it(tmp_path):
    study = sheet_plan(tmp_path, SCORED.format("n/a"), scores="Age", contrasts="[]")
    assert [(c.name, c.design) for c in study.contrasts] == [("slope on Age", "score")]
    assert study.notes == ["Without the score age, and so in none of its tests: 2"]


@pytest.mark.parametrize(
    ("age", "settings", "message"),
    [
        ("old", {"scores": "age"}, "line 3: age 'old' is not a plain number"),
        (20, {"scores": "age", "subjects": "1,2"}, "the score age must differ"),
        (30, {"scores": "age", "covariates": "Age"}, "is also among the scores"),
        (30, {"contrasts": "[[[x, w], y]]"}, r"\[\['x', 'w'\], 'y'\] does not name two"),
        (30, {"contrasts": "[[[x, y], y]]"}, "does not name two separate"),
    ],
)
def test_faulty_scores_and_sides_get_a_message(tmp_path, age, settings, message):
    with pytest.raises(InputError, match=message):
        sheet_plan(tmp_path, SCORED.format(age), **settings)


def test_several_groups_can_be_one_side(tmp_path):
    (contrast,) = sheet_plan(tmp_path, SCORED.format(30), contrasts="[[[y, z], x]]").contrasts
    assert (contrast.name, contrast.groups) == ("y and z minus x", {"y": 1, "z": 1, "x": 0})


def test_a_column_of_numbers_that_is_taken_for_groups_gets_a_note(tmp_path):
    text = "subject,age\n" + "".join(f"{n},{20 + n}\n" for n in range(6))
    people = read_people(SubjectTable(str(saved(tmp_path / "p.csv", text)), [], "age"), "012345")
    assert "give scores=age" in people.notes[0]


def test_a_study_without_a_cohort_says_why_it_has_no_contrast(tmp_path):
    own = saved(tmp_path / "own.yaml", "studies: {eyes: {dataset: eegmmidb, runs: 1-2}}")
    (note,) = plan("eyes", own).notes
    assert "cohort: false. Set cohort=true" in note
    followed = plan("eyes", own, cohort="true")
    assert (followed.notes, followed.contrasts[0].name) == ([], "eyes closed minus eyes open")
    assert plan("dmc").notes == []
    assert plan("dmc", contrasts="[[imagined, real]]").notes == [note]
