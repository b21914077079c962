"""A fitted model of remaining life, as plain numbers.

Readings become features, a regressor turns those into a rough remaining life, and a calibration turns that into
quantiles.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from maintplan.models.condition.features import Unit, trends
from maintplan.models.curves import Floats
from maintplan.models.fitted import Matrix, Tree

LEVELS = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95)
QUANTILE_NAMES = tuple(f"p{round(100 * level):02d}" for level in LEVELS)
_SHORTEST = 1e-3  # of a usual life: the least that the regressor is taken to predict
_LONGEST = 5.0


class Regressor(Protocol):
    """A fitted scikit-learn regressor, or a `Forest`."""

    def predict(self, features: Floats, /) -> Floats: ...


@dataclass(frozen=True)
class Forest:
    """The mean of some trees."""

    trees: tuple[Tree, ...]

    def predict(self, features: Floats, /) -> Floats:
        return np.asarray(np.mean([tree.predict(features) for tree in self.trees], axis=0))


@dataclass(frozen=True)
class Signals:
    """How readings become features. Beside the sensors there is a health index: a weighted sum of them."""

    life: float  # the median life
    means: tuple[float, ...]
    deviations: tuple[float, ...]
    weights: tuple[float, ...]  # of the standardised sensors in the index

    def standardised(self, unit: Unit) -> Floats:
        return np.asarray((unit.values - self.means) / self.deviations)

    def features(self, units: Sequence[Unit]) -> Floats:
        """A row for each reading of each unit in turn: its age, then the features of the index and of each sensor."""
        signals = []
        for unit in units:
            sensors = self.standardised(unit)
            signals.append(np.column_stack((carried_forward(sensors) @ self.weights, sensors)))
        ages = [unit.ages for unit in units]
        history = trends(ages, signals, self.life)
        return np.column_stack((np.concatenate(ages) / self.life, history.reshape(len(history), -1)))

    def target(self, remaining: Floats) -> Floats:
        """What the regressor learns. Long lives are pressed together, since readings hardly tell them apart."""
        return np.asarray(np.tanh(remaining / self.life))

    def remaining(self, target: Floats) -> Floats:
        """The inverse of `target`."""
        return np.asarray(self.life * np.arctanh(np.clip(target, _SHORTEST, np.tanh(_LONGEST))))


@dataclass(frozen=True)
class Calibration:
    """The true remaining life over the rough one, at each of `LEVELS`, on units that the regressor had not seen."""

    rough: tuple[float, ...]  # rising
    ratios: Matrix  # by rough life, then level

    def quantiles(self, rough: Floats) -> Floats:
        """A row of rising quantiles for each rough life."""
        ratios = [np.interp(np.log(rough), np.log(self.rough), column) for column in zip(*self.ratios, strict=True)]
        return np.asarray(rough[:, None] * np.column_stack(ratios))


@dataclass(frozen=True)
class ConditionModel:
    """Predicts the life that a unit has left from its readings so far."""

    sensors: tuple[str, ...]
    lowest: tuple[float, ...]  # of each sensor, in the fitted data
    highest: tuple[float, ...]
    first_age: float  # the greatest age at which a fitted unit's readings began
    signals: Signals
    calibration: Calibration
    forest: Forest | None  # None where the regressor is the user's own, and cannot be stored

    def quantiles(self, features: Floats, regressor: Regressor | None = None) -> Floats:
        """The remaining life at each of `LEVELS`, for each row of features."""
        regressor = self.forest or regressor
        assert regressor is not None
        return self.calibration.quantiles(self.signals.remaining(regressor.predict(features)))

    def outlook(self, units: Sequence[Unit], regressor: Regressor | None = None) -> Floats:
        """The quantiles of each unit, at its last reading."""
        last_rows = np.cumsum([len(unit.ages) for unit in units]) - 1
        return self.quantiles(self.signals.features(units)[last_rows], regressor)


def carried_forward(values: Floats) -> Floats:
    """Each gap of a standardised sensor filled with the reading before it, or else with the mean."""
    rows = np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))[:, None]), axis=0)
    return np.nan_to_num(np.take_along_axis(values, rows, axis=0))
