"""Learning remaining life from the readings of whole units, and judging it on units that were not seen."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.ensemble import ExtraTreesRegressor, RandomForestRegressor
from sklearn.linear_model import Ridge

from maintplan.models.condition.calibration import Trials, calibrate, shares_below, survival_quantiles
from maintplan.models.condition.features import FEATURES_PER_SIGNAL, Unit
from maintplan.models.condition.model import LEVELS, ConditionModel, Forest, Regressor, Signals, carried_forward
from maintplan.models.curves import Floats, Quantiles
from maintplan.models.evidence import NOT_IN_JSON, Ints, cannot_fit, evenly_picked
from maintplan.models.fitted import Tree

FEWEST_FAILED = 5  # units: one for each fold
_FEW_FAILED = 20
_FOLDS = 5
_MOST_TRAINED = 4000  # readings; neighbours say nearly the same, and the saved trees grow with the number
_MOST_READ = 400  # readings of one unit that are scored
_TREES = 60
_FOLD_TREES = 30
_MIDPOINTS = (np.arange(20) + 0.5) / 20  # levels that stand for a whole distribution
_SHOWN_TRIALS = 400
_LOW, _MEDIAN, _HIGH = map(LEVELS.index, (0.05, 0.5, 0.95))


@dataclass(frozen=True)
class Accuracy:
    """The errors of the median, and the width of the 90% interval, over some readings of failed units."""

    readings: str
    rmse: float
    rmse_by_age: float  # of a prediction that knows only the age
    width: float


@dataclass(frozen=True)
class UnitOutlook:
    """A unit that had not failed by its last reading."""

    aircraft: str
    component: str
    age: float
    quantiles: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class ConditionAnalysis:
    """A model of remaining life. Every figure is from units that neither its regressor nor its calibration saw."""

    units: int
    failed: int
    readings: int
    levels: tuple[float, ...]
    shares_below: tuple[float, ...]  # of true lives, under each level's quantile
    coverage: float  # of the 90% intervals
    accuracy: tuple[Accuracy, ...]
    importance: dict[str, float]  # by sensor, most first: how much the RMSE rises when it is held at its mean
    outlook: tuple[UnitOutlook, ...]  # shortest life first
    notes: tuple[str, ...]
    trials: Floats = field(metadata=NOT_IN_JSON)  # some readings' true remaining life, then their quantiles
    model: ConditionModel = field(metadata=NOT_IN_JSON)
    regressor: Regressor = field(metadata=NOT_IN_JSON)


def analyse_condition(
    units: Sequence[Unit], sensors: Sequence[str], *, estimator: Any = None, seed: int = 0
) -> ConditionAnalysis:
    """Fit and validate a model of remaining life.

    Args:
        units: The histories. One that has not failed says that its life is at least that long.
        sensors: The names of their columns of values, each of which varies.
        estimator: An unfitted scikit-learn regressor, in place of extra trees.
        seed: Seeds the folds and the trees.

    Returns:
        The model, with its accuracy, its calibration and the sensors that matter.

    Raises:
        InputError: If too few units failed, or the estimator cannot be fitted.
    """
    failed = np.array([unit.failed for unit in units])
    followed = sum(unit.failed and len(unit.ages) > 1 for unit in units)
    if followed < FEWEST_FAILED:
        cause = f"{followed} units were read before they failed, and remaining life needs {FEWEST_FAILED} or more"
        raise cannot_fit(cause, "Add units that ran to failure, or fit their lives with --kind lives and a prior.")
    if not sensors:
        raise cannot_fit("no sensor varies", "Add a sensor, or fit the lives with --kind lives.")
    learner = _Learner(units, estimator, seed)
    trials, folds = learner.cross_predict(learner.left_by_age())
    left = learner.left_by_readings(trials)
    if not failed.all():
        trials, folds = learner.cross_predict(left)
    signals, regressor = learner.train(np.arange(len(units)), left, _TREES)
    trials = trials.take(trials.remaining > 0)  # a part that is predicted has not failed yet
    values = np.concatenate([unit.values for unit in units])
    model = ConditionModel(
        sensors=tuple(sensors),
        lowest=tuple(np.nanmin(values, axis=0).tolist()),
        highest=tuple(np.nanmax(values, axis=0).tolist()),
        first_age=max(float(unit.ages[0]) for unit in units),
        signals=signals,
        calibration=calibrate(trials),
        forest=_as_forest(regressor),
    )
    quantiles = np.empty((len(trials.rough), len(LEVELS)))
    for fold in range(_FOLDS):
        held = learner.fold[trials.unit] == fold
        quantiles[held] = calibrate(trials.take(~held)).quantiles(trials.rough[held])
    below = shares_below(quantiles, trials)
    accuracy = _accuracy(learner, trials, quantiles)
    running = [unit for unit in units if not unit.failed]
    outlooks = [
        UnitOutlook(unit.aircraft, unit.component, float(unit.ages[-1]), tuple(own))
        for unit, own in zip(running, model.outlook(running, regressor).tolist() if running else (), strict=True)
    ]
    importance = zip(sensors, learner.importance(folds).tolist(), strict=True)
    shown = np.column_stack((trials.remaining, quantiles))[trials.failed]
    return ConditionAnalysis(
        units=len(units),
        failed=int(failed.sum()),
        readings=len(values),
        levels=LEVELS,
        shares_below=tuple(below.tolist()),
        coverage=float(below[_HIGH] - below[_LOW]),
        accuracy=accuracy,
        importance=dict(sorted(importance, key=lambda entry: -entry[1])),
        outlook=tuple(sorted(outlooks, key=lambda each: each.quantiles[_LOW])),
        notes=tuple(_notes(followed, accuracy[-1])),
        trials=shown[evenly_picked(len(shown), _SHOWN_TRIALS)],
        model=model,
        regressor=regressor,
    )


_Trained = tuple[Signals, Regressor]


class _Learner:
    """Trains on some units and predicts others. A unit's readings are never split between the two."""

    def __init__(self, units: Sequence[Unit], estimator: Any, seed: int) -> None:
        self._units = units
        self._estimator = estimator
        self._seed = seed
        self.ends = np.array([unit.ages[-1] for unit in units])
        self._failed = np.array([unit.failed for unit in units])
        self.life = float(self.lives_beyond(0.0, np.array([0.5]))[0])
        informs = self._failed & np.array([len(unit.ages) > 1 for unit in units])
        order = np.lexsort((np.random.default_rng(seed).random(len(units)), ~informs))
        self.fold = np.argsort(order) % _FOLDS
        self._scored = [evenly_picked(len(unit.ages), _MOST_READ) for unit in units]

    def lives_beyond(self, age: float, levels: Floats) -> Floats:
        """Quantiles of the life left at an age, from the units that outlived it."""
        older = self.ends > age
        if not (older & self._failed).any():  # older than every failure: the spread of lives is all that is known
            return np.asarray(-np.log1p(-levels) * max(self.ends[self._failed].std(), 0.01 * age))
        return survival_quantiles(self.ends[older] - age, self._failed[older], np.ones(older.sum()), levels)

    def left_by_age(self) -> Floats:
        """For each unit, some equally likely lives after its last reading."""
        none = np.zeros(len(_MIDPOINTS))
        return np.array([none if unit.failed else self.lives_beyond(unit.ages[-1], _MIDPOINTS) for unit in self._units])

    def left_by_readings(self, trials: Trials) -> Floats:
        """The same, as a model that never saw the unit predicts it. This is Buckley and James's imputation."""
        calibration = calibrate(trials.take(trials.remaining > 0))
        last = trials.take(np.append(np.diff(trials.unit) != 0, True))
        left = np.zeros((len(self._units), len(_MIDPOINTS)))
        for unit, lives in zip(last.unit, calibration.quantiles(last.rough), strict=True):
            ages = np.geomspace(lives[0] / 2, lives[-1] * 2, 200)
            chances = -np.expm1(-Quantiles(LEVELS, tuple(lives)).cumulative(ages))
            left[unit] = 0 if self._failed[unit] else np.interp(_MIDPOINTS, chances, ages)
        return left

    def train(self, chosen: Ints, left: Floats, trees: int) -> _Trained:
        units = [self._units[index] for index in chosen]
        values = np.concatenate([unit.values for unit in units])
        seen = np.ma.masked_invalid(values)
        deviations = seen.std(axis=0).filled(0)
        deviations[deviations <= 1e-12 * np.abs(seen).max(axis=0).filled(1)] = 1.0
        signals = Signals(self.life, tuple(seen.mean(axis=0).filled(0).tolist()), tuple(deviations.tolist()), ())
        target = np.concatenate(
            [
                signals.target((unit.ages[-1] - unit.ages)[:, None] + left[index]).mean(axis=1)
                for index, unit in zip(chosen, units, strict=True)
            ]
        )
        sensors = np.concatenate([carried_forward(signals.standardised(unit)) for unit in units])
        weights = Ridge(alpha=10).fit(sensors, target).coef_
        signals = replace(signals, weights=tuple((weights / ((sensors @ weights).std() or 1)).tolist()))
        rows = np.random.default_rng(self._seed).permutation(len(target))
        if self._estimator is None:
            regressor = ExtraTreesRegressor(
                trees, min_samples_leaf=5, max_features=0.6, random_state=self._seed % 2**32
            )
            rows = rows[:_MOST_TRAINED]
            return signals, regressor.fit(signals.features(units)[rows], target[rows])
        try:
            return signals, clone(self._estimator).fit(signals.features(units)[rows], target[rows])
        except (TypeError, ValueError, AttributeError) as error:
            raise cannot_fit(f"the estimator cannot be fitted: {error}", "Give a scikit-learn regressor.") from error

    def cross_predict(self, left: Floats) -> tuple[Trials, list[_Trained]]:
        folds = [self.train(np.flatnonzero(self.fold != fold), left, _FOLD_TREES) for fold in range(_FOLDS)]
        owner = np.repeat(np.arange(len(self._units)), [len(rows) for rows in self._scored])
        rough = np.empty(len(owner))
        for fold, trained in enumerate(folds):
            rough[self.fold[owner] == fold] = self._rough(trained, np.flatnonzero(self.fold == fold))
        ages = np.concatenate([unit.ages[rows] for unit, rows in zip(self._units, self._scored, strict=True)])
        return Trials(rough, self.ends[owner] - ages, self._failed[owner], owner), folds

    def importance(self, folds: Sequence[_Trained]) -> Floats:
        """The relative rise in the error on unseen failed units, when each sensor in turn is held at its mean."""
        count = self._units[0].values.shape[1]
        errors = np.zeros(count + 1)
        for fold, (signals, regressor) in enumerate(folds):
            units = [self._units[index] for index in np.flatnonzero((self.fold == fold) & self._failed).tolist()]
            truth = signals.target(np.concatenate([unit.ages[-1] - unit.ages for unit in units]))
            rows = evenly_picked(len(truth), _MOST_READ)
            features = signals.features(units)[rows]
            errors[-1] += np.square(regressor.predict(features) - truth[rows]).sum()
            index = slice(1, 1 + FEATURES_PER_SIGNAL)
            for sensor, weight in enumerate(signals.weights):
                own = slice(index.stop + sensor * FEATURES_PER_SIGNAL, index.stop + (sensor + 1) * FEATURES_PER_SIGNAL)
                without = features.copy()
                without[:, index] -= weight * features[:, own]  # features are linear in their signal
                without[:, own] = 0
                errors[sensor] += np.square(regressor.predict(without) - truth[rows]).sum()
        return np.asarray(np.sqrt(errors[:-1] / max(errors[-1], 1e-300)) - 1)

    def _rough(self, trained: _Trained, chosen: Ints) -> Floats:
        signals, regressor = trained
        units = [self._units[index] for index in chosen]
        starts = np.cumsum([0, *(len(unit.ages) for unit in units[:-1])])
        rows = np.concatenate([start + self._scored[index] for start, index in zip(starts, chosen, strict=True)])
        predicted = np.ravel(regressor.predict(signals.features(units)[rows]))
        if not np.isfinite(predicted).all():
            raise cannot_fit("the estimator predicts values that are not finite", "Check its settings.")
        return signals.remaining(predicted)


def _accuracy(learner: _Learner, trials: Trials, quantiles: Floats) -> tuple[Accuracy, ...]:
    ages = learner.ends[trials.unit] - trials.remaining
    grid = np.linspace(0, ages[trials.failed].max(), 50)
    by_age = np.interp(ages, grid, [learner.lives_beyond(age, np.array([0.5]))[0] for age in grid])
    near_end = trials.remaining <= max(learner.life / 4, trials.remaining[trials.failed].min())
    found = []
    for name, rows in (("all", trials.failed), ("the last quarter of a usual life", trials.failed & near_end)):
        truth = trials.remaining[rows]
        rmse, rmse_by_age = (math.sqrt(np.mean((own[rows] - truth) ** 2)) for own in (quantiles[:, _MEDIAN], by_age))
        found.append(Accuracy(name, rmse, rmse_by_age, float(np.mean(quantiles[rows, _HIGH] - quantiles[rows, _LOW]))))
    return tuple(found)


def _notes(failed: int, near_the_end: Accuracy) -> list[str]:
    notes = []
    if failed < _FEW_FAILED:
        notes.append(f"Only {failed} units failed, so the outer quantiles are rough.")
    if near_the_end.rmse > 0.9 * near_the_end.rmse_by_age:
        notes.append("The sensors predict hardly better than the age alone: plan with the life model instead.")
    return notes


def _as_forest(regressor: Any) -> Forest | None:
    """The trees of one of scikit-learn's forests, as numbers."""
    if type(regressor) not in (ExtraTreesRegressor, RandomForestRegressor):
        return None
    trees = (
        Tree(
            term=tuple(tree.feature.clip(0).tolist()),
            threshold=tuple(float(f"{value:.7g}") for value in tree.threshold),
            left=tuple(tree.children_left.tolist()),
            right=tuple(tree.children_right.tolist()),
            value=tuple(tree.value.ravel().round(5).tolist()),
        )
        for tree in (each.tree_ for each in regressor.estimators_)
    )
    return Forest(tuple(trees))
