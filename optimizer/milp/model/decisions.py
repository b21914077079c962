"""The model's named sets, and its binaries: which action is done when, and when each aircraft is in a visit."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from pyomo.core import Any as AnyIndex
from pyomo.core import Binary, Block, Constraint, Expression, Set, Var

from maintplan.optimizer.milp.data.instance import OPEN_ENDED, AircraftData, Instance, ItemData, VisitOptions
from maintplan.optimizer.milp.model.sums import by_run, pick, total, weighted

Key = tuple[Hashable, ...]


@dataclass(frozen=True, eq=False)
class ItemVariables:
    """An item's data, with the binary of each of its ways."""

    key: tuple[str, str]  # its aircraft and component
    data: ItemData
    ways: list[Any]


@dataclass(frozen=True, eq=False)
class AircraftVariables:
    """An aircraft's data, with its items and the binary of each of its visit options."""

    name: str
    data: AircraftData
    items: list[ItemVariables]
    visits: list[Any]


def all_items(fleet: list[AircraftVariables]) -> Iterator[ItemVariables]:
    """Every aircraft's items in turn."""
    for aircraft in fleet:
        yield from aircraft.items


def with_visits(fleet: list[AircraftVariables]) -> Iterator[tuple[AircraftVariables, VisitOptions]]:
    """The aircraft whose visits are in the model, each with its visit options."""
    for aircraft in fleet:
        if aircraft.data.visits is not None:
            yield aircraft, aircraft.data.visits


def rule(doc: str) -> Any:
    """A family of constraints, which gets its rows one at a time."""
    return Constraint(AnyIndex, doc=doc)


def add_decisions(model: Any, instance: Instance, *, every_date: bool) -> list[AircraftVariables]:
    """Add the sets, the variables `do`, `visit` and `stay`, and the block `work`.

    Args:
        model: An empty Pyomo model.
        instance: Its sets and parameters.
        every_date: Whether `do` and `visit` also exist on the dates where they are ruled out, with an upper bound of 0.

    Returns:
        The variables, by aircraft.
    """
    dates = instance.dates
    items = [(aircraft.name, item) for aircraft in instance.aircraft for item in aircraft.items]
    model.AIRCRAFT = Set(initialize=[aircraft.name for aircraft in instance.aircraft])
    model.DATES = Set(initialize=dates, doc="The first day of each period.")
    model.KINDS = Set(initialize=[kind.name for kind in instance.kinds], doc="The kinds of visit.")
    model.ITEMS = Set(initialize=[(name, item.component) for name, item in items], dimen=2)
    actions = [(name, item.component, action) for name, item in items for action in item.actions]
    model.ACTIONS = Set(initialize=actions, dimen=3)

    starts = {item: _start_keys(name, item, instance) for name, item in items}
    possible = dict.fromkeys(key for keys in starts.values() for key in keys)
    listed = [(*action, date) for action, date in product(actions, dates)] if every_date else list(possible)
    model.STARTS = Set(initialize=listed, dimen=4, doc="(aircraft, component, action, date)")
    model.do = Var(model.STARTS, domain=Binary, doc="1 if the action starts on that date.")
    _rule_out(model.do, listed, possible)

    visit_variables = _add_visit_variables(model, instance, every_date=every_date)
    model.work = Block(doc="Each item's actions.")
    model.work.way = Var(AnyIndex, dense=False, domain=Binary, doc="1 if it starts then, with that length and visit.")
    model.work.in_one_way = rule("do = Σ way, where an action can start on a date in several ways")
    fleet = []
    for aircraft, visits in zip(instance.aircraft, visit_variables, strict=True):
        own = [
            ItemVariables((aircraft.name, item.component), item, _add_ways(model, instance, item, starts[item]))
            for item in aircraft.items
        ]
        fleet.append(AircraftVariables(name=aircraft.name, data=aircraft, items=own, visits=visits))
    _add_work_rules(model.work, instance, fleet)
    return fleet


def _start_keys(aircraft: str, item: ItemData, instance: Instance) -> list[Key]:
    ways = zip(item.ways.action.tolist(), item.ways.start.tolist(), strict=True)
    return [(aircraft, item.component, item.actions[action], instance.dates[start]) for action, start in ways]


def _rule_out(variable: Any, listed: list[Any], possible: dict[Any, None]) -> None:
    for key in listed:
        if key not in possible:
            variable[key].upper = 0


def _add_ways(model: Any, instance: Instance, item: ItemData, starts: list[Key]) -> list[Any]:
    """The binary of each way. That is `do` itself where an action has only one way to start on a date."""
    positions = defaultdict(list)
    for position, start in enumerate(starts):
        positions[start].append(position)
    variables = [model.do[start] for start in starts]
    for start, alike in positions.items():
        if len(alike) == 1:
            continue
        for position in alike:
            kind = item.ways.fixed_kind[position]
            visit = "open-ended" if kind == OPEN_ENDED else instance.kinds[kind].name
            variables[position] = model.work.way[*start, int(item.ways.occurrence[position]) + 1, visit]
        model.work.in_one_way[start] = model.do[start] == total(variables[position] for position in alike)
    return variables


def _add_visit_variables(model: Any, instance: Instance, *, every_date: bool) -> list[list[Any]]:
    options = []
    for aircraft in instance.aircraft:
        visits = aircraft.visits
        rows = [] if visits is None else np.column_stack((visits.kind, visits.start, visits.continues)).tolist()
        options.append(
            [((aircraft.name, instance.kinds[k].name, instance.dates[t]), goes_on) for k, t, goes_on in rows]
        )
    possible = dict.fromkeys(key for own in options for key, continues in own if not continues)
    stays = [key for own in options for key, continues in own if continues]
    listed = list(product(model.AIRCRAFT, model.KINDS, model.DATES)) if every_date else list(possible)
    model.VISITS = Set(initialize=listed, dimen=3, doc="(aircraft, kind, date)")
    model.STAYS = Set(initialize=stays, dimen=3, doc="(aircraft, kind, date)")
    model.visit = Var(model.VISITS, domain=Binary, doc="1 if a visit of that kind starts on that date.")
    model.stay = Var(model.STAYS, domain=Binary, doc="1 if long work carries an open-ended visit into that period.")
    _rule_out(model.visit, listed, possible)
    return [[(model.stay if continues else model.visit)[key] for key, continues in own] for own in options]


def _add_work_rules(block: Any, instance: Instance, fleet: list[AircraftVariables]) -> None:
    block.one_at_a_time = rule("Σ the item's actions under way ≤ 1. Where there are visits, their rules imply it.")
    block.pinned = rule("Σ the item's actions that start on a pinned or frozen date = 1")
    costs = []
    for aircraft in fleet:
        for item in aircraft.items:
            ways = item.data.ways
            costs += weighted(ways.cost.tolist(), item.ways)
            for period in item.data.pinned.tolist():
                block.pinned[*item.key, instance.dates[period]] = total(pick(item.ways, ways.start == period)) == 1
            if aircraft.data.visits is None and (ways.action.any() or (ways.last > ways.start).any()):
                under_way = by_run(block, item.ways, ways.start, ways.last + 1, instance.periods)
                for date, actions in zip(instance.dates, under_way, strict=True):
                    if actions:
                        block.one_at_a_time[*item.key, date] = total(actions) <= 1
    block.cost = Expression(expr=total(costs), doc="The actions, less the move cost of those that are kept in place.")
