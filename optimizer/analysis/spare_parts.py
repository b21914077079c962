"""Which parts an item's work and failures take. The workbook, `simulate` and `spares` all count by this."""

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Item

_REPLACEMENTS = ("replace", "replacement")


def own_replacements(item: Item) -> list[int]:
    """Find the actions that take one of the component itself, which is its own spare where it names no other.

    Returns:
        The places of the actions that are named as replacements, and of the heaviest if that makes the part new.
    """
    if item.is_task or any(action.spares for action in item.actions):
        return []
    replacing = [action.name.lower() in _REPLACEMENTS for action in item.actions]
    renews_all_wear = sum(action.share for action in item.actions) > 1 - 1e-9
    has_a_life_limit = any(limit.kind == "life_limit" for limit in item.limits)
    has_a_curve_by_action = item.failure is not None and item.failure.last_action is not None
    if renews_all_wear or has_a_life_limit or has_a_curve_by_action:
        replacing[-1] = True
    return [action for action, replaces in enumerate(replacing) if replaces]


def parts_for_actions(problem: Problem, item: Item) -> list[dict[str, float]]:
    """For each of an item's actions, the number that it takes of each part, by the part's name."""
    taken = [{problem.spares[spare].name: amount for spare, amount in action.spares.items()} for action in item.actions]
    for action in own_replacements(item):
        taken[action] = {item.part_name: 1.0}
    return taken


def parts_for_a_failure(problem: Problem, item: Item) -> dict[str, float]:
    """The parts of the heaviest action that takes any, or else one of the component."""
    for parts in reversed(parts_for_actions(problem, item)):
        if parts:
            return parts
    return {item.part_name: 1.0}
