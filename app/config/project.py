"""A loaded config."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from maintplan.constraints.problem import Problem
from maintplan.optimizer.result import Settings
from maintplan.reading import ReadingOptions

if TYPE_CHECKING:
    from maintplan.reliability.sources import ItemModel


@dataclass(frozen=True, eq=False)
class Project:
    """A problem, with the settings that its config asks for and what was found while reading it."""

    problem: Problem
    settings: Settings
    name: str = "config"  # the file, as it was named
    warnings: tuple[str, ...] = ()
    fits: tuple[str, ...] = ()  # a line for each fitted or saved failure model
    sources: tuple["ItemModel | None", ...] = field(default=(), repr=False)  # for each item
    reading: ReadingOptions = field(default_factory=ReadingOptions, repr=False)
    allow_paths: bool = field(default=True, repr=False)  # holds for its schedules too
