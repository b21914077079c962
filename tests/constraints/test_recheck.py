"""The quick verdict on a few aircraft's changed work is the full checker's."""

import random
from dataclasses import replace

import pytest

from maintplan.constraints import recheck
from maintplan.constraints.checker import check
from maintplan.constraints.problem import Ban, Booking
from maintplan.constraints.recheck import CheckedPlan
from support.hand import random_plan
from support.tiny_networks import mixed_network, mixed_parts

ARRAYS = (
    "item_cost",
    "item_failures",
    "aircraft_cost",
    "aircraft_downtime_hours",
    "daily_load",
    "spares_stock",
    "spending",
)


def any_plan(problem, seed):
    rng = random.Random(seed)
    kinds = (None, 0, len(problem.visits) - 1)
    return [
        work._replace(visit=rng.choice(kinds), days=rng.choice((None, None, 2))) for work in random_plan(problem, seed)
    ]


def messages(findings):
    return sorted(found.message for found in findings)


def assert_same(quick, full):
    assert messages(quick.violations) == messages(full.violations)
    assert messages(quick.warnings) == messages(full.warnings)
    assert (quick.visits, quick.waits) == (full.visits, full.waits)
    assert quick.parts == pytest.approx(full.parts)
    assert quick.downtime_hours == pytest.approx(full.downtime_hours)
    for name, criterion in full.criteria.items():
        assert quick.criteria[name].amount == pytest.approx(criterion.amount)
    for name in ARRAYS:
        assert getattr(quick, name) == pytest.approx(getattr(full, name))


def test_edit_after_edit_it_is_what_a_full_check_gives():
    rules = set()
    for seed in range(60):
        problem = mixed_parts(seed, 3, 14) if seed % 2 else mixed_network(seed, 5, 12)
        plan = any_plan(problem, seed)
        checked = CheckedPlan(problem, plan)
        for edit in (1, 2):
            aircraft = (seed + edit) % len(problem.aircraft)
            own = [work for work in any_plan(problem, seed + edit) if problem.items[work.item].aircraft == aircraft]
            plan = own + [work for work in plan if problem.items[work.item].aircraft != aircraft]
            if edit == 2:  # Another aircraft's commitments change too, and so do the capacities.
                resources = tuple(replace(each, capacity=each.capacity / 2) for each in problem.resources)
                bans = (*problem.bans, Ban(seed % len(problem.aircraft), 0, 0))
                problem = replace(problem, resources=resources, bookings=(Booking(0, 1),), bans=bans)
                checked = checked.with_work({}, problem)
            full = check(problem, plan)
            assert messages(checked.violations_with(aircraft, own)) == messages(full.violations), seed
            checked = checked.with_work({aircraft: own})
            assert_same(checked.assessment, full)
            rules |= {found.rule for found in full.violations}
        assert checked.assessment.actions == full.actions
    assert rules >= {"interval", "capacity", "spares", "budget", "min_available", "min_days_between_starts", "pin"}


def test_an_edit_lays_out_only_its_own_aircraft(monkeypatch):
    problem = mixed_parts(1)
    checked = CheckedPlan(problem, random_plan(problem, 1))
    fleets = []
    lay_out = recheck.lay_out
    monkeypatch.setattr(recheck, "lay_out", lambda part, plan: fleets.append(len(part.aircraft)) or lay_out(part, plan))
    checked.with_work({0: ()}, replace(problem, bookings=(Booking(0, 1),)))
    assert len(problem.aircraft) > 1
    assert set(fleets) == {1}


def test_any_other_change_of_the_problem_is_checked_in_full():
    problem = mixed_parts(1)
    plan = random_plan(problem, 1)
    dearer = replace(problem, visits=tuple(replace(kind, cost=kind.cost + 1000) for kind in problem.visits))
    others = [work for work in plan if problem.items[work.item].aircraft != 0]
    assert_same(CheckedPlan(problem, plan).with_work({0: ()}, dearer).assessment, check(dearer, others))
