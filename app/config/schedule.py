"""Reading a schedule, ours or a planner's own, into a plan."""

from collections.abc import Callable, Sequence
from datetime import date
from pathlib import Path
from typing import Literal

from maintplan.config.components import TASK_ACTION, TASK_HEADERS
from maintplan.config.context import Context, Key, Names, Rows, collector_paused, overlaid
from maintplan.constraints.problem import Booking, Problem
from maintplan.constraints.problem.calendar import Horizon
from maintplan.constraints.problem.plan import Plan, Work
from maintplan.reading import Document, ReadingOptions, Table
from maintplan.reading.options import AUTOMATIC

Outside = Literal["refuse", "skip"]


class Directory:
    """Finds aircraft, items, actions, visits and periods by what a table calls them."""

    def __init__(self, context: Context, problem: Problem, *, complete: bool = True) -> None:
        self.problem = problem
        self._context = context
        self.aircraft = Names(context, "aircraft", (aircraft.id for aircraft in problem.aircraft), complete=complete)
        kinds = (visit.name for visit in problem.visits)
        self.visits = Names(context, "kind of visit", kinds, complete=not context.entries_lost("visits"))
        names = dict.fromkeys(name for item in problem.items for name in (item.component, item.part_name))
        self._components = Names(context, "component", names, complete=complete)
        self._left_out = {task.task.casefold() for task in problem.left_out}
        self._items = {(item.aircraft, item.component): index for index, item in enumerate(problem.items)}
        self._positions: dict[tuple[int, str], list[int]] = {}
        self._actions: dict[str, Names] = {}
        for index, item in enumerate(problem.items):
            if item.part:
                self._positions.setdefault((item.aircraft, item.part), []).append(index)
        self.has_tasks = any(item.is_task for item in problem.items)
        self.headers = {"component": TASK_HEADERS} if self.has_tasks else {}

    def item(self, aircraft: int | None, name: str | None, table: Table, row: int) -> int | None:
        """The item that a row names; None for an empty cell, for a task that is left out, or after a fault."""
        if aircraft is None or name is None:
            return None
        if (aircraft, name) in self._items:
            return self._items[aircraft, name]
        items = self.items(aircraft, name, table, row)
        if items and (found := self.problem.items[items[0]]).component.casefold() != name.casefold():
            place = table.place(row, "component")
            mend = f"Name one, such as {found.component}."
            self._context.fault(place, f"{name} has positions", mend, alike="rows name no item")
            return None
        return items[0] if items else None

    def items(self, aircraft: int | None, name: str, table: Table, row: int) -> Sequence[int]:
        """As `item`, but a component's id stands for all of its positions."""
        if aircraft is None:
            return ()
        if (aircraft, name) not in self._items and name.casefold() in self._left_out:
            text = f"{table.place(row)}: the task {name} is left out, so this row is not used."
            self._context.warn(text, alike="rows name tasks that are left out")
            return ()
        index = self._components.find_cell(name, table, row, "component")
        if index is None:
            return ()
        name = self._components.names[index]
        if (aircraft, name) in self._items:
            return (self._items[aircraft, name],)
        if (aircraft, name) not in self._positions:
            message = f"{self.problem.aircraft[aircraft].id} has no {name}"
            self._context.fault(
                table.place(row, "component"), message, "Check the aircraft.", alike="rows name no item"
            )
        return self._positions.get((aircraft, name), ())

    def action(self, item: int | None, name: str | None, table: Table, row: int) -> int | None:
        """The action that a row names. A task has only one, so its row may name none."""
        if item is None:
            return None
        found = self.problem.items[item]
        if found.is_task and name in (None, TASK_ACTION):
            return 0
        if found.component not in self._actions:
            names = (action.name for action in found.actions)
            self._actions[found.component] = Names(self._context, f"{found.component} action", names)
        return self._actions[found.component].find_cell(name, table, row, "action")

    def period(self, day: date | None, table: Table, row: int, outside: Outside) -> int | None:
        """The period that starts on the day. A date is never rounded, since that could hide an overflight."""
        horizon = self.problem.horizon
        if day is None or self._context.damaged("horizon"):
            return None
        period = horizon.period_of(day)
        if not 0 <= period < horizon.periods:
            if outside == "refuse":
                span = f"{horizon.start} to {horizon.last_day(horizon.periods - 1)}"
                message = f"{day} is outside the horizon, {span}"
                mend = "Remove the row, or change the horizon."
                self._context.fault(table.place(row, "date"), message, mend, alike="dates are outside the horizon")
            return None
        if day != horizon.first_day(period):
            self._context.fault(
                table.place(row, "date"),
                f"{day} is not the first day of a period",
                f"Use {_nearest(horizon, period)}, or plan in daily periods (days_per_period: 1).",
                alike="dates are not the first day of a period",
            )
            return None
        return period


def _nearest(horizon: Horizon, period: int) -> str:
    return " or ".join(str(horizon.first_day(near)) for near in (period, period + 1) if near < horizon.periods)


@collector_paused()
def read_schedule(
    source: object,
    problem: Problem,
    *,
    allow_paths: bool = True,
    options: ReadingOptions = AUTOMATIC,
    outside: Outside = "refuse",
    warn: Callable[[str], object] | None = None,
) -> Plan:
    """Read a table of date, aircraft, component, action and optional visit. Other columns are ignored."""
    context = Context(Document("", None), Path() if allow_paths else None, options)
    if source is None:
        context.fault("schedule", "there is no schedule", "Give a table of date, aircraft, component and action.")
    directory = Directory(context, problem)
    plan = plan_from(context, directory, schedule_table(context, directory, source, ("schedule",)), outside)
    context.raise_faults()
    if warn:
        for warning in context.warnings():
            warn(warning)
    return plan


def schedule_options(of_config: ReadingOptions, own: ReadingOptions | None = None) -> ReadingOptions:
    """A schedule is most often one that we wrote, so the config's separator and sheet do not carry over."""
    return overlaid(ReadingOptions(date_order=of_config.date_order, encoding=of_config.encoding), own)


def schedule_table(context: Context, directory: Directory, source: object, key: Key) -> Table | None:
    """The schedule at a key, or None after a fault. Where there are tasks, it needs no `action` column."""
    required = ("date", "aircraft", "component", *(() if directory.has_tasks else ("action",)))
    optional = ("action", "visit")
    return context.table(source, key, required, optional, strict=False, sheet="schedule", aliases=directory.headers)


def plan_from(context: Context, directory: Directory, table: Table | None, outside: Outside) -> Plan:
    """Turn the rows of a schedule into a plan.

    Args:
        context: Takes the faults and warnings.
        directory: Finds what the rows name.
        table: The schedule, or None if it could not be read.
        outside: Whether a row outside the horizon is refused or skipped.

    Returns:
        The work, in order of period, item and action.
    """
    if table is None:
        return ()
    plan = []
    rows = Rows(context, table)
    periods: dict[date | None, int | None] = {}
    visits_alone: list[tuple[int, Booking]] = []
    names = (table.texts(role, required=False) for role in ("component", "action", "visit"))
    cells = zip(context.days(table, "date"), table.texts("aircraft"), *names, strict=True)
    for row, (day, registration, component, action_name, kind) in enumerate(cells):
        period = periods.get(day)
        if period is None:
            period = periods[day] = directory.period(day, table, row, outside)
        if period is None and outside == "skip":
            continue
        aircraft = directory.aircraft.find_cell(registration, table, row, "aircraft")
        item = directory.item(aircraft, component, table, row)
        action = directory.action(item, action_name, table, row)
        visit = directory.visits.find_cell(kind, table, row, "visit")
        if item is not None and action is not None:
            if period is not None and rows.is_first(row, (period, item, action), "work"):
                plan.append(Work(period, item, action, visit))
        elif component is None and action_name is None and kind is not None:
            if period is not None and aircraft is not None and visit is not None:
                visits_alone.append((row, Booking(aircraft, period, visit)))
        elif component is None or (item is not None and action_name is None):
            place = table.place(row, "action" if component else "component")
            context.fault(place, "the cell is empty", "Fill it in.", alike="cells are empty")
    if visits_alone:
        plan = _with_visits_alone(context, directory.problem, table, plan, visits_alone, outside)
    return tuple(sorted(plan))


def _with_visits_alone(
    context: Context,
    problem: Problem,
    table: Table,
    plan: list[Work],
    visits: list[tuple[int, Booking]],
    outside: Outside,
) -> list[Work]:
    """A row with a kind of visit and no work gives the kind of that day's work, or stands for a pinned visit."""
    kinds = {(visit.aircraft, visit.period): visit.visit for _, visit in visits}
    known = {(booking.aircraft, booking.period, booking.visit) for booking in problem.bookings}
    named = []
    for work in plan:
        aircraft = problem.items[work.item].aircraft
        kind = kinds.get((aircraft, work.period)) if work.visit is None else work.visit
        named.append(work._replace(visit=kind))
        if kind is not None:
            known.add((aircraft, work.period, kind))
    for row, visit in visits:
        if (visit.aircraft, visit.period, visit.visit) in known:
            continue
        message = f"this {problem.visits[visit.visit].name} visit has no work and is not pinned"
        if outside == "refuse":  # its bay and its cost would go unchecked
            mend = "Add it to `pins`, so that it is charged and holds its resources, or remove the row."
            context.fault(table.place(row), message, mend, alike="visits have no work")
        else:
            context.warn(f"{table.place(row)}: {message}, so the row is not used.", alike="visits have no work")
    return named
