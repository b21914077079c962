"""A component's actions and limits, once the overrides for an aircraft are applied."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from maintplan.config.components.component import TASK_ACTION, Component
from maintplan.config.components.limits import LIFE_LIMIT, limited_units, stated_limit, with_tolerance
from maintplan.config.components.supplies import Supplies
from maintplan.config.context import Context, Key
from maintplan.config.schema.components import ActionKeys, ComponentKeys, OverrideSpec
from maintplan.config.schema.config import Config
from maintplan.constraints.problem.items import UNITS, UNLIMITED, ZERO, Action, Limit

Keys = TypeVar("Keys", ActionKeys, ComponentKeys)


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


def restated_keys(override: OverrideSpec, keys: type[Keys]) -> set[str]:
    """Which of an action's keys, or of a component's, the override states."""
    return override.model_fields_set & keys.model_fields.keys()


class Variants:
    """Builds each variant once.

    Args:
        context: Takes the faults and warnings.
        config: The checked config.
        supplies: What actions can draw on.
    """

    def __init__(self, context: Context, config: Config, supplies: Supplies) -> None:
        self._context = context
        self._config = config
        self._supplies = supplies
        self._built: dict[tuple[Component, tuple[int, ...]], Variant] = {}
        self._limits: dict[Limit, Limit] = {}  # many tasks have the same interval, and share one object for it

    def of(self, component: Component, overrides: Sequence[int] = ()) -> Variant:
        """The component under the overrides with these indices. A later override wins."""
        identity = (component, tuple(overrides))
        if identity not in self._built:
            self._built[identity] = self._build(component, overrides)
        return self._built[identity]

    def _build(self, component: Component, overrides: Sequence[int]) -> Variant:
        spec: ComponentKeys = component.spec
        actions: list[ActionKeys] = list(component.spec.actions)
        overridden: dict[tuple[int | None, str], Key] = {}
        for number in overrides:
            override = self._config.overrides[number]
            spec = _with_override(spec, override, ComponentKeys)
            overridden |= {(None, name): ("overrides", number) for name in restated_keys(override, ComponentKeys)}
            action = component.actions.get(override.action or TASK_ACTION)
            if action is not None:
                actions[action] = _with_override(actions[action], override, ActionKeys)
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

    def _action(self, variant: Variant, action: int, spec: ActionKeys, share: float) -> Action:
        supplies = self._supplies
        name = variant.component.actions.names[action]
        return Action(
            name=name,
            cost=float(spec.cost + self._config.labour_rate * spec.man_hours),
            ground_hours=float(spec.ground_hours),
            uses=supplies.uses(spec.uses, variant.key(action, "uses")),
            spares=supplies.spares(spec.spares, variant.key(action, "spares")),
            share=share,
            duration=supplies.duration(spec.duration, variant.key(action, "duration"), name),
            spacing=spec.min_spacing.usage(0.0) if spec.min_spacing else ZERO,
            min_days_between_starts=float(spec.min_days_between_starts),
            visits=supplies.offers.open_to(
                variant.component.spec.id if variant.component.is_task else f"{variant.component.spec.id} {name}",
                (spec.visits, variant.key(action, "visits")),
                (spec.stations, variant.key(action, "stations")),
            ),
            labour=supplies.labour(spec.skill, spec.man_hours),
            access=supplies.open_access(spec.access or (), variant.key(action, "access")),
        )

    def _interval(self, variant: Variant, action: int, spec: ActionKeys) -> Limit | None:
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
            outline,
            first=spec.first_limit,
            repeat=spec.limit,
            month_end=self._config.month_end,
            key=variant.key(action, "limit"),
        )
        if not any(context.damaged(*variant.key(action, key)) for key in ("limit", "first_limit")):
            if spec.tolerance:
                limit = with_tolerance(context, limit, spec.tolerance, variant.key(action, "tolerance"))
            if not variant.component.is_task and not limit.due_date:
                self._warn_of_free_units(limit, variant.key(action, "first_limit"))
        return limit if spec.limit or spec.first_limit else None

    def _warn_of_free_units(self, limit: Limit, key: Key) -> None:
        for unit in limited_units(limit.repeat, limit.repeat_months):
            if unit not in limited_units(limit.first, limit.first_months):
                self._context.warn(
                    f"{self._context.place(key)}: it states no {UNITS[unit]}, so until {limit.name} is first done the"
                    f" {UNITS[unit]} are not limited."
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
        return stated_limit(self._context, outline, first=None, repeat=spec, month_end=self._config.month_end, key=key)


def _with_override(spec: Keys, override: OverrideSpec, keys: type[Keys]) -> Keys:
    return spec.model_copy(update={name: getattr(override, name) for name in restated_keys(override, keys)})
