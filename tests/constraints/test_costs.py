"""The checker's figures against sums worked by hand."""

import math
from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest

from maintplan.constraints.checker import check
from maintplan.constraints.costs.end_of_horizon import end_charges, item_charge, leftovers
from maintplan.constraints.problem import Pin, Replan, Resource, VisitKind
from maintplan.constraints.problem.calendar import Duration
from maintplan.constraints.problem.items import UNLIMITED, Failure, Floor, Limit
from maintplan.constraints.timeline.layout import lay_out
from maintplan.models.curves import Exponential, Steps, Weibull
from support.hand import INSPECT, REPLACE, fleet, hours, interval, january, pump, random_plan, work
from support.tiny import mixed
from support.tiny_programmes import tiny_programme

SQUARE = Weibull(2, 100)


def failures(item, plan):
    return check(fleet(item), plan).expected_failures


def test_each_share_ages_from_its_own_reset():
    inspect = {"share": 0.2, "since": hours(10, 0)}
    replace = {"share": 0.5, "since": hours(50, 0)}
    item = pump(inspect=inspect, replace=replace, failure=Failure((SQUARE,)))
    inspected = 0.2 * (0.3**2 - 0.1**2 + 0.4**2 + 0.4**2)
    replaced = 0.5 * (1.1**2 - 0.5**2 + 0.4**2)
    never_renewed = 0.3 * (1.5**2 - 0.5**2)
    assert failures(item, work(2) + work(6, action=REPLACE)) == pytest.approx(inspected + replaced + never_renewed)


def test_a_long_action_holds_only_its_own_clocks_at_zero():
    item = pump(inspect={"share": 0.4, "duration": Duration((3,))}, replace={"share": 0.6}, failure=Failure((SQUARE,)))
    assert failures(item, work(2)) == pytest.approx(0.4 * (0.2**2 + 0.5**2) + 0.6)


def test_a_table_is_a_stepwise_rate():
    item = pump(replace={"share": 1.0}, failure=Failure((Steps((0, 30), (0.001, 0.02)),)))
    assert failures(item, work(8, action=REPLACE)) == pytest.approx(0.03 + 50 * 0.02 + 0.02)


def test_the_last_action_sets_the_curve():
    item = pump(since=hours(20, 0), failure=Failure((Weibull(2, 50), SQUARE), last_action=REPLACE))
    assert failures(item, work(3) + work(5, action=REPLACE)) == pytest.approx(0.5**2 - 0.2**2 + 0.4**2 + 0.5**2)


class Erlang:
    """Two stages of rate 0.05, whose renewal function is known."""

    ages = True

    def cumulative(self, age):
        return 0.05 * np.asarray(age) - np.log1p(0.05 * np.asarray(age))


def test_renewal_follows_the_renewal_function():
    def renewals(time):
        return 0.05 * time / 2 - (1 - math.exp(-0.1 * time)) / 4

    item = pump(replace={"share": 1.0}, failure=Failure((Erlang(),), behaviour="renewal"))
    assert failures(item, work(2) + work(7, action=REPLACE)) == pytest.approx(renewals(70) + renewals(30), rel=1e-5)


def test_a_hidden_failure_stays_until_the_next_action():
    def failed(time):
        return 1 - math.exp(-0.02 * time)

    def undetected(time):
        return time - failed(time) / 0.02

    failure = Failure((Exponential(0.02),), cost=300, behaviour="hidden", undetected_cost=7)
    assessment = check(fleet(pump(since=hours(25, 0), failure=failure)), work(4))
    expected = failed(65) - failed(25) + failed(60)
    assert assessment.expected_failures == pytest.approx(expected)
    assert assessment.criteria["cost"].amount == pytest.approx(10 + 300 * expected)
    assert assessment.criteria["downtime"].amount == pytest.approx(
        7 * (undetected(65) - undetected(25) + undetected(60))
    )


def test_every_part_of_the_objective():
    item = pump(
        interval(40, tolerance=hours(20, 0), tolerance_cost=60),
        inspect={"ground_hours": 1, "uses": {0: 3}},
        failure=Failure((Exponential(0.005),), cost=1000, ground_hours=8),
    )
    problem = fleet(
        item,
        visits=(VisitKind("hangar", 50, 2),),
        resources=(Resource("crew", np.ones(10), extra_cost=4),),
        objective={"cost_weight": 2, "downtime_weight": 3, "interval_weight": 100, "reliability_weight": 40},
        replan=Replan(work(4, 7), move_cost=9),
    )
    assessment = check(problem, work(5, 7))
    assert assessment.parts == pytest.approx(
        {
            "actions": 2 * (2 * 10 + 3 * 5 * 1),
            "visits": 2 * (2 * 50 + 3 * 5 * 2),
            "failures": 0.5 * (2 * 1000 + 3 * 5 * 8 + 40),
            "extra_capacity": 2 * 4 * 4,
            "tolerance": 2 * 60 * 0.5,
            "unused_interval": 100 * (1 - (10 + 20) / 40),
            "end_of_horizon": 0,
            "moves": 9,
        }
    )
    assert assessment.downtime_hours == pytest.approx({"actions": 2, "visits": 4, "failures": 4})


def test_life_used_up_is_charged_in_proportion_where_nothing_wears():
    problem = fleet(pump(interval(80)), objective={"end_of_horizon": "value"})
    assert check(problem, work(4)).parts["end_of_horizon"] == pytest.approx(10 * 60 / 80)


def test_long_actions_chain_into_one_visit_that_may_outlast_the_horizon():
    long = {"duration": Duration((3,))}
    problem = fleet(pump(replace=long), pump(component="fan", replace=long), visits=(VisitKind("hangar", 50),))
    assessment = check(problem, work(5, 9, action=REPLACE) + work(7, item=1, action=REPLACE) + work(4, item=1))
    spans = [(visit.first_period, visit.last_period, visit.last_day) for visit in assessment.visits]
    assert spans == [(4, 4, january(8)), (5, 11, january(15))]
    assert assessment.parts["visits"] == 100


@pytest.mark.parametrize("seed", range(40))
def test_the_breakdowns_add_up(seed):
    problem = mixed(seed, 10)
    plan = random_plan(problem, seed)
    found = check(problem, plan)
    assert sum(line.value for line in found.criteria.values()) == pytest.approx(found.objective)
    assert found.aircraft_cost.sum() + found.parts["extra_capacity"] == pytest.approx(found.objective)
    assert found.aircraft_downtime_hours.sum() == pytest.approx(sum(found.downtime_hours.values()))
    assert check(problem, plan[::-1]).objective == found.objective


def reasons(item, plan, **details):
    return [(task.driver, task.due, task.yield_) for task in check(fleet(item, **details), plan).actions]


def test_a_task_names_its_driver_due_date_and_yield():
    assert reasons(pump(interval(80, since=20, reference="MPD 7")), work(4, 6)) == [
        ("economics", january(10), 0.75),  # the next one would have come in time
        ("economics", january(16), 0.25),  # the horizon ends first
    ]
    assert reasons(pump(interval(80, since=20, reference="MPD 7")), work(4)) == [
        ("inspect interval (MPD 7)", january(10), 0.75)
    ]


def test_the_tightest_rule_drives():
    directive = Limit("directive", "AD-9", frozenset({INSPECT}), UNLIMITED, UNLIMITED, due_date=january(8))
    assert reasons(pump(interval(80), directive), work(3))[0][:2] == ("directive AD-9", january(8))


def test_heavier_work_than_a_limit_needs_is_economics():
    assert reasons(pump(interval(80)), work(4, action=REPLACE)) == [("economics", january(12), 0.5)]


def test_a_floor_and_a_pin_drive():
    item = pump(failure=Failure((SQUARE,)), replace={"share": 1.0}, floor=Floor(0.5))
    ((driver, due, used),) = reasons(item, work(4, action=REPLACE))
    assert (driver, due) == ("reliability floor of 0.5", january(12))
    assert used == pytest.approx(0.4 / math.sqrt(math.log(2)))
    assert reasons(pump(), work(4), pins=(Pin(0, INSPECT, 4, "WO 7"),)) == [("pin (WO 7)", None, None)]


def test_the_due_list_projects_past_the_horizon():
    due = check(fleet(pump(interval(60)), pump(interval(200), aircraft=1)), work(5)).due
    assert [(line.item, line.due, line.planned) for line in due] == [
        (0, january(10), january(9)),
        (1, january(24), None),
    ]


def test_items_that_share_their_limits_are_charged_for_their_life_as_if_they_did_not():
    for seed in range(20):
        problem = tiny_programme(seed, "value", "first_threshold", "task_months", "retires")
        shared = tuple(replace(item, limits=problem.items[0].limits) for item in problem.items)
        problem = replace(problem, items=shared)
        apart = replace(problem, items=tuple(replace(item, limits=deepcopy(item.limits)) for item in shared))
        timeline = lay_out(problem, random_plan(problem, seed))
        one_by_one = list(map(item_charge, leftovers(apart), timeline.item_resets))
        assert end_charges(timeline) == pytest.approx(one_by_one), seed
        rates = [[clock.rate for own in leftovers(each) for clock in own] for each in (problem, apart)]
        assert rates[0] == pytest.approx(rates[1]), seed
