"""The checker jumps from reset to reset. Here the same rules are stepped through one day at a time."""

import math
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from maintplan.constraints.checker import check
from maintplan.constraints.problem.plan import Work
from support.hand import random_plan
from support.stepwise import Stepped, random_visits
from support.tiny import tiny
from support.tiny_networks import FEATURES, tiny_network

LIMITS = ("first_threshold", "tolerance", "life_limit", "directive", "terminating_action", "overdue")
TIMES = ("duration_list", "working_days", "seasons", "retires", "odd_status", "last_action", "table", "floor")


def last_day(horizon, day, duration, occurrence):
    days = (later for later in range(day, day + 999))
    if duration.working_days:
        days = (later for later in days if horizon.is_working_day(horizon.start + timedelta(days=later)))
    return [next(days) for _ in range(duration.length(occurrence))][-1]


def stepped(problem, plan, index):
    """An item's broken rules and expected failures."""
    horizon = problem.horizon
    item = problem.items[index]
    failure = item.failure
    modes = item.modes
    actions = {work.period * horizon.days_per_period: work.action for work in plan if work.item == index}
    limits = {k: (np.array(limit.first), np.array(limit.since)) for k, limit in enumerate(item.limits)}
    ages = [mode.age for mode in modes]
    broken = set()
    done = []
    failures = hazard = 0.0
    held_to = under_way = -1
    for mode in modes:
        before = np.array([max(0.0, mode.age - item.age(item.service)), mode.age])
        hazard += mode.share * np.diff(failure.curve_after(None).cumulative(before))[0]
    for day, usage in enumerate(problem.aircraft[item.aircraft].usage_by_day(horizon).T):
        if (action := actions.get(day)) is not None:
            if duration := item.actions[action].duration:
                under_way = action
                held_to = last_day(horizon, day, duration, done.count(action))
            done.append(action)
            hazard = 0.0 if action >= item.service else hazard
            ages = [0.0 if action >= mode.renewed_from else age for mode, age in zip(modes, ages, strict=True)]
            for k, limit in enumerate(item.limits):
                if action in limit.ended_by:
                    limits.pop(k, None)
                elif action in limit.reset_by and k in limits:
                    value, clock = limits[k]
                    limits[k] = np.array(limit.repeat), np.clip(clock - value, 0, limit.tolerance)
        held = under_way if day <= held_to else -1
        for k, (value, clock) in limits.items():
            clock += 0 if held in item.limits[k].reset_by else usage
            if (clock > value + item.limits[k].tolerance + 1e-6).any():
                broken.add(item.limits[k].kind)
        for k, mode in enumerate(modes):
            flown = 0 if held >= mode.renewed_from else usage[failure.unit]
            curve = failure.curve_after(done[-1] if done else None)
            gained = mode.share * np.diff(curve.cumulative([ages[k], ages[k] + flown]))[0]
            failures += gained
            ages[k] += flown
            hazard += 0 if held >= item.service else gained
        if item.floor and hazard > -math.log(item.floor.reliability) + 1e-6:
            broken.add("floor")
    return broken, failures


def random_case(seed):
    rng = np.random.default_rng(seed)
    problem = tiny(seed, *rng.choice(LIMITS, 2), *rng.choice(TIMES, 3))
    return problem, random_plan(problem, seed)


def test_limits_floors_and_failures_agree():
    verdicts = set()
    for seed in range(150):
        problem, plan = random_case(seed)
        assessment = check(problem, plan)
        for index, item in enumerate(problem.items):
            broken, failures = stepped(problem, plan, index)
            name = (problem.aircraft[item.aircraft].id, item.component)
            found = {v.rule for v in assessment.violations if (v.aircraft, v.component) == name} - {"not_in_fleet"}
            assert found == broken, seed
            assert assessment.item_failures[index] == pytest.approx(failures), seed
            verdicts |= broken or {"legal"}
    assert verdicts == {"legal", "interval", "life_limit", "directive", "floor"}


def test_the_verdict_and_the_cost_do_not_depend_on_the_length_of_a_period():
    for seed in range(150):
        problem, plan = random_case(seed)
        horizon = problem.horizon
        daily = replace(
            problem,
            horizon=replace(horizon, periods=horizon.days, days_per_period=1),
            aircraft=tuple(replace(a, usage=a.usage_by_day(horizon), daily_usage=None) for a in problem.aircraft),
        )
        by_period = check(problem, plan)
        by_day = check(daily, [Work(work.period * horizon.days_per_period, *work[1:]) for work in plan])
        assert {(v.rule, v.aircraft, v.component) for v in by_period.violations} == {
            (v.rule, v.aircraft, v.component) for v in by_day.violations
        }, seed
        assert by_period.item_cost == pytest.approx(by_day.item_cost), seed


def test_the_headroom_is_the_greatest_legal_margin():
    tried = 0
    for seed in range(250):
        problem, _ = random_case(seed)
        plan = random_plan(problem, seed, chance=0.8)
        checked = check(problem, plan)
        if checked.legal and checked.headroom and checked.headroom[0].share > 1e-3:
            share = checked.headroom[0].share
            assert check(replace(problem, flying_margin=share - 1e-4), plan).legal, seed
            assert not check(replace(problem, flying_margin=share + 1e-4), plan).legal, seed
            tried += 1
    assert tried > 20


OLDER = (
    "task_months",
    "task_due_date",
    "skill",
    "tolerance",
    "first_threshold",
    "overdue",
    "seasons",
    "weights",
    "move_cost",
)


def network_case(seed):
    rng = np.random.default_rng(seed)
    features = [*rng.choice([name for name in FEATURES if name != "booked_length"], 7), *rng.choice(OLDER, 3)]
    problem = tiny_network(seed, *features, shapes=((6, (3, 2)), (8, (3,))))
    return problem, random_visits(problem, seed)


def test_stations_due_lists_pools_and_predictions_agree():
    verdicts = set()
    for seed in range(250):
        problem, plan = network_case(seed)
        assessment, stepped = check(problem, plan), Stepped(problem, plan)
        found = {(v.rule, v.aircraft, v.component) for v in assessment.violations if v.rule != "frozen"}
        assert found == stepped.broken, seed
        assert assessment.objective == pytest.approx(stepped.objective), seed
        verdicts |= {rule for rule, _, _ in found} or {"legal"}
    assert verdicts == {"legal", "interval", "return", "visit_length", "max_man_hours", "capacity", "spares", "budget"}


def test_the_headroom_is_the_greatest_legal_margin_of_a_due_list():
    tried = 0
    for seed in range(120):
        features = np.random.default_rng(seed).choice(FEATURES[1:7], 3)
        problem = tiny_network(seed, *features, "tolerance")
        problem = replace(problem, visits=tuple(replace(kind, max_man_hours=math.inf) for kind in problem.visits))
        plan = random_plan(problem, seed, chance=0.7)
        checked = check(problem, plan)
        if checked.legal and checked.headroom and checked.headroom[0].share > 1e-3:
            share = checked.headroom[0].share
            assert check(replace(problem, flying_margin=share - 1e-4), plan).legal, seed
            assert "later" in features or not check(replace(problem, flying_margin=share + 1e-4), plan).legal, seed
            tried += 1
    assert tried > 15
