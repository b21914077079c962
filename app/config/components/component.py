"""A component or a task, as the user stated it."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import NamedTuple

from maintplan.config.components.terms import Terms
from maintplan.config.context import Key, Names
from maintplan.config.intervals import Requirement
from maintplan.config.schema.components import ComponentKeys

TASK_ACTION = "do"


class Task(NamedTuple):
    """What a task has beside the terms of its action."""

    requirement: Requirement
    title: str = ""
    category: str = ""
    satisfies: tuple[str, ...] = ()
    terminates: tuple[str, ...] = ()
    not_before: date | None = None


@dataclass(frozen=True, eq=False)
class Component:
    """An entry of `components`, or the rows of a table that state one task alike. A task has one action.

    Attributes:
        id: Its name.
        key: Where it stands: ("components", index), or a table's key and the first such row.
        aircraft: The indices of the aircraft that carry it.
        actions: The names of its actions.
        terms: The terms of each action.
        spec: Its failure model, life limit and floor.
        positions: The names of its positions, where it has several.
        critical: Whether the fleet's reliability floor applies to it.
        task: None for a component.
    """

    id: str
    key: Key
    aircraft: Collection[int]
    actions: Names
    terms: tuple[Terms, ...]
    spec: ComponentKeys = field(default_factory=cache(ComponentKeys))
    positions: tuple[str, ...] = ()
    critical: bool = False
    task: Task | None = None

    @property
    def is_task(self) -> bool:
        """Whether it comes from `tasks` or `due_list`."""
        return self.task is not None

    @property
    def item_names(self) -> tuple[str, ...]:
        """What its items on one aircraft are called: ID, or ID:POSITION for each position."""
        return tuple(f"{self.id}:{position}" for position in self.positions) if self.positions else (self.id,)
