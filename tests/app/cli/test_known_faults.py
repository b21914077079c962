"""Small synthetic inputs that release 0.1 got wrong, each run as a user would run it. They are in `faults`."""

import csv
import json
import re
import shutil
from pathlib import Path

import openpyxl
import pytest

from support.configs import pump

PLAN = ("plan", "plan.yaml", "--time-limit", 20, "--workers", 1)
CHECK = ("check", "plan.yaml", "s.csv")
ROLL = ("roll", "plan.yaml", "s.csv", "--to", "2027-01-25", "--out")


@pytest.fixture
def fault(run):
    """Copies a fault's files into the working directory, with any lines added to its config."""

    def copy(name, *lines):
        shutil.copytree(Path(__file__).with_name("faults") / name, ".", dirs_exist_ok=True)
        with Path("plan.yaml").open("a") as config:
            config.writelines(f"{line}\n" for line in lines)

    return copy


def column(path, header):
    return [row[header] for row in csv.DictReader(Path(path).read_text().splitlines())]


@pytest.mark.parametrize("name", ["directive-overflown-by-week", "floor-broken-by-week"])
def test_a_plan_by_the_week_is_legal_by_the_day(run, fault, name):
    fault(name)
    assert run(*PLAN).exit_code == 0
    assert run("check", "daily.yaml", "out/schedule.csv").exit_code == 0


@pytest.mark.parametrize(
    ("name", "last_work"),
    [
        ("utilisation-year-dropped", "2028-03-13"),
        ("status-columns-dropped", "2027-01-16"),
        ("percent-tolerance", "2027-01-26"),
        ("month-intervals", "2027-02-28"),
        ("new-rows-refused", "2027-02-10"),
    ],
)
def test_work_falls_on_its_right_day(run, fault, name, last_work):
    fault(name)
    run(*PLAN)
    assert column("out/schedule.csv", "date")[-1] == last_work


@pytest.mark.parametrize(
    ("name", "command", "words"),
    [
        ("utilisation-no-usage-column", PLAN, "'FH'"),
        ("stale-status-header", PLAN, "the status is that of 2026-12-15"),
        ("meter-replaced", PLAN, "give hours_since"),
        ("two-headers-one-column", CHECK, "'hours_since' and 'FH since'"),
        ("visits-sheet-edit-ignored", ("check", "plan.yaml", "edited.xlsx"), "the sheets differ"),
    ],
)
def test_what_is_unclear_is_refused(run, fault, name, command, words):
    fault(name)
    refused = run(*command)
    assert refused.exit_code == 2
    assert words in refused.stderr


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("type-variant-unplanned", "A2 has nothing to plan"),
        ("directive-new-on-old-aircraft", "the directive AD1"),
        ("holiday-ignored", "no duration is in working days"),
        ("zero-usage-no-warning", "A1 flies no hours"),
    ],
)
def test_a_warning_reaches_the_terminal_the_summary_and_the_report(run, fault, name, words):
    fault(name)
    assert words in run(*PLAN).stderr
    assert words in json.dumps(json.loads(Path("out/summary.json").read_text())["warnings"])
    assert words in Path("out/report.html").read_text("utf-8")


def test_hangar_work_on_the_line_is_seen_under_another_header(run, fault):
    fault("visit-column-dropped")
    assert [found["rule"] for found in json.loads(run(*CHECK, "--json").stdout)["violations"]] == ["visit_kind"]


def test_an_overdue_aircraft_is_offered_to_wait_and_then_does(run, fault):
    fault("overdue-cannot-wait")
    assert "overdue: wait" in run(*PLAN).stdout
    fault("overdue-cannot-wait", "overdue: wait")
    warnings = run(*PLAN).stderr
    assert "must not fly" in warnings
    assert "downtime_cost_per_hour" in warnings
    assert column("out/schedule.csv", "date")[0] == "2027-01-04"


def test_the_mend_for_an_idle_calendar_keeps_work_to_working_days(run, fault):
    fault("holiday-ignored")
    config = Path("plan.yaml")
    config.write_text(config.read_text().replace("calendar: {", "calendar: {working_days_only: true, "))
    run(*PLAN)
    first, second = column("out/schedule.csv", "date")
    assert first in ("2027-01-13", "2027-01-14", "2027-01-15")  # All three cost the same.
    assert second == "2027-02-12"


def test_roll_flies_a_check_from_its_real_end(run, fault):
    fault("roll-ignores-end-date")
    run("roll", "plan.yaml", "done.csv", "--to", "2027-01-20", "--out", "new.csv")
    assert column("new.csv", "hours_since") == ["88"]


def test_roll_gives_no_credit_for_cancelled_work_and_writes_a_workbook_by_that_name(run, fault):
    fault("roll-credits-cancelled")
    run(*ROLL, "new.xlsx")
    assert list(openpyxl.load_workbook("new.xlsx")["status"].values)[1][:4] == ("A1", "checks", "A", 710)


def test_roll_leaves_the_fleet_table_as_it_was(run, fault):
    fault("roll-overwrites-input")
    before = Path("aircraft.csv").read_bytes()
    assert run(*ROLL, "aircraft.csv").exit_code == 2
    assert Path("aircraft.csv").read_bytes() == before


def test_a_plan_with_no_visits_has_no_calendar_file(run, fault):
    fault("directive-new-on-old-aircraft")
    assert run(*PLAN).exit_code == 0
    assert column("out/schedule.csv", "date") == []
    assert not Path("out/visits.ics").exists()


def clash_and_relief(run, save, hours):
    """Two aircraft are pinned into one bay on one day."""
    pins = [{"aircraft": name, "date": "2027-01-14", "component": "pump", "action": "inspect"} for name in "AB"]
    part = pump({"uses": {"bay": 1}, "limit": {"hours": hours}}, {"uses": {"bay": 1}})
    horizon = {"start": "2027-01-04", "periods": 30}
    save(horizon=horizon, components=[part], resources={"bay": {"capacity": 1}}, pins=pins)
    planned = run(*PLAN)
    assert planned.exit_code == 1
    clash, _, relief = " ".join(planned.stdout.split()).partition("This would give a plan")
    return clash, relief


def test_two_pins_on_one_bay_blame_no_interval(run, save):
    clash, relief = clash_and_relief(run, save, 300)
    assert "pump on A and B: the inspect pinned" in clash
    assert "interval" not in clash
    assert "one more bay" in relief


def test_a_clash_quotes_a_limit_as_stated_and_not_as_extended(run, save):
    clash, relief = clash_and_relief(run, save, 7)
    assert "extend the inspect interval" in relief
    assert "more bay" in relief
    assert set(re.findall(r"interval of ([\d.]+) hours", clash)) == {"7"}


def test_an_overrun_into_the_next_check_clashes_in_the_bay(run, fault):
    fault("check-ignores-overrun")
    violations = json.loads(run("check", "plan.yaml", "overrun.csv", "--json").stdout)["violations"]
    assert [(each["rule"], each["date"]) for each in violations] == [
        ("capacity", f"2027-01-{day}") for day in range(17, 22)
    ]


def test_a_visit_that_changes_its_kind_is_a_listed_and_priced_move(run, fault):
    fault("station-change-unreported")
    assert "A_DUB becomes A_STN" in run(*PLAN, "--method", "ga", "--generations", 1).stdout
    assert json.loads(Path("out/summary.json").read_text())["cost_by_part"]["moves"] == 100_000
    assert (column("out/changes.csv", "change"), column("out/changes.csv", "new_visit")) == (["moved"], ["A_STN"])
