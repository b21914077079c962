"""Visits: all work is in one of a kind that it allows, and an aircraft is in one at a time.

A kind with a duration holds its periods whatever is in it. An open-ended kind starts with `visit`, and goes on with
`stay` for exactly as long as some long action does.
"""

from collections.abc import Iterator
from typing import Any

from pyomo.core import Block, Expression

from maintplan.optimizer.milp.model.decisions import ExactDecisions, GroundTime, PlannedItem, Start
from maintplan.optimizer.milp.model.sums import Key, grouped, total, weighted


def add_visits(model: Any, decisions: ExactDecisions, *, has_rewards: bool) -> None:
    """Add the block `visits`.

    Args:
        model: The Pyomo model.
        decisions: Its sets and binaries.
        has_rewards: Whether a user's addition might reward a visit without work, which no other optimum has.
    """
    model.visits = block = Block(doc="Each aircraft's visits.")
    visits_under_way = decisions.visits_under_way
    work_needing: dict[Key, list[Start]] = {}  # by aircraft, component, a choice of visits, and date
    visits_for: dict[Key, list[GroundTime]] = {}
    for aircraft in decisions.with_visits:
        for part in decisions.parts_of[aircraft]:
            for key, starts, visits in _choices(decisions, part):
                work_needing[key] = starts
                visits_for[key] = visits
    work_starting = grouped(
        ((start.aircraft, start.date), start)
        for part in decisions.parts
        for start in part.starts
        if part.data.index is not None and (has_rewards or decisions.problem.bookings)
    )
    only_with_work = grouped(((visit.aircraft, visit.date), visit) for visit in _needing_work(decisions, has_rewards))

    @block.Constraint(list(visits_under_way))
    def one_at_a_time(block: Any, aircraft: str, date: Any) -> Any:
        return total(visit.held for visit in visits_under_way[aircraft, date]) <= 1

    @block.Constraint(list(work_needing))
    def hold_work(block: Any, aircraft: str, component: str, choice: str, date: Any) -> Any:
        work = total(start.taken for start in work_needing[aircraft, component, choice, date])
        return work <= total(visit.held for visit in visits_for[aircraft, component, choice, date])

    @block.Constraint(list(only_with_work))
    def never_empty(block: Any, aircraft: str, date: Any) -> Any:
        visits = total(visit.held for visit in only_with_work[aircraft, date])
        return visits <= total(start.taken for start in work_starting[aircraft, date])

    _add_stays(model, decisions)
    block.cost = Expression(expr=weighted((decisions.price(mode), mode.held) for mode in decisions.modes))


def _needing_work(decisions: ExactDecisions, has_rewards: bool) -> Iterator[GroundTime]:
    """Only its work can state a length, so a booked visit that stays empty has its least."""
    problem = decisions.problem
    bookings = {(problem.aircraft[each.aircraft].id, each.period): each for each in problem.bookings}
    for visit in decisions.beginnings:
        booking = bookings.get((visit.aircraft, visit.periods.start))
        is_longer = (visit.host.length or 0) > problem.visits[visit.kind].least_length(0.0)
        if has_rewards if booking is None else is_longer and not booking.days:
            yield visit


def _choices(decisions: ExactDecisions, part: PlannedItem) -> Iterator[tuple[Key, list[Start], list[GroundTime]]]:
    """For each choice of visits that some of an item's work needs, and each date: that work, and those visits.

    A choice is a host with a duration, or some open-ended kinds: those of an option, or all that the item may use.
    """
    aircraft = part.aircraft
    dates = decisions.dates
    timed = grouped(
        ((start.option.host, start.periods.start), start) for start in part.starts if start.option.host.length
    )
    for (host, period), starts in timed.items():
        under_way = decisions.visits_under_way[aircraft, dates[period]]
        visits = [visit for visit in under_way if visit.host is host and visit.periods.start == period]
        yield (*part.key, host.name, dates[period]), starts, visits

    choices = {frozenset(option.kinds) for option in part.data.options if option.host.length is None}
    is_task = part.data.item.is_task  # A task is dated on its visit's first day.
    for kinds in sorted(choices | {frozenset().union(*choices)}, key=sorted):
        name = " or ".join(decisions.kind_names[kind] for kind in sorted(kinds))
        work = grouped(
            (period, start)
            for start in part.starts
            if start.option.host.length is None and kinds.issuperset(start.option.kinds)
            for period in (start.periods[:1] if is_task else start.periods)
        )
        for period, starts in work.items():
            under_way = decisions.visits_under_way[aircraft, dates[period]]
            visits = [visit for visit in under_way if visit.kind in kinds and not (is_task and visit.is_stay)]
            yield (*part.key, name, dates[period]), starts, visits


def _add_stays(model: Any, decisions: ExactDecisions) -> None:
    block = model.visits
    dates = decisions.dates
    stays_on = grouped(((stay.aircraft, stay.date), stay) for stay in decisions.stays)
    before = {decisions.visit_key(stay): (stay.kind, dates[stay.periods.start - 1]) for stay in decisions.stays}
    going_on = grouped(
        ((start.aircraft, start.component, dates[period]), start)
        for start in decisions.starts
        if start.action.duration and start.option.host.length is None and start.aircraft in decisions.with_visits
        for period in start.periods[1:]
    )
    all_going_on = grouped(
        ((aircraft, date), start) for (aircraft, _, date), starts in going_on.items() for start in starts
    )

    @block.Constraint(list(going_on))
    def stay_for_work(block: Any, aircraft: str, component: str, date: Any) -> Any:
        work = total(start.taken for start in going_on[aircraft, component, date])
        return work <= total(stay.held for stay in stays_on.get((aircraft, date), ()))

    @block.Constraint(list(stays_on))
    def stay_only_for_work(block: Any, aircraft: str, date: Any) -> Any:
        stays = total(stay.held for stay in stays_on[aircraft, date])
        return stays <= total(start.taken for start in all_going_on[aircraft, date])

    @block.Constraint(model.STAYS)
    def keep_kind(block: Any, aircraft: str, name: str, date: Any) -> Any:
        kind, date_before = before[aircraft, name, date]
        visits = decisions.visits_under_way[aircraft, date_before]
        return model.stay[aircraft, name, date] <= total(visit.held for visit in visits if visit.kind == kind)


def add_lengths(model: Any, decisions: ExactDecisions) -> None:
    """Fill the block `long_visits`. An open-ended visit ends with the last of its long actions."""
    block = model.long_visits
    lengths_of = decisions.lengths_of
    stretched = [mode for mode in decisions.modes if mode.aircraft in decisions.has_lengths and not mode.host.length]
    ending_in = grouped(((mode.aircraft, mode.kind, mode.periods[-1]), mode) for mode in stretched)
    ending_on = grouped(((mode.aircraft, mode.last_day), mode) for mode in stretched if mode.days > 1)
    in_kind = grouped(
        ((visit.aircraft, visit.kind, visit.periods.start), visit)
        for visit in decisions.beginnings + decisions.stays
        if visit.aircraft in decisions.has_lengths and not visit.host.length
    )
    long_work = [
        start
        for start in decisions.starts
        if start.aircraft in decisions.has_lengths and start.action.duration and not start.option.host.length
    ]
    work_ending_on = grouped(((start.aircraft, start.last_day), start) for start in long_work)
    item_ending_on = grouped(((start.aircraft, start.component, start.last_day), start) for start in long_work)

    @block.Constraint([key for key, modes in lengths_of.items() if len(modes) > 1])
    def one_length(block: Any, aircraft: str, kind: str, date: Any) -> Any:
        return model.visit[aircraft, kind, date] == total(mode.held for mode in lengths_of[aircraft, kind, date])

    @block.Constraint(list({**in_kind, **ending_in}))
    def ends_with_stay(block: Any, aircraft: str, kind: int, period: int) -> Any:
        going_on = [visit for visit in in_kind[aircraft, kind, period + 1] if visit.is_stay]
        leaving = total(visit.held for visit in ending_in[aircraft, kind, period] + going_on)
        return leaving == total(visit.held for visit in in_kind[aircraft, kind, period])

    @block.Constraint(list(ending_on))
    def ends_with_work(block: Any, aircraft: str, day: int) -> Any:
        ending = total(mode.held for mode in ending_on[aircraft, day])
        return ending <= total(start.taken for start in work_ending_on[aircraft, day])

    @block.Constraint(list(item_ending_on))
    def outlasts_work(block: Any, aircraft: str, component: str, day: int) -> Any:
        work = item_ending_on[aircraft, component, day]
        ending = (
            mode for kind in range(len(decisions.kind_names)) for mode in ending_in[aircraft, kind, work[0].periods[-1]]
        )
        return total(start.taken for start in work) + total(mode.held for mode in ending if mode.last_day < day) <= 1
