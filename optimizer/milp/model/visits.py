"""Visits: all work is in one of a kind that it allows, and an aircraft is in one at a time.

A kind with a duration holds its periods whatever is in it. An open-ended kind starts with `visit`, and goes on with
`stay` for exactly as long as some long action does.
"""

from typing import Any

import numpy as np
from pyomo.core import Block, Expression

from maintplan.optimizer.milp.data.instance import OPEN_ENDED, Flags, Instance, VisitOptions
from maintplan.optimizer.milp.model.decisions import AircraftVariables, ItemVariables, rule, with_visits
from maintplan.optimizer.milp.model.sums import Term, by_row, by_run, pick, total, weighted


def add_visits(model: Any, instance: Instance, fleet: list[AircraftVariables], *, never_empty: bool) -> None:
    """Add the block `visits`.

    Args:
        model: The Pyomo model.
        instance: Its sets and parameters.
        fleet: Its variables.
        never_empty: Whether to forbid a visit without work. No optimum has one, unless a user's addition rewards it.
    """
    model.visits = block = Block(doc="Each aircraft's visits.")
    block.one_at_a_time = rule("Σ the visits under way ≤ 1")
    block.hold_work = rule("Σ the item's work that needs these kinds ≤ Σ the visits of these kinds")
    block.stay_for_work = rule("Σ the item's work that goes on into this period ≤ Σ stay")
    block.stay_only_for_work = rule("Σ stay ≤ Σ all work that goes on into this period")
    block.keep_kind = rule("stay ≤ the visit or stay of the same kind in the period before")
    block.never_empty = rule("Σ the visits that start ≤ Σ the work that starts")
    costs = []
    for aircraft, options in with_visits(fleet):
        costs += weighted(options.cost.tolist(), aircraft.visits)
        for date, visits in zip(instance.dates, visits_under_way(block, instance, aircraft), strict=True):
            if visits:
                block.one_at_a_time[aircraft.name, date] = total(visits) <= 1
        for item in aircraft.items:
            _hold_work(block, instance, aircraft, options, item)
        if options.continues.any():
            _stay(block, instance, aircraft, options)
        if never_empty:
            _forbid_empty(block, instance, aircraft, options)
    block.cost = Expression(expr=total(costs))


def visits_under_way(
    block: Any, instance: Instance, aircraft: AircraftVariables, chosen: Flags | None = None
) -> list[list[Term]]:
    """For each period, terms that add up to 1 if the aircraft is in one of its chosen visit options, or in any."""
    options = aircraft.data.visits
    if options is None:
        return [[] for _ in instance.dates]
    stop = options.last + 1 if chosen is None else np.where(chosen, options.last + 1, 0)
    return by_run(block, aircraft.visits, options.start, stop, instance.periods)


def visits_by_start(instance: Instance, aircraft: AircraftVariables, chosen: Flags) -> list[list[Term]]:
    """For each period, the chosen visit options that begin in it."""
    assert aircraft.data.visits is not None
    return by_row(pick(aircraft.visits, chosen), aircraft.data.visits.start[chosen], instance.periods)


def kind_names(instance: Instance, mask: int) -> str:
    """The kinds of visit that have a bit in the mask, as one label."""
    return " or ".join(kind.name for number, kind in enumerate(instance.kinds) if mask >> number & 1)


def _hold_work(
    block: Any, instance: Instance, aircraft: AircraftVariables, options: VisitOptions, item: ItemVariables
) -> None:
    """There is a row for each set of kinds that some of the item's work allows, and for all its open-ended kinds."""
    ways = item.data.ways
    open_ended = ways.fixed_kind == OPEN_ENDED
    stop = np.where(open_ended, ways.last, ways.start) + 1
    masks = {*ways.kinds.tolist(), int(np.bitwise_or.reduce(ways.kinds[open_ended]))} - {0}
    for mask in sorted(masks):
        hosts = (mask >> options.kind) & 1 == 1
        if item.data.is_task:
            hosts &= ~options.continues
        visits = visits_by_start(instance, aircraft, hosts)
        needing = ways.kinds & ~mask == 0
        work = by_run(block, item.ways, ways.start, np.where(needing, stop, 0), instance.periods)
        label = kind_names(instance, mask)
        for period, date in enumerate(instance.dates):
            if work[period]:
                block.hold_work[*item.key, label, date] = total(work[period]) <= total(visits[period])


def _stay(block: Any, instance: Instance, aircraft: AircraftVariables, options: VisitOptions) -> None:
    stays = visits_by_start(instance, aircraft, options.continues)
    all_going_on: list[list[Term]] = [[] for _ in instance.dates]
    for item in aircraft.items:
        ways = item.data.ways
        stop = np.where(ways.fixed_kind == OPEN_ENDED, ways.last + 1, 0)
        for period, going_on in enumerate(by_run(block, item.ways, ways.start + 1, stop, instance.periods)):
            if going_on:
                block.stay_for_work[*item.key, instance.dates[period]] = total(going_on) <= total(stays[period])
                all_going_on[period] += going_on
    for period, date in enumerate(instance.dates):
        if stays[period]:
            block.stay_only_for_work[aircraft.name, date] = total(stays[period]) <= total(all_going_on[period])
    for number, kind in enumerate(instance.kinds):
        of_kind = visits_by_start(instance, aircraft, options.kind == number)
        for option in np.flatnonzero(options.continues & (options.kind == number)).tolist():
            period = options.start[option]
            before = total(of_kind[period - 1])
            block.keep_kind[aircraft.name, kind.name, instance.dates[period]] = aircraft.visits[option] <= before


def _forbid_empty(block: Any, instance: Instance, aircraft: AircraftVariables, options: VisitOptions) -> None:
    work: list[list[Term]] = [[] for _ in instance.dates]
    for item in aircraft.items:
        for period, way in zip(item.data.ways.start.tolist(), item.ways, strict=True):
            work[period].append(way)
    for period, visits in enumerate(visits_by_start(instance, aircraft, ~options.continues)):
        if visits:
            block.never_empty[aircraft.name, instance.dates[period]] = total(visits) <= total(work[period])
