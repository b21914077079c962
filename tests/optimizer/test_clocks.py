"""Compiled clocks against the checker, over half a year, so that calendar months and their ends come into play."""

import math
import random
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from maintplan.constraints.checker import check
from maintplan.constraints.problem import Aircraft, Extension, Handback, Objective, Problem
from maintplan.constraints.problem.calendar import Horizon
from maintplan.constraints.problem.items import ZERO, Action, Item, Limit, Usage
from maintplan.constraints.problem.plan import Work
from maintplan.optimizer.compiler.clocks import ItemClocks
from maintplan.optimizer.compiler.flying import Flying, ListedMornings
from maintplan.optimizer.compiler.programme_due import DueCalendar, Interval
from maintplan.optimizer.kernels.model_arrays import NEVER_RESET, NONE
from maintplan.optimizer.kernels.scratch import STEP
from maintplan.optimizer.milp.data.clocks import tables_of
from maintplan.optimizer.milp.data.histories import take_step

PACE = (9.0, 4.0, 1.0, 300.0)  # hours, cycles, days and miles a day


def one_task(seed, *, plain=False):
    rng = random.Random(seed)
    length = rng.choice((1, 1, 3))
    horizon = Horizon(date(2027, 1, 20) + timedelta(days=rng.randrange(15)), 180 // length, length)

    def some(low, high, otherwise):
        return Usage(*(rate * rng.randint(low, high) if rng.random() < 0.4 else otherwise for rate in PACE))

    returned = rng.randrange(120, 181) if rng.random() < 0.4 else None
    daily = np.outer(PACE, np.arange(180) < (returned or 180))
    daily[0] *= 1 + 0.4 * np.sin(np.arange(180) / 20)
    retires = horizon.start + timedelta(days=returned) if returned else None
    aircraft = Aircraft("A1", daily.reshape(4, -1, length).sum(axis=2), retires=retires, daily_usage=daily)
    since = Usage(*(rng.randrange(25) * rate for rate in PACE))
    limit = Limit(
        *("interval", "do", frozenset({0}), some(25, 70, math.inf), some(25, 70, math.inf), since),
        due_date=rng.choice((None, None, horizon.start + timedelta(days=rng.randrange(24)))),
        first_months=rng.choice((None, 1, 2)),
        repeat_months=rng.choice((None, 1, 2)),
        to_month_end=rng.random() < 0.3,
        later=rng.random() < 0.4,
        first_later=rng.choice((None, None, False, True)),
    )
    if not plain:
        limit = replace(
            limit,
            tolerance=rng.choice((ZERO, some(2, 9, 0.0))),
            tolerance_months=rng.choice((0, 0, 1)),
            tolerance_cost=30.0,
            extension=rng.choice((None, Extension(some(2, 12, 0.0), rng.choice((0, 1))))),
            handback=Handback(some(5, 20, 0.0), rng.choice((None, 1))),
        )
    item = Item(0, "task", (Action("do", 10.0, since=since),), (limit,), is_task=True)
    objective = Objective(interval_weight=rng.choice((0, 7)), end_of_horizon=rng.choice(("free", "value")))
    counters = ("hours", "cycles", "days", "miles")
    return Problem(horizon, (aircraft,), (item,), objective=objective, counters=counters, flying_margin=seed % 2 / 20)


def checked(problem, periods):
    assessment = check(problem, [Work(period, 0, 0) for period in periods])
    return assessment.objective if assessment.legal else math.inf


@pytest.mark.parametrize("seed", range(40))
def test_work_at_and_around_its_deadlines_costs_what_the_checker_says(seed):
    problem = one_task(seed)
    horizon = problem.horizon
    mornings = ListedMornings(horizon, np.zeros(0, int))
    flying = [Flying(problem.aircraft[0], horizon, mornings, factor) for factor in (1, 1 + problem.flying_margin)]
    clocks = ItemClocks(problem, 0, *flying).clocks
    tables = tables_of(problem, problem.items[0], clocks)
    last = problem.aircraft[0].work_periods(horizon)[-1]
    rng = random.Random(seed)

    def step(state, period):
        action = 0 if period < horizon.periods else NONE
        legal, reached, costs = take_step(tables, state, np.array([(NONE, action, period, period)], STEP))
        return (reached, costs[0] + 10 * (action == 0)) if len(legal) else (state, math.inf)

    for _ in range(6):
        state = np.zeros((1, tables.items[0]["state_width"] + 2))
        state[0, : len(clocks)] = NEVER_RESET
        periods = []
        cost = 0.0
        while cost < math.inf and step(state, horizon.periods)[1] == math.inf and periods[-1:] != [last]:
            first = periods[-1] + 1 if periods else 0
            latest = max((each for each in range(first, last + 1) if step(state, each)[1] < math.inf), default=first)
            periods.append(min(max(first, latest + rng.choice((0, 0, 0, 0, -1, -4, 1))), last))
            state, more = step(state, periods[-1])
            cost += more
        if cost == math.inf:  # No later work can mend a span that is already too long.
            periods += range(periods[-1] + 1, last + 1)
        assert cost + step(state, horizon.periods)[1] == pytest.approx(checked(problem, periods)), periods


@pytest.mark.parametrize("seed", range(16))
def test_a_plain_task_is_legal_on_each_due_day_and_not_after_it(seed):
    problem = one_task(seed, plain=True)
    horizon = problem.horizon
    limit = problem.items[0].limits[0]
    calendar = DueCalendar(problem, 0)
    next_due = calendar.next_due(Interval.of(limit))

    def at_the_latest_from(period):
        periods = []
        while period < horizon.periods:
            periods.append(period)
            period = int(next_due[period * horizon.days_per_period])
        return periods

    periods = at_the_latest_from(int(calendar.first_due([limit])[0][0]))
    assert checked(problem, periods) < math.inf
    for number, period in enumerate(periods):
        assert checked(problem, periods[:number] + at_the_latest_from(period + 1)) == math.inf
