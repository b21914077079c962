"""A maintenance programme as arrays, for the search, the exact model and the bound.

Tasks are many and alike, so they share two small tables: their intervals, and their work cards. Items that need more
than one due date to describe them (several actions, wear, a tolerance, a duration) are listed as `components`.

Fleet-wide capacities, pins, bans on single items and the last schedule are read from the problem itself.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.calendar import Duration, Horizon
from maintplan.constraints.problem.items import ZERO, Action, Item
from maintplan.models.curves import Floats
from maintplan.models.errors import SolverError
from maintplan.optimizer.compiler.model import OutOfTimeError
from maintplan.optimizer.compiler.programme_due import DueCalendar, Interval, Ints, is_plain

Flags = NDArray[np.bool_]

MOST_DUE_ENTRIES = 1_500_000_000  # of two bytes each

TASK = np.dtype(
    [
        ("cost", "f8"),  # of doing it once, weighted as in the objective, without its access
        ("item", "i4"),  # its index in the problem
        ("aircraft", "i4"),
        ("card", "i4"),  # its row in `CompiledProgramme.cards`
        ("interval", "i4"),  # its column in `CompiledProgramme.due`
        ("first_due", "i4"),  # the last period in which it may first be done; the number of periods if it need not be
        ("overdue", "i4"),  # 1 if its limit has run out by the aircraft's first day
    ],
    align=True,
)


@dataclass(frozen=True, eq=False)
class WorkCards:
    """What doing a task takes, whichever aircraft it is done on. Every array has a row for each card."""

    actions: tuple[Action, ...]  # the action that each card was made from, for its `access`, `uses` and `spares`
    kinds: Flags  # by card and kind of visit: whether it may be done there
    labour: Floats  # by card and skill, in man-hours


@dataclass(frozen=True, eq=False)
class VisitTables:
    """Visits that hold no long action."""

    cost: Floats  # by aircraft and kind, weighted as in the objective
    max_man_hours: Floats  # by kind
    days: Ints  # by kind and first period: its length, over which its man-hours are spread
    last_period: Ints  # by kind and first period; may lie past the horizon
    restart_day: Ints  # by kind and first period: the day from which its tasks' clocks run; at most `horizon.days`
    may_start: Flags  # by aircraft, kind and first period: it is in the fleet, on a working day, and touches no ban


@dataclass(frozen=True, eq=False)
class CompiledProgramme:
    """A task done in a visit of kind k that starts in period p must next start by the period

        due[task["aircraft"], visits.restart_day[k, p], task["interval"]]

    A due period equal to the number of periods means that it does not fall due again within the horizon.
    """

    problem: Problem
    tasks: NDArray[np.void]  # rows of TASK, by aircraft
    first_task: Ints  # by aircraft, and one more: its tasks are `tasks[first_task[a] : first_task[a + 1]]`
    cards: WorkCards
    due: NDArray[np.int16]  # column 0 serves all the intervals that are longer than the horizon
    visits: VisitTables
    access_cost: Floats  # by access, weighted as in the objective
    access_labour: Floats  # by access and skill, in man-hours
    components: tuple[int, ...]  # the problem's items that are not in `tasks`
    calendars: tuple[DueCalendar, ...]  # by aircraft

    @property
    def periods(self) -> int:
        return self.problem.horizon.periods

    @property
    def fleet(self) -> int:
        return len(self.problem.aircraft)

    def tasks_of(self, aircraft: int) -> NDArray[np.void]:
        """One aircraft's rows of `tasks`."""
        return self.tasks[self.first_task[aircraft] : self.first_task[aircraft + 1]]


def is_plain_task(item: Item) -> bool:
    """Whether one due date at a time is all that there is to know about an item."""
    if len(item.actions) != 1 or len(item.limits) != 1 or item.failure is not None:
        return False
    action = item.actions[0]
    limit = item.limits[0]
    if action.duration is not None or action.spacing != ZERO or action.min_days_between_starts:
        return False
    return bool(limit.reset_by or limit.ended_by) and is_plain(limit)


def compile_programme(problem: Problem, stop: Callable[[], bool] = lambda: False) -> CompiledProgramme:
    """Turn a programme into arrays.

    Args:
        problem: The problem, usually one that `is_programme`.
        stop: Asked between aircraft whether to give up.

    Returns:
        The arrays.

    Raises:
        OutOfTimeError: `stop` said so.
        SolverError: The table of due periods would not fit in memory.
    """
    task_items: list[list[int]] = [[] for _ in problem.aircraft]
    components = []
    # A component can join a visit that a long action keeps going, which a task cannot.
    lengthened = {item.aircraft for item in problem.items if any(action.duration for action in item.actions)}
    for index, item in enumerate(problem.items):
        if is_plain_task(item) and (item.is_task or item.aircraft not in lengthened):
            task_items[item.aircraft].append(index)
        else:
            components.append(index)

    calendars = tuple(DueCalendar(problem, aircraft) for aircraft in range(len(problem.aircraft)))
    cards = _CardIndex()
    tasks = []
    due_columns = []
    for aircraft, items in enumerate(task_items):
        if stop():
            raise OutOfTimeError
        rows, columns = _compile_tasks(problem, aircraft, items, calendars[aircraft], cards)
        tasks.append(rows)
        due_columns.append(columns)

    return CompiledProgramme(
        problem=problem,
        tasks=np.concatenate([np.zeros(0, TASK), *tasks]).astype(TASK),
        first_task=np.cumsum([0, *map(len, task_items)]),
        cards=cards.table(problem),
        due=_due_table(problem.horizon, due_columns),
        visits=_visit_tables(problem),
        access_cost=np.array([problem.objective.cost_weight * access.cost for access in problem.access]),
        access_labour=labour_table(problem, [access.labour for access in problem.access]),
        components=tuple(components),
        calendars=calendars,
    )


def labour_table(problem: Problem, labour: list[Mapping[int, float]]) -> Floats:
    """Man-hours by skill, with a row for each of the given mappings."""
    table = np.zeros((len(labour), len(problem.skills)))
    for row, by_skill in enumerate(labour):
        for skill, man_hours in by_skill.items():
            table[row, skill] = man_hours
    return table


def lengths_in_days(horizon: Horizon, duration: Duration | None, occurrence: int = 0) -> Ints:
    """For a start in each period, the days from the first to the last, both counted; 0 for a start on a day off."""
    if duration is None:
        return np.ones(horizon.periods, dtype=np.int64)
    length = duration.length(occurrence)
    if not duration.working_days:
        return np.full(horizon.periods, length)
    week = [day in horizon.working_days for day in range(7)]
    calendar = np.busdaycalendar(weekmask=week, holidays=sorted(horizon.holidays))
    starts = np.datetime64(horizon.start, "D") + np.arange(horizon.periods) * horizon.days_per_period
    ends = np.busday_offset(starts, length - 1, roll="forward", busdaycal=calendar)
    return np.where(np.is_busday(starts, busdaycal=calendar), (ends - starts).astype(np.int64) + 1, 0)


def banned_periods(problem: Problem) -> Flags:
    """By aircraft, kind of visit and period: whether a ban keeps such a visit from touching the period."""
    banned = np.zeros((len(problem.aircraft), len(problem.visits), problem.horizon.periods), dtype=bool)
    for ban in problem.bans:
        if ban.item is None:
            kinds = slice(None) if ban.visit is None else ban.visit
            banned[ban.aircraft, kinds, max(ban.first, 0) : max(ban.last + 1, 0)] = True
    return banned


def touches(marked: Flags, last_period: Ints) -> Flags:
    """For a start in each period, whether any period up to its last is marked. Periods are the last axis."""
    periods = marked.shape[-1]
    before = np.zeros((*marked.shape[:-1], periods + 1), dtype=np.int32)
    before[..., 1:] = np.cumsum(marked, axis=-1)
    return np.asarray(before[..., np.minimum(last_period + 1, periods)] > before[..., :-1])


class _CardIndex:
    """Gives one number to all the actions that take the same."""

    def __init__(self) -> None:
        self._numbers: dict[tuple[object, ...], int] = {}
        self._actions: list[Action] = []

    def number(self, action: Action) -> int:
        key = (
            action.cost,
            action.ground_hours,
            action.visits,
            action.access,
            tuple(action.labour.items()),
            tuple(action.uses.items()),
            tuple(action.spares.items()),
        )
        if key not in self._numbers:
            self._numbers[key] = len(self._actions)
            self._actions.append(action)
        return self._numbers[key]

    def table(self, problem: Problem) -> WorkCards:
        kinds = np.ones((len(self._actions), len(problem.visits)), dtype=bool)
        for card, action in enumerate(self._actions):
            if action.visits is not None:
                kinds[card] = [kind in action.visits for kind in range(len(problem.visits))]
        labour = labour_table(problem, [action.labour for action in self._actions])
        return WorkCards(actions=tuple(self._actions), kinds=kinds, labour=labour)


def _compile_tasks(
    problem: Problem, aircraft: int, items: list[int], calendar: DueCalendar, cards: _CardIndex
) -> tuple[NDArray[np.void], NDArray[np.int16]]:
    """One aircraft's rows of TASK, and its due periods by interval and restart day."""
    periods = problem.horizon.periods
    actions = [problem.items[index].actions[0] for index in items]
    limits = [problem.items[index].limits[0] for index in items]
    intervals = [Interval.of(limit) for limit in limits]

    columns = [calendar.next_due(Interval())]
    column_of = {}
    for interval in dict.fromkeys(intervals):
        due = calendar.next_due(interval)
        if due.min() < periods:
            column_of[interval] = len(columns)
            columns.append(due)

    owner = problem.aircraft[aircraft]
    rows = np.zeros(len(items), TASK)
    rows["item"] = items
    rows["aircraft"] = aircraft
    rows["cost"] = [problem.objective.price(action.cost, action.ground_hours, owner) for action in actions]
    rows["card"] = [cards.number(action) for action in actions]
    rows["interval"] = [column_of.get(interval, 0) for interval in intervals]
    rows["first_due"], rows["overdue"] = calendar.first_due(limits)
    return rows, np.array(columns, dtype=np.int16)


def _due_table(horizon: Horizon, due_columns: list[NDArray[np.int16]]) -> NDArray[np.int16]:
    shape = (len(due_columns), horizon.days + 1, max(map(len, due_columns), default=1))
    if np.prod(shape) > MOST_DUE_ENTRIES:
        raise SolverError("The table of due dates would pass 3 GB. Use a shorter horizon, or fewer aircraft.")
    due = np.full(shape, horizon.periods, dtype=np.int16)
    for aircraft, columns in enumerate(due_columns):
        due[aircraft, :, : len(columns)] = columns.T
    return due


def _visit_tables(problem: Problem) -> VisitTables:
    horizon = problem.horizon
    first_days = np.arange(horizon.periods) * horizon.days_per_period
    days = np.array([lengths_in_days(horizon, kind.duration) for kind in problem.visits])
    last_days = first_days + np.maximum(days, 1) - 1
    last_period = last_days // horizon.days_per_period

    banned = banned_periods(problem)
    may_start = np.zeros_like(banned)
    for index, aircraft in enumerate(problem.aircraft):
        in_fleet = aircraft.work_periods(horizon)
        may_start[index, :, in_fleet.start : in_fleet.stop] = True
    for kind in range(len(problem.visits)):
        may_start[:, kind] &= (days[kind] > 0) & ~touches(banned[:, kind], last_period[kind])

    price = problem.objective.price
    cost = [[price(kind.cost, kind.ground_hours, aircraft) for kind in problem.visits] for aircraft in problem.aircraft]
    return VisitTables(
        cost=np.array(cost, dtype=np.float64).reshape(len(problem.aircraft), len(problem.visits)),
        max_man_hours=np.array([kind.max_man_hours for kind in problem.visits], dtype=np.float64),
        days=np.maximum(days, 1),
        last_period=last_period,
        restart_day=np.minimum(last_days, horizon.days),
        may_start=may_start,
    )
