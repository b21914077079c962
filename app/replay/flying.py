"""Flying every recorded life once, period by period, under one policy."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from maintplan.constraints.problem.items import SLACK
from maintplan.models.curves import Floats
from maintplan.replay.histories import Life
from maintplan.replay.shop import Shop


class Part(NamedTuple):
    """The part in one position, on the morning of a period."""

    life: Life
    age: float


# From the parts by position, and whether a failure has just renewed one: the positions to change.
Policy = Callable[[Mapping[int, Part], bool], Sequence[int]]


@dataclass(frozen=True, eq=False)
class Realised:
    """What each life came to. The lives are in the same order under every policy."""

    cost: Floats
    usage: Floats
    failures: Floats
    changes: Floats  # 1 where planned work ended the life

    @classmethod
    def nothing(cls, lives: int) -> "Realised":
        return cls(*np.zeros((4, lives)))

    @property
    def rate(self) -> float:
        """The cost per unit of usage."""
        return float(self.cost.sum() / self.usage.sum())


def fly(shop: Shop, policy: Policy) -> Realised:
    """Ask the policy before each period, change those parts, and let the others fail when their records say so.

    A part that would pass its greatest age is changed whatever the policy says. After a failure that renews it, a
    position takes its next life in the next period.
    """
    positions = shop.positions
    firsts = np.cumsum([0, *(len(each.lives) for each in positions)]).tolist()
    flown = Realised.nothing(firsts[-1])
    turns = [-1] * len(positions)
    parts: dict[int, Part] = {}

    def fit_next(at: int) -> None:
        turns[at] += 1
        if turns[at] < len(positions[at].lives):
            life = positions[at].lives[turns[at]]
            parts[at] = Part(life, positions[at].first_age(life))
        else:
            parts.pop(at, None)

    for at in range(len(positions)):
        fit_next(at)
    renewed = True
    while parts:
        overdue = (at for at, part in parts.items() if part.age + positions[at].step > positions[at].oldest + SLACK)
        changed = {*policy(parts, renewed), *overdue}
        for at in changed:
            flown.cost[firsts[at] + turns[at]] += shop.price(changed) / len(changed)
            flown.changes[firsts[at] + turns[at]] = 1
            fit_next(at)
        renewed = False
        for at, (life, age) in list(parts.items()):
            position = positions[at]
            row = firsts[at] + turns[at]
            failures = [each for each in life.failures if age < each <= age + position.step]
            flown.failures[row] += len(failures)
            flown.cost[row] += len(failures) * position.failure_price
            if failures and position.renews:
                flown.usage[row] += failures[0] - age
                renewed = True
                fit_next(at)
            else:
                flown.usage[row] += position.step
                parts[at] = Part(life, age + position.step)
    return flown
