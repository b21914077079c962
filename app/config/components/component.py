"""A component or a task, as the user stated it."""

from collections.abc import Collection
from dataclasses import dataclass

from maintplan.config.context import Key, Names
from maintplan.config.intervals import Requirement
from maintplan.config.schema.components import ComponentSpec

TASK_ACTION = "do"


@dataclass(frozen=True, eq=False)
class Component:
    """An entry of `components`, or a row of `tasks`. A task is a component with one action.

    Attributes:
        spec: Its keys.
        key: Where it stands: ("components", index) or ("tasks", row).
        aircraft: The indices of the aircraft that carry it.
        actions: The names of its actions.
        title: A task's title.
        requirement: What a task's cells say about when it is due. None for a component.
    """

    spec: ComponentSpec
    key: Key
    aircraft: Collection[int]
    actions: Names
    title: str = ""
    requirement: Requirement | None = None

    @property
    def is_task(self) -> bool:
        """Whether it is a row of `tasks`."""
        return self.requirement is not None

    @property
    def item_names(self) -> tuple[str, ...]:
        """What its items on one aircraft are called: ID, or ID:POSITION for each position."""
        spec = self.spec
        return tuple(f"{spec.id}:{position}" for position in spec.positions) if spec.positions else (spec.id,)
