"""How often to check an ageing fleet, and when to replace a part."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

from maintplan.fitting.saved import SavedComponent, SavedModel, read_saved
from maintplan.models.curves import Curve, Exponential, Floats, Weibull
from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.models.lives.fit import SHAPES
from maintplan.models.policies import intervals
from maintplan.models.policies.intervals import Checking, Policy
from maintplan.reading.fields import Amount, Positive, Spec
from maintplan.records.arguments import checked
from maintplan.records.export import Exportable
from maintplan.records.names import pick_component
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
    """The yearly downtime at intervals about the best one."""

    intervals: Floats
    downtime: Floats


@dataclass(frozen=True, eq=False)
class CheckInterval(Exportable):
    """The result of `check_interval`."""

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
    """One policy, and its cost per unit of age."""

    policy: str
    interval: float | None  # None: run to failure
    cost_rate: float
    mean_life: float  # to a failure, if the part is renewed at that interval


@dataclass(frozen=True)
class Replacements(Exportable):
    """The result of `replacement_interval`."""

    shape: float | None  # None for a saved model that is no Weibull
    scale: float | None
    policies: tuple[Replacement, ...]
    model: str = "weibull"
    warnings: tuple[str, ...] = ()

    def tables(self) -> dict[str, OutputTable]:
        return {"policies": table_of(Replacement, self.policies)}


def check_interval(
    *, check_hours: float, repair_hours: float, factor: float, flight_hours: float, forms: Sequence[float] = ()
) -> CheckInterval:
    """Find the number of checks a year with the least downtime.

    With n checks, the downtime is n × `check_hours` + `factor` × `repair_hours` / n.

    Args:
        check_hours: The length of one check.
        repair_hours: The hours of fault repair in a year.
        factor: How strongly repairs fall with more checks.
        flight_hours: What an aircraft flies in a year.
        forms: The intervals of the nested forms of check in force, lightest first.

    Returns:
        The best number and interval, its downtime, and the forms rescaled to it.

    Raises:
        InputError: If a number is not above zero, or the forms do not nest.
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
    """Find the rate of checks with the least downtime.

    Args:
        failure_rate: The failures per unit of time without checks. With n checks it is e^-n times that.
        repair_rate: One over the length of a repair.
        check_rate: One over the length of a check.

    Returns:
        The best checks per unit of time, and whether any pay.

    Raises:
        InputError: If a number is out of range.
    """
    rates = checked(_Rates, {"failure_rate": failure_rate, "repair_rate": repair_rate, "check_rate": check_rate})
    model = Checking(rates.failure_rate, rates.repair_rate, rates.check_rate)
    checks = max(model.best_checks(), 0.0)
    return CheckRate(checks > 0, checks, 1 / checks if checks else None, model.lost(checks), model.lost(0))


def profit_checks(
    *, failure_rate: float, repair_rate: float, check_rate: float, revenue: float, check_cost: float, repair_cost: float
) -> CheckRate:
    """Find the rate of checks with the most profit.

    Args:
        failure_rate: The failures per unit of time without checks. With n checks it is e^-n times that.
        repair_rate: One over the length of a repair.
        check_rate: One over the length of a check.
        revenue: Per unit of time in service.
        check_cost: Per unit of time in a check.
        repair_cost: Per unit of time in repair.

    Returns:
        The best checks per unit of time, and whether any pay.

    Raises:
        InputError: If a number is out of range.
    """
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
    saved: SavedModel | None = None,
    component: str | None = None,
    interval: float | None = None,
) -> Replacements:
    """Find the best periodic and age replacement of a part.

    Args:
        planned_cost: The cost of a planned replacement.
        failure_cost: The whole cost of a failure.
        shape: Of the part's Weibull life.
        scale: Of that life.
        saved: A model file's path or content, in place of `shape` and `scale`.
        component: The part's name in that file.
        interval: An interval in force, at which both policies are also costed.

    Returns:
        Each policy's interval and cost per unit of age, with the model's caveats as warnings.

    Raises:
        InputError: If a number is out of range, or the saved model has covariates.
    """
    costs = {"planned_cost": planned_cost, "failure_cost": failure_cost}
    part = checked(_Part, {**costs, "shape": shape, "scale": scale, "interval": interval})
    fitted = None
    warnings: list[str] = []
    curve: Curve
    if saved is not None and part.shape is None and part.scale is None:
        fitted, warnings = _saved_component(saved, component)
        curve = _saved_curve(fitted)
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
    if fitted:
        longest = max(each.interval or 0.0 for each in rows)
        warnings += fitted.beyond_the_data(curve, longest, "The interval")
    return Replacements(
        shape=curve.shape if isinstance(curve, Weibull) else None,
        scale=curve.scale if isinstance(curve, Weibull) else None,
        policies=rows,
        model=fitted.description if fitted else "weibull",
        warnings=tuple(warnings),
    )


def _saved_component(saved: SavedModel, component: str | None) -> tuple[SavedComponent, list[str]]:
    """One model of a file, and its caveats."""
    file = read_saved(saved, Path(), "saved")
    if not component and len(file.components) > 1:
        raise InputError(Fault("component", "the model file has several", did_you_mean("", file.components)))
    name = pick_component(component or next(iter(file.components)), file.components, {}, "component")
    fitted = file.components[name]
    return fitted, [*file.caveats, *(f"{name}: {caveat}" for caveat in fitted.caveats)]


def _saved_curve(fitted: SavedComponent) -> Curve:
    model = fitted.planning
    if model.covariates or not getattr(model, "per_exposure", True):
        raise InputError(Fault("saved", "the model is a regression, with no one life", "Use `maintplan plan`."))
    curve = model.curve_for({})
    if isinstance(curve, Exponential) and curve.rate > 0:
        return Weibull(1.0, 1 / curve.rate)
    if isinstance(curve, Exponential) or (isinstance(curve, Weibull) and not SHAPES[0] <= curve.shape <= SHAPES[1]):
        raise InputError(Fault("saved", "the model has no failures, or a shape out of range"))
    return curve
