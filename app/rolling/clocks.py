"""The status table of the new first day."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from maintplan.config.status import State
from maintplan.constraints.problem.items import DAYS, ZERO, Item, Usage
from maintplan.constraints.problem.plan import Work
from maintplan.constraints.roll import ItemStatus
from maintplan.rolling.flying import METERS
from maintplan.rolling.span import RolledSpan
from maintplan.writing.table import Cell, OutputTable

SINCE = ("hours_since", "cycles_since", "days_since")
OWED = ("hours_owed", "cycles_owed", "days_owed")
UNKNOWN = Usage(math.nan, math.nan, math.nan)
_LAST_DONE = ("last_done_hours", "last_done_cycles", "last_done")
_ALWAYS = ("aircraft", "component", "action", *SINCE, "state", "as_of")
_WHERE_NEEDED = (*OWED, *_LAST_DONE)
_DIGITS = 7  # finer than a limit's slack


class _Clock(NamedTuple):
    name: str
    since: Usage
    owed: Usage
    state: State | None
    reset_by: frozenset[int]  # the actions


def status_table(span: RolledSpan) -> OutputTable:
    """Each clock on the new first day, with its state and any overrun that it owes."""
    problem = span.project.problem
    work_by_item: dict[int, list[Work]] = {}
    for work in span.done.plan:
        work_by_item.setdefault(work.item, []).append(work)
    rows: list[tuple[Cell, ...]] = []
    for index, item in enumerate(problem.items):
        aircraft = problem.aircraft[item.aircraft]
        as_of = max(span.day, aircraft.joins or span.day)
        for clock in _clocks(item, span.rolled.items[index], span.project.states[index]):
            resets = [work for work in work_by_item.get(index, ()) if work.action in clock.reset_by]
            since = _since(span, item.aircraft, clock.since, resets)
            owed = [rounded(amount) or None for amount in clock.owed]
            if clock.state or any(value is not None for value in since):
                rows.append(
                    (aircraft.id, item.component, clock.name, *since, clock.state, as_of, *owed, None, None, None)
                )
    table = OutputTable.from_rows((*_ALWAYS, *_WHERE_NEEDED), [*rows, *_left_out_rows(span)])
    return OutputTable(
        {
            name: cells
            for name, cells in table.columns.items()
            if name in _ALWAYS or any(cell is not None for cell in cells)
        }
    )


def rounded(value: float | None) -> float | None:
    """A number without the noise of its sums, or None for one that is not known."""
    if value is None or math.isnan(value):
        return None
    number = round(float(value), _DIGITS)
    return int(number) if number.is_integer() else number


def _since(span: RolledSpan, aircraft: int, clock: Usage, resets: Sequence[Work]) -> list[float | None]:
    since: list[float | None] = []
    for unit in METERS:
        flown = span.flown[aircraft][unit]
        if flown.amount is None:
            since.append(None)
        elif resets:
            reading = span.done.readings.get(resets[-1], (None, None))[unit]
            since.append(rounded(flown.since(clock[unit], reading)))
        else:
            since.append(rounded(clock[unit]))
    return [*since, rounded(clock[DAYS])]


def _clocks(item: Item, status: ItemStatus, states: Mapping[str, State | None]) -> Iterator[_Clock]:
    limits = list(zip(item.limits, status.limits, strict=True))
    owed = {limit.name: now.owed for limit, now in limits if limit.kind == "interval"}
    for index, action in enumerate(item.actions):
        state = _state(states[action.name], reset=status.reset[index])
        yield _Clock(action.name, status.clocks[index], owed.get(action.name, ZERO), state, item.from_action(index))
    named = {action.name for action in item.actions}
    for limit, now in limits:
        if limit.name not in named:
            named.add(limit.name)
            before = states[limit.name] or ("never_done" if limit.kind == "directive" else None)
            state = "terminated" if now.ended else _state(before, reset=now.reset)
            yield _Clock(limit.name, now.clock, ZERO, state, frozenset() if now.ended else limit.reset_by)
    for name in states:
        if name not in named:  # a directive that no longer bound on the old first day
            yield _Clock(name, UNKNOWN, ZERO, states[name], frozenset())


def _state(before: State | None, *, reset: bool) -> State | None:
    if reset:
        return "done"
    return "never_done" if before == "new" else before


def _left_out_rows(span: RolledSpan) -> Iterator[tuple[Cell, ...]]:
    """The rows of tasks that are left out run on, so that such a task can be planned again later."""
    problem = span.project.problem
    table = span.project.tables.get(("status",))
    left_out = {task.task.casefold() for task in problem.left_out}
    if table is None or not left_out:
        return
    fleet = {aircraft.id.casefold(): index for index, aircraft in enumerate(problem.aircraft)}
    names, tasks, actions, states = (table.texts(role) for role in ("aircraft", "component", "action", "state"))
    since = [table.numbers(role) for role in SINCE]
    last_done = [table.numbers(_LAST_DONE[unit]) for unit in METERS]
    days = table.dates("last_done")
    for row, (name, task) in enumerate(zip(names, tasks, strict=True)):
        if name is None or task is None or task.casefold() not in left_out:
            continue
        index = fleet[name.casefold()]
        aircraft = problem.aircraft[index]
        flown = [*(meter.amount for meter in span.flown[index]), aircraft.usage[DAYS].sum()]
        is_new = (states[row] or "").lower() == "new"
        before = [0.0 if is_new else column[row] for column in since]
        now = [
            None if old is None or more is None else rounded(old + more)
            for old, more in zip(before, flown, strict=True)
        ]
        state = "never_done" if is_new else states[row]
        as_of = max(span.day, aircraft.joins or span.day)
        readings = [rounded(column[row]) for column in last_done]
        yield name, task, actions[row], *now, state, as_of, None, None, None, *readings, days[row]
