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
from maintplan.optimizer.bounds.params import PRICING
from maintplan.optimizer.bounds.pricing import (
    FIRST_ITEM_ROW,
    NO_VISIT,
    PREPAID,
    SCARCE,
    UNDECIDED,
    VISIT,
    has_separate_visits,
)
from maintplan.optimizer.bounds.weights import AircraftPricer, SharedVisits, Weights
from maintplan.optimizer.kernels.model_arrays import Genes

OnColumn = Callable[[int, Genes], None]  # takes an aircraft and its work


class ActionStart(NamedTuple):
    """An action of an item with its start, as a place in `Pricing.deposits`."""

    item: int
    column: int


class Decisions(NamedTuple):
    """What all the plans of a branch have in common."""

    visits: NDArray[np.int8]  # as in `Pricing.decided`
    done: tuple[ActionStart, ...] = ()
    not_done: tuple[ActionStart, ...] = ()


class Branch(NamedTuple):
    """The plans that agree with some decisions."""

    bound: float  # on their priced cost
    number: int  # settles ties in the heap
    decisions: Decisions
    weights: Weights
    question: int | ActionStart | None  # the period or the work to branch on next; None if nothing is in doubt
    retries: int


class VisitTree:
    """The open branches of one aircraft.

    Args:
        pricer: With its prices set. They must not change while the tree is in use.
        aircraft: Its index.
        weights: Good weights for those prices.
        bound: A known bound on its priced cost.
        on_column: Is given the work of each branch whose visits are no longer in doubt.
    """

    def __init__(
        self, pricer: AircraftPricer, aircraft: int, weights: Weights, bound: float, on_column: OnColumn | None = None
    ) -> None:
        self._pricer = pricer
        self._aircraft = aircraft
        self._on_column = on_column
        self._numbers = itertools.count()
        self._open: list[Branch] = []
        self._add(Decisions(np.full(pricer.model.periods, UNDECIDED, np.int8)), weights, bound)

    @property
    def bound(self) -> float:
        """No legal plan of the aircraft has a lower priced cost."""
        return self._open[0].bound if self._open else math.inf

    @property
    def can_grow(self) -> bool:
        """Whether more work could still raise the bound."""
        return bool(self._open) and (self._open[0].question is not None or self._open[0].retries < PRICING.retries)

    def grow(self) -> None:
        """Split the branch with the least bound."""
        bound, _, decisions, weights, question, retries = heapq.heappop(self._open)
        if question is None:
            self._add(decisions, weights, bound, retries + 1)
        elif isinstance(question, ActionStart):
            self._add(decisions._replace(not_done=(*decisions.not_done, question)), weights.copy(), bound)
            self._add(decisions._replace(done=(*decisions.done, question)), weights, bound)
        else:
            self._add(_with_period(decisions, question, NO_VISIT), weights.copy(), bound)
            _prepay(weights, question)
            self._add(_with_period(decisions, question, VISIT), weights, bound)

    def _add(self, decisions: Decisions, weights: Weights, known_bound: float, retries: int = 0) -> None:
        pricer = self._pricer
        pricing = pricer.pricing
        deposit = PRICING.deposit * pricer.visit_prices[self._aircraft]
        pricing.decided[:] = decisions.visits
        pricing.deposits[:] = 0.0
        for work in decisions.done:
            pricing.deposits[work] = deposit
        for work in decisions.not_done:
            pricing.deposits[work] = -np.inf
        slowing = PRICING.retry_pace**retries
        paces = (slowing * PRICING.branch_paces[0], slowing * PRICING.branch_paces[1])
        bound = pricer.ascend(
            self._aircraft, weights, steps=PRICING.branch_steps, paces=paces, memory=PRICING.branch_memory
        )
        if bound == math.inf:
            return
        bound = max(bound + deposit * len(decisions.done), known_bound)
        question = self._next_question(decisions, weights)
        heapq.heappush(self._open, Branch(bound, next(self._numbers), decisions, weights, question, retries))
        if self._on_column and not isinstance(question, int):
            self._on_column(self._aircraft, self._likeliest_work())

    def _next_question(self, decisions: Decisions, weights: Weights) -> int | ActionStart | None:
        pricing = self._pricer.pricing
        chances = self._pricer.visit_chances
        visit_doubt = np.minimum(chances / PRICING.best_chance, (1 - chances) / (1 - PRICING.best_chance))
        visit_doubt[decisions.visits != UNDECIDED] = 0.0
        chances = pricing.work_counts / PRICING.branch_steps
        scarcity = np.tile(weights.values[SCARCE], chances.shape[1] // len(visit_doubt))
        work_doubt = np.where(pricing.deposits == 0, np.minimum(chances, 1 - chances) * scarcity, 0.0)
        if visit_doubt.max() > PRICING.least_doubt:
            return int(visit_doubt.argmax())
        if work_doubt.max() > PRICING.least_work_doubt:
            return ActionStart(*divmod(int(work_doubt.argmax()), work_doubt.shape[1]))
        return None

    def _likeliest_work(self) -> Genes:
        """The work that most steps of the last ascent chose. It may break a limit, which its user has to mend."""
        pricer = self._pricer
        first_item = pricer.model.arrays.aircraft["first_item"][self._aircraft]
        return pricer.as_genes(pricer.pricing.work_counts > PRICING.branch_steps / 2, first_item)


def branch(dual: Dual, shared: SharedVisits, branches: float, on_column: OnColumn | None) -> Iterator[float]:
    """Branch every aircraft in turn, at the prices of the dual's last evaluation, and yield each turn's bound.

    Args:
        dual: Was last evaluated with `shared`.
        shared: The weights to start from.
        branches: The most turns.
        on_column: As in `VisitTree`.
    """
    # Each turn leaves one more copy of every aircraft's weights.
    branches = min(branches, PRICING.most_branch_bytes / sum(2 * weights.values.nbytes for weights in shared.weights))
    trees = {}
    for aircraft, own in enumerate(shared.pricer.model.arrays.aircraft):
        if has_separate_visits(own) and not dual.stop():
            weights = shared.weights[aircraft]
            trees[aircraft] = VisitTree(shared.pricer, aircraft, weights, dual.paid[aircraft], on_column)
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


def _prepay(weights: Weights, period: int) -> None:
    """Take the cost of a period's visit off the items, since the aircraft is now sure to pay it."""
    weights.values[PREPAID, period] = weights.values[FIRST_ITEM_ROW:, period].sum()
    weights.values[FIRST_ITEM_ROW:, period] = 0.0
    weights.mean_slopes[PREPAID, period] = weights.mean_slopes[:, period].max()
