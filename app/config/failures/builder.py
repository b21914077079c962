"""Builds each item's failure, whichever form its `failure` key has."""

from datetime import date
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from maintplan.config.components import Variant
from maintplan.config.context import Context, Key
from maintplan.config.failure_models.keys import FailureKeys, StatedFailure
from maintplan.config.failures.aircraft_values import AircraftValues
from maintplan.config.failures.function_curve import tabulate
from maintplan.config.failures.regressor_curve import RegressorCurves, features_of
from maintplan.config.failures.restores import estimated_shares
from maintplan.config.fleet import Fleet
from maintplan.config.schema.counters import counter_name
from maintplan.config.schema.failures import FittedFailure, FunctionFailure, RegressorFailure, SavedFailure
from maintplan.constraints.problem.items import CYCLES, DAYS, HOURS, Failure
from maintplan.models.curves import Curve
from maintplan.models.design import LAST_ACTION
from maintplan.models.errors import InputError
from maintplan.reading.fields import LARGEST
from maintplan.records.units import CONVERSIONS

if TYPE_CHECKING:
    from maintplan.fitting.sources import Fits, ItemModel, Source, Sources


class ItemFailure(NamedTuple):
    """An item's failure, before its status is known."""

    failure: Failure
    by_last_action: bool
    fitted: "ItemModel | None"
    shares: tuple[float, ...] | None = None  # of the actions, where the fit has estimated what they restore


class Failures:
    """The failure models of one config.

    Args:
        context: Takes the faults and warnings.
        fleet: The aircraft, on whose columns a model may depend.
        until: The last day of the failure records that a fit may use. None uses them all.
        fits: Those of an earlier load of the same config, which are then not made again. New ones are added.
    """

    def __init__(self, context: Context, fleet: Fleet, until: date | None = None, fits: "Fits | None" = None) -> None:
        self.summaries: list[str] = []  # a line for each fitted or saved model
        self.complete = True  # whether every source could be resolved
        self._context = context
        self._fleet = fleet
        self._until = until
        self._fits = {} if fits is None else fits
        self._values = AircraftValues(context, fleet)
        self._regressors = RegressorCurves(context, self._values)
        self._library: Sources | None = None
        self._sources: dict[Key, Source | None] = {}
        self._curves: dict[Key, Curve | None] = {}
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
        """The unit of the variant's ages: as stated, else that of its data, else hours."""
        spec = variant.spec.failure
        source = self.source(variant, component)
        name = (spec.unit if spec else None) or (source.unit if source else None) or "hours"
        if (counted := dict(CONVERSIONS.keys()).get(name)) and name not in self._fleet.counters and source:
            mend = f"Fit them with `unit: {counted}`, which converts them."
            self._context.fault(variant.key(None, "failure"), f"the data count {name}, which a plan does not", mend)
            name = counted
        return self._fleet.unit(name, (*variant.key(None, "failure"), "unit"))

    def model(self, variant: Variant, component: str, aircraft: int, reach: float) -> ItemFailure | None:
        """Build one item's failure.

        Args:
            variant: The component as it is on this aircraft.
            component: Its id.
            aircraft: The aircraft's number.
            reach: The greatest age that any item of the variant can come to, in the model's unit.

        Returns:
            The failure. None if the component has no model, or if a fault was found in it.
        """
        spec = variant.spec.failure
        key = variant.key(None, "failure")
        if spec is None:
            return None
        source = self.source(variant, component)
        fitted = self._for_aircraft(source, variant, aircraft) if source else None
        curves: tuple[Curve, ...] = ()
        by_last_action = False
        if fitted:
            curves = fitted.curves
            by_last_action = fitted.source.by_last_action
        elif isinstance(spec, RegressorFailure):
            curves = self._regressors.curves(spec, variant, component=component, aircraft=aircraft, reach=reach)
            by_last_action = LAST_ACTION in features_of(spec)
        elif curve := self._stated_curve(spec, key, reach):
            curves = (curve,)
        unit = self.unit(variant, component)
        if not curves or not all(self._is_sound(curve, reach, unit, key) for curve in curves):
            return None
        ages = any(curve.ages for curve in curves)
        shares = None
        if source and source.fitted.restores:
            shares = estimated_shares(self._context, variant, source.fitted.restores)
            if spec.behaviour == "renewal":
                message = "`restores` was estimated with failures that are repaired, and leave the age as it was"
                self._context.fault((*key, "behaviour"), message, "Remove it, or fit the model weibull.")
        else:
            self._check_restores(variant, by_last_action, ages)
        if source and ages:
            for caveat in source.fitted.beyond_the_data(curves[0], reach, "left alone, a part in this plan"):
                self._context.warn(f"{component}: {caveat}")
        behaviour_assumed = bool(source and source.renews and ages and spec.behaviour is None)
        if behaviour_assumed:
            self._context.warn(
                f"{self._context.place(key)}: the data are lives that a failure ends, but failures are planned as"
                " minimally repaired. State `behaviour: renewal` if a failed part is replaced, else `minimal`."
            )
        failure = Failure(
            curves=curves,
            unit=unit,
            cost=float(spec.cost),
            ground_hours=float(spec.ground_hours),
            behaviour=spec.behaviour or "minimal",
            undetected_cost=self._undetected_cost(spec, key, unit, aircraft),
            behaviour_assumed=behaviour_assumed,
        )
        return ItemFailure(failure, by_last_action, fitted, shares)

    def _resolve(self, spec: FittedFailure | SavedFailure, key: Key, component: str) -> "Source | None":
        from maintplan.fitting.sources import Sources

        context = self._context
        if self._library is None:
            self._library = Sources(
                context.folder,
                until=self._until,
                reading=context.options,
                fits=self._fits,
                counters=self._fleet.counters,
            )
        try:
            source = self._library.resolve(spec, component, context.place(key))
        except InputError as error:
            context.adopt(error)
            return None
        if source.unit and spec.unit and source.unit != counter_name(spec.unit):
            context.fault((*key, "unit"), f"the data count {source.unit}, not {spec.unit}", "Remove the unit.")
        self.summaries.append(source.summary)
        for warning in source.warnings:
            context.warn(warning)
        return source

    def _for_aircraft(self, source: "Source", variant: Variant, aircraft: int) -> "ItemModel | None":
        values = self._values.of(aircraft, source.covariates)
        if values is None:
            return None
        actions = [action.name for action in variant.actions]
        try:
            fitted = source.for_aircraft(values, actions, self._values.place(aircraft))
        except InputError as error:
            self._context.adopt(error)
            return None
        for warning in fitted.warnings:
            self._context.warn(warning, alike="warnings are about the models of single aircraft")
        return fitted

    def _stated_curve(self, spec: FailureKeys, key: Key, reach: float) -> Curve | None:
        """The one curve of a model that is the same on every aircraft."""
        if key in self._curves:
            return self._curves[key]
        self._curves[key] = None
        if isinstance(spec, StatedFailure):
            self._curves[key] = spec.curve()
        elif isinstance(spec, FunctionFailure):
            try:
                self._curves[key] = tabulate(spec.intensity, reach)
            except ValueError as error:
                mend = f"It must give a finite rate of 0 or more at every age up to {reach:g}."
                self._context.fault((*key, "intensity"), str(error), mend)
        return self._curves[key]

    def _is_sound(self, curve: Curve, reach: float, unit: int, key: Key) -> bool:
        if self._sound_to.get(curve, -1.0) < reach:
            with np.errstate(over="ignore"):
                if not curve.cumulative(reach) <= LARGEST:
                    age = f"{reach:g} {self._fleet.counters[unit]}"
                    message = f"the model expects over {LARGEST:g} failures by the age of {age}"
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

    def _undetected_cost(self, spec: FailureKeys, key: Key, unit: int, aircraft: int) -> float:
        intact = not self._context.damaged(*key)
        if spec.behaviour != "hidden":
            if spec.undetected_cost is not None and intact:
                mend = "Add `behaviour: hidden`, or remove it."
                self._context.fault((*key, "undetected_cost"), "only a hidden failure stays undetected", mend)
            return 0.0
        if spec.undetected_cost is not None:
            return spec.undetected_cost
        if unit not in (HOURS, DAYS) and intact:
            flown = "a cycle" if unit == CYCLES else f"usage in {self._fleet.counters[unit]}"
            self._context.fault(key, f"{flown} flown with a hidden failure has no price", "Add undetected_cost.")
        return self._fleet.records[aircraft].aircraft.downtime_cost_per_hour * (24 if unit == DAYS else 1)
