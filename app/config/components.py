"""The maintenance programme: which aircraft carry each component, and its rules there once overrides are applied."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

from maintplan.config.context import Context, Key, Names, refuse_repeats
from maintplan.config.fleet import Fleet, refuse_oversize
from maintplan.config.schema.components import ActionKeys, ComponentKeys, ComponentSpec, OverrideSpec
from maintplan.config.schema.config import Config
from maintplan.constraints.problem.calendar import Duration, Horizon
from maintplan.constraints.problem.items import UNITS, UNLIMITED, ZERO, Action, Limit
from maintplan.reading.limits import MAX_ITEM_PERIODS, MAX_ITEMS

LIFE_LIMIT = "life_limit"  # its name in the status table

Keys = TypeVar("Keys", ActionKeys, ComponentKeys)


@dataclass(frozen=True)
class Variant:
    """A component under one set of overrides. Its clocks are still zero."""

    index: int  # of the component
    spec: ComponentKeys
    actions: tuple[Action, ...]
    restores: tuple[float | None, ...]  # as stated
    limits: tuple[Limit, ...]  # `first` is the threshold of work that has never been done
    moved: Mapping[tuple[int | None, str], Key]  # where an override restated a key, by action and key

    def key(self, action: int | None, name: str) -> Key:
        own = ("components", self.index) if action is None else ("components", self.index, "actions", action)
        return (*self.moved.get((action, name), own), name)


@dataclass(frozen=True)
class Fitting:
    """One position of a component on one aircraft."""

    aircraft: int
    name: str
    component: int


class Programme:
    def __init__(self, context: Context, config: Config, fleet: Fleet, horizon: Horizon) -> None:
        self._context = context
        self._config = config
        self._fleet = fleet
        self._has_working_start = any(map(horizon.is_working_day, map(horizon.first_day, range(horizon.periods))))
        self.resources = Names(context, "resource", config.resources, complete=not context.entries_lost("resources"))
        self._spares = Names(context, "spare", config.spares, complete=not context.entries_lost("spares"))
        kinds = (visit.name for visit in config.visits)
        self._visits = Names(context, "kind of visit", kinds, complete=not context.entries_lost("visits"))
        self.complete = not context.entries_lost("components") and not any(
            context.damaged("components", index, key)
            for index in range(len(config.components))
            for key in ("positions", "types", "aircraft")
        )
        self._positions = [_position_names(component) for component in config.components]
        self.actions = [
            Names(context, f"{component.id} action", (action.name for action in component.actions))
            for component in config.components
        ]
        self._check_names()
        self._owners = {
            name: index
            for index, component in reversed(list(enumerate(config.components)))
            for name in (component.id, *self._positions[index])
        }
        self._components = Names(context, "component", reversed(self._owners), complete=self.complete)
        self.fittings = self._fittings()
        self._overrides: dict[tuple[int, str], list[int]] = {}
        self._index_overrides()
        self._variants: dict[tuple[int, ...], Variant] = {}
        for index in range(len(config.components)):  # a component that no aircraft carries is checked all the same
            self._variant(index, ())

    def component(self, name: str, key: Key) -> tuple[int, tuple[str, ...]] | None:
        """The component that has this id or position, and the positions meant."""
        if self._components.find(name, key) is None:
            return None
        index = self._owners[name]
        return index, self._positions[index] if name == self._config.components[index].id else (name,)

    def variant(self, fitting: Fitting) -> Variant:
        return self._variant(fitting.component, tuple(self._overrides.get((fitting.aircraft, fitting.name), ())))

    def _check_names(self) -> None:
        context = self._context
        components = self._config.components
        if not components and not context.damaged("components"):
            context.fault(("components",), "there are no components", "Add at least one.")
        names = (
            (name, ("components", index, "id"))
            for index, component in enumerate(components)
            for name in (component.id, *(self._positions[index] if component.positions else ()))
        )
        refuse_repeats(context, "component", names)
        for index, component in enumerate(components):
            keys = [("components", index, "actions", k, "name") for k in range(len(component.actions))]
            refuse_repeats(context, "action", zip((action.name for action in component.actions), keys, strict=True))
            if LIFE_LIMIT in self.actions[index].index:
                mend = "The status table uses it for the life limit; choose another."
                context.fault(keys[self.actions[index].index[LIFE_LIMIT]], f"the name {LIFE_LIMIT} is taken", mend)

    def _fittings(self) -> list[Fitting]:
        context = self._context
        components = self._config.components
        carriers = [
            self._fleet.select(component.aircraft, component.types, ("components", index))
            for index, component in enumerate(components)
        ]
        count = sum(len(aircraft) * len(names) for aircraft, names in zip(carriers, self._positions, strict=True))
        place = context.place(("components",))
        if count > MAX_ITEMS:
            context.fault(place, f"{count:,} items is over the limit of {MAX_ITEMS:,}", "Plan the fleet in parts.")
            context.raise_faults()
        refuse_oversize(
            context=context,
            place=place,
            count=count,
            what="items",
            periods=self._config.horizon.periods,
            limit=MAX_ITEM_PERIODS,
        )
        fittings = [
            Fitting(aircraft, name, index)
            for index, names in enumerate(self._positions)
            for aircraft in carriers[index]
            for name in names
        ]
        return sorted(fittings, key=lambda fitting: fitting.aircraft)

    def _index_overrides(self) -> None:
        context = self._context
        fitted = {(fitting.aircraft, fitting.name) for fitting in self.fittings}
        stated: dict[object, int] = {}

        def rank(index: int) -> tuple[bool, bool]:
            """The narrower override is applied later, and so wins."""
            override = self._config.overrides[index]
            return override.aircraft is not None, ":" in override.component

        for index in sorted(range(len(self._config.overrides)), key=rank):
            override = self._config.overrides[index]
            key = ("overrides", index)
            chosen = self._fleet.select(override.aircraft, override.types, key)
            found = self.component(override.component, (*key, "component"))
            if found is None or not self._override_is_sound(override, found[0], key):
                continue
            targets = [(aircraft, name) for aircraft in chosen for name in found[1] if (aircraft, name) in fitted]
            if chosen and not targets and self.complete:
                context.fault(key, f"none of these aircraft has {override.component}", "Check the aircraft.")
            for target in targets:
                self._overrides.setdefault(target, []).append(index)
                for name in _restated(override, ActionKeys) | _restated(override, ComponentKeys):
                    action = override.action if name in ActionKeys.model_fields else None
                    if stated.setdefault((target, action, name, rank(index)), index) != index:
                        context.fault((*key, name), "this duplicates an earlier override", "Keep one.")

    def _override_is_sound(self, override: OverrideSpec, component: int, key: Key) -> bool:
        if override.action is not None:
            return self.actions[component].find(override.action, (*key, "action")) is not None
        if (of_action := _restated(override, ActionKeys)) and not self._context.damaged(*key):
            self._context.fault(key, f"{min(of_action)} is a key of an action", "Add `action` with its name.")
        return not of_action

    def _variant(self, index: int, overrides: tuple[int, ...]) -> Variant:
        if (index, *overrides) not in self._variants:
            spec: ComponentKeys = self._config.components[index]
            actions: list[ActionKeys] = list(self._config.components[index].actions)
            moved: dict[tuple[int | None, str], Key] = {}
            for number in overrides:
                override = self._config.overrides[number]
                spec = _overridden(spec, override, ComponentKeys)
                moved |= {(None, name): ("overrides", number) for name in _restated(override, ComponentKeys)}
                if override.action is not None:
                    k = self.actions[index].index[override.action]
                    actions[k] = _overridden(actions[k], override, ActionKeys)
                    moved |= {(k, name): ("overrides", number) for name in _restated(override, ActionKeys)}
            outline = Variant(
                index=index,
                spec=spec,
                actions=(),
                restores=tuple(action.restores for action in actions),
                limits=(),
                moved=moved,
            )
            names = [action.name for action in self._config.components[index].actions]
            shares = self._shares(outline)
            built = tuple(self._action(outline, k, names[k], action, shares[k]) for k, action in enumerate(actions))
            limits = [self._interval(outline, k, names[k], action) for k, action in enumerate(actions)]
            rules = tuple(filter(None, (*limits, self._life_limit(outline))))
            self._variants[index, *overrides] = Variant(
                index=index, spec=spec, actions=built, restores=outline.restores, limits=rules, moved=moved
            )
            self._warn_of_uncounted_days(self._variants[index, *overrides])
        return self._variants[index, *overrides]

    def _warn_of_uncounted_days(self, variant: Variant) -> None:
        """A long action's clocks are zero through its last period, though the aircraft may fly the rest of that."""
        period = self._config.horizon.days_per_period
        for k, action in enumerate(variant.actions if period > 1 else ()):
            duration = action.duration
            if duration is None or not any(k in limit.reset_by for limit in variant.limits):
                continue
            if duration.working_days or any(length % period for length in duration.lengths):
                self._context.warn(
                    f"{self._context.place(variant.key(k, 'duration'))}: {action.name} can end within a period, and"
                    " the rest of that period is not counted against its limits. Leave a margin for it, or plan in"
                    " daily periods.",
                    alike="durations can end within a period",
                )

    def _shares(self, variant: Variant) -> list[float]:
        shares = []
        reached = 0.0
        for k, restores in enumerate(variant.restores):
            if restores is not None and restores < reached:
                message = f"{restores:g} is less than the {reached:g} of a lighter action"
                mend = "List the actions lightest first; `restores` includes what the lighter ones renew."
                self._context.fault(variant.key(k, "restores"), message, mend)
            shares.append(max(0.0, (restores or 0.0) - reached))
            reached = max(reached, restores or 0.0)
        return shares

    def _action(self, variant: Variant, k: int, name: str, spec: ActionKeys, share: float) -> Action:
        duration = None
        if spec.duration:
            duration = Duration(spec.duration.days or spec.duration.working_days or (), spec.duration.days is None)
            if duration.working_days and not self._has_working_start:
                self._context.warn(
                    f"{self._context.place(variant.key(k, 'duration'))}: no period starts on a working day, so {name}"
                    " can never start. Start the horizon on a working day, or plan in daily periods.",
                    alike="actions can never start",
                )
        return Action(
            name=name,
            cost=float(spec.cost),
            ground_hours=float(spec.ground_hours),
            uses=amounts_by_index(self.resources, spec.uses, variant.key(k, "uses")),
            spares=amounts_by_index(self._spares, spec.spares, variant.key(k, "spares")),
            share=share,
            duration=duration,
            spacing=spec.min_spacing.usage(0.0) if spec.min_spacing else ZERO,
            min_days_between_starts=float(spec.min_days_between_starts),
            visits=self._visits.find_all(spec.visits, variant.key(k, "visits")) if spec.visits else None,
        )

    def _interval(self, variant: Variant, k: int, name: str, spec: ActionKeys) -> Limit | None:
        context = self._context
        repeat = spec.limit.usage() if spec.limit else UNLIMITED
        first = spec.first_limit.usage() if spec.first_limit else repeat
        tolerance = spec.tolerance.usage(0.0) if spec.tolerance else ZERO
        intact = not any(context.damaged(*variant.key(k, key)) for key in ("limit", "first_limit"))
        for unit, word in enumerate(UNITS if intact else ()):
            least = min(first[unit], repeat[unit])
            key = (*variant.key(k, "tolerance"), word)
            if tolerance[unit] and least == math.inf:
                mend = f"Remove it, or give the limit in {word}. A life limit or a directive may never be overrun."
                context.fault(key, f"the action has no limit in {word}", mend)
            elif tolerance[unit] >= repeat[unit]:
                context.fault(key, "the next interval could not pay this back", "Give less than the limit.")
            if first[unit] == math.inf > repeat[unit]:
                place = context.place(variant.key(k, "first_limit"))
                context.warn(f"{place}: it states no {word}, so until {name} is first done the {word} are not limited.")
        if first == UNLIMITED:
            return None
        references = (stated.reference for stated in (spec.limit, spec.first_limit) if stated and stated.reference)
        return Limit(
            kind="interval",
            name=name,
            reset_by=frozenset(range(k, len(variant.restores))),
            first=first,
            repeat=repeat,
            tolerance=tolerance,
            tolerance_cost=float(spec.tolerance.cost) if spec.tolerance else 0.0,
            reference="; ".join(dict.fromkeys(references)),
        )

    def _life_limit(self, variant: Variant) -> Limit | None:
        spec = variant.spec.life_limit
        names = self.actions[variant.index]
        if spec is None:
            return None
        key = variant.key(None, LIFE_LIMIT)
        heaviest = len(variant.restores) - 1
        reset_by = names.find_all(spec.reset_by, (*key, "reset_by")) if spec.reset_by else frozenset({heaviest})
        if spec.reset_by is None and variant.restores[heaviest] not in (None, 1):
            mend = "Add a replacement as the last action, or name the actions that reset it in reset_by."
            self._context.fault(key, "the heaviest action does not restore the part in full", mend)
        return Limit(
            kind="life_limit",
            name=LIFE_LIMIT,
            reset_by=reset_by,
            first=spec.usage(),
            repeat=spec.usage(),
            reference=spec.reference,
        )


def amounts_by_index(names: Names, amounts: Mapping[str, float], key: Key) -> dict[int, float]:
    found = {names.find(name, (*key, name)): amount for name, amount in amounts.items()}
    return {index: amount for index, amount in found.items() if index is not None and amount}


def _position_names(component: ComponentSpec) -> tuple[str, ...]:
    return tuple(f"{component.id}:{name}" for name in component.positions) if component.positions else (component.id,)


def _restated(override: OverrideSpec, keys: type[Keys]) -> set[str]:
    return override.model_fields_set & keys.model_fields.keys()


def _overridden(spec: Keys, override: OverrideSpec, keys: type[Keys]) -> Keys:
    return spec.model_copy(update={name: getattr(override, name) for name in _restated(override, keys)})
