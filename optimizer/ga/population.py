"""The members of a population, and survival by cost and diversity, as in hybrid genetic search (Vidal et al., 2012)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from deap import base, tools
from scipy import sparse

from maintplan.models.curves import Floats
from maintplan.optimizer.search.plans import FleetPlan

_ELITE = 2  # About so many of the best plans survive, however alike they are.
_NEIGHBOURS = 2  # A plan's diversity is its mean distance from so many of its nearest.


class Fitness(base.Fitness):  # type: ignore[misc]
    """Two values to minimise. In the genetic algorithm they are the rules broken, and then the objective."""

    weights = (-1.0, -1.0)


@dataclass(eq=False)
class Individual:
    """A plan, as DEAP's operators read it."""

    plan: FleetPlan
    fitness: Fitness = field(init=False)

    def __post_init__(self) -> None:
        self.fitness = Fitness((self.plan.overloads, self.plan.cost))

    def __deepcopy__(self, _: object) -> "Individual":
        return self  # DEAP's hall of fame copies its members, but a plan never changes.


def distances(members: Sequence[Individual], periods: int) -> Floats:
    """For each pair of plans, the share of their visits that only one of them has (the Jaccard distance)."""
    visits = []
    for member in members:
        by_aircraft = [index * periods + own.genes.visits["start"] for index, own in enumerate(member.plan.aircraft)]
        visits.append(np.concatenate(by_aircraft))
    counts = np.array([len(own) for own in visits])
    shape = (len(members), len(members[0].plan.aircraft) * periods)
    has_visit = sparse.csr_array((np.ones(counts.sum()), np.concatenate(visits), np.cumsum([0, *counts])), shape=shape)
    shared = (has_visit @ has_visit.T).toarray()
    either = counts[:, np.newaxis] + counts - shared
    return np.asarray((either - shared) / np.maximum(either, 1))


def mean_distance(members: Sequence[Individual], periods: int) -> float:
    """The mean of `distances` over all pairs: 0 if the plans have the same visits, and 1 if they share none."""
    pairs = len(members) * (len(members) - 1)
    return float(distances(members, periods).sum() / pairs) if pairs else 0.0


def survivors(members: Sequence[Individual], size: int, periods: int) -> list[Individual]:
    """The plans that go on to the next generation, best first.

    Copies are dropped. Each other plan is ranked twice, by fitness and by its distance from its nearest neighbours,
    and those with the best sum of ranks survive. The best plan always does.
    """
    ranked = _without_copies(tools.selBest(members, len(members)))
    if len(ranked) <= size:
        return ranked
    nearest = np.sort(distances(ranked, periods), axis=1)[:, 1 : 1 + _NEIGHBOURS]
    diversity_rank = np.argsort(np.argsort(-nearest.mean(axis=1), kind="stable"))
    standing = np.arange(len(ranked)) + max(1 - _ELITE / size, 0.0) * diversity_rank
    standing[0] = -math.inf
    kept = np.argsort(standing, kind="stable")[:size]
    return [ranked[position] for position in sorted(kept)]


def _without_copies(ranked: list[Individual]) -> list[Individual]:
    """Plans of the same fitness count as copies only if their visits are the same too."""
    seen = set()
    distinct = []
    for member in ranked:
        plan = member.plan
        key = (plan.overloads, f"{plan.cost:.10e}", *(own.genes.visits.tobytes() for own in plan.aircraft))
        if key not in seen:
            seen.add(key)
            distinct.append(member)
    return distinct
