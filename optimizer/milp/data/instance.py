"""What the exact model is built from, as plain data that can be sent to the solver's process.

Days are counted from the horizon's start. An item's **events** are numbered: first its starts, option by option, and
then its credits.
"""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Item

Reals = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]
NetworkPurpose = Literal["spans", "histories", "occurrences"]

NO_EVENT = -1
SOURCE = 0
SINK = 1


@dataclass(frozen=True, eq=False)
class Host:
    """Visits of one aircraft that are all alike to the work in them.

    That is one entry of `Problem.visits` at one length; or the open-ended entries that count labour alike.
    """

    name: str
    length: int | None  # in the days that its duration counts; None if it lasts as long as its work
    last_days: Indices  # by first period: when work that takes no time is signed off
    is_open: dict[int, Flags]  # by entry and period: whether it may start then or, if open-ended, be under way


class Option(NamedTuple):
    """An action at one of its lengths, in one host. The arrays are by the periods in which it may start."""

    action: int  # counted within the item
    occurrence: int  # which of the action's lengths it has
    host: Host
    kinds: tuple[int, ...]  # the host's entries that may hold it
    periods: Indices
    last_days: Indices  # of the action itself
    costs: Reals


class CreditSources(NamedTuple):
    """The resets of a task that other tasks satisfy. Each comes from one start, of its own or of another task."""

    giver: Indices  # of `Problem.items`
    start: Indices  # counted within the giver
    ends: Flags  # whether some task terminates it in the same period


class DeadlineRows(NamedTuple):
    """A clock that only has limits. Each of its resets meets the deadlines from `first` up to `stop`."""

    clock: str
    periods: Indices  # of the deadlines
    events: Indices  # that reset the clock
    first: Indices
    stop: Indices


class EndCharge(NamedTuple):
    """The charge for life used up, where it only falls as the last reset gets later."""

    clock: str
    steps: Reals  # by rank of restart: what is charged on top if no reset has this rank or a later one
    events: Indices  # that reset the clock
    rank: Indices  # of each of those


class Network(NamedTuple):
    """An acyclic network that carries one unit from SOURCE to SINK. An event that happens takes one of its arcs."""

    purpose: NetworkPurpose
    name: str
    tail: Indices
    head: Indices
    moment: Indices  # an arc leaves its tail at a later moment than all the arcs that enter it
    event: Indices  # or NO_EVENT
    cost: Reals


@dataclass(eq=False)
class ItemData:
    """One component or task on one aircraft. A booked visit is an item too, with one pinned action."""

    index: int | None  # of `Problem.items`; None for a booking
    item: Item  # without its limits and failures, which have become the clocks below
    options: list[Option]
    pins: list[tuple[int, int]]  # periods and actions
    due_by: int | None = None  # the last period for its own first action, if it must have one
    credits: CreditSources | None = None
    deadlines: list[DeadlineRows] = field(default_factory=list)
    end_charges: list[EndCharge] = field(default_factory=list)
    networks: list[Network] = field(default_factory=list)
    waits: list[tuple[Indices, Indices]] = field(default_factory=list)  # by overdue clock: its resets, their periods


@dataclass(frozen=True, eq=False)
class Instance:
    """A problem, with its items as options and clocks."""

    problem: Problem  # without its items
    items: list[ItemData]
    credits: list[tuple[int, int, bool]]  # as `Problem.credits`
    constant: float  # the part of the objective that no plan changes

    @property
    def has_tasks(self) -> bool:
        """Whether any item is a task of a programme."""
        return any(data.item.is_task for data in self.items)


def joined(pieces: list[Indices]) -> Indices:
    """The pieces end to end. There may be none."""
    return np.concatenate([np.zeros(0, np.int64), *pieces])


def visit_prices(problem: Problem, aircraft: int, kind: int, days: int) -> Reals:
    """By first period, what a visit of so many days adds to the objective, without its labour."""
    entry = problem.visits[kind]
    ground_prices = entry.ground_prices(problem.aircraft[aircraft], problem.horizon, days)
    return problem.objective.cost_weight * entry.cost + problem.objective.downtime_weight * ground_prices
