"""Lays the capacity changes, blackouts, groundings and pins of the `adjustments` key over a problem.

The key's `flying` and `joins` change how the fleet's tables are read, so they are applied where the fleet is built.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from maintplan.config.schema.adjustments import (
    AdjustmentsSpec,
    CapacityChangeSpec,
    DateSpanSpec,
    ExtraBlackoutSpec,
    ExtraPinSpec,
)
from maintplan.constraints.problem import Ban, Booking, Pin, Problem, Resource
from maintplan.constraints.problem.calendar import Horizon
from maintplan.constraints.problem.items import DAYS
from maintplan.models.errors import Fault, InputError, did_you_mean


def adjusted(problem: Problem, adjustments: AdjustmentsSpec) -> Problem:
    """Apply the adjustments that need no table to be read again. Days outside the horizon have no effect.

    Args:
        problem: The problem as its tables state it.
        adjustments: The changes.

    Returns:
        A problem with the same items, and with the changed flying, resources, bans, pins and bookings.

    Raises:
        InputError: An adjustment names what the problem lacks, or pins a day on which no period starts.
    """
    if adjustments.grounded:
        problem = _with_aircraft_grounded(problem, adjustments.grounded)
    if not (adjustments.capacity or adjustments.blackouts or adjustments.pins):
        return problem
    ids = [aircraft.id for aircraft in problem.aircraft]
    bans = list(problem.bans)
    for number, blackout in enumerate(adjustments.blackouts):
        aircraft = _index(blackout.aircraft, ids, "aircraft", f"adjustments.blackouts[{number}]")
        if periods := _periods_touched(problem.horizon, blackout):
            bans.append(Ban(aircraft, first=periods[0], last=periods[-1]))
    pins, bookings = _pins_and_bookings(problem, adjustments.pins)
    resources = _changed_resources(problem, adjustments.capacity)
    return replace(problem, resources=resources, bans=tuple(bans), pins=pins, bookings=bookings)


def _with_aircraft_grounded(problem: Problem, spans: Sequence[ExtraBlackoutSpec]) -> Problem:
    horizon = problem.horizon
    fleet = list(problem.aircraft)
    ids = [aircraft.id for aircraft in fleet]
    on_ground = np.zeros((len(fleet), horizon.days), dtype=bool)
    for number, span in enumerate(spans):
        index = _index(span.aircraft, ids, "aircraft", f"adjustments.grounded[{number}]")
        first = max(0, (span.first - horizon.start).days)
        on_ground[index, first : max(0, (span.last - horizon.start).days + 1)] = True
    by_period = (-1, horizon.periods, horizon.days_per_period)
    needed = None if problem.min_available is None else problem.min_available.astype(np.float64)
    for index in np.flatnonzero(on_ground.any(axis=1)).tolist():
        stated = fleet[index].usage_by_day(horizon)
        daily = np.where(on_ground[index], 0.0, stated)
        daily[DAYS] = stated[DAYS]
        fleet[index] = replace(fleet[index], usage=daily.reshape(by_period).sum(axis=2), daily_usage=daily)
        if needed is not None:
            is_missing = (on_ground[index] & (stated[DAYS] > 0)).reshape(by_period)[0].any(axis=1)
            needed += is_missing & (needed > 0)
    return replace(problem, aircraft=tuple(fleet), min_available=needed)


def _changed_resources(problem: Problem, changes: Sequence[CapacityChangeSpec]) -> tuple[Resource, ...]:
    if not changes:
        return problem.resources
    horizon = problem.horizon
    names = [resource.name for resource in problem.resources]
    daily = np.zeros((len(names), horizon.days))
    for number, change in enumerate(changes):
        place = f"adjustments.capacity[{number}]"
        index = _index(change.resource, names, "resource", place)
        if np.isinf(problem.resources[index].capacity).all():
            raise InputError(Fault(place, f"{change.resource} has no capacity to change", "Give it a `capacity`."))
        first = max(0, (change.first - horizon.start).days)
        stop = max(0, (change.last - horizon.start).days + 1)
        daily[index, first:stop] += change.change
    # As in a resource's calendar, a period gets the least capacity of its days.
    by_period = daily.reshape(len(names), horizon.periods, horizon.days_per_period).min(axis=2)
    return tuple(
        replace(resource, capacity=np.where(resource.capacity > 0, np.maximum(resource.capacity + change, 0), 0.0))
        for resource, change in zip(problem.resources, by_period, strict=True)
    )


def _pins_and_bookings(problem: Problem, specs: Sequence[ExtraPinSpec]) -> tuple[tuple[Pin, ...], tuple[Booking, ...]]:
    horizon = problem.horizon
    ids = [aircraft.id for aircraft in problem.aircraft]
    pins = list(problem.pins)
    bookings = list(problem.bookings)
    for number, spec in enumerate(specs):
        place = f"adjustments.pins[{number}]"
        aircraft = _index(spec.aircraft, ids, "aircraft", place)
        period = horizon.period_of(spec.date)
        if not 0 <= period < horizon.periods:
            continue
        if spec.date != horizon.first_day(period):
            mend = f"Use {horizon.first_day(period)}, or plan in daily periods."
            raise InputError(Fault(place, f"{spec.date} is not the first day of a period", mend))
        if spec.visit is not None:
            days = (spec.end_date - spec.date).days + 1 if spec.end_date else None
            bookings.append(
                Booking(aircraft, period, _visit_entry(problem, spec.visit, spec.station, place), days=days)
            )
        if spec.component is not None and spec.action is not None:
            own = [index for index, item in enumerate(problem.items) if item.aircraft == aircraft]
            item = own[_index(spec.component, [problem.items[index].component for index in own], "component", place)]
            actions = [action.name for action in problem.items[item].actions]
            pins.append(Pin(item, _index(spec.action, actions, "action", place), period))
    return tuple(dict.fromkeys(pins)), tuple(dict.fromkeys(bookings))


def _visit_entry(problem: Problem, kind: str, station: str | None, place: str) -> int:
    """The entry of `problem.visits` for a kind at a station. The only station that offers it need not be named."""
    _index(kind, [each.name for each in problem.visits], "kind of visit", place)
    entries = [index for index, each in enumerate(problem.visits) if each.name == kind]
    if station is None and len(entries) == 1:
        return entries[0]
    places = (problem.visits[index].station for index in entries)
    stations = [problem.stations[index].name for index in places if index is not None]
    if station is None:
        raise InputError(Fault(place, f"several stations offer {kind}", f"Give `station`: {', '.join(stations)}."))
    return entries[_index(station, stations, f"{kind} visit at", place)]


def _periods_touched(horizon: Horizon, span: DateSpanSpec) -> range:
    return range(max(0, horizon.period_of(span.first)), min(horizon.periods, horizon.period_of(span.last) + 1))


def _index(name: str, names: Sequence[str], what: str, place: str) -> int:
    if name not in names:
        raise InputError(Fault(place, f"there is no {what} '{name}'", did_you_mean(name, names)))
    return names.index(name)
