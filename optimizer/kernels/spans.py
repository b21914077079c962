"""The exact cost of an item's work under all of its clocks, one action at a time.

`take_action` is a state machine. It takes the item's state before an action, charges each span that the action ends,
and gives the state after it. A state is a row of numbers, whose slots are:

- each clock's `since`;
- for each limit with a tolerance, the overrun that is owed in each counter, from `clock.first_owed`;
- for each action, how often it has been done, where its length depends on that, from `item.first_counter`;
- the first period in which the item is free for more work, at `item.free_slot`.
"""

import math

import numpy as np

from maintplan.constraints.problem.items import DAYS, SLACK
from maintplan.models.curves import Floats
from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import (
    ENDED,
    EVERY_ACTION,
    FLOOR,
    HIDDEN,
    IDLE,
    NEVER_RESET,
    NONE,
    PLAIN,
    SPACING,
    TOLERANCE,
    ModelArrays,
)
from maintplan.optimizer.kernels.months import months_later
from maintplan.optimizer.kernels.scratch import Scratch

_FIRST_POINT = 0  # the restart point of the first day


@kernel
def clock_after(model: ModelArrays, index: int, action: int) -> Record:
    """A clock or, where the last action sets its costs, its variant after that action. NONE is the first day."""
    first_variant = model.clocks[index].first_variant
    return model.clocks[index if first_variant == NONE or action == NONE else first_variant + action]


@kernel
def table_value(model: ModelArrays, clock: Record, since: int, end: int) -> float:
    """The cost of a span that ends in a reset, or the reading of a clock that another watches."""
    if clock.table == NONE:
        return 0.0
    if since == NEVER_RESET:
        return float(model.opening_costs[clock.opening_costs, end])
    offset = model.table_offsets[clock.since_offsets, since] + model.table_offsets[clock.end_offsets, end]
    return float(model.span_costs[clock.table + offset])


@kernel
def _reading(model: ModelArrays, item: Record, state: Floats, watched: int, point: int) -> float:
    return table_value(model, model.clocks[item.first_clock + watched], int(state[watched]), point)


@kernel
def _floor_span(model: ModelArrays, item: Record, clock: Record, state: Floats, since: int, period: int) -> float:
    """0 if the hazard that the failure modes run up over the span keeps to the floor, and else inf."""
    floor = model.floors[clock.terms]
    begin = _FIRST_POINT if since == NEVER_RESET else since
    end = model.start_points[item.start_points, period]
    hazard = floor.prior_hazard if since == NEVER_RESET else 0.0
    for watched in range(clock.first_watched, clock.first_watched + clock.watched_count):
        hazard += _reading(model, item, state, watched, end) - _reading(model, item, state, watched, begin)
    excused = since == NEVER_RESET and period <= floor.excused_until
    return 0.0 if hazard <= floor.most_hazard or excused else np.inf


@kernel
def _hidden_span(model: ModelArrays, item: Record, clock: Record, state: Floats, since: int, period: int) -> float:
    """The expected cost of a hidden failure between two inspections, and of the time for which it stays."""
    mode = model.hidden_modes[clock.terms]
    begin = _FIRST_POINT if since == NEVER_RESET else since
    end = model.start_points[item.start_points, period]
    working = mode.working_at_first if since == NEVER_RESET else 1.0
    hazard = clock.first_watched
    life = clock.first_watched + 1
    survives = math.exp(_reading(model, item, state, hazard, begin) - _reading(model, item, state, hazard, end))
    uptime = _reading(model, item, state, life, begin) - survives * _reading(model, item, state, life, end)
    undetected = model.usage[mode.usage, end] - model.usage[mode.usage, begin] - working * uptime
    return float(mode.failure_price * working * (1 - survives) + mode.undetected_price * undetected)


@kernel
def _months_in_days(model: ModelArrays, terms: Record, days: Record, since: int, owed: float) -> tuple[float, float]:
    """A limit's value and tolerance in days after a reset, with any months counted on the calendar."""
    value = days.repeat_value
    tolerance = days.repeat_tolerance
    runs_from = model.point_dates[terms.restart_dates, since]
    if terms.repeat_months != NONE:
        counted_from = model.point_dates[terms.sign_off_dates, since] - math.ceil(owed - SLACK)
        by_months = owed + months_later(counted_from, terms.repeat_months, terms.to_month_end) - runs_from
        value = max(value, by_months) if terms.repeat_later and value < np.inf else min(value, by_months)
    if terms.tolerance_months and value < np.inf:
        due = runs_from + math.floor(value - owed + SLACK)
        tolerance = float(months_later(due, terms.tolerance_months, terms.to_month_end) - due)
    return value, tolerance


@kernel
def _tolerance_span(model: ModelArrays, item: Record, slot: int, state: Floats, after: Floats, period: int) -> float:
    """The cost of the tolerance used and of the interval left unused, or inf. Writes what is owed into `after`."""
    clock = model.clocks[item.first_clock + slot]
    terms = model.tolerances[clock.terms]
    counters = model.tolerance_units.shape[1]
    since = int(state[slot])
    end = model.start_points[item.start_points, period]
    stated = 0
    passed = 0
    broken = 0
    tolerance_used = 0.0
    most_used = 0.0
    least_used = np.inf
    for unit in range(counters):
        limit = model.tolerance_units[clock.terms, unit]
        reading = model.usage[limit.usage, end]
        if since == NEVER_RESET:
            value = limit.first_value
            tolerance = limit.first_tolerance
            extension = limit.extension
            reading += limit.first_reading
        else:
            value = limit.repeat_value
            tolerance = limit.repeat_tolerance
            extension = 0.0
            owed = state[clock.first_owed + unit]
            reading += owed - model.usage[limit.usage, since]
            if unit == DAYS:
                value, tolerance = _months_in_days(model, terms, limit, since, owed)
        if period == model.periods and limit.left_at_end > 0 and reading + limit.left_at_end > value + SLACK:
            return np.inf
        allowed = max(tolerance, extension)
        overrun = min(max(reading - value, 0.0), allowed)
        after[clock.first_owed + unit] = overrun
        if value == np.inf:
            continue
        stated += 1
        passed += reading > value + SLACK
        broken += reading > value + allowed + SLACK
        if tolerance > 0:
            tolerance_used = max(tolerance_used, (overrun - extension) / tolerance)
        used = reading / value if value > 0 else 1.0
        most_used = max(most_used, used)
        least_used = min(least_used, used)

    later = stated > 0 and (terms.first_later if since == NEVER_RESET else terms.repeat_later) == 1
    needed = stated if later else 1  # the values that must run out before the limit does
    if broken >= needed and not (since == NEVER_RESET and period <= terms.excused_until):
        return np.inf
    if passed < needed:
        tolerance_used = 0.0
        for unit in range(counters):
            after[clock.first_owed + unit] = 0.0
    if since == NEVER_RESET:
        late = model.usage[model.tolerance_units[clock.terms, DAYS].usage, end] - terms.days_to_due_date
        after[clock.first_owed + DAYS] = max(after[clock.first_owed + DAYS], min(late, terms.days_past_due_date))
    unused = max(0.0, 1 - (least_used if later else most_used)) if period < model.periods else 0.0
    return float(terms.overrun_price * tolerance_used + terms.unused_price * unused)


@kernel
def set_first_state(item: Record, state: Floats) -> None:
    """Write the item's state on the first day."""
    for slot in range(item.state_width):
        state[slot] = NEVER_RESET if slot < item.clock_count else 0


@kernel
def next_occurrence(model: ModelArrays, item: Record, state: Floats, level: int) -> int:
    """Which of an action's lengths comes next."""
    return int(state[item.first_counter + level]) if model.actions[item.first_action + level].length_count > 1 else 0


@kernel
def set_step(scratch: Scratch, previous: int, level: int, period: int, restart: int) -> Record:
    """Fill in `scratch.step`, and return it."""
    step = scratch.step
    step.previous = previous
    step.level = level
    step.period = period
    step.restart = restart
    return step


@kernel
def end_spans(model: ModelArrays, item: Record, state: Floats, after: Floats, step: Record) -> float:
    """Charge the spans that a step ends, and restart their clocks in `after`, which comes as a copy of `state`.

    Returns:
        The cost of those spans, or inf if one of them is illegal.
    """
    level = step.level
    period = step.period
    mask = EVERY_ACTION if level == NONE else 1 << level
    cost = 0.0
    for slot in range(item.clock_count):
        clock = clock_after(model, item.first_clock + slot, step.previous)
        since = int(state[slot])
        reset_by = clock.first_reset_by if since == NEVER_RESET else clock.reset_by
        span_ends = level == NONE or (reset_by | clock.ended_by) & mask != 0
        if clock.kind == IDLE or since == ENDED or not span_ends:
            continue
        if clock.kind == PLAIN:
            if period > model.deadlines[clock.deadlines, since]:
                return np.inf
            if level == NONE:
                cost += model.closing_costs[clock.closing_costs, since]
            else:
                cost += table_value(model, clock, since, period)
            if since == NEVER_RESET and clock.wait_share > 0:
                cost += clock.wait_share * model.wait_costs[item.aircraft, period]
        elif clock.kind == SPACING:
            if level == clock.terms and period < model.deadlines[clock.deadlines, since]:
                return np.inf
        elif clock.kind == TOLERANCE:
            cost += _tolerance_span(model, item, slot, state, after, period)
        elif clock.kind == FLOOR:
            cost += _floor_span(model, item, clock, state, since, period)
        elif clock.kind == HIDDEN:
            cost += _hidden_span(model, item, clock, state, since, period)
        after[slot] = ENDED if clock.ended_by & mask else step.restart
    return cost


@kernel
def take_action(model: ModelArrays, item: Record, state: Floats, after: Floats, step: Record) -> float:
    """Do one action on an item, or reach the horizon's end.

    Args:
        model: The compiled model's arrays.
        item: The item's record.
        state: The item's state before the action.
        after: Receives its state after it.
        step: The action. A `restart` of NONE is filled in with the action's own.

    Returns:
        The cost of the spans that it ends, or inf if it is illegal.
    """
    period = step.period
    free_from = int(state[item.free_slot])
    if period < free_from or period > model.next_pins[item.next_pins, free_from]:
        return np.inf
    for slot in range(item.state_width):
        after[slot] = state[slot]
    if step.level != NONE:
        action = model.actions[item.first_action + step.level]
        occurrence = next_occurrence(model, item, state, step.level)
        last = model.last_periods[action.last_periods + occurrence, period]
        if last == NONE:
            return np.inf
        if step.restart == NONE:
            step.restart = model.restarts[action.restarts + occurrence, period]
        after[item.free_slot] = last + 1
        if occurrence + 1 < action.length_count:
            after[item.first_counter + step.level] = occurrence + 1
    return end_spans(model, item, state, after, step)


@kernel
def cost_of_found(model: ModelArrays, scratch: Scratch, item: Record) -> float:
    """The cost of the item's clocks under the work in `scratch.found`, or inf if that is illegal.

    An event whose last period is NONE has it filled in. Any other must have the length that its occurrence calls for.
    """
    # The labels never use the last two rows of states, which take turns here.
    state = scratch.states[-1]
    after = scratch.states[-2]
    set_first_state(item, state)
    previous = NONE
    cost = 0.0
    for position in range(scratch.answer.event_count):
        event = scratch.found[position]
        step = set_step(scratch, previous, event.choice, event.start, scratch.found_restarts[position])
        cost += take_action(model, item, state, after, step)
        last = int(after[item.free_slot]) - 1
        if cost == np.inf or (event.last != NONE and event.last != last):
            return np.inf
        event.last = last
        state, after = after, state
        previous = event.choice
    return cost + take_action(model, item, state, after, set_step(scratch, previous, NONE, model.periods, NONE))
