"""Spares: the demand while resupply is awaited, and the stock that meets it."""

from typing import NamedTuple

import numpy as np

from maintplan.models.curves import Curve, Floats, mean_life
from maintplan.models.exposure import expected_renewals
from maintplan.models.fitted import FittedModel, RateModel, Setting

AgeGroups = tuple[tuple[float, float], ...]  # an age, and the number of parts of about that age

_MOST_GROUPS = 50
_DRAWS = 200


class Cover(NamedTuple):
    """A stock, and how well it does."""

    stock: int
    service: float  # the chance that it suffices, in the worst window
    window: int  # which that is


def least_stock(planned: Floats, failures: Floats, service: float, amount: float = 1.0, spread: float = 0.0) -> Cover:
    """Find the least stock that gives a service level in every window of time.

    Args:
        planned: Each window's sure demand.
        failures: Each window's mean number of failures.
        service: The least chance that the stock suffices.
        amount: What one failure takes from the stock.
        spread: The variance of that mean over its square. With 0 failures are Poisson, else negative binomial.

    Returns:
        The stock, with its worst window.
    """
    from scipy import stats  # slow to import, and a fit needs only the age groups of this module

    demand = stats.nbinom(1 / spread, 1 / (1 + spread * failures)) if spread > 1e-9 else stats.poisson(failures)
    stock = np.ceil(planned + amount * demand.ppf(service).clip(0) - 1e-9).max()
    chances = demand.cdf(np.floor((stock - planned + 2e-9) / amount))
    worst = int(np.lexsort((-planned, chances))[0])
    return Cover(int(stock), float(chances[worst]), worst)


def window_sums(demand: Floats, periods: float) -> Floats:
    """The demand within `periods` of each period's start. Of a last, broken period it takes that part."""
    totals = np.append(0, demand.cumsum())
    starts = np.arange(len(demand))
    return np.asarray(np.interp(starts + periods, np.arange(len(totals)), totals) - totals[:-1]).clip(0)


def age_groups(ages: Floats, counts: Floats) -> AgeGroups:
    """Sum up the ages of many parts in a few groups of neighbours, each at its mean age."""
    distinct, which = np.unique(ages, return_inverse=True)
    group = which * min(len(distinct), _MOST_GROUPS) // max(len(distinct), 1)
    totals = np.bincount(group, counts)
    means = np.bincount(group, counts * ages) / totals
    return tuple(zip(means.tolist(), totals.tolist(), strict=True))


def failures_per_part(curve: Curve, ages: AgeGroups, usage: float, *, renews: bool) -> float:
    """Find what one part is expected to take from the stock.

    Args:
        curve: The part's cumulative intensity.
        ages: The present ages of such parts.
        usage: What each will fly while resupply is awaited.
        renews: Whether a failed part is replaced by a new one. If not, its age runs on.

    Returns:
        The expected failures, as a mean over those ages.
    """
    age, count = np.array(ages).T
    if renews:
        failures = expected_renewals(curve, 1.0, age, usage)
    else:
        failures = curve.cumulative(age + usage) - curve.cumulative(age)
    return float(count @ failures / count.sum())


def demand_spread(model: FittedModel, values: Setting, ages: AgeGroups, usage: float, *, renews: bool) -> float:
    """The variance of the expected failures under the model's uncertainty, over the square of their mean.

    All parts share the one uncertain model, so this does not average out over a fleet. `values` are the covariates,
    and the other arguments are those of `failures_per_part`.
    """
    if isinstance(model, RateModel):
        return (model.error / model.rate) ** 2 if model.rate else 0.0
    age, count = np.array(ages).T
    in_the_long_run = renews and usage > mean_life(model.curve_for(values))
    rng = np.random.default_rng(0)
    demands = np.empty(_DRAWS)
    for draw in range(_DRAWS):
        curve = model.draw(rng).curve_for(values)
        gathered = curve.cumulative(age + usage) - curve.cumulative(age)
        demands[draw] = (
            1 / mean_life(curve) if in_the_long_run else count @ (-np.expm1(-gathered) if renews else gathered)
        )
    demands = np.minimum(demands, np.quantile(demands, 0.99))  # a thin fit draws a few wild curves
    return float(demands.var() / demands.mean() ** 2) if demands.mean() > 1e-100 else 0.0
