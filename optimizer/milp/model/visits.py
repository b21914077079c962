"""Visits: all work is in one of a kind that it allows, and an aircraft is in one at a time.

A kind with a duration holds its periods whatever is in it. An open-ended kind starts with `visit`, and goes on with
`stay` for exactly as long as some long action does.
"""

from collections.abc import Iterator
from typing import Any

from pyomo.core import Block, Expression

from maintplan.optimizer.milp.model.decisions import Decisions, GroundTime, Part, Start
from maintplan.optimizer.milp.model.sums import Key, grouped, total, weighted


def add_visits(model: Any, decisions: Decisions, *, never_empty: bool) -> None:
    """Add the block `visits`.

    Args:
        model: The Pyomo model.
        decisions: Its sets and binaries.
        never_empty: Whether to forbid a visit without work. No optimum has one, unless a user's addition rewards it.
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
    work_starting = grouped(((start.key[0], start.key[-1]), start) for start in decisions.starts if never_empty)
    visits_starting = grouped(
        ((visit.aircraft, decisions.first_date(visit)), visit) for visit in decisions.beginnings if never_empty
    )

    @block.Constraint(list(visits_under_way))
    def one_at_a_time(block: Any, aircraft: str, date: Any) -> Any:
        return total(visit.held for visit in visits_under_way[aircraft, date]) <= 1

    @block.Constraint(list(work_needing))
    def hold_work(block: Any, *key: Any) -> Any:
        return total(start.taken for start in work_needing[key]) <= total(visit.held for visit in visits_for[key])

    @block.Constraint(list(visits_starting))
    def not_empty(block: Any, *key: Any) -> Any:
        return total(visit.held for visit in visits_starting[key]) <= total(start.taken for start in work_starting[key])

    _add_stays(model, decisions)
    block.cost = Expression(expr=weighted((decisions.price(mode), mode.held) for mode in decisions.modes))


def _choices(decisions: Decisions, part: Part) -> Iterator[tuple[Key, list[Start], list[GroundTime]]]:
    """For each choice of visits that some of an item's work needs, and each date: that work, and those visits.

    A choice is a host with a duration, or some open-ended kinds: those of an option, or all that the item may use.
    """
    aircraft = part.key[0]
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


def _add_stays(model: Any, decisions: Decisions) -> None:
    block = model.visits
    dates = decisions.dates
    stays_on = grouped(((stay.aircraft, decisions.first_date(stay)), stay) for stay in decisions.stays)
    before = {decisions.visit_key(stay): (stay.kind, dates[stay.periods.start - 1]) for stay in decisions.stays}
    going_on = grouped(
        ((*start.key[:2], dates[period]), start)
        for start in decisions.starts
        if start.action.duration and start.option.host.length is None and start.key[0] in decisions.with_visits
        for period in start.periods[1:]
    )
    all_going_on = grouped(((key[0], key[-1]), start) for key, starts in going_on.items() for start in starts)

    @block.Constraint(list(going_on))
    def stay_for_work(block: Any, aircraft: str, component: str, date: Any) -> Any:
        work = total(start.taken for start in going_on[aircraft, component, date])
        return work <= total(stay.held for stay in stays_on.get((aircraft, date), ()))

    @block.Constraint(list(stays_on))
    def stay_only_for_work(block: Any, *key: Any) -> Any:
        return total(stay.held for stay in stays_on[key]) <= total(start.taken for start in all_going_on[key])

    @block.Constraint(model.STAYS)
    def keep_kind(block: Any, aircraft: str, name: str, date: Any) -> Any:
        kind, date_before = before[aircraft, name, date]
        visits = decisions.visits_under_way[aircraft, date_before]
        return model.stay[aircraft, name, date] <= total(visit.held for visit in visits if visit.kind == kind)


def add_lengths(model: Any, decisions: Decisions) -> None:
    """Fill the block `long_visits`. An open-ended visit ends with the last of its long actions."""
    block = model.long_visits
    dates = decisions.dates
    lengths_of = decisions.lengths_of
    stretched = [mode for mode in decisions.modes if mode.aircraft in decisions.has_lengths and not mode.host.length]
    ending_in = grouped(((mode.aircraft, mode.kind, mode.periods[-1]), mode) for mode in stretched)
    ending_on = grouped(((mode.aircraft, mode.last_day), mode) for mode in stretched if decisions.days(mode) > 1)
    in_kind = grouped(
        ((visit.aircraft, visit.kind, visit.periods.start), visit)
        for visit in decisions.beginnings + decisions.stays
        if visit.aircraft in decisions.has_lengths and not visit.host.length
    )
    long_work = [
        start
        for start in decisions.starts
        if start.key[0] in decisions.has_lengths and start.action.duration and not start.option.host.length
    ]
    work_ending_on = grouped(((start.key[0], start.last_day), start) for start in long_work)
    item_ending_on = grouped(((*start.key[:2], start.last_day), start) for start in long_work)

    @block.Constraint([key for key, modes in lengths_of.items() if len(modes) > 1])
    def one_length(block: Any, *key: Any) -> Any:
        return model.visit[key] == total(mode.held for mode in lengths_of[key])

    @block.Constraint(list({**in_kind, **ending_in}))
    def ends_with_stay(block: Any, aircraft: str, kind: int, period: int) -> Any:
        going_on = [visit for visit in in_kind[aircraft, kind, period + 1] if visit.is_stay]
        leaving = total(visit.held for visit in ending_in[aircraft, kind, period] + going_on)
        return leaving == total(visit.held for visit in in_kind[aircraft, kind, period])

    @block.Constraint(list(ending_on))
    def ends_with_work(block: Any, *key: Any) -> Any:
        return total(mode.held for mode in ending_on[key]) <= total(start.taken for start in work_ending_on[key])

    @block.Constraint(list(item_ending_on))
    def outlasts_work(block: Any, aircraft: str, component: str, day: int) -> Any:
        work = item_ending_on[aircraft, component, day]
        ending = (
            mode for kind in range(len(decisions.kind_names)) for mode in ending_in[aircraft, kind, work[0].periods[-1]]
        )
        return total(start.taken for start in work) + total(mode.held for mode in ending if mode.last_day < day) <= 1

    # Only its work can state a length, so a booked visit that stays empty has its least.
    overruns: dict[Key, GroundTime] = {}
    for booking in decisions.problem.bookings:
        if booking.period in range(len(dates)):
            key = (
                decisions.problem.aircraft[booking.aircraft].id,
                decisions.kind_names[booking.visit],
                dates[booking.period],
            )
            least = decisions.problem.visits[booking.visit].least_length(0.0)
            longer = (mode for mode in lengths_of.get(key, ()) if not booking.days and (mode.host.length or 0) > least)
            overruns |= {(*key, decisions.days(mode)): mode for mode in longer}

    @block.Constraint(list(overruns))
    def longer_only_for_work(block: Any, *key: Any) -> Any:
        mode = overruns[key]
        work = (start for part in decisions.parts_of[key[0]] if part.data.index is not None for start in part.starts)
        return mode.held <= total(
            start.taken for start in work if start.option.host is mode.host and start.key[-1] == key[2]
        )
