"""The report in headless Chromium, with no network."""

import re
import shutil

import pytest

HOSTILE = "<script>alert(1)</script>"
CHARTS = ("history", "pyramid", "total", "ratio", "components", "scenarios", "ranking", "flows")


@pytest.fixture
def page():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        pytest.skip("Chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program, args=["--host-resolver-rules=MAP * ~NOTFOUND"])
        page = browser.new_page(offline=True)
        page.set_default_timeout(120_000)
        yield page
        browser.close()


def test_charts_are_drawn_and_follow_the_selectors(projected, page):
    troubles, requests = [], []
    page.on("console", lambda message: troubles.append(message.text))
    page.on("pageerror", lambda error: troubles.append(str(error)))
    page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: requests.append(request.url))

    def drawn(**choices):
        for selector, label in choices.items():
            page.select_option(f"#{selector}", label=label)
        page.wait_for_selector("body[aria-busy=false]")
        marks = "marks => marks.map(mark => mark.getAttribute('aria-label')).join('\\n')"
        return {chart: page.eval_on_selector_all(f"#{chart} .role-mark > [aria-label]", marks) for chart in CHARTS}

    index = projected.report().as_uri()
    page.goto(index)
    first = drawn()
    assert all(first.values())
    assert re.search("30-34; category: Women.*persons: 4,500", drawn(year="2020")["pyramid"])

    stacked = drawn(run=HOSTILE, area="DE")
    assert "category: high" in stacked["pyramid"]
    assert "95% interval" in page.inner_text("#interval")
    assert all(stacked[chart] != first[chart] for chart in ("pyramid", "total", "ratio", "components", "ranking"))
    changed = drawn(area=HOSTILE, measure="Total fertility rate", period="2010")
    assert all(changed[chart] != stacked[chart] for chart in ("pyramid", "scenarios", "flows"))

    page.hover("#ranking .role-mark > path >> nth=0")
    assert page.inner_text("#vg-tooltip-element")
    for place in ("area", "scenarios", "compared", "ranking", "flows"):
        assert HOSTILE in page.text_content(f"#{place}")
    assert (troubles, requests) == ([], [index])


def test_the_data_docs_are_read_without_asking_for_anything_else(projected, page):
    requests, troubles = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: troubles.append(message.text))
    docs = (projected.report_folder / "checks/cohort/index.html").as_uri()
    page.goto(docs)
    assert "Each cohort ends each year" in page.inner_text("body")
    assert (troubles, requests) == ([], [docs])
