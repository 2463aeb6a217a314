"""The page in headless Chromium: offline, with no error, on a desk, on a phone and on paper."""

import shutil

import pytest
import worked_results

pytest.importorskip("plotly")
QUIET = ("gpu", "quic", "background-networking", "component-update", "sync")
PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
TIMELINES = "[...document.querySelectorAll('section:has(#controls) .chart')]"


# Playwright keeps an event loop running in this thread, so it must not outlive the module.
@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        pytest.skip("there is no Chromium on PATH: install the package `chromium` to test the page")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        flags = ["--no-first-run", *(f"--disable-{feature}" for feature in QUIET)]
        yield playwright.chromium.launch(executable_path=path, args=flags)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a result's page. Any console message, error, dialog or request then fails the test."""
    contexts, complaints = [], []

    def open_page(result, **device):
        path = tmp_path / f"{len(contexts)}.html"
        result.report(path)
        # The reader is far from the site, whose clock the page must keep.
        contexts.append(browser.new_context(offline=True, timezone_id="America/Los_Angeles", **device))
        page = contexts[-1].new_page()
        page.set_default_timeout(120_000)
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("dialog", lambda dialog: (complaints.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: is_own(request.url, path) or complaints.append(request.url))
        page.goto(path.as_uri())
        if device.get("java_script_enabled", True):
            page.wait_for_selector("body.drawn")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert complaints == []


def is_own(url, path):
    return url == path.as_uri() or url.startswith(("data:", "blob:"))


def test_a_year_zooms_on_the_clock_of_the_site_and_prints(visit, long_valuation):
    result = long_valuation(366)
    page = visit(result, viewport={"width": 1100, "height": 900})
    power = page.locator("[data-chart=dispatch]")
    demand = "chart => { const {x, y} = chart.data.find(line => line.name == 'Fixed demand'); return [x, y] }"
    expected = -result.base.dispatch["site"]

    def shown():
        ranges = page.evaluate(f"{TIMELINES}.map(chart => chart.layout.xaxis.range.join(' '))")
        assert len(ranges) == 2
        (shared,) = set(ranges)
        return shared

    assert shown() == "2024-06-09T00:00:00 2024-06-16T00:00:00"

    # The middle of the 167th of 366 columns is 15 June.
    calendar = page.locator("[data-chart=cost_by_time] .nsewdrag")
    calendar.scroll_into_view_if_needed()
    box = calendar.bounding_box()
    cell = round(box["x"] + box["width"] * 166.5 / 366), box["y"] + box["height"] * 18.5 / 24
    page.mouse.move(*cell)
    assert page.text_content("[data-chart=cost_by_time] .hovertext") == "Sat 15 Jun 2024, 18:0050 EUR"
    page.mouse.click(*cell)
    assert shown() == "2024-06-15T00:00:00 2024-06-16T00:00:00"
    assert page.inner_text("#window") == "15 Jun 2024"
    times, values = power.evaluate(demand)
    assert times[18] == "2024-06-15T18:00:00"
    assert values[:24] == pytest.approx(list(expected["2024-06-15"]), rel=1e-6)

    page.click("button[aria-label=Later]")
    box = power.locator(".nsewdrag").first.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 4, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 50, steps=3)
    page.mouse.up()
    page.wait_for_function(f"() => {TIMELINES}[1].data[0].x.length < 12")
    first, last = shown().split()
    assert "2024-06-16T05:50" < first < "2024-06-16T06:10"
    assert "2024-06-16T11:50" < last < "2024-06-16T12:10"

    power.locator(".legendtoggle").first.click()
    page.wait_for_function(f"() => {TIMELINES}[0].data[0].visible == 'legendonly'")
    page.click("button:text-is('All')")
    assert shown() == "2024-01-01T00:00:00 2025-01-01T00:00:00"
    assert power.evaluate("chart => chart.data[0].visible") == "legendonly"
    assert page.inner_text("#window").endswith("by the day")
    daily = expected.groupby(expected.index.date).mean()
    assert power.evaluate(demand)[1][:-1] == pytest.approx(list(daily), rel=1e-6)

    widths = "[...document.querySelectorAll('.chart .svg-container')].map(chart => chart.offsetWidth)"
    page.evaluate(f"() => addEventListener('beforeprint', () => {{ window.printed = {widths} }})")
    assert page.pdf(format="A4").startswith(b"%PDF")
    # A4 less the margins is 180 mm, or 680 pixels.
    assert max(page.evaluate("printed")) <= 680 < min(page.evaluate(widths))


def test_every_chart_fits_a_phone_and_names_stay_text(visit, everything, name):
    page = visit(everything, **PHONE)
    assert page.locator(".chart:has(.main-svg)").count() == len(everything.figures())
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.locator(".answer").bounding_box()["y"] < 400
    assert page.inner_text("h1") == name
    assert page.locator("main img, main a:not(.modebar-btn), main b, main i, main u").count() == 0
    legend = page.locator("[data-chart=dispatch] .legendtext").all_text_contents()
    assert "<i>" in legend
    assert [entry for entry in legend if entry.startswith("</script><img") and entry.endswith("%{x} &amp;")]
    assert "Extra cost (<b>$%{y})" in page.locator("[data-chart=cost_by_time] text").all_text_contents()


@pytest.mark.parametrize("kind", ["curve", "portfolio", "sweep", "out_of_sample", "ride_through", "replay"])
def test_the_other_kinds_are_drawn(visit, results, kind):
    page = visit(results[kind], **PHONE)
    assert page.locator(".chart:has(.trace)").count() == len(results[kind].figures()) > 0
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_answer_needs_no_script(visit):
    page = visit(worked_results.valuation(), java_script_enabled=False)
    assert page.inner_text(".answer") == "Holding 2 MW of upward ramping costs 17.50 EUR per MW per hour."
    assert "open the page in a web browser" in page.locator(".chart").first.inner_text()
    assert page.locator("#controls").is_hidden()
