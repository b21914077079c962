"""Whatever is legal by the week is legal when the same schedule is checked by the day."""

import random

import pytest

import maintplan
from support.configs import WEIBULL, config

WEEKS = 14


def some_limit(rng, weeks):
    days = round(7 * weeks + rng.uniform(0, 6))
    choices = {"hours": 10 * days, "cycles": 4 * days, "days": days, "months": max(days // 30, 1)}
    return {unit: choices[unit] for unit in rng.sample(list(choices), rng.randint(1, 2))}


def weekly_config(rng):
    """Work that ends within a week, under limits of every kind."""
    inspect = {"name": "inspect", "cost": 10, "limit": some_limit(rng, 3)}
    replace = {"name": "replace", "cost": 200, "restores": 1, "limit": some_limit(rng, 6)}
    rng.choice((inspect, replace))["duration"] = {rng.choice(("days", "working_days")): rng.randint(1, 9)}
    if rng.random() < 0.4:
        inspect["tolerance"] = "10%"
    pump = {"id": "pump", "actions": [inspect, replace]}
    if rng.random() < 0.5:
        pump |= {"failure": WEIBULL, "reliability_floor": {"reliability": rng.choice((0.9, 0.95))}}
    keys = {"components": [pump]}
    if rng.random() < 0.5:
        repeating = {"due": some_limit(rng, 2), "repeat": some_limit(rng, 3)}
        keys["directives"] = [{"id": "AD-1", "component": "pump", "action": "inspect", **repeating}]
    if rng.random() < 0.5:
        keys["utilisation"] = [
            {"aircraft": "A", "from": "2027-01-20", "to": "2027-02-18", "hours_per_day": 14, "cycles_per_day": 6}
        ]
    if rng.random() < 0.5:
        keys["tasks"] = [{"task": "T1", "interval": f"{rng.randint(250, 500)} FH"}]
        keys["visits"] = [{"name": "check", "cost": 50, "duration": {"days": rng.randint(9, 12)}}]
    start = "2027-01-04"
    return config(horizon={"start": start, "periods": WEEKS, "days_per_period": 7}, **keys)


@pytest.mark.parametrize("seed", range(4))
def test_the_tightest_weekly_plans_are_legal_by_the_day(seed):
    """A cheapest plan uses each limit to its end, so it is the first to show any flying that a week hides."""
    rng = random.Random(seed)
    planned = 0
    for _ in range(8):
        source = weekly_config(rng)
        result = maintplan.solve(source, method="ga", generations=1, workers=1, time_limit=0.5)
        if result.legal:
            planned += 1
            by_day = source | {"horizon": {"start": "2027-01-04", "periods": 7 * WEEKS}}
            checked = maintplan.check(by_day, result.schedule)
            assert checked.legal, (source, checked.violations.message.tolist())
    assert planned >= 3
