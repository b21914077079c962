"""Finding what the rows of a schedule, a pin or a ban name."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import cached_property
from typing import Literal

from maintplan.config.columns import TASK_HEADERS
from maintplan.config.components import TASK_ACTION
from maintplan.config.components.offers import VisitOffers
from maintplan.config.context import Context, Names
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.calendar import Horizon
from maintplan.reading import Table

Outside = Literal["refuse", "skip"]  # what to do with a row that is dated outside the horizon

# Headers that may name the work or its visit. To pass over one would turn a row into something else.
_LOOKALIKES = {
    "component": ("item", "item name", "task name", "task id", "part number", "equipment", "system"),
    "action": ("task name", "job", "work", "activity", "operation"),
    "visit": ("check type", "kind", "visit name", "maintenance type"),
    "station": ("base", "location", "site", "shop", "mro"),
}


class Directory:
    """Finds aircraft, items, actions, visits and periods by what a table calls them.

    Args:
        context: Takes a fault for each name that is unknown.
        problem: The problem that the table speaks of.
        complete: False where aircraft or items were lost to another fault.

    Attributes:
        has_tasks: Whether the problem has tasks, so that a row may leave out its action.
        headers: Further headers for the columns of such a table.
        lookalikes: Headers that may stand for those columns, and must not be passed over.
        offers: The kinds of visit and the stations.
    """

    def __init__(self, context: Context, problem: Problem, *, complete: bool = True) -> None:
        self.problem = problem
        self._context = context
        self.aircraft = Names(context, "aircraft", (aircraft.id for aircraft in problem.aircraft), complete=complete)
        self.offers = VisitOffers.of_problem(context, problem)
        self._complete = complete
        self._left_out = {task.task.casefold() for task in problem.left_out}
        self._actions: dict[tuple[str, ...], Names] = {}
        self.has_tasks = any(item.is_task for item in problem.items)
        self.headers = {"component": TASK_HEADERS} if self.has_tasks else {}
        self._has_stations = bool(problem.stations)
        self.lookalikes = {role: _LOOKALIKES[role] for role in self.roles(*_LOOKALIKES)}

    # These take a while for a large fleet, and most configs have no table that needs them.
    @cached_property
    def _components(self) -> Names:
        names = dict.fromkeys(name for item in self.problem.items for name in (item.component, item.part_name))
        return Names(self._context, "component", names, complete=self._complete)

    @cached_property
    def _items(self) -> dict[tuple[int, str], int]:
        return {(item.aircraft, item.component): index for index, item in enumerate(self.problem.items)}

    @cached_property
    def _positions(self) -> dict[tuple[int, str], list[int]]:
        positions: dict[tuple[int, str], list[int]] = {}
        for index, item in enumerate(self.problem.items):
            if item.part:
                positions.setdefault((item.aircraft, item.part), []).append(index)
        return positions

    def tasks_named(self, aircraft: Sequence[str | None], names: Sequence[str | None]) -> list[int | None]:
        """For each row, the task that it names exactly as the problem does, or None. Nothing is reported."""
        tasks: dict[str | None, dict[str | None, int]] = defaultdict(dict)
        by_aircraft = [tasks[each.id] for each in self.problem.aircraft]
        for index, item in enumerate(self.problem.items):
            if item.is_task:
                by_aircraft[item.aircraft][item.component] = index
        return list(map(dict.get, map(tasks.__getitem__, aircraft), names))

    def roles(self, *roles: str) -> tuple[str, ...]:
        """These roles, each once. Without stations, a column `station` is the user's own, and is named as unread."""
        return tuple(role for role in dict.fromkeys(roles) if role != "station" or self._has_stations)

    def stations_in(self, table: Table) -> Sequence[str | None]:
        """The station that each row names."""
        return table.texts("station", required=False) if self._has_stations else [None] * len(table)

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
        key = (found.component, *(action.name for action in found.actions))
        if key not in self._actions:
            self._actions[key] = Names(self._context, f"{found.component} action", key[1:])
        return self._actions[key].find_cell(name, table, row, "action")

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
