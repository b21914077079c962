"""An item's clocks as deadlines and as networks."""

import numpy as np

from maintplan.optimizer.compiler.model import CompiledModel
from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.model_arrays import IDLE, NEVER_RESET, NONE, PLAIN
from maintplan.optimizer.milp.data.instance import (
    NO_WAY,
    SINK,
    SOURCE,
    Deadlines,
    EndCharge,
    Indices,
    Network,
    NetworkPurpose,
    Reals,
    Ways,
    ranges,
)

FIRST_NODE = SINK + 1
_ROUNDING = 1e-12  # of a charge: a rise of less than this is no rise


def clocks_of(model: CompiledModel, item: Record) -> Record:
    """The records of an item's clocks."""
    return model.arrays.clocks[item["first_clock"] :][: item["clock_count"]]


def in_time_order(model: CompiledModel, item: Record, table: Record, row: int) -> Record:
    """A row of a table by restart point, with "never reset" moved to the front and without any padding."""
    points = model.arrays.start_points[item["start_points"], model.periods] + 1
    return np.append(table[row, NEVER_RESET], table[row, :points])


def split_clocks(clocks: Record) -> tuple[list[int], list[list[int]]]:
    """Sort an item's clocks by whether a span's cost depends on anything but its ends.

    Returns:
        The clocks whose spans can be costed alone; and the groups of the others. A group holds a clock that is not
        plain, those that it watches, and those that the same actions reset.
    """
    reset_by = clocks["reset_by"].tolist()
    tied: list[set[int]] = []
    for index in np.flatnonzero(clocks["kind"] > PLAIN):
        watched = reset_by[clocks["first_watched"][index] :][: clocks["watched_count"][index]]
        masks = {reset_by[index], *watched}
        overlapping = [other for other in tied if other & masks]
        tied = [other for other in tied if other not in overlapping] + [masks.union(*overlapping)]
    running = np.flatnonzero(clocks["kind"] != IDLE).tolist()
    groups = [[index for index in running if reset_by[index] in masks] for masks in tied]
    alone = [index for index in running if not any(index in group for group in groups)]
    return alone, groups


def has_only_limits(model: CompiledModel, item: Record, clock: Record) -> bool:
    """Whether its spans cost nothing, and a later reset never brings a deadline forward or raises the end charge."""
    if clock["table"] != NONE or clock["first_variant"] != NONE:
        return False
    deadlines = in_time_order(model, item, model.arrays.deadlines, clock["deadlines"])
    charges = in_time_order(model, item, model.arrays.closing_costs, clock["closing_costs"])
    charges_fall = (np.diff(charges, append=0.0) <= _ROUNDING * np.abs(charges).max()).all()
    return bool(charges_fall and (np.diff(deadlines) >= 0).all())


def deadlines_of(model: CompiledModel, item: Record, clock: Record, name: str, ways: Ways) -> Deadlines:
    """After each restart point, some reset must start by that point's deadline, and restart later than that point."""
    deadlines = in_time_order(model, item, model.arrays.deadlines, clock["deadlines"])
    # Of the points that share a deadline, the last is the hardest to meet, so the others need no row.
    hardest = np.flatnonzero(deadlines < np.append(deadlines[1:], model.periods))
    resets, rank = _ranked_resets(clock, ways, len(deadlines))
    return Deadlines(
        clock=name,
        periods=deadlines[hardest],
        resets=resets,
        first=deadlines[hardest].searchsorted(ways.start[resets]),
        stop=hardest.searchsorted(rank),
    )


def end_charge_of(model: CompiledModel, item: Record, clock: Record, name: str, ways: Ways) -> tuple[EndCharge, float]:
    """Returns a clock's charge at the horizon's end, and the part of it that no reset can avoid."""
    charges = np.append(in_time_order(model, item, model.arrays.closing_costs, clock["closing_costs"]), 0.0)
    resets, rank = _ranked_resets(clock, ways, len(charges) - 1)
    helps = charges[rank] < charges[0]
    levels, level = np.unique(-charges[rank[helps]], return_inverse=True)
    falling = np.append(charges[0], -levels)
    return EndCharge(clock=name, steps=-np.diff(falling), resets=resets[helps], rank=level), float(falling[-1])


def _ranked_resets(clock: Record, ways: Ways, ended_rank: int) -> tuple[Indices, Indices]:
    """The ways that reset a clock, and the place of each one's restart in `in_time_order`."""
    resets = np.flatnonzero(ways.among(clock["reset_by"] | clock["ended_by"]))
    return resets, np.where(ways.among(clock["ended_by"]), ended_rank, ways.restart + 1)[resets]


class ArcList:
    """Collects the arcs of a network."""

    def __init__(self) -> None:
        self._ends: list[Indices] = [np.zeros((4, 0), np.int64)]
        self._costs: list[Reals] = [np.zeros(0)]

    def add(
        self,
        *,
        tail: Indices,
        head: Indices,
        moment: Indices | int,
        way: Indices | int = NO_WAY,
        cost: Reals | float = 0.0,
    ) -> None:
        """Add an arc for each tail. The arguments are as the fields of `Network`."""
        self._ends.append(np.array(np.broadcast_arrays(tail, head, moment, way), dtype=np.int64))
        self._costs.append(np.broadcast_to(cost, len(tail)))

    def network(self, purpose: NetworkPurpose, name: str) -> Network:
        """The network of the arcs so far."""
        tail, head, moment, way = np.concatenate(self._ends, axis=1)
        cost = np.concatenate(self._costs)
        return Network(purpose=purpose, name=name, tail=tail, head=head, moment=moment, way=way, cost=cost)


def span_network(model: CompiledModel, clock: Record, name: str, ways: Ways) -> Network:
    """A path of spans and resets in turn.

    There is a node for the start of each period, where a span can end; and one for each origin, where a span can begin.
    An origin is a restart point, with the first period in which the item is free again and the action that led there.
    """
    periods = model.periods
    all_resets = np.flatnonzero(ways.among(clock["reset_by"] | clock["ended_by"]))
    resets = np.flatnonzero(ways.among(clock["reset_by"] & ~clock["ended_by"]))
    led_by = ways.action[resets] if clock["first_variant"] != NONE else np.full(len(resets), NONE)
    described = np.array([led_by, ways.restart[resets], ways.last[resets] + 1])
    origins, origin = np.unique(described, axis=1, return_inverse=True)
    first_origin = FIRST_NODE + periods
    arcs = ArcList()
    start = ways.start[resets]
    arcs.add(tail=FIRST_NODE + start, head=first_origin + origin.ravel(), moment=2 * start + 1, way=resets)

    nodes = np.append(SOURCE, first_origin + np.arange(origins.shape[1]))
    led_by, since, free_from = np.column_stack(([NONE, NEVER_RESET, 0], origins))
    ends = np.append(np.unique(ways.start[all_resets]), periods)
    for action in np.unique(led_by).tolist():
        variant = clock if action == NONE else model.arrays.clocks[clock["first_variant"] + action]
        chosen = np.flatnonzero(led_by == action)
        stop = ends.searchsorted(model.arrays.deadlines[variant["deadlines"], since[chosen]], side="right")
        owner, position = ranges(np.asarray(ends.searchsorted(free_from[chosen])), stop)
        owner = chosen[owner]
        end = ends[position]
        arcs.add(
            tail=nodes[owner],
            head=np.where(end == periods, SINK, FIRST_NODE + end),
            moment=2 * free_from[owner],
            cost=_span_costs(model, variant, since[owner], end),
        )
    if clock["ended_by"]:
        _add_life_after_end(arcs, clock, ways, all_resets, first_origin + origins.shape[1], periods)
    return arcs.network("spans", name)


def _add_life_after_end(arcs: ArcList, clock: Record, ways: Ways, resets: Indices, first: int, periods: int) -> None:
    """Once a terminating action has ended a clock, its path runs along one more node for each period, free of cost."""

    def node(period: Indices) -> Indices:
        return np.where(period == periods, SINK, first + period)

    ending = np.flatnonzero(ways.among(clock["ended_by"]))
    start = ways.start[ending]
    arcs.add(tail=FIRST_NODE + start, head=node(ways.last[ending] + 1), moment=2 * start + 1, way=ending)
    start = ways.start[resets]
    arcs.add(tail=node(start), head=node(ways.last[resets] + 1), moment=2 * start + 1, way=resets)
    every = np.arange(periods)
    arcs.add(tail=node(every), head=node(every + 1), moment=2 * every + 1)


def _span_costs(model: CompiledModel, clock: Record, since: Indices, end: Indices) -> Reals:
    arrays = model.arrays
    closes = end == model.periods
    costs = np.where(closes, arrays.closing_costs[clock["closing_costs"], since], 0.0)
    if clock["table"] != NONE:
        opens = (since == NEVER_RESET) & ~closes
        costs[opens] = arrays.opening_costs[clock["opening_costs"], end[opens]]
        inner = ~opens & ~closes
        since_offsets = arrays.table_offsets[clock["since_offsets"], since[inner]]
        end_offsets = arrays.table_offsets[clock["end_offsets"], end[inner]]
        costs[inner] = arrays.span_costs[clock["table"] + since_offsets + end_offsets]
    return costs


def occurrence_network(ways: Ways, action: int, name: str, lengths: int, periods: int) -> Network:
    """A path through (occurrence, period). It waits, or it takes the action and moves on to the next length."""

    def node(occurrence: Indices, period: Indices) -> Indices:
        place = occurrence * periods + period
        return np.where(period == periods, SINK, np.where(place == 0, SOURCE, SINK + place))

    arcs = ArcList()
    occurrence, period = np.divmod(np.arange(lengths * periods), periods)
    arcs.add(tail=node(occurrence, period), head=node(occurrence, period + 1), moment=period)
    own = np.flatnonzero(ways.action == action)
    following = np.minimum(ways.occurrence[own] + 1, lengths - 1)
    tail = node(ways.occurrence[own], ways.start[own])
    arcs.add(tail=tail, head=node(following, ways.last[own] + 1), moment=ways.start[own], way=own)
    return arcs.network("occurrences", name)
