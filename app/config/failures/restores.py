"""The shares of a component's actions, where its fit has estimated what they restore."""

from collections.abc import Mapping
from typing import Any

from maintplan.config.components import Variant
from maintplan.config.context import Context
from maintplan.models.events.histories import REPLACE
from maintplan.records.log import meaning_of


def estimated_shares(context: Context, variant: Variant, estimates: Mapping[Any, float]) -> tuple[float, ...]:
    """Give each action that states no `restores` the estimate for the work of its name.

    Args:
        context: Takes the faults and warnings.
        variant: The component.
        estimates: `restores` by the log's word for the work: inspect, repair or replace.

    Returns:
        Each action's share of the intensity.
    """
    shares = []
    reached = 0.0
    for index, (action, stated) in enumerate(zip(variant.actions, variant.restores, strict=True)):
        key = variant.key(index, "restores")
        meaning = meaning_of(action.name)
        estimate = estimates.get(meaning or "")
        if stated is None and estimate is None:
            known = ", ".join(estimates)
            message = f"the log's estimates are of {known}, so it is not known what '{action.name}' restores"
            context.fault(key[:-1], message, "State its `restores`, or give it one of those names.")
        elif stated is not None and estimate is not None and meaning != REPLACE and abs(stated - estimate) > 0.005:
            context.warn(f"{context.place(key)}: the stated {stated:g} is used, and not the estimate, {estimate:.2f}.")
        restores = stated if stated is not None else reached if estimate is None else estimate
        if restores < reached and None in variant.restores[: index + 1]:
            message = f"'{action.name}' restores {restores:.3g}, less than the {reached:.3g} of a lighter action"
            context.fault(key[:-1], message, "List the actions lightest first, or state `restores` for each.")
        shares.append(max(restores - reached, 0.0))
        reached = max(reached, restores)
    return tuple(shares)
