"""Reads the exact model's items from a problem and its clocks."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from maintplan.constraints.problem import Ban, Credit, Problem
from maintplan.constraints.problem.calendar import Duration
from maintplan.optimizer.compiler.clocks import Clock, ItemClocks
from maintplan.optimizer.compiler.deadlines import left_at_return
from maintplan.optimizer.compiler.flying import Flying, ListedMornings
from maintplan.optimizer.compiler.span_costs import seasonal_surcharge
from maintplan.optimizer.kernels.model_arrays import NEVER_RESET, PLAIN
from maintplan.optimizer.milp.data.clocks import (
    Resets,
    deadlines_of,
    end_charge_of,
    occurrence_network,
    sort_clocks,
    span_network,
    tables_of,
)
from maintplan.optimizer.milp.data.histories import history_network
from maintplan.optimizer.milp.data.instance import CreditSources, Instance, ItemData, Option, joined
from maintplan.optimizer.milp.data.options import Hangar
from maintplan.optimizer.milp.memory import Size, free_gigabytes, refuse_if_too_big

_ENTRIES_PER_VARIABLE = 3  # at least


def read_instance(
    problem: Problem,
    *,
    only_useful: bool = False,
    cutoff: float = math.inf,
    interrupt: Callable[[], None] = lambda: None,
) -> Instance:
    """Read a problem's items as options and clocks.

    Args:
        problem: The problem.
        only_useful: Whether to leave out work that can never lower the objective, such as a task that is not due.
        cutoff: The cost of a known plan. A visit that alone costs more is left out.
        interrupt: Is called often, and may raise.

    Returns:
        The instance. With the defaults, every legal plan whose visits have planned lengths is a solution of its model.
        Otherwise, some optimal one is.

    Raises:
        TooBigError: The model has outgrown the memory that is free.
    """
    reader = ItemReader(problem, only_useful=only_useful, cutoff=cutoff)
    gigabytes = free_gigabytes()
    variables = 0

    def watch(more: int) -> None:
        interrupt()
        refuse_if_too_big(Size(variables + more, _ENTRIES_PER_VARIABLE * (variables + more)), gigabytes, "at least")

    items = []
    constant = 0.0
    for index in range(len(problem.items)):
        data, unavoidable = reader.item(index, watch)
        constant += unavoidable
        if data is not None:
            items.append(data)
            variables += sum(len(option.periods) for option in data.options)
            variables += sum(len(network.tail) for network in data.networks)
        watch(0)
    for aircraft in sorted({booking.aircraft for booking in problem.bookings}):
        hangar = reader.hangar(aircraft)
        items += [hangar.booked(number, booking) for number, booking in enumerate(hangar.bookings)]
    return Instance(replace(problem, items=()), items, list(problem.credits), constant)


class ItemReader:
    """Gives the clocks and the options of any of a problem's items. The arguments are those of `read_instance`."""

    def __init__(self, problem: Problem, *, only_useful: bool, cutoff: float) -> None:
        self._problem = problem
        self._only_useful = only_useful
        self.hangar = cache(partial(Hangar, problem, cutoff=cutoff))
        self._flying = cache(self._stated_and_busier)
        self._bans: dict[int | None, list[Ban]] = defaultdict(list)
        for ban in problem.bans:
            self._bans[ban.item].append(ban)
        self.credits: dict[int, list[Credit]] = defaultdict(list)
        for credit in problem.credits:
            self.credits[credit.taker].append(credit)

        previous = problem.replan.previous if problem.replan else ()
        self._frozen_periods = min(problem.replan.frozen_periods if problem.replan else 0, problem.horizon.periods)
        self._frozen: dict[int, set[tuple[int, int]]] = defaultdict(set)
        for work in previous:
            if 0 <= work.period < self._frozen_periods:
                self._frozen[work.item].add((work.period, work.action))
        self._pins: dict[int, set[tuple[int, int]]] = defaultdict(set)
        for pin in problem.pins:
            self._pins[pin.item].add((pin.period, pin.action))
        self._tied = {*self._pins, *self.credits, *(work.item for work in previous)}
        self._tied |= {credit.giver for credit in problem.credits}

    def clocks(self, index: int) -> ItemClocks:
        """An item's clocks, on every morning from which its own work or its givers' can restart them."""
        items = self._problem.items
        sources = [index, *(credit.giver for credit in self.credits.get(index, ()))]
        durations = frozenset(action.duration for source in sources for action in items[source].actions)
        return ItemClocks(self._problem, index, *self._flying(items[index].aircraft, durations))

    def options(self, index: int, latest_start: int) -> list[Option]:
        """An item's options up to a period."""
        item = self._problem.items[index]
        may_start = np.zeros((len(item.actions), self._problem.horizon.periods), dtype=bool)
        may_start[:, self._frozen_periods : latest_start + 1] = True
        for period, action in self._frozen.get(index, ()):
            may_start[action, period] = True
        return self.hangar(item.aircraft).options(item, may_start, self._bans.get(index, ()))

    def latest_start(self, index: int, clocks: list[Clock]) -> int:
        """The last period in which starting an action on an item could be needed or could pay; -1 if there is none.

        Work is of no use if it meets no deadline, and saves less of the charge at the horizon's end than it costs.
        """
        problem = self._problem
        item = problem.items[index]
        periods = problem.horizon.periods
        if not item.actions:
            return -1
        has_other_effects = (
            index in self._tied
            or any(clock.kind != PLAIN or clock.costs or clock.variants or clock.overdue for clock in clocks)
            or any(action.duration for action in item.actions)
            # Any work lets a booked visit last longer, into a cheaper season.
            or (problem.aircraft[item.aircraft].has_seasonal_price and self.hangar(item.aircraft).bookings)
        )
        if has_other_effects or not self._only_useful:
            return periods - 1
        discount = min(0.0, *(problem.labour_surcharge(kind, 1.0) for kind in range(len(problem.visits))))
        least_cost = min(
            problem.objective.price(
                each.cost + discount * each.man_hours, each.ground_hours, problem.aircraft[item.aircraft]
            )
            + seasonal_surcharge(problem, item.aircraft, each.ground_hours).min()
            for each in item.actions
        )
        deadlines = np.array([clock.deadlines for clock in clocks])
        charges = np.array([clock.end_charge for clock in clocks])
        if (deadlines[:, NEVER_RESET] >= periods).all() and charges[:, NEVER_RESET].sum() <= least_cost:
            return -1
        if charges.max(axis=1).sum() > least_cost:
            return periods - 1
        return int(deadlines[deadlines < periods].max(initial=-1))

    def item(self, index: int, watch: Callable[[int], None]) -> tuple[ItemData | None, float]:
        """An item, or None if it is best left alone; and the part of its cost that no plan can avoid."""
        item = self._problem.items[index]
        compiled = self.clocks(index)
        clocks = compiled.clocks
        periods = self._problem.horizon.periods
        latest_start = self.latest_start(index, clocks)
        if latest_start < 0 and all(clock.deadlines[NEVER_RESET] >= periods for clock in clocks):
            return None, compiled.constant + sum(float(clock.end_charge[NEVER_RESET]) for clock in clocks)

        pins = sorted(self._pins.get(index, set()) | self._frozen.get(index, set()))
        bare = replace(item, limits=(), failure=None, floor=None)
        data = ItemData(index, bare, self.options(index, latest_start), pins)
        resets = starts = self._starts(index, data.options, clocks[0].flying)
        if index in self.credits:
            data.credits, resets = self._credited(index, starts, clocks[0].flying)
        elif clocks[0].deadlines[NEVER_RESET] < periods:
            data.due_by = int(clocks[0].deadlines[NEVER_RESET])
        ending_waits = [resets.of(clock.reset_by | clock.ended_by) for clock in clocks if clock.overdue]
        data.waits = [(each.event, each.period) for each in ending_waits]
        occurrences = joined([np.full(len(option.periods), option.occurrence) for option in data.options])
        for level, action in enumerate(item.actions):
            if action.duration and (lengths := len(action.duration.lengths)) > 1:
                own = starts.of(frozenset({level}))
                data.networks.append(occurrence_network(own, occurrences[own.event], action.name, lengths, periods))
        return data, compiled.constant + self._add_clocks(data, clocks, resets, watch)

    def _add_clocks(self, data: ItemData, clocks: list[Clock], resets: Resets, watch: Callable[[int], None]) -> float:
        """Returns the part of their charge at the horizon's end that no reset can avoid."""
        names = [action.name for action in data.item.actions]
        names += [f"clock {number}" for number in range(len(names), len(clocks))]
        only_limits, with_costs, groups = sort_clocks(clocks, credited=data.credits is not None)
        constant = 0.0
        for number in only_limits:
            data.deadlines.append(deadlines_of(clocks[number], names[number], resets))
            end_charge, unavoidable = end_charge_of(clocks[number], names[number], resets)
            data.end_charges.append(end_charge)
            constant += unavoidable
        if data.index is not None and (with_costs or groups):
            tables = tables_of(self._problem, self._problem.items[data.index], clocks)
            for number in with_costs:
                data.networks.append(span_network(tables, number, names[number], resets.of(clocks[number].reset_by)))
            for group in groups:
                actions = frozenset().union(*(clocks[number].reset_by | clocks[number].ended_by for number in group))
                data.networks.append(history_network(tables, group, names[group[0]], resets.of(actions), watch))
        return constant

    def _starts(self, index: int, options: list[Option], flying: Flying) -> Resets:
        horizon = self._problem.horizon
        item = self._problem.items[index]
        restarts = []
        last_days = []
        for option in options:
            by_occurrence = self.hangar(item.aircraft).restarts(option.host, item.actions[option.action].duration)
            restarts.append(by_occurrence[option.occurrence, option.periods])
            last_days.append(option.last_days if option.host.length is None else option.host.last_days[option.periods])
        period = joined([option.periods for option in options])
        return Resets(
            event=np.arange(len(period)),
            action=joined([np.full(len(option.periods), option.action) for option in options]),
            period=period,
            last=np.minimum(joined(last_days) // horizon.days_per_period, horizon.periods - 1),
            restart=(flying.points.days + flying.points.sign_off_days).searchsorted(joined(restarts)),
            own=np.ones(len(period), dtype=bool),
            ends=np.zeros(len(period), dtype=bool),
        )

    def _credited(self, index: int, own: Resets, flying: Flying) -> tuple[CreditSources, Resets]:
        """A credit for each start of the task and of its givers: one that ends the task, one that does not, or both."""
        credits = self.credits[index]
        is_returned = any(left_at_return(limit, flying) is not None for limit in self._problem.items[index].limits)
        pieces = []
        givers = []
        for giver, _, terminates in [Credit(index, index, ends=False), *credits]:
            starts = own if giver == index else self._starts(giver, self.options(giver, flying.periods), flying)
            in_time = (flying.points.sign_off_days[starts.restart] < flying.retires) | (not is_returned)
            starts = Resets._make(column[in_time] for column in starts)
            for ends in sorted({terminates, any(credit.ends for credit in credits)}):
                pieces.append(starts._replace(own=starts.own & (giver == index), ends=starts.ends | ends))
                givers.append(np.full(len(starts.event), giver))
        resets = Resets._make(map(np.concatenate, zip(*pieces, strict=True)))
        events = len(own.event) + np.arange(len(resets.event))
        return CreditSources(joined(givers), resets.event, resets.ends), resets._replace(event=events)

    def _stated_and_busier(self, aircraft: int, durations: frozenset[Duration | None]) -> tuple[Flying, Flying]:
        problem = self._problem
        hangar = self.hangar(aircraft)
        restarts = [hangar.restarts(host, duration).ravel() for host in hangar.hosts for duration in durations]
        mornings = ListedMornings(problem.horizon, joined(restarts))
        stated = Flying(problem.aircraft[aircraft], problem.horizon, mornings)
        if not problem.flying_margin:
            return stated, stated
        return stated, Flying(problem.aircraft[aircraft], problem.horizon, mornings, factor=1 + problem.flying_margin)
