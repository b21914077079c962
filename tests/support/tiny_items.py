"""The features of tiny problems that belong to one aircraft or item. Each takes a problem and gives a new one."""

import math
from dataclasses import replace
from datetime import timedelta

import numpy as np

from maintplan.constraints.problem.calendar import Duration
from maintplan.constraints.problem.items import DAYS, UNLIMITED, ZERO, Failure, Floor, Limit, Usage
from maintplan.models.curves import Exponential, Steps, Weibull


def in_some_units(rng, pace, periods, other=math.inf):
    """About so many periods' usage, stated in one unit or two."""
    first, second = rng.sample(range(3), 2)
    value = [other] * 3
    value[first] = periods * pace[first]
    if rng.random() < 0.3:
        value[second] = periods * pace[second] * rng.choice((0.9, 1.2))
    return Usage(*value)


def with_items(problem, rng, change, chance=0.7):
    """Apply `change(item, usage per period)` to one item for certain, and to each other by chance."""
    certain = rng.randrange(len(problem.items))
    items = [
        change(item, problem.aircraft[item.aircraft].usage.max(axis=1).tolist())
        if index == certain or rng.random() < chance
        else item
        for index, item in enumerate(problem.items)
    ]
    return replace(problem, items=tuple(items))


def with_actions(item, change):
    return replace(item, actions=tuple(change(action) for action in item.actions))


def _with_action(item, k, **changes):
    return replace(item, actions=(*item.actions[:k], replace(item.actions[k], **changes), *item.actions[k + 1 :]))


def _with_limit(item, limit):
    return replace(item, limits=(*item.limits, limit))


def _times(pace, periods):
    return Usage(*(rate * periods for rate in pace))


def seasons(problem, rng):
    def vary(aircraft):
        factors = [rng.choice((0, 0.5, 1, 1, 1.3)) for _ in range(problem.horizon.periods)]
        factors[rng.randrange(len(factors))] = 1
        return replace(aircraft, usage=aircraft.usage * np.array([factors, factors, np.ones(len(factors))]))

    return replace(problem, aircraft=tuple(map(vary, problem.aircraft)))


def overdue(problem, rng):
    def change(item, pace):
        older = _times(pace, problem.horizon.periods)
        item = with_actions(item, lambda action: replace(action, since=older))
        return replace(item, limits=tuple(replace(limit, since=older) for limit in item.limits))

    return with_items(problem, rng, change, 0.2)


def odd_status(problem, rng):
    """The heaviest clock is younger than the lighter ones."""

    def change(item, pace):
        young = _times(pace, rng.choice((0, 0.25)))
        heaviest = item.actions[-1].name
        limits = tuple(replace(limit, since=young) if limit.name == heaviest else limit for limit in item.limits)
        return replace(_with_action(item, len(item.actions) - 1, since=young), limits=limits)

    return with_items(problem, rng, change)


def failing(item, rng, pace, curve=None, **details):
    """The item with a failure model. `curve` takes the usage of one period."""
    unit = rng.randrange(3)
    curve = curve or (lambda step: Weibull(rng.choice((0.7, 1.5, 2, 2.5, 3.2)), step * rng.uniform(2, 4.5)))
    restores = [*sorted(rng.choice((0, 0.2, 0.5, 0.7)) for _ in item.actions[1:]), rng.choice((0.8, 1, 1))]
    shares = iter(np.diff([0, *restores]).tolist())
    failure = Failure((curve(pace[unit]),), unit, rng.randint(60, 400), rng.choice((0, 4)), **details)
    return replace(with_actions(item, lambda action: replace(action, share=next(shares))), failure=failure)


def weibull(problem, rng):
    return with_items(problem, rng, lambda item, pace: failing(item, rng, pace))


def exponential(problem, rng):
    def curve(step):
        return Exponential(rng.uniform(0.05, 0.4) / step)

    return with_items(problem, rng, lambda item, pace: failing(item, rng, pace, curve), 0.4)


def table(problem, rng):
    def curve(step):
        return Steps((0.0, 1.3 * step, 2.5 * step), tuple(rng.uniform(0, most) / step for most in (0.2, 0.6, 1.2)))

    return with_items(problem, rng, lambda item, pace: failing(item, rng, pace, curve), 0.4)


def last_action(problem, rng):
    def change(item, pace):
        failure = failing(item, rng, pace).failure
        shape = rng.choice((1, 1.8, 2.5))
        step = pace[failure.unit]
        curves = tuple(Weibull(shape, step * rng.uniform(1.5 + k, 3 + 2 * k)) for k in range(len(item.actions)))
        failure = replace(failure, curves=curves, last_action=rng.randrange(len(curves)))
        return replace(with_actions(item, lambda action: replace(action, share=0.0)), failure=failure)

    return with_items(problem, rng, change, 0.4)


def renewal(problem, rng):
    def change(item, pace):
        item = item if item.failure else failing(item, rng, pace)
        return replace(item, failure=replace(item.failure, behaviour="renewal"))

    return with_items(problem, rng, change, 0.4)


def hidden(problem, rng):
    def change(item, pace):
        item = item if item.failure else failing(item, rng, pace)
        price = rng.randint(50, 400) / pace[item.failure.unit]
        return replace(item, failure=replace(item.failure, behaviour="hidden", undetected_cost=price))

    return with_items(problem, rng, change, 0.4)


def floor(problem, rng):
    def change(item, pace):
        if item.failure is None:
            item = failing(item, rng, pace)
            item = replace(item, failure=replace(item.failure, cost=rng.randint(0, 40)))
        hazard = float(item.failure.curves[-1].cumulative(pace[item.failure.unit] * rng.uniform(1.5, 3.2)))
        return replace(item, floor=Floor(math.exp(-hazard), "SSA 4"))

    return with_items(problem, rng, change, 0.3)


def first_threshold(problem, rng):
    def change(item, pace):
        first = in_some_units(rng, pace, rng.choice((1, 2, 4, 6)))
        return replace(item, limits=(replace(item.limits[0], first=first), *item.limits[1:]))

    return with_items(problem, rng, change)


def tolerance(problem, rng):
    def change(item, pace):
        def allow(limit):
            periods = rng.choice((0.5, 1, 1.5))
            stated = [min(pair) < math.inf for pair in zip(limit.first, limit.repeat, strict=True)]
            stated[DAYS] |= limit.repeat_months is not None
            amounts = Usage(*(periods * rate * known for rate, known in zip(pace, stated, strict=True)))
            return replace(limit, tolerance=amounts, tolerance_cost=rng.choice((0, 10, 40)))

        return replace(item, limits=tuple(map(allow, item.limits)))

    return with_items(problem, rng, change)


def life_limit(problem, rng):
    def change(item, pace):
        life = rng.choice((2.5, 4, 9))
        value = in_some_units(rng, pace, life)
        since = _times(pace, max(0, life - rng.uniform(0, 3)))
        k = rng.choice((len(item.actions) - 1, rng.randrange(len(item.actions))))
        limit = Limit("life_limit", item.actions[k].name, frozenset({k}), value, value, since, reference="ALS 1")
        return _with_limit(item, limit)

    return with_items(problem, rng, change, 0.3)


def _directive(item, rng, pace, name, **details):
    repeat = rng.choice((UNLIMITED, in_some_units(rng, pace, rng.choice((1.5, 2, 3)))))
    first = in_some_units(rng, pace, rng.uniform(0.5, 3.5))
    limit = Limit("directive", name, frozenset({rng.randrange(len(item.actions))}), first, repeat, reference=name)
    return _with_limit(item, replace(limit, **details))


def directive(problem, rng):
    return with_items(problem, rng, lambda item, pace: _directive(item, rng, pace, "AD-1"), 0.3)


def dated_directive(problem, rng):
    def change(item, pace):
        due = problem.horizon.start + timedelta(days=rng.randint(-1, problem.horizon.days))
        return _directive(item, rng, pace, "AD-2", due_date=due, **rng.choice(({}, {"first": UNLIMITED})))

    return with_items(problem, rng, change, 0.3)


def terminating_action(problem, rng):
    def change(item, pace):
        repeat = in_some_units(rng, pace, rng.choice((1, 2)))
        heaviest = len(item.actions) - 1
        lighter = frozenset(range(min(1, heaviest)))
        return _directive(item, rng, pace, "AD-3", repeat=repeat, reset_by=lighter, ended_by=frozenset({heaviest}))

    return with_items(problem, rng, change, 0.4)


def spacing(problem, rng):
    def change(item, pace):
        def space(action):
            return replace(
                action, spacing=rng.choice((ZERO, *[in_some_units(rng, pace, rng.uniform(1.1, 2.6), 0.0)] * 2))
            )

        return with_actions(item, space)

    return with_items(problem, rng, change, 0.5)


def _with_daily_usage(aircraft, horizon, rng):
    weights = np.array([[rng.choice((0.2, 1, 3)) for _ in range(horizon.days)]] * 2 + [[1] * horizon.days])
    daily = (aircraft.usage_by_day(horizon) * weights).reshape(3, horizon.periods, -1)
    daily *= (aircraft.usage / np.maximum(daily.sum(axis=2), 1e-300))[:, :, np.newaxis]
    return replace(aircraft, daily_usage=daily.reshape(3, -1))


def uneven_days(problem, rng):
    """Each period keeps its usage, but its days differ."""
    return replace(problem, aircraft=tuple(_with_daily_usage(each, problem.horizon, rng) for each in problem.aircraft))


def months(problem, rng):
    """Limits in calendar months. The periods are made long, with the same hours and cycles, so that months bind."""
    length = rng.choice((14, 15, 30, 31))
    stretch = length / problem.horizon.days_per_period
    start = problem.horizon.start.replace(month=1, day=rng.choice((1, 15, 29, 31)), year=rng.choice((2027, 2028)))
    horizon = replace(problem.horizon, start=start, days_per_period=length)

    def stretched(usage):
        return usage._replace(days=round(usage.days * stretch) if usage.days < math.inf else math.inf)

    def with_longer_days(item):
        item = with_actions(item, lambda action: replace(action, since=stretched(action.since)))
        limits = tuple(
            replace(limit, first=stretched(limit.first), repeat=stretched(limit.repeat), since=stretched(limit.since))
            for limit in item.limits
        )
        item = replace(item, limits=limits, failure=None)
        return with_actions(item, lambda action: replace(action, share=0.0))

    def in_months(limit):
        count = rng.choice((1, 2)) * (1 if length < 30 else rng.choice((1, 2)))
        limit = replace(limit, first_months=count + rng.choice((0, 1)), repeat_months=count)
        if rng.random() < 0.6:
            limit = replace(limit, first=UNLIMITED, repeat=UNLIMITED)
        return replace(limit, to_month_end=rng.random() < 0.3)

    fleet = tuple(replace(each, usage=each.usage * [[1], [1], [stretch]]) for each in problem.aircraft)
    problem = replace(problem, horizon=horizon, aircraft=fleet, items=tuple(map(with_longer_days, problem.items)))
    return with_items(problem, rng, lambda item, _: replace(item, limits=tuple(map(in_months, item.limits))))


def tolerance_months(problem, rng):
    def allow(limit):
        if limit.repeat_months is None and limit.repeat.days == math.inf:
            return limit
        tolerance = limit.tolerance._replace(days=0.0)
        return replace(limit, tolerance=tolerance, tolerance_months=1, tolerance_cost=rng.choice((0, 10, 40)))

    return with_items(problem, rng, lambda item, _: replace(item, limits=tuple(map(allow, item.limits))))


def waiting(problem, rng):
    """Overdue work, which the aircraft may wait for on the ground. Only plain enumeration can judge this one."""
    return replace(overdue(problem, rng), overdue="wait")


def margin(problem, rng):
    return replace(problem, flying_margin=rng.choice((0.02, 0.15, 0.4)))


def _lasting(problem, rng, occurrences, working_days):
    def change(item, _):
        most = 3 * problem.horizon.days_per_period
        lengths = tuple(rng.randint(1, most - working_days * (most // 3)) for _ in range(occurrences))
        k = rng.choice((len(item.actions) - 1, rng.randrange(len(item.actions))))
        return _with_action(item, k, duration=Duration(lengths, working_days))

    return with_items(problem, rng, change, 0.4)


def duration(problem, rng):
    return _lasting(problem, rng, 1, False)


def duration_list(problem, rng):
    return _lasting(problem, rng, rng.choice((2, 3)), False)


def working_days(problem, rng):
    horizon = problem.horizon
    week = frozenset(range(5)) | ({horizon.start.weekday()} if horizon.days_per_period == 7 else set())
    holidays = frozenset({horizon.first_day(rng.randrange(1, horizon.periods))})
    problem = replace(problem, horizon=replace(horizon, working_days=week, holidays=holidays))
    return _lasting(problem, rng, rng.choice((1, 2)), True)


def _in_fleet_only(problem, index, **dates):
    horizon = problem.horizon
    aircraft = replace(problem.aircraft[index], **dates)
    days = [horizon.start + timedelta(days=day) for day in range(horizon.days)]
    present = [(aircraft.joins or day) <= day and not (aircraft.retires and aircraft.retires <= day) for day in days]
    share = np.reshape(present, (horizon.periods, -1)).mean(axis=1)
    fleet = list(problem.aircraft)
    fleet[index] = replace(aircraft, usage=aircraft.usage * share)
    return replace(problem, aircraft=tuple(fleet))


def joins(problem, rng):
    day = problem.horizon.start + timedelta(days=rng.randint(1, problem.horizon.days // 2))
    return _in_fleet_only(problem, 0, joins=day)


def retires(problem, rng):
    day = problem.horizon.start + timedelta(days=rng.randint(problem.horizon.days // 2, problem.horizon.days))
    return _in_fleet_only(problem, len(problem.aircraft) - 1, retires=day)


# In the order in which they are applied.
FEATURES = (
    *(months, overdue, odd_status, weibull, exponential, table, last_action, renewal, hidden, floor),
    *(
        first_threshold,
        tolerance,
        tolerance_months,
        life_limit,
        directive,
        dated_directive,
        terminating_action,
        spacing,
    ),
    *(duration, duration_list, working_days, seasons, joins, retires, uneven_days, margin),
)
