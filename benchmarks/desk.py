"""How quick the planner's page is, in Chromium: the timeline, the verdict on a drop, and a mended plan.

    python benchmarks/desk.py [CONFIG ...] [--drops N] [--seconds S] [--seed N]

Each config starts from the reference_schedule.csv beside it, or else from a plan made on the page. The service is then
killed and started again, so that the timeline is timed with nothing in memory. Each drop drags a random visit by one or
two weeks with the mouse. Where that breaks a rule, the time runs on from the drop until the page offers
a mended plan, or gives a first cause why it has none.
"""

import argparse
import random
import shutil
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import closing
from pathlib import Path

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from support.desk import Tab, hold_visit, laptop_page  # noqa: E402
from support.service import Service  # noqa: E402

CASES = [ROOT / "configs" / "programme" / "plan.yaml"]
MENDS = ("Mend of one aircraft", "Mend of several")
COLUMNS = ("Command starts", "Timeline shows", "First days shown", "Verdict on a drop", *MENDS, "First cause")
SHIFTS = (-14, -7, 7, 14)  # days; whole weeks, since a bay that is closed at weekends would allow no mend
FIRST_VIEW = range(45, 300)  # days that are on the screen when the page opens, with room to move
ROWS_IN_VIEW = 12
LABEL_WIDTH = 104  # pixels of a row that hold the aircraft's name
HOLD_SECONDS = 1.0
QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update", "--disable-sync"]


def until(page, selector, text=""):
    """Wait for an element with that text, looking at every frame. Gives the moment at which it was seen."""
    look = "([selector, text]) => document.querySelector(selector)?.textContent.includes(text)"
    page.wait_for_function(look, arg=[selector, text])
    return time.perf_counter()


def first_plan(page, config, seconds):
    reference = config.parent / "reference_schedule.csv"
    until(page, ".mp-label")
    if reference.exists():
        page.locator("[data-do=loadSchedule]").dispatch_event("click")
        page.set_input_files("dialog input", reference)
        page.click("dialog .primary")
    else:
        page.fill("#seconds", str(seconds))
        page.click("#plan")
    until(page, "#verdict", "Legal plan")


def drop_and_mend(page, tab, plan, chance, seconds):
    """Adds to `seconds`, and leaves the plan as it was."""
    visits = plan["visits"]
    step = plan["step"]
    rows = enumerate(zip(visits["aircraft"], visits["first"], strict=True))
    visit = chance.choice([index for index, (row, first) in rows if row < ROWS_IN_VIEW and first * step in FIRST_VIEW])
    width = page.locator(".mp-rows svg").bounding_box()["width"] - LABEL_WIDTH
    pixels_per_day = width / min(371, plan["periods"] * step)

    start = time.perf_counter()
    hold_visit(page, visit, chance.choice(SHIFTS) * pixels_per_day)
    seconds["First days shown"].append(until(page, ".mp-start-legal") - start)
    time.sleep(HOLD_SECONDS)
    start = time.perf_counter()
    page.mouse.up()
    seconds["Verdict on a drop"].append(until(page, "#banner", "Moved") - start)
    if "Not legal" in page.inner_text("#verdict"):
        page.wait_for_function("() => !document.getElementById('banner').textContent.includes('Looking for')")
        taken = time.perf_counter() - start
        column = "First cause"
        if "can be mended:" in page.inner_text("#banner"):
            tab.reload()
            changes = tab.send("GET", "mend").json()["effect"]["visits"]
            column = MENDS[any(change["aircraft"] != visits["aircraft"][visit] for change in changes)]
        seconds[column].append(taken)
    page.click("#undo")
    page.wait_for_function("() => document.getElementById('redo').title.startsWith('Moved')")


def measure(browser, config, flags):
    seconds = defaultdict(list)
    arguments = (str(config.resolve()), "--no-browser")
    with tempfile.TemporaryDirectory() as folder, closing(Service(Path(folder), *arguments, command="ui")) as service:
        address = f"{service.address}/#{service.scenario}"
        with closing(laptop_page(browser, service.address)) as page:
            page.goto(address)
            first_plan(page, config, flags.seconds)
        service.kill()
        start = time.perf_counter()
        service.start()
        seconds["Command starts"].append(time.perf_counter() - start)
        with closing(laptop_page(browser, service.address)) as page:
            start = time.perf_counter()
            page.goto(address)
            seconds["Timeline shows"].append(until(page, ".mp-visit") - start)
            time.sleep(flags.pause)
            tab = Tab(service, service.scenario)
            plan = tab.seen["timeline"]
            chance = random.Random(flags.seed)
            for _ in range(flags.drops):
                drop_and_mend(page, tab, plan, chance, seconds)
            assert not page.troubles, page.troubles
    return seconds


def cell(values):
    if len(values) < 2:
        return f"{values[0]:.2f}" if values else ""
    return f"{statistics.median(values):.2f} ({max(values):.2f})"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("configs", nargs="*", type=Path, default=CASES)
    parser.add_argument("--drops", type=int, default=8)
    parser.add_argument("--seconds", type=float, default=10, help="to plan a config that has no reference schedule")
    parser.add_argument("--pause", type=float, default=20, help="seconds of looking at the plan before the first drop")
    parser.add_argument("--seed", type=int, default=0)
    flags = parser.parse_args()
    print("Seconds: the median, and in brackets the longest.\n")
    print(f"| Case | {' | '.join(COLUMNS)} | Mends found |\n|{'---|' * (len(COLUMNS) + 2)}")
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        for config in flags.configs:
            seconds = measure(browser, config, flags)
            mends = sum(len(seconds[column]) for column in MENDS)
            broken = mends + len(seconds["First cause"])
            cells = " | ".join(cell(seconds[column]) for column in COLUMNS)
            print(f"| {config.resolve().parent.name} | {cells} | {mends} of {broken} |", flush=True)


if __name__ == "__main__":
    main()
