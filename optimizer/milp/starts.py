"""The binaries that say when each action starts, and the rows that concern them alone."""

from typing import NamedTuple

import numpy as np

from maintplan.optimizer.compiler.model import Model
from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.milp.program import Builder, Flags, Indices


class Starts(NamedTuple):
    """One entry for each way to start an action: a period, and which of its lengths it takes."""

    column: Indices
    action: Indices  # counted within the item
    occurrence: Indices
    start: Indices
    last: Indices
    resume: Indices  # the `since` of the clocks that it resets

    def where(self, chosen: Flags) -> "Starts":
        return Starts(*(field[chosen] for field in self))

    def among(self, actions: int) -> Flags:
        """Which are of the actions in a mask."""
        return np.asarray(actions >> self.action & 1 == 1)


def actions_of(model: Model, item: Record) -> Record:
    return model.arrays.actions[item["first_action"] :][: item["action_count"]]


def ends_of(model: Model, action: Record) -> Indices:
    """By occurrence and start: the last period, or -1 where it may not start."""
    return np.asarray(model.arrays.last_periods[action["last_periods"] :][: action["length_count"]], dtype=np.int64)


def add_starts(builder: Builder, model: Model, item: Record) -> Starts:
    periods = model.periods
    pieces = []
    for number, action in enumerate(actions_of(model, item)):
        ends = ends_of(model, action)
        occurrence, start = np.nonzero(ends >= 0)
        last = ends[occurrence, start]
        cost = action["cost"] + model.arrays.start_costs[action["start_costs"], start]
        columns = builder.columns(len(start), cost, binary=True)
        resume = model.arrays.restarts[action["restarts"] + occurrence, start].astype(np.int64)
        pieces.append(
            Starts(
                column=columns,
                action=np.full(len(start), number),
                occurrence=occurrence,
                start=start,
                last=last,
                resume=resume,
            )
        )
        if len(ends) > 1:
            _count_occurrences(builder, pieces[-1], len(ends), periods)
    starts = Starts(*map(np.concatenate, zip(*pieces, strict=True)))
    pinned = np.flatnonzero(model.arrays.next_pins[item["next_pins"], :periods] == np.arange(periods))
    if len(pinned):
        on_pin = starts.where(np.isin(starts.start, pinned))
        builder.add(builder.rows(len(pinned), 1.0, 1.0)[pinned.searchsorted(on_pin.start)], on_pin.column)
    return starts


def _count_occurrences(builder: Builder, starts: Starts, lengths: int, periods: int) -> None:
    """A path through (occurrence, period), which waits, or takes the action and moves on to its next length."""

    def node(occurrence: Indices, period: Indices) -> Indices:
        return np.where(period == periods, 1, 2 * (occurrence * periods + period))

    layer, period = np.divmod(np.arange(lengths * periods), periods)
    following = np.minimum(starts.occurrence + 1, lengths - 1)
    builder.add_network(
        np.append(builder.columns(len(period)), starts.column),
        np.append(node(layer, period), node(starts.occurrence, starts.start)),
        np.append(node(layer, period + 1), node(following, starts.last + 1)),
        np.append(period, starts.start),
    )
