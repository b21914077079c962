"""The wait on the ground for overdue work: its cost, and the periods in which it keeps the aircraft unavailable.

The wait follows from the plan, so it is worked out again after each move and is not written in the journal.
"""

from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.packing.kernels.arrays import Packing
from maintplan.optimizer.packing.kernels.loads import add_load
from maintplan.optimizer.packing.kernels.tables import Tables


@kernel
def _first_start(tables: Tables, plan: Packing, overdue: Record) -> int:
    """The period in which overdue work is done. If it never is, that is a fault of its item, and counts as 0 here."""
    component = overdue.item - tables.aircraft[plan.run.aircraft].task_count
    if component < 0:
        for position in range(plan.run.visit_count):
            if plan.place[overdue.item, plan.order[position]] != NONE:
                return int(plan.visits[plan.order[position]].start)
    else:
        for index in range(plan.event_count[component]):
            if overdue.actions >> plan.events[component, index].action & 1:
                return int(plan.events[component, index].start)
    return 0


@kernel
def _wait_cost(tables: Tables, owner: Record, until: int) -> float:
    return float(owner.wait_price * max(0, until * tables.days_per_period - owner.first_day))


@kernel
def settle_waiting(tables: Tables, plan: Packing) -> None:
    """Bring the wait into line with the plan."""
    owner = tables.aircraft[plan.run.aircraft]
    if owner.first_overdue == owner.overdue_stop:
        return
    until = 0
    counted = 0.0
    for index in range(owner.first_overdue, owner.overdue_stop):
        start = _first_start(tables, plan, tables.overdue[index])
        until = max(until, start)
        counted += tables.overdue[index].share * _wait_cost(tables, owner, start)
    before = plan.totals.wait_until
    wait_cost = _wait_cost(tables, owner, until) - counted
    plan.totals.cost += wait_cost - plan.totals.wait_cost
    plan.totals.wait_cost = wait_cost
    plan.totals.wait_until = until
    if tables.first_availability == NONE:
        return

    position = 0
    for period in range(owner.first_period, max(before, until)):
        while position < plan.run.visit_count and plan.visits[plan.order[position]].last < period:
            position += 1
        waits = period < until
        if position < plan.run.visit_count:
            visit = plan.visits[plan.order[position]]
            if visit.start <= period and tables.kinds[visit.kind].grounds:
                waits = False  # The visit has counted the aircraft already.
        add_load(plan, tables.first_availability + period, float(int(waits) - plan.waiting[period]))
        plan.waiting[period] = waits
