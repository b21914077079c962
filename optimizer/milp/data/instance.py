"""The sets and parameters of the exact model, as plain data that can be sent to the solver's process."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]
WorkRows = NDArray[np.int32]  # a plan, as rows of item, period, action and kind of visit
NetworkPurpose = Literal["spans", "histories", "occurrences"]

OPEN_ENDED = -1  # in place of a kind with a duration: the visit lasts as long as its work
NO_WAY = -1
SOURCE = 0
SINK = 1


class Ways(NamedTuple):
    """The ways to start an item's actions. They differ in date, in length, and in the visit that sets their restart."""

    action: Indices  # counted within the item
    occurrence: Indices  # which of the action's lengths it has
    start: Indices  # its first period
    last: Indices  # its last period within the horizon, or that of its visit if the kind has a duration
    last_day: Indices  # counted from the horizon's start; known only in a programme
    restart: Indices  # the restart point of the clocks that it resets
    fixed_kind: Indices  # the kind of visit with a duration that it is done in, or OPEN_ENDED
    kinds: Indices  # a bit for each kind of visit that may hold it
    cost: Reals

    def among(self, actions: int) -> Flags:
        """Which ways are of the actions that have a bit in the mask."""
        return np.asarray((actions >> self.action) & 1 == 1)


class VisitOptions(NamedTuple):
    """The ways in which an aircraft can be in a visit."""

    kind: Indices
    start: Indices
    last: Indices  # within the horizon; the same as `start` for an open-ended kind
    days: Indices  # over which its man-hours are spread
    continues: Flags  # whether it carries an open-ended visit on into this period, instead of starting one
    cost: Reals


class Demand(NamedTuple):
    """Each of some ways or visits takes an amount from one capacity's buckets, from `first` up to `stop`."""

    capacity: int  # its place in `Instance.capacities`
    owner: Indices
    first: Indices
    stop: Indices
    amount: Reals
    during_visit: bool  # whether the buckets are periods in which the work is under way


class Deadlines(NamedTuple):
    """A clock that only has limits. Each of its resets meets the deadlines from `first` up to `stop`."""

    clock: str
    periods: Indices  # of the deadlines
    resets: Indices  # the ways that reset the clock
    first: Indices
    stop: Indices


class EndCharge(NamedTuple):
    """The charge for life used up, where it only falls as the last reset gets later."""

    clock: str
    steps: Reals  # by rank of restart: what is charged on top if no reset has this rank or a later one
    resets: Indices  # the ways that reset the clock
    rank: Indices  # of each of those


class Network(NamedTuple):
    """An acyclic network that carries one unit from SOURCE to SINK. An arc with a way is used if that way is taken."""

    purpose: NetworkPurpose
    name: str
    tail: Indices
    head: Indices
    moment: Indices  # an arc leaves its tail at a later moment than all the arcs that enter it
    way: Indices  # or NO_WAY
    cost: Reals


@dataclass(frozen=True, eq=False)
class ItemData:
    """One component or task on one aircraft. A booked visit is an item too, with one pinned action."""

    index: int  # as in the rows of a plan
    component: str
    actions: tuple[str, ...]
    ways: Ways
    pinned: Indices  # the periods in which it must start an action
    is_task: bool  # a task is dated on the first day of its visit
    labour: Reals  # man-hours by action and skill
    access: tuple[frozenset[int], ...]  # by action
    first_deadline: int  # the last period in which its first action may start
    deadlines: list[Deadlines] = field(default_factory=list)
    end_charges: list[EndCharge] = field(default_factory=list)
    networks: list[Network] = field(default_factory=list)
    demands: list[Demand] = field(default_factory=list)
    waits: list[Indices] = field(default_factory=list)  # for each overdue limit, the ways that end the wait for it


@dataclass(frozen=True, eq=False)
class AircraftData:
    """An aircraft with its items and possible visits."""

    name: str
    items: list[ItemData]
    visits: VisitOptions | None  # None where visits cost nothing, take nothing and are all alike
    visit_demands: list[Demand]
    wait_costs: Reals  # by period: of waiting on the ground for overdue work
    in_fleet: Flags  # by period


class Capacity(NamedTuple):
    """The buckets of one fleet-wide rule, such as a resource's periods or the budget."""

    rule: str  # the name of its block in the model
    buckets: list[Hashable]  # the index of each bucket in that block
    capacity: Reals
    most_extra: Reals
    extra_cost: Reals


class Kind(NamedTuple):
    """A kind of visit."""

    name: str
    has_duration: bool
    grounds: bool
    max_man_hours: float


class Access(NamedTuple):
    """A panel or a zone that is opened once for all the work of a visit."""

    name: str
    cost: float  # weighted as in the objective
    spent: float  # as the budget counts it
    labour: Reals  # man-hours by skill


class Skill(NamedTuple):
    """A trade, and the places in `Instance.capacities` of its daily capacity and its total, where it has them."""

    name: str
    daily: int | None
    total: int | None


@dataclass(frozen=True, eq=False)
class Instance:
    """All that the model is built from."""

    dates: list[Hashable]  # of each period
    days_per_period: int
    aircraft: list[AircraftData]
    kinds: list[Kind]
    capacities: list[Capacity]
    access: list[Access]
    skills: list[Skill]
    budget: int | None  # its place in `capacities`
    availability: int | None  # its place in `capacities`
    constant: float  # the part of the objective that no plan changes

    @property
    def periods(self) -> int:
        """How many periods the horizon has."""
        return len(self.dates)

    @property
    def has_tasks(self) -> bool:
        """Whether any item is a task of a programme."""
        return any(item.is_task for aircraft in self.aircraft for item in aircraft.items)


def ranges(first: Indices, stop: Indices) -> tuple[Indices, Indices]:
    """List every number in each of some ranges.

    Returns:
        For each number, which range it is from; and the numbers.
    """
    counts = np.maximum(stop - first, 0)
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (first - np.cumsum(counts) + counts)[owner]


def joined(pieces: list[Indices]) -> Indices:
    """The pieces end to end. There may be none."""
    return np.concatenate([np.zeros(0, np.int64), *pieces])
