"""Study 5: how often to check an ageing fleet, and when to replace a part."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

from maintplan.fitting.saved import read_saved
from maintplan.models.curves import Floats, Weibull
from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.models.fitted import RateModel, WeibullModel
from maintplan.models.policies import intervals
from maintplan.models.policies.intervals import Checking, Policy
from maintplan.reading.fields import Amount, Positive, Spec
from maintplan.records.arguments import checked
from maintplan.records.export import Exportable
from maintplan.records.intake import pick_component
from maintplan.records.preparation import table_of
from maintplan.writing.table import OutputTable

_Size = Annotated[Positive, Field(ge=1e-15)]


class _Year(Spec):
    check_hours: _Size
    repair_hours: _Size
    factor: _Size
    flight_hours: _Size
    forms: tuple[_Size, ...]


class _Rates(Spec):
    failure_rate: _Size
    repair_rate: _Size
    check_rate: _Size


class _Money(_Rates):
    revenue: _Size
    check_cost: Amount
    repair_cost: Amount


class _Part(Spec):
    shape: Annotated[float, Field(ge=0.02, le=200)] | None = None
    scale: _Size | None = None
    planned_cost: _Size
    failure_cost: _Size
    interval: _Size | None = None


@dataclass(frozen=True)
class Form:
    """A heavier form of check includes the lighter ones, so each check counts under its heaviest form alone."""

    form: int
    interval: float  # in force
    per_year: float
    best_interval: float
    best_per_year: float


@dataclass(frozen=True, eq=False)
class DowntimeCurve:
    intervals: Floats
    downtime: Floats


@dataclass(frozen=True, eq=False)
class CheckInterval(Exportable):
    checks: float  # a year
    interval: float  # in flight hours
    downtime: float  # hours a year
    downtime_in_force: float | None
    forms: tuple[Form, ...]
    curve: DowntimeCurve

    def tables(self) -> dict[str, OutputTable]:
        curve = OutputTable({"interval": self.curve.intervals.tolist(), "downtime": self.curve.downtime.tolist()})
        return {"forms": table_of(Form, self.forms), "curve": curve}


@dataclass(frozen=True)
class CheckRate(Exportable):
    """Rates and shares are per unit of time, whichever the inputs use."""

    pays: bool
    checks: float
    interval: float | None
    downtime_share: float
    downtime_share_unchecked: float
    profit: float | None = None
    profit_unchecked: float | None = None
    checks_as_published: float | None = None  # with the two costs swapped, as in the paper

    def tables(self) -> dict[str, OutputTable]:
        return {"checks": table_of(CheckRate, [self])}


@dataclass(frozen=True)
class Replacement:
    policy: str
    interval: float | None  # None: run to failure
    cost_rate: float
    mean_life: float  # to a failure, if the part is renewed at that interval


@dataclass(frozen=True)
class Replacements(Exportable):
    shape: float
    scale: float
    policies: tuple[Replacement, ...]

    def tables(self) -> dict[str, OutputTable]:
        return {"policies": table_of(Replacement, self.policies)}


def check_interval(
    *, check_hours: float, repair_hours: float, factor: float, flight_hours: float, forms: Sequence[float] = ()
) -> CheckInterval:
    """Model 1: n checks a year take n × `check_hours`, and faults `factor` × `repair_hours` / n.

    `flight_hours` are a year's. `forms` are the intervals in force, lightest first.
    """
    given = {"check_hours": check_hours, "repair_hours": repair_hours, "factor": factor, "flight_hours": flight_hours}
    year = checked(_Year, {**given, "forms": forms})
    if any(later <= form or abs(later / form - round(later / form)) > 1e-6 for form, later in pairwise(year.forms)):
        raise InputError(Fault("forms", "the forms do not nest", "Make each interval a multiple of the one before."))
    terms = (year.check_hours, year.repair_hours, year.factor)
    checks = intervals.best_yearly_checks(*terms)
    best = year.flight_hours / checks
    counts = [year.flight_hours / form for form in year.forms]
    nested = tuple(
        Form(
            form=number,
            interval=form,
            per_year=count - heavier,
            best_interval=form * best / year.forms[0],
            best_per_year=(count - heavier) * year.forms[0] / best,
        )
        for number, (form, (count, heavier)) in enumerate(zip(year.forms, pairwise([*counts, 0.0]), strict=True), 1)
    )
    grid = best * np.geomspace(1 / 4, 4, 81)
    return CheckInterval(
        checks=checks,
        interval=best,
        downtime=float(intervals.yearly_downtime(checks, *terms)),
        downtime_in_force=float(intervals.yearly_downtime(counts[0], *terms)) if counts else None,
        forms=nested,
        curve=DowntimeCurve(grid, intervals.yearly_downtime(year.flight_hours / grid, *terms)),
    )


def availability_checks(*, failure_rate: float, repair_rate: float, check_rate: float) -> CheckRate:
    """Model 2: the checks per unit of time with the least downtime. A repair lasts 1 / `repair_rate`, a check alike."""
    rates = checked(_Rates, {"failure_rate": failure_rate, "repair_rate": repair_rate, "check_rate": check_rate})
    model = Checking(rates.failure_rate, rates.repair_rate, rates.check_rate)
    checks = max(model.best_checks(), 0.0)
    return CheckRate(checks > 0, checks, 1 / checks if checks else None, model.lost(checks), model.lost(0))


def profit_checks(
    *, failure_rate: float, repair_rate: float, check_rate: float, revenue: float, check_cost: float, repair_cost: float
) -> CheckRate:
    """Model 3: the checks with the most profit. Money is per unit of time flying, in a check and in repair."""
    given = {"failure_rate": failure_rate, "repair_rate": repair_rate, "check_rate": check_rate}
    money = checked(_Money, {**given, "revenue": revenue, "check_cost": check_cost, "repair_cost": repair_cost})
    model = Checking(money.failure_rate, money.repair_rate, money.check_rate)
    weights = (money.revenue + money.check_cost, money.revenue + money.repair_cost)
    checks = max(model.best_checks(*weights), 0.0)
    return CheckRate(
        pays=checks > 0,
        checks=checks,
        interval=1 / checks if checks else None,
        downtime_share=model.lost(checks),
        downtime_share_unchecked=model.lost(0),
        profit=money.revenue - model.lost(checks, *weights),
        profit_unchecked=money.revenue - model.lost(0, *weights),
        checks_as_published=model.best_checks(*reversed(weights)),
    )


def replacement_interval(
    *,
    planned_cost: float,
    failure_cost: float,
    shape: float | None = None,
    scale: float | None = None,
    saved: str | os.PathLike[str] | Mapping[str, object] | None = None,
    component: str | None = None,
    interval: float | None = None,
) -> Replacements:
    """The best periodic and age replacement of a Weibull part, and both at an `interval` in force."""
    costs = {"planned_cost": planned_cost, "failure_cost": failure_cost}
    part = checked(_Part, {**costs, "shape": shape, "scale": scale, "interval": interval})
    if saved is not None and part.shape is None and part.scale is None:
        curve = _saved_curve(saved, component)
    elif saved is None and part.shape and part.scale:
        curve = Weibull(part.shape, part.scale)
    else:
        raise InputError(Fault("shape", "give either a shape and a scale, or a saved model"))
    prices = (part.planned_cost, part.failure_cost)
    with np.errstate(over="ignore"):
        policies = {
            "periodic, best": intervals.best_periodic(curve, *prices),
            "age, best": intervals.best_age(curve, *prices),
            "replace on failure only": Policy(None, part.failure_cost / intervals.working_time(curve, np.inf)),
        }
        if given := part.interval:
            policies["periodic, given"] = Policy(given, intervals.periodic_cost_rate(curve, given, *prices))
            policies["age, given"] = Policy(given, intervals.age_cost_rate(curve, given, *prices))
        rows = tuple(
            Replacement(
                name, each.interval, each.cost_rate, intervals.mean_life_under_renewal(curve, each.interval or np.inf)
            )
            for name, each in policies.items()
        )
    return Replacements(curve.shape, curve.scale, rows)


def _saved_curve(saved: str | os.PathLike[str] | Mapping[str, object], component: str | None) -> Weibull:
    components = read_saved(saved, Path(), "saved").components
    if not component and len(components) > 1:
        raise InputError(Fault("component", "the model file has several", did_you_mean("", components)))
    name = pick_component(component or next(iter(components)), components, {}, "component")
    model = components[name].planning
    if isinstance(model, WeibullModel) and 0.02 <= model.shape <= 200:
        return Weibull(model.shape, model.scale)
    if isinstance(model, RateModel) and model.rate > 0:
        return Weibull(1.0, 1 / model.rate)
    raise InputError(Fault("saved", f"'{name}' is neither a Weibull nor a constant rate", "Use `maintplan plan`."))
