"""The recorded lives of one component, each with a model and predictions that were made without it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from maintplan.fitting.priors import Priors
from maintplan.fitting.sources import Source
from maintplan.models.condition.model import LEVELS
from maintplan.models.curves import Curve, Floats, Quantiles
from maintplan.models.events.analysis import History
from maintplan.models.evidence import Ints, cannot_fit
from maintplan.models.lives.analysis import analyse_lives
from maintplan.models.lives.data import Lives
from maintplan.records.prepared import Readings
from maintplan.records.tables.readings import lives_of

FOLDS = 5
_MOST_LIVES = 300
_LIFE_MODELS = ("exponential", "weibull", "lognormal", "gamma")


@dataclass(frozen=True, eq=False)
class Life:
    """One part, as its record says it would fare if left alone."""

    start: float  # the age at its first record
    end: float  # the record ends here: at the failure that renews the part, or else at the greatest age on record
    failures: tuple[float, ...]  # the ages
    curve: Curve  # the component's model
    read_at: Floats | None = None  # the ages of its readings
    quantiles: Floats | None = None  # of the life left at each

    def prediction(self, age: float) -> Quantiles | None:
        """From the last reading by this age, if there is one."""
        if self.read_at is None or self.quantiles is None or age < self.read_at[0]:
            return None
        last = int(np.searchsorted(self.read_at, age, side="right")) - 1
        return Quantiles(LEVELS, tuple(self.quantiles[last].tolist()), age - float(self.read_at[last]))


class HeldOut(NamedTuple):
    """One component's lives."""

    lives: list[Life]
    renews: bool  # whether a failure ends a life
    oldest: float  # past this age the records say nothing, so no part may fly on; inf if every life ends in a failure
    notes: list[str]


def held_out(source: Source, rng: np.random.Generator) -> HeldOut:
    """Deal the recorded lives into folds, and fit each fold's models on the others.

    Raises:
        InputError: If the lives are too few for that.
    """
    assert source.records is not None
    prepared = source.records.prepared
    if source.fit_name in prepared.readings:
        return _from_readings(source, prepared.readings[source.fit_name], rng)
    data = prepared.components[source.fit_name]
    assert isinstance(data, Lives | History)
    return _from_ages(source, data, rng)


def _from_readings(source: Source, readings: Readings, rng: np.random.Generator) -> HeldOut:
    from maintplan.models.condition.fit import analyse_condition

    units = readings.units
    failed = rng.permutation([index for index, unit in enumerate(units) if unit.failed and len(unit.ages) > 1])
    lives = []
    for fold in range(FOLDS):
        tested = failed[fold::FOLDS].tolist()
        others = [unit for index, unit in enumerate(units) if index not in tested]
        analysis = analyse_condition(others, readings.sensors, seed=int(rng.integers(2**31)))
        curve = _refitted(source, lives_of(others), renews=True)
        for unit in (units[index] for index in tested):
            quantiles = analysis.model.quantiles(analysis.model.signals.features([unit]))
            end = float(unit.ages[-1])
            lives.append(Life(float(unit.ages[0]), end, (end,), curve, unit.ages, quantiles))
    notes = []
    if running := len(units) - len(failed):
        notes.append(
            f"{running:,} units have not failed, so they train the models but are not replayed. They tend to be the"
            " long-lived, which makes every cost a little high."
        )
    return HeldOut([lives[index] for index in rng.permutation(len(lives))], True, math.inf, notes)


def _from_ages(source: Source, data: Lives | History, rng: np.random.Generator) -> HeldOut:
    """A record that stops before the part fails goes on as that of another part, seen at that age, drawn at random."""
    lives, owner = _records(data, renews=source.renews)
    count = int(owner.max(initial=-1)) + 1
    entry = np.full(count, np.inf)
    np.minimum.at(entry, owner, lives.entry)
    end = np.zeros(count)
    np.maximum.at(end, owner, lives.age)
    weight = np.zeros(count)
    weight[owner] = lives.count
    failures: list[list[float]] = [[] for _ in range(count)]
    for record, age in zip(owner[lives.failed].tolist(), lives.age[lives.failed].tolist(), strict=True):
        failures[record].append(age)
    from_new = np.flatnonzero(entry == 0)
    total = int(weight[from_new].sum())
    if total < 2 * FOLDS:
        cause = f"{total} lives are recorded from new, and a back-test needs {2 * FOLDS}"
        raise cannot_fit(cause, "Give more, or state `part_age` in the log.")
    places = rng.choice(total, min(total, _MOST_LIVES), replace=False)
    chosen = from_new[np.searchsorted(np.cumsum(weight[from_new]), places, side="right")]
    curves = []
    for fold in range(FOLDS):
        left = lives.count - np.bincount(chosen[fold::FOLDS], minlength=count)[owner]
        curves.append(_refitted(source, replace(lives, count=left).take(left > 0), renews=source.renews))
    replayed = []
    for place, record in enumerate(chosen.tolist()):
        ages = list(failures[record])
        age = end[record]
        while not (source.renews and ages) and len(donors := np.flatnonzero((entry <= age) & (end > age))):
            donor = rng.choice(donors, p=weight[donors] / weight[donors].sum())
            ages += [each for each in failures[donor] if each > age]
            age = end[donor]
        replayed.append(Life(0.0, float(age), tuple(ages), curves[place % FOLDS]))
    unfinished = [life.end for life in replayed if not (source.renews and life.failures)]
    notes = []
    if total > _MOST_LIVES:
        notes.append(f"{_MOST_LIVES} of the {total:,} lives are replayed, drawn at random.")
    if unfinished:
        notes.append(f"No record goes past the age of {min(unfinished):,.6g}, so every policy changes a part by then.")
    if source.fitted.planning.covariates or source.fitted.restores:
        notes.append("The replay plans with a model of the age alone, without covariates or lighter work.")
    return HeldOut(replayed, source.renews, min(unfinished, default=math.inf), notes)


def _records(data: Lives | History, *, renews: bool) -> tuple[Lives, Ints]:
    """The stretches of known age, and for each the record that it is part of: one part, watched without a break."""
    if isinstance(data, Lives):
        lives = replace(data, covariates={}, modes=None)
        return lives, np.arange(len(lives.age))
    stretches = data.if_renewed.take(data.if_renewed.known) if renews else data.process
    lives = replace(stretches.lives(), known=np.ones(len(stretches.end), dtype=bool))
    return lives, stretches.histories()[0] if len(stretches.end) else np.zeros(0, dtype=np.intp)


def _refitted(source: Source, lives: Lives, *, renews: bool) -> Curve:
    """The kind of model that the whole data gave, fitted to some of them."""
    assert source.records is not None
    chosen = source.fitted.model
    models: Sequence[str] = _LIFE_MODELS if renews else ("exponential", "power-law")
    prior = Priors(source.records).of(source.fit_name)
    shape = source.records.options.known_shape
    model = chosen if chosen in models else None
    return analyse_lives(lives, model, renews=renews, shape=shape, prior=prior, bootstrap=0).planning.curve
