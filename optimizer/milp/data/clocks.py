"""An item's clocks as deadlines and as networks."""

from typing import NamedTuple

import numpy as np

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Item
from maintplan.optimizer.compiler.clock_records import ClockRecords
from maintplan.optimizer.compiler.clocks import Clock
from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.model_arrays import ITEM, NEVER_RESET, NONE, PLAIN, ModelArrays
from maintplan.optimizer.milp.data.instance import (
    NO_EVENT,
    SINK,
    SOURCE,
    DeadlineRows,
    EndCharge,
    Flags,
    Indices,
    Network,
    NetworkPurpose,
    Reals,
)

FIRST_NODE = SINK + 1
_ROUNDING = 1e-12  # of a charge: a rise of less than this is no rise


class Resets(NamedTuple):
    """The events that reset an item's clocks: its starts or, where other tasks satisfy it, its credits."""

    event: Indices
    action: Indices  # counted within the item
    period: Indices
    last: Indices  # the last period within the horizon of the action, or of its visit if the kind has a duration
    restart: Indices  # the restart point of the clocks
    own: Flags  # whether it is the item's own work, which is charged for the interval left unused
    ends: Flags  # whether a task terminates the item with it

    def of(self, actions: frozenset[int]) -> "Resets":
        """Those by some of the actions."""
        chosen = np.isin(self.action, list(actions))
        return Resets._make(column[chosen] for column in self)


def sort_clocks(clocks: list[Clock], *, credited: bool) -> tuple[list[int], list[int], list[list[int]]]:
    """Sort an item's clocks by what it takes to state them.

    Returns:
        The clocks that have only limits; those whose spans have costs that depend only on their ends; and groups of the
        others. A group holds a clock with a history, those that it watches, and those that the same actions reset.
    """
    only_limits = [_has_only_limits(clock) for clock in clocks]
    tied: list[set[frozenset[int]]] = []
    for clock, simple in zip(clocks, only_limits, strict=True):
        if clock.kind != PLAIN or (not simple and (credited or clock.ended_by or clock.first_reset_by is not None)):
            watched = clocks[clock.first_watched :][: clock.watched_count]
            actions = {each.reset_by for each in (clock, *watched)}
            overlapping = [other for other in tied if other & actions]
            tied = [other for other in tied if other not in overlapping] + [actions.union(*overlapping)]
    groups = [[index for index, clock in enumerate(clocks) if clock.reset_by in actions] for actions in tied]
    alone = [index for index in range(len(clocks)) if not any(index in group for group in groups)]
    return [each for each in alone if only_limits[each]], [each for each in alone if not only_limits[each]], groups


def _has_only_limits(clock: Clock) -> bool:
    """Whether its spans cost nothing, and a later reset never brings a deadline forward or raises the end charge."""
    if clock.costs or clock.variants:
        return False
    charges = _in_time_order(clock.end_charge)
    charges_fall = (np.diff(charges, append=0.0) <= _ROUNDING * np.abs(charges).max()).all()
    return bool(charges_fall and (np.diff(_in_time_order(clock.deadlines)) >= 0).all())


def _in_time_order(by_since: Record) -> Record:
    """A row by restart point, with "never reset" moved to the front."""
    return np.append(by_since[NEVER_RESET], by_since[:NEVER_RESET])


def _ranked(clock: Clock, resets: Resets) -> tuple[Resets, Indices]:
    """A clock's resets, and the place of each one's restart in time order. One that ends the clock comes last."""
    resets = resets.of(clock.reset_by | clock.ended_by)
    ends = resets.ends | np.isin(resets.action, list(clock.ended_by))
    return resets, np.where(ends, len(clock.deadlines), resets.restart + 1)


def deadlines_of(clock: Clock, name: str, resets: Resets) -> DeadlineRows:
    """After each restart point, some reset must start by that point's deadline, and restart later than that point."""
    deadlines = _in_time_order(clock.deadlines)
    # Of the points that share a deadline, the last is the hardest to meet, so the others need no row.
    hardest = np.flatnonzero(deadlines < np.append(deadlines[1:], clock.flying.periods))
    resets, rank = _ranked(clock, resets)
    first = deadlines[hardest].searchsorted(resets.period)
    return DeadlineRows(name, deadlines[hardest], resets.event, first=first, stop=hardest.searchsorted(rank))


def end_charge_of(clock: Clock, name: str, resets: Resets) -> tuple[EndCharge, float]:
    """Returns a clock's charge at the horizon's end, and the part of it that no reset can avoid."""
    charges = np.append(_in_time_order(clock.end_charge), 0.0)
    resets, rank = _ranked(clock, resets)
    helps = charges[rank] < charges[0]
    levels, level = np.unique(-charges[rank[helps]], return_inverse=True)
    falling = np.append(charges[0], -levels)
    return EndCharge(name, steps=-np.diff(falling), events=resets.event[helps], rank=level), float(falling[-1])


def tables_of(problem: Problem, item: Item, clocks: list[Clock]) -> ModelArrays:
    """Arrays that hold one item's clocks, with exact costs, and nothing else."""
    records = ClockRecords(problem, may_round=False)
    items = np.zeros(1, ITEM)
    for name, value in records.add(item, clocks).items():
        items[name] = value
    return ModelArrays.zeros(periods=problem.horizon.periods).replace(items=items, **records.arrays())


class ArcList:
    """Collects the arcs of a network."""

    def __init__(self) -> None:
        self._ends: list[Indices] = [np.zeros((4, 0), np.int64)]
        self._costs: list[Reals] = [np.zeros(0)]

    def add(
        self,
        *,
        tail: Indices,
        head: Indices | int,
        moment: Indices | int,
        event: Indices | int = NO_EVENT,
        cost: Reals | float = 0.0,
    ) -> None:
        """Add an arc for each tail. The arguments are as the fields of `Network`."""
        self._ends.append(np.array(np.broadcast_arrays(tail, head, moment, event), dtype=np.int64))
        self._costs.append(np.broadcast_to(cost, len(tail)))

    def network(self, purpose: NetworkPurpose, name: str) -> Network:
        """The network of the arcs so far."""
        tail, head, moment, event = np.concatenate(self._ends, axis=1)
        return Network(
            purpose, name, tail=tail, head=head, moment=moment, event=event, cost=np.concatenate(self._costs)
        )


def span_network(tables: ModelArrays, index: int, name: str, resets: Resets) -> Network:
    """A path of spans and resets in turn, for the clock of this index.

    There is a node for the start of each period, where a span can end; and one for each origin, where a span can begin.
    An origin is a restart point, with the first period in which the item is free again and the action that led there.
    """
    periods = tables.periods
    clock = tables.clocks[index]
    led_by = resets.action if clock["first_variant"] != NONE else np.full(len(resets.action), NONE)
    origins, origin = np.unique([led_by, resets.restart, resets.last + 1], axis=1, return_inverse=True)
    first_origin = FIRST_NODE + periods
    arcs = ArcList()
    start = resets.period
    arcs.add(tail=FIRST_NODE + start, head=first_origin + origin.ravel(), moment=2 * start + 1, event=resets.event)

    nodes = np.append(SOURCE, first_origin + np.arange(origins.shape[1]))
    led_by, since, free_from = np.column_stack(([NONE, NEVER_RESET, 0], origins))
    ends = np.append(np.unique(start), periods)
    for action in np.unique(led_by).tolist():
        variant = clock if action == NONE else tables.clocks[clock["first_variant"] + action]
        deadline = tables.deadlines[variant["deadlines"], since]
        reaches = (free_from[:, np.newaxis] <= ends) & (ends <= deadline[:, np.newaxis])
        owner, position = np.nonzero(reaches & (led_by == action)[:, np.newaxis])
        end = ends[position]
        head = np.where(end == periods, SINK, FIRST_NODE + end)
        cost = _span_costs(tables, variant, since[owner], end)
        arcs.add(tail=nodes[owner], head=head, moment=2 * free_from[owner], cost=cost)
    return arcs.network("spans", name)


def _span_costs(tables: ModelArrays, clock: Record, since: Indices, end: Indices) -> Reals:
    closes = end == tables.periods
    costs = np.where(closes, tables.closing_costs[clock["closing_costs"], since], 0.0)
    if clock["table"] != NONE:
        opens = (since == NEVER_RESET) & ~closes
        costs[opens] = tables.opening_costs[clock["opening_costs"], end[opens]]
        inner = ~opens & ~closes
        since_offsets = tables.table_offsets[clock["since_offsets"], since[inner]]
        end_offsets = tables.table_offsets[clock["end_offsets"], end[inner]]
        costs[inner] = tables.span_costs[clock["table"] + since_offsets + end_offsets]
    return costs


def occurrence_network(starts: Resets, occurrences: Indices, name: str, lengths: int, periods: int) -> Network:
    """A path through (occurrence, period). It waits, or it takes one of an action's starts to the next length."""

    def node(occurrence: Indices, period: Indices) -> Indices:
        place = occurrence * periods + period
        return np.where(period == periods, SINK, np.where(place == 0, SOURCE, SINK + place))

    arcs = ArcList()
    occurrence, period = np.divmod(np.arange(lengths * periods), periods)
    arcs.add(tail=node(occurrence, period), head=node(occurrence, period + 1), moment=period)
    head = node(np.minimum(occurrences + 1, lengths - 1), starts.last + 1)
    arcs.add(tail=node(occurrences, starts.period), head=head, moment=starts.period, event=starts.event)
    return arcs.network("occurrences", name)
