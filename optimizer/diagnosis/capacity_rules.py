"""What the fleet shares, as rules, and the relief that an overloaded plan calls for."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.problem import Budget, Problem
from maintplan.constraints.problem.items import SLACK, Action, Item
from maintplan.constraints.timeline.findings import figure
from maintplan.models.curves import Floats
from maintplan.optimizer.compiler.buckets import BOUNDLESS
from maintplan.optimizer.diagnosis.rules import Rule, swapped
from maintplan.optimizer.diagnosis.wording import Line, count, dates, day, measure, runs

_MOST_LINES = 6  # of relief for one capacity

Family = tuple[str, str]  # a part and an action whose starts are kept apart


class Relief(NamedTuple):
    """A rise in one capacity: in words, and as a change to a problem."""

    lines: list[str]
    apply: Callable[[Problem], Problem]


Options = list[Relief]  # ever larger reliefs of one capacity. The last is enough for the plan in hand.


def capacity_rules(problem: Problem, periods: int) -> Iterator[Rule]:
    """The fleet's capacities, as they stand in the first so many periods."""
    until = f" up to {day(problem.horizon.last_day(periods - 1))}" if periods < problem.horizon.periods else ""
    for index, resource in enumerate(problem.resources):
        most = resource.capacity[:periods] + (0.0 if resource.extra_cost is None else resource.max_extra)
        if np.isfinite(most).any():
            text = f"the capacity of {resource.name}, {_range(most)} at a time{until}"
            yield Rule(Line(text), partial(_more, "resources", index, "capacity", math.inf))
        if resource.total < math.inf:
            text = f"the total of {figure(resource.total)} for {resource.name}"
            yield Rule(Line(text), partial(_more, "resources", index, "total", math.inf))
    for index, spare in enumerate(problem.spares):
        if spare.supply[0] < BOUNDLESS and spare.lease_per_day is None:
            text = f"the stock and deliveries of {spare.name}, {figure(spare.supply[periods - 1])} in all{until}"
            if spare.turnaround_days is not None:
                text += f", with {measure(spare.turnaround_days, 'days')} in the shop"
            yield Rule(Line(text), partial(_more, "spares", index, "supply", BOUNDLESS))
    if problem.budget < math.inf:
        yield Rule(Line(f"the budget of {figure(problem.budget)}"), partial(replace, budget=math.inf))
    for index, budget in enumerate(problem.budgets):
        if budget.amount < math.inf and budget.periods(problem.horizon).start < periods:
            text = f"the budget of {figure(budget.amount)} {_budget_dates(budget)}"
            yield Rule(Line(text), partial(_more, "budgets", index, "amount", math.inf))
    if problem.max_actions_per_period < math.inf:
        text = f"the cap of {figure(problem.max_actions_per_period)} on the actions in a period"
        yield Rule(Line(text), partial(replace, max_actions_per_period=math.inf))
    if problem.min_available is not None:
        text = f"the {_range(problem.min_available[:periods])} aircraft that must be available{until}"
        yield Rule(Line(text), partial(replace, min_available=None))
    for family, days in _families(problem).items():
        yield Rule(Line(f"the {measure(days, 'days')} between {_starts(family)}"), partial(_closer, family, 0))


def relief_options(problem: Problem, checked: Assessment) -> Iterator[Options]:
    """The reliefs for each capacity that the checker found overloaded."""
    horizon = problem.horizon
    short: defaultdict[tuple[str, str], Floats] = defaultdict(lambda: np.zeros(horizon.periods))
    for finding in checked.violations:
        period = horizon.period_of(finding.date) if finding.date else 0
        own = short[finding.rule, finding.unit]
        own[period] = max(own[period], _rounded_up(finding.amount))
    for index, resource in enumerate(problem.resources):
        more = partial(_more, "resources", index)
        words = partial(_words, "{} more ", resource.name)
        yield from _by_period(problem, short["capacity", resource.name], words, partial(more, "capacity"))
        if over := short["total", resource.name].max():
            text = f"raise the total for {resource.name} by {figure(over)}, to {figure(resource.total + over)}"
            yield [Relief([text], partial(more, "total", over))]
    for index, spare in enumerate(problem.spares):
        yield _deliveries(problem, index, np.maximum.accumulate(short["spares", spare.name]))
    for index, budget in enumerate(problem.budgets):
        if over := _rounded_up(checked.spending[budget.periods(horizon)].sum() - budget.amount):
            text = f"raise the budget {_budget_dates(budget)} by {figure(over)}, to {figure(budget.amount + over)}"
            yield [Relief([text], partial(_more, "budgets", index, "amount", over))]
    if over := _rounded_up(checked.spending.sum() - problem.budget):
        text = f"raise the budget by {figure(over)}, to {figure(problem.budget + over)}"
        yield [Relief([text], partial(replace, budget=problem.budget + over))]
    if over := short["max_actions_per_period", "actions"].max():
        caps = range(math.floor(problem.max_actions_per_period) + 1, round(problem.max_actions_per_period + over) + 1)
        yield [
            Relief([f"allow {cap} actions in a period"], partial(replace, max_actions_per_period=cap)) for cap in caps
        ]
    words = partial(_words, "require {} fewer ", "aircraft to be available")
    yield from _by_period(problem, short["min_available", "aircraft"], words, _fewer_available)
    yield from _staggers(problem, checked)


def _rounded_up(shortage: float) -> float:
    return math.ceil(100 * shortage - 1e-7) / 100 if shortage > SLACK else 0.0


def _budget_dates(budget: Budget) -> str:
    return f"for {budget.name}" if budget.name else f"from {day(budget.first)} to {day(budget.last)}"


def _words(template: str, name: str, amount: float) -> str:
    return template.format(count(amount)) + name


def _by_period(
    problem: Problem, short: Floats, words: Callable[[float], str], add: Callable[[Floats, Problem], Problem]
) -> Iterator[Options]:
    """One list of options for each run of equal shortage. Many runs are joined, but for the longest gaps."""
    spans = sorted(span for amount in set(short[short > 0]) for span in runs(np.flatnonzero(short == amount).tolist()))
    if len(spans) > _MOST_LINES:
        periods = np.flatnonzero(short)
        gaps = np.diff(periods)
        breaks = [n + 1 for n in np.argsort(-gaps, kind="stable")[: _MOST_LINES // 2] if gaps[n] > 1]
        spans = [(int(each[0]), int(each[-1])) for each in np.split(periods, sorted(breaks))]
    for first, last in spans:
        within = np.zeros_like(short)
        when = dates(problem.horizon, first, last)
        within[first : last + 1] = 1.0
        most = (short * within).max()
        amounts = np.unique(np.minimum(np.ceil(np.linspace(0, most, 100)[1:]), most))
        yield [Relief([f"{words(amount)} {when}"], partial(add, amount * within)) for amount in amounts]


def _deliveries(problem: Problem, index: int, short: Floats) -> Options:
    """Many small deliveries are gathered into a few, each at the date of its first."""
    if not short.any():
        return []
    needed = np.flatnonzero(np.diff(short, prepend=0.0))
    more = np.zeros_like(short)
    lines = []
    for batch in np.array_split(needed, min(len(needed), _MOST_LINES)):
        when = day(problem.horizon.first_day(int(batch[0])))
        lines.append(f"{count(short[batch[-1]] - more[-1])} more {problem.spares[index].name} by {when}")
        more[batch[0] :] = short[batch[-1]]
    return [Relief(lines, partial(_more, "spares", index, "supply", more))]


def _staggers(problem: Problem, checked: Assessment) -> Iterator[Options]:
    starts = defaultdict(list)
    step = problem.horizon.days_per_period
    for period, index, number, *_ in checked.plan:
        item = problem.items[index]
        if item.actions[number].min_days_between_starts > 0:
            starts[_family(item, item.actions[number])].append((period * step, item.actions[number]))
    for family, days in _families(problem).items():
        own = starts[family]
        gaps = [b - a for (a, action), (b, _) in pairwise(own) if b - a < action.min_days_between_starts]
        yield [
            Relief([f"lower the days between {_starts(family)} to {gap}"], partial(_closer, family, gap))
            for gap in (range((math.ceil(days / step) - 1) * step, min(gaps) - 1, -step) if gaps else ())
        ]


def _more(field: str, index: int, name: str, amount: Floats | float, problem: Problem) -> Problem:
    owners = getattr(problem, field)
    changed = replace(owners[index], **{name: getattr(owners[index], name) + amount})
    changes: dict[str, Any] = {field: swapped(owners, owners[index], changed)}
    return replace(problem, **changes)


def _fewer_available(fewer: Floats, problem: Problem) -> Problem:
    assert problem.min_available is not None
    return replace(problem, min_available=np.maximum(problem.min_available - fewer, 0.0))


def _family(item: Item, action: Action) -> Family:
    return item.part_name, action.name


def _families(problem: Problem) -> dict[Family, float]:
    stated = ((a.min_days_between_starts, _family(item, a)) for item in problem.items for a in item.actions)
    return {family: days for days, family in sorted(pair for pair in stated if pair[0] > 0)}


def _starts(family: Family) -> str:
    return f"starts of {family[1]} on {family[0]}"


def _closer(family: Family, days: int, problem: Problem) -> Problem:
    def closer(item: Item, action: Action) -> Action:
        wider = action.min_days_between_starts > days and _family(item, action) == family
        return replace(action, min_days_between_starts=days) if wider else action

    items = (replace(item, actions=tuple(closer(item, action) for action in item.actions)) for item in problem.items)
    return replace(problem, items=tuple(items))


def _range(values: Floats) -> str:
    low = values.min()
    high = values[np.isfinite(values)].max()
    return figure(low) if low == high else f"{figure(low)} to {figure(high)}"
