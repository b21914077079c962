"""Seeded random programmes that are small enough for brute force, and their exact optimum.

`tiny_programme(seed)` has tasks with man-hours and access, a one-day kind of visit and a longer one, both with a cap.
Features are switched on by name: those below, and those of `support.tiny`. "component" adds a wearing part.
"""

import math
import random
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from maintplan.constraints.problem import Access, Aircraft, Objective, Problem, Resource, Skill, VisitKind
from maintplan.constraints.problem.calendar import Duration, Horizon, add_months
from maintplan.constraints.problem.items import UNLIMITED, Action, Item, Limit, Usage
from support import tiny, tiny_items
from support.brute_visits import programme_optimum

__all__ = ["FEATURES", "mixed_features", "mixed_programme", "programme_optimum", "tiny_programme"]

RATE = 4  # of a man-hour
SHAPES = ((4, (2, 2)), (5, (3,)), (5, (2, 1)), (4, (3, 1)), (5, (2,)))  # periods, and the tasks of each aircraft

# Features of `support.tiny` that give an item a failure model or a long action, which a task never has.
_OF_COMPONENTS = (
    *("odd_status", "weibull", "exponential", "table", "last_action", "renewal", "hidden", "floor", "life_limit"),
    *("terminating_action", "spacing", "duration", "duration_list", "working_days", "reliability_weight", "budget"),
    "stagger",
)


def tiny_programme(seed, *features, shapes=SHAPES):
    """The programme of this seed with the named features. It may have no legal plan."""
    assert set(features) <= set(FEATURES), set(features) - set(FEATURES)
    problem = _plain(random.Random(seed), shapes)
    if set(features) & {"component", *_OF_COMPONENTS}:
        problem = _with_component(problem, random.Random(f"{seed} component"))
    for name in FEATURES:
        if name not in features or name == "component":
            continue
        rng = random.Random(f"{seed} {name}")
        feature = _OWN.get(name) or tiny.FEATURES[name]
        if name in _OF_COMPONENTS and name != "budget":
            changed = feature(replace(problem, items=problem.items[-1:]), rng)
            problem = replace(changed, items=problem.items[:-1] + changed.items)
        else:
            problem = feature(problem, rng)
    return problem


def mixed_features(seed, count=4):
    return tuple(random.Random(f"{seed} mixed").sample(FEATURES, count))


def mixed_programme(seed, count=4):
    """A programme with `count` features drawn at random; `mixed_features` names them."""
    return tiny_programme(seed, *mixed_features(seed, count))


def _plain(rng, shapes):
    periods, task_counts = rng.choice(shapes)
    horizon = Horizon(date(2027, 1, 26) + timedelta(days=rng.randrange(7)), periods, rng.choice((1, 1, 1, 2, 7)))
    fleet = []
    items = []
    for number, count in enumerate(task_counts):
        pace = np.array([rng.randint(6, 12), rng.randint(2, 6), 1.0]) * horizon.days_per_period
        fleet.append(Aircraft(f"AC{number + 1}", np.outer(pace, np.ones(periods)), rng.choice((0, 5, 12))))
        items += [_task(rng, number, f"task{k}", pace.tolist()) for k in range(count)]
    days = rng.choice((2, 2, 3, horizon.days_per_period + 1))
    line = VisitKind("line", rng.choice((10, 30, 60)), 1, grounds=False, max_man_hours=rng.choice((5, 7, 9)))
    hangar = VisitKind("check", rng.choice((40, 80)), 4, duration=Duration((days,)), max_man_hours=rng.choice((11, 30)))
    access = (Access("door", RATE * 2.0, {0: 2.0}), Access("panel", RATE * 1.5, {0: 0.5, 1: 1.0}))
    return Problem(
        horizon,
        tuple(fleet),
        tuple(items),
        (line, hangar),
        objective=Objective(end_of_horizon="free"),
        skills=(Skill("mechanical"), Skill("ndt")),
        access=access,
    )


def _task(rng, owner, name, pace):
    periods = rng.choice((2, 2.5, 3, 3, 4, 6))
    age = rng.randint(1, int(2 * periods) - 1) / 2
    since = Usage(*(age * rate for rate in pace))
    man_hours = rng.choice((1.0, 2.0, 3.0, 4.5))
    action = Action(
        "do",
        RATE * man_hours,
        since=since,
        visits=rng.choice((None, None, None, frozenset({1}))),
        labour={rng.randrange(2): man_hours},
        access=frozenset(rng.sample(range(2), rng.choice((0, 1, 1, 2)))),
    )
    value = tiny_items.in_some_units(rng, pace, periods)
    return Item(owner, name, (action,), (Limit("interval", "do", frozenset({0}), value, value, since),), is_task=True)


def _with_component(problem, rng):
    """A wearing pump on the first aircraft, as the last item, in place of one of its tasks."""
    pace = problem.aircraft[0].usage[:, 0].tolist()
    since = Usage(*(1.5 * rate for rate in pace))
    names = rng.choice((("replace",), ("repair", "replace"))) if problem.horizon.periods < 5 else ("replace",)
    actions = tuple(Action(name, (k + 1) * rng.randint(10, 40), since=since) for k, name in enumerate(names))
    value = tiny_items.in_some_units(rng, pace, rng.choice((3, 4, 8)))
    limit = Limit("interval", names[0], frozenset(range(len(names))), value, value, since)
    pump = tiny_items.failing(Item(0, "pump", actions, (limit,)), rng, pace)
    return replace(problem, items=(*problem.items[1:], pump))


def _with_tasks(problem, rng, change):
    tasks = [index for index, item in enumerate(problem.items) if item.is_task]
    certain = rng.choice(tasks)
    items = list(problem.items)
    for index in tasks:
        if index == certain or rng.random() < 0.4:
            items[index] = change(items[index])
    return replace(problem, items=tuple(items))


def _task_months(problem, rng):
    horizon = problem.horizon

    def change(item):
        due = horizon.start + timedelta(days=rng.randrange(horizon.days))
        since = item.limits[0].since._replace(days=(horizon.start - add_months(due, -1)).days)
        limit = replace(item.limits[0], since=since, first_months=1, repeat_months=1, to_month_end=rng.random() < 0.3)
        if rng.random() < 0.7 or limit.first.days < math.inf:
            limit = replace(limit, first=UNLIMITED, repeat=UNLIMITED)
        return replace(item, actions=(replace(item.actions[0], since=since),), limits=(limit,))

    return _with_tasks(problem, rng, change)


def _task_due_date(problem, rng):
    def change(item):
        due = problem.horizon.start + timedelta(days=rng.randrange(-1, problem.horizon.days))
        repeat = rng.choice((item.limits[0].repeat, UNLIMITED))
        return replace(item, limits=(replace(item.limits[0], first=UNLIMITED, repeat=repeat, due_date=due),))

    return _with_tasks(problem, rng, change)


def _skill(problem, rng):
    capacity = np.array([rng.choice((2.0, 3.0, 5.0)) for _ in range(problem.horizon.periods)])
    resource = Resource("ndt", capacity, extra_cost=rng.choice((None, None, 15)))
    skills = (problem.skills[0], Skill("ndt", len(problem.resources)))
    return replace(problem, skills=skills, resources=(*problem.resources, resource))


def _visit_working_days(problem, rng):
    horizon = replace(problem.horizon, working_days=frozenset({0, 1, 2, 3, 4, problem.horizon.start.weekday()}))
    hangar = replace(problem.visits[-1], duration=Duration((rng.choice((1, 2)),), working_days=True))
    return replace(problem, horizon=horizon, visits=(*problem.visits[:-1], hangar))


def _task_wait(problem, rng):
    def change(item):
        since = Usage(*(9 * problem.aircraft[item.aircraft].usage.max(axis=1)).tolist())
        limits = tuple(replace(limit, since=since) for limit in item.limits)
        return replace(item, actions=(replace(item.actions[0], since=since),), limits=limits)

    return replace(_with_tasks(problem, rng, change), overdue="wait")


def _task_margin(problem, rng):
    return replace(problem, flying_margin=rng.choice((0.02, 0.3)))


_OWN = {
    "task_months": _task_months,
    "task_due_date": _task_due_date,
    "skill": _skill,
    "visit_working_days": _visit_working_days,
    "task_wait": _task_wait,
    "task_margin": _task_margin,
}
FEATURES = ("component", *_OWN, *(name for name in tiny.FEATURES if name != "visit_kinds"))
