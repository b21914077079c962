import json
from dataclasses import replace

import pytest

from maintplan.optimizer.analysis.what_if import MarginStep, WhatIf
from maintplan.optimizer.runtime.ga_settings import Generation
from maintplan.output.page import chart_page, chart_text
from maintplan.output.plan.run import write_run
from maintplan.writing.table import OutputTable
from support import reports
from support.reports import AIRCRAFT, BAY, FORMULA, HANGAR, PUMP, REPLACE, SCRIPT, SEAL, draw_all


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    write_run(reports.outcome(), folder)
    return folder


@pytest.fixture
def page(open_page, folder):
    return open_page(folder / "report.html")


def figure(text):
    return float(text.replace(",", "").rstrip("%"))


def cells(table):
    return [row.locator("td").all_text_contents() for row in table.locator("tbody tr").all()]


def test_the_figures_are_those_of_the_summary(page, folder):
    summary = json.loads((folder / "summary.json").read_text())
    expected = {
        "spent": summary["money_spent"]["total"],
        "objective": summary["objective"],
        "saving": summary["saving"]["amount"],
        "gap": 100 * summary["gap"],
        "downtime": summary["downtime_hours"]["total"],
        "failures": summary["expected_failures"],
    }
    assert {name: figure(page.inner_text(f"#{name}")) for name in expected} == pytest.approx(expected, rel=5e-4)
    assert page.inner_text("#verdict") == "Legal plan"
    for line in (BAY, f"{SCRIPT}, on 2027-01-18.", "The last kit in stock is used on 2027-02-01."):
        assert line in page.inner_text("#attention")
    for name in ("verdict", *expected, "attention"):
        box = page.locator(f"#{name}").bounding_box()
        assert box["y"] + box["height"] < 768, f"{name} is not on the first screen"
    parts = [cost for cost in summary["cost_by_part"].values() if cost]
    assert [figure(row[1]) for row in cells(page.locator("#parts"))] == pytest.approx(parts, rel=5e-4)
    assert page.inner_text("#binding") == f"{BAY} is full most often, in 3 periods."

    draw_all(page)
    hours = page.eval_on_selector("[data-group=aircraft][data-measure=hours]", "chart => chart.data[0].x")
    assert sum(hours) == pytest.approx(summary["downtime_hours"]["total"])
    ends = page.eval_on_selector("#progress", "chart => chart.data.map(trace => trace.y.at(-1))")
    assert ends == [summary["objective"], summary["lower_bound"], summary["saving"]["due_date_objective"]]
    assert page.eval_on_selector("#gaps", "chart => chart.data[0].y") == pytest.approx([10, 100 * summary["gap"]])
    assert page.locator("main img, main i, main u").count() == 0


def test_the_filters_narrow_the_timeline(page):
    bars = page.locator("#gantt .mp-visit:not(.mp-dim)")
    rows = page.locator("#gantt .mp-rows .mp-label")
    bars.first.wait_for()
    assert (page.inner_text("#matches"), bars.count(), rows.count()) == ("5 actions in 4 visits.", 4, len(AIRCRAFT))
    page.select_option("#filters [name=action]", label=REPLACE)
    assert (page.inner_text("#matches"), bars.count()) == ("2 actions in 2 visits.", 2)
    page.fill("#filters [name=to]", "2027-01-31")
    assert rows.all_text_contents() == [FORMULA]
    page.click("#filters [type=reset]")
    page.get_by_text("5 actions in 4 visits.").wait_for()
    page.fill("#filters [name=aircraft]", "борт")
    assert (page.inner_text("#matches"), bars.count()) == ("1 action in 1 visit.", 1)
    page.fill("#filters [name=aircraft]", "no such aircraft")
    assert (page.inner_text("#matches"), bars.count()) == ("0 actions in 0 visits.", 0)


def test_a_visit_opens_to_its_work_and_an_item_to_its_intensity(page):
    page.click("#gantt [data-visit='0'] rect")
    assert page.inner_text("#visit[open] h2") == f"{SCRIPT}, {HANGAR}, 2027-01-18 to 2027-01-27"
    inspection, overhaul = (set(row) for row in cells(page.locator("#visit")))
    assert inspection >= {PUMP, "inspect", "inspect interval", "33%", "100", "1"}
    assert overhaul >= {SEAL, "overhaul", "economics", "50"}
    page.click("#visit .link")
    page.locator("#rates .main-svg").first.wait_for()
    # H = (hours / 1000)², in weeks of 70 hours; the inspection at 140 hours renews a quarter of it.
    rates = page.eval_on_selector("#rates", "chart => chart.data[0].y")
    assert rates[:3] == pytest.approx([0.07, 0.21, 0.75 * 0.35 + 0.25 * 0.07], rel=1e-3)


def test_a_programme_shows_its_tasks_on_a_search_and_on_a_click(open_page, tmp_path):
    generations = (Generation(0, 0.1, 0, 2500.0, 2600.0, 0.6), Generation(1, 0.2, 8, 2110.0, 2300.0, 0.4))
    steps = (MarginStep(0.0, 2110, 0, 0, 910, 3, 0.25), MarginStep(0.1, 2321, 211, 0.1, 999, 4, 0), MarginStep(0.5))
    outcome = replace(reports.programme_outcome(resources={"ndt": {"capacity": 7}}), generations=generations)
    write_run(outcome, tmp_path, what_if=WhatIf(steps, savings={"ndt": 0.0}))
    page = open_page(tmp_path / "report.html")
    assert page.inner_text("#bears") == "5.26%"
    assert [row[2] for row in cells(page.locator("#margin-steps"))] == ["0", "211", ""]
    assert "With one more ndt, a short replan saved nothing." in page.inner_text("#binding")

    page.fill("#filters [name=text]", "crack")
    assert page.inner_text("#matches") == "2 actions in 2 visits."
    page.locator("#work-list .link").first.click()
    assert "10 of 20 man-hours (50%)" in page.inner_text("#visit[open]")
    assert page.locator("#visit mark").all_text_contents() == ["T2"]
    assert SCRIPT in cells(page.locator("#visit"))[1]
    page.keyboard.press("Escape")
    page.fill("#due-filters [name=text]", "weigh")
    assert cells(page.locator("#due-list"))[0][-3:] == ["2031-01-04", "not in this plan", ""]

    draw_all(page)
    drawn = [page.eval_on_selector(name, "c => c.data.map(t => t.y)") for name in ("#generations", "#diversity")]
    assert drawn == [[[2500, 2110], [2600, 2300]], [[0.6, 0.4]]]
    assert page.locator("main img").count() == 0


def test_printing_draws_every_chart_to_the_width_of_the_paper(page):
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    widths = page.eval_on_selector_all(
        ".chart:visible, #gantt", "all => all.map(c => [c.querySelector('svg')?.clientWidth, c.clientWidth])"
    )
    assert len(widths) == 12
    assert all(0.9 * room < drawn <= room for drawn, room in widths), widths


def test_a_plan_with_no_work_has_a_report(open_page, tmp_path):
    write_run(reports.outcome([], horizon={"start": "2027-01-04", "periods": 1}), tmp_path)
    page = open_page(tmp_path / "report.html")
    assert draw_all(page)
    assert page.inner_text("#matches") == "0 actions in 0 visits."
    assert not (tmp_path / "visits.ics").exists()


def test_a_chart_page_shows_names_as_they_are(open_page, tmp_path):
    trace = {"x": [1, 2], "y": [3, float("nan")], "name": chart_text(SCRIPT + PUMP), "showlegend": True}
    html = chart_page(
        SCRIPT, {"data": [trace], "layout": {}}, PUMP, OutputTable({"name": [SCRIPT], "cost": [1234.5678]})
    )
    (tmp_path / "chart.html").write_text(html, encoding="utf-8")
    page = open_page(tmp_path / "chart.html")
    assert page.text_content(".legendtext") == SCRIPT + PUMP
    assert (page.title(), cells(page.locator("table"))) == (SCRIPT, [[SCRIPT, "1,235"]])
