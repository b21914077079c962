"""Airworthiness directives, as limits on the items that they apply to."""

from maintplan.config.components.catalogue import Catalogue
from maintplan.config.components.limits import LIFE_LIMIT, stated_limit
from maintplan.config.components.terms import bound_of
from maintplan.config.context import Context, Key, Names
from maintplan.config.fleet import Fleet
from maintplan.config.schema.components import DirectiveSpec
from maintplan.config.schema.config import Config
from maintplan.constraints.problem.items import UNLIMITED, Limit

Directives = dict[tuple[int, str], list[Limit]]  # by aircraft and item name


def directives_by_item(context: Context, config: Config, fleet: Fleet, catalogue: Catalogue) -> Directives:
    """Find the directives of each item, as they stand before any compliance.

    Args:
        context: Takes the faults and warnings.
        config: The checked config.
        fleet: The aircraft.
        catalogue: The components and tasks that each aircraft carries.

    Returns:
        The limits of the directives, by aircraft and item name.
    """
    found: Directives = {}
    for index, spec in enumerate(config.directives):
        key = ("directives", index)
        chosen = fleet.select(spec.aircraft, spec.types, key)
        named = catalogue.find(spec.component, (*key, "component"))
        if named is None:
            continue
        component, positions = named
        if spec.id in component.actions.index or spec.id == LIFE_LIMIT:
            mend = "The status table could not tell them apart; choose another id."
            context.fault((*key, "id"), f"'{spec.id}' is also the name of an action or a life limit", mend)
            continue
        if spec.action is None and not component.is_task and not context.damaged(*key):
            context.fault(key, "the key 'action' is missing", "Name the action, or actions, that comply with it.")
        limit = _limit(context, config, fleet, spec, component.actions, key)
        targets = catalogue.carried_of(chosen, positions)
        named_aircraft = {name: fleet.names.get(name) for name in spec.aircraft or ()}
        carriers = {aircraft for aircraft, _ in targets}
        bare = [name for name, aircraft in named_aircraft.items() if aircraft is not None and aircraft not in carriers]
        if catalogue.complete and (bare or (chosen and not targets)):
            message = f"{spec.component} is not fitted to {', '.join(bare) or 'any of these aircraft'}"
            context.fault(key, message, "Check the aircraft and the component.")
        for target in targets:
            limits = found.setdefault(target, [])
            if any(other.name == spec.id for other in limits):
                message = f"the directive '{spec.id}' is listed twice for the same aircraft and component"
                context.fault((*key, "id"), message, "Remove or rename one.")
            limits.append(limit)
    return found


def _limit(context: Context, config: Config, fleet: Fleet, spec: DirectiveSpec, actions: Names, key: Key) -> Limit:
    outline = Limit(
        kind="directive",
        name=spec.id,
        reset_by=actions.find_all(spec.action, (*key, "action")) if spec.action else frozenset({0}),
        first=UNLIMITED,
        repeat=UNLIMITED,
        ended_by=actions.find_all(spec.terminated_by or (), (*key, "terminated_by")),
        reference=spec.reference,
    )
    return stated_limit(
        context,
        fleet,
        outline,
        first=bound_of(spec.due),
        repeat=bound_of(spec.repeat),
        month_end=config.month_end,
        key=key,
    )
