"""Seeded random problems that are small enough for brute force, with each rule switched on by name.

`tiny(seed)` has intervals, a visit charge and some Weibull failures. Each feature draws from its own stream, so
switching one on leaves the rest of the problem as it was.
"""

import random
from datetime import date, timedelta

import numpy as np

from maintplan.constraints.problem import Aircraft, Objective, Problem, VisitKind
from maintplan.constraints.problem.calendar import Horizon
from maintplan.constraints.problem.items import Action, Item, Limit, Usage
from support import tiny_fleet, tiny_items

FEATURES = {feature.__name__: feature for feature in (*tiny_items.FEATURES, *tiny_fleet.FEATURES)}

# Periods, then each item's aircraft and number of actions.
SHAPES = (
    (4, ((0, 3), (0, 1), (1, 2))),
    (4, ((0, 2), (0, 1), (1, 2), (1, 1))),
    (5, ((0, 2), (0, 1), (1, 2))),
    (5, ((0, 2), (1, 2))),
    (5, ((0, 2), (1, 1), (2, 1))),
    (6, ((0, 1), (0, 1), (1, 1))),
    (7, ((0, 1), (1, 1))),
)
NAMES = ("inspect", "repair", "replace")


def tiny(seed, *features, shapes=SHAPES):
    """The problem of this seed with the named features. It may have no legal plan."""
    assert set(features) <= set(FEATURES), set(features) - set(FEATURES)
    problem = _plain(random.Random(seed), shapes)
    for name, feature in FEATURES.items():
        if name in features:
            problem = feature(problem, random.Random(f"{seed} {name}"))
    return problem


def mixed_features(seed, count=5):
    return tuple(random.Random(f"{seed} mixed").sample(list(FEATURES), count))


def mixed(seed, count=5, shapes=SHAPES):
    """A problem with `count` features drawn at random; `mixed_features` names them."""
    return tiny(seed, *mixed_features(seed, count), shapes=shapes)


def _plain(rng, shapes):
    periods, layout = rng.choice(shapes)
    horizon = Horizon(date(2027, 1, 4) + timedelta(days=rng.randrange(7)), periods, rng.choice((1, 1, 2, 7)))
    fleet = tuple(_aircraft(rng, horizon, number) for number in range(layout[-1][0] + 1))
    items = []
    for owner, count in layout:
        component = f"part{sum(item.aircraft == owner for item in items)}"
        items.append(_item(rng, owner, component, count, fleet[owner].usage[:, 0].tolist(), periods))
    visit = VisitKind("hangar", rng.choice((0, 20, 60, 150)), rng.choice((0, 2)))
    return Problem(horizon, fleet, tuple(items), (visit,), objective=Objective(end_of_horizon="free"))


def _aircraft(rng, horizon, number):
    daily = np.array([rng.randint(6, 12), rng.randint(2, 6), 1.0])
    usage = np.outer(daily * horizon.days_per_period, np.ones(horizon.periods))
    return Aircraft(f"AC{number + 1}", usage, rng.choice((0, 5, 12)))


def _item(rng, owner, component, count, pace, periods):
    actions = []
    limits = []
    cost = 0
    age = 0.0
    interval = 1.5
    for k, name in enumerate(NAMES[-count:]):
        cost += rng.randint(10, 70)
        interval = min(interval + rng.choice((1, 1.5, 2, 2.5)), periods)
        age = max(age, rng.randint(1, int(2 * interval) - 2) / 2)
        since = Usage(*(age * rate for rate in pace))
        actions.append(Action(name, cost, rng.choice((0, 1, 3)), since=since))
        if k == 0 or rng.random() < 0.7:
            value = tiny_items.in_some_units(rng, pace, interval)
            limits.append(Limit("interval", name, frozenset(range(k, count)), value, value, since))
    item = Item(owner, component, tuple(actions), tuple(limits))
    return tiny_items.failing(item, rng, pace) if rng.random() < 0.6 else item
