"""Which components and tasks each aircraft carries, and under which overrides."""

from collections.abc import Iterable, Sequence

from maintplan.config.components.component import Component
from maintplan.config.components.limits import LIFE_LIMIT
from maintplan.config.components.supplies import Supplies
from maintplan.config.components.tasks import read_tasks
from maintplan.config.components.terms import terms_of
from maintplan.config.components.variants import Variant, Variants, restated_keys
from maintplan.config.context import Context, Key, Names, refuse_repeats
from maintplan.config.fleet import Fleet, refuse_oversize
from maintplan.config.schema.components import ActionKeys, ComponentKeys, OverrideSpec
from maintplan.config.schema.config import Config
from maintplan.reading.values.limits import MAX_ITEM_PERIODS, MAX_ITEMS

_KEYS_OF_A_TASK = (
    *("limit", "first_limit", "tolerance", "cost", "man_hours", "skill"),
    *("access", "visits", "stations", "spares"),
)


class Catalogue:
    """The components and tasks of the fleet.

    Args:
        context: Takes the faults and warnings.
        config: The checked config.
        fleet: The aircraft.
        supplies: What actions can draw on.

    Attributes:
        carried: For each aircraft, the variant of each of its items by name. Components come before tasks.
        item_names: The names of all items.
        tasks: The tasks as stated.
        due_list: The due list, if there is one.
        left_out: The tasks that the user chose not to plan.
        complete: False where components or tasks were lost to a fault, so that their names may be unknown.

    Raises:
        InputError: If there are more items than can be planned.
    """

    def __init__(self, context: Context, config: Config, fleet: Fleet, supplies: Supplies) -> None:
        self._context = context
        self._config = config
        self._fleet = fleet
        components = self._read_components()
        others = {name for component in components for name in component.item_names}
        task_list = read_tasks(context, config, fleet, supplies, others)
        self.tasks = task_list.tasks
        self.due_list = task_list.due_list
        self.left_out = task_list.left_out
        self.complete = task_list.complete and self._has_all_components()
        self._refuse_oversize(components, task_list.tasks)
        everything = [*components, *task_list.tasks]
        if not everything and self.complete:
            key = next((key for key in ("due_list", "tasks") if getattr(config, key) is not None), "components")
            message = "there are no components" if key == "components" else "there are no tasks to plan"
            context.fault((key,), message, "Add at least one.")
            self.complete = False
        self._refuse_repeats(components, task_list.tasks)
        self._by_name: dict[str, Component] = {}
        for component in everything:
            for name in (component.id, *component.item_names):
                self._by_name.setdefault(name, component)
        self._names = Names(context, "component", self._by_name, complete=self.complete)
        names = (name for component in everything for name in component.item_names)
        self.item_names = Names(context, "component", names, complete=self.complete)
        self._variants = Variants(context, config, fleet, supplies)
        self.carried: list[dict[str, Variant]] = [{} for _ in fleet.records]
        for component in everything:
            self._fit(component)
        self._apply_overrides()

    def find(self, name: str, key: Key) -> tuple[Component, tuple[str, ...]] | None:
        """Look up a component, one position of it, or a task.

        Args:
            name: The name as the user wrote it.
            key: Where it stands.

        Returns:
            The component and the names of the items meant, or None after a fault.
        """
        if self._names.get(name) is None and any(name.casefold() == task.task.casefold() for task in self.left_out):
            mend = "Remove this, or plan the task."
            self._context.fault(key, f"the task {name} is left out, so this could not be kept", mend)
            return None
        index = self._names.find(name, key)
        if index is None:
            return None
        name = self._names.names[index]
        component = self._by_name[name]
        return component, component.item_names if name == component.id else (name,)

    def carried_of(self, aircraft: Iterable[int], names: Sequence[str]) -> list[tuple[int, str]]:
        """Each pair of one of these aircraft and one of these item names that it carries."""
        return [(index, name) for index in aircraft for name in names if name in self.carried[index]]

    def _read_components(self) -> list[Component]:
        context = self._context
        components = []
        for index, spec in enumerate(self._config.components):
            key = ("components", index)
            actions = Names(context, f"{spec.id} action", (action.name for action in spec.actions))
            keys = [(*key, "actions", action, "name") for action in range(len(spec.actions))]
            refuse_repeats(context, "action", zip(actions.names, keys, strict=True))
            if LIFE_LIMIT in actions.index:
                mend = "The status table uses it for the life limit; choose another."
                context.fault(keys[actions.index[LIFE_LIMIT]], f"the name {LIFE_LIMIT} is taken", mend)
            component = Component(
                id=spec.id,
                key=key,
                aircraft=self._fleet.select(spec.aircraft, spec.types, key),
                actions=actions,
                terms=tuple(map(terms_of, spec.actions)),
                spec=spec,
                positions=spec.positions or (),
                critical=spec.critical,
            )
            components.append(component)
        return components

    def _has_all_components(self) -> bool:
        return not self._context.entries_lost("components") and not any(
            self._context.damaged("components", index, key)
            for index in range(len(self._config.components))
            for key in ("positions", "types", "aircraft")
        )

    def _refuse_oversize(self, components: Sequence[Component], tasks: Sequence[Component]) -> None:
        context = self._context
        component_items = sum(len(component.aircraft) * len(component.item_names) for component in components)
        count = component_items + sum(len(task.aircraft) for task in tasks)
        if count > MAX_ITEMS:
            message = f"{count:,} items is over the limit of {MAX_ITEMS:,}"
            context.stop(tasks[0].key[:1] if tasks else ("components",), message, "Plan the fleet in parts.")
        # Only components keep numbers for every period. Tasks share theirs.
        refuse_oversize(
            context=context,
            place=context.place(("components",)),
            count=component_items,
            what="items",
            periods=self._config.horizon.periods,
            limit=MAX_ITEM_PERIODS,
        )

    def _refuse_repeats(self, components: Sequence[Component], tasks: Sequence[Component]) -> None:
        """A task may have several rows, for different aircraft. No other name may come twice."""
        names = [
            (name, (*component.key, "id"))
            for component in components
            for name in (component.id, *(component.item_names if component.positions else ()))
        ]
        names += {task.id: task.key for task in tasks}.items()
        refuse_repeats(self._context, "component", names)

    def _fit(self, component: Component) -> None:
        variant = self._variants.of(component)  # a component that no aircraft carries is checked all the same
        for name in component.item_names:
            for aircraft in component.aircraft:
                other = self.carried[aircraft].setdefault(name, variant)
                if other is not variant and other.component.is_task:
                    message = f"the task '{name}' is listed twice for the same aircraft"
                    mend = "Keep one row, or give the rows different types."
                    self._context.fault(component.key, message, mend, alike="tasks are listed twice")

    def _apply_overrides(self) -> None:
        context = self._context
        overrides = self._config.overrides
        by_item: dict[tuple[int, str], list[int]] = {}
        stated: dict[object, int] = {}

        def rank(index: int) -> tuple[bool, bool]:
            """The narrower override is applied later, and so wins."""
            return overrides[index].aircraft is not None, ":" in overrides[index].component

        for index in sorted(range(len(overrides)), key=rank):
            override = overrides[index]
            key = ("overrides", index)
            chosen = self._fleet.select(override.aircraft, override.types, key)
            named = self.find(override.component, (*key, "component"))
            if named is None or not self._override_is_sound(override, named[0], key):
                continue
            component, names = named
            targets = self.carried_of(chosen, names)
            if chosen and not targets and self.complete:
                context.fault(key, f"none of these aircraft has {override.component}", "Check the aircraft.")
            for target in targets:
                by_item.setdefault(target, []).append(index)
                for name in restated_keys(override, ActionKeys) | restated_keys(override, ComponentKeys):
                    action = component.actions.get(override.action or "") if name in ActionKeys.model_fields else None
                    if stated.setdefault((target, action or 0, name, rank(index)), index) != index:
                        context.fault((*key, name), "this duplicates an earlier override", "Keep one.")
        for (aircraft, name), indices in by_item.items():
            self.carried[aircraft][name] = self._variants.of(self.carried[aircraft][name].component, indices)

    def _override_is_sound(self, override: OverrideSpec, component: Component, key: Key) -> bool:
        of_action = restated_keys(override, ActionKeys)
        foreign = (of_action | restated_keys(override, ComponentKeys)).difference(_KEYS_OF_A_TASK)
        if component.is_task and foreign:
            mend = f"Make it a component, or use only: {', '.join(_KEYS_OF_A_TASK)}."
            self._context.fault((*key, min(foreign)), f"a task has no {min(foreign)}", mend)
            return False
        if override.action is not None:
            return component.actions.find(override.action, (*key, "action")) is not None
        if component.is_task or not of_action:
            return True
        if not self._context.damaged(*key):
            self._context.fault(key, f"{min(of_action)} is a key of an action", "Add `action` with its name.")
        return False
