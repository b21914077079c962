"""The status table of a later day, and what the user must change in the config to plan from it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from maintplan.config.columns import total
from maintplan.config.context import some_of
from maintplan.config.load import ConfigSource
from maintplan.constraints.problem.items import DAYS
from maintplan.reading import Document, ReadingOptions
from maintplan.rolling.carried import (
    budgets_spent,
    closed_starts,
    lengths_left,
    open_visit_warning,
    open_visits,
    spares_left,
    units_in_shop,
)
from maintplan.rolling.predictions import rolled_predictions
from maintplan.rolling.span import RolledSpan, roll_span
from maintplan.rolling.tables import RolledClocks, rolled_clocks, used_extensions
from maintplan.writing.table import OutputTable


@dataclass(frozen=True)
class RolledStatus:
    """The status of a later day.

    Attributes:
        table: The new status table; or where the config has a due list, the new due list, with every clock in it.
        actions_done: How many actions were counted as done.
        edits: What else in the config must change with the status.
        warnings: What needs attention, such as limits that were overflown.
        key: The key of the config that is to name the table.
        replaces: The keys that must go, since the table holds all of theirs.
    """

    table: OutputTable
    actions_done: int
    edits: tuple[str, ...]
    warnings: tuple[str, ...]
    key: str = "status"
    replaces: tuple[str, ...] = ()


def roll_status(
    config: ConfigSource | Document,
    done: object,
    day: date,
    reading: ReadingOptions | None = None,
    *,
    totals: object = None,
    previous: object = None,
) -> RolledStatus:
    """Work out the status of a later day.

    Args:
        config: The problem as it stood on its first day.
        done: A table of the work done.
        day: The new first day.
        reading: How to read `done`, `totals` and `previous`.
        totals: A table of each aircraft's real total hours and cycles on that day.
        previous: The plan that was to be followed, so that work of it that was not done can be named.

    Returns:
        The status, and what else must change.

    Raises:
        InputError: With all that is wrong with the config, or else with the tables.
    """
    span = roll_span(config, done, day, totals=totals, previous=previous, reading=reading)
    then = "Add a blackout until then, and lower the capacity that it holds."
    warnings = (*span.warnings, *(open_visit_warning(visit, then) for visit in open_visits(span)))
    clocks = rolled_clocks(span)
    return RolledStatus(
        clocks.table, len(span.done.plan), tuple(_edits(span, clocks)), warnings, clocks.key, clocks.replaces
    )


def _edits(span: RolledSpan, clocks: RolledClocks) -> Iterator[str]:
    problem = span.project.problem
    yield f"horizon.start: set it to {span.day}."
    for key in clocks.replaces:
        yield f"{key}: remove it, since the new due list holds all of it."
    if span.project.due_list and span.project.due_list.table.roles.columns:
        yield "due_list.columns: remove the roles of the old clocks, whose columns now have the roles' own names."
    if used := used_extensions(span):
        yield f"extensions: remove those whose work has been done: {some_of(list(used.values()))}."
    if rolled := rolled_predictions(span):
        yield f"predictions: predict again, or let `roll --project` write them {rolled[1]}"
    for name, stock in spares_left(span).items():
        yield f"spares.{name}.stock: {stock:g} left, with the deliveries before that day."
        if stock < 0 and any(spare.name == name and spare.lease_per_day is not None for spare in problem.spares):
            yield f"spares.{name}.on_lease: write {-stock:g} here, and 0 as the stock."
    for name, by_day in units_in_shop(span).items():
        due = ", ".join(f"{units:g} on {day}" for day, units in by_day.items())
        yield f"spares.{name}.deliveries: add the units that come back from the shop: {due}."
    for budget, spent in budgets_spent(span).items():
        yield f"budgets: {spent:,.0f} of the {budget.amount:,.0f} for {budget.name} is spent."
    if problem.budget < math.inf:
        yield f"budget: {span.rolled.spent:,.0f} of {problem.budget:,.0f} is spent."
    for resource, amount in zip(problem.resources, span.rolled.resources_used, strict=True):
        if amount and resource.total < math.inf:
            yield f"resources.{resource.name}.total: lower it by what the work used."
    for left in lengths_left(span):
        name = f"{problem.aircraft[left.item.aircraft].id} {left.item.component} {left.action}"
        yield f"duration of {name}: now [{', '.join(map(str, left.lengths))}]."
    for component, action, last_day in closed_starts(span):
        yield f"forbid: {component} {action} on each aircraft, to {last_day}, to keep its days between starts."
    if any(meter.total_before is not None for meters in span.flown for meter in meters):
        others = "".join(f", {total(counter)}" for counter in problem.counters[DAYS + 1 :])
        yield f"aircraft: bring total_hours{others} and total_cycles up to that day."
