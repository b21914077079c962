"""The exact cost of an item's work, one action at a time.

A state is a row of `e.states`: each clock's `since`, then overruns owed, then counts of actions whose length varies,
and last the first period in which the item is free again.
"""

import math

import numpy as np

from maintplan.constraints.problem.items import SLACK
from maintplan.optimizer.kernels.jit import Engine, Record, kernel
from maintplan.optimizer.kernels.layout import FLOOR, HIDDEN, IDLE, NONE, PLAIN, SPACING, TOLERANCE


@kernel
def clock_after(e: Engine, index: int, action: int) -> Record:
    """A clock, or its stand-in after the given action."""
    after = e.clocks[index].after
    return e.clocks[index if after == NONE or action == NONE else after + action]


@kernel
def table_value(e: Engine, clock: Record, since: int, period: int) -> float:
    if clock.table == NONE:
        return 0.0
    if since > e.cover.shape[1]:
        return float(e.floats[clock.opening + period])
    return float(e.floats[clock.table + e.ints[clock.row + since] + e.ints[clock.column + period]])


@kernel
def _gauge_at(e: Engine, item: Record, state: int, index: int, period: int) -> float:
    return table_value(e, e.clocks[item.clock + index], int(e.states[state, index]), period)


@kernel
def _floor_leg(e: Engine, item: Record, clock: Record, state: int, since: int, period: int) -> float:
    """terms: the most hazard allowed, the hazard run up before the first day, the first period of work."""
    unreset = since > e.cover.shape[1]
    hazard = e.floats[clock.terms + 1] if unreset else 0.0
    for index in range(clock.watch, clock.watch + clock.watches):
        hazard += _gauge_at(e, item, state, index, period) - _gauge_at(e, item, state, index, 0 if unreset else since)
    return 0.0 if hazard <= e.floats[clock.terms] or period <= e.floats[clock.terms + 2] else np.inf


@kernel
def _hidden_leg(e: Engine, item: Record, clock: Record, state: int, since: int, period: int) -> float:
    """Watches a mode's hazard and its mean remaining life.

    terms: the price of a failure and of undetected time, the chance that it works on the first day, usage by period.
    """
    unreset = since > e.cover.shape[1]
    begin, working = (0, e.floats[clock.terms + 2]) if unreset else (since, 1.0)
    survives = math.exp(_gauge_at(e, item, state, clock.watch, begin) - _gauge_at(e, item, state, clock.watch, period))
    life = clock.watch + 1
    uptime = _gauge_at(e, item, state, life, begin) - survives * _gauge_at(e, item, state, life, period)
    undetected = e.floats[clock.terms + 3 + period] - e.floats[clock.terms + 3 + begin] - working * uptime
    return float(e.floats[clock.terms] * working * (1 - survives) + e.floats[clock.terms + 1] * undetected)


@kernel
def _tolerance_leg(e: Engine, clock: Record, state: int, into: int, since: int, period: int) -> float:
    """terms: its price, the price of unused interval, the first period of work; then for each unit the first value,
    the repeat value, the tolerance, the clock on the first day, and usage by period.
    """
    periods = e.cover.shape[1]
    unreset = since > periods
    overrun = 0.0
    used = 0.0
    for unit in range(3):
        terms = clock.terms + 3 + unit * (periods + 5)
        value = e.floats[terms + (0 if unreset else 1)]
        tolerance = e.floats[terms + 2]
        reading = e.floats[terms + 4 + period]
        reading += e.floats[terms + 3] if unreset else e.states[state, clock.slot + unit] - e.floats[terms + 4 + since]
        if reading > value + tolerance + SLACK and not (unreset and period <= e.floats[clock.terms + 2]):
            return np.inf
        owed = min(max(reading - value, 0.0), tolerance)
        e.states[into, clock.slot + unit] = owed
        if tolerance > 0:
            overrun = max(overrun, owed / tolerance)
        used = max(used, reading / value)
    unused = max(0.0, 1 - used) if period < periods else 0.0
    return float(e.floats[clock.terms] * overrun + e.floats[clock.terms + 1] * unused)


@kernel
def begin(e: Engine, item: Record, state: int) -> None:
    for slot in range(item.width):
        e.states[state, slot] = e.cover.shape[1] + 1 if slot < item.clocks else 0


@kernel
def option_of(e: Engine, item: Record, state: int, action: int) -> int:
    """Which of an action's lengths comes next."""
    return int(e.states[state, item.counters + action]) if e.actions[item.action + action].lengths > 1 else 0


@kernel
def step(e: Engine, item: Record, state: int, into: int, previous: int, action: int, period: int) -> float:
    """The cost of the legs that an action ends, or inf if it is illegal. Action NONE is the horizon's end."""
    periods = e.cover.shape[1]
    free_from = int(e.states[state, item.width - 1])
    if period < free_from or period > e.ints[item.pins + free_from]:
        return np.inf
    for slot in range(item.width):
        e.states[into, slot] = e.states[state, slot]
    mask = -1
    resume = periods
    cost = 0.0
    if action != NONE:
        work = e.actions[item.action + action]
        occurrence = option_of(e, item, state, action)
        last = e.ints[work.ends + occurrence * periods + period]
        if last < 0:
            return np.inf
        mask = 1 << action
        resume = last + 1 if work.timed else period
        e.states[into, item.width - 1] = last + 1
        if occurrence + 1 < work.lengths:
            e.states[into, item.counters + action] = occurrence + 1
    for index in range(item.clocks):
        clock = clock_after(e, item.clock + index, previous)
        since = int(e.states[state, index])
        if (
            clock.kind == IDLE
            or since == periods + 2
            or (action != NONE and not (clock.reset_by | clock.ended_by) & mask)
        ):
            continue
        if clock.kind == PLAIN:
            if period > e.ints[clock.last + since]:
                return np.inf
            cost += e.floats[clock.closing + since] if period == periods else table_value(e, clock, since, period)
        elif clock.kind == SPACING:
            if action == clock.watch and period < e.ints[clock.last + since]:
                return np.inf
        elif clock.kind == TOLERANCE:
            cost += _tolerance_leg(e, clock, state, into, since, period)
        elif clock.kind == FLOOR:
            cost += _floor_leg(e, item, clock, state, since, period)
        elif clock.kind == HIDDEN:
            cost += _hidden_leg(e, item, clock, state, since, period)
        e.states[into, index] = periods + 2 if clock.ended_by & mask else resume
    return cost


@kernel
def cost_of_found(e: Engine, item: Record) -> float:
    """The cost of the clocks under the work in `e.found`, or inf. A last period of NONE is filled in."""
    periods = e.cover.shape[1]
    count = e.run[0].found
    state = e.states.shape[0] - 1
    previous = NONE
    cost = 0.0
    begin(e, item, state)
    for n in range(count + 1):
        action, period = (e.found[n].choice, e.found[n].start) if n < count else (NONE, periods)
        into = 2 * e.states.shape[0] - 3 - state  # the last two rows take turns
        cost += step(e, item, state, into, previous, action, period)
        if cost == np.inf:
            break
        if n < count:
            last = int(e.states[into, item.width - 1]) - 1
            if e.found[n].last != NONE and e.found[n].last != last:
                return np.inf
            e.found[n].last = last
        state = into
        previous = action
    return cost
