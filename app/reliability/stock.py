"""`spares` and `plan_spares`: the stock for a service level and a resupply time."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from maintplan.fitting.saved import SavedComponent, SavedFile, SavedModel, read_saved
from maintplan.models.curves import Curve, mean_life
from maintplan.models.design import AGE
from maintplan.models.errors import Fault, InputError
from maintplan.models.policies.stock import (
    AgeGroups,
    age_groups,
    demand_spread,
    failures_per_part,
    least_stock,
    window_sums,
)
from maintplan.reading.fields import Amount, Chance, Length, Positive, Spec
from maintplan.records.arguments import checked
from maintplan.records.export import Exportable
from maintplan.records.preparation import table_of
from maintplan.writing.table import OutputTable

if TYPE_CHECKING:
    from maintplan.constraints.problem import Problem
    from maintplan.constraints.problem.plan import Plan
    from maintplan.fitting.sources import ItemModel

_MOST_DEMAND = 1e9
_CLEARLY_MORE = 1.5  # times the present demand, from which the long-run demand is worth a warning
_NEW: AgeGroups = ((0.0, 1.0),)


class _Supply(Spec):
    resupply_days: Positive
    service: Chance


class _Fleet(_Supply):
    rate: Amount | None = None
    aircraft: Length
    units: Length
    usage_per_day: Positive | None = None
    ages: tuple[Amount, ...] = ()


@dataclass(frozen=True)
class Stock:
    """The stock of one spare part."""

    part: str
    stock: int
    service: float  # the chance that the demand within a resupply time is at most the stock
    failures: float  # expected within it
    planned: float = 0.0
    peak: date | None = None  # the first day of the plan's worst resupply time


@dataclass(frozen=True)
class PoolWorth:
    """What one more unit in a pool would save over a plan's horizon, with the plan kept and the failures drawn."""

    part: str
    units: float  # on the first day
    days_short: float  # the mean, summed over the units
    with_one_more: float
    price_per_day: float  # of a lease; or where there is none, of an aircraft that waits on the ground
    worth: float
    standard_error: float  # of `worth`


@dataclass(frozen=True)
class Spares(Exportable):
    """The result of `spares` and `plan_spares`."""

    resupply_days: float | None  # None where each pool's own turn-around was taken
    service: float
    parts: tuple[Stock, ...]
    warnings: tuple[str, ...] = ()
    pools: tuple[PoolWorth, ...] = ()

    def tables(self) -> dict[str, OutputTable]:
        pools = {"pools": table_of(PoolWorth, self.pools)} if self.pools else {}
        return {"parts": table_of(Stock, self.parts, shares=["service"]), **pools}


def spares(
    rate: float | None = None,
    *,
    resupply_days: float,
    service: float = 0.95,
    aircraft: int = 1,
    units: int = 1,
    usage_per_day: float | None = None,
    saved: SavedModel | None = None,
    ages: Sequence[float] = (),
) -> Spares:
    """Size the stock of spares from a failure rate, or for each component of a saved model.

    Args:
        rate: One unit's failures per day, or per unit of `usage_per_day`.
        resupply_days: The time from an order to its delivery.
        service: The least chance that the stock lasts that long.
        aircraft: The size of the fleet.
        units: How many are on each aircraft.
        usage_per_day: Each aircraft's hours or cycles a day.
        saved: A model file's path or content, in place of `rate`.
        ages: The parts' present ages, or a sample of them. By default those of the fitted data's survivors.

    Returns:
        The least stock of each part that gives the service level, with the model's caveats as warnings.

    Raises:
        InputError: If an argument is out of range, or the model needs each aircraft's covariates.
    """
    given = {"rate": rate, "aircraft": aircraft, "units": units, "usage_per_day": usage_per_day, "ages": ages}
    fleet = checked(_Fleet, {**given, "resupply_days": resupply_days, "service": service})
    if (saved is None) == (fleet.rate is None):
        raise InputError(Fault("rate", "give either a rate or a saved model"))
    if saved is None and fleet.ages:
        raise InputError(Fault("ages", "a constant rate does not depend on age", "Leave them out, or give a model."))
    usage = (fleet.usage_per_day or 1) * fleet.resupply_days
    demands = {"all": ((fleet.rate or 0.0) * usage, 0.0)}
    warnings: list[str] = []
    if saved is not None:
        demands, warnings = _saved_demands(read_saved(saved, Path(), "saved"), fleet, usage)
    parts = []
    for part, (of_one_unit, spread) in demands.items():
        failures = of_one_unit * fleet.aircraft * fleet.units
        _refuse_huge(part, failures)
        cover = least_stock(np.zeros(1), np.full(1, failures), fleet.service, spread=spread)
        parts.append(Stock(part=part, stock=cover.stock, service=cover.service, failures=failures))
    return Spares(fleet.resupply_days, fleet.service, tuple(parts), tuple(warnings))


def plan_spares(problem: Any, schedule: Any, *, resupply_days: float | None = None, service: float = 0.95) -> Spares:
    """Size the stock that carries a schedule through its worst resupply time: planned work plus random failures.

    Args:
        problem: A `maintplan.Problem`, or a config as `maintplan.load` takes it.
        schedule: A `maintplan.Result`, or a table of date, aircraft, component and action.
        resupply_days: The time from an order to its delivery. By default each pool's own `turnaround_days`.
        service: The least chance that the stock lasts that long.

    Returns:
        The least stock of each part that gives the service level, what one more unit in each pool is worth, and the
        config's warnings.

    Raises:
        InputError: If the config, the schedule or an argument cannot be used.
    """
    from maintplan.config.load import load_project

    # Problem and Result belong to a later layer, so they are known here by what they hold.
    project = problem._project if hasattr(problem, "_project") else load_project(problem)
    warnings = list(project.warnings)
    plan = project.schedule(getattr(schedule, "schedule", schedule), warn=warnings.append)
    result = stock_for_plan(project.problem, plan, resupply_days, service, project.sources)
    return replace(result, warnings=(*result.warnings, *warnings))


def stock_for_plan(
    problem: "Problem",
    plan: "Plan",
    resupply_days: float | None,
    service: float,
    sources: "Sequence[ItemModel | None]" = (),
) -> Spares:
    """`plan_spares`, for a problem and a plan that have been read. `sources` are the items' fitted models."""
    from maintplan.constraints.checker import check
    from maintplan.optimizer.analysis.spares_demand import demand_by_part

    turnarounds = {spare.name: spare.turnaround_days for spare in problem.spares if spare.turnaround_days}
    if resupply_days is None and not turnarounds:
        raise InputError(Fault("resupply_days", "no spare has `turnaround_days`", "Give the days to a delivery."))
    longest = max(turnarounds.values()) if resupply_days is None else resupply_days
    supply = checked(_Supply, {"resupply_days": longest, "service": service})
    horizon = problem.horizon
    assessment = check(problem, plan)
    spreads = _spreads_by_part(problem, sources, assessment.item_failures.tolist())
    warnings = [] if assessment.legal else ["The schedule breaks a rule: `maintplan check` says which."]
    if supply.resupply_days > horizon.days:
        warnings.append(f"The plan ends after {horizon.days} days, within the resupply time. Later demand is left out.")
    parts = []
    for part, demand in demand_by_part(problem, plan).items():
        if resupply_days is None and part not in turnarounds:
            warnings.append(f"{part} has no turn-around, and is left out. Give the resupply days to size its stock.")
            continue
        periods = (turnarounds[part] if resupply_days is None else supply.resupply_days) / horizon.days_per_period
        planned = window_sums(demand.planned, math.ceil(periods))
        failures = window_sums(demand.failures, periods)
        _refuse_huge(part, float(failures.max()))
        amount = max(demand.amounts, default=1.0)
        if len(demand.amounts) > 1:
            warnings.append(f"Failures take different amounts of {part}. Its stock allows {amount:g} for each.")
        stock, chance, worst = least_stock(planned, failures, supply.service, amount, spreads.get(part, 0.0))
        parts.append(
            Stock(
                part=part,
                stock=stock,
                service=chance,
                failures=float(failures[worst]),
                planned=float(planned[worst]),
                peak=horizon.first_day(worst),
            )
        )
    days = None if resupply_days is None else supply.resupply_days
    return Spares(days, supply.service, tuple(parts), tuple(warnings), _pool_worths(problem, plan))


def _pool_worths(problem: "Problem", plan: "Plan") -> tuple[PoolWorth, ...]:
    from maintplan.optimizer.analysis.pools import is_pool, price_of_a_day_short
    from maintplan.optimizer.analysis.simulation import simulate
    from maintplan.optimizer.analysis.tuning import SIMULATION

    if not any(map(is_pool, problem.spares)):
        return ()
    pools = simulate(problem, plan, runs=SIMULATION.pool_runs, seed=0).pools
    worths = []
    for index, spare in enumerate(problem.spares):
        if pool := pools.get(spare.name):
            price = price_of_a_day_short(problem, index)
            saved = price * (pool.short_days - pool.with_one_more)
            worth = PoolWorth(
                part=spare.name,
                units=float(spare.supply[0]),
                days_short=float(pool.short_days.mean()),
                with_one_more=float(pool.with_one_more.mean()),
                price_per_day=price,
                worth=float(saved.mean()),
                standard_error=float(saved.std(ddof=1)) / math.sqrt(len(saved)),
            )
            worths.append(worth)
    return tuple(worths)


def _spreads_by_part(
    problem: "Problem", sources: "Sequence[ItemModel | None]", failures: Sequence[float]
) -> dict[str, float]:
    """The uncertainty of each spare's demand. Items of one fit err together, and different fits independently."""
    from maintplan.optimizer.analysis.spare_parts import parts_for_a_failure

    by_fit: dict[int, list[int]] = defaultdict(list)
    totals: dict[str, float] = defaultdict(float)
    shares: dict[tuple[str, int], float] = defaultdict(float)
    for index, (item, model) in enumerate(zip(problem.items, sources, strict=False)):
        if model:
            by_fit[id(model.source.model)].append(index)
        for part in parts_for_a_failure(problem, item) if item.failure else ():
            totals[part] += failures[index]
            shares[part, id(model.source.model) if model else 0] += failures[index]
    spreads = {0: 0.0}
    for fit, indices in by_fit.items():
        item = problem.items[indices[0]]
        model = sources[indices[0]]
        assert model is not None
        assert item.failure is not None
        ages = age_groups(np.array([problem.items[index].age(-1) for index in indices]), np.ones(len(indices)))
        usage = float(problem.aircraft[item.aircraft].usage[item.failure.unit].sum())
        renews = item.failure.behaviour == "renewal"
        spreads[fit] = demand_spread(model.source.model, dict(model.settings[-1]), ages, usage, renews=renews)
    found: dict[str, float] = defaultdict(float)
    for (part, fit), share in shares.items():
        found[part] += spreads[fit] * (share / totals[part]) ** 2 if share else 0.0
    return found


def _saved_demands(file: SavedFile, fleet: _Fleet, usage: float) -> tuple[dict[str, tuple[float, float]], list[str]]:
    """One unit's expected failures over `usage` with their spread, by component, and the warnings about them."""
    if file.unit != "days" and fleet.usage_per_day is None:
        message = f"the model counts {file.unit or 'no stated unit'}, and resupply takes days"
        raise InputError(Fault("usage_per_day", message, "Give each aircraft's usage in a day."))
    if file.unit == "days" and (fleet.usage_per_day or 1) > 1:
        message = "the model counts days, so its rates are per day already"
        raise InputError(Fault("usage_per_day", message, "Leave it out, or give the fraction of days not idle."))
    stated = age_groups(np.array(fleet.ages), np.ones(len(fleet.ages))) if fleet.ages else ()
    demands = {}
    warnings = list(file.caveats)
    for name, component in file.components.items():
        ages = stated or component.in_service or ()
        curve = _one_curve(component)
        if curve and (ages or not curve.ages or component.renews):
            with np.errstate(over="ignore", invalid="ignore"):
                mean, cautions = _demand(component, curve, ages, usage)
                span = usage if ages or not curve.ages else math.inf  # unknown ages are those of the long run
                demands[name] = mean, demand_spread(component.planning, {}, ages or _NEW, span, renews=component.renews)
            warnings += [f"{name}: {text}" for text in (*component.caveats, *cautions)]
    if left_out := [name for name in file.components if name not in demands]:
        cause = f"the demand for {', '.join(left_out[:10])} depends on each aircraft's age or covariates"
        if not demands:
            raise InputError(Fault("saved", cause, "Size the stock from a plan."))
        warnings.append(f"Left out: {cause}. Size that stock from a plan.")
    return demands, warnings


def _one_curve(component: SavedComponent) -> Curve | None:
    """The curve that holds for every aircraft, if there is one."""
    model = component.planning
    if not getattr(model, "per_exposure", True) or any(each.name != AGE for each in model.covariates):
        return None
    return model.curve_for({})


def _demand(component: SavedComponent, curve: Curve, ages: AgeGroups, usage: float) -> tuple[float, list[str]]:
    if not curve.ages:
        return float(curve.cumulative(usage)), []
    # Parts that have been failing and replaced for a long time fail once in each mean life.
    long_run = usage / mean_life(curve)
    if ages:
        present = failures_per_part(curve, ages, usage, renews=component.renews)
        cautions = list(component.beyond_the_data(curve, max(age for age, _ in ages) + usage, "the resupply time"))
        if component.renews and long_run > _CLEARLY_MORE * present:
            cautions.append(
                f"the demand is that of the parts' present ages. As they grow older it tends to"
                f" {long_run / max(present, 1e-12):,.2g} times as much, so size the stock again."
            )
        return present, cautions
    mend = "Give them with --age."
    when_new = failures_per_part(curve, _NEW, usage, renews=True)
    if when_new > long_run:
        return when_new, [
            f"the parts' present ages are not known, so all are taken as new, when they fail most. {mend}"
        ]
    return long_run, [f"the parts' present ages are not known, so the demand is that of the long run. {mend}"]


def _refuse_huge(part: str, failures: float) -> None:
    if not failures <= _MOST_DEMAND:
        raise InputError(
            Fault(part, f"{failures:.3g} failures are expected within one resupply", "Check the rate's unit.")
        )
