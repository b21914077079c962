"""A checked plan's work in columns, from which every table and chart of it is made."""

from bisect import bisect_left
from datetime import date
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary, proxy

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.changes import Change, list_changes
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Action
from maintplan.constraints.problem.plan import Work
from maintplan.constraints.timeline.columns import item_columns
from maintplan.constraints.timeline.logbook import date_of
from maintplan.models.curves import Floats
from maintplan.writing.table import Coded

Indices = NDArray[np.intp]

SHARE_DECIMALS = 4


class Reasons(NamedTuple):
    """Why each action is in the plan, and when it is signed off."""

    last_day: Coded
    driver: Coded
    due: Coded
    yields: Floats  # NaN where it resets no limit


class DueLines(NamedTuple):
    """The due list, the soonest first."""

    item: Indices
    rule: Coded
    due: Coded
    planned: Coded


class Definitions(NamedTuple):
    """The distinct actions that a plan does. Items of one task or component are alike but for their clocks."""

    actions: list[Action]
    ranks: list[int]  # each one's place among its item's actions
    of_work: Indices


class WorkColumns:
    """Each array has an entry for each action of the plan, in its order. Use `work_columns` to get one.

    Attributes:
        problem: The problem that was planned.
        period: When it starts.
        item: What it is done on.
        action: Its place among the item's actions.
        visit: Its place in `Assessment.visits`.
    """

    def __init__(self, problem: Problem, assessment: Assessment) -> None:
        self.problem = problem
        self._assessment: Assessment = proxy(assessment)  # or this would keep it alive, as the key of its own entry
        rows = assessment.rows
        self.period, self.item, self.action, self.visit = rows.period, rows.item, rows.action, rows.visit

    def row_of(self, work: Work) -> int:
        """The place in the plan of one of its actions."""
        return bisect_left(self._assessment.plan, work[:3])

    @cached_property
    def reasons(self) -> Reasons:
        reasons = self._assessment.reasons
        drivers, codes = list(reasons.names), reasons.rule.copy()
        for _, extension, _, work in self._assessment.extensions:
            if work is not None:
                row = self.row_of(work)
                approver = f", approved by {extension.approved_by}" if extension.approved_by else ""
                drivers.append(f"{drivers[codes[row]]}; extension {extension.reference}{approver}")
                codes[row] = len(drivers) - 1
        return Reasons(
            last_day=self._dates(self._assessment.rows.signed_off.astype(np.float64)),
            driver=_texts(drivers, codes),
            due=self._dates(reasons.due),
            yields=reasons.used,
        )

    @cached_property
    def due(self) -> DueLines:
        lines = self._assessment.due_lines
        due = self._dates(lines.due)
        order = np.argsort(np.nan_to_num(day_numbers(due), nan=np.inf), kind="stable")
        return DueLines(
            item=lines.item[order],
            rule=_texts(lines.names, lines.rule[order]),
            due=due.at(order),
            planned=self._dates(lines.planned[order]),
        )

    def _dates(self, days: Floats) -> Coded:
        distinct, codes = np.unique(days, return_inverse=True)
        return Coded.of([date_of(self.problem.horizon, day) for day in distinct.tolist()]).at(codes)

    @cached_property
    def definitions(self) -> Definitions:
        items = self.problem.items
        width = int(self.action.max(initial=0)) + 1
        pairs, pair_of = np.unique(self.item * width + self.action, return_inverse=True)
        numbers: dict[tuple[object, ...], int] = {}
        found = Definitions([], [], pair_of)
        number_of_pair = []
        for item, rank in zip((pairs // width).tolist(), (pairs % width).tolist(), strict=True):
            action = items[item].actions[rank]
            # An action holds mappings and so cannot be hashed. The items of one component share those mappings.
            mappings = (id(action.uses), id(action.spares), id(action.labour))
            number = numbers.setdefault(
                (action.name, action.cost, action.ground_hours, rank, action.access, mappings), len(numbers)
            )
            if number == len(found.actions):
                found.actions.append(action)
                found.ranks.append(rank)
            number_of_pair.append(number)
        return found._replace(of_work=np.array(number_of_pair, dtype=np.intp)[pair_of])

    def amounts(self, name: str) -> Floats:
        """A number of each action's definition: its `cost`, `ground_hours` or `man_hours`."""
        actions, _, of_work = self.definitions
        return np.array([getattr(action, name) for action in actions], dtype=np.float64)[of_work]

    @cached_property
    def item_aircraft(self) -> Coded:
        """By item, the id of its aircraft. The codes are the aircraft's indices."""
        return Coded([aircraft.id for aircraft in self.problem.aircraft], item_columns(self.problem).aircraft)

    @cached_property
    def item_components(self) -> Coded:
        """By item, its task or component."""
        return Coded.of([item.component for item in self.problem.items])

    @cached_property
    def item_titles(self) -> Coded:
        """By item, its title."""
        return Coded.of([item.title for item in self.problem.items])

    @cached_property
    def changes(self) -> tuple[Change, ...]:
        """What differs from the last schedule. Empty if there is none."""
        replan = self.problem.replan
        return list_changes(replan.previous, self._assessment.settled_plan) if replan else ()


def _texts(texts: list[str], codes: Indices) -> Coded:
    """A column whose values are only those that it holds."""
    used, codes = np.unique(codes, return_inverse=True)
    return Coded.of([texts[code] for code in used.tolist()]).at(codes)


_MADE: WeakKeyDictionary[Assessment, WorkColumns] = WeakKeyDictionary()


def work_columns(problem: Problem, assessment: Assessment) -> WorkColumns:
    """The columns of a checked plan. They are made once, however many tables are."""
    if assessment not in _MADE or _MADE[assessment].problem is not problem:
        _MADE[assessment] = WorkColumns(problem, assessment)
    return _MADE[assessment]


def day_numbers(days: Coded, origin: date = date.min) -> Floats:
    """A column of dates as days from the origin, with NaN for an empty cell."""
    numbers = [(day - origin).days if isinstance(day, date) else None for day in days.values]
    return np.array(numbers, dtype=np.float64)[days.codes]


def whole_numbers(numbers: Floats) -> Coded:
    """A column of whole numbers, with an empty cell for NaN."""
    column = Coded.of_numbers(numbers, 0)
    return Coded([int(value) if isinstance(value, float) else None for value in column.values], column.codes)
