"""The checker jumps from reset to reset. Here the same rules are stepped through one period at a time."""

import math

import numpy as np
import pytest

from maintplan.constraints.checker import check
from support.hand import random_plan
from support.tiny import tiny

LIMITS = ("first_threshold", "tolerance", "life_limit", "directive", "terminating_action", "overdue")
TIMES = ("duration_list", "working_days", "seasons", "retires", "odd_status", "last_action", "table", "floor")


def stepped(problem, plan, index):
    """An item's broken rules and expected failures."""
    item = problem.items[index]
    broken = set()
    failures = 0.0
    aircraft = problem.aircraft[item.aircraft]
    failure = item.failure
    modes = item.modes
    actions = {work.period: work.action for work in plan if work.item == index}
    limits = {k: (np.array(limit.first), np.array(limit.since)) for k, limit in enumerate(item.limits)}
    ages = [mode.age for mode in modes]
    last = None
    done = []
    under_way = None
    held_to = -1
    hazard = 0.0
    for mode in modes:
        before = np.array([max(0.0, mode.age - item.age(item.service)), mode.age])
        hazard += mode.share * np.diff(failure.curve_after(None).cumulative(before))[0]
    for period in range(problem.horizon.periods):
        if (action := actions.get(period)) is not None:
            if duration := item.actions[action].duration:
                under_way = action
                held_to = problem.horizon.last_periods(duration, done.count(action))[period]
            done.append(action)
            last = action
            hazard = 0.0 if action >= item.service else hazard
            ages = [0.0 if action >= mode.renewed_from else age for mode, age in zip(modes, ages, strict=True)]
            for k, limit in enumerate(item.limits):
                if action in limit.ended_by:
                    limits.pop(k, None)
                elif action in limit.reset_by and k in limits:
                    value, clock = limits[k]
                    limits[k] = np.array(limit.repeat), np.clip(clock - value, 0, limit.tolerance)
        held = under_way if period <= held_to else -1
        usage = aircraft.usage[:, period]
        for k, (value, clock) in limits.items():
            clock += 0 if held in item.limits[k].reset_by else usage
            if (clock > value + item.limits[k].tolerance + 1e-6).any():
                broken.add(item.limits[k].kind)
        for k, mode in enumerate(modes):
            flown = 0 if held >= mode.renewed_from else usage[failure.unit]
            gained = mode.share * np.diff(failure.curve_after(last).cumulative([ages[k], ages[k] + flown]))[0]
            failures = failures + gained
            ages[k] = ages[k] + flown
            hazard += 0 if held >= item.service else gained
        if item.floor and hazard > -math.log(item.floor.reliability) + 1e-6:
            broken.add("floor")
    return broken, failures


def test_limits_floors_and_failures_agree():
    verdicts = set()
    for seed in range(400):
        rng = np.random.default_rng(seed)
        problem = tiny(seed, *rng.choice(LIMITS, 2), *rng.choice(TIMES, 3))
        plan = random_plan(problem, seed)
        assessment = check(problem, plan)
        for index, item in enumerate(problem.items):
            broken, failures = stepped(problem, plan, index)
            name = (problem.aircraft[item.aircraft].id, item.component)
            found = {v.rule for v in assessment.violations if (v.aircraft, v.component) == name} - {"not_in_fleet"}
            assert found == broken, seed
            assert assessment.item_failures[index] == pytest.approx(failures), seed
            verdicts |= broken or {"legal"}
    assert verdicts == {"legal", "interval", "life_limit", "directive", "floor"}
