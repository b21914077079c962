"""A relaxation that is quick to price on a long horizon: each level of an item becomes an item of its own.

The part for a level acts whenever that action or a heavier one is done. It pays, and uses, the least that any of those
does, less what the lighter parts have covered. So the parts of an action never add up to more than the action.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from maintplan.models.curves import Floats
from maintplan.optimizer.bounds.priced_model import PricedModel
from maintplan.optimizer.compiler.pools import Records, Rows
from maintplan.optimizer.compiler.windows import next_pins
from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.model_arrays import ACTION, NO_COSTS, NONE, USE, ModelArrays

_PLACE = ["mode", "first_bucket", "bucket_count", "hold", "by_day", "period_buckets"]  # all of a use but its amount


def split_levels(model: PricedModel, least_stride: int) -> PricedModel:
    """Split the slow items of a model into their levels.

    Args:
        model: The compiled model.
        least_stride: Items of a smaller stride are quick as they are, and stay whole.

    Returns:
        A model whose optimum is at most that of the given one. It is for bounds only.
    """
    given = model.arrays
    splitter = _Splitter(given)
    parts = [splitter.parts(item) if item["stride"] >= least_stride else np.array([item]) for item in given.items]
    items = np.concatenate([given.items[:0], *parts])
    aircraft = given.aircraft.copy()
    aircraft["item_count"] = np.bincount(items["aircraft"], minlength=model.fleet)
    aircraft["first_item"] = np.cumsum(aircraft["item_count"]) - aircraft["item_count"]
    aircraft["overdue_count"] = 0  # The clocks keep their parts of the waiting.
    arrays = given.replace(
        items=items,
        aircraft=aircraft,
        actions=np.concatenate((given.actions, splitter.actions.array())),
        uses=np.concatenate((given.uses, splitter.uses.array())),
        next_pins=splitter.next_pins.array(),
        last_periods=splitter.last_periods.array(),
        start_costs=splitter.start_costs.array(),
        hosts=splitter.hosts.array(),
        overdue=given.overdue[:0],
    )
    return replace(model, arrays=arrays, origin=np.repeat(model.origin, [len(each) for each in parts]))


class _Splitter:
    """Collects the records and rows that the parts need, after those of the given model."""

    def __init__(self, given: ModelArrays) -> None:
        self._given = given
        self.actions = Records(ACTION, length_count=1)
        self.uses = Records(USE)
        self.next_pins = Rows(np.int32, given.periods + 1)
        self.last_periods = Rows(np.int32, given.periods)
        self.start_costs = Rows(np.float64, given.periods)
        self.hosts = Rows(np.bool_, given.kind_count)
        self.hosts.add(given.hosts)
        self.next_pins.add(given.next_pins)
        self.last_periods.add(given.last_periods)
        self.start_costs.add(given.start_costs)
        self._unpinned = self.next_pins.add(next_pins([], given.periods))

    def parts(self, item: np.void) -> NDArray[np.void]:
        """Clocks beyond the levels are dropped. An item with long actions or variants stays in one part."""
        given = self._given
        actions = given.actions[item["first_action"] :][: item["action_count"]]
        stays_whole = actions["timed"].any() or given.clocks[item["first_clock"]]["first_variant"] != NONE
        parts = np.array([item] * (1 if stays_whole else len(actions)))
        parts["levels_suffice"] = 1
        if len(parts) == 1:
            return parts
        parts["first_action"] = len(given.actions) + len(self.actions) + np.arange(len(actions))
        parts["first_clock"] += np.arange(len(actions))
        parts["action_count"] = 1
        parts["next_pins"][1:] = self._unpinned
        self._add_actions(actions)
        return parts

    def _add_actions(self, actions: Record) -> None:
        given = self._given
        taken = []
        for action in actions:
            uses = given.uses[action["first_use"] :][: action["use_count"]]
            taken.append(dict(zip(uses[_PLACE].tolist(), uses["amount"].tolist(), strict=True)))
        places = list(taken[-1])
        amounts = _increments(np.array([[each.get(place, 0.0) for place in places] for each in taken]))
        prices = _increments(actions["cost"][:, np.newaxis] + given.start_costs[actions["start_costs"]])
        last_periods = given.last_periods[actions["last_periods"]]
        for level, price in enumerate(prices):
            first_use = len(self.uses)
            for place, amount in zip(places, amounts[level], strict=True):
                if amount > 0:
                    self.uses.add(amount=amount, **dict(zip(_PLACE, place, strict=True)))
            self.actions.add(
                cost=price.max(),
                start_costs=self.start_costs.add(price - price.max()) if np.ptp(price) else NO_COSTS,
                first_use=len(given.uses) + first_use,
                use_count=len(self.uses) - first_use,
                last_periods=self.last_periods.share(last_periods[level:].max(axis=0)),
                restarts=actions["restarts"][level],
                hosts=self.hosts.share(given.hosts[actions["hosts"][level:]].any(axis=0)),
            )


def _increments(by_action: Floats) -> Floats:
    """For each level, the least over its action and the heavier ones, less that of the level below."""
    least_from_level = np.minimum.accumulate(by_action[::-1])[::-1]
    return np.diff(least_from_level, axis=0, prepend=0.0)
