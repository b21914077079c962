"""The costs of tasks that depend on their dates: life used up at the horizon's end, and intervals left unused."""

from typing import Any

import numpy as np

from maintplan.constraints.costs.end_of_horizon import leftovers
from maintplan.constraints.problem import Problem
from maintplan.optimizer.compiler.deadlines import days_after_months, first_allowance
from maintplan.optimizer.compiler.fleet.tasks import limit_of
from maintplan.optimizer.compiler.programme_due import DueCalendar
from maintplan.optimizer.kernels.fleet_arrays import END_CHARGE, UNUSED
from maintplan.optimizer.kernels.model_arrays import NONE


def end_charges(problem: Problem, items: list[int]) -> dict[str, Any]:
    """`FleetArrays.end_charges` and `end_rates` for these tasks; empty if the end of the horizon is free."""
    items = items if problem.objective.end_of_horizon == "value" else []
    charges = np.zeros(len(items), END_CHARGE)
    rates = np.zeros((len(items), len(problem.counters)))
    by_item = leftovers(problem) if items else ()
    for number, index in enumerate(items):
        for clock in by_item[index]:  # A task has at most one.
            charges[number] = clock.untouched, 0.0 if clock.ended_by else clock.remaining.stays * clock.full
            rates[number, : len(clock.age_per_unit)] = [clock.rate_per_age * age for age in clock.age_per_unit]
    return {"end_charges": charges, "end_rates": rates}


def unused_intervals(problem: Problem, items: list[int], calendars: list[DueCalendar]) -> dict[str, Any]:
    """The fields of `FleetArrays` that price the interval left unused; empty without an interval weight."""
    horizon = problem.horizon
    weight = problem.objective.interval_weight
    month_rows: dict[tuple[int, bool], int] = {}
    rows = []
    allowed = []
    since = []
    for index in items if weight else ():
        limit = limit_of(problem, index)
        price = weight if limit.kind == "interval" else 0.0
        months = NONE
        if limit.repeat_months is not None:
            months = month_rows.setdefault((limit.repeat_months, limit.to_month_end), len(month_rows))
        rows += [(price, NONE), (0.0 if limit.ended_by else price, months)]
        allowed += [first_allowance(limit, calendars[problem.items[index].aircraft].flying).value, limit.repeat]
        since += [limit.since, (0.0,) * len(problem.counters)]
    most = np.array(allowed, dtype=np.float64).reshape(-1, len(problem.counters))
    counts = (most > 0) & (most < np.inf)
    per_unit = np.where(counts, 1 / np.where(counts, most, 1.0), 0.0)
    days = np.arange(horizon.days + 1)
    month_days = [days_after_months(horizon, months, to_month_end) - days for months, to_month_end in month_rows]
    return {
        "unused": np.array(rows, dtype=UNUSED),
        "used_at_start": np.where(counts, np.reshape(since, most.shape) * per_unit, most <= 0),
        "used_per_unit": per_unit,
        "month_days": np.array(month_days, dtype=np.int32).reshape(-1, horizon.days + 1),
    }
