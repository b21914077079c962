"""A component or a task, as the user stated it."""

import re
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

_MANDATORY = re.compile(
    r"\b(?:E?ADs?|ALIs?|ALS|AWL|CMRs?|LLPs?)(?![a-z])|airworthiness (?:directive|limitation)|life[ _-]?limit"
    r"|certification maintenance",
    re.IGNORECASE,
)


@cache
def is_mandatory(category: str) -> bool:
    """Whether a task's class is AD, ALI, CMR or LLP, however it is spelt. Such work may never be overrun."""
    return _MANDATORY.search(category.replace(".", "").replace("_", " ")) is not None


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
