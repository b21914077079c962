"""The `returns` table: the life that a lease asks to be left on an aircraft when it leaves the fleet."""

import math
from collections.abc import Mapping
from dataclasses import replace

from maintplan.config.components.requirements import conventions_of
from maintplan.config.context import Context, Names, RepeatedRows
from maintplan.config.intervals import describe, read_requirement
from maintplan.config.schedule import Directory
from maintplan.config.schema.config import Config
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import DAYS, SLACK, Handback, Item, Limit, Usage
from maintplan.reading import Table
from maintplan.reading.values.cells import CellError, quoted

_CALENDAR = ("days", "months")
_SHORTEST_MONTH = 28
_LONGEST_MONTH = 31
_HEADERS = {"component": ("task",), "remaining": ("life remaining", "life left", "return condition")}


def with_returns(context: Context, config: Config, problem: Problem, *, complete: bool) -> Problem:
    """State each return as a part of the limits that it speaks of.

    Args:
        context: Takes the faults and warnings.
        config: The checked config.
        problem: The problem without them.
        complete: False where aircraft or items were lost to another fault.

    Returns:
        The problem with them.
    """
    required = ("aircraft", "component", "remaining")
    table = context.table(config.returns, ("returns",), required, ("action",), aliases=_HEADERS)
    if table is None:
        return problem
    directory = Directory(context, problem, complete=complete)
    conventions = conventions_of(context, config, table.options)
    rows = RepeatedRows(context, table)
    items = list(problem.items)
    cells = zip(*map(table.texts, ("aircraft", "component", "action", "remaining")), strict=True)
    for row, (registration, component, action, text) in enumerate(cells):
        aircraft = directory.aircraft.find_cell(registration, table, row, "aircraft")
        try:
            requirement = read_requirement(text or "", conventions)
        except CellError as error:
            table.complain(row, "remaining", f"{quoted(text)} cannot be read: {error.message}", f"{error.mend}.")
            continue
        if text and (not requirement.interval or requirement.has_threshold or requirement.later):
            table.complain(row, "remaining", f"{quoted(text)} is no amount of life", "Write it as in '12 MO, 3000 FH'.")
            continue
        if aircraft is None or component is None or not text:
            continue
        found = directory.items(aircraft, component, table, row)
        if _leaves_in_time(context, problem, aircraft, table, row):
            for index in found:
                if rows.is_first(row, (index, (action or "").casefold()), "return"):
                    named = _limits_named(context, items[index], action, table, row)
                    items[index] = _handed_back(context, problem, items[index], named, requirement.interval, table, row)
    return replace(problem, items=tuple(items))


def _leaves_in_time(context: Context, problem: Problem, index: int, table: Table, row: int) -> bool:
    aircraft = problem.aircraft[index]
    horizon = problem.horizon
    if aircraft.retires is None:
        mend = "Give the day of the return in the aircraft table's column `retires`."
        table.complain(row, "aircraft", f"{aircraft.id} has no day on which it leaves the fleet", mend)
        return False
    if aircraft.retires <= horizon.start:
        context.warn_of_no_effect(table.place(row), f"{aircraft.id} left the fleet on {aircraft.retires}")
        return False
    if aircraft.retires > horizon.first_day(horizon.periods):
        reason = f"{aircraft.id} leaves on {aircraft.retires}, after the horizon"
        context.warn_of_no_effect(table.place(row), reason, "To plan for the return, let the horizon reach that day.")
        return False
    return True


def _limits_named(context: Context, item: Item, action: str | None, table: Table, row: int) -> list[Limit]:
    """An action stands for its own interval and the life limit that it resets. A directive stands for itself."""
    actions = [each.name for each in item.actions]
    if action is None and len(actions) > 1:
        table.complain(row, None, f"{item.component} has several actions", f"Give `action`: {', '.join(actions)}.")
        return []
    names = Names(context, f"{item.component} action", [*actions, *(limit.name for limit in item.limits)])
    index = 0 if action is None else names.find_cell(action, table, row, "action")
    if index is None:
        return []
    limits = [
        limit
        for limit in item.limits
        if limit.name == names.names[index] or (limit.kind == "life_limit" and index in limit.reset_by)
    ]
    if not limits:
        context.warn_of_no_effect(table.place(row), f"{item.component} has no limit that could run out")
    return limits


def _handed_back(
    context: Context,
    problem: Problem,
    item: Item,
    named: list[Limit],
    amounts: Mapping[str, float],
    table: Table,
    row: int,
) -> Item:
    """The item with the remaining life on the named limits, each in the units that it counts."""
    unused = dict(amounts)
    limits = []
    for limit in item.limits:
        longest = _longest(limit, problem.counters) if limit in named else {}
        own = {unit: amount for unit, amount in amounts.items() if unit in longest}
        for unit, amount in own.items():
            unused.pop(unit, None)
            if amount > longest[unit] + SLACK:
                message = f"{item.component} cannot have {describe({unit: amount})} left, which is more than its limit"
                table.complain(row, "remaining", message, "Check the amount and its unit.")
        remaining = Usage(*(own.get(counter, 0.0) for counter in problem.counters))
        months = math.ceil(own["months"]) if "months" in own else None
        limits.append(replace(limit, handback=Handback(remaining, months)) if own else limit)
    if named and unused:
        reason = f"the limit of {item.component} does not count {' or '.join(unused)}"
        context.warn(f"{table.place(row, 'remaining')}: {reason}, so {describe(unused)} is always left.")
    return replace(item, limits=tuple(limits))


def _longest(limit: Limit, counters: tuple[str, ...]) -> dict[str, float]:
    """By each unit that the limit counts, the most that can be left. The calendar is judged generously."""
    longest: dict[str, float] = {}
    for usage, months in ((limit.first, limit.first_months), (limit.repeat, limit.repeat_months)):
        for counter, value in zip(counters, usage, strict=False):
            if counter != counters[DAYS] and math.isfinite(value):
                longest[counter] = max(longest.get(counter, 0.0), value)
        days = min(usage[DAYS], math.inf if months is None else _LONGEST_MONTH * (months + limit.to_month_end))
        if math.isfinite(days):
            longest["days"] = max(longest.get("days", 0.0), days)
            most = days / _SHORTEST_MONTH if months is None else months + limit.to_month_end
            longest["months"] = max(longest.get("months", 0.0), most)
    if limit.due_date:
        longest |= dict.fromkeys(_CALENDAR, math.inf)
    # Once a one-off is done, nothing runs out.
    return longest if limit.repeats else dict.fromkeys(longest, math.inf)
