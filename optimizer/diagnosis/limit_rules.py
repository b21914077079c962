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
from maintplan.constraints.problem.items import DAYS, ZERO, Extension, Handback, Limit, Usage
from maintplan.constraints.timeline.findings import limit_name, with_reference
from maintplan.optimizer.compiler.programme_due import DueCalendar
from maintplan.optimizer.diagnosis.reduction import fewest, least
from maintplan.optimizer.diagnosis.rules import Eased, Firmness, HasPlan, Rule, swapped, with_item
from maintplan.optimizer.diagnosis.wording import Line, day, listed, measure, usage

_SHORTEST_MONTH = 28


class _Term(NamedTuple):
    """One value of a limit that can be extended."""

    when: Literal["first", "repeat", "due_date"]
    unit: str  # a counter, or months
    size: float  # as stated; for a due date, the days of the horizon
    ample: int  # an extension that takes it past the horizon


_Amounts = dict[_Term, int]


def limit_rule(problem: Problem, index: int, limit: Limit) -> Rule:
    """The rule of one limit of the item with this index."""
    item = problem.items[index]
    aircraft = problem.aircraft[item.aircraft]
    return Rule(
        line=Line(_text(problem, limit, aircraft), aircraft.id, item.component),
        drop=partial(_with_limit, index, limit, ()),
        ease=partial(_extend, index, limit),
        firmness=Firmness.INTERVAL if limit.kind == "interval" and not item.is_mandatory else Firmness.MANDATORY,
    )


def return_rule(problem: Problem, index: int, limit: Limit) -> Rule:
    """The rule of what a lease return asks to be left of such a limit."""
    item = problem.items[index]
    asked = limit.handback or Handback()

    def asking(percent: int, eased: Problem) -> Problem:
        remaining = Usage._make(math.floor(value * percent / 100) for value in asked.remaining)
        less = Handback(remaining, (asked.months or 0) * percent // 100 or None) if percent else None
        limits = (replace(each, handback=less) if _is_same(each, limit) else each for each in eased.items[index].limits)
        return with_item(eased, index, limits=tuple(limits))

    def ease(given: Problem, has_plan: HasPlan) -> Eased:
        eased = asking(100 - least(1, 100, lambda cut: has_plan(asking(100 - cut, given))), given)
        left = next(each.handback for each in eased.items[index].limits if _is_same(each, limit))
        words = left and usage(left.remaining, problem.counters, "and", left.months)
        return Eased(f"agree with the lessor on {words or 'nothing'} left at the return", eased)

    text = f"the {usage(asked.remaining, problem.counters, 'and', asked.months)} that must be left at the return"
    return Rule(
        Line(text, problem.aircraft[item.aircraft].id, item.component), partial(asking, 0), ease, Firmness.PRACTICE
    )


def _is_same(one: Limit, other: Limit) -> bool:
    """Whether they differ at most in their lease return, which is a rule of its own."""
    return replace(one, handback=None) == replace(other, handback=None)


def _text(problem: Problem, limit: Limit, aircraft: Aircraft) -> str:
    horizon = problem.horizon
    first = usage(limit.first, problem.counters, "or", limit.first_months)
    repeat = usage(limit.repeat, problem.counters, "or", limit.repeat_months)
    parts = [f"the {limit_name(limit)} of {repeat}" if repeat else f"the {limit_name(limit)}"]
    if first and first != repeat:
        parts.append(f"first due at {first}")
    if limit.later:
        parts.append("whichever is later")
    if limit.extension:
        parts.append(f"with the extension {limit.extension.reference}".strip())
    if limit.due_date:
        parts.append(f"due by {day(limit.due_date)}")
    if not limit.is_later(first=True) and _has_run_out(limit, aircraft, horizon):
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
    limits = problem.items[index].limits
    held = next((each for each in limits if _is_same(each, old)), old)
    return with_item(
        problem, index, limits=swapped(limits, held, *(replace(each, handback=held.handback) for each in new))
    )


def _terms(problem: Problem, index: int, limit: Limit) -> list[_Term]:
    """The values of a limit that can run out within the horizon, the repeats first."""
    horizon = problem.horizon
    flown = problem.aircraft[problem.items[index].aircraft].usage.sum(axis=1)
    flown[np.arange(len(flown)) != DAYS] *= 1 + problem.flying_margin
    terms = []
    stated: tuple[tuple[Literal["first", "repeat"], Usage, int | None, Usage], ...] = (
        ("repeat", limit.repeat, limit.repeat_months, ZERO.padded(len(flown), 0.0)),
        ("first", limit.first, limit.first_months, limit.since),
    )
    for when, values, months, since in stated:
        for unit, name in enumerate(problem.counters):
            if since[unit] + flown[unit] > values[unit]:
                terms.append(_Term(when, name, values[unit], math.ceil(since[unit] + flown[unit] - values[unit])))
        if months is not None and since[DAYS] + flown[DAYS] > _SHORTEST_MONTH * months:
            ample = max(1, math.ceil((since[DAYS] + flown[DAYS]) / DAYS_PER_MONTH) + 1 - months)
            terms.append(_Term(when, "months", months, ample))
    if limit.due_date:
        ample = max(0, (horizon.first_day(horizon.periods) - limit.due_date).days)
        terms.append(_Term("due_date", "days", horizon.days, ample))
    return terms


def _extended(problem: Problem, index: int, limit: Limit, more: _Amounts) -> Limit:
    """A task's first occurrence is extended as an approved record would be, so that what is used is paid back."""
    added = {(term.when, term.unit): amount for term, amount in more.items()}

    def longer(when: Literal["first", "repeat"], values: Usage) -> Usage:
        return Usage._make(
            value + added.get((when, unit), 0) for unit, value in zip(problem.counters, values, strict=True)
        )

    limit = replace(
        limit,
        repeat=longer("repeat", limit.repeat),
        repeat_months=limit.repeat_months and limit.repeat_months + added.get(("repeat", "months"), 0),
    )
    months, days = added.get(("first", "months"), 0), added.get(("due_date", "days"), 0)
    if not _may_request(problem, index):
        return replace(
            limit,
            first=longer("first", limit.first),
            first_months=limit.first_months and limit.first_months + months,
            due_date=limit.due_date and limit.due_date + timedelta(days=days),
        )
    held = limit.extension or Extension()
    amount = longer("first", held.amount.padded(len(problem.counters), 0.0))
    amount = amount.with_amount(DAYS, max(amount.days, held.amount.days + days))
    extension = replace(held, amount=amount, months=held.months + months)
    return replace(limit, extension=extension) if any(amount) or extension.months else limit


def _may_request(problem: Problem, index: int) -> bool:
    """Whether the table `extensions` can hold an extension of the item."""
    return problem.items[index].is_task and not problem.items[index].is_mandatory


def _extend(index: int, limit: Limit, problem: Problem, has_plan: HasPlan) -> Eased:
    """Extend by the least share that will do: within that, the fewest values, and first ones rather than repeats."""
    terms = _terms(problem, index, limit)

    def eased(more: _Amounts) -> Problem:
        return _with_limit(index, limit, (_extended(problem, index, limit, more),), problem)

    def by_percent(percent: int) -> _Amounts:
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
    if _may_request(problem, index) and all(term.when != "repeat" for term in more):
        return Eased(_request(problem, index, limit, more), eased(more))
    item = problem.items[index]
    approval = (
        f"the authority's approval, since an {item.category} takes no extension" if item.is_mandatory else "approval"
    )
    return Eased(f"{_extension_text(limit, more)}; this needs {approval}", eased(more))


def _request(problem: Problem, index: int, limit: Limit, more: _Amounts) -> str:
    """The request for an extension: its amount in all, and the due point that it counts from."""
    extension = _extended(problem, index, limit, more).extension or Extension()
    amount = usage(extension.amount, problem.counters, "and", extension.months)
    period = int(DueCalendar(problem, problem.items[index].aircraft).first_due([limit])[0][0])
    left = Usage._make(value - since for value, since in zip(limit.first, limit.since, strict=True))
    remaining = usage(left.with_amount(DAYS, 0.0), problem.counters, "or")
    due = f"due by {day(problem.horizon.first_day(period))}" + (
        f", with {remaining} left on the first day" if remaining else ""
    )
    return f"request an extension of {amount} for the task {due}; once it is approved, record it under `extensions`"


def _extension_text(limit: Limit, more: _Amounts) -> str:
    parts = []
    for when, words in (("first", "the first time"), ("repeat", "each time after the first")):
        amounts = [measure(amount, term.unit) for term, amount in more.items() if term.when == when]
        if amounts:
            parts.append(f"by {listed(amounts)} {words}")
    days = sum(amount for term, amount in more.items() if term.when == "due_date")
    if limit.due_date and days:
        parts.append(f"to a due date of {day(limit.due_date + timedelta(days=days))}")
    return with_reference(f"extend the {limit_name(limit)} {', and '.join(parts)}", limit.reference)
