"""The real planner as a policy: it plans the whole horizon, and only the work that is due now is carried out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.solve import solve
from maintplan.replay.flying import Part
from maintplan.replay.shop import Shop


class Planner:
    """Plans again whenever there is news: a reading, or a part that failed. Else it keeps to half of its last plan.

    Attributes:
        plans: How many it has made.
        without_plan: How often it found none, and kept to its last.
    """

    def __init__(self, shop: Shop, settings: Settings, on_plan: Callable[[int], object]) -> None:
        self.plans = 0
        self.without_plan = 0
        self._shop = shop
        self._settings = settings
        self._on_plan = on_plan
        self._work: list[tuple[int, int]] = []  # the period and the position of each change
        self._period = 0

    def __call__(self, parts: Mapping[int, Part], renewed: bool) -> Sequence[int]:
        self._period += 1
        has_readings = any(part.life.read_at is not None for part in parts.values())
        if renewed or has_readings or 2 * self._period >= self._shop.problem.horizon.periods:
            self._plan(parts)
        return [at for period, at in self._work if period == self._period and at in parts]

    def _plan(self, parts: Mapping[int, Part]) -> None:
        positions = sorted(parts, key=lambda at: (self._shop.positions[at].item.aircraft, at))
        items = tuple(self._shop.positions[at].item_at(*parts[at]) for at in positions)
        outcome = solve(replace(self._shop.problem, items=items), self._settings, baselines=False)
        if outcome.plan is not None:
            self._work = [(work.period, positions[work.item]) for work in outcome.plan]
            self._period = 0
        self.plans += 1
        self.without_plan += outcome.plan is None
        self._on_plan(self.plans)
