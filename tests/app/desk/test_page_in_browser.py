"""A planner's whole journey, in Chromium. See `support.desk` for the problem and its figures."""

import re
from contextlib import closing
from itertools import pairwise, product

import pytest

from support.desk import (
    EXPORT,
    FILES,
    FRESH_EXPORT,
    LOAD_SCHEDULE,
    SCHEDULE,
    SECOND,
    TITLE,
    Tab,
    day,
    hold_visit,
    laptop_page,
    move,
)
from support.scenarios import adjust, bays
from support.service import Service

DROP_FILES = """files => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""
AXIS_LABELS = """async ([days, width]) => {
    const { session } = await import("./static/desk/session.js");
    const holder = document.createElement("div");
    holder.style = "position: fixed; top: 0; height: 300px";
    holder.style.width = `${width}px`;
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


def upload(page, name, text, selector="dialog input"):
    page.set_input_files(selector, {"name": name, "mimeType": "text/csv", "buffer": text.encode()})


def planned(ui, page):
    """Show a new project with the schedule of `support.desk`. Gives another tab on it."""
    tab = Tab(ui)
    tab.edit(LOAD_SCHEDULE)
    page.goto(f"{ui.address}/#{tab.id}")
    page.reload()
    shows(page, "#banner", "own.csv")
    return tab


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
    upload(page, "own.csv", SCHEDULE)
    fill_in(page)
    first, second = (page.locator(f'[data-visit="{visit}"] rect').bounding_box()["x"] for visit in (0, 1))
    hold_visit(page, 0, second - first)
    shows(page, ".mp-tip", "bay has a load of 2")
    page.wait_for_selector(".mp-start-legal >> nth=9")
    page.wait_for_selector(".mp-start-mendable")
    page.mouse.up()
    shows(page, "#verdict", "Not legal: 1 violation")
    assert page.is_disabled("[data-file='plan.xlsx']")

    shows(page, "#banner", "It can be mended: no change against the last legal plan, with 1 visit")
    shows(page, "#panel", f"{SECOND} hangar moved from {day(25)}")
    click(page, "#banner button")
    shows(page, "#banner", "Legal. Mended")
    page.reload()
    shows(page, "#verdict", "Legal plan")
    assert page.locator(".mp-visit circle").count() == 1

    click(page, "[data-do=flying]")
    page.uncheck("dialog [name=measure]")
    fill_in(page, more=50, name="<b>Busy</b>")
    shows(page, "#banner", "From Base")
    shows(page, "#scenario", "<b>Busy</b>")
    click(page, "[data-do=compare]")
    shows(page, "#comparison", "50% more flying")
    assert page.locator("dialog .mp-visit").count() == 4
    assert "Between these two plans" not in page.inner_text("#comparison")
    page.evaluate("document.getElementById('seconds').value = 1")
    click(page, "#comparison button")
    shows(page, "#banner", "same search on each, this costs +")

    page.select_option("#scenario", label="Base")
    shows(page, "#verdict", "Legal plan")
    with page.expect_download() as download:
        click(page, "[data-file='schedule.csv']")
    assert re.fullmatch(r"(\(\d+\) )?Base schedule.csv", download.value.suggested_filename)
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
    shows(page, "#banner", "Closed 1 of bay")
    assert (len(other.reload()["adjustments"]["capacity"]), other.starts[0]) == (1, 20)


def test_an_edit_whose_answer_is_lost_is_made_once_and_the_next_goes_through(ui, page):
    tab = planned(ui, page)
    page.route("**/edits?*", lambda route: (route.fetch(), route.abort()), times=1)
    click(page, "[data-do=closeBay]", "dialog .primary")
    shows(page, "dialog .trouble", "does not answer")
    fill_in(page)
    click(page, "[data-do=blackout]")
    fill_in(page)
    adjustments = tab.reload()["adjustments"]
    assert (len(adjustments["capacity"]), len(adjustments["blackouts"])) == (1, 1)


def test_a_visit_is_stretched_by_its_end_and_an_impossible_drop_says_why(ui, page):
    long = FILES["plan.yaml"].replace('"cost": 1000', '"cost": 1000, "duration": {"days": 2}')
    tab = Tab(ui, Tab(ui).open({"config": "plan.yaml", "files": FILES | {"plan.yaml": long}}).json()["id"])
    tab.edit(LOAD_SCHEDULE)
    tab.edit(adjust(capacity=[bays(-1, 19, 19)]))
    page.goto(f"{ui.address}/#{tab.id}")
    shows(page, "#banner", "adjusted")
    a_day = page.locator('[data-visit="0"] rect').bounding_box()["width"] / 2
    hold_visit(page, 0, a_day, ".mp-handle")
    shows(page, ".mp-tip", "3 days")
    page.mouse.up()
    shows(page, "#banner", "last 3 days")
    hold_visit(page, 0, -3 * a_day)
    page.wait_for_selector(".mp-start-impossible")
    page.mouse.up()
    shows(page, "#banner", "No replan can mend this. bay")


def test_recording_what_happened_replans_in_one_step(ui, page):
    tab = planned(ui, page)
    press(page, "t", "ArrowRight")
    click(page, "#panel button:text('Missed')")
    fill_in(page, today=day(26))
    shows(page, "#panel", "A1 hangar added on")
    click(page, "[data-do=defect]")
    fill_in(page, task="DEF-1", due=day(35))
    shows(page, "#panel", "A1 DEF-1 added on")
    click(page, "[data-do=extension]")
    fill_in(page, task="DEF-1", amount="5 DY", reference="MEL B", approver="CAMO")
    click(page, "[data-do=grounded]")
    fill_in(page, last=day(27))
    press(page, "t", "ArrowDown")
    click(page, "#panel button:text('Done')")
    fill_in(page)
    page.wait_for_selector(".mp-done")
    assert [event["type"] for event in tab.reload()["events"]] == ["missed", "defect", "extension", "grounded", "done"]
    assert tab.seen["verdict"]["legal"]


def test_a_task_is_asked_about_and_its_work_package_printed(ui, page):
    planned(ui, page)
    page.fill("#find", "gear a1")
    shows(page, "#answers", "Governed byinterval: hours")
    assert all(text in page.inner_text("#answers") for text in (day(22), day(30), "300 FH", "never: it is new"))
    page.fill("#find", "")
    shows(page, "#panel", "Type a task")
    click(page, "[data-do=dueList]")
    shows(page, "dialog", "4 lines")
    click(page, "dialog th :text('Planned')")
    click(page, "dialog th :text('Planned ▲')")
    shows(page, "dialog tbody tr:first-child", SECOND)
    page.fill("dialog [name=text]", "wash")
    shows(page, "dialog", "2 lines")
    click(page, "dialog button:text('Close')")
    page.wait_for_selector("dialog", state="detached")
    page.focus(".mp-rows")
    press(page, "ArrowRight")
    click(page, "#panel :text('Print')")
    page.emulate_media(media="print")
    assert not page.is_visible("#desk")
    assert all(
        text in page.inner_text("#paper") for text in ("Work package 1, revision 1", "300 FH", "Inspector", TITLE)
    )
    page.emulate_media(media="screen")


def test_from_an_export_through_forms_to_a_plan_and_on_with_a_fresh_export(ui, page):
    page.goto(ui.address)
    page.wait_for_selector("#examples button")
    page.evaluate(DROP_FILES, {"fleet.csv": EXPORT})
    shows(page, "#columns", "300 FH")
    with page.expect_response("**/survey"):
        page.select_option("[aria-label='Role of Aufwand']", "man_hours")
    page.fill("[aria-label='Hours per day of A1']", "10")
    click(page, "#fleet-form .link", "#bays-form button")
    for label, value in (("Cost", "1000"), ("Ground hours", "8"), ("Bay that it needs", "hangar")):
        page.fill(f"#visits-form [aria-label='{label}']", value)
    fill_in(page, days=50, rate=10)
    shows(page, "#verdict", "No plan yet")
    page.fill("#seconds", "1")
    press(page, "Enter")
    shows(page, "#verdict", "Legal plan")
    click(page, "[data-do=roll]")
    upload(page, "fresh.csv", FRESH_EXPORT, "dialog [name=export]")
    fill_in(page, to=day(14))
    shows(page, "#panel li:first-child", "sooner than expected")
    page.evaluate(DROP_FILES, {"other.zip": "not a zip file"})
    shows(page, "dialog", "cannot be unpacked")
    assert page.inner_text("#project-name") == f"fleet, from {day(14)}"
    press(page, "Escape")


def test_a_cancelled_token_dialog_asks_again(browser, tmp_path):
    token = "a-token-of-some-length"
    with closing(Service(tmp_path, token=token)) as service, closing(laptop_page(browser, service.address)) as page:
        page.goto(service.address)
        page.fill("dialog input", "first")
        click(page, "dialog button:text('Cancel')")
        page.wait_for_function("() => document.querySelector('dialog[open] input')?.value === ''")
        fill_in(page, token=token)
        page.wait_for_selector("#examples button")


def test_a_span_runs_forward_and_a_clash_that_is_not_proven_says_so(ui, page):
    planned(ui, page)
    click(page, "[data-do=closeBay]")
    page.fill("dialog [name=first]", day(5))
    assert page.locator("dialog [name=last]:invalid").count() == 1
    fill_in(page, first=day(0), last=day(49))
    shows(page, "#banner button", "Replan the fleet")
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
    planned(ui, page)
    for days, width in product((35, 124, 180, 371, 730, 1500), (620, 1300)):
        boxes = page.evaluate(AXIS_LABELS, [days, width])
        assert len(boxes) > 1
        assert all(right <= left for (_, right), (left, _) in pairwise(boxes)), days


def test_the_description_of_the_service_needs_no_network(ui, page):
    page.goto(f"{ui.address}/docs")
    shows(page, ".opblock-summary-path", "/v1/jobs")
    assert page.troubles == []
