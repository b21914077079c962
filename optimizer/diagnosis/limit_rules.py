"""A limit as a rule of a clash, and the least extension that gives a plan."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from maintplan.constraints.problem import Aircraft, Problem
from maintplan.constraints.problem.calendar import DAYS_PER_MONTH, Horizon
from maintplan.constraints.problem.items import DAYS, UNITS, ZERO, Limit, Usage
from maintplan.constraints.timeline.findings import limit_name, with_reference
from maintplan.optimizer.diagnosis.reduction import fewest, least
from maintplan.optimizer.diagnosis.rules import Eased, Firmness, HasPlan, Rule, swapped, with_item
from maintplan.optimizer.diagnosis.wording import Line, day, listed, measure, usage

_SHORTEST_MONTH = 28


class _Term(NamedTuple):
    """One value of a limit that can be extended."""

    when: Literal["first", "repeat", "due_date"]
    unit: str  # hours, cycles, days or months
    size: float  # as stated; for a due date, the days of the horizon
    ample: int  # an extension that takes it past the horizon


Extension = dict[_Term, int]


def limit_rule(problem: Problem, index: int, limit: Limit) -> Rule:
    """The rule of one limit of the item with this index."""
    item = problem.items[index]
    aircraft = problem.aircraft[item.aircraft]
    return Rule(
        line=Line(_text(limit, aircraft, problem.horizon), aircraft.id, item.component),
        drop=partial(_with_limit, index, limit, ()),
        ease=partial(_extend, index, limit),
        firmness=Firmness.INTERVAL if limit.kind == "interval" else Firmness.MANDATORY,
    )


def _text(limit: Limit, aircraft: Aircraft, horizon: Horizon) -> str:
    first = usage(limit.first, "or", limit.first_months)
    repeat = usage(limit.repeat, "or", limit.repeat_months)
    parts = [f"the {limit_name(limit)} of {repeat}" if repeat else f"the {limit_name(limit)}"]
    if first and first != repeat:
        parts.append(f"first due at {first}")
    if limit.due_date:
        parts.append(f"due by {day(limit.due_date)}")
    if _has_run_out(limit, aircraft, horizon):
        parts.append("already overdue")
    parts += _too_coarse(limit, aircraft, horizon)
    return with_reference(", ".join(parts), limit.reference)


def _has_run_out(limit: Limit, aircraft: Aircraft, horizon: Horizon) -> bool:
    if any(since > value for since, value in zip(limit.since, limit.first, strict=True)):
        return True
    if limit.first_months is None or math.isnan(limit.since.days):
        return False
    today = horizon.start + timedelta(days=aircraft.first_day(horizon))
    due = limit.calendar_due(today - timedelta(days=math.ceil(limit.since.days)), first=True)
    return due is not None and due < today


def _too_coarse(limit: Limit, aircraft: Aircraft, horizon: Horizon) -> Iterator[str]:
    """Where the length of the periods is to blame, shorter ones are a better mend than any extension."""
    if horizon.days_per_period == 1:
        return
    first_work = aircraft.work_periods(horizon).start
    before = aircraft.usage[:, :first_work].sum(axis=1)
    late = limit.due_date is not None and limit.due_date < horizon.first_day(first_work)
    if before.any() and (late or (before + limit.since > np.add(limit.first, limit.tolerance)).any()):
        yield "with no work possible in the period in which the aircraft joins"
    in_months = limit.repeat_months is not None and _SHORTEST_MONTH * limit.repeat_months < horizon.days_per_period
    if in_months or (aircraft.usage.max(axis=1) > limit.repeat).any():
        yield f"which runs out within one {horizon.days_per_period}-day period"


def _with_limit(index: int, old: Limit, new: tuple[Limit, ...], problem: Problem) -> Problem:
    return with_item(problem, index, limits=swapped(problem.items[index].limits, old, *new))


def _terms(problem: Problem, index: int, limit: Limit) -> list[_Term]:
    """The values of a limit that can run out within the horizon, the repeats first."""
    horizon = problem.horizon
    flown = problem.aircraft[problem.items[index].aircraft].usage.sum(axis=1)
    flown[:DAYS] *= 1 + problem.flying_margin
    terms = []
    stated: tuple[tuple[Literal["first", "repeat"], Usage, int | None, Usage], ...] = (
        ("repeat", limit.repeat, limit.repeat_months, ZERO),
        ("first", limit.first, limit.first_months, limit.since),
    )
    for when, values, months, since in stated:
        for unit, name in enumerate(UNITS):
            if since[unit] + flown[unit] > values[unit]:
                terms.append(_Term(when, name, values[unit], math.ceil(since[unit] + flown[unit] - values[unit])))
        if months is not None and since[DAYS] + flown[DAYS] > _SHORTEST_MONTH * months:
            ample = max(1, math.ceil((since[DAYS] + flown[DAYS]) / DAYS_PER_MONTH) + 1 - months)
            terms.append(_Term(when, "months", months, ample))
    if limit.due_date:
        ample = max(0, (horizon.first_day(horizon.periods) - limit.due_date).days)
        terms.append(_Term("due_date", "days", horizon.days, ample))
    return terms


def _extended(limit: Limit, more: Extension) -> Limit:
    added = {(term.when, term.unit): amount for term, amount in more.items()}

    def longer(when: Literal["first", "repeat"], values: Usage) -> Usage:
        return Usage(*(value + added.get((when, unit), 0) for unit, value in zip(UNITS, values, strict=True)))

    return replace(
        limit,
        first=longer("first", limit.first),
        repeat=longer("repeat", limit.repeat),
        first_months=limit.first_months and limit.first_months + added.get(("first", "months"), 0),
        repeat_months=limit.repeat_months and limit.repeat_months + added.get(("repeat", "months"), 0),
        due_date=limit.due_date and limit.due_date + timedelta(days=added.get(("due_date", "days"), 0)),
    )


def _extend(index: int, limit: Limit, problem: Problem, has_plan: HasPlan) -> Eased:
    """Extend by the least share that will do: within that, the fewest values, and first ones rather than repeats."""
    terms = _terms(problem, index, limit)

    def eased(more: Extension) -> Problem:
        return _with_limit(index, limit, (_extended(limit, more),), problem)

    def by_percent(percent: int) -> Extension:
        return {term: min(term.ample, math.ceil(term.size * percent / 100)) for term in terms}

    # One value alone can always be stretched over the whole horizon, where a little on each interval may do.
    highest = math.ceil(max((100 * term.ample / term.size for term in terms), default=0)) + 1
    enough = by_percent(least(1, highest, lambda percent: has_plan(eased(by_percent(percent)))))
    needed = fewest(terms, lambda some: has_plan(eased({term: enough[term] for term in some})), lambda: False)
    more = {term: enough[term] for term in needed}

    def is_enough(term: _Term, amount: int) -> bool:
        return has_plan(eased(more | {term: amount}))

    for term in needed:
        more[term] = least(1, more[term], partial(is_enough, term))
    return Eased(f"{_extension_text(limit, more)}; this needs approval", eased(more))


def _extension_text(limit: Limit, more: Extension) -> str:
    parts = []
    for when, words in (("first", "the first time"), ("repeat", "each time after the first")):
        amounts = [measure(amount, term.unit) for term, amount in more.items() if term.when == when]
        if amounts:
            parts.append(f"by {listed(amounts)} {words}")
    due_date = _extended(limit, more).due_date
    if due_date and due_date != limit.due_date:
        parts.append(f"to a due date of {day(due_date)}")
    return with_reference(f"extend the {limit_name(limit)} {', and '.join(parts)}", limit.reference)
