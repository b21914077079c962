"""A host program's scikit-learn regressor, turned into curves that solvers can share between processes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from maintplan.config.function_curve import TabulatedCurve
from maintplan.config.schema.failures import RegressorFailure
from maintplan.models.curves import Curve, Exponential
from maintplan.reading.fields import LARGEST

_STEPS = 2048  # of age, in each of which the rate is that predicted at its middle
_TAIL = 4  # the end-of-horizon value looks for the best interval past the ages that the plan can reach


def features_of(spec: RegressorFailure) -> tuple[str, ...]:
    """The regressor's columns: those that the config states, else those that it was fitted on. There may be none."""
    return spec.features or tuple(map(str, getattr(spec.regressor, "feature_names_in_", ())))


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
