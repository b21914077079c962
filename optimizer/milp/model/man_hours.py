"""A programme's man-hours: access that a visit's tasks share, the cap of each kind of visit, and the skills.

A visit's man-hours of a skill are spread evenly over its days.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from pyomo.core import Any as AnyIndex
from pyomo.core import Binary, Block, Expression, NonNegativeReals, Var

from maintplan.optimizer.milp.data.instance import OPEN_ENDED, Demand, Indices, Instance, Reals, VisitOptions
from maintplan.optimizer.milp.model.capacities import Load, Loads
from maintplan.optimizer.milp.model.decisions import AircraftVariables, Key, rule, with_visits
from maintplan.optimizer.milp.model.long_visits import VisitLengths, last_period, long_visits_block
from maintplan.optimizer.milp.model.sums import greatest, pick, times, total, weighted
from maintplan.optimizer.milp.model.visits import kind_names

_SLACK = 1e-6  # by which the checker lets man-hours pass a cap


class _Package(NamedTuple):
    """The work that could be in one visit: in a kind with a duration, or in any open-ended kind, from one period."""

    key: Key
    fixed_kind: int
    period: int
    days: int  # unless long actions stretch it
    options: Indices  # the visit options that could hold it
    variables: list[Any]  # of its tasks and its access
    labour: list[Reals]  # of each of those, by skill


class _Spread(NamedTuple):
    """Man-hours that are spread evenly over a visit."""

    man_hours: Any
    first_period: int
    last_period: int  # within the horizon
    days: int


def add_man_hours(model: Any, instance: Instance, fleet: list[AircraftVariables], loads: Loads, *, cuts: bool) -> None:
    """Add the blocks `access`, `man_hours`, `skills` and `long_visits`, and their loads on the fleet's capacities.

    Args:
        model: The Pyomo model.
        instance: Its sets and parameters.
        fleet: Its variables.
        loads: Receives the loads on the skills and on the budget.
        cuts: Whether to add the rows that only tighten the relaxation.
    """
    model.access = access = Block(doc="Panels and zones, each opened once for a visit's tasks.")
    access.is_open = Var(AnyIndex, dense=False, domain=Binary, doc="By aircraft, kind of visit, date and access.")
    access.for_work = rule("do ≤ is_open, for each access that the action needs")
    model.man_hours = man_hours = Block(doc="The cap on the man-hours of a visit.")
    man_hours.within_cap = rule("Σ the man-hours of tasks and access ≤ Σ cap × visit")
    man_hours.enough_visits = rule("A cut: the visits up to a date can hold the work that is due by then")
    model.skills = skills = Block(doc="Each visit's man-hours by skill, which load the resource of that name.")
    skills.man_hours = Var(AnyIndex, dense=False, domain=NonNegativeReals, doc="By visit, skill and length in days.")
    skills.all_counted = rule("Σ man_hours over the lengths = Σ the man-hours of tasks and access")
    skills.at_its_length = rule("man_hours ≤ their most × lasts")
    model.long_visits = long_visits_block()

    costs = []
    for aircraft, options in with_visits(fleet):
        lengths = VisitLengths(model.long_visits, instance, aircraft, options)
        packages, opened = _add_access(access, instance, aircraft, options, lengths)
        is_open = [access.is_open[key] for key in opened]
        costs += weighted([instance.access[number].cost for number in opened.values()], is_open)
        _spend_on_access(instance, aircraft, is_open, list(opened.values()), loads)
        for package in packages:
            _add_cap(man_hours, instance, aircraft, options, package)
        if cuts:
            _add_enough_visits(man_hours, instance, aircraft, options)
        _add_skills(skills, instance, aircraft, packages, lengths, loads)
    access.cost = Expression(expr=total(costs))


def _add_access(
    block: Any, instance: Instance, aircraft: AircraftVariables, options: VisitOptions, lengths: VisitLengths
) -> tuple[list[_Package], dict[Key, int]]:
    """Returns the aircraft's packages, and the number of the access behind each of its keys of `is_open`."""
    packages: dict[tuple[int, int], _Package] = {}
    opened: dict[Key, int] = {}
    for item in aircraft.items:
        for action, fixed_kind, period, done in lengths.places_of_labour(item):
            if (fixed_kind, period) not in packages:
                packages[fixed_kind, period] = _empty_package(instance, aircraft.name, options, fixed_kind, period)
            package = packages[fixed_kind, period]
            package.variables.append(done)
            package.labour.append(item.data.labour[action])
            for needed in sorted(item.data.access[action]):
                access = instance.access[needed]
                key = (*package.key, access.name)
                if key not in opened:
                    opened[key] = needed
                    package.variables.append(block.is_open[key])
                    package.labour.append(access.labour)
                block.for_work[*key, item.data.component, len(package.variables)] = done <= block.is_open[key]
    return list(packages.values()), opened


def _empty_package(instance: Instance, aircraft: str, options: VisitOptions, fixed_kind: int, period: int) -> _Package:
    has_duration = np.array([kind.has_duration for kind in instance.kinds])[options.kind]
    of_kind = ~has_duration if fixed_kind == OPEN_ENDED else options.kind == fixed_kind
    hosts = np.flatnonzero(of_kind & (options.start == period) & ~options.continues)
    label = "open-ended" if fixed_kind == OPEN_ENDED else instance.kinds[fixed_kind].name
    return _Package(
        key=(aircraft, label, instance.dates[period]),
        fixed_kind=fixed_kind,
        period=period,
        days=int(options.days[hosts].max(initial=1)),
        options=hosts,
        variables=[],
        labour=[],
    )


def _spend_on_access(
    instance: Instance, aircraft: AircraftVariables, is_open: list[Any], numbers: list[int], loads: Loads
) -> None:
    if instance.budget is not None and is_open:
        demand = Demand(
            capacity=instance.budget,
            owner=np.arange(len(numbers)),
            first=np.zeros(len(numbers), np.int64),
            stop=np.ones(len(numbers), np.int64),
            amount=np.array([instance.access[number].spent for number in numbers]),
            during_visit=False,
        )
        loads.add(aircraft, Load(demand, is_open, peak=math.inf))


def _add_cap(
    block: Any, instance: Instance, aircraft: AircraftVariables, options: VisitOptions, package: _Package
) -> None:
    man_hours = np.sum(package.labour, axis=1)
    caps = np.array([instance.kinds[kind].max_man_hours for kind in options.kind[package.options]])
    if (caps < man_hours.sum()).any():
        room = times(np.minimum(caps, man_hours.sum()).tolist(), pick(aircraft.visits, package.options))
        block.within_cap[package.key] = total(weighted(man_hours.tolist(), package.variables)) <= total(room)


def _add_enough_visits(block: Any, instance: Instance, aircraft: AircraftVariables, options: VisitOptions) -> None:
    """Chvátal-Gomory cuts. The relaxation would otherwise buy one and a half visits for one and a half caps of work.

    Take the tasks that only some kinds can hold, and are first due by some date. With W man-hours of those and their
    access, and any unit u, Σ ⌈cap / u⌉ × visit ≥ ⌈W / u⌉ over the visits of those kinds up to that date.
    """
    tasks = [item.data for item in aircraft.items if item.data.is_task and item.data.first_deadline < instance.periods]
    tasks.sort(key=lambda task: task.first_deadline)
    masks = [int(np.bitwise_or.reduce(task.ways.kinds)) for task in tasks]
    caps = np.array([kind.max_man_hours + _SLACK for kind in instance.kinds])[options.kind]
    for mask in sorted(set(masks)):
        hosts = ((mask >> options.kind) & 1 == 1) & ~options.continues
        due_by: dict[int, float] = {}
        opened: set[int] = set()
        man_hours = 0.0
        for task, own_mask in zip(tasks, masks, strict=True):
            if own_mask & ~mask == 0:
                man_hours += task.labour[0].sum()
                man_hours += sum(instance.access[number].labour.sum() for number in task.access[0] - opened)
                opened |= task.access[0]
                due_by[task.first_deadline] = man_hours
        for unit in np.unique(caps[hosts & np.isfinite(caps)]).tolist():
            needed_before = 1
            for deadline, man_hours in due_by.items():
                needed = math.ceil(man_hours / unit - _SLACK)
                if needed > needed_before:
                    needed_before = needed
                    in_time = hosts & (options.start <= deadline)
                    worth = np.minimum(np.ceil(caps[in_time] / unit), needed)
                    key = (aircraft.name, kind_names(instance, mask), round(unit, 3), instance.dates[deadline])
                    block.enough_visits[key] = total(times(worth.tolist(), pick(aircraft.visits, in_time))) >= needed


def _add_skills(
    block: Any,
    instance: Instance,
    aircraft: AircraftVariables,
    packages: list[_Package],
    lengths: VisitLengths,
    loads: Loads,
) -> None:
    limited = [number for number, skill in enumerate(instance.skills) if (skill.daily, skill.total) != (None, None)]
    for number in limited:
        skill = instance.skills[number]
        spreads = []
        for package in packages:
            needed = weighted([float(labour[number]) for labour in package.labour], package.variables)
            if not needed:
                continue
            choices = lengths.from_period[package.period] if package.fixed_kind == OPEN_ENDED else {}
            parts = []
            for days in choices or [package.days]:
                key = (*package.key, skill.name, days)
                part = block.man_hours[key]
                part.upper = greatest(needed)
                if choices:
                    block.at_its_length[key] = part <= part.ub * choices[days]
                parts.append(part)
                spreads.append(_Spread(part, package.period, last_period(instance, package.period, days), days))
            block.all_counted[*package.key, skill.name] = total(parts) == total(needed)
        if spreads:
            _load_skill(aircraft, spreads, skill.daily, skill.total, loads)


def _load_skill(
    aircraft: AircraftVariables, spreads: list[_Spread], daily: int | None, in_total: int | None, loads: Loads
) -> None:
    variables = [spread.man_hours for spread in spreads]
    owner = np.arange(len(spreads))
    first = np.array([spread.first_period for spread in spreads])
    stop = np.array([spread.last_period for spread in spreads]) + 1
    share = 1 / np.array([spread.days for spread in spreads])
    peak = max(variable.ub for variable in variables)  # An aircraft is in one visit at a time.
    if daily is not None:
        demand = Demand(capacity=daily, owner=owner, first=first, stop=stop, amount=share, during_visit=True)
        loads.add(aircraft, Load(demand, variables, peak))
    if in_total is not None:
        demand = Demand(
            capacity=in_total,
            owner=owner,
            first=np.zeros_like(first),
            stop=np.ones_like(first),
            amount=share * (stop - first),
            during_visit=False,
        )
        loads.add(aircraft, Load(demand, variables, peak))
