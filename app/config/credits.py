"""Which tasks of an aircraft reset or end which others, followed through chains."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from maintplan.config.components import Catalogue, Component, Variant
from maintplan.config.context import Context, Names


class TaskCredits(NamedTuple):
    """The tasks that one task satisfies, and those that it also ends."""

    satisfies: tuple[str, ...] = ()
    terminates: tuple[str, ...] = ()


def credits_by_aircraft(context: Context, catalogue: Catalogue) -> list[dict[str, TaskCredits]]:
    """Follow `satisfies` and `terminates` on each aircraft.

    A task that complies with another gives all that the other gives. A name that the aircraft does not carry gives
    nothing, since one row may serve several types.

    Args:
        context: Takes a fault for each unknown name and each circle.
        catalogue: The tasks that each aircraft carries.

    Returns:
        For each aircraft, the credits of each task that has any.
    """
    givers = [one for one in catalogue.tasks if one.task and (one.task.satisfies or one.task.terminates)]
    if not givers:
        return [{} for _ in catalogue.carried]
    known = dict.fromkeys((*(task.id for task in catalogue.tasks), *(task.task for task in catalogue.left_out)))
    names = Names(context, "task", known, complete=catalogue.complete)
    stated: list[dict[str, tuple[Component, TaskCredits]]] = [{} for _ in catalogue.carried]
    for giver in givers:
        assert giver.task is not None
        found = [
            tuple(names.names[index] for index in sorted(names.find_all(written, (*giver.key, role))))
            for role, written in (("satisfies", giver.task.satisfies), ("terminates", giver.task.terminates))
        ]
        for aircraft in giver.aircraft:
            stated[aircraft][giver.id] = giver, TaskCredits(*found)
    circles: set[frozenset[str]] = set()
    return [_closed(context, own, carried, circles) for own, carried in zip(stated, catalogue.carried, strict=True)]


def _closed(
    context: Context,
    stated: Mapping[str, tuple[Component, TaskCredits]],
    carried: Mapping[str, Variant],
    circles: set[frozenset[str]],
) -> dict[str, TaskCredits]:
    takers = {
        name: [taker for taker in (*own.satisfies, *own.terminates) if taker in carried]
        for name, (_, own) in stated.items()
    }
    try:
        order = list(TopologicalSorter(takers).static_order())
    except CycleError as error:
        circle = error.args[1][::-1]
        if frozenset(circle) not in circles:
            circles.add(frozenset(circle))
            message = f"these tasks satisfy each other in a circle: {' → '.join(circle)}"
            context.fault(stated[circle[0]][0].key, message, "Remove one link.", alike="tasks are in a circle")
        return {}
    closed: dict[str, TaskCredits] = {}
    for name in (name for name in order if takers.get(name)):
        further = [closed[taker] for taker in takers[name] if taker in closed]
        ends = {taker for taker in stated[name][1].terminates if taker in carried}
        ends.update(*(credits.terminates for credits in further))
        resets = set(takers[name]).union(*(credits.satisfies for credits in further))
        closed[name] = TaskCredits(tuple(sorted(resets - ends)), tuple(sorted(ends)))
    return closed
