"""Reading a schedule, ours or a planner's own, into a plan."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from pathlib import Path
from typing import Literal

from maintplan.config.context import Context, Key, Names, Rows, overlaid
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.calendar import Horizon
from maintplan.constraints.problem.plan import Plan, Work
from maintplan.reading import Document, ReadingOptions, Table
from maintplan.reading.options import AUTOMATIC

Outside = Literal["refuse", "skip"]

_ROLES = ("date", "aircraft", "component", "action")


class Directory:
    """Finds aircraft, items, actions, visits and periods by what a table calls them."""

    def __init__(self, context: Context, problem: Problem, *, complete: bool = True) -> None:
        self.problem = problem
        self._context = context
        self.aircraft = Names(context, "aircraft", (aircraft.id for aircraft in problem.aircraft), complete=complete)
        kinds = (visit.name for visit in problem.visits)
        self.visits = Names(context, "kind of visit", kinds, complete=not context.entries_lost("visits"))
        self._components = Names(context, "component", (item.component for item in problem.items), complete=complete)
        self._items = {(item.aircraft, item.component): index for index, item in enumerate(problem.items)}
        self._positions: dict[tuple[int, str], list[int]] = {}
        self._actions: dict[str, Names] = {}
        for index, item in enumerate(problem.items):
            if item.part:
                self._positions.setdefault((item.aircraft, item.part), []).append(index)

    def item(self, aircraft: int | None, name: str | None, table: Table, row: int) -> int | None:
        if aircraft is None or name is None:
            return None
        if (aircraft, name) in self._items:
            return self._items[aircraft, name]
        if positions := self._positions.get((aircraft, name)):
            message = f"{name} has positions"
            mend = f"Name one, such as {self.problem.items[positions[0]].component}."
        elif self._components.find_cell(name, table, row, "component") is not None:
            message = f"{self.problem.aircraft[aircraft].id} has no {name}"
            mend = "Check the aircraft."
        else:
            return None
        self._context.fault(table.place(row, "component"), message, mend, alike="rows name no item")
        return None

    def items(self, aircraft: int | None, name: str, table: Table, row: int) -> Sequence[int]:
        """As `item`, but a component's id stands for all of its positions."""
        if aircraft is not None and (aircraft, name) in self._positions:
            return self._positions[aircraft, name]
        item = self.item(aircraft, name, table, row)
        return () if item is None else (item,)

    def action(self, item: int | None, name: str | None, table: Table, row: int) -> int | None:
        if item is None:
            return None
        found = self.problem.items[item]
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
    plan = plan_from(context, Directory(context, problem), schedule_table(context, source, ("schedule",)), outside)
    context.raise_faults()
    if warn:
        for warning in context.warnings():
            warn(warning)
    return plan


def schedule_options(of_config: ReadingOptions, own: ReadingOptions | None = None) -> ReadingOptions:
    """A schedule is most often one that we wrote, so the config's separator and sheet do not carry over."""
    return overlaid(ReadingOptions(date_order=of_config.date_order, encoding=of_config.encoding), own)


def schedule_table(context: Context, source: object, key: Key) -> Table | None:
    return context.table(source, key, _ROLES, ("visit",), strict=False, sheet="schedule")


def plan_from(context: Context, directory: Directory, table: Table | None, outside: Outside) -> Plan:
    if table is None:
        return ()
    plan = []
    rows = Rows(context, table)
    cells: Iterable[tuple[date | None, str | None, str | None, str | None, str | None]] = zip(
        context.days(table, "date"), *map(table.texts, (*_ROLES[1:], "visit")), strict=True
    )
    for row, (day, aircraft, component, action_name, kind) in enumerate(cells):
        period = directory.period(day, table, row, outside)
        if period is None and outside == "skip":
            continue
        item = directory.item(directory.aircraft.find_cell(aircraft, table, row, "aircraft"), component, table, row)
        action = directory.action(item, action_name, table, row)
        visit = directory.visits.find_cell(kind, table, row, "visit")
        if period is None or item is None or action is None:
            continue
        if rows.is_first(row, (period, item, action), "work"):
            plan.append(Work(period, item, action, visit))
    return tuple(sorted(plan, key=lambda work: work[:3]))
