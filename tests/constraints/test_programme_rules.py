"""Tasks, visits with a length, man-hours, months, waiting and the margin, against figures worked out by hand."""

import math
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from maintplan.constraints.checker import check
from maintplan.constraints.problem import Access, Ban, Resource, Skill, VisitKind
from maintplan.constraints.problem.calendar import Duration, add_months
from maintplan.constraints.problem.items import UNLIMITED, ZERO, Action, Failure, Floor, Item, Limit, Usage
from maintplan.constraints.roll import roll_forward
from maintplan.models.curves import Exponential
from support.hand import fleet, hours, interval, january, pump, work

LINE = 0
CHECK = 1
KINDS = (VisitKind("line", 100, max_man_hours=10), VisitKind("C", 1000, 2, duration=Duration((4,)), max_man_hours=50))


def task(value=UNLIMITED, since=ZERO, name="task", limit=(), **action):
    own = Limit("interval", "do", frozenset({0}), value, value, since, **dict(limit))
    return Item(0, name, (Action("do", since=since, **action),), (own,), is_task=True)


def programme(*items, **details):
    skills = (Skill("ndt", 0 if "resources" in details else None),)
    return fleet(*items, **{"visits": KINDS, "skills": skills, "access": (Access("53A", 30, {0: 3.0}),), **details})


def rules(problem, plan):
    return [found.rule for found in check(problem, plan).violations]


def test_a_tasks_clock_restarts_on_the_last_morning_of_its_visit():
    # The check takes days 1 to 4, so 30 hours at 10 a day run out on the morning of day 7.
    problem = programme(task(hours(30)))
    assert rules(problem, work(1, visit=CHECK) + work(7, visit=LINE)) == []
    assert rules(problem, work(1, visit=CHECK) + work(8, visit=LINE)) == ["interval"]
    assert check(problem, work(1, visit=CHECK)).actions[0].last_day == january(8)


def test_other_clocks_run_on_during_a_visit():
    problem = programme(task(name="done"), task(hours(30), name="not done"))
    assert rules(problem, work(1, visit=CHECK) + work(5, 8, item=1, visit=LINE)) == ["interval"]


def test_work_dated_within_a_long_visit_overlaps_it():
    problem = programme(task(), task(name="other"))
    for kind in (LINE, CHECK, None):
        assert rules(problem, work(1, visit=CHECK) + work(4, item=1, visit=kind)) == ["visit_overlap"]
    assert rules(problem, work(1, visit=CHECK) + work(5, item=1, visit=LINE)) == []


def test_access_is_paid_once_and_counts_against_the_cap():
    needs = {"cost": 40, "access": frozenset({0})}
    problem = programme(task(labour={0: 4.0}, **needs), task(name="other", labour={0: 3.5}, **needs))
    together = check(problem, work(0, visit=LINE) + work(0, item=1, visit=LINE))
    assert together.objective == 100 + 30 + 2 * 40
    assert [(found.rule, found.amount) for found in together.violations] == [("max_man_hours", 0.5)]
    apart = check(problem, work(0, visit=LINE) + work(1, item=1, visit=LINE))
    assert apart.legal
    assert apart.objective == 2 * (100 + 30 + 40)
    assert rules(replace(problem, budget=339), apart.plan) == ["budget"]


def test_an_unstated_kind_is_the_first_that_holds_the_work():
    assert check(programme(task(labour={0: 10.0})), work(0)).visits[0].kind == LINE
    assert check(programme(task(labour={0: 11.0})), work(0)).visits[0].kind == CHECK


def test_a_skill_is_spread_over_the_visits_days_and_not_limited_past_the_horizon():
    problem = programme(task(labour={0: 21.0}, access=frozenset({0})), resources=(Resource("ndt", np.full(10, 5.0)),))
    checked = check(problem, work(8, visit=CHECK))
    assert checked.load[0].tolist() == [0] * 8 + [6, 6]
    assert [found.amount for found in checked.violations] == [1, 1]


def test_a_blackout_holds_for_the_whole_visit():
    assert rules(programme(task(), bans=(Ban(0, 4, 4),)), work(1, visit=CHECK)) == ["blackout"]
    assert rules(programme(task(), bans=(Ban(0, 5, 5),)), work(1, visit=CHECK)) == []


def test_a_long_action_must_end_within_its_visit():
    for days, expected in ((4, []), (5, ["visit_length"])):
        assert rules(programme(pump(inspect={"duration": Duration((days,))})), work(0, visit=CHECK)) == expected


@pytest.mark.parametrize(
    ("day", "months", "to_month_end", "expected"),
    [
        (date(2026, 8, 31), 6, False, date(2027, 2, 28)),
        (date(2027, 8, 31), 6, False, date(2028, 2, 29)),
        (date(2026, 11, 15), 14, False, date(2028, 1, 15)),
        (date(2026, 3, 2), 12, True, date(2027, 3, 31)),
    ],
)
def test_months_follow_the_calendar(day, months, to_month_end, expected):
    assert add_months(day, months, to_month_end=to_month_end) == expected


def test_work_may_start_on_its_due_day_in_months():
    # Last done on 6 December, then on 6 January: due on 6 January, then on 6 February, which is day 33.
    monthly = task(since=Usage(0, 0, 29), limit={"first_months": 1, "repeat_months": 1})
    problem = programme(monthly, periods=40)
    assert rules(problem, work(2, 33)) == []
    assert rules(problem, work(3, 33)) == ["interval"]
    assert "interval of 1 month is overflown" in check(problem, work(2, 34)).violations[0].message
    assert [action.due for action in check(problem, work(2, 20)).actions] == [january(6), date(2027, 2, 6)]


def test_months_count_from_the_last_day_of_a_long_action_even_after_a_roll():
    # Signed off on 31 January, so the month runs out on 28 February, which is day 55, and not at the end of March.
    limit = interval(math.inf, repeat_months=1, to_month_end=True)
    problem = fleet(pump(limit, inspect={"duration": Duration((2,))}), periods=60)
    assert rules(problem, work(26, 55)) == []
    assert rules(problem, work(26, 56)) == ["interval"]
    assert roll_forward(problem, work(26), 30).items[0].clocks[0].days == 3


def test_a_tolerance_in_months_is_paid_back():
    # Due on 4 January, and may run to 4 February. Done on 14 January, it is next due on 4 March, and by 4 April.
    limit = {"first_months": 2, "repeat_months": 2, "tolerance_months": 1}
    problem = programme(task(since=Usage(0, 0, 61), limit=limit), periods=100)
    assert rules(problem, work(31, 90)) == []
    assert rules(problem, work(32, 90)) == ["interval"]
    assert rules(problem, work(10, 90)) == []
    assert rules(problem, work(10, 91)) == ["interval"]


def test_an_overdue_aircraft_waits_for_its_last_overdue_work():
    overdue = [pump(interval(500, since=501), component=name) for name in ("left", "right")]
    problem = fleet(*overdue, overdue="wait", min_available=np.array([2.0] + [1.0] * 9))
    checked = check(problem, work(2) + work(3, item=1))
    assert [found.rule for found in checked.warnings] == ["overdue", "overdue"]
    assert [(found.rule, found.date) for found in checked.violations] == [("min_available", january(4))]
    assert checked.parts["waiting"] == 3 * 24 * 5
    assert checked.aircraft_cost.sum() == checked.objective
    assert rules(replace(problem, min_available=None), work(2)) == ["interval"]
    assert rules(fleet(*overdue), work(0) + work(1, item=1)) == ["interval"]


def test_work_that_is_not_overdue_cannot_wait():
    assert rules(fleet(pump(interval(500, since=495)), overdue="wait"), work(2)) == ["interval"]


def test_the_margin_holds_limits_but_changes_no_cost():
    problem = fleet(pump(interval(55, since=10), failure=Failure((Exponential(0.01),), cost=70)))
    plan = work(4, 9)
    assert check(problem, plan).headroom[0].share == pytest.approx(0.1)
    assert check(problem, plan).headroom[0].planned == january(13)
    assert rules(replace(problem, flying_margin=0.1), plan) == []
    tight = check(replace(problem, flying_margin=0.11), plan)
    assert [found.rule for found in tight.violations] == ["margin"]
    assert tight.objective == check(problem, plan).objective


def test_a_floor_has_headroom_too():
    item = pump(failure=Failure((Exponential(0.001),)), floor=Floor(math.exp(-0.06)))
    assert check(fleet(item), work(5)).item_headroom[0] == pytest.approx(0.2, abs=1e-4)


def test_roll_takes_the_real_end_of_a_visit():
    problem = programme(task(hours(500)))
    done = work(1, visit=CHECK)
    assert roll_forward(problem, done, 9).items[0].clocks[0].hours == 50
    assert roll_forward(problem, done, 9, {done[0]: january(6)}).items[0].clocks[0].hours == 70
