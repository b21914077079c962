"""A loaded config."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING

from pydantic import ValidationError

from maintplan.config.schedule import read_schedule, schedule_options
from maintplan.config.schema.solver import SolverSpec
from maintplan.config.schema.wording import wording
from maintplan.config.status import State
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan
from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.optimizer.runtime.result import Outcome, Settings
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
    # What rolling the status forward needs beyond the problem: each item's states, and each aircraft's known units.
    states: tuple[Mapping[str, State | None], ...] = field(default=(), repr=False)
    usage_known: tuple[tuple[bool, ...], ...] = field(default=(), repr=False)
    reading: ReadingOptions = field(default_factory=ReadingOptions, repr=False)
    allow_paths: bool = field(default=True, repr=False)  # holds for its schedules and settings too
    ignore_columns: tuple[str, ...] = field(default=(), repr=False)  # holds for its schedules too

    def schedule(
        self, source: object, reading: ReadingOptions | None = None, warn: Callable[[str], object] | None = None
    ) -> Plan:
        """Read a schedule of this problem from a path, a list of rows or a DataFrame."""
        options = schedule_options(self.reading, reading)
        return read_schedule(source, self.problem, allow_paths=self.allow_paths, options=options, warn=warn)

    def with_fits_noted(self, outcome: Outcome) -> Outcome:
        """So that a run's files say on which fitted models the plan rests."""
        return replace(outcome, notes=(*self.fits, *outcome.notes))

    def settings_with(self, changes: Mapping[str, object]) -> Settings:
        """The config's settings with some replaced. A value of None leaves its setting as it is."""
        given = {key: value for key, value in changes.items() if value is not None}
        try:
            settings = Settings(**SolverSpec.model_validate(asdict(self.settings) | given).model_dump())
        except ValidationError as error:
            faults = [
                Fault(name, *wording(detail))
                if name in SolverSpec.model_fields
                else Fault(name, "there is no such setting", did_you_mean(name, SolverSpec.model_fields))
                for detail in error.errors()
                for name in [str(detail["loc"][0])]
            ]
            raise InputError(*faults) from None
        if not self.allow_paths and (names := outward_settings(settings)):
            raise InputError(*(Fault(name, *NOT_HERE) for name in names))
        return settings


NOT_HERE = ("this cannot be chosen here", "Remove it.")


def outward_settings(settings: Settings) -> list[str]:
    """The settings in use that start a program or open a connection."""
    return [name for name in ("scheduler", "milp_solver") if getattr(settings, name) != getattr(Settings, name)]
