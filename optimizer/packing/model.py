"""A programme, compiled for the packing search."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.calendar import HOURS_PER_DAY
from maintplan.constraints.problem.items import SLACK
from maintplan.optimizer.compiler.programme import CompiledProgramme, banned_periods
from maintplan.optimizer.compiler.programme_due import Ints
from maintplan.optimizer.ga.encoding import Capacities
from maintplan.optimizer.packing import task_tables
from maintplan.optimizer.packing.cards import CardTables
from maintplan.optimizer.packing.component_tables import ComponentTables, compile_components
from maintplan.optimizer.packing.kernels import tables as layout
from maintplan.optimizer.packing.kernels.arrays import BOOKED, DATE_FIXED, VISIT_ROW
from maintplan.optimizer.packing.kernels.tables import Tables
from maintplan.optimizer.packing.task_tables import Rows

_FAULT_PRICE = 30  # as a multiple of the dearest visit and the dearest task together
_SWEEP_WORK = 2e3  # for each action of a plan
_SMALLEST_SIZE = 40  # A smaller plan gets as much work as one of this many actions.
_SPARE_SLOTS = 48
_SLOTS_PER_NEEDED_VISIT = 3
_SLOTS_FOR_COMPONENTS = 400


@dataclass(frozen=True, eq=False)
class PackingModel:
    """All that a search reads. It holds only arrays, so that it travels quickly to a cluster."""

    tables: Tables
    components: ComponentTables
    buckets: Rows  # rows of BUCKET, without any load
    bucket_periods: Ints  # by bucket: the period that it limits, or NONE for one that limits the whole horizon
    slots: int  # the most visits that an aircraft may have
    items: tuple[Ints, ...]  # by aircraft, then item within the aircraft: its index in the problem
    settled_visits: tuple[Rows, ...]  # by aircraft: rows of VISIT_ROW for its bookings, pins and frozen work
    sizes: Ints  # by aircraft: about how many actions its plan has, by which work is measured out

    @property
    def fleet(self) -> int:
        return len(self.items)

    @property
    def sweep_work(self) -> float:
        """The work of the shortest search over the whole fleet that is worth running."""
        return _SWEEP_WORK * float(self.sizes.sum())

    @property
    def capacities(self) -> Capacities:
        """The buckets that the fleet shares."""
        buckets = self.buckets
        return Capacities(buckets["capacity"].copy(), buckets["ceiling"].copy(), buckets["extra_cost"].copy())

    def overloaded(self, load: NDArray[np.float64]) -> Ints:
        """The buckets that this load takes above their ceiling."""
        return np.flatnonzero(load > self.buckets["ceiling"] + 0.9 * SLACK)

    def extra_cost(self, load: NDArray[np.float64]) -> float:
        """The cost of the extra capacity that this load uses."""
        return float(self.buckets["extra_cost"] @ np.maximum(load - self.buckets["capacity"], 0.0))

    def for_rule_of_thumb(self, components: ComponentTables) -> "PackingModel":
        """The model as a planner with a due list sees it: with these components, and no value on life left."""
        tables = self.tables.replace(end_charges=np.zeros(0, layout.END_CHARGE), **components.tables)
        return replace(self, tables=tables, components=components)


def compile_packing(programme: CompiledProgramme, stop: Callable[[], bool] = lambda: False) -> PackingModel:
    """Build the packing kernels' tables.

    Args:
        programme: The programme's shared arrays.
        stop: Asked now and then whether to give up.

    Returns:
        The model.

    Raises:
        OutOfTimeError: `stop` said so.
    """
    problem = programme.problem
    horizon = problem.horizon
    tasks, owners, notes = task_tables.search_tasks(programme)
    cards = CardTables(programme)
    components = compile_components(problem, cards.of_components, stop)
    tasks["card"] += cards.first_task_card
    first_task = np.searchsorted(owners, np.arange(programme.fleet + 1))

    aircraft = np.zeros(programme.fleet, layout.AIRCRAFT)
    classes: list[tuple[int, int]] = []
    class_due: list[NDArray[np.int16]] = []
    overdue: list[tuple[float, int, int]] = []
    items = []
    sizes = []
    visits_needed = []
    for index, row in enumerate(aircraft):
        own = tasks[first_task[index] : first_task[index + 1]]
        own_cards = cards.cards[own["card"]]
        first_component, component_stop = components.first_component[index : index + 2]
        row["first_task"] = first_task[index]
        row["task_count"] = len(own)
        row["first_component"] = first_component
        row["component_count"] = component_stop - first_component

        own_classes, own_due = task_tables.task_classes(programme, index, own, own_cards["kinds"])
        row["first_class"] = len(classes)
        classes += own_classes
        class_due += own_due
        row["class_stop"] = len(classes)

        row["first_overdue"] = len(overdue)
        overdue += [(0.0, task, 1) for task in np.flatnonzero(own["waits"]).tolist()]
        overdue += [(share, len(own) + component, actions) for share, component, actions in components.overdue[index]]
        row["overdue_stop"] = len(overdue)

        repeats = _repeats(programme, index, own)
        visits_by_kind = _visits_needed(programme, index, own_cards, repeats)
        _set_prices(row, programme, index, visits_by_kind, np.append(own["cost"], components.action_costs[index]))
        own_components = components.tables["components"]["item"][first_component:component_stop]
        items.append(np.concatenate((own["item"], own_components)).astype(np.int64))
        sizes.append(repeats.sum() + components.sizes[index])
        visits_needed.append(visits_by_kind.sum() + _SLOTS_FOR_COMPONENTS * (len(own_components) > 0))

    unused, month_days = task_tables.unused_intervals(programme, tasks)
    first_sharer, sharers = task_tables.access_sharers(
        tasks, owners, programme.fleet, cards.cards, cards.card_access, len(problem.access)
    )
    first_days = np.arange(horizon.periods) * horizon.days_per_period
    task_cards = cards.cards[tasks["card"]]
    tables = Tables(
        periods=horizon.periods,
        days_per_period=horizon.days_per_period,
        frozen_periods=problem.replan.frozen_periods if problem.replan else 0,
        tasks_have_uses=int((task_cards["use_stop"] > task_cards["first_use"]).any()),
        aircraft=aircraft,
        flown=np.array([calendar.flown for calendar in programme.calendars]).reshape(-1, horizon.days + 1),
        overdue=np.array(overdue, dtype=layout.OVERDUE),
        pinned=_pinned_periods(problem),
        visit_cost=programme.visits.cost,
        last_day=(first_days + programme.visits.days - 1).astype(np.int32),
        may_start=programme.visits.may_start.reshape(-1, horizon.periods),
        banned=banned_periods(problem).reshape(-1, horizon.periods),
        tasks=tasks,
        due=programme.due.reshape(-1, programme.due.shape[-1]),
        notes=notes,
        end_charges=task_tables.end_charges(problem, tasks),
        unused=unused,
        month_days=month_days,
        first_sharer=first_sharer,
        sharers=sharers,
        classes=np.array(classes, dtype=layout.TASK_CLASS),
        class_due=np.array(class_due, dtype=np.int16).reshape(-1, horizon.days + 1),
        **cards.tables,
        **components.tables,
    )
    settled = _settled_visits(programme, tables, set(programme.components) if tables.long_actions else set())
    slots = _SLOTS_PER_NEEDED_VISIT * max(visits_needed, default=0) + _most_given_visits(problem, settled)
    buckets, bucket_periods = cards.buckets(aircraft["visit_scale"].mean(), aircraft["man_hour_price"].mean())
    return PackingModel(
        tables=tables,
        components=components,
        buckets=buckets,
        bucket_periods=bucket_periods,
        slots=min(horizon.periods, int(slots) + _SPARE_SLOTS),
        items=tuple(items),
        settled_visits=settled,
        sizes=np.array(sizes, dtype=np.int64).clip(min=_SMALLEST_SIZE),
    )


def _repeats(programme: CompiledProgramme, aircraft: int, tasks: Rows) -> Ints:
    """About how often each task is done."""
    due = programme.due[aircraft]
    starts = np.arange(len(due))[:, np.newaxis] // programme.problem.horizon.days_per_period
    shortest = np.where(due < programme.periods, due - starts, programme.periods).min(axis=0).clip(min=1)
    periods_left = programme.periods - tasks["first_due"]
    return np.asarray(-(-periods_left // shortest[tasks["interval"]]), dtype=np.int64)


def _visits_needed(programme: CompiledProgramme, aircraft: int, cards: Rows, repeats: Ints) -> NDArray[np.float64]:
    """By kind, about how many visits it takes to do each task in the cheapest kind that it allows."""
    visits = programme.visits
    needed = np.zeros(len(visits.max_man_hours))
    unplaced = np.ones(len(cards), dtype=bool)
    for kind in np.argsort(visits.cost[aircraft]):
        here = unplaced & (cards["kinds"] >> kind & 1 == 1)
        unplaced &= ~here
        man_hours = cards["man_hours"][here] @ repeats[here]
        needed[kind] = max(repeats[here].max(initial=0), man_hours / max(visits.max_man_hours[kind], SLACK))
    return np.minimum(needed, programme.periods)


def _set_prices(
    row: np.void,
    programme: CompiledProgramme,
    index: int,
    visits_by_kind: NDArray[np.float64],
    action_costs: NDArray[np.float64],
) -> None:
    """Fill in an aircraft's prices, and the scales of cost on which the search measures temperatures and penalties."""
    problem = programme.problem
    aircraft = problem.aircraft[index]
    visit_costs = programme.visits.cost[index]
    caps = programme.visits.max_man_hours
    move_price = problem.replan.move_cost if problem.replan else 0.0
    paid = action_costs[action_costs > 0]
    task_scale = float(np.median(paid)) if len(paid) else 0.0

    # Half of the visits cost this much or less. Rare heavy checks would swamp a mean.
    by_cost = np.argsort(visit_costs)
    counted = np.cumsum(visits_by_kind[by_cost])
    usual_visit = visit_costs[by_cost[np.searchsorted(counted, 0.6 * counted[-1])]]
    visit_scale = float(usual_visit + task_scale) or float(visit_costs.max()) or move_price or 1.0
    task_scale = task_scale or 0.01 * visit_scale

    capped = (caps > 0) & (caps < np.inf)
    per_man_hour = np.maximum(visit_costs[capped], visit_scale / len(caps)) / caps[capped]
    row["man_hour_price"] = np.median(per_man_hour) if capped.any() else task_scale
    row["visit_scale"] = visit_scale
    row["task_scale"] = task_scale
    row["wait_price"] = problem.objective.wait_price(HOURS_PER_DAY, aircraft)
    row["move_price"] = move_price
    waiting = row["wait_price"] * problem.horizon.days * (row["overdue_stop"] > row["first_overdue"])
    dearest = visit_costs.max() + action_costs.max(initial=0.0) + move_price + visit_scale
    row["fault_price"] = _FAULT_PRICE * dearest + waiting
    row["first_day"] = aircraft.first_day(problem.horizon)
    row["first_period"] = aircraft.work_periods(problem.horizon).start


def _pinned_work(problem: Problem) -> list[tuple[int, int, int]]:
    """The period, item and action of each pin, and of all frozen work."""
    pinned = [(pin.period, pin.item, pin.action) for pin in problem.pins]
    if problem.replan:
        frozen = problem.replan.frozen_periods
        pinned += [work[:3] for work in problem.replan.previous if 0 <= work.period < frozen]
    return pinned


def _pinned_periods(problem: Problem) -> NDArray[np.bool_]:
    pinned = np.zeros((len(problem.aircraft), problem.horizon.periods), dtype=bool)
    for period, item, _ in _pinned_work(problem):
        pinned[problem.items[item].aircraft, period] = True
    return pinned


def _settled_visits(programme: CompiledProgramme, tables: Tables, may_join: set[int]) -> tuple[Rows, ...]:
    """By aircraft, a visit for each booking and for each period with pinned work.

    The pins of the items that `may_join` a visit under way call for no visit of their own. Of two visits that overlap,
    the later is left out, and whatever needed it is then a fault.
    """
    problem = programme.problem
    visits = programme.visits
    allowed: dict[tuple[int, int], set[int]] = defaultdict(lambda: set(range(len(problem.visits))))
    for period, index, action in _pinned_work(problem):
        if index not in may_join:
            item = problem.items[index]
            kinds = allowed[item.aircraft, period]
            kinds &= item.actions[action].visits or kinds
    booked = {(booking.aircraft, booking.period): booking.visit for booking in problem.bookings}

    rows: list[list[tuple[int, int, int]]] = [[] for _ in problem.aircraft]
    free_from = [0] * len(problem.aircraft)
    for aircraft, period in sorted(allowed.keys() | booked.keys()):
        if not free_from[aircraft] <= period < programme.periods:
            continue
        is_booked = (aircraft, period) in booked
        kinds = {booked[aircraft, period]} if is_booked else allowed[aircraft, period]
        possible = [kind for kind in kinds if visits.may_start[aircraft, kind, period]]
        if possible:
            # The shortest kind leaves the most room for the others. The search may change it.
            kind = min(possible, key=lambda kind: (visits.last_period[kind, period], visits.cost[aircraft, kind]))
            rows[aircraft].append((period, kind, BOOKED if is_booked else DATE_FIXED))
            free_from[aircraft] = visits.last_period[kind, period] + 1
    for booking in problem.bookings:
        if 0 <= booking.period < programme.periods:
            held = (booking.period, booking.visit, BOOKED) in rows[booking.aircraft]
            tables.aircraft[booking.aircraft]["lost_bookings"] += not held
    return tuple(np.array(own, dtype=VISIT_ROW) for own in rows)


def _most_given_visits(problem: Problem, settled: tuple[Rows, ...]) -> int:
    """The most visits that the planner, or the last schedule, gives one aircraft."""
    counts = np.array([len(own) for own in settled], dtype=np.int64)
    if problem.replan:
        for aircraft, _ in {(problem.items[work.item].aircraft, work.period) for work in problem.replan.previous}:
            counts[aircraft] += 1
    return int(counts.max(initial=0))
