"""The compiled problem: the arrays of `layout.MODEL_FIELDS`, and the way between its genes and a `Plan`."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.problem import Booking, Problem
from maintplan.constraints.problem.plan import Plan, Work
from maintplan.optimizer.compiler.cells import CellGroup, Cells
from maintplan.optimizer.compiler.clocks import Clock, ItemClocks
from maintplan.optimizer.compiler.deadlines import AircraftCalendar
from maintplan.optimizer.compiler.pools import Pool, Records
from maintplan.optimizer.compiler.tables import Tabulator
from maintplan.optimizer.compiler.windows import Ints, Windows, next_pins
from maintplan.optimizer.kernels import layout
from maintplan.optimizer.kernels.layout import IDLE, NONE, PLAIN, TOLERANCE, Genes

TABLE_ENTRIES = 30_000_000  # shared among the clocks; past its part, a seasonal table is indexed by usage
_SAMPLED_STEPS = 15_000  # to plan an item on a sample of the periods


@dataclass(frozen=True, eq=False)
class Model:
    """Items are grouped by aircraft, tightest first. A booked visit is an item of its own, with one pinned action."""

    arrays: dict[str, NDArray[Any]]
    origin: Ints  # each item's index in the problem; NONE for a booking
    bookings: Genes
    groups: tuple[CellGroup, ...]
    constant: float  # the part of the objective that the arrays leave out
    scale: float  # the size of a typical decision's cost

    @property
    def periods(self) -> int:
        return int(self.arrays["open_kinds"].shape[1])

    @property
    def fleet(self) -> int:
        return len(self.arrays["aircraft"])

    @property
    def size(self) -> int:
        """Items × periods, by which work is measured out."""
        return len(self.origin) * self.periods

    @property
    def steps(self) -> float:
        """Roughly what it takes to plan every item over every period. A step takes about a nanosecond."""
        return float(_SAMPLED_STEPS * (self.arrays["items"]["stride"] ** 3).sum())

    def plan(self, genes: Genes) -> Plan:
        origin = self.origin.tolist()
        work = (Work(period, origin[item], action, kind) for item, period, action, kind in genes.tolist())
        return tuple(sorted(row for row in work if row.item != NONE))

    def genes(self, plan: Plan) -> Genes:
        position = {origin: item for item, origin in enumerate(self.origin.tolist())}
        rows = {(position[work.item], work.period): (work.action, work.visit or 0) for work in plan}
        own = np.array([(*key, *value) for key, value in rows.items()], dtype=np.int32).reshape(-1, 4)
        return sort_genes(np.concatenate((own, self.bookings)))


def sort_genes(genes: Genes) -> Genes:
    return genes[np.lexsort((genes[:, 1], genes[:, 0]))]


class OutOfTimeError(Exception):
    """Compiling was told to stop."""


def compile_problem(problem: Problem, stop: Callable[[], bool] = lambda: False) -> Model:
    return _Compiler(problem).model(stop)


class _Compiler:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.periods = problem.horizon.periods
        self.floats = Pool(np.float64)
        self.ints = Pool(np.int32)
        self.bonus = Pool(np.float64)
        self.floats.share(np.zeros(self.periods + 2))  # offset 0 is free of cost
        self.bonus.add(np.zeros(self.periods))
        self.cells = Cells(problem, self.ints)
        self.windows = Windows(problem)
        wearing = sum(len(item.modes) for item in problem.items)
        self.tabulator = Tabulator(self.floats, self.ints, self.periods, max(2**13, TABLE_ENTRIES // (wearing + 100)))
        self.items = Records(layout.ITEM, stride=1)
        self.actions = Records(layout.ACTION, lengths=1)
        self.clocks = Records(layout.CLOCK, table=NONE, after=NONE)
        self.origin: list[int] = []
        self.booked: list[tuple[int, int, int, int]] = []
        self.constant = 0.0
        self.previous: dict[tuple[int, int], list[int]] = defaultdict(list)
        if problem.replan and problem.replan.move_cost:
            for work in problem.replan.previous:
                self.previous[work.item, work.action].append(work.period)
                self.constant += problem.replan.move_cost

    def model(self, stop: Callable[[], bool]) -> Model:
        problem = self.problem
        kinds = Records(layout.VISIT)
        fleet = Records(layout.AIRCRAFT)
        for use, uses in (*map(self.cells.of_visit, problem.visits), self.cells.of_misfit()):
            kinds.add(use=use, uses=uses)
        price = problem.objective.price
        visit_cost = np.array(
            [[*(price(v.cost, v.ground_hours, a) for v in problem.visits), 0] for a in problem.aircraft]
        )
        shared = len(problem.visits) > 1 or kinds.rows[0]["uses"] > 0
        by_aircraft = defaultdict(list)
        for index, item in enumerate(problem.items):
            by_aircraft[item.aircraft].append(index)
        for aircraft in range(len(problem.aircraft)):
            if stop():
                raise OutOfTimeError
            fleet.add(**self._aircraft(aircraft, by_aircraft[aircraft], shared or bool(visit_cost[aircraft].any())))
        actions = self.actions.array()
        lightest = actions["cost"][(actions["option"] == 0) & (actions["cost"] > 0)]
        scale = float(visit_cost[:, :-1].mean() + (np.median(lightest) if len(lightest) else 0.0)) or 1.0
        arrays = {
            "floats": self.floats.array(),
            "ints": self.ints.array(),
            "items": self.items.array(),
            "actions": actions,
            "clocks": self.clocks.array(),
            "uses": self.cells.uses.array(),
            "kinds": kinds.array(),
            "aircraft": fleet.array(),
            "bonus": self.bonus.array().reshape(-1, self.periods),
            "visit_cost": visit_cost.astype(np.float64),
            "open_kinds": self.windows.open_kinds,
            "cells": self.cells.array(scale),
        }
        bookings = np.array(self.booked, dtype=np.int32).reshape(-1, 4)
        origin = np.array(self.origin, dtype=np.int64)
        return Model(
            arrays=arrays,
            origin=origin,
            bookings=bookings,
            groups=tuple(self.cells.groups.values()),
            constant=self.constant,
            scale=scale,
        )

    def _aircraft(self, aircraft: int, indices: list[int], visits_matter: bool) -> dict[str, int]:
        problem = self.problem
        first = len(self.items)
        line = AircraftCalendar(problem.aircraft[aircraft], problem.horizon)
        for booking in problem.bookings:
            if booking.aircraft == aircraft:
                self._booking(booking, line)
        compiled = {index: ItemClocks(problem, index, line) for index in indices}
        timed = {index for index in indices if any(action.duration for action in problem.items[index].actions)}
        reach = line.open
        for index in sorted(indices, key=lambda i: (i not in timed, compiled[i].clocks[0].last.sum())):
            self._item(index, compiled[index], line)
            if not timed and not compiled[index].clocks[0].after:
                reach = np.minimum(reach, compiled[index].clocks[0].last)
        fields = {"item": first, "items": len(self.items) - first, "reach": self.ints.share(reach)}
        return fields | {"visits_matter": visits_matter, "instant": not timed}

    def _booking(self, booking: Booking, line: AircraftCalendar) -> None:
        kinds = 1 << booking.visit
        pins = self.ints.share(next_pins([booking.period], self.periods))
        ends = np.where(
            np.arange(self.periods) == booking.period, self.windows.of_aircraft(booking.aircraft, None, kinds), -1
        )
        action = self.actions.add(ends=self.ints.share(ends), kinds=kinds)
        clock = self.clocks.add(kind=IDLE, reset_by=1, last=self.ints.share(line.open))
        self.booked.append((len(self.items), booking.period, 0, booking.visit))
        self.origin.append(NONE)
        shape = {"actions": 1, "clocks": 1, "exact": 1, "counters": 1, "width": 3}
        self.items.add(aircraft=booking.aircraft, action=action, clock=clock, pins=pins, **shape)

    def _item(self, index: int, compiled: ItemClocks, line: AircraftCalendar) -> None:
        item = self.problem.items[index]
        clocks = compiled.clocks
        self.constant += compiled.constant
        self.origin.append(index)
        first_action = len(self.actions)
        option = 0
        for number, action in enumerate(item.actions):
            ends = self.windows.of_action(index, number)
            use, uses = self.cells.of_action(item, action)
            self.actions.add(
                cost=self.problem.objective.price(action.cost, action.ground_hours, line.aircraft),
                use=use,
                uses=uses,
                ends=self.ints.share(ends),
                lengths=len(ends),
                option=option,
                timed=action.duration is not None,
                kinds=self.windows.kinds(action),
                bonus=self._bonus(index, number),
            )
            option += len(ends)
        first_clock = len(self.clocks)
        slot = len(clocks)
        for clock in clocks:
            self._clock(clock, line, slot)
            slot += 3 * (clock.kind == TOLERANCE)
        if clocks[0].after:
            self.clocks.rows[first_clock]["after"] = len(self.clocks)
            for stand_in in clocks[0].after:
                self._clock(stand_in, line, slot)
        own = self.actions.rows[first_action:]
        exact = len(clocks) == len(own) and all(action["lengths"] == 1 for action in own[:-1])
        self.items.add(
            aircraft=item.aircraft,
            action=first_action,
            actions=len(own),
            clock=first_clock,
            clocks=len(clocks),
            pins=self.ints.share(next_pins(list(self.windows.pins(index)), self.periods)),
            exact=exact,
            counters=slot,
            width=slot + len(own) + 1,
            stride=max(_stride(clocks[: len(own)], self.periods), 1 if exact else self.periods // 40),
        )

    def _bonus(self, item: int, action: int) -> int:
        """Every previous action is charged as moved in the constant, and earns that back where it stays."""
        if not self.problem.replan or (item, action) not in self.previous:
            return 0
        kept = np.bincount(self.previous[item, action], minlength=self.periods)
        return self.bonus.add(-self.problem.replan.move_cost * kept) // self.periods

    def _clock(self, clock: Clock, line: AircraftCalendar, slot: int) -> None:
        idle = clock.kind == PLAIN and not (clock.costs or clock.rate or clock.last.min() < self.periods)
        self.clocks.add(
            kind=IDLE if idle else clock.kind,
            reset_by=sum(1 << action for action in clock.reset_by),
            ended_by=sum(1 << action for action in clock.ended_by),
            last=self.ints.share(clock.last),
            watch=clock.watch,
            watches=clock.watches,
            terms=0 if clock.terms is None else self.floats.add(clock.terms),
            slot=slot,
            rate=clock.rate,
            pending=clock.pending,
            **self.tabulator.tabulate(clock.costs, line, clock.last, clock.closing),
        )


def _stride(levels: list[Clock], periods: int) -> int:
    """How thinly the search samples the periods, so that replanning the item anywhere stays quick."""
    bands = [int(level.last[0]) + 1 for level in levels]
    steps = periods * bands[-1] + sum(
        periods * heavier * (band if level.costs else min(band, 16)) / 2
        for level, band, heavier in zip(levels, bands, bands[1:], strict=False)
    )
    return max(1, int(math.cbrt(steps / _SAMPLED_STEPS)))
