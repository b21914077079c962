"""What the checker finds in a plan."""

from dataclasses import dataclass, field

import numpy as np

from maintplan.constraints.details import Details
from maintplan.constraints.problem.plan import Plan
from maintplan.constraints.timeline.assessment import (
    CreditedReset,
    Criterion,
    Deadlines,
    Due,
    ExtensionUse,
    Finding,
    Headroom,
    PlannedAction,
    Visit,
    Wait,
)
from maintplan.constraints.timeline.rows import WorkRows
from maintplan.models.curves import Floats


@dataclass(frozen=True, eq=False)
class Assessment:
    """A plan's verdict and costs. The reasons for its actions and its headroom are worked out when first asked for."""

    objective: float
    criteria: dict[str, Criterion]  # cost, downtime, interval, reliability, end_of_horizon, moves: sums to objective
    # The objective again, by actions, visits, failures, extra_capacity, tolerance, unused_interval, end_of_horizon
    # and moves; by waiting, where overdue aircraft may wait; and by leases, where a spare may be leased. Access,
    # findings and the difference that a station's labour rate makes are a part of visits.
    parts: dict[str, float]
    downtime_hours: dict[str, float]  # ground hours by actions, visits, failures and any waiting
    violations: tuple[Finding, ...]
    warnings: tuple[Finding, ...]
    visits: tuple[Visit, ...]
    item_cost: Floats  # each item's part of the objective
    item_downtime_hours: Floats
    item_failures: Floats
    aircraft_cost: Floats  # its items and its visits
    aircraft_downtime_hours: Floats
    load: Floats  # shape (resources, periods); for staff, on the period's first day, which is its fullest
    daily_load: Floats  # shape (resources, days); any but staff are held for whole periods
    spares_demand: Floats  # shape (spares, periods)
    spares_stock: Floats  # shape (spares, days): in stock after that day's work has taken its own; negative when short
    spares_leased: Floats  # shape (spares, days): units on lease
    spending: Floats  # by period: what counts against the budgets
    waits: tuple[Wait, ...]
    details: Details = field(repr=False)

    @property
    def plan(self) -> Plan:
        """The work that could be placed, by period and then item."""
        return self.details.plan

    @property
    def settled_plan(self) -> Plan:
        """`plan` with the `visit` and the `days` of all its work stated."""
        return self.details.settled_plan

    @property
    def rows(self) -> WorkRows:
        """`plan` in columns, with each action's days and visit."""
        return self.details.rows

    @property
    def reasons(self) -> Deadlines:
        """`actions` in columns, which is much quicker for a large plan."""
        return self.details.deadlines[0]

    @property
    def due_lines(self) -> Deadlines:
        """`due` in columns."""
        return self.details.deadlines[1]

    @property
    def actions(self) -> tuple[PlannedAction, ...]:
        """Each action of `plan` with its reason, due date and yield."""
        return self.details.actions

    @property
    def due(self) -> tuple[Due, ...]:
        """The due list on the first day, by item."""
        return self.details.due

    @property
    def extensions(self) -> tuple[ExtensionUse, ...]:
        """Every extension, by item."""
        return self.details.extensions

    @property
    def credits(self) -> tuple[CreditedReset, ...]:
        """The resets that other tasks' work gives, by period."""
        return self.details.credits

    @property
    def lease_days(self) -> Floats:
        """By spare part, the days on lease summed over its units."""
        return np.asarray(self.spares_leased.sum(axis=1))

    @property
    def item_headroom(self) -> Floats:
        """By item, the share by which hours and cycles may rise before it breaks a limit or its floor; inf if never."""
        return self.details.flying_room.by_item

    @property
    def headroom(self) -> tuple[Headroom, ...]:
        """The spans that break first with more flying, the tightest first. Empty if no flying can break the plan."""
        return self.details.flying_room.tightest

    @property
    def legal(self) -> bool:
        return not self.violations

    @property
    def expected_failures(self) -> float:
        return float(self.item_failures.sum())
