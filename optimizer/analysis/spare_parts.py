"""Which parts an item's work and failures take. The workbook, `simulate` and `spares` all count by this."""

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Item

_REPLACEMENTS = ("replace", "replacement")


def own_replacements(item: Item) -> list[int]:
    """The actions that take one of the component itself, which is its own spare where it names no other.

    They are those named as replacements, and the heaviest if that makes it new.
    """
    if any(action.spares for action in item.actions):
        return []
    replacing = [action.name.lower() in _REPLACEMENTS for action in item.actions]
    if (
        sum(action.share for action in item.actions) > 1 - 1e-9
        or any(limit.kind == "life_limit" for limit in item.limits)
        or (item.failure and item.failure.last_action is not None)
    ):
        replacing[-1] = True
    return [action for action, replaces in enumerate(replacing) if replaces]


def parts_for_actions(problem: Problem, item: Item) -> list[dict[str, float]]:
    taken = [{problem.spares[spare].name: amount for spare, amount in action.spares.items()} for action in item.actions]
    for action in own_replacements(item):
        taken[action] = {item.part or item.component: 1.0}
    return taken


def parts_for_a_failure(problem: Problem, item: Item) -> dict[str, float]:
    """Those of the heaviest action that takes any, or else one of the component."""
    return next(filter(None, reversed(parts_for_actions(problem, item))), {item.part or item.component: 1.0})
