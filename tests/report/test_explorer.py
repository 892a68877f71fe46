"""The pages, by clicking in a real browser."""

import shutil

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import literal
from helpers import computed, saved, table, write_edf

ODD = ["</script><img src=x onerror=alert(1)>", "__proto__"]


@pytest.fixture(scope="module")
def browser():
    if not (path := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("install Chromium")
    with sync_playwright() as playwright:
        offline = ["--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server"]
        yield playwright.chromium.launch(executable_path=path, args=offline)


@pytest.fixture(scope="module")
def folder(tmp_path_factory, browser):
    folder, rng = tmp_path_factory.mktemp("explored"), np.random.default_rng(0)
    lines = ["file,subject,condition"]
    for subject in range(7):
        for index, condition in enumerate(ODD):
            signals = 100 * literal.power_law(rng, 0.5, (5, 2000))
            signals[3] *= 1 + index
            write_edf(folder / f"{subject}_{index}.edf", np.round(200 * signals / signals[0].std()))
            lines.append(f"{subject}_{index}.edf,{subject},{condition}")
    saved(folder / "sheet.csv", "\n".join(lines))
    options = {"references": "F3,Cz", "figures": "[]", "curve_tables": "false", "title": ODD[0]}
    computed(folder, recordings="sheet.csv", report=True, **options)
    return folder


@pytest.fixture
def page(browser, folder):
    page, faults = browser.new_page(offline=True), []
    for event in ("pageerror", "console", "dialog"):
        page.on(event, lambda fault: faults.append(str(fault)))
    page.goto((folder / "results/index.html").as_uri())
    page.get_by_role("link", name="custom").click()
    page.wait_for_selector("#explorer-tool")
    yield page
    assert not faults
    assert not page.locator("img").count()


def values(page):
    rows = [row.locator("td").all_text_contents() for row in page.locator("#values tr").all()]
    return {name: [float(cell) for cell in cells[:3]] for name, *cells in rows}


def tabled(rows):
    return {
        r.condition: pytest.approx([r.mean, r.low, r.high], rel=1e-3) for r in rows.itertuples()
    }


def test_clicks_show_the_tables_values_and_significant_cells(page, folder):
    page.select_option("#measure", label="Δlog F")
    page.select_option("#reference", label="Cz")
    page.get_by_role("button", name="P3").click()
    page.fill("#scale", "7")
    cell = "measure == 'delta_log_f' and reference == 'Cz' and channel == 'P3'"
    curves, tests = (table(folder, "custom", t).query(cell) for t in ("cohort_curves", "contrasts"))
    assert values(page) == tabled(curves[curves.seconds == curves.seconds.iloc[7]])
    assert f"corrected p {tests.p_corrected.iloc[7]:.4g}" in page.text_content("#test")
    assert page.locator("#chart .differs").count() == (tests.p_corrected < 0.05).sum() > 10
    assert page.locator("#head .differs").all_text_contents() == ["P3"]
    assert page.locator("#chart .mean").count() == page.locator("#chart polygon").count() == 2


def test_the_keyboard_alone_reaches_an_electrode_and_a_scale(page, folder):
    page.select_option("#measure", label="α")
    page.focus("#scale")
    for key in ("End", "Tab", "ArrowDown", "ArrowRight"):
        page.keyboard.press(key)
    chosen = page.locator("#electrode option:checked").text_content()
    assert chosen == page.locator("#head :focus").text_content() != "F3"
    rows = table(folder, "custom", "cohort_exponents").query("range == '0.4-4.57 s'")
    assert values(page) == tabled(rows[rows.channel == chosen])


def test_without_scripts_the_page_still_reads(browser, folder):
    page = browser.new_page(java_script_enabled=False, offline=True)
    page.goto((folder / "results/custom/report.html").as_uri())
    assert not page.is_visible("#explorer-tool")
    text = page.inner_text("body")
    assert all(words in text for words in ("14 records of 7 subjects", "cells differ", ODD[0]))
    assert "Peng et al. 1994. Mosaic" in text
    assert "Hardstone" not in text
