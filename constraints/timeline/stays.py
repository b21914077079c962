"""Groups each aircraft's work into stays on the ground, and settles which kind of visit each stay is."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from operator import add
from typing import NamedTuple

import numpy as np

from maintplan.constraints.problem import Ban, Booking, Problem
from maintplan.constraints.problem.items import SLACK
from maintplan.constraints.timeline.columns import Ints, item_columns
from maintplan.models.curves import Floats


class StatedWork(NamedTuple):
    """A plan in columns, sorted by period and then item."""

    period: Ints
    item: Ints
    action: Ints
    definition: Ints  # the action's place in `ActionColumns`
    visit: Floats  # NaN where it is not stated
    days: Floats  # likewise


@dataclass
class Stay:
    """An aircraft's work and bookings that make one visit. Days are counted from the horizon's start."""

    aircraft: int
    first_period: int
    last_day: int
    groups: list[int]  # one for each period in which its work or a booking starts
    own_labour: list[float]  # the routine man-hours of its actions, by skill
    refusals: list[int]  # by kind of visit, how many of its actions may not be done there
    work_cost: float
    kind: int = 0
    access: set[int] = field(default_factory=set)
    stated_kinds: set[int] = field(default_factory=set)
    stated_days: set[int] = field(default_factory=set)  # by the work that starts in its first period
    bookings: list[Booking] = field(default_factory=list)
    least_days: int = 1  # for its work, in a kind with a duration

    @property
    def asked_days(self) -> int | None:
        """The length that its work states, or else that it is booked for."""
        booked = [booking.days for booking in self.bookings if booking.days is not None]
        return max(self.stated_days or booked, default=None)

    def labour(self, problem: Problem) -> dict[int, float]:
        """Its routine man-hours by skill, access included."""
        by_skill = list(self.own_labour)
        for opened in sorted(self.access):
            for skill, man_hours in problem.access[opened].labour.items():
                by_skill[skill] += man_hours
        return {skill: man_hours for skill, man_hours in enumerate(by_skill) if man_hours}


def find_stays(problem: Problem, work: StatedWork, last_days: Ints) -> tuple[list[Stay], Ints]:
    """Group a plan into stays.

    Args:
        problem: The problem that the plan is for.
        work: The plan.
        last_days: The last day of each action by itself.

    Returns:
        The stays, by first period and then aircraft, and each action's place among them. The stays of an illegal plan
        may overlap.
    """
    horizon = problem.horizon
    bans = bans_on_kinds(problem)
    open_ended = [number for number, kind in enumerate(problem.visits) if not kind.duration]
    groups, group_of_work = _groups(problem, work, last_days)
    stays: list[Stay] = []
    latest: dict[int, Stay] = {}
    for group in groups:
        _settle_kind(problem, group, range(len(problem.visits)), bans[group.aircraft])
        earlier = latest.get(group.aircraft)
        if group.kind in open_ended:
            _hold_open(problem, group)
            if (
                earlier
                and earlier.kind in open_ended
                and group.first_period <= earlier.last_day // horizon.days_per_period
            ):
                _join(earlier, group)
                _settle_kind(problem, earlier, open_ended, bans[group.aircraft])
                continue
        latest[group.aircraft] = group
        stays.append(group)
    stay_of_group = [0] * len(groups)
    for number, stay in enumerate(stays):
        for member in stay.groups:
            stay_of_group[member] = number
        if problem.visits[stay.kind].duration:
            stay.least_days = _least_days(problem, stay, stay.kind)
            days = max(stay.least_days, stay.asked_days or 0)
            stay.last_day = stay.first_period * horizon.days_per_period + days - 1
    return stays, np.array(stay_of_group, dtype=np.int64)[group_of_work]


def bans_on_kinds(problem: Problem) -> defaultdict[int, list[Ban]]:
    """By aircraft, the bans that concern one kind of visit."""
    bans: defaultdict[int, list[Ban]] = defaultdict(list)
    for ban in problem.bans:
        if ban.item is None and ban.visit is not None:
            bans[ban.aircraft].append(ban)
    return bans


def _groups(problem: Problem, work: StatedWork, last_days: Ints) -> tuple[list[Stay], Ints]:
    """One stay for each period and aircraft in which work starts or a visit is booked, and each action's among them."""
    items = item_columns(problem)
    actions = items.actions
    size, kinds = len(problem.aircraft), len(problem.visits)
    bookings = [booking for booking in problem.bookings if 0 <= booking.period < problem.horizon.periods]
    booked = np.array([booking.period * size + booking.aircraft for booking in bookings], dtype=np.int64)
    keys, places = np.unique(np.append(work.period * size + items.aircraft[work.item], booked), return_inverse=True)
    group = places[: len(work.period)]
    ends = keys // size * problem.horizon.days_per_period
    np.maximum.at(ends, group, last_days)
    refusing, refused = np.nonzero(actions.refuses(work.definition, kinds))
    columns = (
        keys,
        ends,
        actions.labour.totals(work.definition, group, (len(keys), len(problem.skills))),
        np.bincount(group[refusing] * kinds + refused, minlength=len(keys) * kinds).reshape(-1, kinds),
        np.bincount(group, actions.cost[work.definition], len(keys)),
    )
    groups = [
        Stay(key % size, key // size, last_day, [number], labour, refusals, cost)
        for number, (key, last_day, labour, refusals, cost) in enumerate(
            zip(*(c.tolist() for c in columns), strict=True)
        )
    ]
    for number, kind in _distinct(group, work.visit):
        groups[number].stated_kinds.add(kind)
    for number, days in _distinct(group, work.days):
        groups[number].stated_days.add(days)
    if problem.access:
        for number, code in _distinct(group, actions.access[work.definition].astype(np.float64)):
            groups[number].access |= actions.access_sets[code]
    for number, booking in zip(places[len(group) :].tolist(), bookings, strict=True):
        groups[number].bookings.append(booking)
    return groups, group


def _distinct(groups: Ints, values: Floats) -> Iterable[tuple[int, int]]:
    """The distinct pairs of a group and a whole number, where the number is stated."""
    stated = ~np.isnan(values)
    if not stated.any():
        return ()
    numbers = values[stated].astype(np.int64)
    least = int(numbers.min())
    width = int(numbers.max()) - least + 1
    keys = np.sort(groups[stated] * width + (numbers - least))
    keys = keys[np.append(True, keys[1:] != keys[:-1])]
    return zip((keys // width).tolist(), (keys % width + least).tolist(), strict=True)


def _join(stay: Stay, later: Stay) -> None:
    stay.last_day = max(stay.last_day, later.last_day)
    stay.groups += later.groups
    stay.own_labour = list(map(add, stay.own_labour, later.own_labour))
    stay.refusals = list(map(add, stay.refusals, later.refusals))
    stay.work_cost += later.work_cost
    stay.access |= later.access
    stay.stated_kinds |= later.stated_kinds
    stay.bookings += later.bookings


def _hold_open(problem: Problem, group: Stay) -> None:
    """A visit of a kind without a duration lasts until its work is signed off, and as long as it is booked."""
    booked = [booking.days for booking in group.bookings if booking.days is not None]
    days = max([1, *group.stated_days, *booked])
    group.last_day = max(group.last_day, group.first_period * problem.horizon.days_per_period + days - 1)


def _man_hours(problem: Problem, stay: Stay, kind: int) -> float:
    """With the findings that it would have as this kind."""
    first_day = problem.horizon.first_day(stay.first_period)
    factor = problem.visits[kind].findings_factor(problem.aircraft[stay.aircraft], first_day)
    return factor * sum(stay.labour(problem).values())


def _least_days(problem: Problem, stay: Stay, kind: int) -> int:
    entry = problem.visits[kind]
    man_hours = _man_hours(problem, stay, kind) if entry.man_hours_per_day < math.inf else 0.0
    return entry.calendar_days(problem.horizon, stay.first_period, entry.least_length(man_hours))


def _settle_kind(problem: Problem, stay: Stay, kinds: Iterable[int], bans: Sequence[Ban]) -> None:
    """Take the stated kind, or else the first that fits. Where none fits, take the one with the fewest faults."""
    candidates = sorted(stay.stated_kinds or kinds)
    if len(candidates) == 1:
        stay.kind = candidates[0]
        return
    horizon = problem.horizon
    first_day = stay.first_period * horizon.days_per_period
    asked = stay.asked_days

    def faults(kind: int) -> int:
        least = _least_days(problem, stay, kind)
        last_day = first_day + max(least, asked or 0) - 1
        if not problem.visits[kind].duration:
            last_day = max(last_day, stay.last_day)
        last_period = last_day // horizon.days_per_period
        count = stay.refusals[kind]
        count += sum(booking.visit not in (None, kind) for booking in stay.bookings)
        count += sum(ban.visit == kind and ban.meets(stay.first_period, last_period, horizon) for ban in bans)
        count += asked is not None and asked < least
        count += _man_hours(problem, stay, kind) > problem.visits[kind].max_man_hours + SLACK
        count += last_day < stay.last_day
        return count

    stay.kind = min(candidates, key=faults)
