"""The tables of entries and modes, and the visits that the planner has settled."""

from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import SLACK
from maintplan.optimizer.compiler.buckets import Buckets
from maintplan.optimizer.compiler.modes import Modes, banned_periods, has_lengths
from maintplan.optimizer.kernels.fleet_arrays import (
    BOOKED,
    DATE_FIXED,
    ENTRY,
    LENGTH_FIXED,
    MODE,
    TERMS,
    VISIT_ROW,
    FleetArrays,
)
from maintplan.optimizer.kernels.model_arrays import HELD, NONE, ModelArrays


def visit_arrays(problem: Problem, modes: Modes, buckets: Buckets) -> dict[str, Any]:
    """The fields of `FleetArrays` that describe visits."""
    horizon = problem.horizon
    objective = problem.objective
    last_days = modes.last_days()
    first_days = np.arange(horizon.periods) * horizon.days_per_period
    durations = {action.duration for item in problem.items for action in item.actions} - {None}
    days = int(max([horizon.days, last_days.max(), *(horizon.last_days_of_work(each).max() for each in durations)])) + 1
    prices = objective.downtime_weight * np.array([each.downtime_costs(horizon, days) for each in problem.aircraft])

    entries = np.zeros(len(problem.visits), ENTRY)
    usual_hours = []
    for index, (row, kind, planned) in enumerate(zip(entries, problem.visits, modes.planned, strict=True)):
        row["cost"] = objective.cost_weight * kind.cost
        row["ground_hours"] = kind.ground_hours
        row["ground_hours_per_day"] = kind.ground_hours_per_day
        row["findings_factor"] = 1 + kind.findings_ratio
        row["findings_per_year"] = kind.findings_per_year
        row["labour_rate"] = problem.labour_rate_at(index)
        row["day_man_hours"] = kind.man_hours_per_day if has_lengths(problem, index) else 0.0
        row["first_use"], row["use_count"] = buckets.of_visit(kind)
        row["first_mode"], row["mode_stop"] = planned.start, planned.stop
        caps = [modes.listed[mode].max_man_hours for mode in planned]
        row["usual_mode"] = planned[int(np.searchsorted(caps, 0.6 * caps[-1]))]
        row["fixed_length"] = kind.duration is not None
        row["grounds"] = kind.grounds
        usual_hours.append(kind.total_ground_hours(max(1, int((last_days[row["usual_mode"]] - first_days).max()) + 1)))
    usual_costs = entries["cost"] + np.outer(prices.mean(axis=1), usual_hours)
    mean_costs = usual_costs.mean(axis=0)
    names = np.array([kind.name for kind in problem.visits])
    entries["tier"] = np.unique([mean_costs[names == name].min() for name in names], return_inverse=True)[1]

    banned = banned_periods(problem).reshape(-1, horizon.periods)
    ages = [np.zeros(horizon.periods) for _ in problem.aircraft]
    for own, aircraft in zip(ages, problem.aircraft, strict=True):
        if aircraft.built:
            own[:] = np.maximum((horizon.start - aircraft.built).days + first_days, 0) / 365.25
    return {
        "terms": np.array([(objective.cost_weight, problem.labour_rate)], dtype=TERMS),
        "entries": entries,
        "by_cost": np.lexsort((mean_costs, entries["tier"])).astype(np.int64),
        "usual_costs": usual_costs,
        "modes": np.array([(mode.max_man_hours, mode.entry) for mode in modes.listed], dtype=MODE),
        "last_days": last_days,
        "banned_before": np.pad(banned.cumsum(axis=1, dtype=np.int32), ((0, 0), (1, 0))),
        "ages": np.array(ages),
        "hour_prices": np.pad(prices.cumsum(axis=1), ((0, 0), (1, 0))),
        **_commitments(problem),
    }


def ban_closed_periods(arrays: FleetArrays, clocks: ModelArrays) -> None:
    """Count as banned each period in which a resource could not hold a visit even if it held nothing else."""
    for index, entry in enumerate(arrays.entries):
        closed = np.zeros(arrays.periods, dtype=bool)
        for use in clocks.uses[entry["first_use"] :][: entry["use_count"]]:
            if use["mode"] == HELD:
                ceilings = clocks.buckets["ceiling"][use["first_bucket"] :][: use["bucket_count"]]
                closed |= ceilings[:: arrays.days_per_period if use["by_day"] else 1] < use["amount"] - SLACK
        arrays.banned_before[index :: len(arrays.entries), 1:] += closed.cumsum(dtype=np.int32)


def _pinned_work(problem: Problem) -> list[tuple[int, int, int]]:
    """The period, item and action of each pin, and of all frozen work."""
    pinned = [(pin.period, pin.item, pin.action) for pin in problem.pins]
    if problem.replan:
        frozen = problem.replan.frozen_periods
        pinned += [work[:3] for work in problem.replan.previous if 0 <= work.period < frozen]
    return pinned


def _commitments(problem: Problem) -> dict[str, Any]:
    shape = len(problem.aircraft), problem.horizon.periods
    pinned = np.zeros(shape, dtype=bool)
    for period, item, _ in _pinned_work(problem):
        pinned[problem.items[item].aircraft, period] = True
    previous = np.full(shape, NONE, dtype=np.int32)
    for work in problem.replan.previous if problem.replan else ():
        if work.visit is not None and 0 <= work.period < shape[1]:
            previous[problem.items[work.item].aircraft, work.period] = work.visit
    return {"pinned": pinned, "previous_entries": previous}


def last_period(arrays: FleetArrays, aircraft: int, mode: int, start: int) -> int:
    """The last period within the horizon of a visit, or NONE if the aircraft may not start it then."""
    terms = arrays.aircraft[aircraft]
    if not terms["first_period"] <= start < terms["period_stop"] or arrays.last_days[mode, start] == NONE:
        return NONE
    last = int(min(arrays.last_days[mode, start] // arrays.days_per_period, arrays.periods - 1))
    banned_before = arrays.banned_before[aircraft * len(arrays.entries) + arrays.modes[mode]["entry"]]
    return NONE if banned_before[last + 1] > banned_before[start] else last


def settled_visits(problem: Problem, modes: Modes, arrays: FleetArrays, may_join: set[int]) -> list[NDArray[np.void]]:
    """By aircraft, a visit for each booking and for each period with pinned work. Counts the lost bookings too.

    The pins of the items that `may_join` a visit under way call for no visit of their own. Of two visits that overlap,
    the later is left out, and whatever needed it is then a fault.
    """
    allowed: dict[tuple[int, int], set[int]] = defaultdict(lambda: set(range(len(problem.visits))))
    for period, index, action in _pinned_work(problem):
        if index not in may_join:
            item = problem.items[index]
            entries = allowed[item.aircraft, period]
            entries &= item.actions[action].visits or entries
    inside = [booking for booking in problem.bookings if 0 <= booking.period < arrays.periods]
    booked = {(each.aircraft, each.period): each for each in sorted(inside, key=lambda each: each.days is not None)}

    rows: list[list[tuple[int, int, int]]] = [[] for _ in problem.aircraft]
    free_from = [0] * len(problem.aircraft)
    held = set()
    for aircraft, period in sorted(allowed.keys() | booked.keys()):
        booking = booked.get((aircraft, period))
        offered = [modes.of_booking(booking)] if booking else [modes.planned[e][0] for e in allowed[aircraft, period]]
        # The shortest leaves the most room for the others. The search may change it.
        possible = [
            (last, arrays.usual_costs[aircraft, modes.listed[mode].entry], mode)
            for mode in offered
            if mode is not None and (last := last_period(arrays, aircraft, mode, period)) != NONE
        ]
        if possible and period >= free_from[aircraft]:
            last, _, mode = min(possible)
            firmness = DATE_FIXED if booking is None else (BOOKED if booking.days is None else LENGTH_FIXED)
            rows[aircraft].append((period, mode, firmness))
            free_from[aircraft] = last + 1
            held.add(booking)
    for booking in inside:
        stands = booked[booking.aircraft, booking.period]
        agrees = booking.visit == stands.visit and booking.days in (None, stands.days)
        arrays.aircraft[booking.aircraft]["lost_bookings"] += not (agrees and stands in held)
    return [np.array(own, dtype=VISIT_ROW) for own in rows]
