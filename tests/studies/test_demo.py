"""The demo finds what the simulator planted, and says everywhere that it is simulated."""

import re
import shutil
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from eegfluct import load_record, load_results
from eegfluct.layout import ROOT
from eegfluct.sources import simulate
from helpers import computed, plan, snakemake, table

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """A copy of the project in which the demo has run, so that its code can be edited."""
    root = tmp_path_factory.mktemp("clone")
    for name in ("workflow", "envs", "resources/papers"):
        shutil.copytree(ROOT / name, root / name)
    for name in ("Snakefile", "config.yaml"):
        shutil.copy(ROOT / name, root)
    snakemake(root, "demo", root=root)
    return root


def test_every_output_says_that_it_is_simulated(clone):
    folder = clone / "results/demo"
    assert b"SIMULATED" in (clone / "resources/simulated/Sim01/Sim01R03.edf").read_bytes()[:256]
    for name in [*plan("demo").tables, "claims"]:
        rows = table(clone, "demo", name)
        # The demo has no groups, no repeats and no record with a warning.
        is_empty = name in ("cohort_groups", "reliability", "record_warnings")
        assert set(rows.data) == (set() if is_empty else {"simulated"}), name
    for name in plan("demo").figures:
        with Image.open(folder / "figures" / f"{name}.png") as image:
            assert image.info["Title"].startswith("SIMULATED DATA")
            assert image.height > 700, f"{name} is only a placeholder"
    assert "Simulated data." in (folder / "report.html").read_text()


def test_the_planted_exponents_crossover_and_correlation_are_found(clone):
    distance = table(clone, "demo", "published_exponents").groupby("channel").distance.mean()
    assert distance.abs().max() < 0.03
    crossovers = table(clone, "demo", "crossovers")
    assert ((crossovers.crossover == "found") == (crossovers.channel == "Oz")).all()
    rho = table(clone, "demo", "cohort_rho").query("measure == 'rho' and seconds < 0.2")
    rho = rho[~(rho.reference.isin(["C4", "Oz"]) | rho.channel.isin(["C4", "Oz"]))]
    planted = [
        simulate.planted_correlation(pair)[0, 1]
        for pair in zip(rho.reference, rho.channel, strict=True)
    ]
    np.testing.assert_allclose(rho["mean"], planted, atol=0.05)


def test_the_verdicts_have_their_own_word_and_open_the_report(clone):
    assert table(clone, "demo", "claims").verdict.tolist() == ["as planted"] * 4
    page = (clone / "results/demo/report.html").read_text()
    opening = re.search(r'(?s)id="findings">(.*?)</div>', page)[1]
    assert "Of 4 planted effects, 4 are as planted." in opening
    assert opening.startswith("\n<p>Over the whole head, α at 25-500 samples was 0.0")


def test_the_contrast_finds_the_planted_effect(clone):
    alpha = table(clone, "demo", "contrasts").query("measure == 'alpha' and p_corrected < 0.05")
    assert set(alpha.channel) == set(simulate.EFFECT_CHANNELS)
    assert alpha.difference.tolist() == pytest.approx([simulate.EFFECT] * 3, abs=0.03)


def test_coupling_shows_only_in_its_band_event_type_and_time(clone):
    rows = table(clone, "demo", "synchrony_distribution")
    sums = rows.groupby(
        ["subject", "condition", "band", "event_type", "part", "seconds"]
    ).share.sum()
    np.testing.assert_allclose(sums, 1)
    middle = rows[(rows.part == "all") & rows.seconds.between(1, 3)]
    weighted = (middle.share * (middle.tau_low + middle.tau_high) / 2).groupby(
        [middle.band, middle.event_type]
    )
    mean = weighted.mean() * 10
    assert mean.pop(("9-12 Hz", "T1")) > 0.85
    assert mean.max() < 0.52

    course = table(clone, "demo", "synchrony_time").query("band == '9-12 Hz'")
    since_t1 = (course.seconds - simulate.EVENT_SECONDS) % (4 * simulate.EVENT_SECONDS)
    assert course.tau[since_t1.between(4.8, 15.6)].mean() < 0.5


def test_load_record_gives_the_tables_numbers_and_every_pair(clone):
    loaded = load_record(clone / "results/demo", "Sim02R04")
    rows = table(clone, "demo", "rho_dcca").query("record == 'Sim02R04' and channel == 'Cz'")
    first, second = (loaded["channels"].index(name) for name in ("F3", "Cz"))
    assert loaded["rho"][:, first, second].tolist() == rows.rho.tolist()
    assert loaded["rho_band"][:, first, second].tolist() == rows.rho_band.tolist()
    band = loaded["synchrony"]["9-12 Hz"]
    counts = band["counts"]["T1"][:, band["pairs"].index(("C3", "C4"))]
    shares = table(clone, "demo", "synchrony_distribution").query(
        "subject == 'Sim02' and condition == 'left/right imagined' and band == '9-12 Hz' "
        "and event_type == 'T1' and part == 'all'"
    )
    np.testing.assert_allclose((counts / counts.sum(axis=1, keepdims=True)).ravel(), shares.share)


def test_every_analysis_gives_the_same_tables_without_snakemake(clone):
    computed(clone, "demo", results="called")
    for path in clone.glob("results/demo/tables/*"):
        stored, called = (table(clone, "demo", path.stem, root) for root in ("results", "called"))
        pd.testing.assert_frame_equal(called, stored, atol=1e-6, obj=path.stem)


def test_loaded_results_draw_the_reports_figures(clone):
    results, planned = load_results(clone / "results/demo"), plan("demo").figures
    assert repr(results).startswith("eegfluct results of SIMULATED DATA")
    for name, figure in planned.items():
        drawn = results.plot(figure.kind, figure.about)
        with Image.open(clone / f"results/demo/figures/{name}.png") as image:
            assert drawn.get_suptitle() == image.info["Title"]
            assert 300 * drawn.get_size_inches() == pytest.approx(image.size, abs=1)


def test_the_report_refers_to_nothing_outside_itself(clone):
    links = []

    class Links(HTMLParser):
        def handle_starttag(self, tag, attributes):
            links.extend(value for name, value in attributes if name in ("src", "href"))

    Links().feed((clone / "results/demo/report.html").read_text())
    assert sum(link.startswith("data:image/png") for link in links) == len(plan("demo").figures)
    files = {link for link in links if not link.startswith(("data:", "#", "../index.html"))}
    made = [*clone.glob("results/demo/tables/*"), *clone.glob("results/demo/figures/*.pdf")]
    assert {clone / "results/demo" / link for link in files} == set(made)


def test_snakemakes_own_report_has_the_figures_in_categories(clone):
    snakemake(clone, "demo", "--report", "all.html", root=clone)
    page = (clone / "all.html").read_text()
    assert all(word in page for word in ("Cross-correlation", "Cohort", "scalp_maps"))


def test_a_second_run_does_nothing(clone):
    assert "Nothing to be done" in snakemake(clone, "demo", root=clone)


def test_an_edit_reruns_what_depends_on_it(clone):
    path = clone / "workflow/eegfluct/kernels/synchrony/wavelets.py"
    original = path.read_text()
    path.write_text(original + "EDITED = True\n")
    try:
        preview = snakemake(clone, "demo", "-n", root=clone)
    finally:
        path.write_text(original)
    rules = set(re.findall(r"^rule (\w+):", preview, re.MULTILINE))
    assert {rule for rule in rules if rule.startswith("measure_")} == {"measure_synchrony"}
    assert "figure" in rules
