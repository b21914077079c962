"""The whole Pyomo model, and the way between its variables and a plan."""

import math
from collections import Counter
from collections.abc import Callable
from typing import Any

from pyomo.common.gc_manager import PauseGC
from pyomo.core import ConcreteModel, Expression, Objective

from maintplan.constraints.problem.plan import Plan, Work
from maintplan.optimizer.milp.data.instance import Instance
from maintplan.optimizer.milp.model.capacities import add_budgets, add_fleet_caps, add_resources, add_spares
from maintplan.optimizer.milp.model.clocks import add_end_charges, add_limits, add_networks
from maintplan.optimizer.milp.model.decisions import ExactDecisions, Start
from maintplan.optimizer.milp.model.man_hours import Packages
from maintplan.optimizer.milp.model.overdue import add_waiting
from maintplan.optimizer.milp.model.sums import grouped
from maintplan.optimizer.milp.model.visits import add_lengths, add_visits
from maintplan.optimizer.milp.model.work import add_credits, add_moves, add_work


class Formulation:
    """The mixed-integer model of a problem. Its optimum is the least objective of any legal plan.

    Args:
        instance: What it is built from.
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
            self._decisions = decisions = ExactDecisions(model, instance, every_date=extensible)
            add_work(model, decisions)
            add_credits(model, decisions)
            add_moves(model, decisions)
            add_limits(model, decisions)
            add_end_charges(model, decisions)
            self.flows = add_networks(model, decisions)
            add_visits(model, decisions, has_rewards=extensible)
            add_lengths(model, decisions)
            packages = Packages(model, decisions, cuts=cuts)
            add_waiting(model, decisions)
            add_resources(model, decisions, packages, cuts=cuts)
            add_spares(model, decisions)
            add_budgets(model, decisions, packages)
            add_fleet_caps(model, decisions, model.overdue.idle)
            costs = [block.cost for block in model.block_data_objects() if block.component("cost") is not None]
            model.plan_cost = Expression(expr=instance.constant + sum(costs), doc="The objective of the config.")
            model.objective = Objective(expr=model.plan_cost)

    def plan(self, value_of: Callable[[Any], float]) -> Plan:
        """The plan of a solution, given each variable's value in it."""
        decisions = self._decisions
        held = (visit for visit in decisions.beginnings + decisions.stays if value_of(visit.held) > 0.5)
        kinds = {(visit.aircraft, visit.periods.start): visit.kind for visit in held}
        plan = []
        for part in decisions.parts:
            for start in part.starts:
                if part.data.index is not None and value_of(start.taken) > 0.5:
                    period = start.periods.start
                    kind = kinds.get((part.aircraft, period), 0)
                    plan.append(Work(period, part.data.index, start.option.action, kind, self._days(start, kind)))
        return tuple(sorted(plan))

    def start_values(self, plan: Plan) -> list[tuple[Any, int]]:
        """The binaries of the starts with their values in a plan. A solver can work out the other variables.

        Where the plan leaves open which of several starts an action takes, those are left out.
        """
        work_of = grouped((work.item, work) for work in sorted(plan, key=lambda work: work.period))
        values: list[tuple[Any, int]] = []
        for part in self._decisions.parts:
            if part.data.index is None:
                continue
            own: dict[Start, int] = dict.fromkeys(part.starts, 0)
            done: Counter[int] = Counter()
            for work in work_of[part.data.index]:
                action = part.data.item.actions[work.action]
                occurrence = min(done[work.action], len(action.duration.lengths) - 1 if action.duration else 0)
                done[work.action] += 1
                starts = self._decisions.options_of.get(
                    (*part.key, action.name, self._decisions.dates[work.period]), ()
                )
                fitting = [
                    start for start in starts if start.option.occurrence == occurrence and self._fits(start, work)
                ]
                if len(fitting) == 1:
                    own[fitting[0]] = 1
                else:
                    own = {start: value for start, value in own.items() if start not in fitting}
            values += [(start.taken, value) for start, value in own.items()]
        return values

    def _days(self, start: Start, kind: int) -> int | None:
        """`Work.days`, where the work does not have the only length that it can."""
        host = start.option.host
        period = start.periods.start
        days = int(host.last_days[period]) - period * self._decisions.horizon.days_per_period + 1
        if host.length is None:
            return None if start.action.duration or days == 1 else days
        return days if self.instance.problem.visits[kind].man_hours_per_day < math.inf else None

    def _fits(self, start: Start, work: Work) -> bool:
        if work.visit is None:
            return True
        return work.visit in start.option.kinds and (
            not work.days or self._days(start, work.visit) in (None, work.days)
        )
