"""Making one child: crossover, then mutation, and local search as the last step.

Aircraft are the building blocks. Each aircraft's plan keeps to its own rules, so a child that takes whole aircraft
from its parents can only overload the capacity that they share. The local search repairs that.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from maintplan.optimizer.ga.assignment import cheapest_choice
from maintplan.optimizer.ga.encoding import AircraftPlan, Effort, Encoding, FleetPlan, Variant
from maintplan.optimizer.runtime.ga_settings import Crossover, Mutation
from maintplan.optimizer.runtime.state import SearchState

_POLISHING_HEAT = 0.1  # of a child that is not mutated
_REHEAT = (0.1, 0.8)
_REBUILT_SHARE = (0.05, 0.3)  # of the fleet
_CHOICE_SHARE = 0.3  # of a child's work, for choosing the cheapest aircraft plans

AircraftPlans = Sequence[AircraftPlan | None]  # None stands for an aircraft that is to be planned afresh


class Draft(NamedTuple):
    """A child before its local search."""

    aircraft: AircraftPlans
    heat: float = _POLISHING_HEAT  # as in `Effort`
    learned: Any = None  # as in `FleetPlan`

    @classmethod
    def fresh(cls, encoding: Encoding) -> "Draft":
        """The draft of a plan that has no parents."""
        return cls([None] * encoding.fleet, heat=1.0)


@dataclass(frozen=True, eq=False)
class Recipe:
    """All that decides a child. It is drawn beforehand, so that it does not matter which worker makes the child."""

    parents: tuple[FleetPlan, ...]  # none for a fresh plan, one for a copy, and two for a crossover
    effort: Effort
    seed: int
    crossover: Crossover = "cheapest"
    mutation: Mutation | None = None
    gene_pool: Sequence[Sequence[Variant]] = ()  # by aircraft: further plans that `cheapest` may take


class Child(NamedTuple):
    """What `breed` made."""

    plan: FleetPlan | None  # None if the time ran out, or an aircraft has no legal plan of its own
    chosen: Sequence[Variant] = ()  # the plans of the gene pool that proved to be of use


def breed(encoding: Encoding, state: SearchState | None, *, recipe: Recipe) -> Child:
    """Follow a recipe.

    Args:
        encoding: The compiled problem.
        state: Says when to stop, and is offered good plans on the way. It is None on a cluster.
        recipe: The parents, the operators and the effort.
    """
    began = time.monotonic()
    rng = np.random.default_rng([recipe.seed, 0])
    effort = recipe.effort
    chosen: Sequence[Variant] = ()
    if not recipe.parents:
        draft = Draft.fresh(encoding)
    else:
        mother, *fathers = recipe.parents
        aircraft: AircraftPlans = mother.aircraft
        if fathers and recipe.crossover == "cheapest":
            aircraft, chosen = cross_cheapest(encoding, recipe, rng, state)
            effort = replace(effort, work=(1 - _CHOICE_SHARE) * effort.work)
        elif fathers:
            cross = cross_uniformly if recipe.crossover == "uniform" else cross_in_time
            aircraft = cross(encoding, mother, fathers[0], rng)
        draft = Draft(aircraft, learned=mother.learned)
        if recipe.mutation:
            draft = _MUTATIONS[recipe.mutation](draft, rng)
    effort = replace(effort, heat=draft.heat, seconds=effort.seconds - (time.monotonic() - began))
    if effort.seconds <= 0:
        return Child(None)
    return Child(encoding.improve(draft.aircraft, draft.learned, effort, recipe.seed, state), chosen)


def cross_cheapest(
    encoding: Encoding, recipe: Recipe, rng: np.random.Generator, state: SearchState | None
) -> tuple[AircraftPlans, Sequence[Variant]]:
    """Take each aircraft from whichever parent, or plan of the gene pool, makes the child cheapest.

    Returns:
        The child's aircraft, and the offers that were part of some choice on the way.
    """
    offered = []
    for aircraft in range(encoding.fleet):
        of_parents = [Variant.of(aircraft, parent.aircraft[aircraft]) for parent in recipe.parents]
        offered.append([*of_parents, *(recipe.gene_pool[aircraft] if recipe.gene_pool else ())])
    capacities = encoding.capacities
    choice = cheapest_choice(
        offered,
        capacities,
        work=_CHOICE_SHARE * recipe.effort.work,
        rng=rng,
        stop=state.over if state else lambda: False,
    )
    return [variant.expanded(len(capacities.capacity)) for variant in choice.variants], choice.tried


def cross_uniformly(
    encoding: Encoding, mother: FleetPlan, father: FleetPlan, rng: np.random.Generator
) -> AircraftPlans:
    """Take each aircraft from a parent at random."""
    from_father = rng.random(encoding.fleet) < rng.uniform(0.2, 0.5)
    return [(father if taken else mother).aircraft[aircraft] for aircraft, taken in enumerate(from_father)]


def cross_in_time(encoding: Encoding, mother: FleetPlan, father: FleetPlan, rng: np.random.Generator) -> AircraftPlans:
    """Join one parent's plan before a random period to the other's from there on."""
    period = int(rng.integers(encoding.periods))
    early, late = (mother, father) if rng.random() < 0.5 else (father, mother)
    return [encoding.splice(*pair, period) for pair in zip(early.aircraft, late.aircraft, strict=True)]


def reheat(draft: Draft, rng: np.random.Generator) -> Draft:
    """Start the local search at a temperature at which it moves visits at random before it settles."""
    return draft._replace(heat=rng.uniform(*_REHEAT))


def rebuild(draft: Draft, rng: np.random.Generator) -> Draft:
    """Throw away the plans of some aircraft, which the local search then makes afresh around the others."""
    fleet = len(draft.aircraft)
    thrown_away = rng.choice(fleet, math.ceil(fleet * rng.uniform(*_REBUILT_SHARE)), replace=False).tolist()
    kept = [None if aircraft in thrown_away else plan for aircraft, plan in enumerate(draft.aircraft)]
    return draft._replace(aircraft=kept)


_MUTATIONS = {"reheat": reheat, "rebuild": rebuild}
