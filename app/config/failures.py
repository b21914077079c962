"""From a component's `failure` key to the curves of each aircraft."""

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from maintplan.config.components import Variant
from maintplan.config.context import Context, Key
from maintplan.config.fleet import Fleet
from maintplan.config.function_curve import tabulate
from maintplan.config.regressor_curve import features_of, predicted_curve
from maintplan.config.schema.failures import (
    ExponentialFailure,
    FailureSpec,
    FittedFailure,
    FunctionFailure,
    LognormalFailure,
    RegressorFailure,
    SavedFailure,
    TableFailure,
    WeibullFailure,
)
from maintplan.constraints.problem.items import CYCLES, DAYS, UNITS, Failure
from maintplan.models.counts.design import COMPONENT, LAST_ACTION
from maintplan.models.curves import Curve, Exponential, Lognormal, Steps, Weibull
from maintplan.models.errors import InputError
from maintplan.reading.fields import LARGEST

if TYPE_CHECKING:
    from maintplan.fitting.sources import ItemModel, Source, Sources


class ItemFailure(NamedTuple):
    """An item's failure, before its status is known."""

    failure: Failure
    by_last_action: bool
    fitted: "ItemModel | None"


Model = ItemFailure


class Failures:
    """The failure models of one config. Faults and warnings go to its context."""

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
        self._predicted: dict[object, Curve] = {}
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
        """The unit of the variant's ages: as stated, else that of its data, else hours."""
        spec = variant.spec.failure
        source = self.source(variant, component)
        return UNITS.index((spec.unit if spec else None) or (source.unit if source else None) or "hours")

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
        fitted = None
        if source:
            fitted = self._for_aircraft(source, variant, aircraft)
            curves = fitted.curves if fitted else ()
        elif isinstance(spec, RegressorFailure):
            curves = self._predicted_curves(spec, variant, component=component, aircraft=aircraft, reach=reach)
        else:
            if key not in self._curves:
                self._curves[key] = self._stated_curve(spec, key, reach)
            curves = tuple(filter(None, [self._curves[key]]))
        unit = self.unit(variant, component)
        if not curves or not all(self._is_sound(curve, reach, unit, key) for curve in curves):
            return None
        by_last_action = bool(source and source.by_last_action)
        if isinstance(spec, RegressorFailure):
            by_last_action = LAST_ACTION in features_of(spec)
        ages = any(curve.ages for curve in curves)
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
        undetected = self._undetected_cost(spec, key, unit, aircraft)
        behaviour = spec.behaviour or "minimal"
        failure = Failure(
            curves=curves,
            unit=unit,
            cost=float(spec.cost),
            ground_hours=float(spec.ground_hours),
            behaviour=behaviour,
            undetected_cost=undetected,
            behaviour_assumed=behaviour_assumed,
        )
        return ItemFailure(failure, by_last_action, fitted)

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

    def _values(self, columns: Sequence[str], aircraft: int) -> dict[str, object] | None:
        """An aircraft's values in these columns of the fleet's table, or None if one is missing."""
        table = self._fleet.table
        record = self._fleet.records[aircraft]
        assert table is not None
        for name in columns:
            if name not in self._columns and table.has(name):
                is_numeric = table.is_numeric(name)
                self._columns[name] = (
                    table.numbers(name, minimum=None, percent=True) if is_numeric else table.texts(name)
                )
        values = {name: self._columns[name][record.row] for name in columns if name in self._columns}
        if "aircraft" in columns:
            values["aircraft"] = record.aircraft.id
        if absent := [name for name in columns if name not in values]:
            message = f"there is no column {', '.join(absent)}, on which a failure model depends"
            self._context.fault(table.name, message, "Give each aircraft's value.")
            return None
        return values

    def _row_of(self, aircraft: int) -> str:
        assert self._fleet.table is not None
        return self._fleet.table.place(self._fleet.records[aircraft].row)

    def _predicted_curves(
        self, spec: RegressorFailure, variant: Variant, *, component: str, aircraft: int, reach: float
    ) -> tuple[Curve, ...]:
        key = variant.key(None, "failure")
        features = features_of(spec)
        if not features or ("age_feature" in spec.model_fields_set and spec.age_feature not in features):
            message = f"'{spec.age_feature}' is not among the features" if features else "its columns are not known"
            self._context.fault((*key, "regressor"), message, "List them in order under `features`.")
            return ()
        if spec.age_feature not in features:
            text = f"no feature is called '{spec.age_feature}', so the rate does not change with age"
            self._context.warn(f"{self._context.place(key)}: {text}. If one is the age, name it in `age_feature`.")
        columns = [name for name in features if name not in (spec.age_feature, LAST_ACTION, COMPONENT)]
        self.covariates.update(columns)
        values = self._values(columns, aircraft)
        if values is None:
            return ()
        if empty := [name for name, value in values.items() if value is None]:
            message = f"there is no value of {empty[0]}, on which a failure model depends"
            self._context.fault(self._row_of(aircraft), message, "Give it.")
            return ()
        curves = []
        for action in variant.actions if LAST_ACTION in features else variant.actions[:1]:
            setting = values | {COMPONENT: component, LAST_ACTION: action.name}
            same = (key, *setting.values())
            try:
                if same not in self._predicted:
                    self._predicted[same] = predicted_curve(spec, setting, reach)
            except ValueError as error:
                mend = f"It must predict a finite rate of 0 or more at every age up to {reach:g}."
                self._context.fault((*key, "regressor"), str(error), mend)
                return ()
            curves.append(self._predicted[same])
        return tuple(curves)

    def _for_aircraft(self, source: "Source", variant: Variant, aircraft: int) -> "ItemModel | None":
        values = self._values(source.covariates, aircraft)
        if values is None:
            return None
        try:
            fitted = source.for_aircraft(values, [action.name for action in variant.actions], self._row_of(aircraft))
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
            case LognormalFailure():
                return Lognormal(spec.mu, spec.sigma)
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
