"""Seeded tiny problems with the rules of due lists, stations, pools and predictions, and their exact optimum.

`tiny_network(seed, *features)` is a programme, and takes the features below and those of `tiny_programme`.
`tiny_parts(seed, *features)` is a fleet of components, and takes `PART_FEATURES` and those of `tiny`.
"""

import math
import random
from dataclasses import replace
from datetime import timedelta

import numpy as np

from maintplan.constraints.problem import (
    Booking,
    Budget,
    Extension,
    Handback,
    Replan,
    Resource,
    Spare,
    Station,
    planned_lengths,
)
from maintplan.constraints.problem.calendar import Duration
from maintplan.constraints.problem.items import DAYS, Usage
from maintplan.constraints.problem.plan import Work
from maintplan.models.curves import Quantiles
from support import tiny, tiny_items, tiny_programmes
from support.brute import optimum
from support.brute_visits import programme_optimum
from support.tiny_items import with_actions, with_items
from support.tiny_programmes import RATE

SHAPES = ((4, (2, 1)), (4, (2,)), (3, (2, 2)), (4, (3,)), (4, (2, 1)))  # periods, and the tasks of each aircraft


def tiny_network(seed, *features, shapes=SHAPES):
    """The programme of this seed with the named features. It may have no legal plan."""
    older = [name for name in features if name not in FEATURES] + ["component"] * ("prediction" in features)
    problem = replace(tiny_programmes.tiny_programme(seed, *older, shapes=shapes), labour_rate=RATE)
    return _with_features(problem, seed, features)


def tiny_parts(seed, *features, shapes=tiny.SHAPES):
    """The fleet of components of this seed with the named features. It may have no legal plan."""
    problem = tiny.tiny(seed, *(name for name in features if name not in PART_FEATURES), shapes=shapes)
    return _with_features(problem, seed, features)


def network_features(seed, count=3, older=2):
    rng = random.Random(f"{seed} network")
    return (*rng.sample(FEATURES, count), *rng.sample(tiny_programmes.FEATURES, older))


def part_features(seed, count=2, older=3):
    rng = random.Random(f"{seed} parts")
    return (*rng.sample(PART_FEATURES, count), *rng.sample(list(tiny.FEATURES), older))


def mixed_network(seed, count=3, older=2, shapes=SHAPES):
    """A programme with `count` of these features and `older` of the others; `network_features` names them."""
    return tiny_network(seed, *network_features(seed, count, older), shapes=shapes)


def mixed_parts(seed, count=2, older=3, shapes=tiny.SHAPES):
    """The same for a fleet of components; `part_features` names them."""
    return tiny_parts(seed, *part_features(seed, count, older), shapes=shapes)


def true_optimum(problem):
    """The cheapest legal plan of either kind of problem, as `Optimum(objective, plan)`; None if there is none."""
    return programme_optimum(problem) if problem.is_programme else optimum(problem)


def _with_features(problem, seed, features):
    for name, feature in _BY_NAME.items():
        if name in features:
            problem = feature(problem, random.Random(f"{seed} {name}"))
    for at, kind in enumerate(problem.visits):
        if len(lengths := planned_lengths(problem, at)) > 3:  # more would make brute force slow
            visits = (*problem.visits[:at], replace(kind, longest_planned=lengths[2]), *problem.visits[at + 1 :])
            problem = replace(problem, visits=visits)
    return problem


def _with_limits(problem, rng, change, chance=0.5):
    """Apply `change(limit, usage per period)` to the first limit of some items."""

    def of_item(item, pace):
        return replace(item, limits=(change(item.limits[0], pace), *item.limits[1:])) if item.limits else item

    return with_items(problem, rng, of_item, chance)


def _with_long_kinds(problem, change):
    return replace(problem, visits=tuple(change(kind) if kind.duration else kind for kind in problem.visits))


def counter(problem, rng):
    """APU hours, which run unevenly. Some limits, tolerances and failures count in them."""
    horizon = problem.horizon
    fleet = []
    for aircraft in problem.aircraft:
        rates = np.array([rng.choice((2.0, 3.0, 4.0, 4.0)) for _ in range(horizon.periods)])
        daily = aircraft.daily_usage
        if daily is not None:
            daily = np.vstack((daily, daily[DAYS] * np.repeat(rates, horizon.days_per_period)))
        usage = np.vstack((aircraft.usage, aircraft.usage[DAYS] * rates))
        fleet.append(replace(aircraft, usage=usage, daily_usage=daily))
    step = 4.0 * horizon.days_per_period

    def known(clock):
        return replace(clock, since=Usage(*clock.since, min(4.0 * clock.since[DAYS], 1.5 * step)))

    items = (replace(with_actions(item, known), limits=tuple(map(known, item.limits))) for item in problem.items)
    problem = replace(problem, aircraft=tuple(fleet), items=tuple(items), counters=(*problem.counters, "apu_hours"))

    def limited(limit, _):
        value = step * rng.choice((1.5, 2, 2.5))
        first, repeat = limit.first, limit.repeat
        if rng.random() < 0.5:
            first = repeat = Usage(*[math.inf] * 4)
        tolerance = limit.tolerance.with_amount(3, step / 2 if any(limit.tolerance) else 0.0)
        return replace(
            limit, first=first.with_amount(3, value), repeat=repeat.with_amount(3, value), tolerance=tolerance
        )

    def failing(item, _):
        if item.failure is None or item.failure.unit == DAYS:
            return item
        return replace(item, failure=replace(item.failure, unit=3))

    return with_items(_with_limits(problem, rng, limited), rng, failing, 0.3)


def later(problem, rng):
    """A second value, often one that comes sooner, and whichever is later counts."""

    def change(limit, pace):
        unit = rng.choice([unit for unit, most in enumerate(limit.repeat) if most == math.inf] or [0])
        value = pace[unit] * rng.choice((1, 2, 2.5, 3.5))
        first, repeat = (
            each.with_amount(unit, value) if min(each) < math.inf else each for each in (limit.first, limit.repeat)
        )
        first_later, repeat_later = rng.choice(((None, True), (None, True), (False, True), (True, False)))
        return replace(limit, first=first, repeat=repeat, later=repeat_later, first_later=first_later)

    return _with_limits(problem, rng, change)


def extension(problem, rng):
    def change(limit, pace):
        periods = rng.choice((0.5, 1, 1, 2))
        stated = [most < math.inf for most in limit.first]
        stated[DAYS] |= limit.due_date is not None or limit.first_months is not None
        amount = Usage(*(math.ceil(periods * rate) * is_stated for rate, is_stated in zip(pace, stated, strict=True)))
        months = int(stated[DAYS] and rng.random() < 0.2)
        return replace(limit, extension=Extension(amount, months, "EXT 1", "QA"))

    return _with_limits(problem, rng, change)


def handback(problem, rng):
    """The last aircraft goes back late in the horizon, with a part of some intervals left."""
    horizon = problem.horizon
    last = len(problem.aircraft) - 1
    if problem.aircraft[last].retires is None:
        day = horizon.days - rng.randrange(horizon.days_per_period + 1)
        flying = np.arange(horizon.days) < day
        daily = problem.aircraft[last].usage_by_day(horizon) * flying
        usage = daily.reshape(len(daily), horizon.periods, -1).sum(axis=2)
        aircraft = replace(problem.aircraft[last], retires=horizon.date_of(day), usage=usage, daily_usage=daily)
        problem = replace(problem, aircraft=(*problem.aircraft[:-1], aircraft))

    def change(limit):
        share = rng.choice((0.2, 0.4, 0.5))
        remaining = Usage(*(share * most if most < math.inf else 0.0 for most in limit.repeat))
        if limit.repeat_months:
            remaining = remaining.with_amount(DAYS, remaining[DAYS] or 31 - 2 * horizon.days_per_period)
        return replace(limit, handback=Handback(remaining))

    own = [index for index, item in enumerate(problem.items) if item.aircraft == last and item.limits]
    items = list(problem.items)
    for index in rng.sample(own, min(len(own), rng.choice((1, 1, 2)))):
        items[index] = replace(items[index], limits=(change(items[index].limits[0]), *items[index].limits[1:]))
    return replace(problem, items=tuple(items))


def prediction(problem, rng):
    items = list(problem.items)
    parts = [index for index, item in enumerate(items) if not item.is_task]
    for index in {rng.choice(parts), rng.choice(parts)}:
        item = items[index]
        pace = problem.aircraft[item.aircraft].usage.max(axis=1).tolist()
        item = item if item.failure else tiny_items.failing(item, rng, pace)
        median = (pace[item.failure.unit] or 1.0) * rng.choice((1, 2, 3, 8))
        spread = rng.choice((1.4, 2, 4))
        curve = Quantiles((0.05, 0.5, 0.95), (median / spread, median, median * spread))
        heaviest = item.actions[-1]
        if item.failure.last_action is None:
            heaviest = replace(heaviest, share=1 - sum(action.share for action in item.actions[:-1]))
        items[index] = replace(
            item, actions=(*item.actions[:-1], heaviest), failure=replace(item.failure, prediction=curve)
        )
    return replace(problem, items=tuple(items))


def _with_credit(problem, rng, *, ends):
    """A task of the first aircraft gives credit to the later ones, so any chain is closed."""
    tasks = [index for index, item in enumerate(problem.items) if item.is_task and item.aircraft == 0]
    if len(tasks) < 2:
        return problem
    items = list(problem.items)
    names = tuple(items[index].component for index in tasks[1:])
    items[tasks[0]] = replace(items[tasks[0]], **({"terminates": names[-1:]} if ends else {"satisfies": names}))
    if not ends and rng.random() < 0.5:
        items[tasks[1]] = replace(items[tasks[1]], satisfies=names[1:])
    return replace(problem, items=tuple(items))


def satisfies(problem, rng):
    return _with_credit(problem, rng, ends=False)


def terminates(problem, rng):
    return _with_credit(problem, rng, ends=True)


def stations(problem, rng):
    """The long kind of visit is offered abroad too, at another rate. Only the home base's staff are limited."""
    capacity = np.array([rng.choice((1.5, 3.0, 5.0)) for _ in range(problem.horizon.periods)])
    staff = {number: skill.resource for number, skill in enumerate(problem.skills) if skill.resource is not None}
    home = Station("home", RATE, staff | {0: len(problem.resources)})
    abroad = Station("abroad", rng.choice((1, 2, 7)))
    hangar = problem.visits[-1]
    away = replace(hangar, station=1, cost=hangar.cost + rng.choice((-25, -10, 15)), uses={})
    at_home = len(problem.visits) - 1

    def allowed(action):
        kinds = frozenset(range(len(problem.visits))) if action.visits is None else action.visits
        return replace(action, visits=kinds | {at_home + 1} if at_home in kinds and rng.random() < 0.8 else kinds)

    return replace(
        problem,
        items=tuple(with_actions(item, allowed) for item in problem.items),
        visits=(*(replace(kind, station=0) for kind in problem.visits), away),
        stations=(home, abroad),
        resources=(*problem.resources, Resource("mechanics", capacity, extra_cost=rng.choice((None, 6)))),
    )


def findings(problem, rng):
    """They grow fast enough with age to differ from one day to the next."""
    start = problem.horizon.start
    fleet = tuple(replace(each, built=start - timedelta(days=rng.choice((0, 10, 25)))) for each in problem.aircraft)
    ratio, per_year = rng.choice((0.0, 0.1, 0.4)), rng.choice((2.0, 5.0))
    kinds = [replace(kind, findings_ratio=ratio, findings_per_year=per_year) for kind in problem.visits]
    visits = (problem.visits[0] if rng.random() < 0.6 else kinds[0], *kinds[1:])
    return replace(problem, aircraft=fleet, visits=visits)


def lengths(problem, rng):
    """The long kind lasts as long as its work, and each day costs ground time."""

    def change(kind):
        days = rng.choice((0, 1, 1))
        duration = Duration((days,), kind.duration.working_days)
        pace = rng.choice((4.0, 6.0, 8.0))
        cap = min(kind.max_man_hours, pace * (3 - days))
        return replace(
            kind,
            duration=duration,
            man_hours_per_day=pace,
            max_man_hours=cap,
            ground_hours_per_day=rng.choice((0, 1, 3)),
        )

    return _with_long_kinds(problem, change)


def ground_by_day(problem, rng):
    return replace(
        problem, visits=tuple(replace(kind, ground_hours_per_day=rng.choice((1, 2))) for kind in problem.visits)
    )


def seasonal_price(problem, rng):
    """By month, or by day, so that it changes within the horizon and past its end."""

    def change(aircraft):
        months = tuple(float(rng.choice((0, 3, 12, 25))) for _ in range(12))
        daily = np.array([rng.choice((0.0, 4.0, 10.0, 30.0)) for _ in range(problem.horizon.days + 1)])
        return replace(
            aircraft, monthly_downtime_cost=months, daily_downtime_cost=daily if rng.random() < 0.7 else None
        )

    items = (
        with_actions(item, lambda a: replace(a, ground_hours=a.ground_hours or rng.choice((0, 1))))
        for item in problem.items
    )
    return replace(problem, aircraft=tuple(map(change, problem.aircraft)), items=tuple(items))


def _with_pool(problem, rng, spare):
    def change(item, _):
        heaviest = replace(item.actions[-1], spares={**item.actions[-1].spares, len(problem.spares): 1.0})
        return replace(item, actions=(*item.actions[:-1], heaviest))

    return replace(with_items(problem, rng, change, 0.7), spares=(*problem.spares, spare))


def pool(problem, rng):
    length = problem.horizon.days_per_period
    supply = np.full(problem.horizon.periods, float(rng.choice((1, 2))))
    return _with_pool(problem, rng, Spare("engine", supply, rng.choice((1, length + 1, 2 * length))))


def lease(problem, rng):
    length = problem.horizon.days_per_period
    supply = np.array([rng.choice((0.0, 0.0, 0.0, 1.0)) for _ in range(problem.horizon.periods)]).cumsum()
    turnaround = rng.choice((None, length + 1, 2 * length, 3 * length - 1))
    return _with_pool(
        problem, rng, Spare("gear", supply + rng.choice((0, 1)), turnaround, rng.choice((6, 20, 50)) / length)
    )


def budgets(problem, rng):
    """Two that split the horizon. One is near what doing everything once costs."""
    horizon = problem.horizon
    once = sum(item.actions[-1].cost for item in problem.items) + len(problem.aircraft) * problem.visits[-1].cost
    split = horizon.date_of(rng.randrange(1, horizon.days))
    amounts = [round(once * rng.uniform(0.5, 1.1)), round(once * 3)]
    rng.shuffle(amounts)
    first = Budget(horizon.start - timedelta(days=9), split - timedelta(days=1), amounts[0], "2027")
    return replace(problem, budgets=(first, Budget(split, split + timedelta(days=365), amounts[1])))


def booked_length(problem, rng):
    """A pinned visit that overruns."""
    kind = rng.randrange(len(problem.visits))
    period = rng.randrange(problem.horizon.periods - 1)
    entry = problem.visits[kind]
    days = entry.calendar_days(problem.horizon, period, entry.least_length(0.0)) + rng.choice((1, 1, 2))
    return replace(problem, bookings=(Booking(rng.randrange(len(problem.aircraft)), period, kind, "WO 9", days),))


def visit_moves(problem, rng):
    """The last schedule states its kinds of visit, so a change of kind or station is a move."""
    replan = problem.replan
    if replan is None:
        starts = [rng.choice((0, 1, 1, 2)) for _ in problem.aircraft]
        previous = [
            Work(starts[item.aircraft], index, len(item.actions) - 1) for index, item in enumerate(problem.items)
        ]
        replan = Replan(tuple(sorted(previous)), rng.choice((0, 0, 1)))
    kinds = {}
    previous = tuple(
        work._replace(
            visit=kinds.setdefault((problem.items[work.item].aircraft, work.period), rng.randrange(len(problem.visits)))
        )
        for work in replan.previous
    )
    return replace(problem, replan=replace(replan, previous=previous, move_cost=rng.choice((15, 40, 200))))


# In the order in which they are applied.
_BY_NAME = {
    feature.__name__: feature
    for feature in (
        *(prediction, counter, later, extension, handback, satisfies, terminates),
        *(stations, findings, lengths, ground_by_day, seasonal_price, pool, lease, budgets, booked_length, visit_moves),
    )
}
FEATURES = tuple(_BY_NAME)
PART_FEATURES = (
    *("prediction", "counter", "later", "extension", "handback"),
    *("ground_by_day", "seasonal_price", "pool", "lease", "budgets"),
)
