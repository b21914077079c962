"""A component's actions and limits, once the overrides for an aircraft are applied."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from maintplan.config.components.cells import man_hours_by_skill
from maintplan.config.components.component import TASK_ACTION, Component
from maintplan.config.components.limits import LIFE_LIMIT, limited_units, overrun_of, stated_limit
from maintplan.config.components.supplies import Supplies
from maintplan.config.components.terms import Overrun, Terms, bound_of
from maintplan.config.context import Context, Key
from maintplan.config.fleet import Fleet
from maintplan.config.schema.components import ActionKeys, ComponentKeys, OverrideSpec
from maintplan.config.schema.config import Config
from maintplan.constraints.problem.categories import is_mandatory, names_directive
from maintplan.constraints.problem.items import UNLIMITED, Action, Limit
from maintplan.reading.values.cells import CellError
from maintplan.reading.values.headers import header_key


@dataclass(frozen=True, eq=False)
class Variant:
    """A component under one set of overrides. Its clocks are still zero.

    Attributes:
        component: The component or task as stated.
        spec: Its own keys, with the overrides applied.
        restores: Each action's `restores`, as stated.
        overridden: The override that restated a key, by action and key. The action is None for the component's keys.
        actions: Its actions, lightest first.
        limits: Its limits, as for work that has never been done.
    """

    component: Component
    spec: ComponentKeys
    restores: tuple[float | None, ...]
    overridden: Mapping[tuple[int | None, str], Key]
    actions: tuple[Action, ...] = ()
    limits: tuple[Limit, ...] = ()

    def key(self, action: int | None, name: str) -> Key:
        """Where the key `name` of an action was written; for None, that of the component."""
        own = self.component.key if action is None else (*self.component.key, "actions", action)
        return (*self.overridden.get((action, name), own), name)

    @cached_property
    def clocks(self) -> tuple[str, ...]:
        """What the status table calls its clocks: its actions, and its life limit."""
        life_limits = (limit.name for limit in self.limits if limit.kind == "life_limit")
        return (*(action.name for action in self.actions), *life_limits)


def restated_keys(override: OverrideSpec, keys: type[ActionKeys | ComponentKeys]) -> set[str]:
    """Which of an action's keys, or of a component's, the override states."""
    return override.model_fields_set & keys.model_fields.keys()


class Variants:
    """Builds each variant once.

    Args:
        context: Takes the faults and warnings.
        config: The checked config.
        fleet: Knows the counters.
        supplies: What actions can draw on.
    """

    def __init__(self, context: Context, config: Config, fleet: Fleet, supplies: Supplies) -> None:
        self._context = context
        self._config = config
        self._fleet = fleet
        self._supplies = supplies
        staff = (skill for station in config.stations for skill in station.staff)
        self._limited_skills = frozenset(map(header_key, (*config.resources, *staff)))
        self._built: dict[tuple[Component, tuple[int, ...]], Variant] = {}
        self._limits: dict[Limit, Limit] = {}  # many tasks have the same interval, and share one object for it

    def of(self, component: Component, overrides: Sequence[int] = ()) -> Variant:
        """The component under the overrides with these indices. A later override wins."""
        identity = (component, tuple(overrides))
        if identity not in self._built:
            self._built[identity] = self._build(component, overrides)
        return self._built[identity]

    def _build(self, component: Component, overrides: Sequence[int]) -> Variant:
        spec = component.spec
        actions = list(component.terms)
        overridden: dict[tuple[int | None, str], Key] = {}
        for number in overrides:
            override = self._config.overrides[number]
            spec = spec.model_copy(
                update={name: getattr(override, name) for name in restated_keys(override, ComponentKeys)}
            )
            overridden |= {(None, name): ("overrides", number) for name in restated_keys(override, ComponentKeys)}
            action = component.actions.get(override.action or TASK_ACTION)
            if action is not None:
                actions[action] = actions[action].with_keys(override, restated_keys(override, ActionKeys))
                overridden |= {(action, name): ("overrides", number) for name in restated_keys(override, ActionKeys)}
        outline = Variant(component, spec, tuple(action.restores for action in actions), overridden)
        shares = self._shares(outline)
        built = tuple(self._action(outline, index, action, shares[index]) for index, action in enumerate(actions))
        limits = [self._interval(outline, index, action) for index, action in enumerate(actions)]
        limits.append(self._life_limit(outline))
        shared = tuple(self._limits.setdefault(limit, limit) for limit in limits if limit)
        return replace(outline, actions=built, limits=shared)

    def _shares(self, variant: Variant) -> list[float]:
        """The part of the failure intensity that each action renews beyond the lighter ones."""
        shares = []
        reached = 0.0
        for action, restores in enumerate(variant.restores):
            if restores is not None and restores < reached:
                message = f"{restores:g} is less than the {reached:g} of a lighter action"
                mend = "List the actions lightest first; `restores` includes what the lighter ones renew."
                self._context.fault(variant.key(action, "restores"), message, mend)
            shares.append(max(0.0, (restores or 0.0) - reached))
            reached = max(reached, restores or 0.0)
        return shares

    def _action(self, variant: Variant, action: int, spec: Terms, share: float) -> Action:
        supplies = self._supplies
        name = variant.component.actions.names[action]
        labour = self._labour(spec, variant.key(action, "skill"))
        return Action(
            name=name,
            cost=float(spec.cost + self._config.labour_rate * sum(labour.values())),
            ground_hours=float(spec.ground_hours),
            uses=supplies.uses(spec.uses, variant.key(action, "uses")),
            spares=supplies.spares(spec.spares, variant.key(action, "spares")),
            share=share,
            duration=supplies.duration(spec.duration, variant.key(action, "duration"), name),
            spacing=self._fleet.usage_of(spec.min_spacing or {}, 0.0, variant.key(action, "min_spacing")),
            min_days_between_starts=float(spec.min_days_between_starts),
            visits=supplies.offers.open_to(
                variant.component.id if variant.component.is_task else f"{variant.component.id} {name}",
                (spec.visits, variant.key(action, "visits")),
                (spec.stations, variant.key(action, "stations")),
            ),
            labour=labour,
            access=supplies.open_access(spec.access or (), variant.key(action, "access")),
        )

    def _labour(self, spec: Terms, key: Key) -> dict[int, float]:
        labour: dict[int, float] = {}
        try:
            for skill, man_hours in man_hours_by_skill(spec.skill, spec.man_hours, self._limited_skills):
                for index, amount in self._supplies.labour(skill, man_hours).items():
                    labour[index] = labour.get(index, 0.0) + amount
        except CellError as error:
            self._context.fault(key, error.message, error.mend, alike="skills have no man-hours of their own")
        return labour

    def _interval(self, variant: Variant, action: int, spec: Terms) -> Limit | None:
        context = self._context
        references = (stated.reference for stated in (spec.limit, spec.first_limit) if stated and stated.reference)
        outline = Limit(
            kind="interval",
            name=variant.component.actions.names[action],
            reset_by=frozenset(range(action, len(variant.restores))),
            first=UNLIMITED,
            repeat=UNLIMITED,
            reference="; ".join(dict.fromkeys(references)),
        )
        limit = stated_limit(
            context,
            self._fleet,
            outline,
            first=spec.first_limit,
            repeat=spec.limit,
            month_end=self._config.month_end,
            key=variant.key(action, "limit"),
        )
        if not any(context.damaged(*variant.key(action, key)) for key in ("limit", "first_limit")):
            if spec.tolerance:
                limit = self._with_tolerance(variant, limit, spec.tolerance, variant.key(action, "tolerance"))
            if not variant.component.is_task and not limit.due_date:
                self._warn_of_free_units(limit, variant.key(action, "first_limit"))
        task = variant.component.task
        is_due_by_status = task and not task.requirement.interval and not task.requirement.has_threshold
        return limit if spec.limit or spec.first_limit or is_due_by_status else None

    def _with_tolerance(self, variant: Variant, limit: Limit, stated: Overrun, key: Key) -> Limit:
        task = variant.component.task
        if task and is_mandatory(task.category):
            message = f"{variant.component.id} is of the class {task.category}, which takes no tolerance"
            self._context.fault(key, message, "Remove the tolerance.", alike="tasks may have no tolerance")
            return limit
        amounts, months = overrun_of(self._context, self._fleet, limit, stated, key)
        if self._config.tolerance_needs_extension:
            return limit
        if task and not task.category and names_directive(variant.component.id, limit.reference):
            text = f"{variant.component.id} is named as a directive, which takes no tolerance. Give its `class`."
            self._context.warn(f"{self._context.place(key)}: {text}", alike="directives have a tolerance")
        return replace(limit, tolerance=amounts, tolerance_months=months, tolerance_cost=float(stated.cost))

    def _warn_of_free_units(self, limit: Limit, key: Key) -> None:
        for unit in limited_units(limit.repeat, limit.repeat_months):
            if unit not in limited_units(limit.first, limit.first_months):
                counter = self._fleet.counters[unit]
                self._context.warn(
                    f"{self._context.place(key)}: it states no {counter}, so until {limit.name} is first done the"
                    f" {counter} are not limited."
                )

    def _life_limit(self, variant: Variant) -> Limit | None:
        spec = variant.spec.life_limit
        if spec is None:
            return None
        key = variant.key(None, LIFE_LIMIT)
        heaviest = len(variant.restores) - 1
        reset_by = frozenset({heaviest})
        if spec.reset_by:
            reset_by = variant.component.actions.find_all(spec.reset_by, (*key, "reset_by"))
        elif variant.restores[heaviest] not in (None, 1):
            mend = "Add a replacement as the last action, or name the actions that reset it in reset_by."
            self._context.fault(key, "the heaviest action does not restore the part in full", mend)
        outline = Limit(
            kind="life_limit",
            name=LIFE_LIMIT,
            reset_by=reset_by,
            first=UNLIMITED,
            repeat=UNLIMITED,
            reference=spec.reference,
        )
        return stated_limit(
            self._context,
            self._fleet,
            outline,
            first=None,
            repeat=bound_of(spec),
            month_end=self._config.month_end,
            key=key,
        )
