"""What the status has no place for, and the next problem must still know."""

import math
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from maintplan.config.context import some_of
from maintplan.config.schema.config import MAX_HORIZON_DAYS
from maintplan.constraints.problem import Budget
from maintplan.constraints.problem.items import Item
from maintplan.rolling.done import work_name
from maintplan.rolling.span import RolledSpan


class LengthsLeft(NamedTuple):
    """A list of durations, of which the first have been used."""

    item: Item
    action: str
    lengths: tuple[int, ...]
    working_days: bool


class ClosedStart(NamedTuple):
    """An action that no aircraft may start yet, because of `min_days_between_starts`."""

    component: str
    action: str
    last_day: date


class OpenVisit(NamedTuple):
    """A visit that runs on into the next problem."""

    aircraft: str
    last_day: date
    work: list[str]
    holds: dict[tuple[str, date], float]  # by resource and the last day on which it is held


def spares_left(span: RolledSpan) -> dict[str, float]:
    """Each spare's stock on the new first day. It is negative if units are on lease, or more were taken than exist."""
    spares = zip(span.project.problem.spares, span.rolled.spares_taken, strict=True)
    return {spare.name: float(spare.supply[-1]) - taken for spare, taken in spares}


def units_in_shop(span: RolledSpan) -> dict[str, dict[date, float]]:
    """By pool and day, the units that came off and are due back after the new first day."""
    due: dict[str, dict[date, float]] = {}
    for part, day, units in span.rolled.spares_due_back:
        due.setdefault(span.project.problem.spares[part].name, {})[day] = units
    return due


def budgets_spent(span: RolledSpan) -> dict[Budget, float]:
    """What the work done has taken of each budget that it touched."""
    spending = zip(span.project.problem.budgets, span.rolled.budgets_spent, strict=True)
    return {budget: spent for budget, spent in spending if spent}


def lengths_left(span: RolledSpan) -> Iterator[LengthsLeft]:
    """The lists of durations that the work done has moved on."""
    for item, status in zip(span.project.problem.items, span.rolled.items, strict=True):
        for action, times in zip(item.actions, status.times_done, strict=True):
            if times and action.duration and len(lengths := action.duration.lengths) > 1:
                yield LengthsLeft(item, action.name, lengths[times:] or lengths[-1:], action.duration.working_days)


def closed_starts(span: RolledSpan) -> list[ClosedStart]:
    """The actions whose last start closes the new first day, and perhaps more, to the whole fleet."""
    problem = span.project.problem
    closed: dict[tuple[str, str], date] = {}
    for work in span.done.plan:
        item = problem.items[work.item]
        action = item.actions[work.action]
        days = min(math.ceil(action.min_days_between_starts), MAX_HORIZON_DAYS)
        last_day = problem.horizon.first_day(work.period) + timedelta(days=days - 1)
        if last_day >= closed.get((item.part_name, action.name), span.day):
            closed[item.part_name, action.name] = last_day
    return [ClosedStart(component, action, last_day) for (component, action), last_day in closed.items()]


def open_visits(span: RolledSpan) -> list[OpenVisit]:
    """The visits that have not ended, with the bays, tools and man-hours a day that they still hold."""
    problem = span.project.problem
    found = []
    for number in dict.fromkeys(action.visit for action in span.rolled.under_way):
        visit = span.rolled.visits[number]
        actions = [action for action in span.rolled.under_way if action.visit == number]
        holds: dict[tuple[int, date], float] = defaultdict(float)
        for resource, amount in problem.visits[visit.kind].uses.items():
            holds[resource, visit.last_day] += amount
        for skill, man_hours in visit.labour.items():
            if (trade := problem.staff(visit.kind, skill)) is not None:
                holds[trade, visit.last_day] += man_hours / visit.days
        for action in actions:
            for resource, amount in problem.items[action.work.item].actions[action.work.action].uses.items():
                holds[resource, problem.horizon.last_day(action.last_period)] += amount
        named = {
            (problem.resources[resource].name, last_day): amount
            for (resource, last_day), amount in holds.items()
            if amount and last_day >= span.day
        }
        work = [work_name(problem, action.work) for action in actions]
        found.append(OpenVisit(problem.aircraft[visit.aircraft].id, visit.last_day, work, named))
    return found


def open_visit_warning(visit: OpenVisit, then: str) -> str:
    """The warning that a visit's work counts as done before it is. `then` says what follows from that."""
    work = some_of(visit.work)
    return f"The visit of {visit.aircraft} runs until {visit.last_day}, and its work counts as done: {work}. {then}"
