"""Takes the manual's pictures of the planner's page and the report anew, in Chromium: `python -m tools.pictures`."""

import doctest
import re
import shutil
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

import maintplan

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
sys.path.insert(0, str(ROOT / "tests"))

from support.desk import hold_visit, laptop_page  # noqa: E402
from support.service import Service  # noqa: E402

PROGRAMME = Path("configs", "programme", "plan.yaml")  # relative, since warnings show it


def picture_of_page(browser: Browser, folder: Path) -> None:
    with closing(Service(folder, str(ROOT / PROGRAMME), "--no-browser", command="ui")) as service:
        page = laptop_page(browser, service.address)
        page.goto(f"{service.address}/#{service.scenario}")
        page.fill("#seconds", "10")
        page.click("#plan")
        page.wait_for_selector("#verdict:text('Legal plan')")
        hold_visit(page, visit=8, pixels=-14)
        page.wait_for_selector(".mp-start-legal")
        page.wait_for_timeout(1000)
        page.screenshot(path=DOCS / "desk.png")


def picture_of_report(browser: Browser, result: maintplan.Result, folder: Path, path: Path, part: str = "") -> None:
    result.write(folder)
    page = browser.new_page(viewport={"width": 1200, "height": 900})
    page.goto((folder / "report.html").as_uri())
    page.wait_for_selector("#gantt .mp-visit")
    (page.locator(part) if part else page).screenshot(path=path)


def developers_result() -> maintplan.Result:
    text = (DOCS / "tutorials" / "developer.md").read_text(encoding="utf-8")
    names: dict[str, maintplan.Result] = {}
    exec(doctest.script_from_examples("\n".join(re.findall(r"```pycon\n(.*?)```", text, re.DOTALL))), names)
    return names["result"]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        picture_of_page(browser, Path(scratch))
        out = Path(scratch, "out")
        picture_of_report(browser, maintplan.solve(PROGRAMME, time_limit=10), out, DOCS / "report.png")
        picture_of_report(browser, developers_result(), out, DOCS / "tutorials" / "developer-report.png", "#gantt")


if __name__ == "__main__":
    main()
