"""An item's clocks as rows: covering rows for a bare limit, and else a unit flow of legs."""

from collections.abc import Iterator

import numpy as np

from maintplan.optimizer.compiler.model import Model
from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.model_arrays import IDLE, NEVER_RESET, NONE, PLAIN
from maintplan.optimizer.milp.program import Builder, Flags, Indices, Reals, ranges
from maintplan.optimizer.milp.starts import Starts


def clocks_of(model: Model, item: Record) -> Record:
    return model.arrays.clocks[item["first_clock"] :][: item["clock_count"]]


def deadlines(model: Model, clock: Record) -> Indices:
    return np.asarray(model.arrays.deadlines[clock["deadlines"]], dtype=np.int64)


def split_clocks(clocks: Record) -> tuple[list[int], list[list[int]]]:
    """The clocks whose legs can be costed alone, and the groups of the others.

    A group holds a clock that is not plain, those that it watches, and those that the same actions reset.
    """
    resets = clocks["reset_by"].tolist()
    tied: list[set[int]] = []
    for index in np.flatnonzero(clocks["kind"] > PLAIN):
        masks = {resets[index], *resets[clocks["first_watched"][index] :][: clocks["watched_count"][index]]}
        tied = [other for other in tied if not other & masks] + [masks.union(*(o for o in tied if o & masks))]
    running = np.flatnonzero(clocks["kind"] != IDLE).tolist()
    groups = [[index for index in running if resets[index] in masks] for masks in tied]
    return [index for index in running if not any(index in group for group in groups)], groups


def is_bare_limit(model: Model, clock: Record) -> bool:
    """Whether it costs nothing, and a later reset never brings its deadline forward."""
    if clock["table"] != NONE or clock["first_variant"] != NONE:
        return False
    closing = model.arrays.closing_costs[clock["closing_costs"]]
    return not closing.any() and bool((np.diff(np.roll(deadlines(model, clock), 1)) >= 0).all())


def add_clock(builder: Builder, model: Model, clock: Record, starts: Starts) -> None:
    resets = starts.where(starts.among(clock["reset_by"] | clock["ended_by"]))
    (_cover if is_bare_limit(model, clock) else _flow)(builder, model, clock, resets)


def _cover(builder: Builder, model: Model, clock: Record, resets: Starts) -> None:
    """For each `since`, some reset starts by its deadline and resumes after it. The first day counts as -1."""
    last = np.roll(deadlines(model, clock), 1)
    hardest = np.flatnonzero(last < np.append(last[1:], model.periods))  # of those that share a deadline
    resume = np.where(resets.among(clock["ended_by"]), len(last), resets.resume)
    first = last[hardest].searchsorted(resets.start)
    stop = (hardest - 1).searchsorted(resume)
    builder.add_spans(builder.rows(len(hardest), low=1.0), first, stop, resets.column)


def _flow(builder: Builder, model: Model, clock: Record, resets: Starts) -> None:
    """A path of legs and resets in turn. Node 2 + t is the start of period t; later nodes are ways to begin a leg."""
    periods = model.periods
    ending = resets.among(clock["ended_by"])
    previous = resets.action if clock["first_variant"] != NONE else np.full(len(ending), NONE)
    ways, way = np.unique(np.array([previous, resets.resume, resets.last + 1])[:, ~ending], axis=1, return_inverse=True)
    heads = np.ones(len(ending), dtype=np.int64)
    heads[~ending] = periods + 2 + way.ravel()
    taken = _until_ended(builder, resets, ending, periods) if ending.any() else resets.column
    arcs = [(taken, 2 + resets.start, heads, 2 * resets.start + 1)]
    nodes = np.append(0, periods + 2 + np.arange(ways.shape[1]))
    ways = np.column_stack(([NONE, NEVER_RESET, 0], ways))
    reachable = np.append(np.unique(resets.start), periods)
    for each, chosen in _stand_ins(model, clock, ways[0]):
        since, free_from = ways[1:, chosen]
        stop = reachable.searchsorted(deadlines(model, each)[since], side="right")
        owner, position = ranges(np.asarray(reachable.searchsorted(free_from)), stop)
        until = reachable[position]
        legs = builder.columns(len(owner), _leg_costs(model, each, since[owner], until))
        arcs.append((legs, nodes[chosen][owner], np.where(until == periods, 1, 2 + until), 2 * free_from[owner]))
    builder.add_network(*map(np.concatenate, zip(*arcs, strict=True)))


def _stand_ins(model: Model, clock: Record, previous: Indices) -> Iterator[tuple[Record, Indices]]:
    for action in np.unique(previous):
        yield (
            clock if action == NONE else model.arrays.clocks[clock["first_variant"] + action],
            np.flatnonzero(previous == action),
        )


def _until_ended(builder: Builder, resets: Starts, ending: Flags, periods: int) -> Indices:
    """Copies of the resets, which must follow them only until one has ended the clock."""
    copies = builder.columns(len(ending))
    within = builder.rows(len(ending), high=0.0)
    builder.add(within, copies)
    builder.add(within, resets.column, -1.0)
    excused = builder.rows(periods, high=0.0)
    builder.add(excused[resets.start], resets.column)
    builder.add(excused[resets.start], copies, -1.0)
    builder.add_spans(excused, resets.start + 1, np.where(ending, periods, 0), copies, -1.0)
    return copies


def _leg_costs(model: Model, clock: Record, since: Indices, until: Indices) -> Reals:
    arrays = model.arrays
    closes = until == model.periods
    costs = np.where(closes, arrays.closing_costs[clock["closing_costs"], since], 0.0)
    if clock["table"] != NONE:
        opens = since == NEVER_RESET
        costs[opens & ~closes] = arrays.opening_costs[clock["opening_costs"], until[opens & ~closes]]
        inner = ~opens & ~closes
        since_offsets = arrays.table_offsets[clock["since_offsets"], since[inner]]
        end_offsets = arrays.table_offsets[clock["end_offsets"], until[inner]]
        costs[inner] = arrays.span_costs[clock["table"] + since_offsets + end_offsets]
    return costs
