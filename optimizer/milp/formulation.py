"""The whole program of a compiled model, and the way between its variables and genes."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from maintplan.models.errors import SolverError
from maintplan.optimizer.compiler.model import Model, sort_genes
from maintplan.optimizer.kernels.model_arrays import Genes
from maintplan.optimizer.milp.capacities import Capacities
from maintplan.optimizer.milp.clocks import add_clock, clocks_of, split_clocks
from maintplan.optimizer.milp.program import Builder, Flags, Indices, joined
from maintplan.optimizer.milp.size import Size, free_gigabytes, refuse_if_too_big
from maintplan.optimizer.milp.starts import Starts, actions_of, add_starts
from maintplan.optimizer.milp.states import StateFlows
from maintplan.optimizer.milp.visits import NO_VISITS, ItemWork, Visits, add_visits, forbid_overlaps


class Formulation:
    def __init__(self, model: Model, interrupt: Callable[[], None] = lambda: None, cuts: bool = True) -> None:
        """`interrupt` is called often, and may raise. Raises `TooBigError` once memory would not do.

        Without `cuts` it is the plain model, which the benchmarks give to other solvers.
        """
        if len(model.arrays.overdue):
            raise SolverError("The exact model cannot yet let an overdue aircraft wait. Use `auto`.")
        self._model = model
        builder = Builder()
        room = free_gigabytes()

        def watch(arcs: int = 0) -> None:
            interrupt()
            refuse_if_too_big(Size(builder.width + arcs, builder.entries + 3 * arcs), room, "at least")

        self._capacities = Capacities(builder, model, cuts)
        flows = StateFlows(builder, model, watch)
        starts: list[Starts] = []
        visits: list[Visits] = []
        for number, aircraft in enumerate(model.arrays.aircraft):
            items = model.arrays.items[aircraft["first_item"] :][: aircraft["item_count"]]
            work = []
            for item in items:
                own = add_starts(builder, model, item)
                clocks = clocks_of(model, item)
                alone, groups = split_clocks(clocks)
                for index in alone:
                    add_clock(builder, model, clocks[index], own)
                for group in groups:
                    flows.add(item, group, own)
                if not aircraft["visits_matter"]:
                    forbid_overlaps(builder, own, model.periods)
                work.append(ItemWork(own, actions_of(model, item)["visit_kinds"][own.action]))
                watch()
            visits.append(add_visits(builder, model, number, work) if aircraft["visits_matter"] else NO_VISITS)
            starts += [each.starts for each in work]
            self._capacities.add_aircraft(list(zip(items, (each.starts for each in work), strict=True)), visits[-1])
        self.program = builder.program(model.constant)
        self.arcs = builder.arcs()
        self._starts = Starts(*(joined([each[field] for each in starts]) for field in range(len(Starts._fields))))
        self._visits = Visits(*(joined([each[field] for each in visits]) for field in range(len(Visits._fields))))
        self._item = np.repeat(np.arange(len(starts)), [len(each.column) for each in starts])
        self._aircraft = np.repeat(np.arange(len(visits)), [len(each.column) for each in visits])

    @cached_property
    def _step(self) -> int:
        """A whole number that divides every plan's cost less the constant, or 0."""
        cost = self.program.cost
        whole = (cost % 1 == 0).all() and np.abs(cost).max(initial=0) < 2**53 and self._capacities.whole_extras
        return int(np.gcd.reduce(cost.astype(np.int64))) if whole else 0

    def rounded_up(self, bound: float) -> float:
        """The least cost that a plan can have, at or above a bound."""
        if not (self._step and math.isfinite(bound)):
            return bound
        steps = (bound - self.program.constant) / self._step
        return max(bound, self.program.constant + self._step * math.ceil(steps - 1e-4 - 1e-7 * abs(steps)))

    def plan(self, ones: Indices) -> tuple[Genes, float]:
        """A solution's genes and their own cost, which is inf if only the solver's tolerances let them through."""
        chosen = np.zeros(len(self.program.cost), dtype=bool)
        chosen[ones] = True
        doing, (owner, period) = chosen[self._starts.column], self._place()
        kinds = np.zeros(self._model.arrays.open_kinds.shape, np.int64)
        held = chosen[self._visits.column]
        kinds[self._aircraft[held], self._visits.period[held]] = self._visits.kind[held]
        rows = np.column_stack((self._item, period, self._starts.action, kinds[owner, period]))[doing]
        genes = sort_genes(rows.astype(np.int32))
        # A solver may leave a visit empty, or buy more capacity than it uses.
        chosen[self._visits.column] = self._visits_of(doing, kinds)
        chosen[self._capacities.extra_columns] = False
        cost = self.program.constant + self.program.cost[chosen].sum() + self._capacities.extra_cost(chosen)
        return genes, float(cost)

    def binaries(self, genes: Genes) -> Indices:
        """The binaries that a legal plan sets to one."""
        item, period, action, kind = genes.astype(np.int64).T
        arrays = self._model.arrays
        starts = self._starts
        work = arrays.items["first_action"][item] + action
        order = np.argsort(work, kind="stable")
        occurrence = np.empty_like(work)
        occurrence[order] = np.arange(len(work)) - work[order].searchsorted(work[order])
        occurrence = np.minimum(occurrence, arrays.actions["length_count"][work] - 1)
        shape = len(arrays.actions), arrays.actions["length_count"].max(initial=1), self._model.periods
        offered = arrays.items["first_action"][self._item] + starts.action, starts.occurrence, starts.start
        doing = np.isin(np.ravel_multi_index(offered, shape), np.ravel_multi_index((work, occurrence, period), shape))
        kinds = np.zeros(arrays.open_kinds.shape, np.int64)
        kinds[arrays.items["aircraft"][item], period] = kind
        return np.append(starts.column[doing], self._visits.column[self._visits_of(doing, kinds)])

    def decisions(self) -> tuple[Indices, Indices]:
        """Rows of column, item, action and period; and of column, aircraft, kind, continues and period."""
        starts = self._starts
        visits = self._visits
        return (
            np.column_stack((starts.column, self._item, starts.action, starts.start)),
            np.column_stack((visits.column, self._aircraft, visits.kind, visits.continues, visits.period)),
        )

    def _place(self) -> tuple[Indices, Indices]:
        return self._model.arrays.items["aircraft"][self._item], self._starts.start

    def _visits_of(self, doing: Flags, kinds: Indices) -> Flags:
        """The visit binaries that some work needs, given the kind in each visit's first period."""
        owner, start = (field[doing] for field in self._place())
        change = np.zeros((len(kinds), self._model.periods + 1), np.int64)
        np.add.at(change, (owner, start + 1), 1)
        np.add.at(change, (owner, self._starts.last[doing] + 1), -1)
        continues = change.cumsum(axis=1)[:, :-1] > 0
        held = continues.copy()
        held[owner, start] = True
        opened = np.maximum.accumulate(np.where(continues, 0, np.arange(self._model.periods)), axis=1)
        kinds = np.take_along_axis(kinds, opened, axis=1)
        place = (self._aircraft, self._visits.period)
        return np.asarray(
            held[place] & (kinds[place] == self._visits.kind) & (continues[place] == self._visits.continues)
        )
