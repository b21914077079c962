"""Man-hours: the access that a visit's work shares, the visit's cap, its station's rate, and its staff.

A **package** is the work of one visit: by aircraft, host and date. Findings multiply all of its man-hours, and those of
each skill are spread evenly over the visit's days.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from pyomo.core import Binary, Block, Expression, NonNegativeReals, UnitInterval

from maintplan.constraints.problem.items import SLACK
from maintplan.optimizer.milp.model.decisions import ExactDecisions, GroundTime, Start
from maintplan.optimizer.milp.model.sums import Key, greatest, grouped, sparse_variable, total, weighted


class Labour(NamedTuple):
    """The routine man-hours of an action or an access, and the variable that is 1 if a package holds them."""

    by_skill: Mapping[int, float]
    man_hours: float
    present: Any


class Packages:
    """Adds the blocks `access`, `man_hours` and `skills`.

    Args:
        model: The Pyomo model.
        decisions: Its sets and binaries.
        cuts: Whether to add the rows that only tighten the relaxation.

    Attributes:
        spending: The date, the money and the variable of each access, and of what labour costs above the usual rate.
        staffing: The resource, the visit and the variable of the man-hours that it takes over its days.
    """

    def __init__(self, model: Any, decisions: ExactDecisions, *, cuts: bool) -> None:
        self._decisions = decisions
        self._problem = decisions.problem
        self._modes = grouped(((mode.aircraft, mode.host.name, mode.date), mode) for mode in decisions.modes)
        self._labour: dict[Key, list[Labour]] = defaultdict(list)
        self.spending: list[tuple[Any, float, Any]] = []
        self.staffing: list[tuple[int, GroundTime, Any]] = []
        model.access = Block(doc="Panels and zones, each opened once for a visit's work.")
        model.man_hours = Block(doc="The cap on a visit's man-hours, and their price at its station, with findings.")
        model.skills = Block(doc="Each visit's man-hours by skill, which load its station's staff.")
        self._add_access(model.access, self._placed_work(model.long_visits))
        self._add_caps(model.man_hours)
        self._add_skills(model.skills)
        if cuts:
            _add_enough_visits(model.man_hours, decisions)

    def _placed_work(self, block: Any) -> list[tuple[Key, Start, Any]]:
        """Each package that some labour may fall in. A component can join an open-ended visit after its first day."""
        decisions = self._decisions
        block.joins = sparse_variable(UnitInterval, "1 if the work is in the visit from that date.")
        placed = []
        visits_reaching: dict[Key, list[GroundTime]] = {}
        joins_of: dict[Key, tuple[Start, list[Any]]] = {}
        for part in decisions.parts:
            aircraft = part.aircraft
            may_join = aircraft in decisions.has_lengths and not part.data.item.is_task
            for number, start in enumerate(part.starts):
                host = start.option.host
                if not (start.action.labour or start.action.access):
                    continue
                if host.length or not may_join:
                    placed.append(((aircraft, host.name, start.date), start, start.taken))
                    continue
                joins_of[*part.key, number] = start, []
                for date in decisions.dates[: start.periods.start + 1]:
                    modes = self._modes.get((aircraft, host.name, date), ())
                    if reaching := [mode for mode in modes if start.periods.start in mode.periods]:
                        visits_reaching[*part.key, number, date] = reaching
                        joins_of[*part.key, number][1].append(block.joins[*part.key, number, date])
                        placed.append(((aircraft, host.name, date), start, block.joins[*part.key, number, date]))

        @block.Constraint(list(joins_of))
        def in_one_visit(block: Any, aircraft: str, component: str, number: int) -> Any:
            start, joins = joins_of[aircraft, component, number]
            return total(joins) == start.taken

        @block.Constraint(list(visits_reaching))
        def while_it_lasts(block: Any, *joining: Any) -> Any:
            return block.joins[joining] <= total(mode.held for mode in visits_reaching[joining])

        return placed

    def _add_access(self, block: Any, placed: list[tuple[Key, Start, Any]]) -> None:
        problem = self._problem
        block.is_open = sparse_variable(Binary, "By aircraft, visit, date and access.")
        openings = {}
        needs = []  # each access of each piece of work
        for package, start, present in placed:
            self._labour[package].append(Labour(start.action.labour, start.action.man_hours, present))
            for access in (problem.access[number] for number in sorted(start.action.access)):
                openings[*package, access.name] = access
                needs.append((present, block.is_open[*package, access.name]))
        for key, access in openings.items():
            self._labour[key[:3]].append(Labour(access.labour, access.man_hours, block.is_open[key]))
            self.spending.append((key[2], access.cost, block.is_open[key]))

        @block.Constraint(range(len(needs)))
        def for_work(block: Any, need: int) -> Any:
            present, is_open = needs[need]
            return present <= is_open

        weight = problem.objective.cost_weight
        block.cost = Expression(expr=weighted((weight * money, is_open) for _, money, is_open in self.spending))

    def _add_caps(self, block: Any) -> None:
        problem = self._problem
        man_hours: dict[Key, list[tuple[float, Any]]] = {}
        room: dict[Key, list[tuple[float, Any]]] = {}
        surcharges = []
        for package, labour in self._labour.items():
            modes = self._modes[package]
            factor = self._decisions.findings(modes[0])
            man_hours[package] = [(factor * each.man_hours, each.present) for each in labour]
            most = sum(amount for amount, _ in man_hours[package])
            caps = [self._decisions.cap(mode) for mode in modes]
            if min(caps) < most:
                room[package] = [(min(cap, most), mode.held) for cap, mode in zip(caps, modes, strict=True)]
            if surcharge := problem.labour_surcharge(modes[0].kind, factor):
                surcharges += [(package[-1], surcharge * each.man_hours, each.present) for each in labour]
        self.spending += surcharges

        @block.Constraint(list(room))
        def within_cap(block: Any, *package: Any) -> Any:
            return weighted(man_hours[package]) <= weighted(room[package])

        weight = problem.objective.cost_weight
        block.cost = Expression(expr=weighted((weight * money, present) for _, money, present in surcharges))

    def _add_skills(self, block: Any) -> None:
        problem = self._problem
        block.man_hours = sparse_variable(NonNegativeReals, "By aircraft, visit, date, skill and length in days.")
        needed: dict[Key, list[tuple[float, Any]]] = {}
        lengths: dict[Key, dict[int, list[GroundTime]]] = {}
        for package, labour in self._labour.items():
            modes = self._modes[package]
            factor = self._decisions.findings(modes[0])
            for number, skill in enumerate(problem.skills):
                staff = problem.staff(modes[0].kind, number)
                terms = [(factor * each.by_skill[number], each.present) for each in labour if number in each.by_skill]
                if staff is None or not terms:
                    continue
                needed[*package, skill.name] = terms
                lengths[*package, skill.name] = grouped((mode.days, mode) for mode in modes)
                for days, alike in lengths[*package, skill.name].items():
                    block.man_hours[*package, skill.name, days].upper = greatest(terms)
                    self.staffing.append((staff, alike[0], block.man_hours[*package, skill.name, days]))

        @block.Constraint(list(needed))
        def all_counted(block: Any, aircraft: str, host: str, date: Any, skill: str) -> Any:
            trade = aircraft, host, date, skill
            return total(block.man_hours[*trade, days] for days in lengths[trade]) == weighted(needed[trade])

        @block.Constraint([(*key, days) for key, choices in lengths.items() if len(choices) > 1 for days in choices])
        def at_its_length(block: Any, aircraft: str, host: str, date: Any, skill: str, days: int) -> Any:
            man_hours = block.man_hours[aircraft, host, date, skill, days]
            return man_hours <= man_hours.ub * total(mode.held for mode in lengths[aircraft, host, date, skill][days])


def _add_enough_visits(block: Any, decisions: ExactDecisions) -> None:
    """Chvátal-Gomory cuts. The relaxation would otherwise buy one and a half visits for one and a half caps of work.

    Take the tasks that only some kinds can hold, and are first due by some date. With W routine man-hours of those and
    their access, and any unit u, Σ ⌈cap / u⌉ × visit ≥ ⌈W / u⌉ over the visits of those kinds up to that date.
    """
    cuts: dict[Key, tuple[list[tuple[float, Any]], int]] = {}
    for aircraft, modes in grouped((mode.aircraft, mode) for mode in decisions.modes).items():
        caps = {mode: (decisions.cap(mode) + SLACK) / decisions.findings(mode) for mode in modes}
        for kinds, due_by in _man_hours_due(decisions, aircraft):
            hosts = [mode for mode in modes if mode.kind in kinds]
            name = " or ".join(decisions.kind_names[kind] for kind in sorted(kinds))
            units = {max(each) for each in grouped((mode.kind, caps[mode]) for mode in hosts).values()}
            for unit in sorted(units - {math.inf}):
                needed = 1
                for deadline, man_hours in due_by.items():
                    if math.ceil(man_hours / unit - SLACK) > needed:
                        needed = math.ceil(man_hours / unit - SLACK)
                        in_time = (mode for mode in hosts if mode.periods.start <= deadline)
                        worth = [(float(math.ceil(min(caps[mode] / unit, needed))), mode.held) for mode in in_time]
                        cuts[aircraft, name, round(unit, 3), decisions.dates[deadline]] = worth, needed

    @block.Constraint(list(cuts))
    def enough_visits(block: Any, aircraft: str, kinds: str, unit: float, deadline: Any) -> Any:
        worth, needed = cuts[aircraft, kinds, unit, deadline]
        return weighted(worth) >= needed


def _man_hours_due(decisions: ExactDecisions, aircraft: str) -> Iterator[tuple[frozenset[int], dict[int, float]]]:
    """For each choice of kinds that a task has: by period, the routine man-hours that those must have held by then."""
    due = [part.data for part in decisions.parts_of[aircraft] if part.data.item.is_task]
    tasks = sorted(((data.due_by, data) for data in due if data.due_by is not None), key=lambda pair: pair[0])
    choices = [frozenset(kind for option in data.options for kind in option.kinds) for _, data in tasks]
    for kinds in sorted(set(choices), key=sorted):
        due_by = {}
        opened: set[int] = set()
        man_hours = 0.0
        for (deadline, data), own in zip(tasks, choices, strict=True):
            if own <= kinds:
                action = data.item.actions[0]
                man_hours += action.man_hours
                man_hours += sum(decisions.problem.access[number].man_hours for number in action.access - opened)
                opened |= action.access
                due_by[deadline] = man_hours
        yield kinds, due_by
