"""Each kind of impossible input gets a clash and a relief, and the relief gives a plan."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from maintplan.constraints.problem import Aircraft, Ban, Booking, Pin, Problem, Replan, Resource, Spare, VisitKind
from maintplan.constraints.problem.calendar import Duration, Horizon
from maintplan.constraints.problem.items import UNLIMITED, Action, Failure, Floor, Item, Limit, Usage
from maintplan.constraints.problem.plan import Work
from maintplan.models.curves import Exponential
from maintplan.optimizer.diagnosis import diagnose
from maintplan.optimizer.diagnosis.explain import MORE_TIME
from maintplan.optimizer.diagnosis.reduction import fewest
from maintplan.optimizer.diagnosis.wording import dates
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.solve import solve
from support.brute import optimum
from support.tiny import mixed

DAYS = 20
AMPLE = 600.0  # seconds; every search here ends by its count of work
C_CHECK = Action("C", 20.0)


def fleet(due, action=C_CHECK, **rules):
    """From 1 March 2027, one item on each aircraft, which is first due on the given day of March."""
    usage = np.outer([10.0, 2.0, 1.0], np.ones(DAYS))
    aircraft = tuple(Aircraft(f"AC{n + 1}", usage) for n in range(len(due)))
    interval = UNLIMITED._replace(days=100.0)
    items = tuple(
        Item(
            n,
            "checks",
            (action,),
            (Limit("interval", "C", frozenset({0}), interval, interval, since, reference="MPD 5"),),
        )
        for n, since in enumerate(Usage(0.0, 0.0, 101.0 - day) for day in due)
    )
    return Problem(Horizon(date(2027, 3, 1), DAYS), aircraft, items, **rules)


def every_day(value):
    return np.full(DAYS, float(value))


def too_few_slots():
    """Two long checks must both start on 4 March. The third aircraft has time."""
    check = replace(C_CHECK, duration=Duration((12,)), uses={0: 1.0})
    bans = (Ban(0, 0, 2), Ban(1, 0, 2))
    return fleet([4, 4, 18], check, resources=(Resource("c_slot", every_day(1)),), bans=bans)


def clashing_pins():
    pins = (Pin(0, 0, 3, "WO 1"), Pin(0, 0, 5, "WO 2"))
    return fleet([10, 10], replace(C_CHECK, duration=Duration((3,))), pins=pins)


def floor_out_of_reach(count):
    problem = fleet([30] * count, replace(C_CHECK, uses={0: 1.0}), resources=(Resource("bay", every_day(1)),))
    fragile = {"failure": Failure((Exponential(0.002),)), "floor": Floor(0.999, "SSA 2")}
    return replace(problem, items=tuple(replace(item, **fragile) for item in problem.items))


def wrong_kind_of_visit():
    kinds = (VisitKind("line"), VisitKind("hangar"))
    return fleet([1], replace(C_CHECK, visits=frozenset({1})), visits=kinds, bookings=(Booking(0, 0, 0),))


def weekly(hours, since=0.0, joins=None):
    """One aircraft that flies 10 hours a day, with a check every so many hours."""
    horizon = Horizon(date(2027, 3, 1), 6, 7)
    days = np.full(6, 7.0)
    days[0] -= joins.day - 1 if joins else 0
    interval = UNLIMITED._replace(hours=hours)
    limit = Limit("interval", "C", frozenset({0}), interval, interval, Usage(since, 0.0, 0.0))
    aircraft = Aircraft("AC1", np.outer([10.0, 2.0, 1.0], days), joins=joins)
    return Problem(horizon, (aircraft,), (Item(0, "checks", (C_CHECK,), (limit,)),))


def pinned_after_retiring():
    problem = fleet([30], pins=(Pin(0, 0, 12),))
    return replace(problem, aircraft=(replace(problem.aircraft[0], retires=date(2027, 3, 11)),))


CASES = {
    "coarse periods": (
        weekly(65.0),
        ["runs out within one 7-day period"],
        ["checks on AC1: extend the C interval by 5 hours each time after the first; this needs approval"],
    ),
    "joins within a period": (
        weekly(100.0, since=80.0, joins=date(2027, 3, 4)),
        ["in which the aircraft joins"],
        ["checks on AC1: extend the C interval by 20 hours the first time; this needs approval"],
    ),
    "retired": (
        pinned_after_retiring(),
        ["13 March 2027, when the aircraft is not in the fleet"],
        ["checks on AC1: move the C pinned to 13 March 2027 to 10 March 2027"],
    ),
    "slots": (too_few_slots(), ["c_slot", "AC1 and AC2", "MPD 5"], ["one more c_slot from 4 to 15 March 2027"]),
    "pins": (
        clashing_pins(),
        ["WO 1", "WO 2"],
        ["checks on AC1: move the C pinned to 6 March 2027 (WO 2) to 7 March 2027"],
    ),
    "spare": (
        fleet([1, 1, 30], replace(C_CHECK, spares={0: 1.0}), spares=(Spare("kit", every_day(1)),)),
        ["kit", "AC1 and AC2"],
        ["one more kit by 1 March 2027"],
    ),
    # A day's flying is survived with a chance of exp(-0.02) = 0.9802.
    "floor": (floor_out_of_reach(1), ["0.999 (SSA 2)"], ["lower the reliability floor of checks to 0.98 (SSA 2)"]),
    # One bay serves two aircraft every other day, and exp(-0.04) = 0.9608.
    "floor and slots": (floor_out_of_reach(2), ["(SSA 2)"], ["lower the reliability floor of checks to 0.96 (SSA 2)"]),
    "blackout": (
        fleet([1], bans=(Ban(0, 0, 9, reference="peak"),)),
        ["blackout from 1 to 10 March 2027 (peak)", "C interval"],
        ["AC1: lift the blackout on 1 March 2027 (peak)"],
    ),
    "budget": (fleet([5, 9, 30], budget=25.0), ["budget of 25", "AC1 and AC2"], ["raise the budget by 15, to 40"]),
    "availability": (
        fleet([1, 30], min_available=every_day(2)),
        ["2 aircraft that must be available"],
        ["require one fewer aircraft to be available on 1 March 2027"],
    ),
    "too small a fleet": (
        fleet([30], min_available=every_day(2)),
        ["2 aircraft that must be available"],
        ["require one fewer aircraft to be available from 1 to 20 March 2027"],
    ),
    "cap": (fleet([1, 1], max_actions_per_period=1), ["cap of 1"], ["allow 2 actions in a period"]),
    "stagger": (
        fleet([1, 3], replace(C_CHECK, min_days_between_starts=5)),
        ["5 days between starts"],
        ["lower the days between starts of C on checks to 2"],
    ),
    "frozen": (
        fleet([4, 30], replan=Replan((Work(1, 1, 0),), frozen_periods=6)),
        ["frozen from 1 to 6 March 2027", "AC1"],
        ["unfreeze the last schedule from 4 to 6 March 2027"],
    ),
    "spacing": (
        fleet([3], replace(C_CHECK, spacing=Usage(50.0, 0.0, 0.0))),
        ["least spacing of 50 hours"],
        ["checks on AC1: lower the least spacing before C to 20 hours"],
    ),
    "visit kind": (
        wrong_kind_of_visit(),
        ["line visit pinned", "C needs a visit of the kind hangar"],
        ["AC1: move the line visit pinned for 1 March 2027 to 2 March 2027"],
    ),
    "working days": (
        replace(
            fleet([1], replace(C_CHECK, duration=Duration((1,), working_days=True))),
            horizon=Horizon(date(2027, 3, 1), DAYS, holidays=frozenset({date(2027, 3, 1), date(2027, 3, 2)})),
        ),
        ["working days only"],
        ["checks on AC1: extend the C interval by 2 days the first time (MPD 5); this needs approval"],
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_clash_and_the_least_relief_are_named(name):
    problem, named, relief = CASES[name]
    found = diagnose(problem, AMPLE, exact=name == "slots")
    clash = "\n".join(found.clash)
    assert all(words in clash for words in named), clash
    assert "AC3" not in clash
    assert len(found.clash) <= 4
    assert list(found.relief) == relief
    assert solve(found.relieved, Settings("due-date", AMPLE)).assessment.legal


@pytest.mark.parametrize("seed", range(12))
def test_any_relief_gives_a_plan_by_brute_force(seed):
    problem = mixed(seed, 6)
    found = diagnose(problem, AMPLE, exact=False)
    if optimum(problem):
        assert (found.clash, found.relief) == ((), (MORE_TIME,))
    else:
        assert found.clash
        assert found.relief
        assert optimum(found.relieved)


def test_with_no_time_no_relief_is_promised():
    for found in (diagnose(too_few_slots(), 0.0), diagnose(clashing_pins(), AMPLE, cancel=lambda: True)):
        assert (found.relief, found.relieved) == ((), None)


def test_fewest_keeps_what_is_needed_and_prefers_later_elements():
    assert fewest(range(20), lambda kept: 3 in kept and bool({7, 15} & set(kept)), lambda: False) == [3, 15]


def test_dates_leave_out_what_both_ends_share():
    horizon = Horizon(date(2026, 12, 28), 10, 7)
    assert dates(horizon, 0, 0) == "from 28 December 2026 to 3 January 2027"
    assert dates(horizon, 1, 5) == "from 4 January to 7 February 2027"
