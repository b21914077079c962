"""The whole Pyomo model, and the way between its variables and a plan."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.core import ConcreteModel, Expression, Objective

from maintplan.optimizer.milp.data.instance import OPEN_ENDED, Instance, WorkRows
from maintplan.optimizer.milp.model.capacities import Loads, add_capacities
from maintplan.optimizer.milp.model.clocks import add_end_charges, add_limits, add_networks
from maintplan.optimizer.milp.model.decisions import AircraftVariables, add_decisions, all_items
from maintplan.optimizer.milp.model.man_hours import add_man_hours
from maintplan.optimizer.milp.model.visits import add_visits
from maintplan.optimizer.milp.model.waiting import add_waiting


class Formulation:
    """The mixed-integer model of a problem. Its optimum is the least objective of any legal plan.

    Args:
        instance: The sets and parameters.
        cuts: Whether to add the rows that only tighten the relaxation. They cut off no legal plan.
        extensible: Whether a user may add to it. Then `do` and `visit` exist for every date, and no visit is empty.

    Attributes:
        model: The Pyomo model.
        flows: Its networks.
    """

    def __init__(self, instance: Instance, *, cuts: bool = True, extensible: bool = False) -> None:
        self.instance = instance
        self.model = model = ConcreteModel("maintplan")
        with PauseGC():
            self._fleet = fleet = add_decisions(model, instance, every_date=extensible)
            loads = Loads(fleet)
            add_limits(model, instance, fleet)
            add_end_charges(model, fleet)
            self.flows = add_networks(model, fleet)
            add_visits(model, instance, fleet, never_empty=extensible)
            add_man_hours(model, instance, fleet, loads, cuts=cuts)
            add_waiting(model, instance, fleet, loads)
            add_capacities(model, instance, loads, cuts=cuts)
            costs = [block.cost for block in model.block_data_objects() if block.component("cost") is not None]
            model.plan_cost = Expression(expr=instance.constant + sum(costs), doc="The objective of the config.")
            model.objective = Objective(expr=model.plan_cost)

    def plan(self, value_of: Callable[[Any], float]) -> WorkRows:
        """Read a solution's work.

        Args:
            value_of: Gives a variable's value in the solution.

        Returns:
            Rows of item, period, action and kind of visit, sorted.
        """
        rows = []
        for aircraft in self._fleet:
            open_kinds = _kinds_by_period(aircraft, value_of)
            for item in aircraft.items:
                ways = item.data.ways
                for way, variable in enumerate(item.ways):
                    if value_of(variable) > 0.5:
                        period = int(ways.start[way])
                        rows.append((item.data.index, period, int(ways.action[way]), open_kinds.get(period, 0)))
        return np.array(sorted(rows), dtype=np.int32).reshape(-1, 4)

    def start_values(self, plan: WorkRows) -> list[tuple[Any, int]]:
        """The binary of every way with its value in a plan. A solver can work out the other variables from those."""
        work_of: dict[int, list[list[int]]] = {}
        for index, *work in sorted(plan.tolist()):
            work_of.setdefault(index, []).append(work)
        values: list[tuple[Any, int]] = []
        for item in all_items(self._fleet):
            ways = item.data.ways
            taken = np.zeros(len(item.ways), dtype=bool)
            done: Counter[int] = Counter()
            for period, action, kind in work_of.get(item.data.index, ()):
                of_action = ways.action == action
                occurrence = min(done[action], ways.occurrence[of_action].max(initial=0))
                fixed_kind = kind if self.instance.kinds[kind].has_duration else OPEN_ENDED
                alike = (ways.occurrence == occurrence) & (ways.fixed_kind == fixed_kind)
                taken |= of_action & alike & (ways.start == period)
                done[action] += 1
            values += zip(item.ways, taken.astype(int).tolist(), strict=True)
        return values


def _kinds_by_period(aircraft: AircraftVariables, value_of: Callable[[Any], float]) -> dict[int, int]:
    """The kind of each visit, by the periods in which its work may start."""
    options = aircraft.data.visits
    if options is None:
        return {}
    chosen = [number for number, variable in enumerate(aircraft.visits) if value_of(variable) > 0.5]
    return dict(zip(options.start[chosen].tolist(), options.kind[chosen].tolist(), strict=True))
