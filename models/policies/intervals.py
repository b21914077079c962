"""Pisarenko's three models of how often to check, and the best age or period for a replacement."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from maintplan.models.curves import Curve, Floats, Weibull, age_at, mean_life

_LAST_SURVIVOR = 20.0  # hardly one part in a billion outlasts this H, so a later replacement is none


@dataclass(frozen=True)
class Policy:
    """When to replace a part, and what that costs in the long run."""

    interval: float | None  # None: run to failure
    cost_rate: float  # per unit of age


def yearly_downtime(checks: ArrayLike, check_hours: float, repair_hours: float, factor: float) -> Floats:
    """Model 1: n·T_c + c·T_f / n."""
    return np.asarray(np.asarray(checks) * check_hours + factor * repair_hours / np.asarray(checks), dtype=np.float64)


def best_yearly_checks(check_hours: float, repair_hours: float, factor: float) -> float:
    """The number of checks a year at which `yearly_downtime` is least."""
    return math.sqrt(factor * repair_hours / check_hours)


@dataclass(frozen=True)
class Checking:
    """Models 2 and 3: with n checks in a unit of time, the failure rate is f·e^(−n)."""

    failure_rate: float
    repair_rate: float
    check_rate: float

    def lost(self, checks: float, check_weight: float = 1, repair_weight: float = 1) -> float:
        """The share of time in checks and in repairs, each with its weight."""
        repairs = self.failure_rate * math.exp(-checks) / self.repair_rate
        return check_weight * checks / self.check_rate + repair_weight * repairs

    def best_checks(self, check_weight: float = 1, repair_weight: float = 1) -> float:
        """Where `lost` is least. At zero or below, checks do not pay."""
        return math.log(self.failure_rate * self.check_rate * repair_weight / (self.repair_rate * check_weight))


def working_time(curve: Curve, age: float) -> float:
    """∫₀ᵗ R: the mean time until a failure or that age."""
    if not isinstance(curve, Weibull):
        return mean_life(curve, age)
    share = special.gammainc(1 / curve.shape, curve.cumulative(age))
    return float(curve.scale * special.gamma(1 + 1 / curve.shape) * share) if share > 0 else age


def mean_life_under_renewal(curve: Curve, interval: float) -> float:
    """The mean time to a failure if the part is renewed every `interval`: ∫₀ᵀ R / (1 − R(T))."""
    chance = -math.expm1(-float(curve.cumulative(interval)))
    return working_time(curve, interval) / chance if chance else math.inf


def periodic_cost_rate(curve: Curve, interval: float, planned: float, failure: float) -> float:
    """Replace every `interval`, and repair failures minimally."""
    return (planned + failure * float(curve.cumulative(interval))) / interval


def age_cost_rate(curve: Curve, age: float, planned: float, failure: float) -> float:
    """Replace at that age, or at a failure if that comes first."""
    surviving = math.exp(-float(curve.cumulative(age)))
    return (planned * surviving + failure * (1 - surviving)) / working_time(curve, age)


def best_periodic(curve: Curve, planned: float, failure: float) -> Policy:
    """Find the interval at which `periodic_cost_rate` is least.

    Args:
        curve: The part's cumulative intensity.
        planned: The cost of a planned replacement.
        failure: The cost of a failure.

    Returns:
        The policy. It has no interval where running to failure is cheaper.
    """
    if not isinstance(curve, Weibull):
        far = 1e6 * age_at(curve, _LAST_SURVIVOR)
        with np.errstate(over="ignore"):
            never = failure * float(curve.cumulative(far)) / far
        return _least_cost(curve, lambda interval: periodic_cost_rate(curve, interval, planned, failure), never)
    if curve.shape <= 1:  # a falling rate under minimal repair tends to zero
        return Policy(None, failure / curve.scale if curve.shape == 1 else 0.0)
    interval = curve.scale * (planned / (failure * (curve.shape - 1))) ** (1 / curve.shape)
    return Policy(interval, periodic_cost_rate(curve, interval, planned, failure))


def best_age(curve: Curve, planned: float, failure: float) -> Policy:
    """Find the interval at which `age_cost_rate` is least.

    Args:
        curve: The part's cumulative intensity.
        planned: The cost of a planned replacement.
        failure: The cost of a failure.

    Returns:
        The policy. It has no interval where running to failure is cheaper.
    """
    on_failure_only = failure / working_time(curve, math.inf)
    if not isinstance(curve, Weibull):
        return _least_cost(curve, lambda age: age_cost_rate(curve, age, planned, failure), on_failure_only)

    def slope(log_gathered: float) -> float:  # has the sign of the cost rate's slope, and rises with age
        gathered = math.exp(log_gathered)
        age = curve.scale * gathered ** (1 / curve.shape)
        excess = curve.shape * gathered / age * working_time(curve, age) + math.expm1(-gathered)
        return float(excess - planned / (failure - planned))

    oldest = math.log(_LAST_SURVIVOR)
    if curve.shape <= 1 or failure <= planned or slope(oldest) <= 0:
        return Policy(None, on_failure_only)
    age = curve.scale * math.exp(optimize.brentq(slope, -200, oldest, xtol=1e-13) / curve.shape)
    return Policy(age, age_cost_rate(curve, age, planned, failure))


def _least_cost(curve: Curve, cost_rate: Callable[[float], float], never: float) -> Policy:
    """A rate that rises and falls can give several minima, so a grid finds the lowest before it is refined."""
    grid = np.geomspace(age_at(curve, 1e-7), age_at(curve, _LAST_SURVIVOR), 80)
    best = int(np.argmin([cost_rate(interval) for interval in grid.tolist()]))
    bounds = (grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)])
    found = optimize.minimize_scalar(cost_rate, bounds=bounds, method="bounded", options={"xatol": 1e-7 * bounds[0]})
    return Policy(float(found.x), float(found.fun)) if found.fun < never * (1 - 1e-5) else Policy(None, never)
