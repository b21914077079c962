"""Making one child: crossover, then mutation, and local search as the last step.

Aircraft are the building blocks. Each aircraft's plan keeps to its own rules, so a child that takes whole aircraft
from its parents can only overload the capacity that they share. The local search repairs that.

An individual is a list with the genes of each aircraft, or None for one that is to be planned afresh. `mate` and
`mutate` take and return such lists, as DEAP's own operators for sequences do, and draw from the module `random`.
"""

import math
import random
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from maintplan.optimizer.ga.assignment import cheapest_choice
from maintplan.optimizer.runtime.state import SearchState
from maintplan.optimizer.search.genes import splice
from maintplan.optimizer.search.local import LocalSearch
from maintplan.optimizer.search.plans import AircraftGenes, BucketPrices, Effort, FleetPlan, PlanVariant

Chromosome = list[AircraftGenes | None]


@dataclass(frozen=True, eq=False)
class Recipe:
    """All that decides a child. It is drawn beforehand, so that it does not matter which worker makes the child."""

    chromosome: Chromosome
    effort: Effort
    seed: int
    learned: BucketPrices | None = None
    # For the crossover `cheapest`, by aircraft: the plans to choose from. The choice replaces the chromosome's genes
    # wherever a mutation has left those of the first offer.
    offers: Sequence[Sequence[PlanVariant]] = ()
    choosing_work: float = 0.0


class Child(NamedTuple):
    """What `breed` made."""

    plan: FleetPlan | None  # None if the time ran out
    chosen: Sequence[PlanVariant] = ()  # the offers that proved to be of use


def breed(search: LocalSearch, state: SearchState | None, *, recipe: Recipe) -> Child:
    """Follow a recipe.

    Args:
        search: The compiled problem.
        state: Says when to stop, and is offered good plans on the way. It is None on a cluster.
        recipe: The genes and the effort.
    """
    began = time.monotonic()
    chromosome = recipe.chromosome
    tried: Sequence[PlanVariant] = ()
    if recipe.offers:
        chosen, tried = cheapest_choice(
            recipe.offers,
            search.capacities,
            work=recipe.choosing_work,
            rng=np.random.default_rng([recipe.seed, 0]),
            stop=state.over if state else lambda: False,
        )
        choices = zip(chromosome, recipe.offers, chosen, strict=True)
        chromosome = [choice.genes if own is offers[0].genes else own for own, offers, choice in choices]
    effort = replace(recipe.effort, seconds=recipe.effort.seconds - (time.monotonic() - began))
    if effort.seconds <= 0:
        return Child(None)
    return Child(search.improve(chromosome, recipe.learned, effort, recipe.seed, state), tried)


def chromosome_of(plan: FleetPlan) -> Chromosome:
    """A new list of a plan's genes."""
    return [own.genes for own in plan.aircraft]


def cross_in_time(mother: Chromosome, father: Chromosome, *, search: LocalSearch) -> tuple[Chromosome]:
    """Join one parent's plan before a random period to the other's from there on."""
    period = random.randrange(search.periods)
    pairs = enumerate(zip(*random.sample([mother, father], 2), strict=True))
    return ([early and late and splice(search.model, each, early, late, period) for each, (early, late) in pairs],)


def rebuild(chromosome: Chromosome, *, parts: tuple[float, float]) -> tuple[Chromosome]:
    """Throw away the plans of some aircraft, which the local search then makes afresh around the others."""
    for aircraft in random.sample(range(len(chromosome)), math.ceil(len(chromosome) * random.uniform(*parts))):
        chromosome[aircraft] = None
    return (chromosome,)
