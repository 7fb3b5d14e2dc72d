"""The page in a real browser, and the workbook in another reader. `ALLOT` names the program."""

import os
import subprocess
from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import sync_playwright

SCENARIO = """
table people {
  name, rate
  =Bo(), 1200.5
  <b>Cy</b>, 90
  Ann, 15000
}
for p in people, d in 1..28 { option work[who: p.name, day: d] { cost: p.rate } }
choose exactly 4 of work per who
choose at most one of work per day
resource cost <= 100_000
minimize cost
show work by who, day
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    (folder / "s.allot").write_text(SCENARIO)
    program = Path(os.environ["ALLOT"]).resolve()
    subprocess.run([program, "s.allot", "--out", "p.html", "--out", "p.xlsx"], cwd=folder, check=True)
    return folder


@pytest.fixture
def opened(folder):
    """Opens the page, and afterwards fails on any message in the console, or any request but for the page."""
    address, complaints = (folder / "p.html").as_uri(), []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path="/usr/bin/chromium")

        def open_page(**settings):
            page = browser.new_page(**settings)
            page.on("console", complaints.append)
            page.on("pageerror", complaints.append)
            page.on("request", lambda request: request.url == address or complaints.append(request.url))
            page.goto(address)
            return page

        yield open_page
        browser.close()
    assert complaints == []


def column(page, number):
    return page.locator(f".plan tbody tr:visible td:nth-child({number})").all_inner_texts()


def test_figures_sort_by_value_and_the_total_stays_last(opened):
    page = opened()
    page.get_by_role("button", name="cost").click()
    assert column(page, 3)[::4] == ["90", "1200.5", "15,000"]
    page.get_by_role("button", name="cost").press("Enter")
    assert column(page, 3)[::4] == ["15,000", "1200.5", "90"]
    assert page.locator(".plan tr").last.inner_text().split() == ["total", "65,162"]


def test_a_filter_keeps_the_rows_with_its_words(opened):
    page = opened()
    page.get_by_role("searchbox").fill("<B>cy")
    assert column(page, 1) == ["<b>Cy</b>"] * 4
    assert page.locator("output").inner_text() == "4 of 12 rows"
    page.get_by_role("searchbox").fill("")
    assert len(column(page, 1)) == 12


def test_it_reads_without_scripts(opened):
    page = opened(java_script_enabled=False)
    assert len(column(page, 1)) == 12
    assert page.locator(".grid tbody tr").count() == 3
    assert page.locator("input, button").count() == 0


def test_a_phone_scrolls_only_the_grid_and_print_cuts_nothing_off(opened):
    page = opened(viewport={"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    page.set_viewport_size({"width": 1000, "height": 700})
    page.emulate_media(media="print")
    assert page.evaluate("document.documentElement.scrollWidth") <= 1000
    assert not page.get_by_role("searchbox").is_visible()


def test_the_workbook_has_numbers_as_numbers_and_text_as_text(folder):
    book = openpyxl.load_workbook(folder / "p.xlsx")
    assert book.sheetnames == ["Summary", "Plan", "work by who, day", "Limits"]
    cells = {heading.value: cell for heading, cell in zip(book["Plan"][1], book["Plan"][2], strict=True)}
    assert (cells["who"].value, cells["who"].data_type) == ("=Bo()", "s")
    assert (cells["cost"].value, cells["count"].value) == (1200.5, 1)
    assert book["Plan"].freeze_panes == "A2"
