"""What each piece of work demands of a visit: man-hours, access, a host, and room in the fleet's capacity buckets."""

from typing import Any

import numpy as np

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Action, Item
from maintplan.optimizer.compiler.model import ClockCompiler
from maintplan.optimizer.kernels.fleet_arrays import DEMAND, LABOUR, STAFF, USES
from maintplan.optimizer.kernels.model_arrays import NONE


class DemandRows:
    """The rows of DEMAND: first those of the access, and then one for each distinct action."""

    def __init__(self, problem: Problem, compiler: ClockCompiler) -> None:
        self._problem = problem
        self._compiler = compiler
        self._rows: list[tuple[Any, ...]] = []
        self._access: list[int] = []
        self._labour: list[tuple[float, int]] = []
        self._known: dict[tuple[object, ...], int] = {}
        entries = range(len(problem.visits))
        limited = [s for s in range(len(problem.skills)) if any(problem.staff(e, s) is not None for e in entries)]
        self._columns = {skill: column for column, skill in enumerate(limited)}
        for access in problem.access:
            self._add(Action("access", labour=access.labour), (0, 0), access.cost)

    def of(self, item: Item, action: Action) -> int:
        """The row of an action on an item."""
        needs = (action.labour, action.uses, action.spares)
        starts = (item.part_name, action.name, action.min_days_between_starts) if action.min_days_between_starts else ()
        key = (action.cost, action.visits, action.access, starts, *(tuple(need.items()) for need in needs))
        if key not in self._known:
            self._known[key] = self._add(action, self._compiler.buckets.of_action(item, action), 0.0)
        return self._known[key]

    def arrays(self) -> dict[str, Any]:
        """The fields of `FleetArrays` that say what work takes."""
        problem = self._problem
        buckets = self._compiler.buckets
        staff = np.full((len(problem.visits), len(self._columns)), NONE, dtype=STAFF)
        for entry, skill in np.ndindex(len(problem.visits), len(problem.skills)):
            resource = problem.staff(entry, skill)
            if resource is not None:
                firsts = buckets.first_bucket("capacity", resource), buckets.first_bucket("total", resource)
                staff[entry, self._columns[skill]] = firsts
        return {
            "demands": np.array(self._rows, dtype=DEMAND),
            "demand_access": np.array(self._access, dtype=np.int32),
            "labour": np.array(self._labour, dtype=LABOUR),
            "staff": staff,
            "spending": np.array([buckets.of_spending()], dtype=USES),
            "first_availability": buckets.first_bucket("availability"),
        }

    def _add(self, action: Action, uses: tuple[int, int], access_cost: float) -> int:
        first_access = len(self._access)
        self._access += sorted(action.access)
        first_labour = len(self._labour)
        for skill, man_hours in action.labour.items():
            if skill in self._columns and man_hours:
                self._labour.append((man_hours, self._columns[skill]))
        hosts = self._compiler.windows.host_row(action.visits)
        ranges = (first_access, len(self._access), first_labour, len(self._labour))
        self._rows.append((action.man_hours, access_cost, hosts, *ranges, *uses))
        return len(self._rows) - 1
