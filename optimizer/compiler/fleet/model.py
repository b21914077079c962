"""Putting the search's model together."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.collector import collector_paused
from maintplan.constraints.problem import Problem
from maintplan.models.errors import SolverError
from maintplan.optimizer.compiler.fleet.classes import WorkClasses
from maintplan.optimizer.compiler.fleet.components import component_arrays
from maintplan.optimizer.compiler.fleet.demands import DemandRows
from maintplan.optimizer.compiler.fleet.scales import set_scales
from maintplan.optimizer.compiler.fleet.task_costs import end_charges, unused_intervals
from maintplan.optimizer.compiler.fleet.tasks import AircraftTasks, TaskCompiler, routed_items
from maintplan.optimizer.compiler.fleet.visits import ban_closed_periods, settled_visits, visit_arrays
from maintplan.optimizer.compiler.model import ClockCompiler, CompiledModel, OutOfTimeError
from maintplan.optimizer.compiler.modes import Modes
from maintplan.optimizer.compiler.pools import Ints
from maintplan.optimizer.compiler.programme_due import DueCalendar
from maintplan.optimizer.kernels import fleet_arrays as layout
from maintplan.optimizer.kernels.fleet_arrays import FleetArrays

_MOST_DUE_ENTRIES = 1_500_000_000  # of two bytes each
# An aircraft has room for so many visits for each that its tasks need, and so many more.
_SLOTS_PER_NEEDED_VISIT = 3
_SPARE_SLOTS = 48
_SLOTS_FOR_COMPONENTS = 1200


@dataclass(frozen=True, eq=False)
class FleetModel:
    """All that a search reads. It holds only arrays, so that it travels quickly to a cluster."""

    arrays: FleetArrays
    clocks: CompiledModel  # of the components
    has_all_clocks: bool  # whether every item is a component; the clocks then hold the bookings too
    slots: int  # the most visits that an aircraft may have
    items: tuple[Ints, ...]  # by aircraft, then its tasks and its components: the index in the problem
    settled_visits: tuple[NDArray[np.void], ...]  # by aircraft: rows of VISIT_ROW for its bookings and pinned work

    @property
    def fleet(self) -> int:
        """The number of aircraft."""
        return len(self.items)

    @property
    def whole(self) -> CompiledModel | None:
        """The clocks of the whole problem, if the components are all of it."""
        return self.clocks if self.has_all_clocks else None

    @property
    def size(self) -> int:
        """The number by which the work of a search is measured out."""
        return int(self.arrays.aircraft["size"].sum())


@collector_paused()
def compile_fleet(problem: Problem, stop: Callable[[], bool] = lambda: False, *, elastic: bool = False) -> FleetModel:
    """Turn a problem into the arrays that the search reads.

    Args:
        problem: The problem.
        stop: Is asked before each aircraft whether to give up.
        elastic: Whether the caller will raise the capacities. If not, a visit is ruled out where it has none at all.

    Raises:
        OutOfTimeError: `stop` said so.
        SolverError: The tables would be too large.
    """
    horizon = problem.horizon
    compiler = ClockCompiler(problem)
    demands = DemandRows(problem, compiler)
    modes = Modes(problem)
    fields = visit_arrays(problem, modes, compiler.buckets)
    calendars = [DueCalendar(problem, aircraft) for aircraft in range(len(problem.aircraft))]
    visits_matter = _visits_matter(problem, fields)
    routed = routed_items(problem, calendars, visits_matter)
    components: list[list[int]] = [[] for _ in problem.aircraft]
    for index in sorted(set(range(len(problem.items))).difference(*routed)):
        components[problem.items[index].aircraft].append(index)

    task_compiler = TaskCompiler(problem, demands)
    classes = WorkClasses(problem)
    tasks = []
    for aircraft, calendar in enumerate(calendars):
        if stop():
            raise OutOfTimeError
        tasks.append(task_compiler.compile(routed[aircraft], calendar))
        compiler.add_aircraft(aircraft, components[aircraft], with_bookings=not any(routed))
    own_demands = {
        index: [demands.of(problem.items[index], action) for action in problem.items[index].actions]
        for own in components
        for index in own
    }
    fields |= demands.arrays()
    clocks = compiler.model()
    fields |= component_arrays(problem, clocks, own_demands)

    rows = np.concatenate([own.rows for own in tasks]).astype(layout.TASK)
    terms, awaited = _aircraft_terms(problem, tasks, fields["components"], clocks)
    terms["visits_matter"] = visits_matter
    for aircraft, row in enumerate(terms):
        needs = list(classes.of_tasks(tasks[aircraft]))
        for index, clocked, *_ in fields["components"][row["first_component"] :][: row["component_count"]].tolist():
            needs += classes.of_component(clocks.arrays, clocked, index) if not row["long_actions"] else ()
        row["first_class"] = len(classes.rows)
        classes.add(needs, fields["usual_costs"][aircraft].tolist())
        row["class_stop"] = len(classes.rows)
    class_rows = [(compiler.windows.host_row(entries), *rest) for entries, *rest in classes.rows]
    arrays = FleetArrays(
        periods=horizon.periods,
        days_per_period=horizon.days_per_period,
        frozen_periods=problem.replan.frozen_periods if problem.replan else 0,
        counters=len(problem.counters),
        tasks_have_uses=int(fields["demands"]["use_count"][rows["demand"]].any()),
        aircraft=terms,
        flown=np.ascontiguousarray(np.concatenate([calendar.flown for calendar in calendars])),
        awaited=awaited,
        tasks=rows,
        due=_due_table(horizon.periods, tasks),
        notes=np.array(task_compiler.notes, dtype=layout.NOTE),
        credits=np.array(task_compiler.credits, dtype=layout.CREDIT),
        classes=np.array(class_rows, dtype=layout.WORK_CLASS),
        class_due=np.array(classes.due, dtype=np.int16).reshape(-1, horizon.days + 1),
        **end_charges(problem, rows["item"].tolist()),
        **unused_intervals(problem, rows["item"].tolist(), calendars),
        **_access_sharers(tasks, fields, len(problem.access)),
        **fields,
    )
    clocks = clocks.with_arrays(hosts=compiler.windows.hosts.array())
    needed = max(set_scales(arrays, clocks.arrays, aircraft, own) for aircraft, own in enumerate(tasks))
    _weigh_buckets(problem, arrays, clocks)
    if not elastic:
        ban_closed_periods(arrays, clocks.arrays)
    may_join = {index for own, row in zip(components, terms, strict=True) if row["long_actions"] for index in own}
    settled = settled_visits(problem, modes, arrays, may_join)
    given = (arrays.pinned | (arrays.previous_entries >= 0)).sum(axis=1).max() + max(map(len, settled))
    slots = _SLOTS_PER_NEEDED_VISIT * needed + given + _SPARE_SLOTS + _SLOTS_FOR_COMPONENTS * any(components)
    items = [
        np.append(own.rows["item"], arrays.components["item"][row["first_component"] :][: row["component_count"]])
        for own, row in zip(tasks, terms, strict=True)
    ]
    # A move keeps the slots of the visits that it has closed until their components are replanned.
    return FleetModel(
        arrays, clocks, not any(routed), int(min(slots, 2 * horizon.periods)), tuple(items), tuple(settled)
    )


def _visits_matter(problem: Problem, fields: dict[str, Any]) -> list[bool]:
    """By aircraft, whether its visits cost or limit anything."""
    kind = problem.visits[0]
    limits = kind.duration or kind.max_man_hours < np.inf or fields["entries"]["use_count"].any() or problem.bookings
    labour = problem.access or problem.staff_resources or kind.station is not None
    for_all = len(problem.visits) > 1 or limits or labour or kind.findings_ratio or kind.findings_per_year
    return [bool(for_all or costs.any()) for costs in fields["usual_costs"]]


def _aircraft_terms(
    problem: Problem, tasks: list[AircraftTasks], components: NDArray[np.void], clocks: CompiledModel
) -> tuple[NDArray[np.void], NDArray[np.void]]:
    """The rows of AIRCRAFT_TERMS, without their classes and scales, and the rows of AWAITED that they point to."""
    horizon = problem.horizon
    terms = np.zeros(len(tasks), layout.AIRCRAFT_TERMS)
    terms["task_count"] = [len(own.rows) for own in tasks]
    terms["component_count"] = np.bincount(components["aircraft"], minlength=len(tasks))
    terms["first_task"] = terms["task_count"].cumsum() - terms["task_count"]
    terms["first_component"] = terms["component_count"].cumsum() - terms["component_count"]
    terms["move_price"] = problem.replan.move_cost if problem.replan else 0.0
    terms["long_actions"] = clocks.arrays.aircraft["has_long_actions"]
    awaited: list[tuple[float, int, int]] = []
    for row, own, aircraft, clocked in zip(terms, tasks, problem.aircraft, clocks.arrays.aircraft, strict=True):
        working = aircraft.work_periods(horizon)
        row["first_period"], row["period_stop"] = working.start, working.stop
        row["first_overdue"] = len(awaited)
        awaited += [(0.0, task, 1) for task in np.flatnonzero(own.rows["waits"]).tolist()]
        for overdue in clocks.arrays.overdue[clocked["first_overdue"] :][: clocked["overdue_count"]]:
            component = np.searchsorted(components["clocked"], overdue["item"]) - row["first_component"]
            awaited.append((overdue["share"], row["task_count"] + component, overdue["cleared_by"]))
        row["overdue_stop"] = len(awaited)
    return terms, np.array(awaited, dtype=layout.AWAITED)


def _due_table(periods: int, tasks: list[AircraftTasks]) -> NDArray[np.int16]:
    shape = (len(tasks), len(tasks[0].due), max(own.due.shape[1] for own in tasks))
    if np.prod(shape) > _MOST_DUE_ENTRIES:
        raise SolverError("The table of due dates would pass 3 GB. Use a shorter horizon, or fewer aircraft.")
    due = np.full(shape, periods, dtype=np.int16)
    for aircraft, own in enumerate(tasks):
        due[aircraft, :, : own.due.shape[1]] = own.due
    return due.reshape(-1, shape[-1])


def _access_sharers(tasks: list[AircraftTasks], fields: dict[str, Any], access_count: int) -> dict[str, Any]:
    """`FleetArrays.first_sharer` and `sharers`: for each aircraft and access, the tasks that need it."""
    first_sharer = np.zeros((len(tasks), access_count + 1), dtype=np.int32)
    sharers = [np.zeros(0, dtype=np.int64)]
    for aircraft, own in enumerate(tasks):
        demands = fields["demands"][own.rows["demand"]]
        counts = demands["access_stop"] - demands["first_access"]
        task = np.repeat(np.arange(len(demands)), counts)
        within = np.arange(len(task)) - np.repeat(counts.cumsum() - counts, counts)
        access = fields["demand_access"][demands["first_access"][task] + within]
        order = np.argsort(access, kind="stable")
        first_sharer[aircraft] = sum(map(len, sharers)) + np.searchsorted(access[order], np.arange(access_count + 1))
        sharers.append(task[order])
    return {"first_sharer": first_sharer, "sharers": np.concatenate(sharers).astype(np.int32)}


def _weigh_buckets(problem: Problem, arrays: FleetArrays, clocks: CompiledModel) -> None:
    """An overload by a typical use weighs like a typical visit, and one of staff like man-hours above a visit's cap."""
    buckets = clocks.arrays.buckets
    buckets["penalty"] = arrays.aircraft["visit_scale"].mean() / buckets["typical_use"]
    for group in clocks.groups:
        if group.rule in ("capacity", "total") and group.subject in problem.staff_resources:
            buckets["penalty"][group.first :][: len(group.periods)] = arrays.aircraft["man_hour_price"].mean()
