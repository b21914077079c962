"""The scales of cost and of work on which the search measures its temperatures, penalties and effort."""

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.problem.items import SLACK
from maintplan.models.curves import Floats
from maintplan.optimizer.compiler.fleet.tasks import AircraftTasks
from maintplan.optimizer.compiler.pools import Ints
from maintplan.optimizer.kernels.fleet_arrays import FleetArrays
from maintplan.optimizer.kernels.model_arrays import ModelArrays

_FAULT_PRICE = 30  # as a multiple of the dearest visit and the dearest action together
_SMALLEST_SIZE = 15  # A smaller plan gets as much work as one of this many actions.
_PERIODS_PER_SIZE = 10  # Planning a component over so many periods takes about as long as routing a task once.


def set_scales(arrays: FleetArrays, clocks: ModelArrays, aircraft: int, tasks: AircraftTasks) -> float:
    """Fill in an aircraft's prices and size. Returns about how many visits its tasks need."""
    row = arrays.aircraft[aircraft]
    visit_costs = arrays.usual_costs[aircraft]
    caps = arrays.modes["max_man_hours"][arrays.entries["usual_mode"]] / arrays.entries["findings_factor"]
    repeats = _repeats(arrays, tasks)
    needed = _visits_needed(clocks.hosts[arrays.demands["hosts"][tasks.rows["demand"]]], arrays, tasks, repeats, caps)

    clocked = clocks.items[arrays.components["clocked"][row["first_component"] :][: row["component_count"]]]
    hour_price = arrays.hour_prices[aircraft, -1] / (arrays.hour_prices.shape[1] - 1)
    task_costs = tasks.rows["cost"] + hour_price * tasks.rows["ground_hours"]
    lightest = np.append(task_costs, clocks.actions["cost"][clocked["first_action"]])
    heaviest = np.append(task_costs, clocks.actions["cost"][clocked["first_action"] + clocked["action_count"] - 1])
    task_scale = float(np.median(lightest[lightest > 0])) if lightest.any() else 0.0

    # Most visits cost this much or less. Rare heavy checks would swamp a mean.
    counted = np.cumsum(needed[arrays.by_cost])
    usual_visit = visit_costs[arrays.by_cost[np.searchsorted(counted, 0.6 * counted[-1])]]
    visit_scale = (
        float(usual_visit + task_scale) or visit_costs.max() or heaviest.max(initial=0) or row["move_price"] or 1.0
    )
    row["visit_scale"] = visit_scale
    row["task_scale"] = task_scale or 0.01 * visit_scale

    capped = (caps > 0) & (caps < np.inf)
    per_man_hour = np.maximum(visit_costs[capped], visit_scale / len(caps)) / caps[capped]
    row["man_hour_price"] = np.median(per_man_hour) if capped.any() else row["task_scale"]
    waiting = clocks.wait_costs[aircraft, -1] * (row["overdue_stop"] > row["first_overdue"])
    dearest = visit_costs.max() + heaviest.max(initial=0.0) + row["move_price"] + visit_scale
    row["fault_price"] = _FAULT_PRICE * dearest + waiting + _dearest_spans(clocks, clocked)
    row["size"] = max(repeats.sum() + len(clocked) * arrays.periods // _PERIODS_PER_SIZE, _SMALLEST_SIZE)
    return float(needed.sum())


def _dearest_spans(clocks: ModelArrays, items: NDArray[np.void]) -> float:
    """About the most that a component's wear can cost. One without legal work is charged none of it."""
    closing = clocks.closing_costs[:, -1][clocks.clocks["closing_costs"]] if len(items) else np.zeros(0)
    never_reset = np.append(0.0, np.where(np.isfinite(closing), closing, 0.0).cumsum())
    by_item = never_reset[items["first_clock"] + items["clock_count"]] - never_reset[items["first_clock"]]
    return float(2 * by_item.max(initial=0.0))


def _repeats(arrays: FleetArrays, tasks: AircraftTasks) -> Ints:
    """About how often each task is done."""
    starts = np.arange(len(tasks.due))[:, np.newaxis] // arrays.days_per_period
    lasts = np.where((tasks.due < arrays.periods) & (tasks.due > starts), tasks.due - starts, arrays.periods)
    shortest = np.where((tasks.due == starts)[0], 1, np.median(lasts[: max(1, len(lasts) // 4)], axis=0)).clip(min=1)
    periods_left = arrays.periods - tasks.rows["first_due"]
    return np.asarray(-(-periods_left // shortest[tasks.rows["interval"]]), dtype=np.int64)


def _visits_needed(
    hosts: NDArray[np.bool_], arrays: FleetArrays, tasks: AircraftTasks, repeats: Ints, caps: Floats
) -> Floats:
    """By entry, about how many visits it takes to do each task in the cheapest entry that it allows."""
    man_hours = arrays.demands["man_hours"][tasks.rows["demand"]]
    needed = np.zeros(len(caps))
    unplaced = np.ones(len(repeats), dtype=bool)
    for entry in arrays.by_cost:
        here = unplaced & hosts[:, entry]
        unplaced &= ~here
        needed[entry] = max(repeats[here].max(initial=0), man_hours[here] @ repeats[here] / max(caps[entry], SLACK))
    return np.asarray(np.minimum(needed, arrays.periods))
