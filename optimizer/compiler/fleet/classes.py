"""The classes of an aircraft's work: for each set of entries, by when the next visit of one of them must come."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.problem import Problem
from maintplan.optimizer.compiler.fleet.tasks import AircraftTasks
from maintplan.optimizer.kernels.model_arrays import NEVER_RESET, NONE, PLAIN, ModelArrays

Entries = frozenset[int]

# The entries that will do, whether the due periods bind, the first of them, and the next by restart day.
_Need = tuple[Entries, bool, int, NDArray[np.int16]]


class WorkClasses:
    """Collects the rows of WORK_CLASS, with their entries in place of a row of hosts, and their due periods."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._every_entry = frozenset(range(len(problem.visits)))
        self._givers: dict[int, list[tuple[int, bool]]] = {}
        for giver, taker, ends in problem.credits:
            self._givers.setdefault(taker, []).append((giver, ends))
        self.rows: list[tuple[Entries, int, bool]] = []
        self.due: list[NDArray[np.int16]] = []

    def add(self, needs: list[_Need], costs: list[float]) -> None:
        """Add one aircraft's classes, from the dearest entries down, given the usual cost of each entry."""
        merged: dict[tuple[Entries, bool], tuple[int, NDArray[np.int16]]] = {}
        for entries, binding, first, due in needs:
            # An item need not be done before it first falls due, so until then its interval binds nothing.
            known_first, known_due = merged.get((entries, binding), (first, np.maximum(due, first)))
            merged[entries, binding] = min(first, known_first), np.minimum(known_due, np.maximum(due, first))

        def place(key: tuple[Entries, bool]) -> tuple[float, int, bool]:
            return -min((costs[entry] for entry in key[0]), default=0.0), len(key[0]), key[1]

        for key in sorted(merged, key=place):
            if merged[key][0] < self._problem.horizon.periods:
                self.rows.append((key[0], merged[key][0], key[1]))
                self.due.append(merged[key][1])

    def of_tasks(self, tasks: AircraftTasks) -> Iterator[_Need]:
        """What an aircraft's tasks need."""
        firsts: dict[tuple[Entries, bool, int], int] = {}
        columns = ("item", "interval", "first_due", "late_interval", "first_latest")
        for index, interval, first, late_interval, latest in zip(
            *(tasks.rows[c].tolist() for c in columns), strict=True
        ):
            givers = self._givers.get(index, ())
            entries = self._entries(index, 0).union(*(self._entries(giver, 0) for giver, _ in givers))
            may_end = any(ends for _, ends in givers)
            needs = [((entries, not may_end, late_interval), latest)]
            if givers or (interval, first) != (late_interval, latest):
                needs.append(((self._entries(index, 0), False, interval), first))
            for key, period in needs:
                firsts[key] = min(period, firsts.get(key, period))
        return ((entries, binding, first, tasks.due[:, column]) for (entries, binding, column), first in firsts.items())

    def of_component(self, clocks: ModelArrays, clocked: int, index: int) -> Iterator[_Need]:
        """What a component needs whose actions take no time, given its place among the clocks and in the problem."""
        item = clocks.items[clocked]
        for clock in clocks.clocks[item["first_clock"] :][: item["clock_count"]]:
            deadlines = clocks.deadlines[clock["deadlines"]]
            is_simple = clock["kind"] == PLAIN and not clock["ended_by"] and clock["first_variant"] == NONE
            if is_simple and deadlines[NEVER_RESET] < clocks.periods:
                actions = [level for level in range(item["action_count"]) if clock["reset_by"] >> level & 1]
                entries = frozenset().union(*(self._entries(index, level) for level in actions))
                due = np.maximum.accumulate(deadlines[clocks.day_points[item["day_points"]]]).astype(np.int16)
                yield entries, True, int(deadlines[NEVER_RESET]), due

    def _entries(self, index: int, level: int) -> Entries:
        entries = self._problem.items[index].actions[level].visits
        return self._every_entry if entries is None else entries
