"""A loaded config."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING

from pydantic import ValidationError

from maintplan.config.components.tasks import DueList
from maintplan.config.context import Key
from maintplan.config.schedule import read_schedule, schedule_options
from maintplan.config.schema.config import Config
from maintplan.config.schema.solver import SolverSpec
from maintplan.config.schema.wording import wording
from maintplan.config.status import ClockStatus, LeftOutStatus, State
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan
from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.optimizer.runtime.result import Outcome, Settings
from maintplan.reading import Document, ReadingOptions, Table

if TYPE_CHECKING:
    from maintplan.fitting.sources import ItemModel


@dataclass(frozen=True, eq=False)
class Project:
    """A problem, with the settings that its config asks for and what was found while reading it.

    Attributes:
        problem: What is to be planned.
        settings: How to search, from the `solver:` block.
        name: The config's file, as it was named.
        warnings: What the user should know about the input.
        fits: A line for each fitted or saved failure model.
        sources: For each item, its fitted or saved failure model, if it has one.
        states: For each item, the state of each of its clocks, by name.
        statuses: By item and clock, each status that says more than a clock and a state, such as next-due values.
        left_out_statuses: The status of the tasks that are left out.
        due_list: The due list, with what each of its rows names.
        usage_known: For each aircraft and unit, whether its flying is stated for the whole horizon.
        reading: How its tables were read.
        allow_paths: Whether files may be named. This holds for its schedules and settings too.
        document: The config as plain values.
        config: The config's keys, checked.
        totals: For each aircraft, its usage since new in each counter, where stated.
        tables: Each table that was read, by its key, such as ("resources", "bay", "calendar").
    """

    problem: Problem
    settings: Settings
    name: str = "config"
    warnings: tuple[str, ...] = ()
    fits: tuple[str, ...] = ()
    sources: tuple["ItemModel | None", ...] = field(default=(), repr=False)
    states: tuple[Mapping[str, State | None], ...] = field(default=(), repr=False)
    usage_known: tuple[tuple[bool, ...], ...] = field(default=(), repr=False)
    reading: ReadingOptions = field(default_factory=ReadingOptions, repr=False)
    allow_paths: bool = field(default=True, repr=False)
    document: Document | None = field(default=None, repr=False)
    config: Config | None = field(default=None, repr=False)
    totals: tuple[tuple[float | None, ...], ...] = field(default=(), repr=False)
    tables: Mapping[Key, Table] = field(default_factory=dict, repr=False)
    statuses: Mapping[tuple[int, str], ClockStatus] = field(default_factory=dict, repr=False)
    left_out_statuses: tuple[LeftOutStatus, ...] = field(default=(), repr=False)
    due_list: DueList | None = field(default=None, repr=False)

    def __getstate__(self) -> dict[str, object]:
        """A copy for another process goes without the tables, which may be large and hold open workbooks."""
        return self.__dict__ | {"tables": {}, "statuses": {}, "left_out_statuses": (), "due_list": None}

    def schedule(
        self, source: object, reading: ReadingOptions | None = None, warn: Callable[[str], object] | None = None
    ) -> Plan:
        """Read a schedule of this problem.

        Args:
            source: A path, a list of rows or a DataFrame.
            reading: Options for reading it, beside those of the config.
            warn: Is called with each warning.

        Returns:
            The plan, which has not been checked.

        Raises:
            InputError: With everything that is wrong with the schedule.
        """
        options = schedule_options(self.reading, reading)
        return read_schedule(source, self.problem, allow_paths=self.allow_paths, options=options, warn=warn)

    def with_fits_noted(self, outcome: Outcome) -> Outcome:
        """The outcome with a note for each fitted model, so that a run's files say what the plan rests on."""
        return replace(outcome, notes=(*self.fits, *outcome.notes))

    def settings_with(self, changes: Mapping[str, object]) -> Settings:
        """The config's settings with some replaced.

        Args:
            changes: New values for keys of the `solver:` block. None leaves a setting as it is.

        Returns:
            The settings.

        Raises:
            InputError: If a key is unknown, or its value is not allowed.
        """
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
