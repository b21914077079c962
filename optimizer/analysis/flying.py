"""How a plan stands up to more flying than was stated."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.problem import Problem
from maintplan.constraints.timeline.columns import item_columns
from maintplan.models.curves import Floats
from maintplan.optimizer.analysis.luck import generator_for
from maintplan.optimizer.analysis.tuning import SIMULATION

MARGIN_STEPS = (0.01, 0.02, 0.03, 0.05)  # the shares of more flying that the outputs speak of
FLEET_CORRELATION = 0.5  # between two aircraft's flying, unless the user states another
FLYING_SPREAD = 0.02  # the uncertainty of the flying under which plans are compared

_ROUNDING = 1e-7  # the checker too lets a limit be passed by a hair


class Breakage(NamedTuple):
    """What would pass a limit or a floor if all hours and cycles rose by one share."""

    more_flying: float
    items: int
    aircraft: int


def breakage_at(problem: Problem, assessment: Assessment, more_flying: float) -> Breakage:
    """Count the items and the aircraft that a plan lets break with this share of more flying."""
    return Breakage(
        more_flying=more_flying,
        items=int(np.sum(assessment.item_headroom < more_flying - _ROUNDING)),
        aircraft=int(np.sum(_aircraft_headroom(problem, assessment) < more_flying - _ROUNDING)),
    )


def draw_flying(problem: Problem, *, runs: int, seed: int, spread: float, correlation: float) -> Floats:
    """Draw how much each aircraft flies, as a multiple of its stated hours and cycles over the whole horizon.

    Args:
        problem: Gives the aircraft. An aircraft's draws depend only on its id and the seed.
        runs: The number of draws for each aircraft.
        seed: Seeds the draws.
        spread: The standard deviation of the multiple, which is normal with a mean of 1, and never below 0.
        correlation: That between any two aircraft, from 0 to 1. A busy year is busy for the whole fleet.

    Returns:
        A row for each aircraft and a column for each run.
    """
    shared = generator_for(seed, "the fleet's flying").standard_normal(runs)
    own = np.empty((len(problem.aircraft), runs))
    for row, aircraft in enumerate(problem.aircraft):
        own[row] = generator_for(seed, f"flying of {aircraft.id}").standard_normal(runs)
    deviations = np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * own
    return np.asarray(np.maximum(1 + spread * deviations, 0.0))


def overflown(problem: Problem, assessment: Assessment, flying: Floats) -> NDArray[np.bool_]:
    """By aircraft and run of `draw_flying`, whether the plan lets it pass a limit in hours or cycles, or a floor."""
    return np.asarray(flying - 1 > _aircraft_headroom(problem, assessment)[:, np.newaxis] + _ROUNDING)


def chance_of_overflight(problem: Problem, assessment: Assessment) -> float:
    """The chance that any aircraft passes a limit, if the flying is as uncertain as `FLYING_SPREAD` says.

    Each aircraft's flying is the fleet's deviation plus its own, as in `draw_flying`. Given the fleet's, the aircraft
    are independent, so the chance is one integral over the fleet's deviation and needs no sampling.
    """
    headroom = _aircraft_headroom(problem, assessment)
    limits = (headroom[np.isfinite(headroom)] + _ROUNDING) / FLYING_SPREAD
    deviations, weights = np.polynomial.hermite_e.hermegauss(SIMULATION.quadrature_points)
    own_limits = (limits[:, np.newaxis] - math.sqrt(FLEET_CORRELATION) * deviations) / math.sqrt(1 - FLEET_CORRELATION)
    all_within = np.vectorize(NormalDist().cdf, otypes=[float])(own_limits).prod(axis=0)
    return float((1 - all_within) @ weights / weights.sum())


def _aircraft_headroom(problem: Problem, assessment: Assessment) -> Floats:
    headroom = np.full(len(problem.aircraft), np.inf)
    np.minimum.at(headroom, item_columns(problem).aircraft, assessment.item_headroom)
    return headroom
