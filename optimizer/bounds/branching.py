"""Pricing a whole aircraft: branch and bound over its visits and its work, at fixed prices of the capacities.

With shared visit costs alone, each item may pick its own dates from a blend of visit patterns. Branching ends that: in
one half of the plans a period has a visit, and in the other it has none. Once the visits are whole, work that competes
for a scarce resource is branched on in the same way. The aircraft's bound is the least over the open branches, so it is
valid after every step. Aircraft are branched apart from each other, and their gains add up.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintplan.optimizer.bounds.dual import Dual
from maintplan.optimizer.bounds.pricing import (
    FIRST_ITEM_ROW,
    NO_VISIT,
    PREPAID,
    SCARCE,
    UNDECIDED,
    VISIT,
    has_separate_visits,
)
from maintplan.optimizer.bounds.shares import AircraftPricer, SharedVisits, Shares
from maintplan.optimizer.kernels.model_arrays import Genes

OnColumn = Callable[[int, Genes], None]  # takes an aircraft and its work

_STEPS = 15  # of the shares, in each branch
_PACES = (0.6, 0.1)
_MEMORY = 0.1
_RETRIES = 6  # for a branch that has nothing left to decide, each with smaller steps
_RETRY_PACE = 0.7
_BEST_CHANCE = 0.6  # of a visit to branch on. Leaving out a likely visit gains more than forcing an unlikely one.
_LEAST_DOUBT = 0.02  # A chance nearer than this to 0 or 1 is not worth a branch.
_LEAST_WORK_DOUBT = 0.002  # likewise, times the share that the scarce resource has of the visit
_DEPOSIT = 10.0  # in visit prices
_MOST_BYTES = 300_000_000


class Work(NamedTuple):
    """An action of an item with its start, as a place in `Pricing.deposits`."""

    item: int
    column: int


class Decisions(NamedTuple):
    """What all the plans of a branch have in common."""

    visits: NDArray[np.int8]  # as in `Pricing.decided`
    done: tuple[Work, ...] = ()
    not_done: tuple[Work, ...] = ()


class Branch(NamedTuple):
    """The plans that agree with some decisions."""

    bound: float  # on their priced cost
    number: int  # settles ties in the heap
    decisions: Decisions
    shares: Shares
    question: int | Work | None  # the period or the work to branch on next; None if nothing is in doubt
    retries: int


class VisitTree:
    """The open branches of one aircraft.

    Args:
        pricer: With its prices set. They must not change while the tree is in use.
        aircraft: Its index.
        shares: Good shares for those prices.
        bound: A known bound on its priced cost.
        on_column: Is given the work of each branch whose visits are no longer in doubt.
    """

    def __init__(
        self, pricer: AircraftPricer, aircraft: int, shares: Shares, bound: float, on_column: OnColumn | None = None
    ) -> None:
        self._pricer = pricer
        self._aircraft = aircraft
        self._on_column = on_column
        self._numbers = itertools.count()
        self._open: list[Branch] = []
        self._add(Decisions(np.full(pricer.model.periods, UNDECIDED, np.int8)), shares, bound)

    @property
    def bound(self) -> float:
        """No legal plan of the aircraft has a lower priced cost."""
        return self._open[0].bound if self._open else math.inf

    @property
    def can_grow(self) -> bool:
        """Whether more work could still raise the bound."""
        return bool(self._open) and (self._open[0].question is not None or self._open[0].retries < _RETRIES)

    def grow(self) -> None:
        """Split the branch with the least bound."""
        bound, _, decisions, shares, question, retries = heapq.heappop(self._open)
        if question is None:
            self._add(decisions, shares, bound, retries + 1)
        elif isinstance(question, Work):
            self._add(decisions._replace(not_done=(*decisions.not_done, question)), shares.copy(), bound)
            self._add(decisions._replace(done=(*decisions.done, question)), shares, bound)
        else:
            self._add(_with_period(decisions, question, NO_VISIT), shares.copy(), bound)
            _prepay(shares, question)
            self._add(_with_period(decisions, question, VISIT), shares, bound)

    def _add(self, decisions: Decisions, shares: Shares, known_bound: float, retries: int = 0) -> None:
        pricer = self._pricer
        pricing = pricer.pricing
        deposit = _DEPOSIT * pricer.visit_prices[self._aircraft]
        pricing.decided[:] = decisions.visits
        pricing.deposits[:] = 0.0
        for work in decisions.done:
            pricing.deposits[work] = deposit
        for work in decisions.not_done:
            pricing.deposits[work] = -np.inf
        slowing = _RETRY_PACE**retries
        paces = (slowing * _PACES[0], slowing * _PACES[1])
        bound = pricer.ascend(self._aircraft, shares, steps=_STEPS, paces=paces, memory=_MEMORY)
        if bound == math.inf:
            return
        bound = max(bound + deposit * len(decisions.done), known_bound)
        question = self._next_question(decisions, shares)
        heapq.heappush(self._open, Branch(bound, next(self._numbers), decisions, shares, question, retries))
        if self._on_column and not isinstance(question, int):
            self._on_column(self._aircraft, self._likeliest_work())

    def _next_question(self, decisions: Decisions, shares: Shares) -> int | Work | None:
        pricing = self._pricer.pricing
        chances = self._pricer.visit_chances
        visit_doubt = np.minimum(chances / _BEST_CHANCE, (1 - chances) / (1 - _BEST_CHANCE))
        visit_doubt[decisions.visits != UNDECIDED] = 0.0
        chances = pricing.work_counts / _STEPS
        scarcity = np.tile(shares.values[SCARCE], chances.shape[1] // len(visit_doubt))
        work_doubt = np.where(pricing.deposits == 0, np.minimum(chances, 1 - chances) * scarcity, 0.0)
        if visit_doubt.max() > _LEAST_DOUBT:
            return int(visit_doubt.argmax())
        if work_doubt.max() > _LEAST_WORK_DOUBT:
            return Work(*divmod(int(work_doubt.argmax()), work_doubt.shape[1]))
        return None

    def _likeliest_work(self) -> Genes:
        """The work that most steps of the last ascent chose. It may break a limit, which its user has to mend."""
        pricer = self._pricer
        first_item = pricer.model.arrays.aircraft["first_item"][self._aircraft]
        return pricer.as_genes(pricer.pricing.work_counts > _STEPS / 2, first_item)


def branch(dual: Dual, shared: SharedVisits, branches: float, on_column: OnColumn | None) -> Iterator[float]:
    """Branch every aircraft in turn, at the prices of the dual's last evaluation, and yield each turn's bound.

    Args:
        dual: Was last evaluated with `shared`.
        shared: The shares to start from.
        branches: The most turns.
        on_column: As in `VisitTree`.
    """
    # Each turn leaves one more copy of every aircraft's shares.
    branches = min(branches, _MOST_BYTES / sum(2 * shares.values.nbytes for shares in shared.shares))
    trees = {}
    for aircraft, own in enumerate(shared.pricer.model.arrays.aircraft):
        if has_separate_visits(own) and not dual.stop():
            shares = shared.shares[aircraft]
            trees[aircraft] = VisitTree(shared.pricer, aircraft, shares, dual.paid[aircraft], on_column)
    done = 0
    while trees and done < branches and not dual.stop():
        for aircraft, tree in trees.items():
            if tree.can_grow and not dual.stop():
                tree.grow()
            dual.paid[aircraft] = tree.bound
        trees = {aircraft: tree for aircraft, tree in trees.items() if tree.can_grow}
        done += 1
        yield dual.value()


def _with_period(decisions: Decisions, period: int, answer: int) -> Decisions:
    visits = decisions.visits.copy()
    visits[period] = answer
    return decisions._replace(visits=visits)


def _prepay(shares: Shares, period: int) -> None:
    """Take the cost of a period's visit off the items, since the aircraft is now sure to pay it."""
    shares.values[PREPAID, period] = shares.values[FIRST_ITEM_ROW:, period].sum()
    shares.values[FIRST_ITEM_ROW:, period] = 0.0
    shares.mean_slopes[PREPAID, period] = shares.mean_slopes[:, period].max()
