"""The plans of single aircraft that the local searches have met, which crossover may take as well as the parents'."""

from collections.abc import Iterable

from maintplan.optimizer.ga.encoding import Variant

_MOST_PLANS = 6000  # for the whole fleet
_MOST_PLANS_EACH = 400


class GenePool:
    """Keeps, for each aircraft, the plans that were last met or last proved to be of use."""

    def __init__(self, fleet: int) -> None:
        self._room = min(max(_MOST_PLANS // fleet, 1), _MOST_PLANS_EACH)
        self._plans: list[dict[tuple[float, bytes], Variant]] = [{} for _ in range(fleet)]

    def add(self, variants: Iterable[Variant]) -> None:
        """Put plans at the end of the queue, from whose front the pool forgets when it is full."""
        for variant in variants:
            own = self._plans[variant.aircraft]
            key = (variant.cost, variant.visits.tobytes())
            own.pop(key, None)
            own[key] = variant
            if len(own) > self._room:
                del own[next(iter(own))]

    def by_aircraft(self) -> list[list[Variant]]:
        """The plans as they are now. Later changes to the pool do not change these lists."""
        return [list(own.values()) for own in self._plans]
