"""What else could have made a contrast, on simulated records. test_real_nulls.py has real ones."""

import re
from dataclasses import replace

import numpy as np
import pytest

import accidents
import literal
from accidents import NAMES, Take
from eegfluct.sources.catalogue import SIMULATED
from eegfluct.sources.simulate import write_record
from helpers import computed, outside_captions, read, saved, table

QUICK = {"recordings": "in", "cross_correlation": "false", "curve_tables": "false"}
QUICK |= {"figures": "[]", "permutations": 199}


def pink(rng, seconds=60):
    signals = literal.power_law(rng, 1, (4, 160 * seconds))
    return Take(20 * signals / signals.std(), ["Fp1", "Cz", "P3", "O1"])


def study(folder, change, subjects=6, **options):
    rng = np.random.default_rng(0)
    for subject in range(subjects):
        pink(rng).save(folder / f"in/sub-{subject}_task-a")
        change(pink(rng), rng).save(folder / f"in/sub-{subject}_task-b")
    return computed(folder, **QUICK | options)


def differing(folder):
    return table(folder, "custom", "confounds").query("differs == 'yes'").factor.tolist()


def test_where_nothing_differs_nothing_is_said_but_what_cannot_be_checked(tmp_path):
    summary = study(tmp_path, accidents.unchanged, exclude_channels="Fp1")
    assert "sides differ" not in summary
    assert "Warning" not in summary
    assert set(table(tmp_path, "custom", "contrasts").warning) == {""}
    rows = table(tmp_path, "custom", "confounds").query("differs != 'no'")
    assert rows[["factor", "differs"]].to_numpy().tolist() == [
        [name, "not checked"] for name in ("blinks", "gaze")
    ]


def test_a_filter_is_named_in_every_place_and_on_the_cells_beyond_its_clear_scales(tmp_path):
    summary = study(tmp_path, accidents.high_passed, report=True)
    text = "the sides differ in high-pass filter (0.3 Hz against none found)"
    assert summary.count(text) == 1
    page = (tmp_path / "results/custom/report.html").read_text()
    assert outside_captions(page).count(text) == 1
    assert 'href="#warning-1"' in page
    row = table(tmp_path, "custom", "effects").iloc[0]
    assert f">{row['first']:.3f} and {row.second:.3f}<" in page
    assert table(tmp_path, "custom", "contrasts").warning.str.contains(text, regex=False).all()
    rows = table(tmp_path, "custom", "cohort_curves").query("measure == 'log_f'")
    beyond = (rows.condition == "b") & (rows.seconds > 0.5 / 0.3)
    assert (rows.warning.str.contains("a filter shapes the scales over 1.7 s") == beyond).all()


def test_alpha_is_contrasted_over_the_range_that_both_sides_fill(tmp_path):
    study(tmp_path, accidents.short_stretches)
    assert differing(tmp_path) == ["fitted range"]
    tests = table(tmp_path, "custom", "contrasts").query("measure == 'alpha'")
    assert tests["range"].unique().tolist() == ["0.04-0.4 s", "0.4-3.6 s"]
    curves = table(tmp_path, "custom", "cohort_curves").query(
        "measure == 'log_f' and channel == 'Cz' and condition == 'a' and 0.4 <= seconds <= 3.6"
    )
    means = table(tmp_path, "custom", "cohort_exponents").query("channel == 'Cz'")
    means = means.set_index(["condition", "range"])["mean"]
    slope = np.polyfit(np.log10(curves.seconds), curves["mean"], 1)[0]
    assert means["a", "0.4-3.6 s"] == pytest.approx(slope)
    assert ("b", "0.4-8 s") not in means.dropna()


def test_one_short_record_among_many_is_left_out_of_a_range_and_narrows_none(tmp_path):
    pink(np.random.default_rng(1), 10).save(tmp_path / "in/sub-short_task-a")
    study(tmp_path, accidents.unchanged)
    rows = table(tmp_path, "custom", "cohort_exponents").query("condition == 'a'")
    assert rows.groupby("range").subjects.max().to_dict() == {"0.04-0.4 s": 7, "0.4-8 s": 6}
    assert rows.query("range == '0.4-8 s'").warning.str.contains("the 1 record too short").all()


def test_blinks_are_blamed_for_delta_log_f_only_from_a_reference_by_the_eyes(tmp_path):
    summary = study(tmp_path, accidents.blinks)
    assert "blinks shape every Δlog F from Fp1" in summary
    records = table(tmp_path, "custom", "records")
    assert (records.warning.str.contains("lies by the eyes") == (records.condition == "b")).all()
    assert "lies by the eyes" not in computed(tmp_path, references="O1", **QUICK)
    rows = table(tmp_path, "custom", "contrasts").query("measure == 'delta_log_f'")
    assert set(rows[rows.warning.str.contains("differ in blinks")].channel) == {"Fp1", "Cz", "P3"}


def test_a_confound_of_some_channels_says_that_it_moves_dmc_of_the_others(tmp_path):
    study(tmp_path, accidents.blinks, cross_correlation="true")
    far = table(tmp_path, "custom", "contrasts").query("channel == 'O1'")
    is_warned = far.warning.str.contains("differ in blinks").groupby(far.measure).all()
    assert (is_warned["dmc"], is_warned["log_f"]) == (True, False)
    (said,) = table(tmp_path, "custom", "confounds").query("factor == 'blinks'").affects
    assert said.endswith("measures of all channels together")


def test_components_that_ica_takes_from_one_side_are_named_and_the_blinks_no_longer(tmp_path):
    write_record(tmp_path / "brain.edf", SIMULATED, "Sim01", 3, 61)
    still = Take(read(tmp_path / "brain.edf", NAMES).signals[:, : 60 * 160])
    still.save(tmp_path / "in/sub-1_task-a")
    accidents.blinks(still, np.random.default_rng(0)).save(tmp_path / "in/sub-1_task-b")
    computed(tmp_path, eyes="ica", **QUICK)
    assert differing(tmp_path) == ["components removed"]


def test_groups_are_checked_too(tmp_path):
    rng = np.random.default_rng(2)
    rows = [(accidents.hum(pink(rng), rng), s, "", "ward", "") for s in range(5)]
    rows += [(pink(rng), s, "", "lab", "") for s in range(5, 10)]
    assert sheet_study(tmp_path, rows) == ["line noise"]
    assert sheet_study(tmp_path, rows, notch=60) == []


def sheet_study(folder, rows, **options):
    """Each row is a take with its subject, condition, group and score."""
    lines = ["file,subject,condition,group,age"]
    for index, (take, *cells) in enumerate(rows):
        take.save(folder / str(index))
        lines.append(",".join(map(str, [f"{index}.edf", *cells])))
    saved(folder / "sheet.csv", "\n".join(lines))
    computed(folder, **QUICK | {"recordings": "sheet.csv", "spectrum": "false"} | options)
    return differing(folder)


def humming(rng, microvolts):
    take = pink(rng, 12)
    return take.plus(microvolts * np.sin(2 * np.pi * 60 * take.time))


def test_hum_in_a_quarter_of_the_pairs_is_named_though_its_ranks_do_not_show_it(tmp_path):
    rng = np.random.default_rng(4)
    after = [200] * 4 + [8, 12] * 6
    rows = [(humming(rng, 10), s, "a", "", "") for s in range(16)]
    rows += [(humming(rng, after[s]), s, "b", "", "") for s in range(16)]
    assert sheet_study(tmp_path, rows) == ["line noise"]


@pytest.mark.parametrize(("in_lab", "named"), [(0, True), (2, False)])
def test_another_reference_in_three_of_a_group_is_named_unless_both_have_it(
    tmp_path, in_lab, named
):
    rng, rows = np.random.default_rng(5), []
    for group, count in (("ward", 3), ("lab", in_lab)):
        for s in range(8):
            take = accidents.averaged(pink(rng, 12), rng) if s < count else pink(rng, 12)
            rows.append((take, f"{group}{s}", "rest", group, ""))
    assert ("reference" in sheet_study(tmp_path, rows)) == named


def test_hum_that_rises_with_a_score_is_named_though_its_two_halves_overlap(tmp_path):
    rng = np.random.default_rng(6)
    hum = [2, 2, 2, 30, 30, 30, 8, 8, 8, 200, 200, 200]
    ages = [20, 21, 22, 47, 48, 49, 51, 52, 53, 78, 79, 80]
    rows = [(humming(rng, hum[s]), s, "rest", "", ages[s]) for s in range(12)]
    assert sheet_study(tmp_path, rows, scores="age") == ["line noise"]


def test_the_score_of_a_subject_without_the_condition_does_not_set_the_sides(tmp_path):
    rng = np.random.default_rng(7)
    rows = [(humming(rng, 200 * (s > 3)), s, "rest", "", s) for s in range(8)]
    rows.append((humming(rng, 0), "old", "task", "", 99))
    assert sheet_study(tmp_path, rows, scores="age", contrasts="[]") == ["line noise"]


def test_a_contrast_keeps_its_conditions_when_their_records_are_left_out(tmp_path):
    rng, lines = np.random.default_rng(3), ["file,subject,condition"]
    for subject in range(2):
        for index, condition in enumerate(["rest", "dual task", "task"]):
            take = pink(rng, 20)
            take = replace(take, signals=0 * take.signals) if condition == "task" else take
            take.save(tmp_path / f"{subject}{index}")
            lines.append(f"{subject}{index}.edf,{subject},{condition}")
    saved(tmp_path / "sheet.csv", "\n".join(lines))
    options = {"recordings": "sheet.csv", "contrasts": "[[task, rest]]", "skip_bad_records": "true"}
    computed(tmp_path, **QUICK | options)
    rows = table(tmp_path, "custom", "contrasts")
    assert set(rows.subjects) == {0}
    assert rows.difference.isna().all()


@pytest.mark.slow
@pytest.mark.parametrize("accident", ["high_passed", "low_passed", "shorter", "hum", "burst"])
def test_a_warning_goes_once_it_is_obeyed(tmp_path, accident):
    options = {"cross_correlation": "true", "spectrum": "false"}
    study(tmp_path, getattr(accidents, accident), **options)
    for _ in range(3):  # One remedy can call for another, as a band-pass does for a shorter fit.
        warnings = table(tmp_path, "custom", "warnings").warning
        assert warnings.is_unique
        if not (typed := re.findall(r"Set (\w+)=(\S+?),?(?: |$)", " ".join(warnings[::-1]))):
            break
        computed(tmp_path, **QUICK | (options := options | dict(typed)))
    assert len(options) > 2
    assert not typed


def test_a_few_filtered_records_do_not_mark_the_cohort_and_it_says_what_they_change(tmp_path):
    study(tmp_path, accidents.unchanged, subjects=12)
    without = table(tmp_path, "custom", "effects").query("measure == 'alpha'").iloc[-1]
    rng = np.random.default_rng(1)
    pink(rng).save(tmp_path / "in/sub-odd_task-a")
    accidents.high_passed(pink(rng), rng).save(tmp_path / "in/sub-odd_task-b")
    summary = computed(tmp_path, **QUICK)
    for name in ("cohort_curves", "cohort_exponents", "effects", "contrasts"):
        assert not table(tmp_path, "custom", name).warning.str.contains("filter").any(), name
    assert "Warning: sub-odd_task-b: a filter shapes the scales over 1.7 s. Set fit" in summary
    assert f"Without sub-odd, whose records are filtered, it is {without.difference:+.3f}" in (
        summary.replace("\u2212", "-")
    )
