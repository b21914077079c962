"""What the genetic algorithm needs to know about a kind of problem.

A plan is one `AircraftPlan` for each aircraft. Aircraft affect each other only through the capacity buckets that they
load, so the algorithm can recombine and compare plans without knowing what is in their genes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from maintplan.models.curves import Floats
from maintplan.optimizer.runtime.state import SearchState

_NO_LOAD = 1e-9  # A smaller load is rounding.


class Capacities(NamedTuple):
    """The capacity buckets that the fleet shares. Each field has one value for each bucket."""

    capacity: Floats  # the load that is free of charge
    ceiling: Floats  # the most load that is legal
    extra_cost: Floats  # the price of each unit of load above the capacity


@dataclass(frozen=True, eq=False)
class AircraftPlan:
    """One aircraft's part of a plan. It keeps to all of that aircraft's own rules."""

    genes: Any  # whatever the encoding needs to restore it
    visits: NDArray[np.int64]  # the first period of each visit, in order
    cost: float  # the aircraft's part of the objective, without extra capacity
    load: Floats  # on each capacity bucket


class Variant(NamedTuple):
    """An `AircraftPlan` in less room, for keeping by the thousand."""

    aircraft: int
    genes: Any
    visits: NDArray[np.int64]
    cost: float
    buckets: NDArray[np.int32]  # those that it loads
    amounts: Floats  # its load on each of them

    @classmethod
    def of(cls, aircraft: int, plan: AircraftPlan) -> "Variant":
        """The short form of an aircraft's plan."""
        buckets = np.flatnonzero(np.abs(plan.load) > _NO_LOAD).astype(np.int32)
        return cls(aircraft, plan.genes, plan.visits, plan.cost, buckets, plan.load[buckets])

    def expanded(self, bucket_count: int) -> AircraftPlan:
        """The reverse of `of`."""
        load = np.zeros(bucket_count)
        load[self.buckets] = self.amounts
        return AircraftPlan(genes=self.genes, visits=self.visits, cost=self.cost, load=load)


@dataclass(frozen=True, eq=False)
class FleetPlan:
    """A whole plan, which may overload capacity buckets."""

    aircraft: tuple[AircraftPlan, ...]
    cost: float  # the whole objective
    overloads: int  # the number of buckets above their ceiling; 0 in a legal plan
    learned: Any = None  # what the search that made it passes on to its children, such as the prices of buckets
    variants: tuple[Variant, ...] = ()  # other plans of single aircraft that this search met, for the gene pool


@dataclass(frozen=True)
class Effort:
    """How long and how boldly one local search runs."""

    work: float  # counted, not timed, so that a run can be repeated. A unit takes about three nanoseconds.
    seconds: float  # a hard stop
    # Whether to cool faster when time is short, and to offer plans on the way. Both make a run depend on the machine.
    hurry: bool = False
    heat: float = 1.0  # the first temperature: 1 suits a fresh plan, 0.3 shakes a plan up, and 0.03 only polishes it
    linger: bool = False  # whether to cool more slowly when time is left over, so as to use all of `seconds`
    variants: bool = False  # whether `FleetPlan.variants` is wanted


class Encoding(Protocol):
    """A compiled problem with its local search. Threads share it and Dask pickles it, so it holds no search state."""

    @property
    def fleet(self) -> int:
        """The number of aircraft."""

    @property
    def periods(self) -> int:
        """The number of periods."""

    @property
    def sweep_work(self) -> float:
        """The work of the shortest local search that is worth running: a few dozen moves for each visit."""

    @property
    def capacities(self) -> Capacities:
        """The buckets that `AircraftPlan.load` refers to."""

    def improve(
        self, start: Sequence[AircraftPlan | None], learned: Any, effort: Effort, seed: int, state: SearchState | None
    ) -> FleetPlan | None:
        """Repair a plan's overloads and improve it by local search.

        Args:
            start: Each aircraft's plan, or None for one that is to be planned afresh around the others.
            learned: `FleetPlan.learned` of a parent, or None.
            effort: The length and heat of the search. With no work, the plan is only completed and costed.
            seed: For all random choices.
            state: Says when to stop, and is offered good plans on the way. It is None on a cluster.

        Returns:
            The best legal plan that the search met, or else its last plan. None if time ran out before there was
            any, or if an aircraft has no legal plan of its own.
        """

    def splice(self, early: AircraftPlan, late: AircraftPlan, period: int) -> AircraftPlan:
        """One plan before the period and the other from it on. Only `improve` reads the result, and mends it."""

    def join(self, plan: FleetPlan) -> Any:
        """The plan as the genes that `SearchState.offer_plan` takes."""

    def split(self, genes: Any) -> FleetPlan:
        """The reverse of `join`, for a legal plan that another method found."""
