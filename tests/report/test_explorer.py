"""The pages, by clicking in a real browser."""

import re
import shutil

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import literal
from helpers import computed, noise, saved, table, write_edf

ODD = ["</script><img src=x onerror=alert(1)>", "__proto__"]

pytestmark = pytest.mark.slow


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
    # This subject has only one condition, which turns the difference of the two means round.
    write_edf(folder / "loud.edf", noise(5, 2000) * 30)
    saved(folder / "sheet.csv", "\n".join([*lines, f"loud.edf,loud,{ODD[0]}"]))
    options = {
        "references": "F3,Cz",
        "figures": "[{kind: effect}]",
        "curve_tables": "false",
        "title": ODD[0],
    }
    computed(folder, recordings="sheet.csv", report=True, dpi=300, **options)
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
    assert page.locator("img").count() == page.locator("figure img").count()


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
    assert all(
        words in text for words in ("15 records of 8 subjects", "Over the whole head", ODD[0])
    )
    assert "Peng et al. 1994. Mosaic" in text
    assert "Hardstone" not in text


def test_after_going_back_the_numbers_are_those_of_the_controls(page, folder):
    page.select_option("#measure", label="α")
    page.select_option("#electrode", label="P4")
    page.get_by_role("link", name="All studies").click()
    page.go_back()
    page.wait_for_function("() => document.getElementById('cell-name').textContent[0] === 'α'")
    assert page.input_value("#electrode") == "4"
    name = f"α at P4, {page.text_content('#scale-name')}"
    assert page.text_content("#cell-name") == name
    assert page.text_content("#test").startswith(name)
    rows = table(folder, "custom", "cohort_exponents").query("channel == 'P4'")
    assert values(page) == tabled(rows[rows["range"] == page.text_content("#scale-name")])


def test_the_contrasts_name_is_whole_and_the_slider_stays_put(page):
    page.set_viewport_size({"width": 1000, "height": 800})
    page.select_option("#measure", label="Δlog F")
    box = page.locator("#contrast")
    needed = box.evaluate("box => box.cloneNode(true).options[0].text.length * 7")
    assert box.bounding_box()["width"] > needed > 350
    places = set()
    for step in range(int(page.get_attribute("#scale", "max"))):
        page.fill("#scale", str(step))
        places.add(page.eval_on_selector("#scale", "s => [s.offsetLeft, s.offsetTop].join()"))
    assert len(places) == 1


def test_the_caption_names_only_marks_that_are_drawn(page):
    said = {}
    for measure, electrode in [("DMCx²", "P3"), ("Δlog F", "P3"), ("Δlog F", "P4")]:
        page.select_option("#measure", label=measure)
        page.select_option("#electrode", label=electrode)
        note = page.text_content("#chart-note")
        said[measure, electrode] = [word in note for word in ("chance", "Dots", "grey")]
        marks = (
            page.locator(f"#chart .{name}").count() for name in ("chance", "differs", "filtered")
        )
        assert said[measure, electrode] == list(map(bool, marks))
    assert [own[:2] for own in said.values()] == [[True, False], [False, True], [False, False]]


def test_it_opens_on_values_and_a_difference_comes_with_its_own_means(page):
    assert page.text_content("#cell-name").startswith("log F (F in µV) at T7")
    first, second = (cells[0] for cells in values(page).values())
    text = page.text_content("#test")
    found = re.search(r"7 subjects who have both give (\S+) and (\S+)\. .* is (\S+)", text)
    later, earlier, difference = map(float, found.groups())
    assert later - earlier == pytest.approx(difference, abs=0.002)
    assert abs(second - first - difference) > 0.1
    page.select_option("#electrode", label="F3")
    page.select_option("#measure", label="Δlog F")
    assert len(values(page)) == 2


def test_on_a_phone_no_table_is_cut_off_and_a_figure_can_be_enlarged(page):
    page.set_viewport_size({"width": 400, "height": 800})
    page.eval_on_selector_all("details", "all => all.forEach(one => one.open = true)")
    rights = page.eval_on_selector_all("td", "all => all.map(c => c.getBoundingClientRect().right)")
    assert max(rights) <= 400 >= page.evaluate("document.documentElement.scrollWidth")
    picture = page.locator("figure img").first
    picture.click()
    assert picture.bounding_box()["width"] > 1000


def test_a_browsers_dark_mode_leaves_the_marks_of_significance(page):
    page.select_option("#measure", label="Δlog F")
    page.select_option("#electrode", label="P3")
    light = page.locator(".views").screenshot()
    page.emulate_media(color_scheme="dark")
    session = page.context.new_cdp_session(page)
    session.send("Emulation.setAutoDarkModeOverride", {"enabled": True})
    assert page.locator("#chart .differs").count()
    assert page.locator(".views").screenshot() == light


def test_a_page_that_would_be_too_large_leaves_parts_to_the_tables(browser, folder, monkeypatch):
    size = (folder / "results/custom/report.html").stat().st_size
    monkeypatch.setattr("eegfluct.report.page.LARGEST_PAGE", size - 100_000)
    monkeypatch.setattr("eegfluct.report.page.MOST_PICTURES", 1)
    monkeypatch.setattr("eegfluct.report.page.MOST_CELLS", 2000)
    options = {"references": "F3,Cz", "figures": "[{kind: effect}]", "results": "small"}
    computed(folder, recordings="sheet.csv", report=True, dpi=300, **options)
    path = folder / "small/custom/report.html"
    assert path.stat().st_size <= size - 100_000
    page = browser.new_page(offline=True)
    page.goto(path.as_uri())
    assert "only the tables hold 1 further reference" in page.inner_text("#explorer-tool")
    assert len(values(page)) >= 1
