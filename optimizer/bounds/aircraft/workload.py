"""One aircraft's limits as tasks that have only a first due period, an interval and a price.

Every legal plan keeps these tasks legal, and pays at least their price. Each limit of a component is a task, each gets
its whole tolerance every time, and rules that only forbid plans, such as pins and lease returns, are left out.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.costs.end_of_horizon import leftovers
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import DAYS, Action, Item, Limit
from maintplan.optimizer.bounds.offers import VisitOffer, offers_to
from maintplan.optimizer.compiler.programme_due import DueCalendar, Interval
from maintplan.optimizer.kernels.bundle import INTEGER, REAL, record

TASK = record(
    first_due=INTEGER,  # a period
    column=INTEGER,  # its row of due periods
    hosts=INTEGER,  # its row of the entries that can hold it
    price=REAL,  # of doing it once, but for its man-hours, whose price depends on the visit
    man_hours=REAL,
    end_charge=REAL,  # when its whole interval is used up at the horizon's end
    untouched=REAL,  # its charge there if it is never done
)


class _Source(NamedTuple):
    """A limit with what the work that meets it takes."""

    item: int
    limit: Limit
    visits: frozenset[int] | None
    price: float
    man_hours: float
    access: frozenset[int]


@dataclass(frozen=True, eq=False)
class Workload:
    """What one aircraft must do. Entries are numbered in order of price, and only those that it can use."""

    problem: Problem  # with this aircraft alone
    calendar: DueCalendar
    periods: int  # up to its last in the fleet
    offers: list[list[VisitOffer]]  # by entry
    tasks: NDArray[np.void]  # rows of TASK
    due: NDArray[np.int32]  # by column and the day on which a clock restarts; it never falls, nor passes `periods`
    used_up: NDArray[np.float32]  # likewise: the part of the interval that is then gone at the horizon's end
    hosts: NDArray[np.bool_]  # by row and entry
    users: dict[int, list[int]]  # by access: the tasks that need it
    wearing: list[Item]  # the items that are priced with their wear, so that their tasks only set deadlines


def workload_of(problem: Problem) -> Workload:
    """The workload of a problem's only aircraft."""
    calendar = DueCalendar(problem, 0)
    periods = int(np.flatnonzero(problem.aircraft[0].usage[DAYS]).max(initial=-1)) + 1
    has_long_actions = any(action.duration for item in problem.items for action in item.actions)
    offers = _by_price(offers_to(problem, 0, has_long_actions=has_long_actions))
    # A component can join the visit that a long action keeps going, on any day and at no charge.
    kept = [index for index, item in enumerate(problem.items) if not has_long_actions or _is_short_task(item)]
    sources = _with_credits(problem, [source for index in kept for source in _sources(problem, index)])

    first_due, overdue = calendar.first_due([source.limit for source in sources], tolerance=True)
    first_due = np.minimum(np.where(overdue & (problem.overdue == "wait"), periods - 1, first_due), periods)
    charged = problem.objective.end_of_horizon == "value"
    clocks = leftovers(problem) if charged else []
    takers = {credit.taker for credit in problem.credits}
    least_rate = min((own[0].rate.min() for own in offers), default=0.0)
    caps = [max(offer.cap.max() for offer in own) for own in offers]
    access_hours = [access.man_hours for access in problem.access]
    columns: dict[Interval, int] = {}
    used_up = {}
    hosts: dict[tuple[bool, ...], int] = {}
    users = defaultdict(list)
    rows: list[tuple[float, ...]] = []
    for source, due in zip(sources, first_due.tolist(), strict=True):
        if due == periods and not charged:
            continue
        item = problem.items[source.item]
        interval = Interval() if source.limit.ended_by else Interval.of(source.limit, tolerance=True)
        column = columns.setdefault(interval, len(columns))
        alone = 0.0 if source.item in takers else source.man_hours + sum(access_hours[each] for each in source.access)
        fits = (
            alone <= cap and (source.visits is None or own[0].entry in source.visits)
            for own, cap in zip(offers, caps, strict=True)
        )
        charges = (0.0, 0.0)
        is_plain = len(item.actions) == len(item.limits) == 1 and not item.failure and not source.limit.ended_by
        if charged and is_plain and source.item not in takers and clocks[source.item]:
            clock = clocks[source.item][0]
            if column not in used_up and clock.full:
                used_up[column] = clock.after(np.arange(problem.horizon.days + 1))[0] / clock.full
            # The charge can be escaped by doing the task once more.
            once_more = source.price + least_rate * source.man_hours
            charges = (min(clock.full, once_more), min(clock.untouched, once_more))
        for access in source.access if due < periods else ():
            users[access].append(len(rows))
        rows.append((due, column, hosts.setdefault(tuple(fits), len(hosts)), source.price, source.man_hours, *charges))

    shape = (len(columns), problem.horizon.days + 1)
    next_due = np.array([calendar.next_due(interval) for interval in columns], np.int32).reshape(shape)
    parts_used = np.zeros(shape if charged else (0, 0), np.float32)
    for column, parts in used_up.items():
        parts_used[column] = parts * (1 - 1e-6)
    return Workload(
        problem=problem,
        calendar=calendar,
        periods=periods,
        offers=offers,
        tasks=np.array(rows, TASK),
        due=np.minimum(np.maximum.accumulate(next_due, axis=1), periods),
        used_up=parts_used,
        hosts=np.array(list(hosts), bool).reshape(len(hosts), len(offers)),
        users=users,
        wearing=[problem.items[index] for index in kept if problem.items[index].failure],
    )


def price_without_labour(problem: Problem, action: Action) -> float:
    """An action's weighted price in the cheapest season, less its man-hours at the problem's own rate."""
    cost = problem.objective.cost_weight * (action.cost - problem.labour_rate * action.man_hours)
    if not action.ground_hours:
        return cost
    hour_price = problem.aircraft[0].downtime_costs(problem.horizon, problem.horizon.days).min()
    return cost + problem.objective.downtime_weight * action.ground_hours * float(hour_price)


def _is_short_task(item: Item) -> bool:
    return item.is_task and not any(action.duration for action in item.actions)


def _by_price(offers: list[VisitOffer]) -> list[list[VisitOffer]]:
    by_entry = defaultdict(list)
    for offer in offers:
        if offer.is_open.any():
            by_entry[offer.entry].append(offer)
    return sorted(by_entry.values(), key=lambda own: float(own[0].price.mean()))


def _sources(problem: Problem, index: int) -> Iterator[_Source]:
    """The first limit on each action carries what that action takes above the lighter ones, so that they add up."""
    item = problem.items[index]
    if len(item.actions) == len(item.limits) == 1 and item.limits[0].reset_by and not item.failure:
        action = item.actions[0]  # Most items are such tasks, and this is several times quicker.
        price = price_without_labour(problem, action)
        yield _Source(index, item.limits[0], action.visits, price, action.man_hours, action.access)
        return
    limits = [limit for limit in item.limits if limit.reset_by or limit.ended_by]
    price_so_far = 0.0
    hours_so_far = 0.0
    for limit in sorted(limits, key=lambda limit: min(limit.reset_by | limit.ended_by)):
        complying = limit.reset_by | limit.ended_by
        heavier = () if item.failure else item.actions[min(complying) :]
        price = min((price_without_labour(problem, action) for action in heavier), default=0.0)
        hours = min((action.man_hours for action in heavier), default=0.0)
        visits = [item.actions[action].visits for action in complying]
        yield _Source(
            item=index,
            limit=limit,
            visits=None if None in visits else frozenset().union(*filter(None, visits)),
            price=price - price_so_far,
            man_hours=hours - hours_so_far,
            access=frozenset.intersection(*(item.actions[action].access for action in complying)),
        )
        price_so_far = price
        hours_so_far = hours


def _with_credits(problem: Problem, sources: list[_Source]) -> list[_Source]:
    """A task that others satisfy is a lighter action of theirs: they pay for a part of it out of their own price."""
    if not problem.credits:
        return sources
    prices = np.zeros((len(problem.items), 2))
    for source in sources:
        prices[source.item] += (max(source.price, 0.0), source.man_hours)
    givers, takers, ends = np.array(problem.credits).T
    asked = np.zeros_like(prices)
    np.add.at(asked, givers, prices[takers])
    kept = np.ones_like(prices)
    np.minimum.at(kept, takers, prices[givers] / np.maximum(asked[givers], math.ulp(1.0)))
    asked[:] = 0.0
    np.add.at(asked, givers, (kept * prices)[takers])
    kept = np.clip(1 - asked / np.maximum(prices, math.ulp(1.0)), 0.0, kept)

    changed = []
    for source in sources:
        price, hours = kept[source.item]
        own = source._replace(price=price * source.price, man_hours=hours * source.man_hours)
        if source.item in takers:
            visits = [own.visits, *(problem.items[giver].actions[0].visits for giver in givers[takers == own.item])]
            allowed = None if None in visits else frozenset().union(*filter(None, visits))
            own = own._replace(visits=allowed, access=frozenset())
        if source.item in takers[ends == 1]:
            own = own._replace(limit=replace(own.limit, ended_by=own.limit.reset_by | own.limit.ended_by))
        changed.append(own)
    return changed
