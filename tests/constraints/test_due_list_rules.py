"""Counters, "whichever is later", extensions, credits and lease returns, against figures worked out by hand."""

import pickle
from dataclasses import replace
from datetime import date

import pytest

from maintplan.config.load import load_project
from maintplan.constraints.checker import check
from maintplan.constraints.problem.items import UNLIMITED, ZERO, Usage
from maintplan.constraints.problem.parts import only
from maintplan.constraints.problem.plan import Work
from maintplan.constraints.roll import roll_forward, rolled_item

START = date(2027, 1, 4)
AIRCRAFT = {"id": "A1", "hours_per_day": 10, "cycles_per_day": 5, "total_hours": 50000}


def programme(*tasks, days=365, aircraft=(), **keys):
    config = {
        "horizon": {"start": START, "periods": days},
        "aircraft": [AIRCRAFT | dict(aircraft)],
        "visits": [{"name": "line"}, {"name": "C", "duration": {"days": 12}}],
        "tasks": list(tasks),
        "status": "new",
        "objective": {"end_of_horizon": "free"},
    }
    return load_project(config | keys).problem


def on(*days, item=0, visit=0):
    return tuple(Work(day, item, 0, visit) for day in days)


def rules(problem, plan):
    return [found.rule for found in check(problem, plan).violations]


def assert_due(problem, due, unit):
    day = (due - START).days
    (line,) = check(problem, ()).due
    assert (line.due, line.unit) == (due, unit)
    assert (rules(problem, on(day)), rules(problem, on(day + 1))) == ([], ["interval"])


def test_a_next_due_value_binds_the_first_occurrence():
    status = [{"aircraft": "A1", "task": "T", "next_due": "2027-09-30", "next_due_hours": 50200}]
    problem = programme({"task": "T", "interval": "3000 FH, 12 MO"}, days=200, status=status)
    assert_due(problem, date(2027, 1, 24), "hours")
    assert check(problem, ()).due[0].due_at.hours == 200


def test_a_named_counter_falls_due_as_hours_do():
    problem = programme({"task": "T", "interval": "500 APU H"}, days=200, aircraft={"apu_hours_per_day": 4})
    assert_due(problem, date(2027, 5, 9), "apu_hours")
    assert rules(replace(problem, flying_margin=0.01), on(125)) == ["margin"]


@pytest.mark.parametrize(
    ("cycles", "due", "unit"), [(300, date(2027, 7, 4), "days"), (1000, date(2027, 7, 23), "cycles")]
)
def test_whichever_is_later_is_due_at_the_last_of_its_values(cycles, due, unit):
    assert_due(programme({"task": "T", "interval": f"{cycles} FC or 6 MO, whichever is later"}, days=300), due, unit)


def extended(days):
    extension = {"aircraft": "A1", "task": "T", "amount": "100 FH", "reference": "E-7", "approved_by": "QA"}
    return programme({"task": "T", "interval": "1000 FH"}, days=days, extensions=[extension])


def test_an_extension_covers_one_occurrence_and_the_next_interval_pays_back_what_is_used():
    assert_due(extended(150), date(2027, 4, 24), "hours")
    problem = extended(250)
    assert (rules(problem, on(106, 200)), rules(problem, on(106, 201))) == ([], ["interval"])
    assert rules(problem, on(90, 191)) == ["interval"]
    assessment = check(problem, on(106, 200))
    assert assessment.extensions[0].used.hours == 60
    assert "uses 60 hours of its extension, approved by QA" in assessment.warnings[0].message


def test_rolling_carries_what_an_extension_owes_and_drops_the_extension():
    problem = extended(250)
    (limit,) = rolled_item(problem.items[0], roll_forward(problem, on(106), 110).items[0]).limits
    assert (limit.since.hours, limit.extension) == (60 + 40, None)


def test_a_clock_does_not_run_while_its_check_is_under_way_on_the_day_of_a_roll():
    problem = programme({"task": "T", "interval": "100 FH, 2 MO"})
    (limit,) = rolled_item(problem.items[0], roll_forward(problem, on(0, visit=1), 4).items[0]).limits
    assert (limit.since.hours, limit.since.days) == (-70, -7)


def credits(column):
    giver = {"task": "G", "interval": "60 DY", "man_hours": 1, column: "T"}
    return programme(giver, {"task": "T", "interval": "30 DY", "man_hours": 5}, days=80, labour_rate=10)


def test_a_task_resets_those_that_it_satisfies_at_no_cost():
    problem = credits("satisfies")
    assessment = check(problem, on(30) + on(60, item=1))
    assert (assessment.legal, assessment.objective) == (True, 60)
    assert [(credit.item, credit.work.period, credit.ends) for credit in assessment.credits] == [(1, 30, False)]
    assert assessment.actions[0].driver == "interval of T"
    assert rules(problem, on(30) + on(61, item=1)) == ["interval"]
    assert check(only(problem, [0], [1]), on(60)).legal


def test_a_credit_before_a_tasks_earliest_day_is_named():
    giver = {"task": "G", "interval": "60 DY", "satisfies": "T"}
    problem = programme(giver, {"task": "T", "interval": "60 DY", "not_before": "2027-01-14"}, days=60)
    assert [[found.rule for found in check(problem, on(day)).warnings] for day in (9, 10)] == [["credit"], []]


def test_a_terminated_task_must_hold_until_then_and_is_then_gone():
    problem = credits("terminates")
    assert (rules(problem, on(30)), rules(problem, on(31))) == ([], ["interval"])
    assert roll_forward(problem, on(30), 40).items[1].limits[0].ended


@pytest.mark.parametrize(
    ("start", "broken"),
    [
        (date(2027, 3, 20), ["return"]),
        (date(2027, 3, 21), []),
        (date(2027, 9, 19), []),
        (date(2027, 9, 20), ["return"]),
    ],
)
def test_a_return_needs_its_months_left_and_its_work_ended(start, broken):
    # A check that ends on 1 April leaves 12 of its 18 months on 1 October.
    returns = [{"aircraft": "A1", "task": "T", "remaining": "12 MO"}]
    problem = programme({"task": "T", "interval": "18 MO"}, aircraft={"retires": "2027-10-01"}, returns=returns)
    assessment = check(problem, on((start - START).days, visit=1))
    assert [found.rule for found in assessment.violations] == broken
    assert assessment.actions[0].driver == "lease return"


def test_nothing_and_no_limit_are_the_same_over_any_number_of_counters():
    assert Usage(0, 0, 0, 0) == pickle.loads(pickle.dumps(ZERO)) != Usage(0, 0, 0, 1)
    assert UNLIMITED.padded(5, 0.0) == UNLIMITED != UNLIMITED._replace(days=3)
