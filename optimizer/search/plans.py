"""Plans as the local search hands them to the genetic algorithm.

A plan is one `AircraftPlan` for each aircraft. Aircraft affect each other only through the capacity buckets that they
load, so it can recombine and compare plans without knowing what is in their genes.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintplan.models.curves import Floats

_NO_LOAD = 1e-9  # A smaller load is rounding.


class Capacities(NamedTuple):
    """The capacity buckets that the fleet shares. Each field has one value for each bucket."""

    capacity: Floats  # the load that is free of charge
    ceiling: Floats  # the most load that is legal
    extra_cost: Floats  # the price of each unit of load above the capacity


class BucketPrices(NamedTuple):
    """What a search has learned of each capacity bucket's worth, as it stood when exploring ended."""

    penalties: Floats
    prices: Floats


class AircraftGenes(NamedTuple):
    """What it takes to restore one aircraft's plan."""

    visits: NDArray[np.void]  # rows of VISIT_ROW, by date
    held: NDArray[np.uint64]  # by visit: a bit for each task in it
    events: NDArray[np.void]  # rows of EVENT_ROW, by component and date


@dataclass(frozen=True, eq=False)
class AircraftPlan:
    """One aircraft's part of a plan."""

    genes: AircraftGenes
    cost: float  # the aircraft's part of the objective, without extra capacity
    load: Floats  # on each capacity bucket
    broken: int = 0  # the rules of its own that it breaks


class PlanVariant(NamedTuple):
    """An `AircraftPlan` in less room, for keeping by the thousand."""

    aircraft: int
    genes: AircraftGenes
    cost: float
    buckets: NDArray[np.int32]  # those that it loads
    amounts: Floats  # its load on each of them

    @classmethod
    def of(cls, aircraft: int, plan: AircraftPlan) -> "PlanVariant":
        """The short form of an aircraft's plan."""
        buckets = np.flatnonzero(np.abs(plan.load) > _NO_LOAD).astype(np.int32)
        return cls(aircraft, plan.genes, plan.cost, buckets, plan.load[buckets])


@dataclass(frozen=True, eq=False)
class FleetPlan:
    """A whole plan, which may break rules."""

    aircraft: tuple[AircraftPlan, ...]
    cost: float  # the whole objective
    overloads: int  # the buckets above their ceiling and the other rules broken; 0 in a legal plan
    learned: BucketPrices | None = None  # what the search that made it passes on to its children
    variants: tuple[PlanVariant, ...] = ()  # other plans of single aircraft that this search met, for the gene pool


@dataclass(frozen=True)
class Effort:
    """How long and how boldly one local search runs."""

    work: float  # counted, not timed, so that a run can be repeated. A unit takes about three nanoseconds.
    seconds: float  # a stop, which only the mending of a finished cooling may pass
    # Whether to cool faster when time is short, and to offer plans on the way. Both make a run depend on the machine.
    hurry: bool = False
    heat: float = 1.0  # the first temperature: 1 suits a fresh plan, 0.3 shakes a plan up, and 0.03 only polishes it
    linger: bool = False  # whether to cool more slowly when time is left over, so as to use all of `seconds`
    variants: bool = False  # whether `FleetPlan.variants` is wanted
    in_turn: tuple[int, ...] = ()  # the aircraft to improve one at a time; without any, the fleet is cooled as a whole
