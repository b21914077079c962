"""Stations, lengths, seasons, pools and budgets, against figures worked out by hand."""

from datetime import date

import pytest

from maintplan.config.load import load_project
from maintplan.constraints.changes import list_changes
from maintplan.constraints.checker import check
from maintplan.constraints.problem import planned_lengths
from maintplan.constraints.problem.parts import only, without_shared_rules
from maintplan.constraints.roll import roll_forward
from support.networks import AIRCRAFT, C_CHECK, change_row, check_row, engine_pool, network

ABROAD = 2


def checked(config, *rows):
    project = load_project(config)
    return project.problem, check(project.problem, project.schedule(list(rows)))


def rules(assessment):
    return [found.rule for found in assessment.violations]


def test_findings_count_in_the_length_and_the_price():
    problem, assessment = checked(network(), check_row("2027-01-04"))
    (visit,) = assessment.visits
    assert (visit.routine_man_hours, visit.findings_man_hours, visit.man_hours) == pytest.approx((900, 810, 1710))
    assert (visit.days, visit.last_day, visit.station) == (14, date(2027, 1, 17), 1)
    assert visit.cost(problem) + visit.work_cost == pytest.approx(63000 + 1710 * 45)
    assert assessment.criteria["cost"].amount == pytest.approx(63000 + 1710 * 45)
    assert assessment.criteria["downtime"].amount == pytest.approx((48 + 14 * 24) * 100)
    assert assessment.legal
    assert not assessment.load[-1].any()  # the staff at home do none of it


@pytest.mark.parametrize(("end", "days", "broken"), [(16, 14, ["visit_length"]), (17, 14, []), (20, 17, [])])
def test_a_visit_may_last_longer_than_its_least_length_but_never_less(end, days, broken):
    _, assessment = checked(network(), check_row("2027-01-04", end_date=f"2027-01-{end}"))
    assert (assessment.visits[0].days, rules(assessment)) == (days, broken)


def test_an_overrun_holds_its_bay():
    config = network(aircraft=[AIRCRAFT, AIRCRAFT | {"id": "A2"}], tasks=[C_CHECK | {"man_hours": 90}])
    second = check_row("2027-01-17", "home", aircraft="A2")
    assert checked(config, check_row("2027-01-04", "home"), second)[1].legal
    _, overrun = checked(config, check_row("2027-01-04", "home", end_date="2027-01-21"), second)
    assert [(found.unit, found.date.day) for found in overrun.violations] == [("c_bay", day) for day in range(17, 22)]


@pytest.mark.parametrize(("end", "broken"), [(None, []), ("2027-01-21", []), ("2027-01-15", ["booking"])])
def test_a_pinned_visit_lasts_as_long_as_its_pin_says(end, broken):
    pin = {"aircraft": "A1", "date": "2027-01-04", "visit": "C", "station": "home", "end_date": "2027-01-21"}
    assert rules(checked(network(pins=[pin]), check_row("2027-01-04", "home", end_date=end))[1]) == broken


def test_each_days_ground_hours_take_that_days_price_past_the_horizon_too():
    prices = [{"aircraft": "A1", "month": 2, "downtime_cost_per_hour": 300}]
    config = network(horizon={"start": "2027-01-04", "periods": 28}, utilisation=prices)
    _, assessment = checked(config, check_row("2027-01-28", end_date="2027-02-12"))
    assert assessment.criteria["downtime"].amount == pytest.approx((48 / 16 + 24) * (4 * 100 + 12 * 300))
    assert assessment.spending.sum() == pytest.approx(assessment.criteria["cost"].amount)


@pytest.mark.parametrize("days_per_period", [1, 7])
def test_staff_are_counted_by_the_day_whatever_the_period(days_per_period):
    config = network(
        horizon={"start": "2027-01-04", "periods": 56 // days_per_period, "days_per_period": days_per_period}
    )
    config["resources"]["ndt"] = {"capacity": 65, "extra_cost": 100}
    _, assessment = checked(config, check_row("2027-01-18", "home"))
    assert assessment.parts["extra_capacity"] == pytest.approx((900 - 12 * 65) * 100)


@pytest.mark.parametrize(("second", "broken"), [("2027-06-02", ["spares"]), ("2027-06-03", [])])
def test_a_pools_unit_is_back_after_its_turnaround(second, broken):
    assert rules(checked(engine_pool(), change_row("2027-03-05", "A1"), change_row(second, "A2"))[1]) == broken


def test_a_shortage_is_leased_by_the_day_within_the_horizon():
    config = engine_pool(lease_per_day=3000)
    _, assessment = checked(config, change_row("2027-03-05", "A1"), change_row("2027-05-24", "A2"))
    assert (assessment.lease_days[0], assessment.parts["leases"], assessment.legal) == (10, 30000, True)
    assert "from 2027-05-24 to 2027-06-02" in assessment.warnings[0].message
    assert checked(config, change_row("2027-12-01", "A1"), change_row("2028-01-01", "A2"))[1].lease_days[0] == 3


def test_rolling_keeps_the_units_that_are_in_the_shop():
    problem, assessment = checked(engine_pool(stock=2), change_row("2027-01-10", "A1"), change_row("2027-03-05", "A2"))
    rolled = roll_forward(problem, assessment.plan, problem.horizon.period_of(date(2027, 5, 1)))
    assert (rolled.spares_taken, rolled.spares_due_back) == ((1,), ((0, date(2027, 6, 3), 1),))


@pytest.mark.parametrize(("start", "broken"), [("2027-12-31", ["budget"]), ("2028-01-01", [])])
def test_spending_counts_in_the_year_in_which_work_starts(start, broken):
    assert rules(checked(network(budgets=[{"year": 2027, "amount": 1000}]), check_row(start))[1]) == broken


def test_a_change_of_station_is_a_listed_and_priced_move_even_when_frozen():
    config = network(replan={"previous": [check_row("2027-02-03", "home")], "move_cost": 500, "frozen_days": 45})
    problem, assessment = checked(config, check_row("2027-02-03"))
    (change,) = list_changes(problem.replan.previous, assessment.settled_plan)
    assert (change.kind, change.old_period, change.new_period) == ("moved", 30, 30)
    assert (change.old_visit, change.new_visit, assessment.parts["moves"], assessment.legal) == (1, ABROAD, 500, True)
    assert checked(config, check_row("2027-02-03", "home", end_date="2027-02-20"))[1].parts["moves"] == 0


def test_the_planned_lengths_hold_all_the_work_and_a_part_keeps_them():
    problem = load_project(network()).problem
    assert [planned_lengths(problem, kind) for kind in range(3)] == [range(1, 2), range(12, 13), range(2, 15)]
    assert planned_lengths(without_shared_rules(only(problem, [0], [])), ABROAD) == range(2, 15)
