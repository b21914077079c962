"""What the planner has settled, as rules: pins, bookings, bans and the frozen window."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from maintplan.constraints.problem import Ban, Booking, Pin, Problem
from maintplan.constraints.timeline.findings import with_reference
from maintplan.optimizer.diagnosis.reduction import fewest, least
from maintplan.optimizer.diagnosis.rules import Eased, Firmness, HasPlan, Rule, swapped
from maintplan.optimizer.diagnosis.scope import Scope
from maintplan.optimizer.diagnosis.wording import Line, a_visit, dates, day, listed, runs, visit_name

_NEAREST = 40  # the periods that a pin is tried in, before it is dropped


def commitment_rules(problem: Problem, scope: Scope) -> Iterator[Rule]:
    """Each such rule within the scope."""
    horizon = problem.horizon
    items = set(scope.items)
    fleet = set(scope.aircraft)

    def line(text: str, aircraft: int, item: int | None = None) -> Line:
        return Line(text, problem.aircraft[aircraft].id, "" if item is None else problem.items[item].component)

    def pinned(pin: Pin | Booking, field: str, name: str, aircraft: int, item: int | None = None) -> Rule:
        text = with_reference(f"{name} {day(horizon.first_day(pin.period))}", pin.reference)
        in_fleet = pin.period in problem.aircraft[aircraft].work_periods(horizon)
        named = line(text if in_fleet else f"{text}, when the aircraft is not in the fleet", aircraft, item)
        return Rule(named, partial(_with, field, pin, ()), partial(_move, field, pin, text), Firmness.PIN)

    for pin in dict.fromkeys(problem.pins):
        if pin.item in items and pin.period < scope.periods:
            item = problem.items[pin.item]
            name = "the task pinned to" if item.is_task else f"the {item.actions[pin.action].name} pinned to"
            yield pinned(pin, "pins", name, item.aircraft, pin.item)
    for booking in dict.fromkeys(problem.bookings):
        if booking.aircraft in fleet and booking.period < scope.periods:
            name = f"the {visit_name(problem, booking.visit)} pinned for"
            yield pinned(booking, "bookings", name, booking.aircraft)
    for ban in dict.fromkeys(problem.bans):
        if ban.aircraft in fleet and (ban.item is None or ban.item in items) and ban.first < scope.periods:
            text = with_reference(f"{_ban_name(problem, ban)} {dates(horizon, ban.first, ban.last)}", ban.reference)
            drop = partial(_with, "bans", ban, ())
            yield Rule(line(text, ban.aircraft, ban.item), drop, partial(_lift, ban), Firmness.BAN)
    if problem.replan and problem.replan.frozen_periods:
        text = f"the last schedule, frozen {dates(horizon, 0, problem.replan.frozen_periods - 1)}"
        yield Rule(Line(text), partial(_frozen, 0), partial(_thaw, problem.replan.frozen_periods), Firmness.FROZEN)


def _with(field: str, old: Pin | Booking | Ban, new: tuple[Pin | Booking | Ban, ...], problem: Problem) -> Problem:
    return replace(problem, **{field: swapped(getattr(problem, field), old, *new)})  # type: ignore[arg-type]


def _move(field: str, pin: Pin | Booking, name: str, problem: Problem, has_plan: HasPlan) -> Eased:
    for period in sorted(range(problem.horizon.periods), key=lambda period: abs(period - pin.period))[1:_NEAREST]:
        moved = _with(field, pin, (replace(pin, period=period),), problem)
        if has_plan(moved):
            return Eased(f"move {name} to {day(problem.horizon.first_day(period))}", moved)
    return Eased(f"drop {name}", _with(field, pin, (), problem))


def _ban_name(problem: Problem, ban: Ban) -> str:
    if ban.item is not None and ban.action is not None and not problem.items[ban.item].is_task:
        return f"the ban on {problem.items[ban.item].actions[ban.action].name}"
    if ban.visit is not None:
        return f"the ban on {a_visit(problem, ban.visit)}"
    return "the blackout" if ban.kind == "blackout" else "the ban on work"


def _lift(ban: Ban, problem: Problem, has_plan: HasPlan) -> Eased:
    banned = range(max(ban.first, 0), min(ban.last + 1, problem.horizon.periods))

    def lifted(periods: list[int]) -> Problem:
        rest = (replace(ban, first=first, last=last) for first, last in runs(set(banned) - set(periods)))
        return _with("bans", ban, tuple(rest), problem)

    opened = fewest(banned, lambda periods: bool(periods) and has_plan(lifted(periods)), lambda: False)
    when = listed([dates(problem.horizon, *span) for span in runs(opened)])
    return Eased(with_reference(f"lift {_ban_name(problem, ban)} {when}", ban.reference), lifted(opened))


def _frozen(periods: int, problem: Problem) -> Problem:
    return replace(problem, replan=problem.replan and replace(problem.replan, frozen_periods=periods))


def _thaw(frozen: int, problem: Problem, has_plan: HasPlan) -> Eased:
    kept = frozen - least(1, frozen, lambda cut: has_plan(_frozen(frozen - cut, problem)))
    return Eased(f"unfreeze the last schedule {dates(problem.horizon, kept, frozen - 1)}", _frozen(kept, problem))
