"""What the planner is measured against. Each rule is tuned with hindsight, on the very lives that it flies."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from maintplan.constraints.problem.items import SLACK
from maintplan.models.condition.model import LEVELS
from maintplan.replay.flying import Part, Policy, Realised, fly
from maintplan.replay.shop import Position, Shop

_MOST_TRIED = 60  # values of a rule's setting
_MEDIAN = LEVELS.index(0.5)


def best_fixed_age(shop: Shop) -> tuple[dict[str, float], Realised]:
    """Change each part at one age for its component, the oldest first. An age of inf is to run to failure."""

    def ages(position: Position) -> list[float]:
        periods = math.ceil(max(life.end for life in position.lives) / position.step)
        return [*(position.step * np.unique(np.linspace(1, periods, _MOST_TRIED).round())).tolist(), math.inf]

    return _tuned(shop, ages, lambda part, age: part.age - age + SLACK)


def best_threshold(shop: Shop) -> tuple[dict[str, float], Realised]:
    """Change each part once its predicted median life is under a threshold, the shortest first."""

    def thresholds(position: Position) -> list[float]:
        longest = max(life.end for life in position.lives) / 2
        return list(map(float, np.geomspace(position.step / 2, max(longest, position.step), _MOST_TRIED)))

    def excess(part: Part, threshold: float) -> float:
        predicted = part.life.prediction(part.age)
        return threshold - (predicted.lives[_MEDIAN] - predicted.elapsed) if predicted else -math.inf

    return _tuned(shop, thresholds, excess)


def foresight(shop: Shop) -> Realised:
    """End each life at its best period, knowing every failure, and with no limit on the shop.

    The least cost per usage is found by Dinkelbach's iteration. Each change bears a visit of its own.
    """
    choices = []
    for at, position in enumerate(shop.positions):
        for life in position.lives:
            start = position.first_age(life)
            last = min(position.oldest + SLACK, life.end - SLACK if position.renews and life.failures else math.inf)
            usage = position.step * np.arange(max((min(last, life.end + SLACK) - start) // position.step, 0) + 1)
            failures = np.searchsorted(sorted(life.failures), start + usage, side="right")
            rows = np.column_stack(
                (shop.price([at]) + failures * position.failure_price, usage, failures, usage * 0 + 1)
            )
            if position.renews and life.failures and life.end <= position.oldest:
                rows = np.vstack((rows, (position.failure_price, life.end - start, 1, 0)))
            choices.append(rows)
    best = Realised(*np.array([rows[-1] for rows in choices]).T)
    while True:
        trial = Realised(*np.array([rows[(rows[:, 0] - best.rate * rows[:, 1]).argmin()] for rows in choices]).T)
        if not trial.usage.any() or trial.rate >= best.rate * (1 - 1e-12):
            return best
        best = trial


def _tuned(
    shop: Shop, candidates: Callable[[Position], Sequence[float]], excess: Callable[[Part, float], float]
) -> tuple[dict[str, float], Realised]:
    """Choose each component's setting in turn. A part is due when its `excess` over the setting is not negative."""
    names = [position.item.part_name for position in shop.positions]
    tried: dict[str, Sequence[float]] = {}
    for position in (each for each in shop.positions if each.lives):
        own = candidates(position)
        tried[position.item.part_name] = max(
            own, tried.get(position.item.part_name, own), key=lambda values: values[-2]
        )

    def rule(settings: Mapping[str, float]) -> Policy:
        def due(parts: Mapping[int, Part], _: bool) -> list[int]:
            over = {at: excess(part, settings[names[at]]) / shop.positions[at].step for at, part in parts.items()}
            return shop.admit(sorted((at for at in over if over[at] >= 0), key=lambda at: -over[at]))

        return due

    settings = {name: values[len(values) // 2] for name, values in tried.items()}
    best = fly(shop, rule(settings))
    for name, values in tried.items():
        for value in values:
            trial = fly(shop, rule(settings | {name: value}))
            if trial.usage.any() and (not best.usage.any() or trial.rate <= best.rate):
                best = trial
                settings[name] = value
    return settings, best
