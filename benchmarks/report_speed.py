"""How long a plan's files take to write, and its report to open and to filter in headless Chromium.

    python benchmarks/report_speed.py CASE ... [--tries N]

Each CASE is a folder with plan.yaml and reference_schedule.csv. Each figure is the median of the tries. Writing is
in CPU seconds, and includes working out each action's reason and the flying that the plan bears.
"""

import argparse
import shutil
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from maintplan.config.load import load_project
from maintplan.constraints.checker import check
from maintplan.optimizer.runtime.result import Outcome, Settings
from maintplan.output.plan.run import write_run

QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
PAINTED = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


def seconds_of(step: Callable[[], object], clock: Callable[[], float] = time.perf_counter) -> float:
    began = clock()
    step()
    return clock() - began


def one_try(outcome: Outcome, folder: Path, browser: Browser) -> tuple[float, float, float]:
    page = browser.new_page(viewport={"width": 1366, "height": 768})

    def open_report() -> None:
        page.goto((folder / "report.html").as_uri())
        page.wait_for_function("document.querySelector('#gantt .mp-visit')")
        page.evaluate(PAINTED)

    def filter_report() -> None:
        page.fill("#filters [name=text]", outcome.problem.items[0].component)
        page.evaluate(PAINTED)

    writing = seconds_of(lambda: write_run(outcome, folder), clock=time.process_time)
    times = writing, seconds_of(open_report), seconds_of(filter_report)
    page.close()
    return times


def measure(case: Path, browser: Browser, tries: int) -> list[object]:
    project = load_project(case / "plan.yaml")
    plan = project.schedule(case / "reference_schedule.csv")
    times = []
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(tries):
            # An assessment keeps what it has worked out, so each try gets a fresh one.
            assessment = check(project.problem, plan)
            outcome = Outcome(project.problem, Settings(), "feasible", seconds=1.0, plan=plan, assessment=assessment)
            times.append(one_try(outcome, Path(folder), browser))
        megabytes = Path(folder, "report.html").stat().st_size / 1e6
    medians = (f"{statistics.median(seconds):.2f}" for seconds in zip(*times, strict=True))
    return [case.name, f"{len(plan):,}", f"{megabytes:.1f}", *medians]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="+", type=Path)
    parser.add_argument("--tries", type=int, default=3)
    options = parser.parse_args()
    print("| Case | Actions | Report, MB | Writing all files, CPU s | Opening, s | A search, s |")
    print("|---|---|---|---|---|---|")
    with sync_playwright() as driver:
        chromium = driver.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        for case in options.cases:
            print("|", " | ".join(map(str, measure(case, chromium, options.tries))), "|", flush=True)


if __name__ == "__main__":
    main()
