"""A relaxation that is quick to price on a long horizon: each level of an item becomes an item of its own.

The part for a level acts whenever that action or a heavier one is done. It pays, and uses, the least that any of those
does, less what the lighter parts have covered. So the parts of an action never add up to more than the action.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from maintplan.models.curves import Floats
from maintplan.optimizer.compiler.model import Model
from maintplan.optimizer.compiler.pools import Pool, Records
from maintplan.optimizer.compiler.windows import next_pins
from maintplan.optimizer.kernels import layout
from maintplan.optimizer.kernels.layout import NONE

_PLACE = "mode", "cell", "cells", "hold", "segment"  # all of a use but its amount


def split_levels(model: Model, least_stride: int) -> Model:
    """For bounds only. Items of a smaller stride are quick as they are, and stay so."""
    given = model.arrays
    splitter = _Splitter(model)
    parts = [splitter.parts(item) if item["stride"] >= least_stride else np.array([item]) for item in given["items"]]
    items = np.concatenate([given["items"][:0], *parts])
    aircraft = given["aircraft"].copy()
    aircraft["items"] = np.bincount(items["aircraft"], minlength=model.fleet)
    aircraft["item"] = np.cumsum(aircraft["items"]) - aircraft["items"]
    arrays = {
        "items": items,
        "aircraft": aircraft,
        "actions": np.concatenate((given["actions"], splitter.actions.array())),
        "uses": np.concatenate((given["uses"], splitter.uses.array())),
        "ints": splitter.ints.array(),
        "bonus": splitter.bonus.array().reshape(-1, model.periods),
    }
    return replace(model, arrays=given | arrays, origin=np.repeat(model.origin, [len(each) for each in parts]))


class _Splitter:
    def __init__(self, model: Model) -> None:
        self._given = model.arrays
        self._periods = model.periods
        self.actions = Records(layout.ACTION, lengths=1)
        self.uses = Records(layout.USE)
        self.ints = Pool(np.int32)
        self.bonus = Pool(np.float64)
        self.ints.add(model.arrays["ints"])
        self.bonus.add(model.arrays["bonus"])
        self._unpinned = self.ints.share(next_pins([], model.periods))

    def parts(self, item: np.void) -> NDArray[np.void]:
        """Clocks beyond the levels are dropped. An item with long actions or stand-in clocks stays in one part."""
        given = self._given
        actions = given["actions"][item["action"] :][: item["actions"]]
        whole = actions["timed"].any() or given["clocks"][item["clock"]]["after"] != NONE
        parts = np.array([item] * (1 if whole else len(actions)))
        parts["exact"] = 1
        if len(parts) == 1:
            return parts
        parts["action"] = len(given["actions"]) + len(self.actions) + np.arange(len(actions))
        parts["clock"] += np.arange(len(actions))
        parts["actions"] = 1
        parts["pins"][1:] = self._unpinned

        taken = [given["uses"][action["use"] :][: action["uses"]] for action in actions]
        takes = [dict(zip(uses[list(_PLACE)].tolist(), uses["amount"].tolist(), strict=True)) for uses in taken]
        amounts = _increments(np.array([[each.get(place, 0.0) for place in takes[-1]] for each in takes]))
        prices = _increments(actions["cost"][:, np.newaxis] + given["bonus"][actions["bonus"]])
        ends = given["ints"][actions["ends"][:, np.newaxis] + np.arange(self._periods)]
        for level, price in enumerate(prices):
            first = len(self.uses)
            for place, amount in zip(takes[-1], amounts[level], strict=True):
                if amount > 0:
                    self.uses.add(amount=amount, **dict(zip(_PLACE, place, strict=True)))
            self.actions.add(
                cost=price.max(),
                bonus=self.bonus.add(price - price.max()) // self._periods if np.ptp(price) else 0,
                use=len(given["uses"]) + first,
                uses=len(self.uses) - first,
                ends=self.ints.share(ends[level:].max(axis=0)),
                kinds=np.bitwise_or.reduce(actions["kinds"][level:]),
            )
        return parts


def _increments(by_action: Floats) -> Floats:
    """For each level, the least over its action and the heavier ones, less that of the level below."""
    return np.diff(np.minimum.accumulate(by_action[::-1])[::-1], axis=0, prepend=0.0)
