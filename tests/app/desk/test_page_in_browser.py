"""A planner's whole journey, in Chromium. See `support.desk` for the problem and its figures."""

import re
from itertools import pairwise

import pytest

from support.desk import FILES, LOAD_SCHEDULE, SCHEDULE, SECOND, TITLE, Tab, day, hold_visit, laptop_page, move

DROP_FILES = """files => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
    document.getElementById("drop").dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""
AXIS_LABELS = """async days => {
    const { session } = await import("./static/desk/session.js");
    const holder = document.createElement("div");
    holder.style = "position: fixed; top: 0; width: 1300px; height: 300px";
    document.body.append(holder);
    const timeline = new (await import("./static/views/timeline.js")).Timeline(holder, {});
    timeline.show({ ...session.scenario.timeline, periods: days, resources: [] }, {});
    timeline.zoomTo(0, days - 1);
    await new Promise(requestAnimationFrame);
    const labels = [...holder.querySelectorAll(".mp-axis text")].filter(label => label.textContent);
    const boxes = labels.map(label => label.getBoundingClientRect()).map(box => [box.left, box.right]);
    holder.remove();
    return boxes;
}"""


@pytest.fixture(scope="module")
def page(ui, browser):
    page = laptop_page(browser, ui.address)
    yield page
    assert page.troubles == []


def shows(page, selector, text):
    page.locator(selector, has_text=text).first.wait_for()


def click(page, *selectors):
    """Without Playwright's wait for the page to be still, which costs more than all else here."""
    for selector in selectors:
        page.locator(selector).first.dispatch_event("click")


def fill_in(page, **values):
    for name, value in values.items():
        page.fill(f"dialog [name={name}]", str(value))
    click(page, "dialog .primary")
    page.wait_for_selector("dialog", state="detached")


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def test_the_journey_from_dropped_files_to_next_month(ui, page):
    page.goto(ui.address)
    page.wait_for_selector("#examples button")
    page.evaluate(DROP_FILES, FILES | {"tasks.csv": FILES["tasks.csv"].replace("30 DY", "30 DZ")})
    shows(page, ".trouble li", "tasks.csv, row 2")
    page.evaluate(DROP_FILES, FILES)
    shows(page, "#verdict", "No plan yet")

    page.fill("#seconds", "300")
    press(page, "Enter")
    shows(page, "#best", "2,100")
    page.evaluate("document.getElementById('stop').click()")
    shows(page, "#verdict", "Legal plan")
    assert page.inner_text("#cost") == "2,100"

    click(page, "[data-do=loadSchedule]")
    page.set_input_files("dialog input", {"name": "own.csv", "mimeType": "text/csv", "buffer": SCHEDULE.encode()})
    fill_in(page)
    first, second = (page.locator(f'[data-visit="{visit}"] rect').bounding_box()["x"] for visit in (0, 1))
    hold_visit(page, 0, second - first)
    shows(page, ".mp-tip", "bay has a load of 2")
    page.wait_for_selector(".mp-start-legal >> nth=9")
    page.mouse.up()
    shows(page, "#verdict", "Not legal: 1 violation")
    assert page.is_disabled("[data-file='plan.xlsx']")

    click(page, "#banner button")
    shows(page, "#panel", f"{SECOND} hangar moved from {day(25)}")
    page.reload()
    shows(page, "#verdict", "Legal plan")
    assert page.locator(".mp-visit circle").count() == 1

    click(page, "[data-do=flying]")
    fill_in(page, more=50, name="<b>Busy</b>")
    shows(page, "#verdict", "Not legal")
    shows(page, "#scenario", "<b>Busy</b>")
    click(page, "[data-do=compare]")
    shows(page, "#comparison", "50% more flying")
    assert page.locator("dialog .mp-visit").count() == 4
    press(page, "Escape")

    page.select_option("#scenario", label="Base")
    shows(page, "#verdict", "Legal plan")
    with page.expect_download() as download:
        click(page, "[data-file='schedule.csv']")
    assert f"{day(25)},A1,gear" in download.value.path().read_text("utf-8-sig")

    click(page, "[data-do=roll]")
    fill_in(page, to=day(7))
    shows(page, "#project-name", f"from {day(7)}")
    assert page.locator(".mp-visit").count() == 2


def test_editing_by_keyboard_alone_and_against_another_tab(ui, page):
    other = Tab(ui)
    other.edit(LOAD_SCHEDULE)
    page.goto(f"{ui.address}/#{other.id}")
    shows(page, "#banner", "own.csv")
    press(page, "t", "ArrowRight", "Shift+ArrowRight", "ArrowDown", "ArrowRight")
    shows(page, ".mp-tip", "9 days later")
    press(page, "Enter")
    shows(page, "#verdict", "Not legal: 2 violations")
    press(page, "Control+z")
    shows(page, "#verdict", "Legal plan")
    press(page, "Control+y")
    shows(page, "#verdict", "Not legal")
    press(page, "Control+z")
    shows(page, "#verdict", "Legal plan")

    press(page, "ArrowRight", "Enter")
    shows(page, ".mp-tasks", TITLE)
    page.focus(".mp-tasks button")
    press(page, "Enter")
    fill_in(page, day=day(28))
    shows(page, "#banner", "Cost: +100")

    press(page, "/")
    page.keyboard.type("gear")
    shows(page, "#found", "2 times, in 2 visits")
    assert page.locator(".mp-dim").count() == 1

    # The dialog was opened on a plan that the other tab then changes.
    click(page, "[data-do=closeBay]")
    other.reload()
    other.edit(move(0, 20))
    click(page, "dialog .primary")
    shows(page, "dialog .trouble", "another tab")
    assert other.reload()["adjustments"]["capacity"] == []


def test_a_span_runs_forward_and_a_clash_that_is_not_proven_says_so(ui, page):
    tab = Tab(ui)
    tab.edit(LOAD_SCHEDULE)
    page.goto(f"{ui.address}/#{tab.id}")
    page.reload()
    shows(page, "#verdict", "Legal plan")
    click(page, "[data-do=closeBay]")
    page.fill("dialog [name=first]", day(5))
    assert page.locator("dialog [name=last]:invalid").count() == 1
    fill_in(page, first=day(0), last=day(49))
    click(page, "#banner button")
    shows(page, "#panel", "These stood in the way")
    shows(page, "#panel", "no proof")


def test_the_clock_runs_on_while_a_search_gains_nothing(ui, page):
    tab = Tab(ui)
    progress = {"stage": "searching", "seconds": 0.9, "objective": 2100, "gap": None}
    search = {"running": True, "stopping": False, "mode": "plan", "limit": 60, "progress": progress}
    status = f"**/scenarios/{tab.id}/status"
    page.route(status, lambda route: route.fulfill(json={"revision": tab.seen["revision"], "search": search}))
    page.goto(f"{ui.address}/#{tab.id}")
    page.locator("#time", has_text=re.compile("^[1-9].* of 60 s")).wait_for()
    page.goto(ui.address)
    page.unroute(status)


def test_the_dates_on_the_axis_do_not_overlap(ui, page):
    tab = Tab(ui)
    tab.edit(LOAD_SCHEDULE)
    page.goto(f"{ui.address}/#{tab.id}")
    shows(page, "#banner", "own.csv")
    for days in (35, 124, 180, 1500):
        boxes = page.evaluate(AXIS_LABELS, days)
        assert len(boxes) > 1
        assert all(right <= left for (_, right), (left, _) in pairwise(boxes)), days


def test_the_description_of_the_service_needs_no_network(ui, page):
    page.goto(f"{ui.address}/docs")
    shows(page, ".opblock-summary-path", "/v1/jobs")
    assert page.troubles == []
