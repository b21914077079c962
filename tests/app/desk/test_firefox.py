"""The page's main jobs and the report, in Firefox. Playwright drives only its own build of that, so Selenium does."""

import os
import shutil

import pytest

from support.desk import EXPORT, FRESH_EXPORT, LOAD_SCHEDULE, Tab, day
from support.service import wait_for

pytestmark = pytest.mark.skipif("TEST_PEERS" not in os.environ, reason="`dev.py peers` runs it")

TEXTS = "return [...document.querySelectorAll(arguments[0])].map(node => node.textContent)"
TYPE = """const input = document.querySelector(arguments[0]);
input.value = arguments[1];
for (const name of ["input", "change"]) input.dispatchEvent(new Event(name, { bubbles: true }));"""
CLICK = "[...document.querySelectorAll(arguments[0])].find(node => node.textContent.includes(arguments[1])).click()"


class Firefox:
    def __init__(self, driver):
        self.driver = driver

    def shows(self, selector, text=""):
        wait_for(lambda: any(text in each for each in self.driver.execute_script(TEXTS, selector)))

    def click(self, selector, text=""):
        self.shows(selector, text)
        self.driver.execute_script(CLICK, selector, text)

    def type(self, selector, text):
        self.shows(selector)
        self.driver.execute_script(TYPE, selector, str(text))

    def find(self, selector):
        self.shows(selector)
        return self.driver.find_element("css selector", selector)

    def fill_in(self, **values):
        for name, value in values.items():
            self.type(f"dialog [name={name}]", value)
        self.click("dialog .primary")
        wait_for(lambda: not self.driver.execute_script(TEXTS, "dialog"))


@pytest.fixture(scope="module")
def firefox():
    from selenium import webdriver

    options = webdriver.FirefoxOptions()
    options.binary_location = os.path.realpath(shutil.which("firefox"))
    options.add_argument("--headless")
    with webdriver.Firefox(options, webdriver.FirefoxService(shutil.which("geckodriver"))) as driver:
        driver.set_window_size(1366, 900)
        yield Firefox(driver)


def test_drag_mend_record_ask_print_and_the_report(ui, firefox, tmp_path):
    from selenium.webdriver import ActionChains

    tab = Tab(ui)
    tab.edit(LOAD_SCHEDULE)
    firefox.driver.get(f"{ui.address}/#{tab.id}")
    first, second = (firefox.find(f'[data-visit="{visit}"] rect').rect["x"] for visit in (0, 1))
    ActionChains(firefox.driver).click_and_hold(firefox.find('[data-visit="0"] rect')).move_by_offset(
        round(second - first), 0
    ).perform()
    firefox.shows(".mp-tip", "bay has a load of 2")
    firefox.shows(".mp-start-legal")
    ActionChains(firefox.driver).release().perform()
    firefox.click("#banner button", "Take the mended plan")
    firefox.shows("#banner", "Legal. Mended")

    firefox.click("[data-do=defect]")
    firefox.fill_in(task="DEF-1", due=day(12), today=day(10))
    firefox.shows("#panel", "A1 DEF-1 added on")
    firefox.type("#find", "gear a1")
    firefox.shows("#answers", "300 FH")
    firefox.click("#answers .link")
    firefox.click("#tabs [name=visit]")
    firefox.click("#panel .link", "Print")
    firefox.shows("#paper", "Work package 1, revision 2")

    tab.reload()
    (tmp_path / "report.html").write_bytes(tab.send("GET", "files/report.html").content)
    firefox.driver.get((tmp_path / "report.html").as_uri())
    firefox.shows("#matches", "5 actions in 3 visits")
    firefox.shows("#gantt .mp-visit")


def test_from_an_export_to_next_month(ui, firefox, tmp_path):
    (tmp_path / "fleet.csv").write_text(EXPORT.replace("Aufwand", "Man-hours"))
    (tmp_path / "fresh.csv").write_text(FRESH_EXPORT.replace("Aufwand", "Man-hours"))
    firefox.driver.get(ui.address)
    firefox.shows("#examples button")
    firefox.find("#export").send_keys(str(tmp_path / "fleet.csv"))
    for label, value in (("Hours per day of A1", 10), ("Hours per day of A2", 10), ("Cost", 1000), ("Ground hours", 8)):
        firefox.type(f"[aria-label='{label}']", value)
    firefox.fill_in(days=50, rate=10)
    firefox.shows("#verdict", "No plan yet")
    firefox.type("#seconds", 1)
    firefox.click("#plan")
    firefox.shows("#verdict", "Legal plan")
    firefox.click("[data-do=roll]")
    firefox.find("dialog [name=export]").send_keys(str(tmp_path / "fresh.csv"))
    firefox.fill_in(to=day(14))
    firefox.shows("#panel", "sooner than expected")
