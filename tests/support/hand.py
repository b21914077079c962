"""Small problems built by hand: daily periods from Monday 4 January 2027, at 10 hours and 4 cycles a day."""

import math
import random
from datetime import date

import numpy as np

from maintplan.constraints.problem import Aircraft, Objective, Problem
from maintplan.constraints.problem.calendar import Horizon
from maintplan.constraints.problem.items import ZERO, Action, Item, Limit, Usage
from maintplan.constraints.problem.plan import Work

INSPECT = 0
REPLACE = 1


def january(day):
    return date(2027, 1, day)


def hours(value, other=math.inf):
    return Usage(value, other, other)


def interval(value, since=0.0, **details):
    """The inspection's, in hours."""
    limit = {"first": hours(value), "repeat": hours(value), "since": hours(since, 0.0)} | details
    return Limit("interval", "inspect", frozenset({INSPECT, REPLACE}), **limit)


def pump(*limits, aircraft=0, inspect=(), replace=(), component="pump", since=ZERO, **details):
    actions = (
        Action("inspect", **{"cost": 10, "since": since, **dict(inspect)}),
        Action("replace", **{"cost": 100, "since": since, **dict(replace)}),
    )
    return Item(aircraft, component, actions, limits, **details)


def fleet(*items, periods=10, horizon=(), aircraft=(), objective=(), **details):
    """Aircraft A and B, whose ground hours cost 5. `aircraft` changes A."""
    usage = np.outer([10.0, 4.0, 1.0], np.ones(periods))
    planes = (Aircraft("A", **{"usage": usage, "downtime_cost_per_hour": 5, **dict(aircraft)}), Aircraft("B", usage, 5))
    weights = Objective(**{"end_of_horizon": "free", **dict(objective)})
    return Problem(Horizon(january(4), periods, **dict(horizon)), planes, items, objective=weights, **details)


def work(*periods, item=0, action=INSPECT, visit=None):
    return tuple(Work(period, item, action, visit) for period in periods)


def random_plan(problem, seed, chance=0.4):
    """Any work, legal or not, but one action at a time on each item."""
    rng = random.Random(seed)
    plan = []
    for index, item in enumerate(problem.items):
        done = []
        period = 0
        while period < problem.horizon.periods:
            if rng.random() < chance:
                action = rng.randrange(len(item.actions))
                duration = item.actions[action].duration
                last = problem.horizon.last_periods(duration, done.count(action))[period] if duration else period
                if last >= 0:
                    plan.append(Work(period, index, action))
                    done.append(action)
                    period = int(last)
            period += 1
    return tuple(sorted(plan))
