"""The rules across the fleet. Each says that the load on a bucket is at most its capacity plus any extra."""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from pyomo.core import Block, Expression, NonNegativeReals

from maintplan.optimizer.milp.model.decisions import ExactDecisions
from maintplan.optimizer.milp.model.man_hours import Packages
from maintplan.optimizer.milp.model.sums import Key, greatest, grouped, sparse_variable, total, weighted

_Load = Mapping[Any, list[tuple[float, Any]]]  # by bucket: amounts, each with its variable


class Ceiling(NamedTuple):
    """What one bucket holds."""

    capacity: float
    most_extra: float = 0.0
    extra_price: float = 0.0  # weighted as in the objective


def _add_limit(model: Any, name: str, doc: str, load: _Load, ceilings: Mapping[Any, Ceiling]) -> Any:
    block = Block(doc=doc)
    model.add_component(name, block)
    limited = {bucket: ceiling for bucket, ceiling in ceilings.items() if ceiling.capacity < math.inf}
    block.extra = sparse_variable(NonNegativeReals, "What the plan buys above the capacity.")
    for bucket, ceiling in limited.items():
        if ceiling.most_extra > 0:
            block.extra[bucket].upper = min(ceiling.most_extra, greatest(load[bucket]) + abs(ceiling.capacity))
    block.load = Expression(list(limited), rule=lambda _, *bucket: weighted(load[_plain(bucket)]))

    @block.Constraint(list(limited))
    def within_capacity(block: Any, *index: Any) -> Any:
        bucket = _plain(index)
        return block.load[bucket] - _extra(block, bucket) <= limited[bucket].capacity

    block.cost = Expression(expr=weighted((limited[key].extra_price, extra) for key, extra in block.extra.items()))
    return block


def _plain(index: Key) -> Any:
    return index[0] if len(index) == 1 else index


def _extra(block: Any, bucket: Any) -> Any:
    return total([block.extra[bucket]] if bucket in block.extra else [])


def add_resources(model: Any, decisions: ExactDecisions, packages: Packages, *, cuts: bool) -> None:
    """Add the blocks `resources` and `resource_totals`. Staff are counted by the day, and all else by the period."""
    problem = decisions.problem
    horizon = decisions.horizon
    days = [horizon.date_of(day) for day in range(horizon.days)]
    names = [resource.name for resource in problem.resources]
    steps = [1 if number in problem.staff_resources else horizon.days_per_period for number in range(len(names))]
    own_load = grouped(
        ((aircraft, names[resource], date), (amount, variable))
        for aircraft, resource, period, last_day, amount, variable in _uses(decisions, packages)
        for date in days[period * horizon.days_per_period : last_day + 1 : steps[resource]]
    )
    load = grouped((key[1:], term) for key, terms in own_load.items() for term in terms)
    ceilings = {}
    for resource, step in zip(problem.resources, steps, strict=True):
        most_extra = 0.0 if resource.extra_cost is None else resource.max_extra
        price = problem.objective.cost_weight * (resource.extra_cost or 0.0)
        for day in range(0, horizon.days, step):
            capacity = float(resource.capacity[day // horizon.days_per_period])
            ceilings[resource.name, days[day]] = Ceiling(capacity, most_extra, price)
    block = _add_limit(model, "resources", "Each resource's capacity, by resource and date.", load, ceilings)
    totals = {resource.name: Ceiling(resource.total) for resource in problem.resources if resource.total < math.inf}
    summed = grouped((name, term) for (name, _), terms in load.items() if name in totals for term in terms)
    _add_limit(model, "resource_totals", "Each resource's total over the horizon.", summed, totals)

    # Without this cut, a fraction of a visit would let one aircraft's work take a period's whole capacity.
    peak = {aircraft: _peaks(decisions, aircraft) for aircraft in decisions.with_visits if cuts}
    tight = [key for key in own_load if key[0] in peak and 0 < ceilings[key[1:]].capacity < peak[key[0]][key[1]]]

    @block.Constraint(tight)
    def only_in_visits(block: Any, aircraft: str, resource: str, date: Any) -> Any:
        capacity = ceilings[resource, date].capacity
        visits = decisions.visits_under_way[aircraft, decisions.dates[horizon.period_of(date)]]
        room = weighted((capacity, visit.held) for visit in visits)
        return weighted(own_load[aircraft, resource, date]) <= room + _extra(block, (resource, date))


def _uses(decisions: ExactDecisions, packages: Packages) -> Iterator[tuple[str, int, int, int, float, Any]]:
    """Each use of a resource: its aircraft, resource, first period, last day, amount and variable."""
    problem = decisions.problem
    for start in decisions.starts:
        for resource, amount in start.action.uses.items():
            yield start.aircraft, resource, start.periods.start, start.last_day, amount, start.taken
    by_period = decisions.beginnings + decisions.stays
    by_day = decisions.modes + [stay for stay in decisions.stays if stay.aircraft not in decisions.has_lengths]
    for visits, is_staff in ((by_period, False), (by_day, True)):
        for visit in visits:
            for resource, amount in problem.visits[visit.kind].uses.items():
                if (resource in problem.staff_resources) == is_staff:
                    yield visit.aircraft, resource, visit.periods.start, visit.last_day, amount, visit.held
    for staff, mode, man_hours in packages.staffing:
        yield mode.aircraft, staff, mode.periods.start, mode.last_day, 1 / mode.days, man_hours


def _peaks(decisions: ExactDecisions, aircraft: str) -> dict[str, float]:
    """By resource, the most that an aircraft can take at once: in one visit, with one action of each item."""
    problem = decisions.problem
    choices = [[kind.uses for kind in problem.visits]]
    choices += [[action.uses for action in part.data.item.actions] for part in decisions.parts_of[aircraft]]
    peaks = {}
    for number, resource in enumerate(problem.resources):
        peak = sum(max((uses.get(number, 0.0) for uses in choice), default=0.0) for choice in choices)
        peaks[resource.name] = math.inf if number in problem.staff_resources else peak
    return peaks


def add_spares(model: Any, decisions: ExactDecisions) -> None:
    """Add the block `spares`. A unit is out from its action's first day: for good, or while it is in the shop."""
    horizon = decisions.horizon
    length = horizon.days_per_period
    load = {}
    ceilings = {}
    for number, spare in enumerate(decisions.problem.spares):
        out_for = horizon.days if spare.turnaround_days is None else spare.turnaround_days
        takers = [start for start in decisions.starts if number in start.action.spares]
        # A bucket is a stretch of days that is no fuller at its start, or that has one shortage throughout.
        firsts = set(range(0, horizon.days, length))
        if spare.lease_per_day is not None:
            firsts |= {day + out_for for day in firsts if day + out_for < horizon.days}
        elif spare.turnaround_days is None:
            firsts = {
                day for day in firsts if not day or spare.supply[day // length] != spare.supply[day // length - 1]
            }
        for first, stop in pairwise([*sorted(firsts), horizon.days]):
            bucket = spare.name, horizon.date_of(first)
            out = (start for start in takers if first - out_for < start.periods.start * length < stop)
            load[bucket] = [(start.action.spares[number], start.taken) for start in out]
            ceilings[bucket] = Ceiling(float(spare.supply[first // length]))
            if spare.lease_per_day is not None:
                price = decisions.problem.objective.cost_weight * spare.lease_per_day * (stop - first)
                ceilings[bucket] = ceilings[bucket]._replace(most_extra=math.inf, extra_price=price)
    _add_limit(model, "spares", "The units that are out, by part and date. The extra is leased.", load, ceilings)


def add_budgets(model: Any, decisions: ExactDecisions, packages: Packages) -> None:
    """Add the block `budget`. Money counts on the date on which its action or visit starts."""
    problem = decisions.problem
    spans = {"total": (decisions.dates[0], decisions.dates[-1], problem.budget)} if problem.budget < math.inf else {}
    for budget in sorted(problem.budgets, key=lambda budget: -budget.amount):  # Of two for one span, the less holds.
        spans[f"{budget.first} to {budget.last}"] = budget.first, budget.last, budget.amount
    spending = []
    if spans:
        spending += [(start.date, start.action.cost, start.taken) for start in decisions.starts]
        spending += [(mode.date, problem.visits[mode.kind].cost, mode.held) for mode in decisions.modes]
        spending += packages.spending
    load = {
        name: [(money, variable) for date, money, variable in spending if first <= date <= last]
        for name, (first, last, _) in spans.items()
    }
    ceilings = {name: Ceiling(amount) for name, (_, _, amount) in spans.items()}
    _add_limit(model, "budget", "The money spent on actions, visits and their labour.", load, ceilings)


def add_fleet_caps(model: Any, decisions: ExactDecisions, idle: Mapping[Key, Any]) -> None:
    """Add the blocks `action_cap`, `availability` and `days_between_starts`. `idle` is that of the block `overdue`."""
    problem = decisions.problem
    dates = decisions.dates
    most = problem.max_actions_per_period
    work = [start for part in decisions.parts if part.data.index is not None for start in part.starts]
    starting = grouped((start.date, (1.0, start.taken)) for start in work if most < math.inf)
    doc = "The most actions that may start in a period, by date."
    _add_limit(model, "action_cap", doc, starting, dict.fromkeys(dates, Ceiling(most)))

    grounded = grouped((date, (1.0, waits)) for (_, date), waits in idle.items())
    may_be_grounded = {}
    in_fleet = {aircraft.id: aircraft.work_periods(problem.horizon) for aircraft in problem.aircraft}
    for period, needed in enumerate(() if problem.min_available is None else problem.min_available.tolist()):
        fleet = [aircraft for aircraft, periods in in_fleet.items() if period in periods]
        visits = (visit for aircraft in fleet for visit in decisions.visits_under_way[aircraft, dates[period]])
        grounded[dates[period]] += [(1.0, visit.held) for visit in visits if problem.visits[visit.kind].grounds]
        may_be_grounded[dates[period]] = Ceiling(len(fleet) - needed)
    _add_limit(model, "availability", "The aircraft that may be on the ground, by date.", grounded, may_be_grounded)

    length = problem.horizon.days_per_period
    closing = grouped(
        ((part.data.item.part_name, start.action.name, date), (1.0, start.taken))
        for part in decisions.parts
        for start in part.starts
        if start.action.min_days_between_starts
        for date in dates[start.periods.start :][: math.ceil(start.action.min_days_between_starts / length)]
    )
    doc = "One start at a time, by part, action and date."
    _add_limit(model, "days_between_starts", doc, closing, dict.fromkeys(closing, Ceiling(1.0)))


def allow_overload(model: Any) -> Any:
    """Let every bucket be overloaded, and return the sum of the overloads, each in typical uses of its bucket."""
    overloads = []
    for block in model.block_data_objects():
        if block.component("within_capacity") is None:
            continue
        block.overload = sparse_variable(NonNegativeReals, "What the plan takes above all that it may.")
        for bucket, row in block.within_capacity.items():
            amounts = block.load[bucket].expr.linear_coefs or [1.0]
            row.set_value(row.body - block.overload[bucket] <= row.upper)
            overloads.append((len(amounts) / sum(map(abs, amounts)), block.overload[bucket]))
    return weighted(overloads)
