"""For each rule: a plan that just keeps it, and one that just breaks it."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest

from maintplan.constraints.checker import check
from maintplan.constraints.problem import Ban, Booking, Pin, Replan, Resource, Spare, VisitKind
from maintplan.constraints.problem.calendar import Duration
from maintplan.constraints.problem.items import UNLIMITED, Failure, Floor, Limit, Usage
from maintplan.constraints.problem.plan import Work
from maintplan.models.curves import Exponential, Weibull
from support.hand import INSPECT, REPLACE, fleet, hours, interval, january, pump, work


class Case(NamedTuple):
    problem: object
    kept: tuple
    broken: tuple
    rule: str
    subject: str  # the aircraft and the component
    day: int  # of January
    amount: float
    reference: str = ""


def rule(kind, reset_by, first, repeat=UNLIMITED, **details):
    return Limit(kind, "X", frozenset(reset_by), first, repeat, reference="REF", **details)


def both(**details):
    return pump(**details), pump(aircraft=1, **details)


def replaced(*periods, **details):
    return work(*periods, action=REPLACE, **details)


LONG = {"duration": Duration((3,))}
ONE = np.ones(10)
KINDS = (VisitKind("line", grounds=False), VisitKind("hangar", uses={0: 1}))
BAY = (Resource("bay", ONE),)
WEEKDAYS = {"working_days": frozenset(range(5)), "holidays": frozenset({january(11)})}
DATED = rule("directive", {INSPECT}, UNLIMITED, due_date=january(7))
ENDS = rule("directive", {INSPECT}, hours(40), hours(40), ended_by=frozenset({REPLACE}))
LIFE = rule("life_limit", {REPLACE}, hours(100), hours(100), since=hours(60, 0))
TOLERANT = interval(40, tolerance=hours(10, 0))
WEARS = {"failure": Failure((Weibull(2, 100),)), "replace": {"share": 1.0}}

# fmt: off
CASES = {
    "interval": Case(fleet(pump(interval(50, reference="MPD"))), work(5), work(6), "interval", "A pump", 9, 10, "MPD"),
    "the last period counts": Case(fleet(pump(interval(50))), work(5), work(4), "interval", "A pump", 13, 10),
    "a heavier action gives credit": Case(fleet(pump(interval(50))), replaced(5), (), "interval", "A pump", 9, 50),
    "whichever comes first": Case(
        fleet(pump(interval(90, first=Usage(90, 12, 8)))), work(3), work(4), "interval", "A pump", 7, 4),
    "first threshold": Case(
        fleet(pump(interval(30, first=hours(70)))), work(7), work(6), "interval", "A pump", 13, 10),
    "overdue": Case(fleet(pump(interval(100, since=120))), work(0), work(1), "interval", "A pump", 4, 30),
    "tolerance": Case(fleet(pump(TOLERANT)), work(5, 8), work(6, 8), "interval", "A pump", 9, 10),
    "tolerance is paid back": Case(fleet(pump(TOLERANT)), work(5, 9), work(5), "interval", "A pump", 13, 10),
    "life limit": Case(fleet(pump(LIFE)), replaced(4), work(4), "life_limit", "A pump", 8, 60, "REF"),
    "no credit for a directive": Case(
        fleet(pump(rule("directive", {INSPECT}, hours(30)))), work(3), replaced(3),
        "directive", "A pump", 7, 70, "REF"),
    "dated directive": Case(fleet(pump(DATED)), work(3), work(4), "directive", "A pump", 7, 1, "REF"),
    "terminating action": Case(fleet(pump(ENDS)), replaced(4), work(4), "directive", "A pump", 12, 20, "REF"),
    "floor": Case(
        fleet(pump(floor=Floor(math.exp(-0.25), "REF"), **WEARS)), replaced(5), replaced(6),
        "floor", "A pump", 9, math.exp(-0.25) - math.exp(-0.36), "REF"),
    "spacing": Case(
        fleet(pump(inspect={"spacing": hours(30, 0)})), work(3, 6), replaced(3) + work(5), "spacing", "A pump", 9, 10),
    "one action a period": Case(fleet(pump()), work(2) + replaced(3), work(2) + replaced(2), "overlap", "A pump", 6, 1),
    "nothing else during a long action": Case(
        fleet(pump(replace=LONG)), replaced(2) + work(5), replaced(2) + work(4), "overlap", "A pump", 8, 1),
    "a long action stops its clocks": Case(
        fleet(pump(interval(40), replace=LONG)), replaced(3), replaced(2), "interval", "A pump", 13, 10),
    "lengths by occurrence": Case(
        fleet(pump(replace={"duration": Duration((1, 3))})), replaced(0, 1, 4, 7), replaced(0, 1, 4, 6),
        "overlap", "A pump", 10, 1),
    "working day": Case(
        fleet(pump(replace={"duration": Duration((2,), True)}), horizon=WEEKDAYS), replaced(4), replaced(5),
        "working_day", "A pump", 9, 1),
    "a long action spans days off": Case(
        fleet(pump(replace={"duration": Duration((2,), True)}), horizon=WEEKDAYS),
        replaced(4) + work(9), replaced(4) + work(8), "overlap", "A pump", 12, 1),
    "days between starts": Case(
        fleet(*both(inspect={"min_days_between_starts": 3})), work(1) + work(4, item=1), work(1) + work(3, item=1),
        "min_days_between_starts", "B pump", 7, 1),
    "retired": Case(fleet(pump(), aircraft={"retires": january(9)}), work(4), work(5), "not_in_fleet", "A pump", 9, 1),
    "not joined": Case(fleet(pump(), aircraft={"joins": january(9)}), work(5), work(4), "not_in_fleet", "A pump", 8, 1),
    "outside the horizon": Case(fleet(pump()), work(9), work(10), "horizon", "A pump", 14, 1),
    "capacity": Case(
        fleet(*both(replace={"uses": {0: 1}, **LONG}), resources=BAY),
        replaced(0) + replaced(3, item=1), replaced(0) + replaced(2, item=1), "capacity", "", 6, 1),
    "a visit holds its uses throughout": Case(
        fleet(*both(replace=LONG), visits=KINDS[1:], resources=BAY),
        replaced(0) + work(3, item=1), replaced(0) + work(2, item=1), "capacity", "", 6, 1),
    "most extra": Case(
        fleet(*both(inspect={"uses": {0: 2}}), resources=(Resource("crew", ONE, extra_cost=1, max_extra=1.5),)),
        work(1) + work(2, item=1), work(1) + work(1, item=1), "capacity", "", 5, 1.5),
    "total": Case(
        fleet(pump(replace={"uses": {0: 1}, **LONG}), resources=(Resource("breaks", ONE, total=5),)),
        replaced(0, 8), replaced(0, 7), "total", "", 13, 1),
    "spares": Case(
        fleet(pump(replace={"spares": {0: 1}}), spares=(Spare("kit", np.repeat([1.0, 2.0], 5)),)),
        replaced(1, 5), replaced(1, 4), "spares", "", 8, 1),
    "actions a period": Case(
        fleet(*both(), max_actions_per_period=1), work(1) + work(2, item=1), work(1) + work(1, item=1),
        "max_actions_per_period", "", 5, 1),
    "available aircraft": Case(
        fleet(*both(), visits=KINDS, resources=(Resource("bay", 2 * ONE),), min_available=ONE),
        work(1, visit=0) + work(1, item=1, visit=1), work(1, visit=1) + work(1, item=1, visit=1),
        "min_available", "", 5, 1),
    "budget": Case(
        fleet(pump(), visits=(VisitKind("hangar", 7),), budget=34), work(1, 2), work(1, 2, 3), "budget", "", 7, 17),
    "kind of visit": Case(
        fleet(pump(replace={"visits": frozenset({1})}), visits=KINDS, resources=BAY),
        replaced(1), replaced(1, visit=0), "visit_kind", "A pump", 5, 1),
    "one kind a visit": Case(
        fleet(pump(), pump(component="fan"), visits=KINDS, resources=BAY),
        work(1, visit=0) + work(2, item=1, visit=1), work(1, visit=0) + work(1, item=1, visit=1),
        "visit_kind", "A", 5, 1),
    "blackout": Case(
        fleet(pump(replace=LONG), bans=(Ban(0, 5, 7, reference="REF"),)), replaced(2, 8), replaced(3),
        "blackout", "A pump", 7, 1, "REF"),
    "forbidden action": Case(
        fleet(pump(), bans=(Ban(0, 5, 5, 0, REPLACE, kind="forbid"),)), work(5), replaced(5), "forbid", "A pump", 9, 1),
    "forbidden visit": Case(
        fleet(pump(), visits=KINDS, resources=BAY, bans=(Ban(0, 5, 5, visit=0, kind="forbid"),)),
        work(5), work(5, visit=0), "forbid", "A", 9, 1),
    "pin": Case(fleet(pump(), pins=(Pin(0, INSPECT, 3, "REF"),)), work(3), replaced(3), "pin", "A pump", 7, 1, "REF"),
    "booking": Case(
        fleet(pump(), visits=KINDS, resources=BAY, bookings=(Booking(0, 3, 1, "REF"),)),
        work(3), work(3, visit=0), "booking", "A", 7, 1, "REF"),
    "an empty booking holds its bay": Case(
        fleet(*both(), visits=KINDS[1:], resources=BAY, bookings=(Booking(0, 3),)),
        work(3), work(3, item=1), "capacity", "", 7, 1),
    "frozen work stays": Case(
        fleet(pump(), replan=Replan(work(2, 3), 3)), work(2), work(3), "frozen", "A pump", 6, 1),
    "nothing joins frozen work": Case(
        fleet(pump(), replan=Replan((), 3)), work(3), work(2), "frozen", "A pump", 6, 1),
}
# fmt: on


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_a_plan_broken_on_purpose_is_caught(case):
    assert check(case.problem, case.kept).violations == ()
    (found,) = check(case.problem, case.broken).violations
    assert (found.rule, f"{found.aircraft} {found.component}".strip()) == (case.rule, case.subject)
    assert (found.date, found.amount) == (january(case.day), pytest.approx(case.amount))
    assert found.reference == case.reference
    assert case.reference in found.message


def test_a_limit_holds_to_a_millionth():
    assert check(fleet(pump(interval(100 - 5e-7))), ()).legal
    assert not check(fleet(pump(interval(100 - 2e-6))), ()).legal


def test_an_unknown_clock_never_passes():
    assert [found.rule for found in check(fleet(pump(interval(500, since=math.nan))), ()).violations] == ["status"]


def test_an_unknown_age_never_passes_for_spacing():
    item = pump(since=hours(math.nan, 0), inspect={"spacing": hours(5, 0)})
    assert not check(fleet(item), work(9)).legal


@pytest.mark.parametrize("stray", [Work(0, 1, 0), Work(0, -1, 0), Work(0, 0, 2), Work(0, 0, -1), Work(0, 0, 0, 1)])
def test_work_that_the_problem_lacks_is_a_violation(stray):
    assert [found.rule for found in check(fleet(pump()), [stray]).violations] == ["unknown"]


def test_a_floor_counts_the_flying_before_the_first_day():
    item = pump(since=hours(45, 0), floor=Floor(math.exp(-0.7)), failure=Failure((Exponential(0.01),)))
    assert check(fleet(item), work(2, 6)).legal
    assert not check(fleet(item), work(3, 6)).legal


def test_limits_and_due_dates_end_with_retirement():
    usage = np.outer([10.0, 4.0, 1.0], np.arange(10) < 3)
    retiring = {"retires": january(7), "usage": usage}
    assert check(fleet(pump(interval(30), DATED), aircraft=retiring), ()).legal
    assert not check(fleet(pump(replace(DATED, due_date=january(6))), aircraft=retiring), ()).legal


@pytest.mark.parametrize(
    ("problem", "plan", "warning", "amount"),
    [
        (fleet(pump(interval(100, since=120))), work(0), "overdue", 20),
        (fleet(pump(replace(DATED, due_date=january(1)))), work(0), "overdue", 3),
        (fleet(pump(TOLERANT)), work(5, 8), "tolerance", 10),
        (fleet(pump(inspect={"since": hours(70, 0)})), (), "clock_order", 70),
        (
            fleet(pump(inspect={"uses": {0: 3}}), resources=(Resource("crew", 0 * ONE, extra_cost=2),)),
            work(1),
            "extra_capacity",
            3,
        ),
    ],
)
def test_what_is_legal_but_needs_attention_is_a_warning(problem, plan, warning, amount):
    assessment = check(problem, plan)
    assert assessment.legal
    assert [(found.rule, found.amount) for found in assessment.warnings] == [(warning, amount)]


@pytest.mark.parametrize(("joins", "plan"), [(13, work(2)), (20, ())], ids=["work follows", "in the last period"])
@pytest.mark.parametrize(
    ("item", "broken"),
    [
        (pump(interval(500, since=480)), "interval"),
        (pump(rule("directive", {INSPECT}, UNLIMITED, due_date=january(14))), "directive"),
        (pump(since=hours(480, 0), floor=Floor(math.exp(-0.5)), failure=Failure((Exponential(0.001),))), "floor"),
    ],
)
def test_rules_bind_in_the_period_within_which_an_aircraft_joins(item, broken, joins, plan):
    usage = np.outer([10.0, 4.0, 1.0], [0, 5, 7] if joins == 13 else [0, 0, 5])
    aircraft = {"joins": january(joins), "usage": usage}
    problem = fleet(item, periods=3, horizon={"days_per_period": 7}, aircraft=aircraft)
    assert [found.rule for found in check(problem, plan).violations] == [broken]
