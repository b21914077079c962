"""Reads the exact model's sets and parameters from a compiled problem."""

import math
from collections.abc import Callable, Hashable, Mapping

import numpy as np

from maintplan.constraints.problem import Problem
from maintplan.optimizer.compiler.buckets import BOUNDLESS, BucketGroup
from maintplan.optimizer.compiler.model import CompiledModel
from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.model_arrays import NEVER_RESET, NO_COSTS, NONE, PLAIN
from maintplan.optimizer.milp.data.clocks import (
    clocks_of,
    deadlines_of,
    end_charge_of,
    has_only_limits,
    in_time_order,
    occurrence_network,
    span_network,
    split_clocks,
)
from maintplan.optimizer.milp.data.histories import history_network
from maintplan.optimizer.milp.data.instance import (
    Access,
    AircraftData,
    Capacity,
    Demand,
    Instance,
    ItemData,
    Kind,
    Reals,
    Skill,
)
from maintplan.optimizer.milp.data.ways import WayFinder, actions_of
from maintplan.optimizer.milp.memory import Size, free_gigabytes, refuse_if_too_big

_BLOCK_OF_RULE = {
    "capacity": "resources",
    "total": "resource_totals",
    "spare": "spares",
    "budget": "budget",
    "action_cap": "action_cap",
    "availability": "availability",
    "starts": "days_between_starts",
    "visit_kind": "",  # It stands for a visit that no kind fits, which the exact model cannot have.
}
_ENTRIES_PER_VARIABLE = 3  # at least


def read_instance(
    model: CompiledModel,
    problem: Problem | None = None,
    *,
    only_useful: bool = False,
    with_all_visits: bool = False,
    cutoff: float = math.inf,
    interrupt: Callable[[], None] = lambda: None,
) -> Instance:
    """Read the sets and parameters.

    Args:
        model: The compiled model.
        problem: The problem that it was compiled from, which a programme needs. Without it, all names are numbers.
        only_useful: Whether to leave out work that can never lower the objective, such as a task that is not due.
        with_all_visits: Whether to have variables even for visits that cost nothing and take nothing.
        cutoff: The cost of a known plan. A kind of visit that alone costs more is left out.
        interrupt: Is called often, and may raise.

    Returns:
        The instance. With the defaults, every legal plan is a solution of its model. Otherwise, some optimal plan is.

    Raises:
        TooBigError: The model has outgrown the memory that is free.
    """
    return _Reader(model, problem, only_useful, cutoff, interrupt).instance(with_all_visits)


def latest_useful_start(model: CompiledModel, item: Record) -> int:
    """The last period in which starting an action on an item could be needed or could pay; -1 if there is none.

    Work is of no use if it meets no deadline, and saves less of the charge at the horizon's end than it costs.
    """
    arrays = model.arrays
    clocks = clocks_of(model, item)
    actions = actions_of(model, item)
    last_period = model.periods - 1
    has_other_effects = (
        (clocks["kind"] > PLAIN).any()
        or (clocks["table"] != NONE).any()
        or (clocks["first_variant"] != NONE).any()
        or actions["timed"].any()
        or (actions["start_costs"] != NO_COSTS).any()
        or arrays.next_pins[item["next_pins"], 0] < model.periods
    )
    if has_other_effects or not len(actions):
        return last_period
    deadlines = np.array([in_time_order(model, item, arrays.deadlines, row) for row in clocks["deadlines"]])
    charges = arrays.closing_costs[clocks["closing_costs"]]
    least_cost = actions["cost"].min()
    if (deadlines[:, 0] >= model.periods).all() and charges[:, NEVER_RESET].sum() <= least_cost:
        return -1
    if charges.max(axis=1).sum() > least_cost:
        return last_period
    return int(deadlines[deadlines < model.periods].max(initial=-1))


class _Reader:
    def __init__(
        self,
        model: CompiledModel,
        problem: Problem | None,
        only_useful: bool,
        cutoff: float,
        interrupt: Callable[[], None],
    ) -> None:
        self._model = model
        self._problem = problem
        self._programme = problem if problem and problem.is_programme else None
        self._only_useful = only_useful
        self._interrupt = interrupt
        self._finder = WayFinder(model, self._programme, cutoff)
        self._constant = model.constant
        self._variables = 0
        self._gigabytes = free_gigabytes()
        periods = range(model.periods)
        self._dates: list[Hashable] = [problem.horizon.first_day(each) if problem else each for each in periods]

    def instance(self, with_all_visits: bool) -> Instance:
        problem = self._problem
        groups = self._model.groups
        places = {(group.rule, group.subject): number for number, group in enumerate(groups)}
        by_rule = {group.rule: number for number, group in enumerate(groups)}
        aircraft = [self._aircraft(number, with_all_visits) for number in range(self._model.fleet)]
        access = []
        skills = []
        if problem is not None:
            for each in problem.access:
                cost = problem.objective.cost_weight * each.cost
                access.append(Access(name=each.name, cost=cost, spent=each.cost, labour=self._by_skill(each.labour)))
            for skill in problem.skills:
                resource = NONE if skill.resource is None else skill.resource
                skills.append(Skill(skill.name, places.get(("capacity", resource)), places.get(("total", resource))))
        return Instance(
            dates=self._dates,
            days_per_period=problem.horizon.days_per_period if problem else 1,
            aircraft=aircraft,
            kinds=self._kinds(),
            capacities=[self._capacity(group) for group in groups],
            access=access,
            skills=skills,
            budget=by_rule.get("budget"),
            availability=by_rule.get("availability"),
            constant=self._constant,
        )

    def _kinds(self) -> list[Kind]:
        if self._problem is None:
            grounds = self._model.arrays.visit_kinds["grounds"][: self._model.arrays.kind_count].tolist()
            return [Kind(str(number), False, bool(each), math.inf) for number, each in enumerate(grounds)]
        return [Kind(kind.name, bool(kind.duration), kind.grounds, kind.max_man_hours) for kind in self._problem.visits]

    def _capacity(self, group: BucketGroup) -> Capacity:
        buckets = self._model.arrays.buckets[group.first :][: len(group.periods)]
        return Capacity(
            rule=_BLOCK_OF_RULE[group.rule],
            buckets=self._bucket_keys(group),
            capacity=np.where(buckets["capacity"] < BOUNDLESS, buckets["capacity"], np.inf),
            most_extra=buckets["ceiling"] - buckets["capacity"],
            extra_cost=buckets["extra_cost"].copy(),
        )

    def _bucket_keys(self, group: BucketGroup) -> list[Hashable]:
        dates = [self._dates[period] for period in group.periods]
        if isinstance(group.subject, tuple):
            return [(*group.subject, date) for date in dates]
        if group.rule == "budget":
            return ["total"]
        if group.rule not in ("capacity", "total", "spare"):
            return dates
        name = str(group.subject)
        if self._problem is not None:
            name = (self._problem.spares if group.rule == "spare" else self._problem.resources)[group.subject].name
        return [name] if group.rule == "total" else [(name, date) for date in dates]

    def _aircraft(self, number: int, with_visits: bool) -> AircraftData:
        arrays = self._model.arrays
        record = arrays.aircraft[number]
        overdue = arrays.overdue[record["first_overdue"] :][: record["overdue_count"]]
        items = []
        for index in range(record["first_item"], record["first_item"] + record["item_count"]):
            item = self._item(index, overdue["cleared_by"][overdue["item"] == index].tolist())
            if item is not None:
                items.append(item)
        visits = None
        visit_demands: list[Demand] = []
        if record["visits_matter"] or self._programme or with_visits:
            visits, visit_demands = self._finder.visits_of(number, [item.ways for item in items])
        self._constant += float(arrays.wait_costs[number, record["first_period"]])
        return AircraftData(
            name=self._problem.aircraft[number].id if self._problem else str(number),
            items=items,
            visits=visits,
            visit_demands=visit_demands,
            wait_costs=np.diff(arrays.wait_costs[number]),
            in_fleet=np.arange(self._model.periods) >= record["first_period"],
        )

    def _item(self, index: int, waits: list[int]) -> ItemData | None:
        """None for an item that is best left alone."""
        model = self._model
        record = model.arrays.items[index]
        clocks = clocks_of(model, record)
        latest_start = latest_useful_start(model, record) if self._only_useful and not waits else model.periods
        if latest_start < 0 and model.arrays.deadlines[clocks["deadlines"], NEVER_RESET].min() >= model.periods:
            self._constant += float(model.arrays.closing_costs[clocks["closing_costs"], NEVER_RESET].sum())
            return None

        origin = int(model.origin[index])
        stated = self._problem.items[origin] if self._problem and origin != NONE else None
        levels = range(record["action_count"])
        ways, demands = self._finder.of_item(
            record, stated.actions if stated and self._programme else None, latest_start
        )
        next_pins = model.arrays.next_pins[record["next_pins"], : model.periods]
        item = ItemData(
            index=index,
            component=stated.component if stated else f"(booking {index})" if origin == NONE else str(index),
            actions=tuple(stated.actions[level].name if stated else str(level) for level in levels),
            ways=ways,
            pinned=np.flatnonzero(next_pins == np.arange(model.periods)),
            is_task=bool(stated and stated.is_task),
            labour=np.array([self._by_skill(stated.actions[level].labour if stated else {}) for level in levels]),
            access=tuple(stated.actions[level].access if stated else frozenset() for level in levels),
            first_deadline=int(model.arrays.deadlines[clocks["deadlines"][0], NEVER_RESET]),
            demands=demands,
            waits=[np.flatnonzero(ways.among(cleared_by)) for cleared_by in waits],
        )
        self._add_clocks(record, item)
        self._variables += len(ways.start) + sum(len(network.tail) for network in item.networks)
        self._watch(0)
        return item

    def _add_clocks(self, record: Record, item: ItemData) -> None:
        model = self._model
        clocks = clocks_of(model, record)
        names = [*item.actions, *(f"clock {index}" for index in range(len(item.actions), len(clocks)))]
        alone, groups = split_clocks(clocks)
        for index in alone:
            clock = clocks[index]
            if not has_only_limits(model, record, clock):
                item.networks.append(span_network(model, clock, names[index], item.ways))
                continue
            item.deadlines.append(deadlines_of(model, record, clock, names[index], item.ways))
            end_charge, unavoidable = end_charge_of(model, record, clock, names[index], item.ways)
            self._constant += unavoidable
            if len(end_charge.steps):
                item.end_charges.append(end_charge)
        for group in groups:
            item.networks.append(history_network(model, record, group, names[group[0]], item.ways, self._watch))
        for level, lengths in enumerate(actions_of(model, record)["length_count"].tolist()):
            if lengths > 1:
                item.networks.append(occurrence_network(item.ways, level, names[level], lengths, model.periods))

    def _by_skill(self, labour: Mapping[int, float]) -> Reals:
        man_hours = np.zeros(len(self._problem.skills) if self._problem else 0)
        man_hours[list(labour)] = list(labour.values())
        return man_hours

    def _watch(self, more_variables: int) -> None:
        self._interrupt()
        variables = self._variables + more_variables
        refuse_if_too_big(Size(variables, _ENTRIES_PER_VARIABLE * variables), self._gigabytes, "at least")
