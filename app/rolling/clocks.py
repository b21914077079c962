"""Each clock on the new first day, as the cells of its row in a status."""

import math
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from maintplan.config import columns
from maintplan.config.status import ClockStatus, State
from maintplan.config.status.next_due import days_later
from maintplan.constraints.problem.items import DAYS, Item
from maintplan.constraints.roll import LimitStatus
from maintplan.constraints.timeline.layout import PlacedWork
from maintplan.rolling.span import RolledSpan
from maintplan.writing.table import Cell

_DIGITS = 7  # finer than a limit's slack


class ClockRow(NamedTuple):
    """One clock: its aircraft, its item, its own name, and its cells by role. Blank cells may be left out."""

    aircraft: int
    item: str
    clock: str | None
    cells: dict[str, Cell]


def clock_rows(span: RolledSpan) -> Iterator[ClockRow]:
    """Every clock. Those of tasks that are left out run on, so that such a task can be planned again later."""
    for index, item in enumerate(span.project.problem.items):
        yield from _item_rows(span, index, item)
    for aircraft, name, clock, status in span.project.left_out_statuses:
        since = [before + more for before, more in zip(status.since, _flown(span, aircraft), strict=True)]
        cells = _cells(span, aircraft, since, status.owed, _state(status.state)) | _carried(span, aircraft, status)
        if status.is_dated and since[DAYS] >= 0:  # the date says that the work has been done, where no state does
            cells[columns.last_done("days")] = days_later(_first_day(span, aircraft), -since[DAYS])
        yield ClockRow(aircraft, name, clock, cells)


def rounded(value: float | None) -> float | None:
    """A number without the noise of its sums, or None for one that is not known."""
    if value is None or math.isnan(value):
        return None
    number = round(float(value), _DIGITS)
    return int(number) if number.is_integer() else number


def _item_rows(span: RolledSpan, index: int, item: Item) -> Iterator[ClockRow]:
    now = span.rolled.items[index]
    states = span.project.states[index]
    limits = {limit.name: (limit, status) for limit, status in zip(item.limits, now.limits, strict=True)}
    actions = {action.name: number for number, action in enumerate(item.actions)}
    for name, state in states.items():
        limit, of_limit = limits.get(name, (None, None))
        before = span.project.statuses.get((index, name))
        clock: Sequence[float]
        if name in actions:
            clock = now.clocks[actions[name]]
            reset = now.last_reset[actions[name]]
        elif of_limit:
            clock = of_limit.clock
            reset = of_limit.last_reset
            state = state or ("never_done" if limit and limit.kind == "directive" and not before else None)
            if before and not reset:  # the limit's own clock may have been worked back from its next-due values
                clock = [old + more for old, more in zip(before.since, _flown(span, item.aircraft), strict=True)]
        else:  # a directive that no longer bound on the old first day
            yield ClockRow(item.aircraft, item.component, name, _cells(span, item.aircraft, (), None, state))
            continue
        if reset:
            cells = _after_work(span, item.aircraft, clock, reset, of_limit)
        elif before and before.in_work_until and before.in_work_until >= _old_first_day(span, item.aircraft):
            lag = item.actions[min(limit.reset_by) if limit else 0].duration is not None
            cells = _after_earlier_work(
                span, item.aircraft, before, lag=lag, in_months=bool(limit and limit.repeat_months)
            )
        else:
            owed = before.owed if before else of_limit.owed if of_limit else None
            cells = _cells(span, item.aircraft, clock, owed, _state(state))
            cells |= _carried(span, item.aircraft, before) if before else {}
        used = [
            before.extensions_used if before else None,
            limit.extension.reference if reset and limit and limit.extension else None,
        ]
        cells["extensions_used"] = "; ".join(filter(None, used)) or None
        yield ClockRow(item.aircraft, item.component, name, cells)


def _after_work(
    span: RolledSpan, aircraft: int, clock: Sequence[float], reset: PlacedWork, limit: LimitStatus | None
) -> dict[str, Cell]:
    """The cells of a clock that was reset on the way, by its own work or by a task that satisfies it."""
    readings = span.done.readings.get(reset.work) or [None] * len(clock)
    since = [
        value if unit == DAYS else flown.since(value, reading)
        for unit, (value, flown, reading) in enumerate(zip(clock, span.flown[aircraft], readings, strict=True))
    ]
    if limit and limit.ended:
        return _cells(span, aircraft, since, None, "terminated")
    horizon = span.project.problem.horizon
    if limit and reset.signed_off >= horizon.days:
        cells = _cells(span, aircraft, [0.0] * len(since), limit.owed, "done")
        return cells | {"in_work_until": horizon.date_of(reset.signed_off)}
    return _cells(span, aircraft, since, limit.owed if limit else None, "done")


def _after_earlier_work(
    span: RolledSpan, aircraft: int, before: ClockStatus, *, lag: bool, in_months: bool
) -> dict[str, Cell]:
    """The cells of a clock whose work was under way on the old first day. With `lag`, it restarts the day after."""
    assert before.in_work_until is not None
    if before.in_work_until >= span.day:
        cells = _cells(span, aircraft, [0.0] * len(before.since), before.owed, "done")
        return cells | {"in_work_until": before.in_work_until}
    problem = span.flown_problem
    restarts = (before.in_work_until - problem.horizon.start).days + lag
    clock = problem.aircraft[aircraft].usage[:, restarts:].sum(axis=1).tolist()
    since = [flown.since(value, None) for value, flown in zip(clock, span.flown[aircraft], strict=True)]
    since[DAYS] = clock[DAYS] + (lag and in_months)
    return _cells(span, aircraft, since, before.owed, "done")


def _cells(
    span: RolledSpan, aircraft: int, since: Sequence[float], owed: Sequence[float] | None, state: State | None
) -> dict[str, Cell]:
    counters = span.project.problem.counters
    cells: dict[str, Cell] = {"state": state, "as_of": _first_day(span, aircraft)}
    for counter, value, flown in zip(counters, since, span.flown[aircraft], strict=False):
        cells[columns.since(counter)] = None if flown.amount is None else rounded(value)
    if owed and any(owed):
        cells |= {columns.owed(counter): rounded(late) or None for counter, late in zip(counters, owed, strict=False)}
    return cells


def _carried(span: RolledSpan, aircraft: int, before: ClockStatus) -> dict[str, Cell]:
    """Next-due values that still stand: as dates and totals where those are known, since these never go stale."""
    cells: dict[str, Cell] = {}
    counters = span.project.problem.counters
    for counter, left, flown in zip(counters, before.remaining or (), span.flown[aircraft], strict=False):
        if math.isnan(left):
            continue
        if counter == "days":
            cells[columns.next_due(counter)] = days_later(_old_first_day(span, aircraft), left)
        elif flown.total is not None and flown.total_before is not None and flown.total_before + left >= 0:
            cells[columns.next_due(counter)] = rounded(flown.total_before + left)
        elif flown.amount is not None:
            cells[columns.remaining(counter)] = rounded(left - flown.amount)
    return cells


def _flown(span: RolledSpan, aircraft: int) -> list[float]:
    return [math.nan if flown.amount is None else flown.amount for flown in span.flown[aircraft]]


def _old_first_day(span: RolledSpan, aircraft: int) -> date:
    problem = span.project.problem
    return problem.horizon.date_of(problem.aircraft[aircraft].first_day(problem.horizon))


def _first_day(span: RolledSpan, aircraft: int) -> date:
    return max(span.day, span.project.problem.aircraft[aircraft].joins or span.day)


def _state(before: State | None) -> State | None:
    return "never_done" if before == "new" else before
