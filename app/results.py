"""What the Python API hands back. Each class shows a chosen part of the engine's own types, which may change."""

import math
import os
import re
from collections.abc import Callable, Sequence
from copy import copy, deepcopy
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from maintplan.config.project import Project
from maintplan.constraints import problem as engine
from maintplan.constraints.assessment import Assessment
from maintplan.constraints.checker import check
from maintplan.constraints.problem.plan import Plan
from maintplan.models.errors import Fault, InputError, MaintplanError
from maintplan.optimizer.analysis.flying import MARGIN_STEPS
from maintplan.optimizer.analysis.what_if import WhatIf, what_if
from maintplan.optimizer.runtime.result import Outcome, Status
from maintplan.output.plan import accounting, management, tables
from maintplan.output.plan.due_list import due_table
from maintplan.output.plan.run import write_run
from maintplan.output.plan.summary import FORMAT_VERSION, summarise, summarise_schedule
from maintplan.rolling.status import RolledStatus
from maintplan.writing.table import OutputTable

if TYPE_CHECKING:
    from pandas import DataFrame

    from maintplan import risk  # imported where it is used, as it loads SciPy

_DATE_COLUMN = re.compile(r"([a-z]+_)?date|as_of")
_FINDING_COLUMNS = ("date", "aircraft", "component", "rule", "amount", "unit", "reference", "message")


class NoPlanError(MaintplanError):
    """A table was asked of a result that has no legal plan."""


class Problem:
    """A checked planning problem, made by `load`. It never changes, so threads may share it."""

    def __init__(self, project: Project) -> None:
        self._project = project

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is odd about the input, but no error."""
        return self._project.warnings

    @property
    def fits(self) -> tuple[str, ...]:
        """A line on each failure model that was fitted or read from a saved one."""
        return self._project.fits

    def __repr__(self) -> str:
        return repr(self._project.problem)


class _Planned:
    """The tables of a schedule that the checker has costed. Each is a new DataFrame."""

    def __init__(self, project: Project, assessment: Assessment | None, warnings: Sequence[str]) -> None:
        self._project = project
        self._assessment = assessment
        self._input_warnings = tuple(warnings)

    @property
    def legal(self) -> bool:
        """Whether there is a schedule, and it keeps every rule."""
        return self._assessment is not None and self._assessment.legal

    @property
    def warnings(self) -> tuple[str, ...]:
        """What needs attention in the schedule and in the input."""
        found = self._assessment.warnings if self._assessment else ()
        return (*(finding.message for finding in found), *self._input_warnings)

    @property
    def schedule(self) -> "DataFrame":
        """One row for each action, as in schedule.csv."""
        return self._frame(tables.schedule_table)

    @property
    def visits(self) -> "DataFrame":
        """One row for each visit. In a programme it has the man-hours by skill, the use of its cap and the access."""
        return self._frame(tables.visits_table)

    @property
    def work_packages(self) -> "DataFrame":
        """One row for each action, visit by visit, with what it needs. `package` is that of its row in `visits`."""
        return self._frame(tables.packages_table)

    @property
    def yields(self) -> "DataFrame":
        """One row for each task or action that is done: its mean and lowest yield over the fleet."""
        return self._frame(tables.yield_table)

    @property
    def waits(self) -> "DataFrame":
        """One row for each overdue aircraft that waits on the ground. Empty without `overdue: wait`."""
        return self._frame(tables.waits_table)

    @property
    def left_out(self) -> "DataFrame":
        """One row for each task that the config leaves out of the plan."""
        return frame_of(tables.left_out_table(self._project.problem))

    @property
    def closed(self) -> "DataFrame":
        """One row for each task that was done for good on an aircraft before the first day."""
        return frame_of(accounting.closed_table(self._project.problem))

    @property
    def extensions(self) -> "DataFrame":
        """One row for each approved extension: its reference and approver, and how much of it is used."""
        return self._frame(accounting.extensions_table)

    @property
    def due_list(self) -> "DataFrame":
        """Every limit as it stands on the first day, the soonest first."""
        return self._frame(due_table)

    @property
    def resource_load(self) -> "DataFrame":
        """Each resource's load and capacity in each period."""
        return self._frame(tables.load_table)

    @property
    def spares_demand(self) -> "DataFrame":
        """The planned demand for spares, by date."""
        return self._frame(tables.spares_table)

    @property
    def by_month(self) -> "DataFrame":
        """One row for each month and station: the money, the ground time, and the man-hours by skill."""
        return self._frame(management.months_table)

    @property
    def budgets(self) -> "DataFrame":
        """One row for each budget, with what the schedule spends of it."""
        return self._frame(management.budgets_table)

    @property
    def leases(self) -> "DataFrame":
        """One row for each spell in which units of a spare are on lease."""
        return self._frame(management.leases_table)

    @property
    def changes(self) -> "DataFrame":
        """What was moved, added and dropped since the last schedule. Empty without the `replan` key."""
        return self._frame(tables.changes_table)

    def _frame(self, make: Callable[[engine.Problem, Assessment], OutputTable]) -> "DataFrame":
        return frame_of(make(self._project.problem, self._require_plan()))

    def _require_plan(self) -> Assessment:
        if self._assessment is None:
            raise NoPlanError("There is no legal plan. See the result's `clash` and `relief`.")
        return self._assessment


class Result(_Planned):
    """What `solve` found. Without a legal plan its tables raise `NoPlanError`."""

    def __init__(self, project: Project, outcome: Outcome) -> None:
        super().__init__(project, outcome.assessment, project.warnings)
        self._outcome = project.with_fits_noted(outcome)
        self._what_if: WhatIf | None = None

    @property
    def status(self) -> Status:
        """optimal (a proven gap of at most 1e-4), feasible, infeasible (proven) or no_solution."""
        return self._outcome.status

    @property
    def objective(self) -> float | None:
        """The plan's weighted cost, by the checker. None without a plan."""
        return self._outcome.objective

    @property
    def lower_bound(self) -> float | None:
        """No legal plan has a lower objective."""
        return self._outcome.lower_bound

    @property
    def gap(self) -> float | None:
        """1 - lower_bound / objective."""
        return self._outcome.gap

    @property
    def cancelled(self) -> bool:
        """Whether the search was stopped by `cancel`."""
        return self._outcome.cancelled

    @property
    def clash(self) -> tuple[str, ...]:
        """Without a legal plan: rules and capacities that cannot all hold."""
        return self._outcome.diagnosis.clash if self._outcome.diagnosis else ()

    @property
    def relief(self) -> tuple[str, ...]:
        """Without a legal plan: changes that together would give one."""
        return self._outcome.diagnosis.relief if self._outcome.diagnosis else ()

    @property
    def summary(self) -> dict[str, Any]:
        """Every figure of the run, as in summary.json."""
        return summarise(self._outcome, self._input_warnings, self._what_if)

    def write(self, folder: str | os.PathLike[str]) -> tuple[Path, ...]:
        """Write the files that `maintplan plan` writes, all or none.

        Args:
            folder: Where they go. It is created if need be.

        Returns:
            The files that were written.

        Raises:
            InputError: If a file cannot be written.
        """
        return write_run(self._outcome, Path(folder), self._input_warnings, self._what_if).files

    def what_if(self, seconds: float, margins: Sequence[float] = MARGIN_STEPS) -> "Result":
        """Replan briefly, to price each step of flying margin, one more unit of a resource, and each station.

        Args:
            seconds: The time that the replans share.
            margins: The margins of more flying to plan for, such as 0.02 for 2%.

        Returns:
            A result with the same plan. Its summary has `margin_steps`, `station_worth`, and a `worth_of_one_more` for
            the tightest resources. Its report shows them.

        Raises:
            InputError: If the time or a margin is out of range.
            NoPlanError: If there is no plan to start from.
        """
        self._require_plan()
        if not isinstance(seconds, Real) or not 0 < seconds < math.inf:
            raise InputError(Fault("seconds", f"{seconds!r} is out of range", "Give a number above 0."))
        if not isinstance(margins, Sequence) or not all(isinstance(each, Real) and 0 < each <= 1 for each in margins):
            raise InputError(
                Fault("margins", f"{margins!r} is not a list of margins", "Give one such as [0.01, 0.02].")
            )
        extended = copy(self)
        extended._what_if = what_if(self._outcome, float(seconds), [float(each) for each in margins])
        return extended

    def _side(self, name: str) -> "risk.Side":
        from maintplan import risk

        return risk.Side(name, self._project, self._outcome.plan, self._outcome)

    def __repr__(self) -> str:
        objective = "" if self.objective is None else f", objective {self.objective:,.2f}"
        return f"<Result: {self.status}{objective}>"


class Check(_Planned):
    """What `check` found."""

    _assessment: Assessment

    def __init__(self, project: Project, plan: Plan, warnings: Sequence[str]) -> None:
        super().__init__(project, check(project.problem, plan), warnings)
        self._plan = plan

    @property
    def objective(self) -> float:
        """The schedule's weighted cost."""
        return float(self._assessment.objective)

    @property
    def violations(self) -> "DataFrame":
        """One row for each breach of a rule."""
        rows = ([getattr(finding, name) for name in _FINDING_COLUMNS] for finding in self._assessment.violations)
        return frame_of(OutputTable.from_rows(_FINDING_COLUMNS, rows))

    @property
    def summary(self) -> dict[str, Any]:
        """Every figure, as `maintplan check --json` prints them."""
        figures = summarise_schedule(self._project.problem, self._assessment, self._input_warnings)
        return {"version": FORMAT_VERSION, "legal": self.legal, **figures}

    def _side(self, name: str) -> "risk.Side":
        from maintplan import risk

        return risk.Side(name, self._project, self._plan, warnings=self._input_warnings)

    def __repr__(self) -> str:
        return f"<Check: {'legal' if self.legal else 'not legal'}, objective {self.objective:,.2f}>"


class Roll:
    """What `roll` worked out."""

    def __init__(self, rolled: RolledStatus) -> None:
        self._rolled = rolled

    @property
    def status(self) -> "DataFrame":
        """The table for the `status` key of a config that starts on the new day; or the new `due_list`."""
        return frame_of(self._rolled.table)

    @property
    def tables(self) -> "dict[str, DataFrame | None]":
        """`status` under the key that takes it, and None for each key that it replaces: keywords for `load`."""
        return dict.fromkeys(self._rolled.replaces) | {self._rolled.key: self.status}

    @property
    def edits(self) -> tuple[str, ...]:
        """What else in the config must change, such as the stock of spares."""
        return self._rolled.edits

    @property
    def warnings(self) -> tuple[str, ...]:
        """Limits that were overflown, and long actions that are still under way."""
        return self._rolled.warnings


class Risk:
    """What `simulate`, `compare` or `backtest` found."""

    def __init__(self, found: "risk.RiskFigures", warnings: Sequence[str]) -> None:
        self._found = found
        self._warnings = tuple(dict.fromkeys(warnings))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What needs attention in the input."""
        return self._warnings

    @property
    def summary(self) -> dict[str, Any]:
        """Means, percentiles and standard errors, as the command's --json prints them."""
        return deepcopy(self._found.summary)

    @property
    def runs(self) -> "DataFrame":
        """One row for each run."""
        return frame_of(self._found.runs)


def frame_of(table: OutputTable) -> "DataFrame":
    """A table as a new DataFrame, with its dates as datetime64."""
    from pandas import DataFrame

    return DataFrame({name: _column(name, cells) for name, cells in table.columns.items()})


def _column(name: str, cells: Sequence[Any]) -> object:
    if _DATE_COLUMN.fullmatch(name):
        return np.array(cells, dtype="datetime64[s]")  # A far due date overflows nanoseconds.
    # pandas takes an empty list for floats, on which a host's `.str` would fail just when all is well.
    return list(cells) if len(cells) else np.array([], dtype=object)
