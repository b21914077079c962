"""The bound of single aircraft is never above the optimum, and meets it where the optimum is plain to see."""

import math
import pickle
import random
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import combinations

import numpy as np
import pytest

from maintplan.config.load import load_project
from maintplan.constraints.problem import Access, Aircraft, Objective, Problem, Skill, VisitKind
from maintplan.constraints.problem.calendar import Duration, Horizon
from maintplan.constraints.problem.items import UNLIMITED, ZERO, Action, Failure, Item, Limit
from maintplan.models.curves import Weibull
from maintplan.optimizer.bounds.aircraft.lost_yield import least_man_hours
from maintplan.optimizer.bounds.aircraft.rounds import bound_by_aircraft
from maintplan.optimizer.bounds.aircraft.tree import aircraft_bound
from maintplan.optimizer.bounds.params import AircraftBoundParams
from maintplan.optimizer.runtime.executors import LocalExecutor
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.runtime.state import SearchState
from maintplan.optimizer.solve import solve
from support import tiny_networks
from support.shared import shared

AMPLE = 600.0  # seconds


def bound(problem, **params):
    state = SearchState(AMPLE)
    return bound_by_aircraft(problem, state, LocalExecutor(state), AMPLE, AircraftBoundParams(**params))


def assert_valid(problem):
    best = tiny_networks.true_optimum(problem)
    if best:
        # With the lower ratio every kind of visit but the cheapest is branched on.
        assert max(bound(problem, most_branches=300, check_price_ratio=ratio) for ratio in (2, 0.99)) <= best.objective


@pytest.mark.parametrize("feature", tiny_networks.FEATURES)
def test_it_is_valid_under_each_rule(feature):
    assert_valid(tiny_networks.tiny_network(len(feature), feature))


@pytest.mark.parametrize("seed", [0, 2, 4])
def test_it_is_valid_under_mixed_rules(seed):
    assert_valid(tiny_networks.mixed_network(seed))
    assert_valid(tiny_networks.mixed_parts(seed))


def task(days, man_hours, *, first=None, **action):
    interval = UNLIMITED._replace(days=days)
    limit = Limit("interval", "do", frozenset({0}), interval, interval, ZERO._replace(days=days - (first or days)))
    return Item(0, "task", (Action("do", man_hours, labour={0: man_hours}, **action),), (limit,), is_task=True)


def one_aircraft(days, tasks, *visits, **fields):
    """A man-hour costs 1."""
    return Problem(
        Horizon(date(2027, 1, 4), days),
        (Aircraft("A", np.ones((3, days))),),
        tuple(replace(each, component=str(number)) for number, each in enumerate(tasks)),
        visits,
        objective=Objective(end_of_horizon="free"),
        skills=(Skill(""),),
        labour_rate=1.0,
        **fields,
    )


def test_it_counts_the_visits_that_a_cap_calls_for():
    def every_ten_days(man_hours, cap):
        return one_aircraft(31, [task(10, each) for each in man_hours], VisitKind("A", 100, max_man_hours=cap))

    assert bound(every_ten_days([4.0, 4.0], cap=8)) == pytest.approx(3 * 100 + 24)
    assert bound(every_ten_days([4.0, 4.0], cap=4)) == pytest.approx(6 * 100 + 24)
    assert bound(every_ten_days([4.0, 5.0], cap=4)) == math.inf


def test_it_counts_the_yield_that_few_visits_lose():
    """Three visits in 16 days must lie on days 4, 8 and 12. Tasks of 6 or 7 days are then done thrice, not twice."""
    problem = one_aircraft(16, [task(4, 1.0), task(6, 10.0), task(7, 10.0)], VisitKind("A", 1000))
    assert bound(problem) == pytest.approx(3 * 1000 + 3 * 21)


def test_it_counts_a_lighter_visit_in_each_long_gap():
    """The A visits lie on days 10, 20 and 30. Four visits would do for the other task, but not with those dates."""
    tasks = [task(8, 0.0), task(10, 0.0, visits=frozenset({1}))]
    problem = one_aircraft(40, tasks, VisitKind("line", 10), VisitKind("A", 1000))
    assert bound(problem, few_checks=0, most_checks=0) == pytest.approx(3 * 1000 + 4 * 10)


def test_it_proves_that_a_lighter_check_cannot_hold_the_work_with_its_access():
    tasks = [task(99, 20.0, first=30, visits=frozenset({1, 2}), access=frozenset({each})) for each in (0, 0, 1)]
    kinds = VisitKind("A", 10), VisitKind("C", 500, max_man_hours=75), VisitKind("heavy", 900, max_man_hours=200)
    for panel, check in ((7.0, 500), (8.0, 900)):
        problem = one_aircraft(60, tasks, *kinds, access=(Access("panel", panel, {0: panel}),) * 2)
        assert bound(problem) == pytest.approx(check + 60 + 2 * panel)


def test_it_prices_a_check_by_its_length_and_season():
    """25 man-hours and a fifth more in findings take 1 + 3 days, and February is the cheaper month."""
    length = {"duration": Duration((1,)), "man_hours_per_day": 10, "ground_hours_per_day": 24, "findings_ratio": 0.2}
    for first_due, hour_price in ((40, 2), (20, 5)):
        tasks = [task(99, 12.5, first=first_due, visits=frozenset({1}))] * 2
        problem = one_aircraft(50, tasks, VisitKind("A", 10), VisitKind("C", 500, **length))
        aircraft = replace(problem.aircraft[0], monthly_downtime_cost=(5.0, *[2.0] * 11))
        assert bound(replace(problem, aircraft=(aircraft,))) == pytest.approx(500 + 30 + 4 * 24 * hour_price)


def with_checks(seed):
    """Too long for brute force, and long enough for several stretches, lost yield, seasons and wear."""
    rng = random.Random(seed)
    days = rng.randint(40, 70)
    follows_work = {"duration": Duration((1,)), "man_hours_per_day": 25, "findings_ratio": 0.1}
    length = rng.choice((follows_work, {"duration": Duration((4,))}))
    kinds = (
        VisitKind("line", rng.randint(15, 60), max_man_hours=6),
        VisitKind("A", 150, ground_hours=10, max_man_hours=rng.choice((25, 40, math.inf))),
        VisitKind("C", 900, ground_hours_per_day=24, max_man_hours=rng.choice((70, 120)), **length),
    )
    tasks = []
    for cheapest, count, intervals, hours in ((0, 2, (6, 12), 3), (1, 5, (10, 24), 8), (2, 3, (25, 60), 20)):
        for _ in range(count):
            interval = rng.randint(*intervals)
            access = frozenset(rng.sample(range(3), rng.randint(0, min(cheapest, 1))))
            work = {"visits": frozenset(range(cheapest, 3)), "access": access}
            tasks.append(task(interval, float(rng.randint(1, hours)), first=rng.randint(4, interval), **work))
    if seed % 2:
        actions = (Action("repair", 22, share=0.5, labour={0: 2}), Action("replace", 63, share=0.5, labour={0: 3}))
        tasks.append(Item(0, "part", actions, failure=Failure((Weibull(3.0, 30.0),), cost=200)))
    problem = one_aircraft(days, tasks, *kinds, access=(Access("panel", 4.0, {0: 4.0}),) * 3)
    prices = rng.choice((None, np.repeat([rng.uniform(1, 8) for _ in range(6)], 15)))
    aircraft = replace(problem.aircraft[0], downtime_cost_per_hour=3.0, daily_downtime_cost=prices)
    return replace(problem, aircraft=(aircraft,), objective=Objective(end_of_horizon=rng.choice(("free", "value"))))


@pytest.mark.parametrize("seed", range(4))
def test_it_lies_just_below_a_good_plan_with_several_checks(seed):
    problem = with_checks(seed)
    best = solve(problem, Settings("ga", AMPLE, workers=1, generations=1), baselines=False).objective
    assert 0.8 * best < bound(problem, most_branches=300) <= best


def fewest_man_hours(classes, man_hours, dates, end):
    total = 0.0
    for due, interval, hours in zip(*classes, man_hours, strict=True):
        while due < end:
            done = max((day for day in dates if day <= due), default=-math.inf)
            if done + interval <= due:
                return math.inf
            due = done + interval
            total += hours
    return total


@pytest.mark.parametrize("seed", range(10))
def test_the_lost_yield_is_that_of_the_best_dates(seed):
    rng = random.Random(seed)
    intervals = sorted(rng.randint(3, 8) for _ in range(4))
    classes = np.array([[rng.randint(0, interval) for interval in intervals], intervals])
    man_hours = np.array([rng.randint(0, 9) for _ in intervals], dtype=float)
    worth = rng.choice((1.0, 3.0, 20.0))
    least, _ = least_man_hours(classes, man_hours, worth, periods=12, labels=10_000)
    for end in (7, 12):
        choices = (dates for visits in range(end) for dates in combinations(range(end), visits))
        assert least[end] == min(
            worth * len(each) + fewest_man_hours(classes, man_hours, each, end) for each in choices
        )


def test_every_aircraft_gets_a_first_bound_in_overtime():
    problem = one_aircraft(31, [task(10, 4.0)], VisitKind("A", 100))
    items = tuple(replace(problem.items[0], aircraft=number) for number in range(3))
    fleet = replace(problem, aircraft=problem.aircraft * 3, items=items)
    state = SearchState(AMPLE)
    found = bound_by_aircraft(fleet, state, LocalExecutor(state), 0.0, AircraftBoundParams(), overtime=AMPLE)
    assert found == state.bound == pytest.approx(3 * 312)


def test_the_work_on_one_aircraft_can_be_sent_to_another_process():
    problem = one_aircraft(31, [task(10, 4.0)], VisitKind("A", 100))
    sent = pickle.dumps((partial(aircraft_bound, seconds=AMPLE, params=AircraftBoundParams()), problem))
    work, copy = pickle.loads(sent)
    assert work(copy, None).value == pytest.approx(312)


def test_it_comes_near_the_optimum_of_a_real_programme_from_below():
    problem = load_project(shared("cases/programme-small") / "plan.yaml").problem
    assert 0.9 * 212_720 < bound(problem, most_branches=300) <= 212_720
    assert bound(replace(problem, objective=Objective()), most_branches=300) > bound(problem, most_branches=300)
