"""A host program's scikit-learn regressor, turned into curves that solvers can share between processes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from maintplan.config.components import Variant
from maintplan.config.context import Context, Key
from maintplan.config.failures.aircraft_values import AircraftValues
from maintplan.config.failures.function_curve import TabulatedCurve
from maintplan.config.schema.failures import RegressorFailure
from maintplan.models.curves import Curve, Exponential
from maintplan.models.design import COMPONENT, LAST_ACTION
from maintplan.reading.fields import LARGEST

_STEPS = 2048  # of age, in each of which the rate is that predicted at its middle
_TAIL = 4  # the end-of-horizon value looks for the best interval past the ages that the plan can reach


def features_of(spec: RegressorFailure) -> tuple[str, ...]:
    """The regressor's columns: those that the config states, else those that it was fitted on. There may be none."""
    return spec.features or tuple(map(str, getattr(spec.regressor, "feature_names_in_", ())))


class RegressorCurves:
    """The curves that the regressors of one config predict. Faults and warnings go to its context."""

    def __init__(self, context: Context, values: AircraftValues) -> None:
        self._context = context
        self._values = values
        self._curves: dict[object, Curve] = {}  # aircraft with equal features share one

    def curves(
        self, spec: RegressorFailure, variant: Variant, *, component: str, aircraft: int, reach: float
    ) -> tuple[Curve, ...]:
        """Predict one item's curves.

        Args:
            spec: The regressor and its features.
            variant: The component as it is on this aircraft.
            component: Its id.
            aircraft: The aircraft's number.
            reach: The greatest age that any item of the variant can come to.

        Returns:
            A curve for each action if the last action is a feature, and else one. There is none after a fault.
        """
        key = variant.key(None, "failure")
        values = self._features_of_aircraft(spec, key, aircraft)
        if values is None:
            return ()
        actions = variant.actions if LAST_ACTION in features_of(spec) else variant.actions[:1]
        curves = []
        for action in actions:
            setting = values | {COMPONENT: component, LAST_ACTION: action.name}
            identity = (key, *setting.values())
            try:
                if identity not in self._curves:
                    self._curves[identity] = predicted_curve(spec, setting, reach)
            except ValueError as error:
                mend = f"It must predict a finite rate of 0 or more at every age up to {reach:g}."
                self._context.fault((*key, "regressor"), str(error), mend)
                return ()
            curves.append(self._curves[identity])
        return tuple(curves)

    def _features_of_aircraft(self, spec: RegressorFailure, key: Key, aircraft: int) -> dict[str, object] | None:
        features = features_of(spec)
        if not features or ("age_feature" in spec.model_fields_set and spec.age_feature not in features):
            message = f"'{spec.age_feature}' is not among the features" if features else "its columns are not known"
            self._context.fault((*key, "regressor"), message, "List them in order under `features`.")
            return None
        if spec.age_feature not in features:
            text = f"no feature is called '{spec.age_feature}', so the rate does not change with age"
            self._context.warn(f"{self._context.place(key)}: {text}. If one is the age, name it in `age_feature`.")
        columns = [name for name in features if name not in (spec.age_feature, LAST_ACTION, COMPONENT)]
        values = self._values.of(aircraft, columns)
        if values and (empty := [name for name, value in values.items() if value is None]):
            message = f"there is no value of {empty[0]}, on which a failure model depends"
            self._context.fault(self._values.place(aircraft), message, "Give it.")
            return None
        return values


def predicted_curve(spec: RegressorFailure, values: Mapping[str, object], reach: float) -> Curve:
    """Integrate the predicted rate over age.

    Args:
        spec: The regressor and its features.
        values: Each feature's value, but for the age.
        reach: The greatest age that the part can come to.

    Returns:
        The cumulative intensity.

    Raises:
        ValueError: If the regressor fails, or predicts something that is no failure rate at an age up to `reach`.
    """
    import pandas as pd

    reach = max(reach, 1.0)
    knots = np.append(np.linspace(0, reach, _STEPS + 1), np.linspace(reach, _TAIL * reach, _STEPS // 4 + 1)[1:])
    ages = (knots[:-1] + knots[1:]) / 2
    rows: Any = pd.DataFrame(
        {name: ages if name == spec.age_feature else [values[name]] * len(ages) for name in features_of(spec)}
    )
    try:
        predicted = spec.regressor.predict(rows if hasattr(spec.regressor, "feature_names_in_") else rows.to_numpy())
        rates = np.asarray(predicted, dtype=np.float64).reshape(len(ages))
    except Exception as error:
        raise ValueError(f"the regressor raised {error!r}") from error
    usable = (rates >= 0) & (rates * ages <= LARGEST)
    count = len(ages) if usable.all() else int(usable.argmin())
    if count < _STEPS:
        raise ValueError(f"at age {ages[count]:g} the regressor gave {rates[count]:g}, which is not a failure rate")
    rates = rates[:count]
    knots = knots[: count + 1]
    if np.ptp(rates) == 0:
        return Exponential(float(rates[0]))
    return TabulatedCurve(knots, np.append(0.0, np.cumsum(np.diff(knots) * rates)))
