"""Partial pricing: a slow item's heaviest action is offered only the dates that it has lately chosen, and a few others.

Such a round moves the prices nearly as well as a full one, in a fraction of the time. It gives no bound.
"""

import numpy as np

from maintplan.optimizer.bounds.dual import Step
from maintplan.optimizer.bounds.params import PRICING
from maintplan.optimizer.bounds.weights import SharedVisits
from maintplan.optimizer.kernels.model_arrays import Genes


class RecentWork:
    """Prices aircraft with shared visits, and notes the work that they choose.

    Args:
        shared: Does the pricing.
    """

    def __init__(self, shared: SharedVisits) -> None:
        self._shared = shared
        self._random = np.random.default_rng(seed=0)
        self.pricer = shared.pricer
        items = self.pricer.model.arrays.items
        # These are laid out as `Pricing.deposits`, with a row for each of the fleet's items.
        columns = self.pricer.pricing.deposits.shape[1]
        self._rounds_unused = np.full((len(items), columns), PRICING.recent_rounds, np.uint8)
        is_slow = (items["stride"] >= PRICING.slow_stride) & (items["action_count"] > 1)
        is_heaviest = np.arange(columns) // self.pricer.model.periods == items["action_count"][:, np.newaxis] - 1
        self._is_sampled = is_slow[:, np.newaxis] & is_heaviest

    @property
    def can_sample(self) -> bool:
        """Whether any item is slow enough for partial pricing."""
        return bool(self._is_sampled.any())

    def price(self, aircraft: int, step: Step, *, sample: float = 1.0) -> float:
        """Price an aircraft.

        Args:
            aircraft: Its index.
            step: For its weights.
            sample: The part of the dates that its slow items have not lately chosen, and are offered all the same.
                The answer is a bound only if this is 1.
        """
        own = self.pricer.model.arrays.aircraft[aircraft]
        count = own["item_count"]
        rows = slice(own["first_item"], own["first_item"] + count)
        rounds_unused = self._rounds_unused[rows]
        deposits = self.pricer.pricing.deposits[:count]
        is_stale = self._is_sampled[rows] & (rounds_unused == PRICING.recent_rounds)
        deposits[is_stale] = np.where(self._random.random(is_stale.sum()) < sample, 0.0, -np.inf)
        paid = self._shared.price(aircraft, step)
        deposits[:] = 0.0
        rounds_unused += rounds_unused < PRICING.recent_rounds
        rounds_unused[self.pricer.pricing.work_counts[:count] > 0] = 0
        return paid

    def last_work(self) -> Genes:
        """What every item chose when it was last priced."""
        return self.pricer.as_genes(self._rounds_unused == 0, first_item=0)
