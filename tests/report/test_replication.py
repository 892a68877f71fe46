"""The index tells each paper's story, and a report says only what was done."""

import re
from html import unescape

import numpy as np
import pytest

import literal
from helpers import computed, plan, table, write_edf

ALONE = {"cross_correlation": "false", "spectrum": "false", "figures": "[]"}


def text_of(path):
    page = re.sub(r"(?s)<(style|script).*?</\1>", "", path.read_text())
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", page)).split())


def test_the_index_sets_both_readings_and_their_figures_side_by_side(tmp_path, physionet):
    for study in ("motor_s003", "motor_s003_shifted"):
        summary = computed(tmp_path, study, mirror=physionet, report=True)
    assert "2 are reproduced, 1 is partly reproduced, 3 are not reproduced" in summary
    index = tmp_path / "results/index.html"
    text = text_of(index)
    overview = text.partition("The paper claims")[0]
    assert "F3 and F6 fluctuate most of the twelve electrodes. Here: Fp1 and Fp2 lead" in overview
    assert "one position earlier" in overview
    assert "reproduced Run 3, at 0.025 s: F5 fluctuates more than CP6" in text
    assert "×" not in text
    assert "Not run yet: snakemake motor_all --cores 4" in text
    links = re.findall(r'href="\./(\w+)/(figures/fig(\d).*?\.pdf)"', index.read_text())
    assert [(study[10:], number) for study, _, number in links] == [
        (reading, number) for number in "123" for reading in ("", "_shifted")
    ]
    assert all((index.parent / study / file).exists() for study, file, _ in links)
    assert index.read_text().count("data:image/png") == 6

    computed(tmp_path, "motor_all", mirror=physionet, subjects="1-8", runs=4, report=True, **ALONE)
    assert "judged on 8 of 109 subjects" in text_of(index)
    assert "snakemake motor_all" not in text_of(index)


def test_the_index_names_every_contrast_of_a_study_of_scores(tmp_path):
    """Four ranges of the first score use up the sentences, and the last has one far value."""
    rng, lines = np.random.default_rng(0), ["file,subject,age,first,second,last"]
    for n in range(8):
        write_edf(tmp_path / f"{n}.edf", np.round(300 * rng.normal(size=(3, 3000))))
        lines.append(f"{n}.edf,{n},{20 + n % 3},{n},{n % 2},{9**n}")
    (tmp_path / "sheet.csv").write_text("\n".join(lines))
    options = {"scores": "first,second,last", "fit_ranges": "0.1-1,0.1-2,0.2-1,0.2-2"}
    computed(tmp_path, recordings="sheet.csv", covariates="age", report=True, **ALONE, **options)
    text = text_of(tmp_path / "results/index.html")
    assert "effects.csv also has “slope on second”. There is no test of “slope on last”" in text
    report = text_of(tmp_path / "results/custom/report.html")
    assert "The effects are adjusted for age. Measure" in report  # A score has no sides' means.


@pytest.mark.parametrize(
    ("study", "options", "labels"),
    [
        ("dmc", {}, [f"Fig. {number}" for number in range(1, 6)]),
        ("dmc", {"subjects": "1-5"}, []),
        ("dmc", {"subjects": "S001,S078"}, ["Fig. 4"]),
        ("dmc", {"subjects": "S078", "runs": "3-6"}, ["After Fig. 4"]),
        ("dmc_all", {}, ["Fig. 6", "Fig. 7", "Fig. 8"]),
        ("dmc_all", {"subjects": "1-100"}, ["After Fig. 6", "After Fig. 7", "After Fig. 8"]),
        ("motor_s003", {"subjects": "4"}, []),
        ("arithmetic", {"subjects": "6-10"}, []),
    ],
)
def test_only_the_papers_own_subjects_get_its_figure_numbers(study, options, labels):
    figures = plan(study, **options).figures
    assert [figure.label for figure in figures.values() if figure.label] == labels
    assert sum(name.startswith("fig") for name in figures) == len(labels)


def test_the_headline_and_the_methods_say_only_what_was_done(tmp_path):
    rng = np.random.default_rng(0)
    for subject in range(6):
        for task in "ab":
            signals = literal.power_law(rng, 1, (3, 800))
            digital = np.round(200 * signals / signals.std())
            write_edf(tmp_path / f"in/sub-{subject}_task-{task}.edf", digital)
    options = {"recordings": "in", "figures": "[]", "band_dfa": "true", "references": "Cz"}
    summary = computed(tmp_path, contrasts="[]", **options)
    end = table(tmp_path, "custom", "exponents").n_max.max() / 100
    assert end < 2
    assert f"over 0.45-{end:g} s" in summary

    computed(tmp_path, report=True, average_reference="true", **options)
    methods = re.search(
        r"We analysed .*? 2021\)", text_of(tmp_path / "results/custom/report.html")
    )[0]
    said = ["3 channels (F3, T7, Cz)", "their average", "fluctuation of Cz minus", "by sign flips"]
    assert all(words in methods for words in [*said, f"0.45-{end:g} s"]), methods
    assert not any(word in methods for word in ("envelope", "bootstrap", "DMCx²", "-8 s", "Groups"))
