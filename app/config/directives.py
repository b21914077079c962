"""Airworthiness directives, as limits on the items that they apply to."""

from maintplan.config.components import LIFE_LIMIT, Programme
from maintplan.config.context import Context, Key, Names
from maintplan.config.fleet import Fleet
from maintplan.config.schema.components import DirectiveSpec
from maintplan.config.schema.config import Config
from maintplan.constraints.problem.items import UNLIMITED, Limit


def directives_by_item(
    context: Context, config: Config, fleet: Fleet, programme: Programme
) -> dict[tuple[int, str], list[Limit]]:
    """By aircraft and item name: the directives as they stand before any compliance."""
    found: dict[tuple[int, str], list[Limit]] = {}
    fitted = {(fitting.aircraft, fitting.name) for fitting in programme.fittings}
    for index, spec in enumerate(config.directives):
        key = ("directives", index)
        chosen = fleet.select(spec.aircraft, spec.types, key)
        component = programme.component(spec.component, (*key, "component"))
        if component is None:
            continue
        actions = programme.actions[component[0]]
        if spec.id in actions.index or spec.id == LIFE_LIMIT:
            mend = "The status table could not tell them apart; choose another id."
            context.fault((*key, "id"), f"'{spec.id}' is also the name of an action or a life limit", mend)
            continue
        limit = _limit(spec, actions, key)
        targets = [(aircraft, name) for aircraft in chosen for name in component[1] if (aircraft, name) in fitted]
        bare = [
            name
            for name in spec.aircraft or ()
            if name in fleet.names.index and (fleet.names.index[name], component[1][0]) not in fitted
        ]
        if programme.complete and (bare or (chosen and not targets)):
            message = f"{spec.component} is not fitted to {', '.join(bare) or 'any of these aircraft'}"
            context.fault(key, message, "Check the aircraft and the component.")
        for target in targets:
            if any(other.name == spec.id for other in found.setdefault(target, [])):
                message = f"the directive '{spec.id}' is listed twice for the same aircraft and component"
                context.fault((*key, "id"), message, "Remove or rename one.")
            found[target].append(limit)
    return found


def _limit(spec: DirectiveSpec, actions: Names, key: Key) -> Limit:
    repeat = spec.repeat.usage() if spec.repeat else UNLIMITED
    return Limit(
        kind="directive",
        name=spec.id,
        reset_by=actions.find_all(spec.action, (*key, "action")),
        first=spec.due.usage() if spec.due else repeat,
        repeat=repeat,
        due_date=spec.due.date if spec.due else None,
        ended_by=actions.find_all(spec.terminated_by or (), (*key, "terminated_by")),
        reference=spec.reference,
    )
