"""The plans of single aircraft that the local searches have met, which crossover may take as well as the parents'."""

from collections.abc import Iterable

from maintplan.optimizer.ga.params import GeneticParams
from maintplan.optimizer.search.plans import PlanVariant


class GenePool:
    """Keeps, for each aircraft, the plans that were last met or last proved to be of use."""

    def __init__(self, fleet: int, params: GeneticParams) -> None:
        self._room = min(max(params.pool_plans // fleet, 1), params.pool_plans_each)
        self._plans: list[dict[tuple[float, bytes], PlanVariant]] = [{} for _ in range(fleet)]

    def add(self, variants: Iterable[PlanVariant]) -> None:
        """Put plans at the end of the queue, from whose front the pool forgets when it is full."""
        for variant in variants:
            own = self._plans[variant.aircraft]
            key = _key(variant)
            own.pop(key, None)
            own[key] = variant
            if len(own) > self._room:
                del own[next(iter(own))]

    def known(self, variants: Iterable[PlanVariant]) -> list[PlanVariant]:
        """Those of some plans that the pool holds."""
        return [variant for variant in variants if _key(variant) in self._plans[variant.aircraft]]

    def by_aircraft(self) -> list[list[PlanVariant]]:
        """The plans as they are now. Later changes to the pool do not change these lists."""
        return [list(own.values()) for own in self._plans]


def _key(variant: PlanVariant) -> tuple[float, bytes]:
    return round(variant.cost, 6), variant.genes.visits.tobytes()
