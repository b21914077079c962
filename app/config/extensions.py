"""The `extensions` table: approvals to do one occurrence of some work later."""

from collections.abc import Mapping
from dataclasses import replace

from maintplan.config.columns import TASK_HEADERS
from maintplan.config.components.limits import overrun_of
from maintplan.config.components.requirements import conventions_of
from maintplan.config.components.terms import Overrun
from maintplan.config.context import Context, Key, Names, RepeatedRows
from maintplan.config.fleet import Fleet
from maintplan.config.intervals import Conventions, read_requirement
from maintplan.config.schedule import Directory
from maintplan.config.schema.config import Config
from maintplan.config.schema.limits import read_percentage
from maintplan.config.status import ClockStatus
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.categories import is_mandatory, names_directive
from maintplan.constraints.problem.items import Extension, Item, Limit
from maintplan.reading import Table, is_percentage
from maintplan.reading.values.cells import CellError

KEY: Key = ("extensions",)

_HEADERS = {
    "task": (*TASK_HEADERS[1:], "component"),
    "amount": ("extension", "extended by", "extension amount"),
    "reference": ("ref", "approval", "approval reference", "approval ref", "approval no"),
    "approved_by": ("approver", "authorised by", "authorized by"),
    "approved_on": ("approval date", "date approved"),
}
_NO_REFERENCE = ("-", "--", "–", "—", "?", "n/a", "na", "none", "tbd", "tba", "pending")


def with_extensions(
    context: Context,
    config: Config,
    fleet: Fleet,
    problem: Problem,
    statuses: Mapping[tuple[int, str], ClockStatus],
    *,
    complete: bool,
) -> Problem:
    """Put each extension on the limit that it names.

    Args:
        context: Takes the faults and warnings.
        config: The checked config.
        fleet: The aircraft.
        problem: The problem without them.
        statuses: By item and clock, each status that may name an extension as used.
        complete: False where aircraft or items were lost to another fault.

    Returns:
        The problem with them.
    """
    required = ("aircraft", "task", "amount", "reference")
    table = context.table(config.extensions, KEY, required, ("action", "approved_by", "approved_on"), aliases=_HEADERS)
    if table is None:
        return problem
    directory = Directory(context, problem, complete=complete)
    conventions = conventions_of(context, config, table.options)
    left_out = {task.task.casefold() for task in problem.left_out}
    items = list(problem.items)
    rows = RepeatedRows(context, table)
    cells = zip(
        *map(table.texts, (*required, "action", "approved_by")), context.days(table, "approved_on"), strict=True
    )
    for row, (name, component, amount, reference, action, approver, approved_on) in enumerate(cells):
        aircraft = directory.aircraft.find_cell(name, table, row, "aircraft")
        if component and component.casefold() in left_out:
            context.warn_of_no_effect(table.place(row), f"{component} is left out")
            continue
        if reference and reference.lower() in _NO_REFERENCE:
            table.complain(row, "reference", f"'{reference}' is no reference", "Give that of the approval.")
        index = directory.item(aircraft, component, table, row)
        stated = _amount(table, row, amount, conventions)
        limit = None if index is None else _limit_named(context, items[index], action, table, row)
        if index is None or limit is None:
            continue
        item = items[index]
        status = statuses.get((index, limit.name))
        is_used = status is not None and f"; {reference}; " in f"; {status.extensions_used}; "
        if is_used or (
            approved_on and _was_done_since(item, limit, (fleet.first_day(item.aircraft) - approved_on).days)
        ):
            context.warn_of_no_effect(
                table.place(row), f"{item.component} has been done since {reference}", "Remove it."
            )
        elif stated and stated.in_every_unit and not limit.repeats:
            table.complain(row, "amount", f"{item.component} has no interval to take {amount} of", "Give the amount.")
        elif rows.is_first(row, (index, limit.name), "extension") and stated and reference:
            overrun, months = overrun_of(context, fleet, limit, stated, (*KEY, row), is_extension=True)
            extended = replace(limit, extension=Extension(overrun, months, reference, approver or ""))
            items[index] = replace(item, limits=tuple(extended if each is limit else each for each in item.limits))
    return replace(problem, items=tuple(items))


def _amount(table: Table, row: int, text: str | None, conventions: Conventions) -> Overrun | None:
    if text is None:
        return None
    try:
        if is_percentage(text):
            return Overrun({}, read_percentage(text))
        stated = read_requirement(text.lstrip("+ "), conventions)
        if not stated.interval or stated.has_threshold or stated.tolerance or stated.later:
            raise CellError("it is no amount", "Write it as in '50 FH' or '10 DY'")
    except ValueError as error:
        table.complain(row, "amount", f"'{text[:60]}' cannot be an extension: {error}.")
        return None
    return Overrun(stated.interval)


def _limit_named(context: Context, item: Item, action: str | None, table: Table, row: int) -> Limit | None:
    """The interval that a row extends; None after a fault or a warning."""
    place = table.place(row)
    if is_mandatory(item.category):
        message = f"{item.component} is of the class {item.category}, which takes no extension"
        context.fault(place, message, "Remove the row. If the authority has set a new limit, give that as next due.")
        return None
    if not item.category and names_directive(item.component, *(limit.reference for limit in item.limits)):
        context.warn(f"{place}: {item.component} is named as a directive, which takes no extension. Give its `class`.")
    limits = [limit for limit in item.limits if limit.kind == "interval" or not item.is_task] or list(item.limits)
    if action:
        known = dict.fromkeys((*(each.name for each in item.actions), *(limit.name for limit in item.limits)))
        names = Names(context, f"{item.component} action", known)
        if (index := names.find_cell(action, table, row, "action")) is None:
            return None
        limits = [limit for limit in item.limits if limit.name == names.names[index]]
    if not limits:
        context.warn_of_no_effect(place, f"{item.component} is closed, or has no such limit", "Remove the row.")
    elif len(limits) > 1:
        mend = f"Give `action`, one of: {', '.join(limit.name for limit in limits)}."
        context.fault(place, f"{item.component} has several limits", mend, alike="extensions name no action")
    elif limits[0].kind != "interval":
        context.fault(place, "a life limit or a directive takes no extension", "Remove the row.")
    else:
        return limits[0]
    return None


def _was_done_since(item: Item, limit: Limit, days_ago: int) -> bool:
    return limit.repeats and item.actions[min(limit.reset_by)].since.days <= days_ago
