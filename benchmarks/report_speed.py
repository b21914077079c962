"""How long a plan's files take to write, and its report to open and to filter in headless Chromium.

    python benchmarks/report_speed.py CASE ...

Each CASE is a folder with plan.yaml and reference_schedule.csv. Each figure is the median of five tries.
"""

import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from maintplan.cli.terminal import print_table
from maintplan.config.load import load_project
from maintplan.constraints.checker import check
from maintplan.optimizer.runtime.result import Outcome, Settings
from maintplan.output.plan.run import write_run

TRIES = 5
QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
PAINTED = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


def seconds_of(step: Callable[[], object]) -> float:
    began = time.perf_counter()
    step()
    return time.perf_counter() - began


def one_try(outcome: Outcome, folder: Path, browser: Browser) -> tuple[float, float, float]:
    page = browser.new_page(viewport={"width": 1366, "height": 768})

    def open_report() -> None:
        page.goto((folder / "report.html").as_uri())
        page.wait_for_function("document.querySelector('#gantt .point')")
        page.evaluate(PAINTED)

    def filter_report() -> None:
        page.select_option("#filters [name=action]", index=1)
        page.evaluate(PAINTED)

    times = seconds_of(lambda: write_run(outcome, folder)), seconds_of(open_report), seconds_of(filter_report)
    page.close()
    return times


def measure(case: Path, browser: Browser) -> list[object]:
    project = load_project(case / "plan.yaml")
    plan = project.schedule(case / "reference_schedule.csv")
    outcome = Outcome(
        problem=project.problem,
        settings=Settings(),
        status="feasible",
        seconds=1.0,
        plan=plan,
        assessment=check(project.problem, plan),
    )
    with tempfile.TemporaryDirectory() as folder:
        tries = [one_try(outcome, Path(folder), browser) for _ in range(TRIES)]
        megabytes = Path(folder, "report.html").stat().st_size / 1e6
    medians = (round(statistics.median(times), 2) for times in zip(*tries, strict=True))
    return [case.name, len(plan), round(megabytes, 1), *medians]


if __name__ == "__main__":
    if not sys.argv[1:]:
        sys.exit(__doc__)
    with sync_playwright() as driver:
        chromium = driver.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        rows = [measure(Path(case), chromium) for case in sys.argv[1:]]
    print_table(("Case", "Actions", "Report, MB", "Write, s", "Open, s", "Filter, s"), rows)
