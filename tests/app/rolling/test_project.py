"""The problem of a later day, against following the whole schedule in the first."""

import random
from datetime import date, timedelta

import pytest

import maintplan
from maintplan.config.load import load_project
from maintplan.rolling.project import roll_project
from support.configs import config, pump

START = date(2027, 1, 4)
MARCH = date(2027, 3, 1)


def work(day, action, aircraft="A"):
    return {"date": day, "aircraft": aircraft, "component": "pump", "action": action}


@pytest.fixture(params=["folder", "workbook"])
def saved(request, tmp_path):
    """Writes a rolled problem in either form, and gives the path to plan."""

    def save(rolled):
        files = rolled.files() if request.param == "folder" else {"problem.xlsx": rolled.workbook()}
        for name, content in files.items():
            (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return save


def test_what_was_used_up_is_taken_off_and_what_is_past_is_dropped(saved):
    replace = {"spares": {"kit": 1}, "uses": {"crane": 1}, "duration": {"days": [9, 4, 2]}}
    deliveries = [{"date": day, "quantity": 3} for day in ("28/02/2027", "08/03/2027")]
    source = config(
        components=[pump({"limit": {"hours": 900}}, replace)],
        spares={"kit": {"stock": 2, "deliveries": deliveries}},
        resources={"crane": {"total": 10}},
        budget=2000,
        pins=[work("2027-01-11", "inspect", "B"), work("2027-03-08", "inspect", "B")],
    )
    schedule = [work("2027-02-01", "replace"), work("2027-03-15", "inspect")]
    rolled = roll_project(source, schedule, MARCH)
    project = load_project(saved(rolled))
    problem = project.problem
    assert (problem.horizon.start, problem.horizon.periods, project.warnings) == (MARCH, 12, ())
    assert problem.spares[0].supply[:2].tolist() == [4, 7]
    assert (problem.budget, problem.resources[0].total) == (1500, 8)  # The nine days touched two weeks.
    assert [item.actions[1].duration.lengths for item in problem.items] == [(4, 2), (9, 4, 2)]
    assert ([pin.period for pin in problem.pins], [each.period for each in problem.replan.previous]) == ([1], [2])
    assert any("pinned and not done" in text and "B pump inspect on 2027-01-11" in text for text in rolled.warnings)


def test_a_check_under_way_keeps_its_aircraft_its_bay_and_the_days_between_starts(saved):
    replace = {"uses": {"bay": 1}, "duration": {"days": 6}, "min_days_between_starts": 9}
    source = config(
        horizon={"start": START, "periods": 90},
        components=[pump({"limit": {"hours": 9000}}, replace)],
        resources={"bay": {"capacity": 1}},
    )
    path = saved(roll_project(source, [work("2027-02-26", "replace")], MARCH))
    assert load_project(path).problem.resources[0].capacity[:5].tolist() == [0, 0, 0, 1, 1]
    tried = [("2027-03-03", "inspect", "A"), ("2027-03-04", "inspect", "A")]
    tried += [("2027-03-06", "replace", "B"), ("2027-03-07", "replace", "B")]
    assert [maintplan.check(path, [work(*row)]).legal for row in tried] == [False, True, False, True]


def test_real_totals_and_tasks_that_are_left_out_are_carried_on(saved):
    source = config(
        aircraft=[{"Tail": "A", "hours_per_day": 10, "total_hours": 1000}],
        components=[],
        tasks=[{"task": "05-10", "interval": "900 FH"}, {"task": "apu", "interval": "NOTE"}],
        programme={"leave_out": "apu"},
        status=[{"aircraft": "A", "component": task, "hours_since": 100} for task in ("05-10", "apu")],
    )
    rolled = roll_project(source, [], MARCH, totals=[{"aircraft": "A", "total_hours": 1600}])
    project = load_project(saved(rolled))
    assert (project.totals[0][0], project.problem.items[0].limits[0].since.hours) == (1600, 700)
    assert project.tables["status",].numbers("hours_since") == [700, 700]


def test_a_roll_by_part_of_a_period_says_what_no_longer_fits():
    source = config(pins=[work("2027-03-08", "inspect")])
    warnings = " ".join(roll_project(source, [work("2027-02-01", "inspect")], date(2027, 1, 20)).warnings)
    assert "roll by a multiple of 7 days" in warnings
    assert "Before the new problem can be planned" in warnings
    assert "2027-03-08 is not the first day of a period" in warnings


@pytest.mark.parametrize("seed", range(4))
def test_tasks_fall_due_on_the_same_days_after_a_roll(saved, seed):
    chance = random.Random(seed)
    intervals = ["700 FH", "2 MO", "300 FC, 3 MO", "45 DY"]
    tasks = [
        {"task": f"T{k}", "interval": text, "threshold": "4 MO" if k % 2 else None} for k, text in enumerate(intervals)
    ]
    source = config(
        horizon={"start": START, "periods": 200},
        components=[],
        tasks=tasks,
        visits=[{"name": "line"}, {"name": "C", "duration": {"days": 4}}],
    )
    days = [(aircraft, START + timedelta(days=day + chance.randrange(9))) for aircraft in "AB" for day in (3, 22, 40)]
    schedule = [
        {"date": day, "aircraft": aircraft, "component": task["task"], "visit": kind}
        for aircraft, day in days
        for kind in [chance.choice(("line", "C"))]
        for task in chance.sample(tasks, 2)
    ]
    later = [{"date": date(2027, 7, 1), "aircraft": name, "component": task["task"]} for name in "AB" for task in tasks]
    whole = maintplan.check(source, schedule + later).schedule
    second = maintplan.check(saved(roll_project(source, schedule, MARCH)), later).schedule
    assert second["due_date"].tolist() == whole["due_date"].tolist()[-len(later) :]
    assert second["due_date"].notna().all()
