"""`spares` and `plan_spares`: the stock for a service level and a resupply time."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from maintplan.fitting.saved import SavedFile, read_saved
from maintplan.models.errors import Fault, InputError
from maintplan.models.fitted import RateModel, WeibullModel
from maintplan.models.policies.stock import least_stock, window_sums
from maintplan.reading.fields import Amount, Chance, Length, Positive, Spec
from maintplan.records.arguments import checked
from maintplan.records.export import Exportable
from maintplan.records.preparation import table_of
from maintplan.writing.table import OutputTable

if TYPE_CHECKING:
    from maintplan.api import TableSource
    from maintplan.config.load import ConfigSource
    from maintplan.constraints.problem import Problem
    from maintplan.constraints.problem.plan import Plan
    from maintplan.results import Problem as LoadedProblem
    from maintplan.results import Result

_MOST_DEMAND = 1e9


class _Supply(Spec):
    resupply_days: Positive
    service: Chance


class _Fleet(_Supply):
    rate: Amount | None = None
    aircraft: Length
    units: Length
    usage_per_day: Positive | None = None


@dataclass(frozen=True)
class Stock:
    part: str
    stock: int
    service: float  # the chance that the demand within a resupply time is at most the stock
    failures: float  # expected within it
    planned: float = 0.0
    peak: date | None = None  # the first day of the plan's worst resupply time


@dataclass(frozen=True)
class Spares(Exportable):
    resupply_days: float
    service: float
    parts: tuple[Stock, ...]
    warnings: tuple[str, ...] = ()

    def tables(self) -> dict[str, OutputTable]:
        return {"parts": table_of(Stock, self.parts, shares=["service"])}


def spares(
    rate: float | None = None,
    *,
    resupply_days: float,
    service: float = 0.95,
    aircraft: int = 1,
    units: int = 1,
    usage_per_day: float | None = None,
    saved: str | os.PathLike[str] | Mapping[str, object] | None = None,
) -> Spares:
    """The stock for one unit's failure `rate`, or for each component of a `saved` model.

    The rate is per day, or per unit of `usage_per_day`. `units` are on each aircraft.
    """
    given = {"rate": rate, "aircraft": aircraft, "units": units, "usage_per_day": usage_per_day}
    fleet = checked(_Fleet, {**given, "resupply_days": resupply_days, "service": service})
    if (saved is None) == (fleet.rate is None):
        raise InputError(Fault("rate", "give either a rate or a saved model"))
    rates = {"all": fleet.rate or 0.0}
    warnings = list[str]()
    if saved is not None:
        file = read_saved(saved, Path(), "saved")
        if file.unit != "days" and fleet.usage_per_day is None:
            message = f"the model counts {file.unit or 'no stated unit'}, and resupply takes days"
            raise InputError(Fault("usage_per_day", message, "Give each aircraft's usage in a day."))
        if file.unit == "days" and (fleet.usage_per_day or 1) > 1:
            message = "the model counts days, so its rates are per day already"
            raise InputError(Fault("usage_per_day", message, "Leave it out, or give the share of days not idle."))
        rates = _long_run_rates(file)
        if ageing := [name for name in file.components if name not in rates]:
            cause = f"the demand for {', '.join(ageing[:10])} depends on each aircraft's age or covariates"
            if not rates:
                raise InputError(Fault("saved", cause, "Size the stock from a plan."))
            warnings.append(f"Left out: {cause}. Size that stock from a plan.")
    usage = fleet.aircraft * fleet.units * (fleet.usage_per_day or 1) * fleet.resupply_days
    parts = []
    for part, each in rates.items():
        _refuse_huge(part, each * usage)
        cover = least_stock(np.zeros(1), np.full(1, each * usage), fleet.service)
        parts.append(Stock(part, cover.stock, cover.service, each * usage))
    return Spares(fleet.resupply_days, fleet.service, tuple(parts), tuple(warnings))


def plan_spares(
    problem: "LoadedProblem | ConfigSource",
    schedule: "TableSource | Result",
    *,
    resupply_days: float,
    service: float = 0.95,
) -> Spares:
    """The stock that carries a schedule through its worst resupply time: planned work plus random failures."""
    from maintplan.api import check

    checked_plan = check(problem, schedule)
    return stock_for_plan(checked_plan._project.problem, checked_plan._plan, resupply_days, service)


def stock_for_plan(problem: "Problem", plan: "Plan", resupply_days: float, service: float) -> Spares:
    from maintplan.constraints.checker import check
    from maintplan.optimizer.analysis.spares_demand import demand_by_part

    supply = checked(_Supply, {"resupply_days": resupply_days, "service": service})
    horizon = problem.horizon
    warnings = [] if check(problem, plan).legal else ["The schedule breaks a rule: `maintplan check` says which."]
    if supply.resupply_days > horizon.days:
        warnings.append(f"The plan ends after {horizon.days} days, within the resupply time. Later demand is left out.")
    periods = supply.resupply_days / horizon.days_per_period
    parts = []
    for part, demand in demand_by_part(problem, plan).items():
        planned = window_sums(demand.planned, math.ceil(periods))
        failures = window_sums(demand.failures, periods)
        _refuse_huge(part, float(failures.max()))
        amount = max(demand.amounts, default=1.0)
        if len(demand.amounts) > 1:
            warnings.append(f"Failures take different amounts of {part}. Its stock allows {amount:g} for each.")
        stock, chance, worst = least_stock(planned, failures, supply.service, amount)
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
    return Spares(supply.resupply_days, supply.service, tuple(parts), tuple(warnings))


def _long_run_rates(file: SavedFile) -> dict[str, float]:
    """A part that runs to failure and is then replaced fails once in each mean life."""
    rates = {}
    for name, component in file.components.items():
        if isinstance(model := component.planning, RateModel):
            rates[name] = model.rate
        elif isinstance(model, WeibullModel) and component.renews:
            rates[name] = math.exp(-math.lgamma(1 + 1 / model.shape)) / model.scale
    return rates


def _refuse_huge(part: str, failures: float) -> None:
    if not failures <= _MOST_DEMAND:
        raise InputError(
            Fault(part, f"{failures:.3g} failures are expected within one resupply", "Check the rate's unit.")
        )
