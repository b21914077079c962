"""From a component's `failure` key to the curves of each aircraft."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from maintplan.config.components import Variant
from maintplan.config.context import Context, Key
from maintplan.config.fleet import Fleet
from maintplan.config.function_curve import tabulate
from maintplan.config.schema.failures import (
    ExponentialFailure,
    FailureSpec,
    FittedFailure,
    FunctionFailure,
    SavedFailure,
    TableFailure,
    WeibullFailure,
)
from maintplan.constraints.problem.items import CYCLES, DAYS, UNITS, Failure
from maintplan.models.curves import Curve, Exponential, Steps, Weibull
from maintplan.models.errors import InputError
from maintplan.reading.fields import LARGEST

if TYPE_CHECKING:
    from maintplan.fitting.sources import ItemModel, Source, Sources


class Model(NamedTuple):
    """An item's failure, before its status is known."""

    failure: Failure
    by_last_action: bool
    fitted: "ItemModel | None"


class Failures:
    def __init__(self, context: Context, fleet: Fleet, until: date | None) -> None:
        self.summaries: list[str] = []
        self.covariates: set[str] = set()
        self.complete = True  # whether every source could be resolved
        self._context = context
        self._fleet = fleet
        self._until = until
        self._library: Sources | None = None
        self._sources: dict[Key, Source | None] = {}
        self._curves: dict[Key, Curve | None] = {}
        self._columns: dict[str, Sequence[object]] = {}
        self._sound_to: dict[Curve, float] = {}

    def source(self, variant: Variant, component: str) -> "Source | None":
        """The fitted or saved model that the variant names, if any."""
        spec = variant.spec.failure
        key = variant.key(None, "failure")
        if not isinstance(spec, FittedFailure | SavedFailure):
            return None
        if key not in self._sources:
            # A fit with an option dropped would only raise further faults.
            self._sources[key] = None if self._context.damaged(*key) else self._resolve(spec, key, component)
            self.complete &= self._sources[key] is not None
        return self._sources[key]

    def marked_critical(self, variant: Variant, component: str) -> bool:
        """Whether the fit or the model file that the variant names marks its component as critical."""
        source = self.source(variant, component)
        return bool(source and source.critical)

    def unit(self, variant: Variant, component: str) -> int:
        spec = variant.spec.failure
        source = self.source(variant, component)
        return UNITS.index((spec.unit if spec else None) or (source.unit if source else None) or "hours")

    def model(self, variant: Variant, component: str, aircraft: int, reach: float) -> Model | None:
        """`reach` is the greatest age that any item of the variant can come to, in the model's unit."""
        spec = variant.spec.failure
        key = variant.key(None, "failure")
        if spec is None:
            return None
        source = self.source(variant, component)
        fitted = None
        if source:
            fitted = self._for_aircraft(source, variant, aircraft)
            curves = fitted.curves if fitted else ()
        else:
            if key not in self._curves:
                self._curves[key] = self._stated_curve(spec, key, reach)
            curves = tuple(filter(None, [self._curves[key]]))
        unit = self.unit(variant, component)
        if not curves or not all(self._is_sound(curve, reach, unit, key) for curve in curves):
            return None
        by_last_action = bool(source and source.by_last_action)
        ages = any(curve.ages for curve in curves)
        self._check_restores(variant, by_last_action, ages)
        if fitted and fitted.source.renews and ages and spec.behaviour is None:
            fitted = replace(fitted, behaviour_assumed=True)
            self._context.warn(
                f"{self._context.place(key)}: the data are lives that a failure ends, but failures are planned as"
                " minimally repaired. State `behaviour: renewal` if a failed part is replaced, else `minimal`."
            )
        undetected = self._undetected_cost(spec, key, unit, aircraft)
        behaviour = spec.behaviour or "minimal"
        failure = Failure(
            curves=curves,
            unit=unit,
            cost=float(spec.cost),
            ground_hours=float(spec.ground_hours),
            behaviour=behaviour,
            undetected_cost=undetected,
        )
        return Model(failure, by_last_action, fitted)

    def _resolve(self, spec: FittedFailure | SavedFailure, key: Key, component: str) -> "Source | None":
        from maintplan.fitting.sources import Sources

        context = self._context
        self._library = self._library or Sources(
            context.folder, context.folder is not None, self._until, context.options
        )
        try:
            source = self._library.resolve(spec, component, context.place(key))
        except InputError as error:
            context.adopt(error)
            return None
        if source.unit and spec.unit and source.unit != spec.unit:
            context.fault((*key, "unit"), f"the data count {source.unit}, not {spec.unit}", "Remove the unit.")
        self.summaries.append(source.summary)
        self.covariates.update(source.covariates)
        for warning in source.warnings:
            context.warn(warning)
        return source

    def _for_aircraft(self, source: "Source", variant: Variant, aircraft: int) -> "ItemModel | None":
        table = self._fleet.table
        row = self._fleet.records[aircraft].row
        assert table is not None
        for name in source.covariates:
            if name not in self._columns and table.has(name):
                self._columns[name] = table.numbers(name, minimum=None) if table.is_numeric(name) else table.texts(name)
        if absent := [name for name in source.covariates if name not in self._columns]:
            message = f"there is no column {', '.join(absent)}, on which a failure model depends"
            self._context.fault(table.name, message, "Give each aircraft's value.")
            return None
        values = {name: self._columns[name][row] for name in source.covariates}
        try:
            fitted = source.for_aircraft(values, [action.name for action in variant.actions], table.place(row))
        except InputError as error:
            self._context.adopt(error)
            return None
        for warning in fitted.warnings:
            self._context.warn(warning, alike="warnings are about the models of single aircraft")
        return fitted

    def _stated_curve(self, spec: FailureSpec, key: Key, reach: float) -> Curve | None:
        match spec:
            case WeibullFailure():
                return Weibull(spec.shape, spec.scale)
            case ExponentialFailure():
                return Exponential(spec.rate)
            case TableFailure():
                return Steps(spec.from_age, spec.rate)
            case FunctionFailure():
                try:
                    return tabulate(spec.intensity, reach)
                except ValueError as error:
                    mend = f"It must give a finite rate of 0 or more at every age up to {reach:g}."
                    self._context.fault((*key, "intensity"), str(error), mend)
        return None

    def _is_sound(self, curve: Curve, reach: float, unit: int, key: Key) -> bool:
        if self._sound_to.get(curve, -1.0) < reach:
            with np.errstate(over="ignore"):
                if not curve.cumulative(reach) <= LARGEST:
                    message = f"the model expects over {LARGEST:g} failures by the age of {reach:g} {UNITS[unit]}"
                    self._context.fault(key, message, "Check its parameters and its unit.")
                    return False
            self._sound_to[curve] = reach
        return True

    def _check_restores(self, variant: Variant, by_last_action: bool, ages: bool) -> None:
        heaviest = len(variant.restores) - 1
        if by_last_action:
            for action in (k for k, restores in enumerate(variant.restores) if restores is not None):
                message = "the regression on the last action already holds each action's effect"
                self._context.fault(variant.key(action, "restores"), message, "Remove `restores`.")
        elif ages and variant.restores[heaviest] is None:
            key = variant.key(heaviest, "restores")
            if not self._context.damaged(*key):
                message = "the failure model ages, so the heaviest action must state `restores`"
                self._context.fault(key[:-1], message, "Add `restores: 1` if it makes the part as good as new.")

    def _undetected_cost(self, spec: FailureSpec, key: Key, unit: int, aircraft: int) -> float:
        intact = not self._context.damaged(*key)
        if spec.behaviour != "hidden":
            if spec.undetected_cost is not None and intact:
                mend = "Add `behaviour: hidden`, or remove it."
                self._context.fault((*key, "undetected_cost"), "only a hidden failure stays undetected", mend)
            return 0.0
        if spec.undetected_cost is not None:
            return spec.undetected_cost
        if unit == CYCLES and intact:
            self._context.fault(key, "a cycle flown with a hidden failure has no price", "Add undetected_cost.")
        return self._fleet.records[aircraft].aircraft.downtime_cost_per_hour * (24 if unit == DAYS else 1)
