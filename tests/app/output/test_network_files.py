"""The outputs of a plan on a network, against the format's examples worked by hand."""

import csv
import io
import json
from dataclasses import replace
from datetime import date

import openpyxl
import pytest
from icalendar import Calendar

import maintplan
from maintplan.config.load import load_project
from maintplan.constraints.checker import check
from maintplan.optimizer.analysis.what_if import WhatIf
from maintplan.optimizer.analysis.worth import StationWorth
from maintplan.optimizer.runtime.result import Outcome, Settings
from maintplan.output.plan.run import run_files
from maintplan.reliability import plan_spares
from support.networks import change_row, check_row, engine_pool, network

SEASONS = [{"aircraft": "all", "month": 2, "downtime_cost_per_hour": 300}]
# On 25 January the aircraft is 21 days past 16 years. Its 900 man-hours then take 2 + 12 days, 7 in each month.
FACTOR = 1.1 + 0.05 * (16 + 21 / 365.25)
MONEY = 63000 + 900 * FACTOR * 45
HOURS_A_DAY = 24 + 48 / 14


def files_of(source, rows, what_if=None):
    project = load_project(source)
    plan = project.schedule(rows)
    outcome = Outcome(project.problem, Settings(), "feasible", 1.0, plan, check(project.problem, plan))
    return run_files(outcome, what_if=what_if)


def rows_of(content):
    return list(csv.DictReader(io.StringIO(content.decode())))


def events_of(files):
    return Calendar.from_ical(files["visits.ics"]).walk("VEVENT")


@pytest.fixture(scope="module")
def abroad():
    source = network(utilisation=SEASONS, budgets=[{"year": 2027, "amount": 200_000}])
    return maintplan.check(maintplan.load(source), [check_row("2027-01-25")])


def test_a_visit_shows_its_station_length_and_findings(abroad):
    (visit,) = abroad.visits.to_dict("records")
    assert (visit["station"], visit["days"], str(visit["end_date"].date())) == ("abroad", 14, "2027-02-07")
    expected = {"cost": MONEY, "routine_man_hours": 900, "findings_man_hours": 900 * (FACTOR - 1)}
    expected |= {"findings_cost": 900 * (FACTOR - 1) * 45, "downtime_cost": 7 * HOURS_A_DAY * (100 + 300)}
    assert {name: visit[name] for name in expected} == pytest.approx(expected)
    (task,) = abroad.work_packages.to_dict("records")
    assert (task["station"], task["cost"]) == ("abroad", 900 * 45)
    assert task["findings_cost"] == pytest.approx(expected["findings_cost"])


def test_ground_time_is_downtime_and_no_money(abroad):
    summary = abroad.summary
    assert summary["money_spent"]["total"] == pytest.approx(MONEY)
    assert summary["objective"] == pytest.approx(MONEY + 7 * HOURS_A_DAY * 400)
    assert summary["spent_by_year"] == pytest.approx({"2027": MONEY, "2028": 0})
    assert abroad.budgets["left"].tolist() == pytest.approx([200_000 - MONEY])


def test_money_counts_in_a_visits_first_month_and_the_rest_by_the_day(abroad):
    months = abroad.by_month
    assert len(months) == 13 * 2
    busy = months[months["ground_days"] > 0]
    assert busy[["month", "station", "ground_days"]].values.tolist() == [
        ["2027-01", "abroad", 7],
        ["2027-02", "abroad", 7],
    ]
    assert busy["cost"].tolist() == pytest.approx([MONEY, 0])
    assert busy["downtime_cost"].tolist() == pytest.approx([700 * HOURS_A_DAY, 2100 * HOURS_A_DAY])
    assert busy["man_hours: ndt"].tolist() == pytest.approx([450 * FACTOR] * 2)


def test_the_months_run_on_with_a_visit_past_the_horizon():
    checked = maintplan.check(maintplan.load(network()), [check_row("2028-01-03", end_date="2028-02-02")])
    assert checked.by_month["ground_days"].sum() == 31
    assert checked.by_month["month"].max() == "2028-02"


def test_a_written_schedule_reads_back_with_its_station_and_end(tmp_path):
    rows = [check_row("2027-01-25", end_date="2027-02-20"), check_row("2027-06-01", "home", end_date="2027-06-15")]
    files = files_of(network(), rows)
    problem = maintplan.load(network())
    for name in ("schedule.csv", "plan.xlsx"):
        (tmp_path / name).write_bytes(files[name])
        again = maintplan.check(problem, tmp_path / name)
        assert again.objective == json.loads(files["summary.json"])["objective"]
        assert again.visits["days"].tolist() == [27, 15]
        assert not [warning for warning in again.warnings if "not used" in warning]


@pytest.mark.parametrize(("column", "value"), [("station", "home"), ("end_date", date(2027, 2, 20))])
def test_a_station_or_an_end_that_is_changed_on_the_visits_sheet_alone_is_refused(tmp_path, column, value):
    book = openpyxl.load_workbook(io.BytesIO(files_of(network(), [check_row("2027-01-25")])["plan.xlsx"]))

    def checked_after_editing(sheet):
        book[sheet].cell(2, [cell.value for cell in book[sheet][1]].index(column) + 1, value)
        book.save(tmp_path / "plan.xlsx")
        return maintplan.check(maintplan.load(network()), tmp_path / "plan.xlsx")

    with pytest.raises(maintplan.InputError, match=f"another {column} on Schedule"):
        checked_after_editing("Visits")
    assert str(checked_after_editing("Schedule").visits[column][0]).startswith(str(value))


def test_a_second_change_leases_until_the_first_engine_is_back():
    problem = maintplan.load(engine_pool(lease_per_day=3000))
    rows = [change_row("2027-03-05", "A1"), change_row("2027-05-24", "A2")]
    checked = maintplan.check(problem, rows)
    (lease,) = checked.leases.to_dict("records")
    assert (lease["date"].date(), lease["end_date"].date()) == (date(2027, 5, 24), date(2027, 6, 2))
    assert (lease["lease_days"], lease["cost"], checked.summary["money_spent"]["total"]) == (10, 30_000, 32_000)
    assert checked.spares_demand["left"].tolist() == [0, -1]
    spares = plan_spares(problem, rows)
    assert (spares.parts[0].stock, spares.pools[0].days_short, spares.pools[0].worth) == (2, 10, 30_000)


def test_a_change_of_station_is_a_listed_and_priced_move():
    replan = {"previous": [check_row("2027-01-25", "home")], "move_cost": 500}
    files = files_of(network(replan=replan), [check_row("2027-01-25")])
    summary = json.loads(files["summary.json"])
    assert (summary["changes"]["moved"], summary["cost_by_part"]["moves"]) == (1, 500)
    (change,) = rows_of(files["changes.csv"])
    assert (change["old_station"], change["new_station"], change["days_moved"]) == ("home", "abroad", "0")
    assert "C (home) becomes C (abroad)" in files["report.html"]


def test_a_replans_calendar_updates_what_stays_and_cancels_what_moved():
    first = [check_row("2027-01-25"), check_row("2027-06-01")]
    before = events_of(files_of(network(name="North"), first))
    after = events_of(files_of(network(name="North", replan={"previous": first}), [first[0], check_row("2027-07-01")]))
    status = {event["uid"]: event["status"] for event in after}
    assert [status[event["uid"]] for event in before] == ["CONFIRMED", "CANCELLED"]
    assert (len(status), after[0]["location"]) == (3, "abroad")
    assert after[0]["sequence"] >= before[0]["sequence"] > 0
    assert not status.keys() & {event["uid"] for event in events_of(files_of(network(name="South"), first))}


def test_a_worth_within_the_searchs_own_spread_is_called_noise():
    stations = {"home": StationWorth("planned", 40.0, 90.0), "abroad": StationWorth("planned", 5000.0, 90.0)}
    what_if = WhatIf(margins=(), savings={"abroad_slot": 30.0}, noise=50.0, stations=stations)
    report = files_of(network(), [check_row("2027-01-25")], what_if)["report.html"]
    for words in ("dearer by 40, which is noise", "dearer by 5,000, give or take 90", "saved 30, which is noise"):
        assert words in report
    unknown = files_of(network(), [check_row("2027-01-25")], replace(what_if, noise=None))["report.html"]
    assert "saved 30, which may be the luck" in unknown
