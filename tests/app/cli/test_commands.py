"""`check`, `init`, `roll` and the help page."""

import json
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import maintplan
from support.configs import pump

HEADER = "date,aircraft,component,action\n"
LEGAL = HEADER + "2027-02-01,A,pump,inspect\n2027-03-01,A,pump,replace\n2027-02-22,B,pump,inspect\n"


def test_check_costs_a_planners_own_schedule(run, save):
    save(objective={"end_of_horizon": "free"})
    Path("mine.csv").write_text(LEGAL)
    result = run("check", "plan.yaml", "mine.csv", "--json")
    found = json.loads(result.stdout)
    assert (result.exit_code, found["objective"], found["violations"], found["warnings"]) == (0, 520, [], [])


def test_check_lists_each_violation_and_exits_1(run, save):
    save(components=[pump({"limit": {"hours": 300, "reference": "MPD 12"}})])
    Path("mine.csv").write_text(LEGAL.replace("2027-02-01", "2027-02-08"))
    result = run("check", "plan.yaml", "mine.csv")
    (violation,) = json.loads(run("check", "plan.yaml", "mine.csv", "--json").stdout)["violations"]
    assert result.exit_code == 1
    assert [violation[key] for key in ("aircraft", "component", "rule", "amount")] == ["A", "pump", "interval", 50]
    assert violation["date"] in result.stdout
    assert "MPD 12" in result.stdout


def test_check_never_rounds_a_date(run, save):
    save()
    Path("mine.csv").write_text(LEGAL.replace("02-01", "02-03"))
    result = run("check", "plan.yaml", "mine.csv", "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "mine.csv, row 2, column date" in result.stderr


def test_check_sees_an_edit_to_the_workbook(run, save):
    save()
    run("plan", "plan.yaml", "--method", "due-date")
    book = openpyxl.load_workbook("out/plan.xlsx")
    next(sheet for sheet in book if sheet.title.lower() == "schedule").delete_rows(2)
    book.save("edited.xlsx")
    assert [run("check", "plan.yaml", name).exit_code for name in ("out/plan.xlsx", "edited.xlsx")] == [0, 1]


def test_a_name_cannot_steer_the_terminal(run, save):
    save(aircraft=[{"id": "A\x1b[2J", "hours_per_day": 10}])
    Path("none.csv").write_text(HEADER)
    result = run("check", "plan.yaml", "none.csv")
    assert (result.exit_code, "\x1b" in result.output, "[2J" in result.stdout) == (1, False, True)


def test_the_starter_and_its_workbook_are_one_problem_and_run_as_they_are(run):
    assert [run("init", "fleet", *flag).exit_code for flag in ([], ["--workbook"])] == [0, 0]
    for name in ("plan.yaml", "problem.xlsx"):
        result = run("plan", f"fleet/{name}", "--method", "due-date", "--out", name)
        assert (result.exit_code, "Warning" in result.stderr) == (0, False)
        assert json.loads(Path(name, "summary.json").read_text())["notes"][0].startswith("fuel_pump: weibull")
    assert Path("plan.yaml/schedule.csv").read_text() == Path("problem.xlsx/schedule.csv").read_text()


def test_the_starters_spare_rules_can_all_be_switched_on(run):
    run("init")
    config = Path("plan.yaml")
    config.write_text(config.read_text().replace("\n#-", "\n"))
    drivers = set(maintplan.solve(config, method="ga", generations=2, workers=1).due_list["rule"])
    assert any("AD-1" in rule for rule in drivers)


def test_init_overwrites_nothing(run):
    Path("status.csv").write_text("mine")
    assert run("init").exit_code == 2
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"status.csv": "mine"}


def test_a_rolled_status_plans_from_its_own_day_and_no_other(run, save):
    save()
    Path("done.csv").write_text(LEGAL)
    result = run("roll", "plan.yaml", "done.csv", "--to", "2027-03-01")
    assert (result.exit_code, "after 2 actions" in result.stdout) == (0, True)
    save(status="status-2027-03-01.csv")
    assert "Set the horizon's start to 2027-03-01" in run("plan", "plan.yaml").stderr
    save(status="status-2027-03-01.csv", horizon={"start": "2027-03-01", "periods": 2, "days_per_period": 7})
    run("plan", "plan.yaml", "--method", "due-date")
    assert "2027-03-01,A,pump" in Path("out/schedule.csv").read_text()  # 280 of its 300 hours are flown


@pytest.mark.parametrize("name", ["plan.yaml", "done.csv", "fleet.csv", "closed.csv"])
def test_roll_does_not_replace_its_own_input(run, save, name):
    save(aircraft="fleet.csv", blackouts="closed.csv")
    Path("fleet.csv").write_text("id,hours_per_day\nA,10\nB,5\n")
    Path("closed.csv").write_text("aircraft,from,to\nA,2027-03-08,2027-03-14\n")
    Path("done.csv").write_text(LEGAL)
    before = Path(name).read_text()
    assert run("roll", "plan.yaml", "done.csv", "--to", "2027-03-01", "--out", name).exit_code == 2
    assert Path(name).read_text() == before


def test_roll_keeps_the_old_status_beside_the_new_and_writes_a_workbook_by_that_name(run):
    run("init")
    Path("done.csv").write_text(HEADER)
    old = Path("status.csv").read_bytes()
    for name in ("new.xlsx", "status.csv"):
        assert run("roll", "plan.yaml", "done.csv", "--to", "2027-01-05", "--out", name).exit_code == 0
    assert [path.read_bytes() for path in Path().glob("status.before-*.csv")] == [old]
    assert openpyxl.load_workbook("new.xlsx")["status"].max_row == len(Path("status.csv").read_text().splitlines())


@pytest.mark.parametrize(("source", "target"), [("plan.yaml", "feb"), ("problem.xlsx", "feb.xlsx")])
def test_a_month_is_planned_rolled_and_planned_again_with_no_edit(run, source, target):
    run("init")
    run("init", "--workbook")
    run("plan", source, "--method", "due-date")
    roll = ("roll", source, "out/schedule.csv", "--to", "2027-02-01", "--project")
    assert [run(*roll, name).exit_code for name in (target, target, "." if target == "feb" else source)] == [0, 0, 2]
    assert len([*Path().glob("feb/earlier-*"), *Path().glob("feb.before-*")]) == 1
    result = run("plan", "feb/plan.yaml" if target == "feb" else target, "--method", "due-date", "--out", "next")
    assert (result.exit_code, "Warning" in result.stderr) == (0, False)
    assert "Changes to the last schedule" in result.stdout


def test_the_starter_refuses_a_later_start_with_the_same_status(run):
    run("init")
    config = Path("plan.yaml")
    config.write_text(config.read_text().replace("start: 2027-01-04", "start: 2027-02-01"))
    assert "the status is that of 2027-01-04" in run("plan", config).stderr


def test_an_overdue_aircraft_is_not_lost_among_other_warnings(run, save):
    fleet = [{"id": f"N{n}", "hours_per_day": 1} for n in range(12)]
    rows = [
        {"aircraft": f"N{n}", "component": "pump", "action": action, "hours_since": hours}
        for n in range(12)
        for action, hours in (("inspect", 310 if n == 11 else 20), ("replace", 10))
    ]
    visit = {"name": "line", "uses": {"bay": 1}}
    save(aircraft=fleet, status=rows, visits=[visit], resources={"bay": {"capacity": 0, "extra_cost": 1}})
    Path("mine.csv").write_text(HEADER + "2027-01-04,N11,pump,inspect\n")
    assert "must not fly" in run("check", "plan.yaml", "mine.csv").stderr.splitlines()[0]


@pytest.mark.parametrize("arguments", [["--help"], ["plan", "--help"]])
def test_help_imports_nothing_heavy(arguments):
    script = (
        "import sys; from maintplan.cli import main; main(sys.argv[1:], standalone_mode=False);"
        "print({'numpy', 'pandas', 'numba', 'pydantic', 'scipy', 'rich'} & sys.modules.keys())"
    )
    shown = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True, check=True)
    assert shown.stdout.endswith("set()\n")


@pytest.mark.parametrize("command", ["plan", "pareto"])
def test_a_bad_setting_is_named_by_its_flag(run, save, command):
    save()
    assert "Error: --time-limit: " in run(command, "plan.yaml", "--time-limit", -1).stderr
