"""Groups each aircraft's work into stays on the ground, and settles which kind of visit each stay is."""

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
    bookings: list[Booking] = field(default_factory=list)

    def labour(self, problem: Problem) -> tuple[dict[int, float], frozenset[int]]:
        """Its man-hours by skill, access included, and the access that it opens."""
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
        stay.last_day = _last_day(problem, stay, stay.kind)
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


def _last_day(problem: Problem, stay: Stay, kind: int) -> int:
    duration = problem.visits[kind].duration
    if duration is None:
        return stay.last_day
    return problem.horizon.last_day_of_work(stay.first_period, duration)


def _settle_kind(problem: Problem, stay: Stay, kinds: Iterable[int], bans: Sequence[Ban]) -> None:
    """Take the stated kind, or else the first that fits. Where none fits, take the one with the fewest faults."""
    candidates = sorted(stay.stated_kinds or kinds)
    if len(candidates) == 1:
        stay.kind = candidates[0]
        return
    horizon = problem.horizon
    man_hours = sum(stay.labour(problem)[0].values())

    def faults(kind: int) -> int:
        last_day = _last_day(problem, stay, kind)
        last_period = last_day // horizon.days_per_period
        count = sum(action.visits is not None and kind not in action.visits for action in stay.actions)
        count += sum(booking.visit not in (None, kind) for booking in stay.bookings)
        count += sum(ban.visit == kind and ban.meets(stay.first_period, last_period, horizon) for ban in bans)
        count += man_hours > problem.visits[kind].max_man_hours + SLACK
        count += last_day < stay.last_day
        return count

    stay.kind = min(candidates, key=faults)
