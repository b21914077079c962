"""The cells as rows: what work and visits take from each, against its capacity and its priced extra."""

from typing import NamedTuple

import numpy as np

from maintplan.constraints.problem.items import SLACK
from maintplan.optimizer.compiler.buckets import BOUNDLESS
from maintplan.optimizer.compiler.model import Model
from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.model_arrays import FROM_START, HELD, SUMMED
from maintplan.optimizer.milp.program import Builder, Flags, Indices, Reals
from maintplan.optimizer.milp.starts import Starts, actions_of
from maintplan.optimizer.milp.visits import Visits


class Demand(NamedTuple):
    """Each column takes an amount from the cells `first` up to `stop`."""

    column: Indices
    first: Indices
    stop: Indices
    amount: Reals


class Capacities:
    def __init__(self, builder: Builder, model: Model, cuts: bool) -> None:
        self._builder = builder
        self._model = model
        self._cells = model.arrays.buckets
        capacity = self._cells["capacity"]
        room = self._cells["ceiling"] - self._cells["capacity"]
        self._rows = builder.rows(len(capacity), high=np.where(capacity < BOUNDLESS, capacity, np.inf))
        self._extra = np.full(len(capacity), -1)
        elastic = np.flatnonzero(room > 0)
        most = np.where(self._cells["ceiling"] < BOUNDLESS, room, np.inf)[elastic]
        self._extra[elastic] = builder.columns(len(elastic), self._cells["extra_cost"][elastic], most)
        builder.add(self._rows[elastic], self._extra[elastic], -1.0)
        self._demands: list[Demand] = []
        self._cuts = cuts

    def add_aircraft(self, items: list[tuple[Record, Starts]], visits: Visits) -> None:
        by_group: dict[int, list[tuple[Record, Demand]]] = {}
        peaks: dict[int, float] = {}
        for item, starts in items:
            own: dict[int, float] = {}
            for number, action in enumerate(actions_of(self._model, item)):
                work = starts.where(starts.action == number)
                for use in self._uses(action):
                    demand = self._demand(use, work.column, work.start, work.last)
                    by_group.setdefault(use["first_bucket"], []).append((use, demand))
                    own[use["first_bucket"]] = max(own.get(use["first_bucket"], 0.0), use["amount"])
            peaks |= {cell: peaks.get(cell, 0.0) + amount for cell, amount in own.items()}
        for number, kind in enumerate(self._model.arrays.visit_kinds[:-1]):
            for use in self._uses(kind):
                chosen = (visits.kind == number) & ((visits.continues == 0) | (use["mode"] in (HELD, SUMMED)))
                demand = self._demand(use, visits.column[chosen], visits.period[chosen], visits.period[chosen])
                by_group.setdefault(use["first_bucket"], []).append((use, demand))
        for cell, entries in by_group.items():
            demand = Demand(*map(np.concatenate, zip(*(demand for _, demand in entries), strict=True)))
            span = slice(cell, cell + entries[0][0]["bucket_count"])
            self._demands.append(demand)
            self._add(self._rows[span], demand, cell)
            in_step = all(use["mode"] == HELD or (use["mode"], use["hold"]) == (FROM_START, 1) for use, _ in entries)
            if (
                self._cuts
                and in_step
                and len(visits.column)
                and cell in peaks
                and peaks[cell] > self._cells["capacity"][span].min()
            ):
                self._only_in_visits(span, demand, visits, peaks[cell])

    def extra_cost(self, chosen: Flags) -> float:
        """What the chosen binaries pay for extra capacity; inf if they overload a cell."""
        change = np.zeros(len(self._cells) + 1)
        for demand in self._demands:
            amount = demand.amount * chosen[demand.column]
            np.add.at(change, demand.first, amount)
            np.add.at(change, demand.stop, -amount)
        load = change.cumsum()[:-1]
        if (load > self._cells["ceiling"] + SLACK).any():
            return np.inf
        return float(self._cells["extra_cost"] @ np.maximum(load - self._cells["capacity"], 0.0))

    @property
    def whole_extras(self) -> bool:
        """Whether extra capacity is only ever bought in whole units."""
        priced = self._cells["extra_cost"] > 0
        amounts = [demand.amount[priced[demand.first]] for demand in self._demands]
        return all((values % 1 == 0).all() for values in (self._cells["capacity"][priced], *amounts))

    @property
    def extra_columns(self) -> Indices:
        return self._extra[self._extra >= 0]

    def _only_in_visits(self, span: slice, demand: Demand, visits: Visits, peak: float) -> None:
        """A cut: a fraction of a visit gives an aircraft only that fraction of a period's capacity."""
        capacity = self._cells["capacity"][span]
        extra = self._extra[span]
        tight = (capacity > 0) & (capacity < peak)
        rows = self._builder.rows(len(capacity), high=np.where(tight, 0.0, np.inf))
        self._add(rows, demand, span.start)
        self._builder.add(rows[visits.period], visits.column, -np.where(tight, capacity, 0.0)[visits.period])
        self._builder.add(rows[extra >= 0], extra[extra >= 0], -1.0)

    def _add(self, rows: Indices, demand: Demand, cell: int) -> None:
        self._builder.add_spans(rows, demand.first - cell, demand.stop - cell, demand.column, demand.amount)

    def _uses(self, owner: Record) -> Record:
        return self._model.arrays.uses[owner["first_use"] :][: owner["use_count"]]

    def _demand(self, use: Record, columns: Indices, start: Indices, last: Indices) -> Demand:
        """As `uses.buckets_taken`, for many starts at once."""
        amount = np.full(len(start), use["amount"])
        if use["mode"] == HELD:
            first = start
            stop = last + 1
        elif use["mode"] == FROM_START:
            first = start
            stop = np.minimum(start + use["hold"], use["bucket_count"])
        elif use["mode"] == SUMMED:
            first = np.zeros_like(start)
            stop = np.ones_like(start)
            amount = amount * (last - start + 1)
        else:
            first = self._model.arrays.period_buckets[use["period_buckets"], start]
            stop = np.full_like(start, use["bucket_count"])
        return Demand(columns, use["first_bucket"] + first, use["first_bucket"] + stop, amount)
