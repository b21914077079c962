"""Groups each aircraft's work into stays on the ground, and settles which kind of visit each stay is."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from maintplan.constraints.problem import Ban, Booking, Problem
from maintplan.constraints.problem.items import SLACK, Action
from maintplan.constraints.problem.plan import Work


@dataclass
class Stay:
    """An aircraft's work and bookings that make one visit. Days are counted from the horizon's start."""

    aircraft: int
    first_period: int
    last_day: int
    kind: int = 0
    members: list[int] = field(default_factory=list)  # positions in the sorted plan
    actions: list[Action] = field(default_factory=list)  # of the members
    stated_kinds: set[int] = field(default_factory=set)
    stated_days: set[int] = field(default_factory=set)  # by the work that starts in its first period
    bookings: list[Booking] = field(default_factory=list)
    least_days: int = 1  # for its work, in a kind with a duration

    @property
    def asked_days(self) -> int | None:
        """The length that its work states, or else that it is booked for."""
        booked = [booking.days for booking in self.bookings if booking.days is not None]
        return max(self.stated_days or booked, default=None)

    def labour(self, problem: Problem) -> tuple[dict[int, float], frozenset[int]]:
        """Its routine man-hours by skill, access included, and the access that it opens."""
        by_skill: defaultdict[int, float] = defaultdict(float)
        access: set[int] = set()
        for action in self.actions:
            access |= action.access
            for skill, man_hours in action.labour.items():
                by_skill[skill] += man_hours
        for opened in access:
            for skill, man_hours in problem.access[opened].labour.items():
                by_skill[skill] += man_hours
        return dict(by_skill), frozenset(access)


def find_stays(problem: Problem, plan: Sequence[Work], last_days: Sequence[int]) -> list[Stay]:
    """Group a plan into stays.

    Args:
        problem: The problem that the plan is for.
        plan: The work, sorted by period.
        last_days: The last day of each action by itself.

    Returns:
        The stays, by first period and then aircraft. Those of an illegal plan may overlap.
    """
    horizon = problem.horizon
    bans = bans_on_kinds(problem)
    stays: list[Stay] = []
    latest: dict[int, Stay] = {}
    for group in _groups(problem, plan, last_days):
        _settle_kind(problem, group, range(len(problem.visits)), bans[group.aircraft])
        if not problem.visits[group.kind].duration:
            _hold_open(problem, group)
        earlier = latest.get(group.aircraft)
        if (
            earlier is not None
            and group.first_period <= earlier.last_day // horizon.days_per_period
            and not problem.visits[earlier.kind].duration
            and not problem.visits[group.kind].duration
        ):
            _join(earlier, group)
            open_ended = [number for number, kind in enumerate(problem.visits) if not kind.duration]
            _settle_kind(problem, earlier, open_ended, bans[group.aircraft])
        else:
            latest[group.aircraft] = group
            stays.append(group)
    for stay in stays:
        if problem.visits[stay.kind].duration:
            stay.least_days = _least_days(problem, stay, stay.kind)
            days = max(stay.least_days, stay.asked_days or 0)
            stay.last_day = stay.first_period * horizon.days_per_period + days - 1
    return stays


def bans_on_kinds(problem: Problem) -> defaultdict[int, list[Ban]]:
    """By aircraft, the bans that concern one kind of visit."""
    bans: defaultdict[int, list[Ban]] = defaultdict(list)
    for ban in problem.bans:
        if ban.item is None and ban.visit is not None:
            bans[ban.aircraft].append(ban)
    return bans


def _groups(problem: Problem, plan: Sequence[Work], last_days: Sequence[int]) -> list[Stay]:
    """One stay for each aircraft and period in which work starts or a visit is booked."""
    groups: dict[tuple[int, int], Stay] = {}

    def group_of(period: int, aircraft: int) -> Stay:
        if (period, aircraft) not in groups:
            groups[period, aircraft] = Stay(aircraft, period, period * problem.horizon.days_per_period)
        return groups[period, aircraft]

    for position, work in enumerate(plan):
        item = problem.items[work.item]
        group = group_of(work.period, item.aircraft)
        group.members.append(position)
        group.actions.append(item.actions[work.action])
        if last_days[position] > group.last_day:
            group.last_day = last_days[position]
        if work.visit is not None:
            group.stated_kinds.add(work.visit)
        if work.days is not None:
            group.stated_days.add(work.days)
    for booking in problem.bookings:
        if 0 <= booking.period < problem.horizon.periods:
            group_of(booking.period, booking.aircraft).bookings.append(booking)
    return [groups[key] for key in sorted(groups)]


def _join(stay: Stay, later: Stay) -> None:
    stay.last_day = max(stay.last_day, later.last_day)
    stay.members += later.members
    stay.actions += later.actions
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
    return factor * sum(stay.labour(problem)[0].values())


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
        count = sum(action.visits is not None and kind not in action.visits for action in stay.actions)
        count += sum(booking.visit not in (None, kind) for booking in stay.bookings)
        count += sum(ban.visit == kind and ban.meets(stay.first_period, last_period, horizon) for ban in bans)
        count += asked is not None and asked < least
        count += _man_hours(problem, stay, kind) > problem.visits[kind].max_man_hours + SLACK
        count += last_day < stay.last_day
        return count

    stay.kind = min(candidates, key=faults)
