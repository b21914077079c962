"""Rolling the status forward, and the list of changes."""

import math
import random
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from maintplan.constraints.changes import Change, list_changes
from maintplan.constraints.checker import check
from maintplan.constraints.problem import Resource, Spare, VisitKind
from maintplan.constraints.problem.calendar import Duration
from maintplan.constraints.problem.items import UNLIMITED, Limit, Usage
from maintplan.constraints.roll import roll_forward, rolled_item
from support.hand import INSPECT, REPLACE, fleet, hours, interval, pump, random_plan, work
from support.tiny import tiny

RULES = ("first_threshold", "tolerance", "life_limit", "directive", "dated_directive", "terminating_action")


def test_clocks_run_from_the_work_done():
    problem = fleet(pump(interval(500, since=7), since=Usage(7, math.nan, 1)))
    (status,) = roll_forward(problem, work(2, 4) + work(6, action=REPLACE), 6).items
    assert status.clocks[INSPECT] == (20, 8, 2)
    assert status.clocks[REPLACE] == pytest.approx((67, math.nan, 7), nan_ok=True)
    assert (status.reset, status.times_done, status.last_action) == ((True, False), (2, 0), INSPECT)


def test_an_overrun_stays_owed_until_the_next_reset():
    item = pump(interval(40, tolerance=hours(15, 0)))
    (status,) = roll_forward(fleet(item), work(5), 6).items
    assert (status.limits[0].clock.hours, status.limits[0].owed.hours) == (20, 10)
    later = fleet(rolled_item(item, status))
    assert roll_forward(later, (), 1).items[0].limits[0].owed.hours == 10
    assert roll_forward(later, work(1), 2).items[0].limits[0].owed.hours == 0


def test_directives_that_are_behind_an_item_are_dropped():
    once = Limit("directive", "once", frozenset({INSPECT}), hours(50), UNLIMITED)
    ends = Limit("directive", "ends", frozenset({INSPECT}), hours(50), hours(30), ended_by=frozenset({REPLACE}))
    item = pump(once, ends)
    plan = work(1) + work(3, action=REPLACE)
    left = [rolled_item(item, roll_forward(fleet(item), plan, period).items[0]).limits for period in (1, 2, 4)]
    assert [[(limit.name, limit.first.hours) for limit in limits] for limits in left] == [
        [("once", 50), ("ends", 50)],
        [("ends", 30)],
        [],
    ]


def test_what_the_work_took_and_what_is_still_under_way():
    heavy = {"duration": Duration((2, 3, 4)), "uses": {0: 1}, "spares": {0: 2}}
    shared = {"resources": (Resource("bay", np.ones(10)),), "spares": (Spare("kit", np.full(10, 9.0)),)}
    problem = fleet(pump(interval(10), replace=heavy), visits=(VisitKind("hangar", 5),), **shared)
    rolled = roll_forward(problem, work(0, 4, 9, action=REPLACE), 6)
    assert (rolled.spares_taken, rolled.resources_used, rolled.spent) == ((4,), (4,), 210)
    assert [task.work.period for task in rolled.under_way] == [4]
    assert [found.rule for found in rolled.violations] == ["interval"]
    assert rolled_item(problem.items[0], rolled.items[0]).actions[REPLACE].duration.lengths == (4,)


def test_the_rest_of_a_plan_is_judged_the_same_from_the_rolled_status():
    compared = []
    for seed in range(300):
        problem = tiny(seed, *random.Random(seed).sample(RULES, 2), "last_action", "spacing", "seasons")
        plan = random_plan(problem, seed, 0.6)
        cut = 1 + seed % (problem.horizon.periods - 1)
        rolled = roll_forward(problem, plan, cut)
        if rolled.violations:
            continue
        later = replace(
            problem,
            horizon=replace(
                problem.horizon, start=problem.horizon.first_day(cut), periods=problem.horizon.periods - cut
            ),
            aircraft=tuple(replace(aircraft, usage=aircraft.usage[:, cut:]) for aircraft in problem.aircraft),
            items=tuple(map(rolled_item, problem.items, rolled.items)),
        )
        whole = check(problem, plan)
        rest = check(later, [work._replace(period=work.period - cut) for work in plan if work.period >= cut])
        assert [found.message for found in rest.violations] == [found.message for found in whole.violations], seed
        compared.append(whole.legal)
    assert 5 < sum(compared) < len(compared) - 5


def test_changes_tell_moves_from_additions_and_drops():
    previous = work(2, 5, 9) + work(4, item=1)
    plan = work(2, 8) + work(4, item=1, action=REPLACE)
    assert list_changes(previous, plan) == (
        Change("dropped", 1, INSPECT, 4, None),
        Change("added", 1, REPLACE, None, 4),
        Change("dropped", 0, INSPECT, 5, None),
        Change("moved", 0, INSPECT, 9, 8),
    )
    assert list_changes(previous, work(2, 5, 9, visit=0) + work(4, item=1)) == ()


@pytest.mark.parametrize("seed", range(20))
def test_moves_are_matched_with_the_least_shift(seed):
    rng = random.Random(seed)
    periods = rng.sample(range(40), 7)
    count = rng.randrange(8)
    old = periods[:count]
    new = periods[count:]
    changes = list_changes(work(*old), work(*new))
    assert sorted(change.old_period for change in changes if change.kind != "added") == sorted(old)
    assert sorted(change.new_period for change in changes if change.kind != "dropped") == sorted(new)
    few, many = sorted((old, new), key=len)
    least = min(sum(abs(a - b) for a, b in zip(few, chosen, strict=True)) for chosen in permutations(many, len(few)))
    assert sum(abs(change.new_period - change.old_period) for change in changes if change.kind == "moved") == least
